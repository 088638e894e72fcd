//! Offsets and paths in the protocol's terms: lines with UTF-16 columns, and URIs.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::assist::Place;
use crate::diagnostic::Sources;
use crate::driver::files::{OutputFile, write_all};
use crate::kernel::cache_folder;

/// A text whose lines end in `\n`, with where they start.
pub struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
}

impl<'t> Lines<'t> {
    pub fn new(text: &'t str) -> Self {
        Self { text, starts: [0].into_iter().chain(text.match_indices('\n').map(|(end, _)| end + 1)).collect() }
    }

    pub fn position(&self, offset: usize) -> Value {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|start| *start <= offset) - 1;
        json!({ "line": line, "character": self.text[self.starts[line]..offset].encode_utf16().count() })
    }

    pub fn range(&self, range: &Range<usize>) -> Value {
        json!({ "start": self.position(range.start), "end": self.position(range.end) })
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, position: &Value) -> Option<usize> {
        let (line, mut units) = (position["line"].as_u64()?, position["character"].as_u64()?);
        let Some(&start) = self.starts.get(line as usize) else { return Some(self.text.len()) };
        let is_passed = |character: &char| {
            let rest = units.checked_sub(character.len_utf16() as u64).filter(|_| *character != '\n');
            rest.inspect(|rest| units = *rest).is_some()
        };
        Some(start + self.text[start..].chars().take_while(is_passed).map(char::len_utf8).sum::<usize>())
    }
}

/// A URI that names no file, as that of a new buffer, becomes a path that leads nowhere.
pub fn path_of(uri: &str) -> PathBuf {
    let Some(rest) = uri.strip_prefix("file:") else { return uri.replace('/', "_").into() };
    let rest = rest
        .strip_prefix("//localhost")
        .or(rest.strip_prefix("//").filter(|rest| rest.starts_with('/')))
        .unwrap_or(rest);
    let mut pieces = rest.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece[2..].bytes())),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    let path = String::from_utf8_lossy(&bytes);
    let has_drive = cfg!(windows) && bytes.get(2) == Some(&b':');
    path[usize::from(has_drive)..].into()
}

fn uri_of(path: &Path) -> String {
    let path = std::path::absolute(path).unwrap_or(path.into()).to_string_lossy().into_owned();
    let path = match cfg!(windows) {
        true => path.replacen(r"\\?\UNC\", r"\\", 1).trim_start_matches(r"\\?\").replace('\\', "/"),
        false => path,
    };
    let encode = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~:".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    let start = if path.starts_with("//") {
        "file:"
    } else if path.starts_with('/') {
        "file://"
    } else {
        "file:///"
    };
    start.to_owned() + &path.bytes().map(encode).collect::<String>()
}

/// A file of the standard library is written to the cache folder first, so that an editor can open it.
pub fn place_uri(place: &Place) -> Result<String, String> {
    let Ok(inner) = place.file.strip_prefix(Sources::STANDARD) else { return Ok(uri_of(&place.file)) };
    let path = cache_folder().join(concat!("std-", env!("CARGO_PKG_VERSION"))).join(inner);
    if fs::read(&path).ok().as_deref() != Some(place.text.as_bytes()) {
        drop(path.parent().map(fs::create_dir_all));
        drop(fs::remove_file(&path));
        let file = OutputFile { path: path.clone(), bytes: place.text.as_bytes().into() };
        write_all(&[file]).map_err(|error| format!("{}; FEADEL_CACHE names another cache folder", error.message))?;
        if let Ok(mut permissions) = fs::metadata(&path).map(|file| file.permissions()) {
            permissions.set_readonly(true);
            drop(fs::set_permissions(&path, permissions));
        }
    }
    Ok(uri_of(&path))
}
