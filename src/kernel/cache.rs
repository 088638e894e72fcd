//! The kernel's machine code, compiled once for each user and kept in their cache folder.

use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use occt_wasm::wasmtime::{Engine, Module};
use occt_wasm::{OcctKernel, OcctResult};

use super::Failure;

/// The version that Cargo.toml pins.
const KERNEL_VERSION: &str = "7.0.0";

/// What happens while the kernel starts that a user should hear of.
pub enum Notice {
    Compiling,
    NotCached { folder: PathBuf, cause: io::Error },
}

pub fn cache_folder() -> PathBuf {
    let chosen = std::env::var_os("FEADEL_CACHE").filter(|folder| !folder.is_empty()).map(PathBuf::from);
    chosen.or_else(|| Some(dirs::cache_dir()?.join("feadel"))).unwrap_or_else(|| ".feadel-cache".into())
}

pub fn module(notify: &dyn Fn(Notice)) -> Result<&'static Module, Failure> {
    static MODULE: OnceLock<Result<Module, String>> = OnceLock::new();
    let loaded =
        MODULE.get_or_init(|| load(cache_folder(), &OcctKernel::compile, notify).map_err(|error| error.to_string()));
    loaded.as_ref().map_err(|detail| Failure { detail: detail.clone(), is_fatal: true })
}

fn load(
    folder: PathBuf,
    compile: &dyn Fn(&Engine) -> OcctResult<Module>,
    notify: &dyn Fn(Notice),
) -> OcctResult<Module> {
    let engine = Engine::new(&OcctKernel::engine_config())?;
    let mut key = fxhash::FxHasher64::default();
    engine.precompile_compatibility_hash().hash(&mut key);
    let path = folder.join(format!("kernel-{KERNEL_VERSION}-{:016x}.cwasm", key.finish()));
    if let Some(module) = read(&engine, &path) {
        return Ok(module);
    }
    notify(Notice::Compiling);
    // A second process waits here, and then finds the first one's result.
    let _lock = fs::create_dir_all(&folder)
        .and_then(|()| File::create(folder.join("kernel.lock")))
        .inspect(|file| drop(file.lock()));
    if let Some(module) = read(&engine, &path) {
        return Ok(module);
    }
    let module = compile(&engine)?;
    if let Err(cause) = write(&module.serialize()?, &folder, &path) {
        notify(Notice::NotCached { folder, cause });
    }
    Ok(module)
}

/// The size and time of the file as it was written. Any later write to it changes one of them.
fn stamp(path: &Path) -> io::Result<String> {
    let metadata = fs::metadata(path)?;
    let written = metadata.modified()?.duration_since(std::time::UNIX_EPOCH).unwrap_or_default();
    Ok(format!("{} {}", metadata.len(), written.as_nanos()))
}

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", fxhash::hash64(bytes))
}

fn read(engine: &Engine, path: &Path) -> Option<Module> {
    let seal_path = path.with_extension("seal");
    let seal = fs::read_to_string(&seal_path).ok()?;
    let (sum, sealed) = seal.split_once(' ')?;
    let current = stamp(path).ok()?;
    // Reading 180 MB would cost more than building a small part, so the sum is checked only if the file was touched.
    if current != sealed {
        (checksum(&fs::read(path).ok()?) == sum).then_some(())?;
        drop(fs::write(seal_path, format!("{sum} {current}")));
    }
    // SAFETY: the file is this user's own, is unchanged since `write` serialised it, and is only ever replaced whole.
    unsafe { Module::deserialize_file(engine, path) }.ok()
}

fn write(bytes: &[u8], folder: &Path, path: &Path) -> io::Result<()> {
    let mut file = tempfile::NamedTempFile::new_in(folder)?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    fs::write(path.with_extension("seal"), format!("{} {}", checksum(bytes), stamp(path)?))
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;
    use std::sync::atomic::{AtomicUsize, Ordering};

    use super::*;

    /// Loads an empty module in place of the kernel, and says whether it could not be kept.
    fn run(folder: &Path, compilations: &AtomicUsize) -> bool {
        let compile = |engine: &Engine| {
            compilations.fetch_add(1, Ordering::Relaxed);
            Ok(Module::new(engine, b"\0asm\x01\0\0\0")?)
        };
        let is_lost = Cell::new(false);
        load(folder.into(), &compile, &|notice| is_lost.set(matches!(notice, Notice::NotCached { .. }))).unwrap();
        is_lost.get()
    }

    #[test]
    fn runs_at_once_compile_once_and_damage_is_mended() {
        let (folder, compilations) = (tempfile::tempdir().unwrap(), AtomicUsize::new(0));
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(|| run(folder.path(), &compilations)))));
        assert_eq!(compilations.load(Ordering::Relaxed), 1);

        let files = fs::read_dir(folder.path()).unwrap().map(|entry| entry.unwrap().path());
        let module =
            files.into_iter().find(|path| path.extension().is_some_and(|extension| extension == "cwasm")).unwrap();
        let mut bytes = fs::read(&module).unwrap();
        let rewrite = |bytes: &[u8], seconds| {
            fs::write(&module, bytes).unwrap();
            File::open(&module)
                .unwrap()
                .set_modified(std::time::UNIX_EPOCH + std::time::Duration::from_secs(seconds))
                .unwrap();
            run(folder.path(), &compilations);
            compilations.load(Ordering::Relaxed)
        };
        assert_eq!(rewrite(&bytes, 1), 1, "a copy with another date is still good");
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        assert_eq!(rewrite(&bytes, 2), 2);
        assert_eq!(rewrite(&bytes[..middle], 3), 3);
    }

    #[test]
    fn a_cache_that_cannot_be_written_does_not_stop_the_build() {
        let file = tempfile::NamedTempFile::new().unwrap();
        assert!(run(&file.path().join("cache"), &AtomicUsize::new(0)));
    }
}
