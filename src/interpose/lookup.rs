//! Decides what `dlsym` and GetProcAddress return for GL names.

use super::stubs::{SPARE_STUBS, spare_stub};
use super::window;
use crate::backend::driver;
use crate::registry::Command;
use crate::runtime::{self, Group, Thread};
use crate::sys::arch::{Exit, Frame};
use crate::sys::loader::{self, Module};
use libc::{RTLD_DEFAULT, RTLD_NEXT, RTLD_NOLOAD, c_char, c_void};
use once_cell::race::OnceNonZeroUsize;
use std::ffi::CStr;
use std::num::NonZeroUsize;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

/// The address of our own export, which no symbol of the program's can pre-empt.
pub fn export(command: Command) -> usize {
    static HANDLE: OnceNonZeroUsize = OnceNonZeroUsize::new();
    let open = || {
        loader::open(&loader::own().path, RTLD_NOLOAD).and_then(|handle| NonZeroUsize::new(handle as usize)).ok_or(())
    };
    HANDLE.get_or_try_init(open).map_or(0, |handle| loader::symbol(handle.get() as *mut c_void, command.c_name()))
}

fn is_followed(command: Command) -> bool {
    if command.window_system().is_some() { window::is_followed(command) } else { runtime::is_followed(command) }
}

static SPARE_TARGETS: [AtomicUsize; SPARE_STUBS] = [const { AtomicUsize::new(0) }; SPARE_STUBS];

pub fn spare_target(index: usize) -> Option<usize> {
    SPARE_TARGETS.get(index).map(|target| target.load(Acquire))
}

/// A stub that flushes and then jumps to `function`. Once they run out, nothing may be deferred any more.
fn flushing_stub(function: usize) -> usize {
    let takes = |target: &AtomicUsize| {
        target.compare_exchange(0, function, AcqRel, Acquire).err().is_none_or(|held| held == function)
    };
    SPARE_TARGETS.iter().position(takes).map(spare_stub).unwrap_or_else(|| {
        Group::stop_deferring();
        function
    })
}

/// Whether `caller` is in a layer that the shim forwards to, which must get the functions below itself.
fn is_below(caller: &Module) -> bool {
    let offers_gl = || [c"glXGetProcAddressARB", c"eglGetProcAddress"].into_iter().any(|name| caller.defines(name));
    caller.base == loader::own().base || caller.rank > loader::own().rank && offers_gl()
}

/// What to hand out in place of the driver's `function` for `name`.
fn substitute(name: &CStr, function: usize, caller: usize) -> usize {
    let command = Command::from_name(name);
    let is_gl = name.to_bytes().starts_with(b"gl") && !name.to_bytes().starts_with(b"glX");
    if !command.map_or(is_gl, is_followed) || Module::at(caller).is_some_and(|caller| is_below(&caller)) {
        return function;
    }
    command.map_or_else(|| flushing_stub(function), export)
}

/// GetProcAddress's answer, given the driver's.
pub fn proc_address(frame: Frame, function: usize) -> usize {
    if function == 0 {
        return 0;
    }
    // SAFETY: the driver has just read this argument as a C string.
    let found = substitute(unsafe { CStr::from_ptr(frame.word(0) as *const c_char) }, function, frame.return_address());
    loader::clear_error();
    found
}

/// The `dlsym` after ours: another preloaded hook's, or the C library's.
fn next_dlsym() -> usize {
    static NEXT: OnceNonZeroUsize = OnceNonZeroUsize::new();
    NEXT.get_or_try_init(|| NonZeroUsize::new(loader::symbol(RTLD_NEXT, c"dlsym")).ok_or(()))
        .map_or_else(|()| loader::libc_dlsym(), NonZeroUsize::get)
}

/// Whether the program has GL through this library on purpose: linked to it, or to a library that it replaces.
fn stands_in() -> bool {
    let is_needed = |soname: &CStr| !loader::dependents(soname).is_empty();
    let replaces =
        |soname: &CStr| loader::open(soname, RTLD_NOLOAD).is_some_and(driver::is_bindery) && is_needed(soname);
    is_needed(c"libbindery.so.0") || driver::SONAMES.into_iter().any(replaces)
}

/// A lookup through the global scope has found our export. Without the shim, it might have found nothing.
fn unless_only_preloaded(name: &CStr, ours: usize, caller: usize) -> usize {
    let in_callers_scope = || Module::at(caller).is_some_and(|caller| caller.lookup(name) != 0);
    if driver::next(name).is_some() || stands_in() || in_callers_scope() {
        loader::clear_error();
        return ours;
    }
    // This lookup fails too, and leaves the error for dlerror.
    loader::symbol(RTLD_NEXT, name)
}

fn decide_gl(handle: *mut c_void, name: &CStr, caller: usize) -> Option<usize> {
    let found = loader::symbol(handle, name);
    let module = Module::at(found)?;
    if module.base == loader::own().base {
        let is_global = handle == RTLD_DEFAULT || loader::open(c"", RTLD_NOLOAD) == Some(handle);
        return is_global.then(|| unless_only_preloaded(name, found, caller));
    }
    let replaced =
        (driver::is_system(&module) || driver::next(name) == Some(found)).then(|| substitute(name, found, caller));
    loader::clear_error();
    replaced.filter(|&replaced| replaced != found && replaced != 0)
}

/// The `dlsym` hook's decision. For a name that is not GL's it touches no memory but the name's first bytes, since
/// allocators and sanitizers call it while they start up.
pub extern "C" fn decide(handle: *mut c_void, name: *const c_char, caller: usize) -> Exit {
    // SAFETY: dlsym reads the name too, and no byte is read past a NUL.
    let is_gl = !name.is_null()
        && unsafe {
            let rest = name.cast::<u8>().add(usize::from(*name as u8 == b'e'));
            *rest == b'g' && *rest.add(1) == b'l' && (*rest.add(2)).is_ascii_uppercase()
        };
    if !is_gl || handle == RTLD_NEXT || Thread::get().busy.get() {
        return Exit::to(Some(next_dlsym()));
    }
    // SAFETY: as above.
    let decided = std::panic::catch_unwind(|| decide_gl(handle, unsafe { CStr::from_ptr(name) }, caller));
    decided.ok().flatten().map_or_else(|| Exit::to(Some(next_dlsym())), Exit::with)
}
