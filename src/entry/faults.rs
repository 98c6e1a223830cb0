//! Reports the page faults that `strict` mode's guarded mappings cause, and passes any other signal on to `crashes.rs`.

use super::crashes;
use crate::entry::errors;
use crate::entry::thread::Thread;
use crate::report::stacks::Stack;
use crate::report::{self, Occasion};
use crate::strict::mappings::guard;
use crate::sys::signals::Signal;
use crate::sys::{arch, script, signals};

/// Makes sure that faults come here first.
pub fn watch() {
    signals::watch_faults(handle);
}

/// A JVM reports crashes itself, and under `-Xcheck:jni` complains of any handler in front of its own.
pub fn watch_crashes() {
    if !script::has_java() {
        signals::watch_crashes(handle);
    }
}

pub fn watch_crashes_for_now() {
    if !script::has_java() {
        signals::watch_crashes_for_now(handle);
    }
}

fn handle(signal: &Signal) -> bool {
    match signal.address.filter(|&address| guard::covers(address)) {
        Some(address) => handle_guard_fault(address, signal.context),
        None => {
            errors::release_at_crash(signal);
            crashes::report(signal);
            false
        }
    }
}

/// A fault on a guarded mapping comes from the program's own loads and stores, not from inside the allocator or
/// another lock of the C library, so it can be reported from here.
fn handle_guard_fault(address: usize, context: &libc::ucontext_t) -> bool {
    let (interrupted, writing) = (arch::interrupted(context), arch::faulted_writing(context));
    let report = || {
        let native_stack = Stack::native(interrupted);
        let stack = native_stack.in_users_terms(script::Moment::InSignalHandler);
        let occasion = Occasion {
            function: "",
            subject: &|| "the program".into(),
            stack,
            native_stack,
            frame: report::LIVE.frame(),
            times: 1,
        };
        let Some(finding) = guard::fault(address, writing) else { return false };
        report::emit(finding, &occasion);
        true
    };
    let thread = Thread::get();
    let report = || arch::on_large_stack(report);
    if thread.busy.get() {
        std::panic::catch_unwind(report).unwrap_or(false)
    } else {
        thread.guarded(report).unwrap_or(false)
    }
}
