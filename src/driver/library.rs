//! Modules and data files from the file system.

use std::path::{Component, Path, PathBuf};

use super::files::{read_bytes, read_text};
use super::manifest;
use crate::check::{Library, ModuleText};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::hash::Map;

pub struct FileLibrary {
    folders: Vec<PathBuf>,
    /// As they were reached, by key.
    paths: Map<String, PathBuf>,
    /// The folder of the first manifest that was needed, which holds the lock.
    project: Option<PathBuf>,
    may_fetch: bool,
}

impl FileLibrary {
    pub fn new(folders: &[PathBuf]) -> Self {
        Self { folders: folders.to_vec(), paths: Map::default(), project: None, may_fetch: true }
    }

    /// It then never runs git or writes a lock, and knows only the libraries that have been fetched before.
    pub fn without_fetching(self) -> Self {
        Self { may_fetch: false, ..self }
    }

    /// Where the modules are that a file in `folder` can name after `use` and `path`.
    pub fn module_folders(&self, folder: &Path, path: &[&str]) -> Vec<PathBuf> {
        let dependency = path.split_first().zip(manifest::nearest(folder)).and_then(|((name, inside), home)| {
            Some(manifest::dependency(&home, &home, name, self.may_fetch).ok()??.join(inside.join("/")))
        });
        let folders = [folder].into_iter().chain(self.folders.iter().map(PathBuf::as_path));
        folders.map(|folder| Path::new(".").join(folder).join(path.join("/"))).chain(dependency).collect()
    }

    pub fn dependency_names(folder: &Path) -> Vec<String> {
        manifest::names(folder)
    }

    pub fn text(&mut self, path: &Path, text: String) -> ModuleText {
        let key = std::fs::canonicalize(path).unwrap_or(path.into()).to_string_lossy().into_owned();
        self.paths.entry(key.clone()).or_insert(path.into());
        ModuleText { key, name: path.display().to_string(), text }
    }

    /// Every module that was read.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.paths.values().map(PathBuf::as_path)
    }

    fn folder_of(&self, importer: &str) -> PathBuf {
        self.paths.get(importer).and_then(|path| path.parent()).map(Path::to_owned).unwrap_or_default()
    }
}

impl Library for FileLibrary {
    fn module(&mut self, importer: &str, path: &[&str]) -> Result<Option<ModuleText>> {
        let relative = path.iter().collect::<PathBuf>().with_extension("fdl");
        let folders = [self.folder_of(importer)].into_iter().chain(self.folders.clone());
        let mut found = folders.map(|folder| folder.join(&relative)).find(|file| file.is_file());
        if let Some(home) = found.is_none().then(|| manifest::nearest(&self.folder_of(importer))).flatten() {
            let root = self.project.get_or_insert(home.clone());
            let inside =
                if path.len() == 1 { relative } else { path[1..].iter().collect::<PathBuf>().with_extension("fdl") };
            found = manifest::dependency(&home, root, path[0], self.may_fetch)?
                .map(|folder| folder.join(inside))
                .filter(|file| file.is_file());
        }
        found.map(|file| read_text(&file).map(|text| self.text(&file, text))).transpose()
    }

    fn file(&mut self, importer: &str, path: &str) -> Result<Vec<u8>> {
        // What a module reads travels in every export, so it may not reach outside its own folder.
        let folder = self.folder_of(importer);
        let (file, real) = (folder.join(path), |path: &Path| std::fs::canonicalize(Path::new(".").join(path)).ok());
        let is_plain =
            Path::new(path).components().all(|part| matches!(part, Component::Normal(_) | Component::CurDir));
        if !is_plain || real(&file).zip(real(&folder)).is_some_and(|(file, folder)| !file.starts_with(folder)) {
            let error =
                Diagnostic::new(Code::File, format!("`{path}` is outside the folder of the file that names it"));
            return Err(error.hint("copy it into that folder, and name it by a relative path"));
        }
        read_bytes(&file)
    }
}
