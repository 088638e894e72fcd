//! Unsaved work, kept on disk after every step so that it outlives a crash or a closed terminal.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::{SystemTime, UNIX_EPOCH};

use crate::diagnostic::Result;
use crate::driver::files::{OutputFile, write_all};
use crate::kernel::cache_folder;

pub struct Recovery {
    pub path: PathBuf,
    /// Held while the session lives, which tells its file from one that was left behind.
    lock: Option<File>,
}

pub fn state_folder() -> PathBuf {
    let chosen = std::env::var_os("FEADEL_STATE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen
        .or_else(|| Some(dirs::state_dir().or_else(dirs::data_local_dir)?.join("feadel")))
        .unwrap_or_else(cache_folder)
}

fn unsaved_folder() -> PathBuf {
    state_folder().join("unsaved")
}

impl Recovery {
    pub fn new() -> Self {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
        Self { path: unsaved_folder().join(format!("{now}-{}", std::process::id())).join("untitled.fdl"), lock: None }
    }

    pub fn keep(&mut self, source: &str) -> Result<()> {
        if self.lock.is_none() {
            let created = self
                .path
                .parent()
                .map(fs::create_dir_all)
                .and_then(|_| File::create(self.path.with_extension("lock")).ok());
            self.lock = created.inspect(|file| drop(file.lock()));
        }
        write_all(&[OutputFile { path: self.path.clone(), bytes: source.into() }])
    }

    pub fn discard(&mut self) {
        self.lock = None;
        forget(&self.path);
    }
}

pub fn forget(file: &std::path::Path) {
    [file.to_owned(), file.with_extension("lock")].iter().for_each(|own| drop(fs::remove_file(own)));
    file.parent().into_iter().for_each(|folder| drop(fs::remove_dir(folder)));
}

/// The newest file of a session that is over.
pub fn left_behind() -> Option<PathBuf> {
    let files = fs::read_dir(unsaved_folder()).ok()?.flatten().map(|folder| folder.path().join("untitled.fdl"));
    let is_over = |file: &PathBuf| {
        file.is_file() && File::open(file.with_extension("lock")).map_or(true, |lock| lock.try_lock().is_ok())
    };
    files.filter(is_over).max()
}
