//! A loaded part as source files: those that it was written in if they give the same part, or else generated ones.

use std::path::{Component, Path, PathBuf};

use super::files::{OutputFile, read_bytes, read_text};
use super::{Loaded, Reported, Session, stem};
use crate::diagnostic::{Code, Diagnostic, Result, Sources};
use crate::exchange::{Assignment, Bundle, to_source};
use crate::model::Model;
use crate::syntax::ast::{BindingKind, Stmt, StmtKind};

/// The text with each setting written in as its parameter's default.
pub fn with_settings(mut text: String, settings: &[Assignment], part: &str) -> String {
    let block = crate::syntax::parse(Sources::default().add("", ""), &text).block;
    let inner = block.statements.iter().flat_map(|statement| match &statement.kind {
        StmtKind::Feature(decl) if &*decl.name.text == part => &decl.body.statements[..],
        _ => std::slice::from_ref(statement),
    });
    let edit = |statement: &Stmt| {
        let StmtKind::Binding(binding) = &statement.kind else { return None };
        let setting = settings
            .iter()
            .rfind(|setting| binding.kind == BindingKind::Param && setting.name == *binding.name.text)?;
        let end = statement.span.end as usize - 1;
        Some(binding.value.as_ref().map_or((end..end, format!(" = {}", setting.value)), |default| {
            (default.span.range(), setting.value.clone())
        }))
    };
    inner
        .filter_map(edit)
        .collect::<Vec<_>>()
        .into_iter()
        .rev()
        .for_each(|(range, value)| text.replace_range(range, &value));
    text
}

fn is_same_part(a: &Model, b: &Model) -> bool {
    let values = |model: &Model| {
        model.graph.parameters().map(|(id, _)| model.graph.value(model.graph.scalar(id))).collect::<Vec<_>>()
    };
    let is_close =
        |(a, b): (f64, f64)| a == b || (a - b).abs() <= 1e-9 * a.abs().max(1.0) || (a.is_nan() && b.is_nan());
    let (own, others) = (values(a), values(b));
    own.len() == others.len()
        && own.into_iter().zip(others).all(is_close)
        && a.walk().map(|step| &step.node.name).eq(b.walk().map(|step| &step.node.name))
}

/// Where each module and data file must lie for the `use` statements to find it. `None` if one would leave the folder.
fn layout(bundle: &Bundle, root: &Path) -> Option<Vec<OutputFile>> {
    let (mut places, mut files) = (vec![None::<PathBuf>; bundle.modules.len()], Vec::new());
    let mut pending = vec![(0, root.to_owned())];
    while let Some((index, path)) = pending.pop() {
        if let Some(known) = places[index].replace(path.clone()) {
            (known == path).then_some(())?;
            continue;
        }
        let (module, folder) = (&bundle.modules[index], path.parent()?.to_owned());
        let inside = |relative: &str| {
            Path::new(relative)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
                .then(|| folder.join(relative))
        };
        for (used, index) in &module.imports {
            pending.push((*index, inside(&format!("{}.fdl", used.replace("::", "/")))?));
        }
        files.push(OutputFile { path, bytes: module.text.clone().into_bytes() });
        for (file, bytes) in &module.files {
            files.push(OutputFile { path: inside(file)?, bytes: bytes.clone() });
        }
    }
    files.iter().skip(1).all(|file| file.path != root).then_some(files)
}

impl Session {
    /// The first file is `output`. The others are the modules that it uses, where they are not there already.
    pub fn sources_of(&mut self, loaded: &Loaded, output: &Path) -> Result<Vec<OutputFile>, Reported> {
        let original = loaded.bundle.as_ref().and_then(|bundle| {
            let mut plain =
                Bundle { name: stem(output), part: None, settings: Vec::new(), modules: bundle.modules.clone() };
            plain.modules[0].text = with_settings(bundle.modules[0].text.clone(), &bundle.settings, &loaded.model.name);
            let again = Session::default().load_bundle(&plain, "").ok()?;
            is_same_part(&again.model, &loaded.model).then(|| layout(&plain, output))?
        });
        if original.is_none() && loaded.bundle.is_some() {
            let note = Diagnostic::new(Code::HandEdit, "the part was written out feature by feature");
            self.diagnostics.push(note.hint("its own source would not give this part by default"));
        }
        let mut files = original.map_or_else(|| self.generated(loaded, output), Ok)?;
        let mut needed = vec![files.remove(0)];
        for file in files {
            match read_bytes(&file.path) {
                Ok(bytes)
                    if bytes == file.bytes || read_text(&file.path).is_ok_and(|text| text.as_bytes() == file.bytes) => {
                }
                Ok(_) => {
                    let error = Diagnostic::new(
                        Code::File,
                        format!("the part needs its own `{}`, but another is there", file.path.display()),
                    );
                    return Err(self.fail(error.hint("import into an empty folder")));
                }
                Err(_) => needed.push(file),
            }
        }
        Ok(needed)
    }

    fn generated(&mut self, loaded: &Loaded, output: &Path) -> Result<Vec<OutputFile>, Reported> {
        let text = to_source(&loaded.model);
        let files =
            loaded.model.files.iter().map(|(path, text)| (path.to_string(), text.as_bytes().to_vec())).collect();
        let module = crate::exchange::Bundled { file: "generated".into(), text, files, ..Default::default() };
        let (bundle, known) =
            (Bundle { name: stem(output), modules: vec![module], ..Bundle::default() }, self.diagnostics.len());
        self.load_bundle(&bundle, &output.display().to_string())?;
        self.diagnostics.truncate(known);
        let outside = || {
            Diagnostic::new(Code::File, "the part names a file outside its folder")
                .hint("give it a plain relative path")
        };
        self.attempt(layout(&bundle, output).ok_or_else(outside))
    }
}
