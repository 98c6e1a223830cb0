//! Puts a handler of ours for faults and crashes in front of the program's, without changing what the program's does or sees.
//!
//! Each action that the program sets gets a front of its own, which stands for that action for good. So code that reads
//! the kernel's handler, and later restores it or chains to it, gets the action that it meant. Code whose imports were
//! bound to the functions here never sees a front at all.

use super::{KeptErrno, arch};
use crate::limits;
use libc::{SIGSEGV, c_int, c_void, sigaction, sighandler_t, siginfo_t, ucontext_t};
use std::cell::UnsafeCell;
use std::ffi::CStr;
use std::mem::MaybeUninit;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize};

/// The signals by which a crash ends a process.
const CRASHES: [c_int; 5] = [SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT];

/// One of those.
pub struct Signal<'a> {
    pub number: c_int,
    /// For a page fault.
    pub address: Option<usize>,
    /// The fault is on no mapping at all, rather than on one that the program may have protected on purpose.
    pub is_unmapped: bool,
    /// The program has no handler for it, so it is about to end the process.
    pub is_fatal: bool,
    pub context: &'a ucontext_t,
}

/// Sees a signal first, and returns whether it has dealt with it.
pub type Handler = fn(&Signal) -> bool;

static HANDLER: OnceLock<Handler> = OnceLock::new();
/// One bit for each signal that the handler is to see.
static WATCHED: AtomicU32 = AtomicU32::new(0);

fn is_watched(signal: c_int) -> bool {
    WATCHED.load(Acquire).unbounded_shr(signal as u32) & 1 != 0
}

/// A program that sets more different actions than this gets the further ones with no front.
const FRONTS: usize = limits::SIGNAL_ACTIONS.value;

/// An action of the program's. It is written once, before `ready` is set.
struct Displaced {
    ready: AtomicBool,
    action: UnsafeCell<MaybeUninit<sigaction>>,
}

// SAFETY: see above.
unsafe impl Sync for Displaced {}

static DISPLACED: [Displaced; FRONTS] =
    [const { Displaced { ready: AtomicBool::new(false), action: UnsafeCell::new(MaybeUninit::uninit()) } }; FRONTS];
static USED: AtomicUsize = AtomicUsize::new(0);

fn displaced(number: usize) -> Option<&'static sigaction> {
    let slot = DISPLACED.get(number)?;
    // SAFETY: see `Displaced`.
    slot.ready.load(Acquire).then(|| unsafe { (*slot.action.get()).assume_init_ref() })
}

fn is_same(a: &sigaction, b: &sigaction) -> bool {
    // SAFETY: both masks are valid.
    let blocks = |action: &sigaction, signal| unsafe { libc::sigismember(&action.sa_mask, signal) };
    (a.sa_sigaction, a.sa_flags) == (b.sa_sigaction, b.sa_flags)
        && (1..=64).all(|signal| blocks(a, signal) == blocks(b, signal))
}

/// The number of the front for `action`.
fn number_for(action: &sigaction) -> Option<usize> {
    let known = (0..USED.load(Acquire)).find(|&number| displaced(number).is_some_and(|other| is_same(other, action)));
    known.or_else(|| {
        let number = USED.fetch_update(AcqRel, Acquire, |used| (used < FRONTS).then_some(used + 1)).ok()?;
        // SAFETY: the slot is this thread's until it is ready.
        unsafe { (*DISPLACED[number].action.get()).write(*action) };
        DISPLACED[number].ready.store(true, Release);
        Some(number)
    })
}

fn front(number: usize) -> usize {
    #[unsafe(naked)]
    unsafe extern "C" fn entry() {
        arch::number_as_fourth_argument!(handle)
    }

    #[unsafe(naked)]
    unsafe extern "C" fn fronts() {
        arch::numbered_jumps!(0, FRONTS, entry)
    }
    fronts as *const () as usize + number * arch::NUMBERED_JUMP_BYTES
}

/// The program's action, if `handler` is a front.
fn behind(handler: sighandler_t) -> Option<&'static sigaction> {
    displaced(handler.checked_sub(front(0))? / arch::NUMBERED_JUMP_BYTES)
}

