//! Help with text that is being written, for any front end. Offsets count bytes, and lines end in `\n`.

mod complete;
mod describe;
mod index;
mod mend;
mod outline;
mod references;
mod review;
mod workspace;

use std::path::{Path, PathBuf};

pub use complete::{Completion, Completions};
pub use describe::{Call, Description};
pub use outline::{Declaration, Kind};
pub use review::{Review, Values};
pub use workspace::{Place, Source, Workspace, real_path};

/// What could stand at `offset`, of the names that start with the word before it.
pub fn complete(text: &str, offset: usize, file: &Path, libraries: &[PathBuf]) -> Completions {
    let mut found = Workspace::new(libraries).complete(Source { file, text }, offset);
    let typed = &text[found.start..text.floor_char_boundary(offset)];
    found.items.retain(|item| item.label.starts_with(typed));
    found
}

/// The signature of the call that `offset` stands in.
pub fn signature(text: &str, offset: usize, file: &Path, libraries: &[PathBuf]) -> Option<String> {
    let mut call = Workspace::new(libraries).call(Source { file, text }, offset)?;
    Some(call.overloads.swap_remove(call.active).description.signature)
}

/// Describes the name that `offset` touches.
pub fn describe(text: &str, offset: usize, file: &Path, libraries: &[PathBuf]) -> Option<Description> {
    Workspace::new(libraries).hover(Source { file, text }, offset, &Values::default()).map(|hover| hover.description)
}
