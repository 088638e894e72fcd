//! The source of a part with everything that it read, so that it can be evaluated again anywhere.

use std::collections::BTreeMap;

use super::xml::Element;
use crate::check::{Library, ModuleText};
use crate::diagnostic::{Code, Diagnostic, Result};

#[derive(Clone, Debug, Default)]
pub struct Bundle {
    /// Names the part that the top of the root file forms.
    pub name: String,
    pub part: Option<String>,
    pub settings: Vec<Assignment>,
    /// The first is the root. The standard library is left out.
    pub modules: Vec<Bundled>,
}

/// `--set name=value`
#[derive(Clone, Debug)]
pub struct Assignment {
    pub name: String,
    pub value: String,
}

#[derive(Clone, Debug, Default)]
pub struct Bundled {
    /// Without its folder.
    pub file: String,
    pub text: String,
    /// Positions in `modules`, by the path after `use`.
    pub imports: BTreeMap<String, usize>,
    pub files: BTreeMap<String, Vec<u8>>,
}

/// A bundle as the place that modules come from. Their keys are their positions.
pub struct BundleLibrary<'b> {
    pub bundle: &'b Bundle,
    /// The file that holds the bundle, for messages.
    pub holder: &'b str,
}

impl BundleLibrary<'_> {
    pub fn text(&self, index: usize) -> Option<ModuleText> {
        let module = self.bundle.modules.get(index)?;
        Some(ModuleText {
            key: index.to_string(),
            name: format!("{} ({})", self.holder, module.file),
            text: module.text.clone(),
        })
    }

    fn importer(&self, key: &str) -> Option<&Bundled> {
        self.bundle.modules.get(key.parse::<usize>().ok()?)
    }
}

impl Library for BundleLibrary<'_> {
    fn module(&mut self, importer: &str, path: &[&str]) -> Result<Option<ModuleText>> {
        Ok(self.importer(importer).and_then(|importer| self.text(*importer.imports.get(&path.join("::"))?)))
    }

    fn file(&mut self, importer: &str, path: &str) -> Result<Vec<u8>> {
        let file = self.importer(importer).and_then(|importer| importer.files.get(path));
        file.cloned().ok_or_else(|| {
            Diagnostic::new(Code::File, format!("`{path}` is not among the files in this document"))
                .hint("export the part again")
        })
    }
}

impl Bundle {
    pub fn to_xml(&self) -> Element {
        let settings = self
            .settings
            .iter()
            .map(|setting| Element::new("set").with("name", &setting.name).with("value", &setting.value));
        let module = |(index, module): (usize, &Bundled)| {
            let imports =
                module.imports.iter().map(|(path, used)| Element::new("use").with("path", path).with("module", used));
            let files =
                module.files.iter().map(|(path, bytes)| Element::new("file").with("path", path).with_bytes(bytes));
            let source = Element::new("source").with_bytes(module.text.as_bytes());
            Element::new("module")
                .with("id", index)
                .with("file", &module.file)
                .holding(imports.chain(files).chain([source]))
        };
        let definitions = Element::new("definitions").with("name", &self.name).with_some("part", self.part.as_ref());
        definitions.holding(settings).holding(self.modules.iter().enumerate().map(module))
    }

    pub fn from_xml(definitions: &Element) -> Result<Self> {
        definitions.allow(&["name", "part"], &["set", "module"])?;
        definitions.need_child("module")?;
        let ids = definitions.named("module").map(|module| module.need("id")).collect::<Result<Vec<_>>>()?;
        let import = |used: &Element| {
            let wanted = used.need("module")?;
            let index = ids
                .iter()
                .position(|id| *id == wanted)
                .ok_or_else(|| used.fault(format!("there is no module `{wanted}`"), "export the part again"))?;
            Ok((used.need("path")?.to_owned(), index))
        };
        let module = |module: &Element| {
            module.allow(&["id", "file"], &["use", "file", "source"])?;
            Ok(Bundled {
                file: module.need("file")?.into(),
                text: String::from_utf8_lossy(&module.need_child("source")?.bytes()?).into(),
                imports: module.named("use").map(import).collect::<Result<_>>()?,
                files: module
                    .named("file")
                    .map(|file| Ok((file.need("path")?.into(), file.bytes()?)))
                    .collect::<Result<_>>()?,
            })
        };
        let setting =
            |set: &Element| Ok(Assignment { name: set.need("name")?.into(), value: set.need("value")?.into() });
        Ok(Self {
            name: definitions.need("name")?.into(),
            part: definitions.get("part").map(Into::into),
            settings: definitions.named("set").map(setting).collect::<Result<_>>()?,
            modules: definitions.named("module").map(module).collect::<Result<_>>()?,
        })
    }
}