/// Has `handler` see page faults first, from now on. Call it again whenever the program may have set a handler unseen.
pub fn watch_faults(handler: Handler) {
    watch(SIGSEGV, handler);
}

pub fn watch_crashes(handler: Handler) {
    for signal in CRASHES {
        watch(signal, handler);
    }
}

fn watch(signal: c_int, handler: Handler) {
    HANDLER.get_or_init(|| handler);
    WATCHED.fetch_or(1 << signal, AcqRel);
    put_in_front(signal);
}

/// Has `signal` end the process if that is still running after some seconds. A crash may have left any lock taken.
pub fn end_soon_by(signal: c_int) {
    let time = |tv_sec| libc::timespec { tv_sec, tv_nsec: 0 };
    // SAFETY: each structure is valid as all zeros, and is filled in before it is used.
    unsafe {
        let (mut event, mut timer, mut only): (libc::sigevent, c_int, _) = std::mem::zeroed();
        event.sigev_notify = libc::SIGEV_SIGNAL;
        event.sigev_signo = signal;
        libc::signal(signal, libc::SIG_DFL);
        libc::sigaddset(&mut only, signal);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &only, std::ptr::null_mut());
        // The C library's own function may allocate.
        if libc::syscall(libc::SYS_timer_create, libc::CLOCK_MONOTONIC, &raw mut event, &raw mut timer) == 0 {
            let setting = libc::itimerspec { it_interval: time(0), it_value: time(30) };
            libc::syscall(libc::SYS_timer_settime, timer, 0, &raw const setting, 0);
        }
    }
}

/// Whether the program has a handler that a page fault would reach.
pub fn program_handles_faults() -> bool {
    // SAFETY: all zeros is a valid `sigaction`, which the call only fills in.
    let action = unsafe {
        let mut action: sigaction = std::mem::zeroed();
        libc::sigaction(SIGSEGV, std::ptr::null(), &mut action);
        action
    };
    !matches!(behind(action.sa_sigaction).unwrap_or(&action).sa_sigaction, libc::SIG_DFL | libc::SIG_IGN)
}

/// Has `handler` see crashes first, until `stop_watching_for_now`.
pub fn watch_crashes_for_now(handler: Handler) {
    HANDLER.get_or_init(|| handler);
    for signal in CRASHES {
        set_front(signal);
    }
}

/// Gives the program its own actions back, but for the signals that are watched for good.
pub fn stop_watching_for_now() {
    for signal in CRASHES.into_iter().filter(|&signal| !is_watched(signal)) {
        // SAFETY: all zeros is a valid action, and the one that is set is the program's own.
        unsafe {
            let mut action: sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action);
            if let Some(own) = behind(action.sa_sigaction) {
                libc::sigaction(signal, own, std::ptr::null_mut());
            }
        }
    }
}

fn put_in_front(signal: c_int) {
    if is_watched(signal) {
        set_front(signal);
    }
}

fn set_front(signal: c_int) {
    // SAFETY: all zeros is a valid `sigaction`, and a front has the type that SA_SIGINFO asks for.
    unsafe {
        let mut action: sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action);
        // That a signal is ignored is inherited by exec, which a handler in its place would undo.
        if behind(action.sa_sigaction).is_some() || action.sa_sigaction == libc::SIG_IGN {
            return;
        }
        let Some(number) = number_for(&action) else { return limits::SIGNAL_ACTIONS.reach() };
        let (mut ours, mut replaced) = (action, action);
        ours.sa_sigaction = front(number);
        ours.sa_flags = action.sa_flags & !libc::SA_RESETHAND | libc::SA_SIGINFO;
        libc::sigaction(signal, &ours, &mut replaced);
        if !is_same(&replaced, &action) && replaced.sa_sigaction != ours.sa_sigaction {
            // Another thread set a handler in between.
            libc::sigaction(signal, &replaced, std::ptr::null_mut());
        }
    }
}

