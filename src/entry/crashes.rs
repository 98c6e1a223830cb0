//! Names the call within which the program crashes, in `strict` mode.

use super::thread::Thread;
use crate::gl::buffers::rules::client_memory::{self, Access, BadMemory, Proof};
use crate::gl::{Finding, Rule};
use crate::registry::CommandId;
use crate::report::describe;
use crate::sys::arch::{self, Frame};
use crate::sys::client::given;
use crate::sys::signals::{self, Signal};
use crate::sys::{Module, memory};
use std::ffi::CStr;

/// The followed call that a thread is in. Valid as all zeros, which is none.
#[derive(Clone, Copy)]
pub struct CallInFlight {
    frame: Frame,
    return_address: usize,
    command: u16,
    /// An error has been found in it, which a crash would add nothing to.
    is_explained: bool,
}

impl CallInFlight {
    /// Notes a call, and returns the one that the thread is to be left in when that ends.
    #[inline]
    pub fn begin(command: CommandId, frame: Frame, thread: &Thread) -> Self {
        given::clear();
        thread.call.replace(Self {
            frame,
            return_address: frame.return_address(),
            command: command.number() as u16,
            is_explained: false,
        })
    }

    pub fn mark_explained(thread: &Thread) {
        thread.call.update(|call| Self { is_explained: true, ..call });
    }

    /// The program may have left it by `longjmp`.
    fn is_still_there(&self) -> bool {
        self.return_address != 0
            && memory::is_readable(self.frame.address() as u64)
            && self.frame.return_address() == self.return_address
    }
}

/// The finding for a fault within client memory that the call was given.
fn in_client_memory(signal: &Signal) -> Option<Finding> {
    let at = signal.address.filter(|_| signal.is_unmapped || signal.is_fatal)?;
    let range = given::containing(at)?;
    // A driver need not go through the bytes in order.
    let pages = (range.start / memory::PAGE..at / memory::PAGE).map(|page| (page * memory::PAGE).max(range.start));
    let first_bad = pages
        .into_iter()
        .find(|&page| !memory::is_readable(page as u64))
        .unwrap_or((at / memory::PAGE * memory::PAGE).max(range.start));
    let access = if arch::faulted_writing(signal.context) { Access::Write } else { Access::Read };
    let bad = BadMemory { at: first_bad as u64, is_stale: first_bad == range.start, proof: Proof::Fault };
    Some(client_memory::explain("the client memory", access, &(range.start as u64..range.end as u64), &bad))
}

fn crash(signal: &Signal) -> Finding {
    // SAFETY: `strsignal` returns a C string, which is copied at once.
    let name = unsafe { CStr::from_ptr(libc::strsignal(signal.number)) }.to_string_lossy();
    let address = signal.address.map(|address| format!(" at address {address:#x}")).unwrap_or_default();
    let place = match Module::at(arch::interrupted(signal.context).return_address) {
        Some(module) if module.is_program() => "the program's own code".into(),
        Some(module) => String::from_utf8_lossy(module.file_name()),
        None => "generated code".into(),
    };
    let help = "check each pointer and count that the call is given, and what earlier calls left for it to read";
    Finding::new(Rule::Crash, "crashes", help).detail(format!("{name}{address}, in {place}"))
}

/// Called in the handler of a signal that may end the process.
pub fn report(signal: &Signal) {
    let thread = Thread::get();
    let call = thread.call.get();
    // Bindery itself aborts only when it is asked to.
    let is_asked_for = signal.number == libc::SIGABRT && thread.busy.get();
    let may_be_final = signal.is_fatal || signal.is_unmapped && signal.address.and_then(given::containing).is_some();
    if !may_be_final || is_asked_for || call.is_explained || !call.is_still_there() {
        return;
    }
    let Some(command) = CommandId::from_number(call.command.into()) else { return };
    CallInFlight::mark_explained(thread);
    while_crashing(signal, || {
        describe::emit(command, call.frame, in_client_memory(signal).unwrap_or_else(|| crash(signal)));
    });
}

/// Makes findings in the handler of a signal that may end the process.
pub fn while_crashing(signal: &Signal, emit: impl FnOnce()) {
    if signal.is_fatal {
        signals::end_soon_by(signal.number);
    }
    let thread = Thread::get();
    let was_busy = thread.busy.replace(true);
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| arch::on_large_stack(emit))).ok();
    thread.busy.set(was_busy);
}
