//! Tells the system's GL from the other modules in the process.

use crate::sys::loader;
use crate::sys::modules::{self, Arrival};
use crate::sys::{List, Module};
use libloading::os::unix::Library;
use once_cell::sync::OnceCell;
use std::ffi::{CStr, c_void};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

const SONAMES: [&str; 6] =
    ["libGL.so.1", "libEGL.so.1", "libGLX.so.0", "libOpenGL.so.0", "libGLESv2.so.2", "libGLESv1_CM.so.1"];
/// These can write to a GL buffer, and wait for GL's commands, with no GL call.
const COMPUTE_APIS: [&str; 3] = ["libcuda.so", "libOpenCL.so", "libamdhip64.so"];

/// What a module is to the shim.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// This library, or another copy of it.
    Bindery,
    System,
    /// Another preloaded library. One that wraps GL is the first part of the driver, as far as the shim goes.
    Layer,
    /// The program and its own libraries, with any GL that it brings along.
    Application,
}

/// One of the system's GL libraries.
struct SystemLibrary {
    module: &'static Module,

    handle: OnceCell<Library>,
}

impl SystemLibrary {
    /// Whether it can no longer be unloaded, so that the addresses of its functions may be kept.
    fn is_pinned(&self) -> bool {
        self.module.arrival != Arrival::Opened || self.handle.get().is_some()
    }

    /// A library that is not asked for what it lacks neither looks among its dependencies, nor leaves an error for
    /// `dlerror`.
    fn symbol(&self, name: &CStr) -> Option<usize> {
        let library = self.handle.get().filter(|_| self.module.dynamic().defines(name))?;
        // SAFETY: the symbol is taken only as an address.
        let address = *unsafe { library.get::<*const c_void>(name.to_bytes_with_nul()) }.ok()? as usize;
        // Another library's hook on `dlsym` may have answered with a function of its own.
        self.module.span.contains(&address).then_some(address)
    }
}

static LIBRARIES: List<SystemLibrary> = List::new();
static HAS_COMPUTE_API: AtomicBool = AtomicBool::new(false);
static IS_BYPASSED: AtomicBool = AtomicBool::new(false);

/// `module` must be loaded.
pub fn standing(module: &Module) -> Standing {
    if LIBRARIES.iter().any(|library| library.module.is(module)) {
        Standing::System
    } else if module.dynamic().defines(c"bindery_context_create") {
        Standing::Bindery
    } else if module.arrival == Arrival::Preloaded {
        Standing::Layer
    } else {
        Standing::Application
    }
}

/// The standing of the module that `address` is in. Code that is in none was made by the program.
pub fn standing_at(address: usize) -> Standing {
    Module::at(address).map_or(Standing::Application, standing)
}

fn standard_name(module: &Module) -> Option<&'static str> {
    let has_name = |name: &&str| {
        module.soname.as_ref().is_some_and(|soname| soname.to_bytes() == name.as_bytes())
            || module.file_name() == name.as_bytes()
    };
    SONAMES.into_iter().find(has_name)
}

/// A front end of libglvnd or of Mesa is the system's GL wherever it lies. A vendor's own library has no such mark, and
/// counts if the program was linked against it or the loader would find it.
fn is_systems(module: &Module, name: &str) -> bool {
    let is_dispatcher = |needed: &CStr| {
        [&b"libGLdispatch"[..], b"libglapi", b"libgallium"].iter().any(|stem| needed.to_bytes().starts_with(stem))
    };
    let is_installed = || {
        let Ok(file) = module.file().canonicalize() else { return false };
        loader::search(name).iter().any(|path| path.canonicalize().is_ok_and(|path| path == file))
    };
    module.dynamic().needed().any(is_dispatcher) || module.arrival != Arrival::Opened || is_installed()
}

/// What a new module turns out to be.
#[derive(PartialEq, Eq)]
pub enum Newcomer {
    Ordinary,
    /// A second copy of a library of the system's, which leads to the same driver.
    SecondWayIn,
}