/// The program's handler may throw, as a language runtime's does.
unsafe extern "C-unwind" fn handle(signal: c_int, info: *mut siginfo_t, context: *mut c_void, number: usize) {
    let Some(action) = displaced(number) else { return };
    // SAFETY: these are the kernel's records, or what a handler that chains to this one passes for them.
    let (details, machine) = unsafe { (info.as_ref(), context.cast::<ucontext_t>().as_ref()) };
    let is_fault = details.is_some_and(|details| details.si_code > 0);
    if let (Some(details), Some(context), Some(handler)) = (details, machine, HANDLER.get()) {
        const SEGV_MAPERR: c_int = 1;
        let _errno = KeptErrno::new();
        // SAFETY: these faults have an address.
        let address =
            (is_fault && matches!(signal, SIGSEGV | libc::SIGBUS)).then(|| unsafe { details.si_addr() } as usize);
        let (is_unmapped, is_fatal) =
            (signal == SIGSEGV && details.si_code == SEGV_MAPERR, action.sa_sigaction == libc::SIG_DFL);
        if handler(&Signal { number: signal, address, is_unmapped, is_fatal, context }) {
            return;
        }
    }
    // SAFETY: a handler has the type that its flags say, and the rest are plain calls.
    unsafe {
        if action.sa_sigaction == libc::SIG_DFL || action.sa_flags & libc::SA_RESETHAND != 0 {
            libc::signal(signal, libc::SIG_DFL);
        }
        if action.sa_sigaction != libc::SIG_DFL {
            arch::call(action.sa_sigaction, &[signal as usize, info as usize, context as usize], &[]);
        } else if !is_fault {
            // Returning repeats a real fault, which is then fatal.
            libc::raise(signal);
        }
    }
}

/// `sigaction`, as the program would find it with no front.
///
/// # Safety
/// As for `sigaction`.
unsafe extern "C" fn masked_sigaction(signal: c_int, new: *const sigaction, old: *mut sigaction) -> c_int {
    // SAFETY: passed on to the caller.
    let result = unsafe { libc::sigaction(signal, new, old) };
    if is_watched(signal) && result == 0 {
        // SAFETY: it has just been written.
        if let Some(old) = unsafe { old.as_mut() }
            && let Some(action) = behind(old.sa_sigaction)
        {
            *old = *action;
        }
        if !new.is_null() {
            put_in_front(signal);
        }
    }
    result
}

fn masked(signal: c_int, old: sighandler_t) -> sighandler_t {
    if !is_watched(signal) {
        return old;
    }
    put_in_front(signal);
    behind(old).map_or(old, |action| action.sa_sigaction)
}

unsafe extern "C" fn masked_signal(signal: c_int, handler: sighandler_t) -> sighandler_t {
    // SAFETY: the program's own call.
    masked(signal, unsafe { libc::signal(signal, handler) })
}

/// What `signal` is in a program built for ISO C alone.
unsafe extern "C" fn masked_sysv_signal(signal: c_int, handler: sighandler_t) -> sighandler_t {
    // SAFETY: the program's own call.
    masked(signal, unsafe { __sysv_signal(signal, handler) })
}

unsafe extern "C" {
    fn __sysv_signal(signal: c_int, handler: sighandler_t) -> sighandler_t;
}

/// A function that hides the fronts, and the one that it stands for and calls.
pub struct Replacement {
    pub original: usize,
    pub hook: usize,
}

/// The first letters of the names that have a replacement.
pub const INITIALS: &[u8] = b"s_";

pub fn replacement(name: &CStr) -> Option<Replacement> {
    let (original, hook) = match name.to_bytes() {
        b"sigaction" => (libc::sigaction as *const (), masked_sigaction as *const ()),
        b"signal" => (libc::signal as *const (), masked_signal as *const ()),
        b"__sysv_signal" => (__sysv_signal as *const (), masked_sysv_signal as *const ()),
        _ => return None,
    };
    Some(Replacement { original: original as usize, hook: hook as usize })
}

/// Whether the thread blocks any signal, as it does in a handler.
pub fn any_is_blocked() -> bool {
    // SAFETY: it only reads the mask into a local set.
    unsafe {
        let mut blocked = std::mem::zeroed();
        libc::pthread_sigmask(libc::SIG_BLOCK, std::ptr::null(), &mut blocked);
        (1..libc::SIGSYS).any(|signal| libc::sigismember(&blocked, signal) == 1)
    }
}
