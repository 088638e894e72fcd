//! Notices that files have changed, by asking for their times and sizes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use crate::diagnostic::Sources;
use crate::driver::{Loaded, Request};

#[derive(Clone, Copy, PartialEq, Eq)]
struct Stamp {
    modified: SystemTime,
    length: u64,
}

fn stamp(path: &Path) -> Option<Stamp> {
    let metadata = std::fs::metadata(path).ok()?;
    Some(Stamp { modified: metadata.modified().ok()?, length: metadata.len() })
}

#[derive(Default)]
pub struct Watched(BTreeMap<PathBuf, Option<Stamp>>);

impl Watched {
    pub fn new(file: &Path) -> Self {
        Self([(file.into(), None)].into())
    }

    pub fn has_changed(&self) -> bool {
        self.0.iter().any(|(path, known)| stamp(path) != *known)
    }

    /// Takes the files as they are. It waits a little while they change, since an editor saves in several steps.
    pub fn settle(&mut self) {
        for _ in 0..20 {
            if !self.has_changed() {
                return;
            }
            self.0.iter_mut().for_each(|(path, known)| *known = stamp(path));
            std::thread::sleep(Duration::from_millis(25));
        }
    }

    /// Watches what a load that started at `began` read. After a failure, what is missing is not known, so the files
    /// of earlier loads stay, and so do the folders where a file could appear.
    pub fn follow(&mut self, request: &Request, sources: &Sources, loaded: Option<&Loaded>, began: SystemTime) {
        let modules = sources.names().filter(|name| !name.starts_with(Sources::STANDARD)).map(PathBuf::from);
        let mut paths: BTreeSet<PathBuf> =
            modules.filter(|path| path.is_file()).chain([request.file.clone()]).collect();
        let folders: BTreeSet<PathBuf> =
            paths.iter().filter_map(|path| Some(Path::new(".").join(path.parent()?))).collect();
        match loaded {
            Some(loaded) => {
                let data =
                    loaded.bundle.iter().flat_map(|bundle| &bundle.modules).flat_map(|module| module.files.keys());
                paths.extend(data.flat_map(|file| folders.iter().map(move |folder| folder.join(file))));
            }
            None => {
                let folders = folders.into_iter().chain(request.libraries.clone());
                paths.extend(folders.flat_map(with_subfolders).chain(self.0.keys().cloned()));
            }
        }
        // A new file that was saved during the load counts as changed.
        let first_stamp = |path: &Path| stamp(path).filter(|stamp| stamp.modified < began);
        let entry = |path: PathBuf| {
            let known = self.0.get(&path).copied().unwrap_or_else(|| first_stamp(&path));
            (path, known)
        };
        self.0 = paths.into_iter().map(entry).collect();
    }
}

/// `use shop::bolts` reads `shop/bolts.fdl`.
fn with_subfolders(folder: PathBuf) -> Vec<PathBuf> {
    const MOST_ENTRIES: usize = 500;
    let entries = std::fs::read_dir(&folder).into_iter().flatten().flatten().take(MOST_ENTRIES);
    let named = entries.filter(|entry| entry.file_name().to_str().is_some_and(crate::syntax::is_name));
    named.map(|entry| entry.path()).filter(|path| path.is_dir()).chain([folder]).collect()
}
