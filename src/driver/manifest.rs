//! The libraries that a `feadel.toml` depends on, by path or from git, and the lock that pins them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde::{Deserialize, Serialize};

use super::files::{OutputFile, read_text, write_all};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::kernel::cache_folder;

const MANIFEST: &str = "feadel.toml";
const LOCK: &str = "feadel.lock";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    #[serde(rename = "package")]
    _package: Option<toml::Table>,
    #[serde(default)]
    dependencies: BTreeMap<String, Dependency>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Dependency {
    path: Option<PathBuf>,
    git: Option<String>,
    rev: Option<String>,
}

#[derive(Default, Deserialize, Serialize)]
struct Lock {
    #[serde(default)]
    library: Vec<Locked>,
}

#[derive(Clone, Deserialize, Serialize, PartialEq, Eq, PartialOrd, Ord)]
struct Locked {
    git: String,
    rev: String,
    commit: String,
}

fn fault(message: String, hint: &str) -> Diagnostic {
    Diagnostic::new(Code::Import, message).hint(hint)
}

fn parsed<T: for<'de> Deserialize<'de>>(file: &Path) -> Result<T> {
    let text = read_text(file)?;
    toml::from_str(&text).map_err(|error| {
        let line =
            error.span().and_then(|span| text.get(..span.start)).map_or(1, |before| before.matches('\n').count() + 1);
        let hint = match text.lines().nth(line - 1).is_some_and(|line| line.contains('\u{a0}')) {
            true => "that line has a non-breaking space, which TOML does not allow; type a plain one",
            false => "a dependency is `name = { path = \"…\" }` or `name = { git = \"…\", rev = \"…\" }`",
        };
        fault(format!("{}, line {line}: {}", file.display(), error.message()), hint)
    })
}

fn fetched_folder() -> PathBuf {
    cache_folder().join("libraries")
}

/// The folder of the nearest manifest. A fetched library sees none but its own.
pub fn nearest(folder: &Path) -> Option<PathBuf> {
    let (folder, fetched) =
        (fs::canonicalize(Path::new(".").join(folder)).ok()?, fs::canonicalize(fetched_folder()).ok());
    folder
        .ancestors()
        .take_while(|above| Some(*above) != fetched.as_deref())
        .find(|above| above.join(MANIFEST).is_file())
        .map(Path::to_owned)
}

/// The dependencies of the project that `folder` is in. A faulty manifest has none.
pub fn names(folder: &Path) -> Vec<String> {
    let manifest = nearest(folder).and_then(|home| parsed::<Manifest>(&home.join(MANIFEST)).ok());
    manifest.map_or(Vec::new(), |manifest| manifest.dependencies.into_keys().collect())
}

/// The folder of the dependency `name` of the project in `home`. All pins, a library's too, go in the lock in `root`.
pub fn dependency(home: &Path, root: &Path, name: &str, may_fetch: bool) -> Result<Option<PathBuf>> {
    let manifest = home.join(MANIFEST);
    Ok(Some(match parsed::<Manifest>(&manifest)?.dependencies.remove(name) {
        None => return Ok(None),
        Some(Dependency { path: Some(path), git: None, rev: None }) => {
            let folder = fs::canonicalize(home.join(&path)).ok().filter(|folder| folder.is_dir());
            let fetched = fs::canonicalize(fetched_folder()).ok().filter(|fetched| home.starts_with(fetched));
            let folder = folder.filter(|folder| fetched.is_none_or(|fetched| folder.starts_with(fetched)));
            folder.ok_or_else(|| {
                fault(
                    format!("the library `{name}` is not at `{}`", path.display()),
                    "correct its `path` in feadel.toml",
                )
            })?
        }
        Some(Dependency { path: None, git: Some(url), rev: Some(rev) }) => {
            pinned(name, &url, &rev, home, &root.join(LOCK), may_fetch)?
        }
        Some(_) => {
            return Err(fault(
                format!("{}: `{name}` needs either `path`, or `git` and `rev`", manifest.display()),
                "`rev` is a tag, a branch or a commit",
            ));
        }
    }))
}

