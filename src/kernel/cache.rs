//! The kernel's machine code, compiled once for each user and kept in their cache folder.

use std::fs::{self, File};
use std::hash::{Hash, Hasher};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use occt_wasm::OcctKernel;
use occt_wasm::wasmtime::{Engine, Module};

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
    let loaded = MODULE.get_or_init(|| load(notify).map_err(|error| error.to_string()));
    loaded.as_ref().map_err(|detail| Failure { detail: detail.clone(), is_fatal: true })
}

fn load(notify: &dyn Fn(Notice)) -> Result<Module, occt_wasm::OcctError> {
    let engine = Engine::new(&OcctKernel::engine_config())?;
    let mut key = fxhash::FxHasher64::default();
    engine.precompile_compatibility_hash().hash(&mut key);
    let folder = cache_folder();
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
    let module = OcctKernel::compile(&engine)?;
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
