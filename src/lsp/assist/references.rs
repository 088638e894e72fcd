//! Where a name is declared and used, in all the files of a workspace, and how to change it.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use super::index::Index;
use super::mend::{scratch_file, word_at};
use super::workspace::{Analysis, Place, Source, Workspace, real_path};
use crate::diagnostic::{Sources, Span};
use crate::driver::files::{read_text, source_files};
use crate::kernel::cache_folder;
use crate::syntax::{is_name, parse};

/// The texts that may use a declaration, by real path.
type Users = BTreeMap<PathBuf, Arc<str>>;

impl Place {
    pub fn is_same(&self, other: &Place) -> bool {
        self.file == other.file && self.range == other.range
    }

    pub fn is_standard(&self) -> bool {
        self.file.starts_with(Sources::STANDARD)
    }

    fn word(&self) -> &str {
        self.text.get(self.range.clone()).unwrap_or_default()
    }
}

fn occurrences(analysis: &Analysis, declaration: &Place) -> Vec<Place> {
    let index = Index::new(analysis, None);
    let means =
        |meaning: &Span| meaning.range() == declaration.range && analysis.path(meaning.file) == declaration.file;
    index.meanings.iter().filter(|(_, meaning)| means(meaning)).map(|(name, _)| analysis.place(*name)).collect()
}

impl Workspace {
    pub fn definition(&self, source: Source, offset: usize) -> Option<Place> {
        let word = Some(word_at(source.text, offset)).filter(|word| !word.is_empty())?;
        let analysis = self.analyse_around(source, word.clone(), word.end);
        let meaning = *Index::new(&analysis, None).meanings.get(&analysis.span(word))?;
        Some(analysis.place(meaning))
    }

    /// The uses of the name at `offset` in this text alone, with its declaration if that is there too.
    pub fn highlights(&self, source: Source, offset: usize) -> Vec<Place> {
        self.definition(source, offset)
            .map_or(Vec::new(), |declaration| occurrences(&self.analyse(source), &declaration))
    }

    /// Also gives the first error, if a file or a folder could not be read.
    fn users(&self, source: Source, declaration: &Place) -> (Users, Option<String>) {
        let mut users = Users::from([(real_path(source.file), source.text.into())]);
        if !declaration.is_standard() {
            users.entry(declaration.file.clone()).or_insert(declaration.text.clone());
        }
        if !declaration.text.contains("pub") {
            return (users, None);
        }
        let own_folder = source.file.parent().filter(|folder| folder.is_dir()).map(real_path);
        let roots: Vec<PathBuf> =
            self.roots.iter().chain(&self.libraries).map(|root| real_path(root)).filter(|root| root.is_dir()).collect();
        let outside = own_folder.filter(|folder| roots.iter().all(|root| !folder.starts_with(root)));
        let (mut paths, mut failure) = (self.buffers.keys().cloned().collect::<Vec<_>>(), None);
        for root in roots.into_iter().chain(outside) {
            match source_files(&[root]) {
                Ok(files) => paths.extend(files.iter().map(|file| real_path(file))),
                Err(error) => failure = failure.or(Some(error.message)),
            }
        }
        for path in paths {
            match self.buffers.get(&path).cloned().map_or_else(|| read_text(&path).map(Arc::from), Ok) {
                Ok(text) if text.contains(declaration.word()) => drop(users.entry(path).or_insert(text)),
                Ok(_) => {}
                Err(error) => failure = failure.or(Some(error.message)),
            }
        }
        (users, failure)
    }

    /// The declaration of the name at `offset`, and all its occurrences.
    pub fn references(&self, source: Source, offset: usize) -> Option<(Place, Vec<Place>)> {
        let declaration = self.definition(source, offset)?;
        let in_file =
            |(file, text): (&PathBuf, &Arc<str>)| occurrences(&self.analyse(Source { file, text }), &declaration);
        let found = self.users(source, &declaration).0.iter().flat_map(in_file).collect();
        Some((declaration, found))
    }

    /// The name at `offset` and its declaration, or why it cannot be renamed.
    pub fn renamable(&self, source: Source, offset: usize) -> Result<(Place, Place), String> {
        let name =
            Place { file: real_path(source.file), text: source.text.into(), range: word_at(source.text, offset) };
        let declaration = self.definition(source, offset).ok_or("there is no name here that a file declares")?;
        if declaration.range.is_empty() {
            return Err("a module is named after its file; rename that".into());
        }
        let is_alias = declaration.word() != name.word();
        if declaration.is_standard() && !is_alias {
            return Err(format!("`{}` belongs to the standard library", name.word()));
        }
        if declaration.file.starts_with(real_path(&cache_folder())) && !is_alias {
            return Err(format!("`{}` belongs to a fetched library", name.word()));
        }
        Ok((name, declaration))
    }

    /// The places to put `new` in, in order. It refuses if any name would then mean something else.
    pub fn rename(&self, source: Source, offset: usize, new: &str) -> Result<Vec<Place>, String> {
        let (name, declaration) = self.renamable(source, offset)?;
        if !is_name(new) {
            return Err(format!("`{new}` cannot be a name"));
        }
        let is_alias = declaration.word() != name.word();
        let (users, failure) = match is_alias {
            true => (Users::from([(name.file.clone(), name.text.clone())]), None),
            false => self.users(source, &declaration),
        };
        failure.map_or(Ok(()), Err)?;
        let (mut places, mut renamed, mut analyses) = (Vec::new(), self.clone(), Vec::new());
        for (file, text) in &users {
            let analysis = self.analyse(Source { file, text });
            let reaches = analysis.program.modules.iter().any(|module| analysis.path(module.file) == declaration.file);
            if !reaches {
                continue;
            }
            if !parse(scratch_file(), text).errors.is_empty() {
                return Err(format!("`{}` has syntax errors, which may hide a use; mend them first", file.display()));
            }
            let mut own = occurrences(&analysis, &declaration);
            own.retain(|place| place.word() == name.word());
            let mut text = text.to_string();
            own.iter().rev().for_each(|place| text.replace_range(place.range.clone(), new));
            renamed.buffers.insert(file.clone(), text.into());
            places.extend(own);
            analyses.push((file, analysis));
        }
        for (file, before) in analyses {
            let after = renamed.analyse(Source { file, text: &renamed.buffers[file] });
            let shift = new.len() as isize - name.range.len() as isize;
            if Structure::of(&before, &places, shift) != Structure::of(&after, &[], 0) {
                return Err(format!("`{new}` would clash with another name in `{}`", file.display()));
            }
        }
        Ok(places)
    }
}

/// What a renaming must leave as it is.
#[derive(PartialEq)]
struct Structure {
    /// The file and the offset of the declaration of each name, in the order of the names.
    meanings: Vec<(PathBuf, usize)>,
    errors: usize,
}

impl Structure {
    /// With the offsets as they will be once each of `edits` has grown by `shift`.
    fn of(analysis: &Analysis, edits: &[Place], shift: isize) -> Self {
        let index = Index::new(analysis, None);
        let paths: BTreeMap<_, _> =
            analysis.program.modules.iter().map(|module| (module.file, analysis.path(module.file))).collect();
        let moved = |meaning: &Span| {
            let (file, start) = (&paths[&meaning.file], meaning.start as usize);
            let before = |offset| edits.partition_point(|edit| (&edit.file, edit.range.start) < (file, offset));
            (file.clone(), start.saturating_add_signed((before(start) - before(0)) as isize * shift))
        };
        Self { meanings: index.meanings.values().map(moved).collect(), errors: index.checked.diagnostics.len() }
    }
}
