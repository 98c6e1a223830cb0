//! Decides what `dlsym` and GetProcAddress return for GL names.

use super::imports::{self, Destination};
use super::stubs::{SPARE_STUBS, spare_stub};
use super::window;
use crate::config;
use crate::driver;
use crate::driver::system::{self, Standing};
use crate::entry::careful;
use crate::entry::current::note_bypass;
use crate::entry::thread::Thread;
use crate::limits;
use crate::registry::{Class, CommandId};
use crate::sys::arch::{self, Exit, Frame};
use crate::sys::client::heap;
use crate::sys::{KeptErrno, Module, loader, modules};
use libc::{RTLD_DEFAULT, RTLD_NEXT, RTLD_NOLOAD, c_char, c_void};
use once_cell::race::OnceNonZeroUsize;
use std::ffi::CStr;
use std::num::NonZeroUsize;
use std::panic::catch_unwind;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

/// The address of our own export, which no symbol of the program's can pre-empt.
pub fn export(command: CommandId) -> usize {
    modules::own().dynamic().function(command.c_name()).unwrap_or(0)
}

/// Whether the shim needs to see the command in some mode. The variables are not read until the process uses GL.
pub fn may_be_followed(command: CommandId) -> bool {
    if config::may_be_driverless() {
        true
    } else if command.window_system().is_some() {
        window::may_be_followed(command)
    } else {
        command.class() != Class::PassThrough
    }
}

fn is_followed(command: CommandId) -> bool {
    if command.window_system().is_some() { window::is_followed(command) } else { careful::is_followed(command) }
}

/// Whether a C string starts as the names of GL, GLX and EGL do. It calls nothing, since allocators and sanitizers
/// look symbols up while they start.
///
/// # Safety
/// `name` must be a C string.
unsafe fn looks_like_gl(name: *const c_char) -> bool {
    // SAFETY: no byte is read past a NUL.
    unsafe {
        let rest = name.cast::<u8>().add(usize::from(*name as u8 == b'e'));
        *rest == b'g' && *rest.add(1) == b'l' && (*rest.add(2)).is_ascii_uppercase()
    }
}

/// # Safety
/// `name` must be a C string.
unsafe fn is_named(name: *const c_char, wanted: &CStr) -> bool {
    // SAFETY: the comparison ends at the first difference, and so at the end of the string.
    wanted.to_bytes_with_nul().iter().enumerate().all(|(at, &byte)| unsafe { *name.add(at) } as u8 == byte)
}

/// The program looks `name` up, and may get a function that frees with no hook.
///
/// # Safety
/// `name` must be a C string, or null.
unsafe fn note_if_allocator(name: *const c_char) {
    let frees = [c"free", c"realloc", c"__libc_free", c"__libc_realloc"];
    // SAFETY: the caller promises that.
    if !name.is_null() && frees.into_iter().any(|free| unsafe { is_named(name, free) }) {
        heap::expect_unseen_frees();
    }
}

pub fn command_named(name: &CStr) -> Option<CommandId> {
    // SAFETY: it is a C string.
    if unsafe { looks_like_gl(name.as_ptr()) } { CommandId::from_name(name) } else { None }
}

/// A name that the registry lacks may be any GL function.
fn needs_the_shim(name: &CStr) -> bool {
    match CommandId::from_name(name) {
        Some(command) => is_followed(command),
        None => name.to_bytes().starts_with(b"gl") && !name.to_bytes().starts_with(b"glX"),
    }
}

static SPARE_TARGETS: [AtomicUsize; SPARE_STUBS] = [const { AtomicUsize::new(0) }; SPARE_STUBS];

pub fn spare_target(index: usize) -> Option<usize> {
    SPARE_TARGETS.get(index).map(|target| target.load(Acquire))
}

/// A stub that tells the shim of the call, and then jumps to `function`.
fn stub_for_unregistered(function: usize) -> usize {
    for (index, target) in SPARE_TARGETS.iter().enumerate() {
        if target.compare_exchange(0, function, AcqRel, Acquire).err().is_none_or(|held| held == function) {
            return spare_stub(index);
        }
    }
    limits::UNKNOWN_FUNCTIONS.reach();
    note_bypass();
    function
}

/// Whether `caller` may be something that the shim forwards to, which must get the functions below itself.
fn is_below(caller: &Module) -> bool {
    let is_after = caller.rank > modules::own().rank;
    match system::standing(caller) {
        Standing::Bindery | Standing::System => true,
        // A layer may leave its work to a library that it opens.
        standing @ (Standing::Layer | Standing::Application) if is_after => {
            let offers = |name| caller.dynamic().function(name).is_some();
            let offers_gl = offers(c"glXGetProcAddressARB") || offers(c"eglGetProcAddress");
            if offers_gl && standing == Standing::Application {
                note_bypass();
            }
            offers_gl || standing == Standing::Layer
        }
        Standing::Layer | Standing::Application => false,
    }
}

/// What to hand out in place of the driver's `function` for `name`.
fn substitute(name: &CStr, function: usize, caller: Option<&Module>) -> usize {
    if config::get().driverless {
        return CommandId::from_name(name).map_or(function, export);
    }
    if !needs_the_shim(name) || caller.is_some_and(is_below) {
        return function;
    }
    let Some(command) = CommandId::from_name(name) else { return stub_for_unregistered(function) };
    driver::learn(command, function);

    export(command)
}

