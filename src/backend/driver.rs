//! Finds the system's GL, and the function that each command is forwarded to.

use crate::registry::{COUNT, Command, WindowSystem};
use crate::sys::loader::{self, Module};
use crate::sys::{arch, lock, note};
use libc::{RTLD_NEXT, RTLD_NOLOAD, c_void};
use std::ffi::{CStr, CString};
use std::os::unix::ffi::OsStrExt;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// Where each command goes; 0 until it is first needed. The pass-through stubs read this too.
pub static FUNCTIONS: [AtomicUsize; COUNT] = [const { AtomicUsize::new(0) }; COUNT];

const GL: &CStr = c"libGL.so.1";
const EGL: &CStr = c"libEGL.so.1";
const GLX: &CStr = c"libGLX.so.0";
pub const SONAMES: [&CStr; 6] = [GL, EGL, GLX, c"libOpenGL.so.0", c"libGLESv2.so.2", c"libGLESv1_CM.so.1"];

/// The libraries that GLX and EGL calls loaded.
static OPENED: [AtomicUsize; 2] = [const { AtomicUsize::new(0) }; 2];

pub fn is_bindery(handle: *mut c_void) -> bool {
    loader::symbol(handle, c"bindery_context_create") != 0
}

/// Whether `module` is one of the system's GL libraries, and not a program's private one of the same name.
pub fn is_system(module: &Module) -> bool {
    static SEEN: Mutex<Vec<(CString, bool)>> = Mutex::new(Vec::new());
    if let Some(&(_, verdict)) = lock(&SEEN).iter().find(|seen| seen.0 == module.path) {
        return verdict;
    }
    let (file, name) =
        (module.file().canonicalize().ok(), module.file().file_name().unwrap_or_default().to_string_lossy());
    let stem = name.split_inclusive(".so").next().unwrap_or_default();
    let sonames = SONAMES.iter().filter_map(|soname| soname.to_str().ok()).filter(|soname| soname.starts_with(stem));
    let mut installed = sonames.filter(|_| stem.ends_with(".so")).flat_map(loader::search);
    let verdict = installed.any(|path| path.canonicalize().ok() == file) && !module.is_bindery();
    lock(&SEEN).push((module.path.clone(), verdict));
    verdict
}

/// Loads the real `soname`. Its plain name may lead to Bindery's replacement, or to a tracer that hooks `dlopen`.
fn load(soname: &CStr, entry: &CStr) -> Result<usize, String> {
    let name = soname.to_string_lossy();
    // SAFETY: these libraries are made to be loaded at any time, and this one is never unloaded.
    let library = unsafe { libloading::os::unix::Library::new(&*name) };
    let handle = library
        .map_err(|error| std::error::Error::source(&error).map_or(error.to_string(), |cause| cause.to_string()))?
        .into_raw();
    if !is_bindery(handle) && loader::open(soname, RTLD_NOLOAD) == Some(handle) {
        return Ok(handle as usize);
    }
    let paths = loader::search(&name).into_iter().filter_map(|path| CString::new(path.as_os_str().as_bytes()).ok());
    let mut handles = paths.filter_map(|path| loader::open(&path, 0));
    let real = handles.find(|&handle| !is_bindery(handle) && loader::symbol(handle, entry) != 0);
    real.map(|handle| handle as usize).ok_or(format!("the only {name} on the library path is Bindery's own"))
}

fn get_proc_address(system: WindowSystem) -> Command {
    match system {
        WindowSystem::Glx => Command::glXGetProcAddressARB,
        WindowSystem::Egl => Command::eglGetProcAddress,
    }
}

fn window_library(system: WindowSystem) -> Option<*mut c_void> {
    let egl = system == WindowSystem::Egl;
    static FAILED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];
    let (opened, failed) = (&OPENED[system as usize], &FAILED[system as usize]);
    if opened.load(Relaxed) == 0 && !failed.load(Relaxed) {
        let entry = get_proc_address(system).c_name();
        let glx_alone =
            |error| loader::open(GLX, RTLD_NOLOAD).filter(|&h| !egl && !is_bindery(h)).map(|h| h as usize).ok_or(error);
        match load(if egl { EGL } else { GL }, entry).or_else(glx_alone) {
            Ok(handle) => opened.store(handle, Relaxed),
            Err(cause) if !failed.swap(true, Relaxed) => {
                note(&format!("no GL driver, so {} calls return zero: {cause}", if egl { "EGL" } else { "GLX" }))
            }
            Err(_) => {}
        }
    }
    Some(opened.load(Relaxed) as *mut c_void).filter(|handle| !handle.is_null())
}

