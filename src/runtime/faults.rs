//! Reports the page faults that `strict` mode's guarded mappings cause.

use super::Thread;
use crate::backend::guard;
use crate::report::{self, Occasion, sites};
use crate::sys::{Module, arch, signals};

/// Makes sure that faults come here first.
pub fn watch() {
    signals::watch_faults(handle);
}

/// A fault on a guarded mapping comes from the program's own loads and stores, not from inside the allocator or
/// another lock of the C library, so it can be reported from here.
fn handle(address: usize, context: &libc::ucontext_t) -> bool {
    if !guard::covers(address) {
        return false;
    }
    let (interrupted, writing) = (arch::interrupted(context), arch::faulted_writing(context));
    let report = || {
        let stack = sites::stack(interrupted, sites::FINDING_DEPTH);
        // A fault in memcpy belongs to whoever called it.
        let is_in_libc = |address: usize| Module::at(address).is_some_and(Module::is_libc);
        let caller = stack.iter().copied().find(|&address| !is_in_libc(address)).unwrap_or(stack[0]);
        let occasion = Occasion { function: "", subject: &|| "the program".into(), caller, stack: &|| stack.clone() };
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