/// Takes note of a module that has been loaded.
pub fn consider(module: &'static Module, loaded: &[&'static Module]) -> Newcomer {
    if COMPUTE_APIS.iter().any(|name| module.file_name().starts_with(name.as_bytes())) {
        HAS_COMPUTE_API.store(true, Relaxed);
    }
    let Some(name) = standard_name(module) else { return Newcomer::Ordinary };
    if matches!(standing(module), Standing::Bindery | Standing::System) || !is_systems(module, name) {
        return Newcomer::Ordinary;
    }
    if loaded.iter().any(|other| standard_name(other) == Some(name) && standing(other) == Standing::System) {
        return Newcomer::SecondWayIn;
    }
    adopt(module);
    Newcomer::Ordinary
}

pub fn adopt(module: &'static Module) {
    if standing(module) != Standing::System {
        LIBRARIES.push(SystemLibrary { module, handle: OnceCell::new() });
    }
}

/// Holds for good those of the system's libraries that `chosen` picks. This goes to the loader.
fn hold(chosen: impl Fn(&SystemLibrary) -> bool) {
    for library in LIBRARIES.iter().filter(|library| library.handle.get().is_none() && chosen(library)) {
        let module = library.module;
        if Module::at(module.span.start).is_some_and(|there| there.is(module))
            && let Some(handle) = loader::hold(&module.path)
        {
            library.handle.set(handle).ok();
        }
    }
}

/// Keeps those that `chosen` picks from being unloaded. This goes to the loader only if one could be.
pub fn pin(chosen: impl Fn(&Module) -> bool) {
    hold(|library| !library.is_pinned() && chosen(library.module));
}

/// Returns a way to ask the loader for the system's functions.
pub fn symbols() -> impl Fn(&CStr) -> Option<usize> {
    hold(|_| true);
    |name| LIBRARIES.iter().find_map(|library| library.symbol(name))
}

/// The function `name` in the system's GL, read from its image without the loader.
pub fn function(name: &CStr) -> Option<usize> {
    let mut pinned = LIBRARIES.iter().filter(|library| library.is_pinned());
    pinned.find_map(|library| library.module.dynamic().function(name))
}

fn layers() -> impl Iterator<Item = &'static Module> {
    modules::from_the_start()
        .filter(|module| module.arrival == Arrival::Preloaded && standing(module) == Standing::Layer)
}

/// The function `name` in the first layer below the shim that wraps it.
pub fn wrapper(name: &CStr) -> Option<usize> {
    layers().filter(|layer| layer.rank > modules::own().rank).find_map(|layer| layer.dynamic().function(name))
}

/// What a call to `name` would reach next without the shim.
pub fn next_function(name: &CStr) -> Option<usize> {
    wrapper(name).or_else(|| function(name))
}

/// Whether something answers for GL or for `dlsym` before the shim does, and may hand out the driver's own functions.
pub fn is_behind_a_layer() -> bool {
    let wraps_gl = |module: &Module| {
        let names = [c"glBindBuffer", c"glDrawArrays", c"glXGetProcAddressARB", c"eglGetProcAddress"];
        standing(module) == Standing::Layer && names.into_iter().any(|name| module.dynamic().defines(name))
    };
    let wraps_dlsym = |module: &Module| {
        let is_known =
            module.is_libc() || module.dynamic().defines(c"__asan_init") || standing(module) == Standing::Bindery;
        !is_known && module.dynamic().defines(c"dlsym")
    };
    let mut ahead = modules::from_the_start().filter(|module| module.rank < modules::own().rank);
    ahead.any(|module| wraps_gl(module) || wraps_dlsym(module))
}

pub fn has_compute_api() -> bool {
    HAS_COMPUTE_API.load(Relaxed)
}

/// Whether part of the program may have the driver's own pointer to a function that the shim follows.
#[inline]
pub fn is_bypassed() -> bool {
    IS_BYPASSED.load(Relaxed)
}

pub fn note_bypass() {
    IS_BYPASSED.store(true, Relaxed);
    crate::sys::shared_memory::distrust_mappings();
}
