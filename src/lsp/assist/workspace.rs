//! The files as the writer sees them, and a program loaded from them.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::mend::{self, Mended};
use super::outline::has_name_at;
use crate::check::{Library, ModuleId, ModuleText, Program, standard};
use crate::diagnostic::{Diagnostic, FileId, Sources, Span};
use crate::driver::FileLibrary;
use crate::syntax::parse;

#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub file: &'a Path,
    pub text: &'a str,
}

/// A range in a text, which outlives the program that it was found in.
#[derive(Clone, Debug)]
pub struct Place {
    /// A real path, or a name that starts with `Sources::STANDARD`.
    pub file: PathBuf,
    pub text: Arc<str>,
    pub range: Range<usize>,
}

#[derive(Clone, Default)]
pub struct Workspace {
    pub libraries: Vec<PathBuf>,
    /// Where files that use other files are looked for.
    pub roots: Vec<PathBuf>,
    /// Texts that hide those on disk, by real path.
    pub buffers: BTreeMap<PathBuf, Arc<str>>,
}

/// The same for every path to a file, whether that has been saved yet or not.
pub fn real_path(path: &Path) -> PathBuf {
    let in_real_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or(path.into())
}

/// The files on disk, under the buffers.
pub struct Overlay<'w> {
    workspace: &'w Workspace,
    disk: FileLibrary,
}

impl Overlay<'_> {
    pub fn root(&mut self, source: Source) -> ModuleText {
        self.disk.text(source.file, source.text.into())
    }

    /// The real path of every module that was read.
    pub fn paths(&self) -> Vec<PathBuf> {
        self.disk.paths().map(real_path).collect()
    }
}

impl Library for Overlay<'_> {
    fn module(&mut self, importer: &str, path: &[&str]) -> Result<Option<ModuleText>, Diagnostic> {
        let buffer = |file: &Path| self.workspace.buffers.get(&real_path(file)).map(|text| text.to_string());
        let beside = Path::new(importer).with_file_name(path.iter().collect::<PathBuf>()).with_extension("fdl");
        Ok(match self.disk.module(importer, path)? {
            Some(saved) => Some(ModuleText { text: buffer(saved.key.as_ref()).unwrap_or(saved.text), ..saved }),
            None => buffer(&beside).map(|text| self.disk.text(&beside, text)),
        })
    }

    fn file(&mut self, importer: &str, path: &str) -> Result<Vec<u8>, Diagnostic> {
        self.disk.file(importer, path)
    }
}

/// One text with all that it uses.
pub struct Analysis {
    pub program: Program,
    sources: Sources,
    /// Of the text that was asked about.
    pub module: ModuleId,
    /// That text before it was mended.
    written: Arc<str>,
    mended: Mended,
}

/// The name of the embedded file that this is a copy of.
pub fn standard_name(source: Source) -> Option<String> {
    let stem = source.file.file_stem()?;
    let find = |files: &[(&'static str, &str)], folder: &str| {
        let (name, _) = files.iter().find(|(name, text)| stem == *name && source.text == *text)?;
        Some(format!("{}{folder}{name}.fdl", Sources::STANDARD))
    };
    find(standard::PRELUDE, "prelude/").or_else(|| find(standard::MODULES, ""))
}

impl Workspace {
    pub fn new(libraries: &[PathBuf]) -> Self {
        Self { libraries: libraries.to_vec(), ..Self::default() }
    }

    /// Opening a file must not reach the network, nor must each key that is typed.
    pub(super) fn disk(&self) -> FileLibrary {
        FileLibrary::new(&self.libraries).without_fetching()
    }

    pub(super) fn library(&self) -> Overlay<'_> {
        Overlay { workspace: self, disk: self.disk() }
    }

    fn load(&self, source: Source, mended: Mended) -> Analysis {
        let (mut library, mut sources, standard) = (self.library(), Sources::default(), standard_name(source));
        let import = format!("use std::{};", crate::driver::stem(source.file));
        let root = library.root(Source { text: if standard.is_some() { &import } else { &mended.text }, ..source });
        let (program, _) = Program::load(root, &mut library, &mut sources);
        let embedded = program.modules.iter().position(|module| Some(&module.key) == standard.as_ref());
        Analysis {
            module: embedded.map_or(program.root, ModuleId),
            program,
            sources,
            written: source.text.into(),
            mended,
        }
    }

    pub(super) fn analyse(&self, source: Source) -> Analysis {
        self.load(source, Mended::whole(source.text))
    }

    /// An analysis that has the name at `name`, however broken the text is after `cut`.
    pub(super) fn analyse_around(&self, source: Source, name: Range<usize>, cut: usize) -> Analysis {
        let file = mend::scratch_file();
        let keeps_name = |mended: &Mended| has_name_at(&parse(file, &mended.text).block, Span::new(file, name.clone()));
        let mended = Some(Mended::whole(source.text))
            .filter(keeps_name)
            .or_else(|| Some(Mended::cut_short(source.text, cut)).filter(keeps_name))
            .unwrap_or_else(|| Mended::whole(&source.text[..cut]));
        self.load(source, mended)
    }
}

impl Analysis {
    pub fn file(&self) -> FileId {
        self.program.module(self.module).file
    }

    pub fn span(&self, range: Range<usize>) -> Span {
        Span::new(self.file(), range)
    }

    pub fn text(&self, file: FileId) -> &Arc<str> {
        if file == self.file() { &self.written } else { self.sources.text(file) }
    }

    /// Where a span of the program is in `text`.
    pub fn written_range(&self, span: Span) -> Range<usize> {
        let is_mended = span.file == self.program.module(self.program.root).file;
        let [start, end] = [span.start, span.end].map(|offset| match is_mended {
            true => self.mended.written_offset(offset as usize),
            false => offset as usize,
        });
        start..end
    }

    pub fn snippet(&self, span: Span) -> &str {
        self.text(span.file).get(self.written_range(span)).unwrap_or_default()
    }

    pub fn is_standard(&self, file: FileId) -> bool {
        self.sources.is_standard(file)
    }

    pub fn path(&self, file: FileId) -> PathBuf {
        let key = Path::new(self.program.module_of(file).map_or("", |module| &module.key));
        if self.is_standard(file) { key.into() } else { real_path(key) }
    }

    pub fn place(&self, span: Span) -> Place {
        Place { file: self.path(span.file), text: self.text(span.file).clone(), range: self.written_range(span) }
    }
}