/// `address`, if it is a function outside Bindery.
fn foreign(address: usize) -> Option<usize> {
    Module::at(address).filter(|module| !module.is_bindery()).map(|_| address)
}

/// The definition that comes after ours in the search order: the driver's, or that of another preloaded layer.
pub fn next(name: &CStr) -> Option<usize> {
    foreign(loader::symbol(RTLD_NEXT, name))
}

/// The definition in a GL library that is already in the process.
fn loaded(name: &CStr) -> Option<usize> {
    let opened = OPENED.iter().map(|handle| handle.load(Relaxed) as *mut c_void).filter(|handle| !handle.is_null());
    let others = SONAMES.into_iter().chain([c"libOSMesa.so.8"]).filter_map(|soname| loader::open(soname, RTLD_NOLOAD));
    opened.chain(others).find_map(|handle| foreign(loader::symbol(handle, name)))
}

/// The function that the process already has for `name`, without loading anything.
pub fn present(name: &CStr) -> Option<usize> {
    let found = next(name).or_else(|| loaded(name));
    loader::clear_error();
    found
}

fn ask(get_proc_address: usize, name: &CStr) -> Option<usize> {
    // SAFETY: the address is that of a GetProcAddress, which takes a C string.
    let found = unsafe { arch::call(get_proc_address, &[name.as_ptr() as usize], &[]) };
    Some(found).filter(|&found| found != 0 && !Module::at(found).is_some_and(|module| module.is_bindery()))
}

/// Only GLX and EGL load a library: with none loaded there is no context for a GL call to act on.
#[cold]
fn resolve(command: Command) -> Option<usize> {
    let name = command.c_name();
    let Some(system) = command.window_system() else {
        let through = |system| ask(present(get_proc_address(system).c_name())?, name);
        return present(name).or_else(|| through(WindowSystem::Egl)).or_else(|| through(WindowSystem::Glx));
    };
    let getter = get_proc_address(system);
    let found = next(name).or_else(|| foreign(loader::symbol(window_library(system)?, name)));
    loader::clear_error();
    found.or_else(|| ask(Some(getter).filter(|&getter| getter != command).and_then(function)?, name))
}

#[inline]
pub fn function(command: Command) -> Option<usize> {
    let slot = &FUNCTIONS[command.number()];
    Some(slot.load(Relaxed))
        .filter(|&found| found != 0)
        .or_else(|| resolve(command).inspect(|&found| slot.store(found, Relaxed)))
}

/// The function of a command for which `function` has already found one.
#[inline(always)]
pub fn resolved(command: Command) -> usize {
    FUNCTIONS[command.number()].load(Relaxed)
}

/// Calls the driver, which is taken to return zero where it lacks the function.
///
/// # Safety
/// The arguments must be right for the command.
#[inline]
pub unsafe fn call<const N: usize>(command: Command, arguments: [usize; N]) -> usize {
    // SAFETY: passed on to the caller.
    function(command).map_or(0, |function| unsafe { arch::call(function, &arguments, &[]) })
}

/// `gl!(glName, a, b)` calls the driver with each argument as a machine word.
macro_rules! gl {
    ($command:ident $(, $argument:expr)*) => {
        $crate::backend::driver::call($crate::registry::Command::$command, [$($argument as usize),*])
    };
}
pub(crate) use gl;

/// Whether the calling thread has a context that was made current without passing through the shim.
pub fn has_current_context() -> bool {
    let getters = [c"eglGetCurrentContext", c"glXGetCurrentContext", c"OSMesaGetCurrentContext"];
    // SAFETY: none of these takes an argument.
    getters.into_iter().filter_map(present).any(|getter| unsafe { arch::call(getter, &[], &[]) } != 0)
}

/// Whether another library answers for GL before the shim does, so that some calls may go round it.
pub fn is_behind_a_layer() -> bool {
    let names = [c"glBindBuffer", c"glDrawArrays", c"glXGetProcAddressARB", c"eglGetProcAddress"];
    let first = |name| Module::at(loader::symbol(libc::RTLD_DEFAULT, name));
    let behind = names.into_iter().filter_map(first).any(|module| !module.is_program() && !module.is_bindery())
        || first(c"dlsym").is_some_and(|module| {
            !module.is_bindery() && !module.is_program() && !module.is_libc() && !module.defines(c"__asan_init")
        });
    loader::clear_error();
    behind
}
