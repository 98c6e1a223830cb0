//! The copy of the library that a launcher from `cargo install` carries, and has to put in a file to preload it.

use crate::inherited;
use std::ffi::CString;
use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};

/// Empty in a launcher that `make` built.
pub static LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/embedded.so"));

fn forbids_code(directory: &Path) -> bool {
    let Ok(path) = CString::new(directory.as_os_str().as_bytes()) else { return true };
    // SAFETY: all zeros is a valid `statvfs`, which the call only fills in.
    unsafe {
        let mut about: libc::statvfs = std::mem::zeroed();
        libc::statvfs(path.as_ptr(), &mut about) == 0 && about.f_flag & libc::ST_NOEXEC != 0
    }
}

/// Another launcher may be doing the same, and a running program may have the file mapped, so it is never written in place.
fn write_into(directory: &Path, library: &[u8]) -> io::Result<PathBuf> {
    std::fs::DirBuilder::new().recursive(true).mode(0o700).create(directory)?;
    if forbids_code(directory) {
        return Err(io::Error::other("it is mounted noexec"));
    }
    let path = directory.join("libbindery.so");
    if !std::fs::read(&path).is_ok_and(|bytes| bytes == library) {
        let mut draft = tempfile::NamedTempFile::new_in(directory)?;
        draft.write_all(library)?;
        draft.persist(&path)?;
    }
    Ok(path)
}

/// The user's cache, where the file outlasts the run, as processes that the program starts may.
pub fn cache() -> Option<PathBuf> {
    let is_usable = |path: &PathBuf| path.is_absolute();
    let home = || Some(inherited("HOME").filter(is_usable)?.join(".cache"));
    Some(inherited("XDG_CACHE_HOME").filter(is_usable).or_else(home)?.join("bindery"))
}

/// Puts `library` in `cache`, or failing that in `scratch`.
pub fn unpack(library: &[u8], cache: Option<&Path>, scratch: &Path) -> Result<PathBuf, String> {
    let mut hasher = DefaultHasher::new();
    hasher.write(library);
    let cached = cache.map(|cache| cache.join(format!("{}-{:016x}", env!("CARGO_PKG_VERSION"), hasher.finish())));
    let mut faults = Vec::new();
    for directory in cached.iter().map(PathBuf::as_path).chain([scratch]) {
        match write_into(directory, library) {
            Ok(path) => return Ok(path),
            Err(error) => faults.push(format!("{} ({error})", directory.display())),
        }
    }
    Err(format!("cannot put the library in {}: set XDG_CACHE_HOME to another directory", faults.join(" or ")))
}

#[cfg(test)]
mod tests {
    use super::unpack;

    #[test]
    fn a_damaged_copy_is_replaced_and_a_cache_that_cannot_be_written_is_passed_over() {
        let base = tempfile::tempdir().unwrap();
        let (cache, scratch) = (base.path().join("cache"), base.path().join("scratch"));
        let path = unpack(b"one", Some(&cache), &scratch).unwrap();
        std::fs::write(&path, "damaged").unwrap();
        assert_eq!(unpack(b"one", Some(&cache), &scratch).unwrap(), path);
        assert_ne!(unpack(b"two", Some(&cache), &scratch).unwrap(), path);
        assert!(path.starts_with(&cache) && std::fs::read(&path).unwrap() == b"one");
        assert_eq!(unpack(b"one", Some(&path), &scratch).unwrap(), scratch.join("libbindery.so"));
        assert!(unpack(b"one", Some(&path), &path).unwrap_err().contains("XDG_CACHE_HOME"));
    }
}
