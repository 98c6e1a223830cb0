//! The function that each command is forwarded to, and the shim's own calls to the driver.
//!
//! A GL call only ever finds its function in tables that are already there. Loading a library and asking GetProcAddress
//! would disturb `dlerror` and `eglGetError`, so they are left to the GLX and EGL calls that set a context up.

pub mod ask;
pub mod debug_output;
pub mod image_units;
pub mod images;
pub mod logs;
pub mod pipeline;
pub mod pixels;
pub mod programs;
pub mod questions;
pub mod reflect;
pub mod scratch;
pub mod system;
pub mod targets;
pub mod uniforms;
pub mod window;

use crate::config;
use crate::driver::system::Standing;
use crate::registry::enums::GL_VERSION;
use crate::registry::{COUNT, CommandId, WindowSystem};
use crate::sys::loader;
use crate::sys::{Module, NoCancellation, arch, exceptions, modules, note};
use once_cell::sync::OnceCell;
use std::ffi::{CStr, CString};
use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// Where each command goes; 0 until it is first needed. The pass-through stubs read this too.
pub static FUNCTIONS: [AtomicUsize; COUNT] = [const { AtomicUsize::new(0) }; COUNT];

/// The functions of the commands that only some modes follow, once this one is known not to.
pub static UNFOLLOWED: [AtomicUsize; COUNT] = [const { AtomicUsize::new(0) }; COUNT];

/// Has the command's export jump straight to the driver from now on.
pub fn send_directly(command: CommandId) {
    UNFOLLOWED[command.number()].store(resolved(command), Relaxed);
}

fn get_proc_address(system: WindowSystem) -> &'static CStr {
    match system {
        WindowSystem::Glx => CommandId::glXGetProcAddressARB.c_name(),
        WindowSystem::Egl => CommandId::eglGetProcAddress.c_name(),
    }
}

/// Loads the real `soname`, which has the function `entry`. Its plain name may lead to Bindery's replacement.
fn load(soname: &str, entry: &CStr) -> Result<&'static Module, String> {
    let open = |path: &[u8]| loader::open(&CString::new(path).ok()?, 0);
    let real = |handle| {
        let address = loader::symbol(handle, entry)?;
        let module = modules::with_loaded(|_| Module::at(address))??;
        (system::standing(module) != Standing::Bindery).then_some(module)
    };
    let handle = open(soname.as_bytes()).ok_or_else(|| loader::take_error().unwrap_or_default())?;
    let others = || loader::search(soname).iter().find_map(|path| real(open(path.as_os_str().as_bytes())?));
    let found = real(handle).or_else(others);
    loader::take_error();
    found.ok_or(format!("the only {soname} on the library path is Bindery's own"))
}

/// Loads the system's GLX or EGL, unless the process has it.
fn require_library(system: WindowSystem) {
    static FAILED: [AtomicBool; 2] = [const { AtomicBool::new(false) }; 2];
    let (entry, failed) = (get_proc_address(system), &FAILED[system as usize]);
    system::pin(|_| true);
    if system::function(entry).is_some() || failed.load(Relaxed) {
        return;
    }
    let (soname, title) = match system {
        WindowSystem::Glx => ("libGL.so.1", "GLX"),
        WindowSystem::Egl => ("libEGL.so.1", "EGL"),
    };
    match load(soname, entry) {
        Ok(module) => {
            system::adopt(module);
            system::pin(|_| true);
        }
        Err(cause) if !failed.swap(true, Relaxed) => {
            note(&format!("no GL driver, so {title} calls return zero: {cause}"))
        }
        Err(_) => {}
    }
}

fn ask(system: WindowSystem, command: CommandId) -> Option<usize> {
    let getter = system::function(get_proc_address(system))?;
    // SAFETY: GetProcAddress takes a C string.
    let found = unsafe { call_at(getter, [command.c_name().as_ptr() as usize]) };
    Some(found).filter(|&found| found != 0 && !modules::own().span.contains(&found))
}

/// Gives the stand-in's functions. They are not kept in the tables, so that no export jumps to one unjudged.
static STAND_IN: OnceCell<fn(CommandId) -> Option<usize>> = OnceCell::new();

