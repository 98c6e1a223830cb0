//! The slow path's way in, and the one panic boundary.

use super::arch::{Exit, Frame};
use super::thread::Thread;
use super::{lookup, window};
use crate::backend::driver;
use crate::gl::{self, Call, CurrentContext};
use crate::registry::{COUNT, Class, Command};
use crate::report;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The shim has panicked, and only forwards from then on.
static FAILED: AtomicBool = AtomicBool::new(false);

/// Runs `work` with nested calls shut out. A panic in it gives its cause.
#[inline(always)]
pub fn guarded<T>(thread: &Thread, work: impl FnOnce() -> T) -> Result<T, String> {
    thread.begin();
    let outcome = catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let cause = panic.downcast_ref::<&str>().map(|&cause| cause.into()).or(panic.downcast_ref::<String>().cloned());
        cause.unwrap_or_default()
    });
    thread.end();
    outcome
}

/// Sends the driver the binds that it is owed.
fn flush(thread: &Thread) {
    guarded(thread, || CurrentContext::of(thread).inspect(CurrentContext::flush)).ok();
}

#[cold]
fn give_up(thread: &Thread) {
    if let Some(context) = thread.current() {
        context.group.abandon();
    }
    flush(thread);
}

/// `number` is a command's, or past those a spare stub's.
pub extern "C" fn dispatch(number: u32, frame: Frame) -> Exit {
    let thread = Thread::get();
    let Some(command) = Command::from_number(number as usize) else {
        // A function that the registry lacks is treated as any other that may see a binding.
        if !thread.busy.get() {
            flush(thread);
        }
        return Exit::to(lookup::spare_target(number as usize - COUNT).filter(|_| !thread.driverless.get()));
    };
    if thread.busy.get() || FAILED.load(Relaxed) {
        if !thread.busy.get() {
            give_up(thread);
        }
        return bypass(command, thread);
    }
    let (mut forwarded, mut call) = (None, None);
    let outcome = guarded(thread, || {
        report::activate();
        match thread.current() {
            _ if command.class() == Class::Window => window::run(command, frame, thread, &mut forwarded),
            // SAFETY: the context is current, the thread is busy, and the frame is this command's.
            Some(context) => call.insert(unsafe { Call::new(command, frame, context) }).run(),
            None => {
                gl::no_context(command, frame, thread);
                Exit::to(driver::function(command))
            }
        }
    });
    outcome.unwrap_or_else(|cause| {
        if !FAILED.swap(true, Relaxed) {
            guarded(thread, || Call::report_panic(command, frame, &cause)).ok();
        }
        give_up(thread);
        forwarded.or(call.and_then(|call| call.forwarded)).map_or_else(|| bypass(command, thread), Exit::with)
    })
}

/// Goes straight to the driver.
#[cold]
fn bypass(command: Command, thread: &Thread) -> Exit {
    let reaches_driver = !thread.driverless.get() || command.class() == Class::Window;
    Exit::to(catch_unwind(|| driver::function(command)).ok().flatten().filter(|_| reaches_driver))
}
