//! The C library's own `dlsym` and `dlopen`, and the library search path. All of this takes the loader's lock and
//! changes `dlerror`, so none of it belongs in a GL call.

use super::arch;
use libc::{RTLD_DEFAULT, RTLD_LAZY, RTLD_NEXT, c_char, c_int, c_void};
use libloading::os::unix::Library;
use once_cell::race::OnceNonZeroUsize;
use std::ffi::{CStr, OsStr};
use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// A function of the C library itself. Asking by version passes over every unversioned hook, ours included.
fn in_libc(cell: &OnceNonZeroUsize, name: &CStr) -> usize {
    // SAFETY: both strings end in a NUL.
    let find =
        |scope| NonZeroUsize::new(unsafe { libc::dlvsym(scope, name.as_ptr(), arch::BASE_VERSION.as_ptr()) } as usize);
    // When this library comes after the C library in the search order, nothing is next.
    cell.get_or_init(|| find(RTLD_NEXT).or_else(|| find(RTLD_DEFAULT)).unwrap_or_else(|| std::process::abort())).get()
}

pub fn libc_dlsym() -> usize {
    static ADDRESS: OnceNonZeroUsize = OnceNonZeroUsize::new();
    in_libc(&ADDRESS, c"dlsym")
}

/// Looks `name` up as this library, past all hooks. `handle` is open, or a pseudo-handle.
#[inline(never)]
pub fn symbol(handle: *mut c_void, name: &CStr) -> Option<usize> {
    // SAFETY: the address is that of dlsym, which has this type.
    let dlsym: extern "C" fn(*mut c_void, *const c_char) -> usize = unsafe { std::mem::transmute(libc_dlsym()) };
    // RTLD_NEXT goes by the return address, so this must not become a tail call.
    NonZeroUsize::new(std::hint::black_box(dlsym(handle, name.as_ptr()))).map(NonZeroUsize::get)
}

/// Opens a library past any hook on `dlopen`.
pub fn open(name: &CStr, flags: c_int) -> Option<*mut c_void> {
    static ADDRESS: OnceNonZeroUsize = OnceNonZeroUsize::new();
    // SAFETY: the address is that of dlopen, which has this type.
    let dlopen: extern "C" fn(*const c_char, c_int) -> *mut c_void =
        unsafe { std::mem::transmute(in_libc(&ADDRESS, c"dlopen")) };
    Some(dlopen(name.as_ptr(), RTLD_LAZY | flags)).filter(|handle| !handle.is_null())
}

/// Keeps a library that is already loaded from being unloaded. This waits for any `dlopen` in progress.
pub fn hold(path: &CStr) -> Option<Library> {
    // SAFETY: the handle has just been opened, and nothing else closes this reference.
    open(path, libc::RTLD_NOLOAD).map(|handle| unsafe { Library::from_raw(handle) })
}

/// Takes the error of a failed call of ours, which the program's `dlerror` must not see.
pub fn take_error() -> Option<String> {
    // SAFETY: dlerror returns a C string or null.
    unsafe { libc::dlerror().as_ref().map(|text| CStr::from_ptr(text).to_string_lossy().into_owned()) }
}

/// Everywhere that the loader would look for `soname`, in order. It only ever offers the first that it finds.
pub fn search(soname: &str) -> Vec<PathBuf> {
    let mut paths = Vec::new();
    if let Some(variable) = std::env::var_os("LD_LIBRARY_PATH").filter(|variable| !variable.is_empty()) {
        paths.extend(std::env::split_paths(&variable).map(|directory| directory.join(soname)));
    }
    let cache = std::fs::read("/etc/ld.so.cache").unwrap_or_default();
    let cached = cache.split(|&byte| byte == 0).map(|text| Path::new(OsStr::from_bytes(text)));
    paths.extend(cached.filter(|path| path.is_absolute() && path.ends_with(soname)).map(Path::to_owned));
    paths.extend(arch::LIBRARY_DIRECTORIES.iter().map(|directory| Path::new(directory).join(soname)));

    paths
}