pub fn stand_in_with(find: fn(CommandId) -> Option<usize>) {
    STAND_IN.get_or_init(|| find);
}

/// For a call that comes before any context, or whose library came later.
#[cold]
fn resolve(command: CommandId) -> Option<usize> {
    if config::get().driverless {
        return STAND_IN.get()?(command);
    }
    let exported = || system::next_function(command.c_name());
    let found = exported().or_else(|| {
        let system = command.window_system()?;
        require_library(system);
        exported().or_else(|| ask(system, command))
    })?;
    FUNCTIONS[command.number()].store(found, Relaxed);
    Some(found)
}

#[inline]
pub fn function(command: CommandId) -> Option<usize> {
    match resolved(command) {
        0 => resolve(command),
        found => Some(found),
    }
}

/// The function of a command for which `function` has already found one.
pub fn resolved(command: CommandId) -> usize {
    FUNCTIONS[command.number()].load(Relaxed)
}

/// The program has asked for `command`, and without the shim would have got `address`.
pub fn learn(command: CommandId, address: usize) {
    let is_known = resolved(command) != 0 || system::next_function(command.c_name()).is_some();
    // A layer may wrap a function for those who ask for it, without exporting it.
    if !is_known && system::standing_at(address) != Standing::Bindery || is_unexported_wrapper(command, address) {
        FUNCTIONS[command.number()].store(address, Relaxed);
        UNFOLLOWED[command.number()].store(0, Relaxed);
    }
}

fn is_unexported_wrapper(command: CommandId, address: usize) -> bool {
    let is_in_layer = |address| system::standing_at(address) == Standing::Layer;
    is_in_layer(address) && !system::next_function(command.c_name()).is_some_and(is_in_layer)
}

/// Takes the GL functions from the system's libraries, ahead of a context's first call.
pub fn load_functions() {
    let symbol = system::symbols();
    for command in CommandId::all().filter(|&command| command.window_system().is_none() && resolved(command) == 0) {
        if let Some(found) = system::wrapper(command.c_name()).or_else(|| symbol(command.c_name())) {
            FUNCTIONS[command.number()].compare_exchange(0, found, Relaxed, Relaxed).ok();
        }
    }
}

/// Finds, through GetProcAddress if need be, the GL commands that `wanted` picks.
pub fn find_all(system: WindowSystem, wanted: impl Fn(CommandId) -> bool) {
    for command in CommandId::all().filter(|&command| command.window_system().is_none() && wanted(command)) {
        if function(command).is_none()
            && let Some(found) = ask(system, command)
        {
            FUNCTIONS[command.number()].store(found, Relaxed);
        }
    }
}

/// Makes a call that the program did not, and so is no place for its thread to be cancelled.
///
/// # Safety
/// The arguments must be right for `function`.
#[inline]
pub unsafe fn call_at<const N: usize>(function: usize, arguments: [usize; N]) -> usize {
    let _uninterrupted = NoCancellation::new();
    // SAFETY: passed on to the caller.
    exceptions::catch(|| unsafe { arch::call(function, &arguments, &[]) }).unwrap_or_else(|thrown| thrown.raise())
}

/// `call_at`, for a command's function. The driver is taken to return zero where it lacks the function.
///
/// # Safety
/// The arguments must be right for the command.
#[inline]
pub unsafe fn call<const N: usize>(command: CommandId, arguments: [usize; N]) -> usize {
    // SAFETY: passed on to the caller.
    function(command).map_or(0, |function| unsafe { call_at(function, arguments) })
}

/// `gl!(glName, a, b)` calls the driver with each argument as a machine word.
macro_rules! gl {
    ($command:ident $(, $argument:expr)*) => {
        $crate::driver::call($crate::registry::CommandId::$command, [$($argument as usize),*])
    };
}
pub(crate) use gl;

/// Whether the calling thread has a context at all. Asking EGL would clear the error that it holds for the program.
pub fn has_current_context() -> bool {
    // SAFETY: it takes an integer.
    unsafe { gl!(glGetString, GL_VERSION) != 0 }
}