fn pinned(name: &str, url: &str, rev: &str, home: &Path, lock_file: &Path, may_fetch: bool) -> Result<PathBuf> {
    let mut lock: Lock = if lock_file.exists() { parsed(lock_file)? } else { Lock::default() };
    let locked =
        lock.library.iter().find(|locked| locked.git == url && locked.rev == rev).map(|locked| locked.commit.clone());
    if locked.as_ref().is_some_and(|commit| commit.len() < 40 || !commit.bytes().all(|digit| digit.is_ascii_hexdigit()))
    {
        return Err(fault(
            format!("{} has no proper commit for `{name}`", lock_file.display()),
            "delete that entry to pin the library again",
        ));
    }
    if let Some(cached) = locked.as_ref().map(|commit| fetched_folder().join(commit)).filter(|folder| folder.is_dir()) {
        return Ok(cached);
    }
    if !may_fetch {
        return Err(fault(
            format!("the library `{name}` has not been fetched yet"),
            "run `feadel check` on this file once",
        ));
    }
    let commit = fetch(url, locked.as_deref().unwrap_or(rev), home).map_err(|cause| {
        fault(
            format!("the library `{name}` cannot be fetched from `{url}`: {cause}"),
            "check `git` and `rev` in feadel.toml; the first use needs git and the network",
        )
    })?;
    if locked.is_none() {
        lock.library.push(Locked { git: url.into(), rev: rev.into(), commit: commit.clone() });
        lock.library.sort();
        let text = format!(
            "# Written by feadel. Keep it with the project; delete an entry to update that library.\n\n{}",
            toml::to_string(&lock).unwrap_or_default()
        );
        write_all(&[OutputFile { path: lock_file.into(), bytes: text.into_bytes() }])?;
    }
    Ok(fetched_folder().join(commit))
}

/// Puts the files of one revision into the cache, and gives its commit.
fn fetch(url: &str, rev: &str, home: &Path) -> Result<String, String> {
    fs::create_dir_all(fetched_folder()).map_err(|error| error.to_string())?;
    let work = fs::canonicalize(fetched_folder()).and_then(tempfile::tempdir_in).map_err(|error| error.to_string())?;
    let (repository, files) = (work.path().join("repository"), work.path().join("files"));
    let git = |folder: &Path, words: &[&str]| {
        let mut command = Command::new("git");
        // A manifest names a place to read from, and must not be able to name a program or a link to other files.
        command
            .args(["-c", "core.symlinks=false", "-c", "core.autocrlf=false"])
            .env("GIT_ALLOW_PROTOCOL", "file:https:http:ssh:git")
            .env("GIT_TERMINAL_PROMPT", "0");
        let output = command
            .current_dir(folder)
            .args(words)
            .stdin(Stdio::null())
            .output()
            .map_err(|error| format!("git cannot be run: {}", error.kind()))?;
        let first_line = |bytes: &[u8]| {
            String::from_utf8_lossy(bytes).lines().next().unwrap_or_default().trim_start_matches("fatal: ").to_owned()
        };
        if output.status.success() { Ok(first_line(&output.stdout)) } else { Err(first_line(&output.stderr)) }
    };
    git(home, &["clone", "--quiet", "--bare", "--", url, &repository.to_string_lossy()])?;
    let commit = git(&repository, &["rev-parse", "--verify", "--end-of-options", &format!("{rev}^{{commit}}")])
        .map_err(|_| format!("it has no revision `{rev}`"))?;
    fs::create_dir(&files).map_err(|error| error.to_string())?;
    git(&repository, &["--work-tree", &files.to_string_lossy(), "checkout", "--quiet", &commit, "--", "."])?;
    let folder = fetched_folder().join(&commit);
    // Another run may have got there first, with the same files.
    fs::rename(&files, &folder).or_else(|error| if folder.is_dir() { Ok(()) } else { Err(error.to_string()) })?;
    Ok(commit)
}
