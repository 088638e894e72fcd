//! Reading inputs, and writing outputs whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use crate::diagnostic::{Code, Diagnostic, Result, decode};
use crate::limits;

fn failure(verb: &str, path: &Path, error: &io::Error) -> Diagnostic {
    let (cause, hint) = match error.kind() {
        io::ErrorKind::NotFound if verb == "read" => ("there is no such file".into(), "check the path"),
        io::ErrorKind::NotFound => ("its folder does not exist".into(), "create the folder first"),
        io::ErrorKind::IsADirectory => ("it is a folder".into(), "name a file"),
        io::ErrorKind::StorageFull => ("the disk is full".into(), "free some space; no file was changed"),
        kind => (kind.to_string(), "check the path and its permissions"),
    };
    Diagnostic::new(Code::File, format!("cannot {verb} `{}`: {cause}", path.display())).hint(hint)
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES + 1).read_to_end(&mut bytes))
        .map_err(|error| failure("read", path, &error))?;
    if bytes.len() as u64 > limits::FILE_BYTES {
        let message = format!("`{}` is larger than the limit of {} MiB", path.display(), limits::FILE_BYTES >> 20);
        return Err(Diagnostic::new(Code::Limit, message).hint("split the model"));
    }
    Ok(bytes)
}

pub fn read_text(path: &Path) -> Result<String> {
    read_bytes(path).map(|bytes| decode(&bytes))
}

pub struct OutputFile {
    pub path: PathBuf,
    pub bytes: Vec<u8>,
}

pub fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}

fn staged(path: &Path, bytes: &[u8]) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let existing = fs::metadata(path).ok();
    match &existing {
        Some(existing) if existing.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Some(existing) if existing.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    let mut file = tempfile::Builder::new().prefix(".feadel-").make_in(folder, |name| File::create_new(name))?;
    file.write_all(bytes)?;
    existing.into_iter().try_for_each(|existing| file.as_file().set_permissions(existing.permissions()))?;
    file.as_file().sync_all()?;
    Ok(file)
}

/// All files are written beside their places before any of them replaces what is there. A link keeps its target.
pub fn write_all(files: &[OutputFile]) -> Result<()> {
    let mut ready = Vec::new();
    for file in files {
        let (path, failed) =
            (fs::canonicalize(&file.path).unwrap_or(file.path.clone()), |error| failure("write", &file.path, &error));
        match fs::metadata(&file.path) {
            // A pipe or a device cannot be replaced.
            Ok(special) if !special.is_file() && !special.is_dir() => {
                fs::write(&file.path, &file.bytes).map_err(failed)?
            }
            _ => ready.push((staged(&path, &file.bytes).map_err(failed)?, path)),
        }
    }
    ready.into_iter().try_for_each(|(file, path)| {
        file.persist(&path).map(drop).map_err(|error| failure("write", &path, &error.error))
    })
}

/// The given files, and the `.fdl` files at any depth of the given folders, in order. Hidden and linked folders are
/// passed over.
pub fn source_files(paths: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for path in paths {
        if !path.is_dir() {
            files.push(path.clone());
            continue;
        }
        let entries = fs::read_dir(path)
            .and_then(Iterator::collect::<io::Result<Vec<_>>>)
            .map_err(|error| failure("read", path, &error))?;
        let is_wanted = |entry: &&fs::DirEntry| {
            let is_source =
                entry.path().extension().is_some_and(|extension| extension == "fdl") && entry.path().is_file();
            !entry.file_name().to_string_lossy().starts_with('.')
                && (is_source || entry.file_type().is_ok_and(|kind| kind.is_dir()))
        };
        let mut inner: Vec<PathBuf> = entries.iter().filter(is_wanted).map(fs::DirEntry::path).collect();
        inner.sort();
        files.extend(
            source_files(&inner)?.into_iter().map(|file| file.strip_prefix(".").map_or(file.clone(), Path::to_owned)),
        );
    }
    Ok(files)
}