/// GetProcAddress's answer, given the driver's.
pub fn proc_address(frame: Frame, function: usize) -> usize {
    if function == 0 {
        return 0;
    }
    // SAFETY: the driver has just read this argument as a C string.
    let name = unsafe { CStr::from_ptr(frame.word(0) as *const c_char) };
    substitute(name, function, Module::at(frame.return_address()))
}

/// The `dlsym` after ours: another preloaded hook's, or the C library's.
fn next_dlsym() -> usize {
    static NEXT: OnceNonZeroUsize = OnceNonZeroUsize::new();
    let find = || loader::symbol(RTLD_NEXT, c"dlsym").and_then(NonZeroUsize::new).ok_or(());
    NEXT.get_or_try_init(find).map_or_else(|()| loader::libc_dlsym(), NonZeroUsize::get)
}

/// A lookup through the global scope has found our export. `local` is what the caller's own scope has.
fn past_our_export(name: &CStr, ours: usize, local: Destination) -> usize {
    match Destination::past_the_shim(name, local) {
        Destination::Private(address) if !imports::stands_in() => address,
        // This lookup fails too, and leaves the error for dlerror.
        Destination::Nowhere if !imports::stands_in() => loader::symbol(RTLD_NEXT, name).unwrap_or(0),
        _ => ours,
    }
}

fn local_destination(name: &CStr, caller: Option<&'static Module>) -> Option<Destination> {
    let caller = caller?;
    modules::with_loaded(|loaded| Destination::among(&modules::scope(caller, loaded), name))
}

/// What `RTLD_NEXT` finds depends on the caller, so the loader itself must answer for all but the program.
fn decide_next(name: &CStr, caller: &Module) -> Option<usize> {
    if system::standing(caller) != Standing::Application {
        return None;
    }
    if caller.is_program() && modules::own().arrival == modules::Arrival::Preloaded && !system::is_behind_a_layer() {
        return Some(past_our_export(name, export(CommandId::from_name(name)?), Destination::Nowhere));
    }
    if needs_the_shim(name) && system::function(name).is_some() {
        note_bypass();
    }
    None
}

/// `None` leaves the lookup to the loader.
fn decide_gl(handle: *mut c_void, name: &CStr, caller: usize) -> Option<usize> {
    imports::catch_up();
    let caller = Module::at(caller);
    if handle == RTLD_NEXT {
        return decide_next(name, caller?);
    }
    let found = loader::symbol(handle, name)?;
    let module = Module::at(found)?;
    if module.is(modules::own()) {
        if handle == RTLD_DEFAULT {
            return Some(past_our_export(name, found, local_destination(name, caller).unwrap_or(Destination::Nowhere)));
        }
        let is_global = loader::open(c"", RTLD_NOLOAD) == Some(handle);
        return is_global.then(|| past_our_export(name, found, Destination::Nowhere));
    }
    if system::standing(module) != Standing::System && system::next_function(name) != Some(found) {
        return None;
    }
    Some(substitute(name, found, caller)).filter(|&replaced| replaced != found)
}

/// The application is about to get a function that goes round the shim.
fn note_if_application(caller: usize) {
    if !Thread::get().busy.get() && system::standing_at(caller) == Standing::Application {
        catch_unwind(note_bypass).ok();
    }
}

/// The `dlsym` hook's decision.
pub extern "C" fn decide(handle: *mut c_void, name: *const c_char, _: usize, caller: usize) -> Exit {
    // SAFETY: dlsym reads the name too.
    let (is_gl, is_dlsym) =
        unsafe { (!name.is_null() && looks_like_gl(name), !name.is_null() && is_named(name, c"dlsym")) };
    // SAFETY: as above.
    unsafe { note_if_allocator(name) };
    if is_dlsym && handle != RTLD_DEFAULT {
        note_if_application(caller);
    }
    // The shim's own lookups are for the system's functions, and go past any other hook.
    if is_gl && modules::own().span.contains(&caller) {
        return Exit::to(Some(loader::libc_dlsym()));
    }
    if is_gl && !Thread::get().busy.get() {
        let _errno = KeptErrno::new();
        // SAFETY: as above.
        if let Ok(Some(decided)) = catch_unwind(|| decide_gl(handle, unsafe { CStr::from_ptr(name) }, caller)) {
            return Exit::with(decided);
        }
    }
    Exit::to(Some(next_dlsym()))
}

/// A program that asks by version means to get past hooks. It does, and the shim only takes note.
extern "C" fn watch_versioned(_: *mut c_void, name: *const c_char, _: usize, caller: usize) -> Exit {
    // SAFETY: dlvsym reads the name too.
    if !name.is_null() && unsafe { is_named(name, c"dlsym") || looks_like_gl(name) } {
        note_if_application(caller);
    }
    // SAFETY: as above.
    unsafe { note_if_allocator(name) };
    Exit::to(Some(libc::dlvsym as *const () as usize))
}

#[unsafe(naked)]
pub unsafe extern "C" fn dlvsym_hook() {
    arch::deciding_hook!(watch_versioned)
}
