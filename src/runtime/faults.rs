//! The `SIGSEGV` handler of `strict` mode. A fault that is not on a guarded mapping goes to the program's handler.

use super::Thread;
use crate::backend::guard;
use crate::report::{self, Occasion, sites};
use crate::sys::loader::Module;
use crate::sys::{arch, lock, unwind};
use libc::{SIGSEGV, c_int, c_void, sigaction, siginfo_t};
use std::sync::Mutex;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

/// A handler that ours replaced, and the one that ours had replaced before that. Never freed.
struct Displaced {
    action: sigaction,
    earlier: *const Displaced,
}

static DISPLACED: AtomicPtr<Displaced> = AtomicPtr::new(std::ptr::null_mut());

/// Installs the handler, again if the program has since installed its own.
pub fn watch() {
    static INSTALLING: Mutex<()> = Mutex::new(());
    let _only_one = lock(&INSTALLING);
    // SAFETY: all zeros is a valid `sigaction`, and `handle` has the type that SA_SIGINFO asks for.
    unsafe {
        let mut action: sigaction = std::mem::zeroed();
        libc::sigaction(SIGSEGV, std::ptr::null(), &mut action);
        if action.sa_sigaction != handle as *const () as usize {
            DISPLACED.store(Box::into_raw(Box::new(Displaced { action, earlier: DISPLACED.load(Acquire) })), Release);
            action.sa_sigaction = handle as *const () as usize;
            action.sa_flags =
                action.sa_flags & (libc::SA_ONSTACK | libc::SA_NODEFER | libc::SA_RESTART) | libc::SA_SIGINFO;
            libc::sigaction(SIGSEGV, &action, std::ptr::null_mut());
        }
    }
}

/// Does what would have happened without our handler.
///
/// # Safety
/// The arguments must be the handler's own.
unsafe fn pass_on(info: *mut siginfo_t, context: *mut c_void) {
    // A displaced handler may in turn call the one that it displaced, which is ours. That shows as the same signal
    // context seen from deeper in the stack, and then the next older handler is the one meant.
    static LAST: [AtomicUsize; 3] = [const { AtomicUsize::new(0) }; 3];
    let (depth, [last_context, last_depth, last]) =
        (&raw const info as usize, LAST.each_ref().map(|word| word.load(Relaxed)));
    // SAFETY: records are never freed, a handler has the type that its flags say, and the rest are plain calls.
    unsafe {
        let nested = last_context == context as usize && depth < last_depth;
        let displaced = if nested { (*(last as *const Displaced)).earlier } else { DISPLACED.load(Acquire) };
        let action = displaced.as_ref().map_or(std::mem::zeroed(), |displaced| displaced.action);
        let was_sent = (*info).si_code <= 0;
        if matches!(action.sa_sigaction, libc::SIG_DFL | libc::SIG_IGN) {
            // Returning repeats a real fault, which is then fatal.
            if !was_sent || action.sa_sigaction == libc::SIG_DFL {
                libc::signal(SIGSEGV, libc::SIG_DFL);
                if was_sent {
                    libc::raise(SIGSEGV);
                }
            }
            return;
        }
        LAST.iter()
            .zip([context as usize, depth, displaced as usize])
            .for_each(|(word, value)| word.store(value, Relaxed));
        if action.sa_flags & libc::SA_RESETHAND != 0 {
            libc::signal(SIGSEGV, libc::SIG_DFL);
        }
        std::mem::transmute::<usize, extern "C" fn(c_int, *mut siginfo_t, *mut c_void)>(action.sa_sigaction)(
            SIGSEGV, info, context,
        );
    }
}

/// A fault on a guarded mapping comes from the program's own loads and stores, not from inside the allocator or
/// another lock of the C library, so it can be reported from here.
extern "C" fn handle(_: c_int, info: *mut siginfo_t, context: *mut c_void) {
    // SAFETY: the kernel passes both records.
    let (is_fault, address, (instruction, write)) =
        unsafe { ((*info).si_code > 0, (*info).si_addr() as usize, arch::fault(&*context.cast())) };
    if !is_fault || !guard::covers(address) {
        // SAFETY: these are the handler's arguments.
        return unsafe { pass_on(info, context) };
    }
    // The unwinder cannot leave the large stack, so the program's is walked first. Its first address is that of the
    // instruction itself, where the others are just past theirs.
    let mut stack = unwind::stack(instruction, sites::FINDING_DEPTH);
    stack[0] += 1;
    // A fault in memcpy belongs to whoever called it.
    let caller = stack
        .iter()
        .copied()
        .find(|&address| !Module::at(address).is_some_and(|module| module.is_libc()))
        .unwrap_or(instruction);
    let report = || {
        let occasion = Occasion { function: "", subject: &|| "the program".into(), caller, stack: &|| stack.clone() };
        arch::on_large_stack(|| guard::fault(address, write).map(|finding| report::emit(finding, &occasion)))
    };
    let thread = Thread::get();
    if thread.busy.get() {
        std::panic::catch_unwind(report).ok()
    } else {
        thread.guarded(report).ok()
    };
}
