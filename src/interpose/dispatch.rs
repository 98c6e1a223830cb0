//! The slow path's way in, and what happens after a panic.

use super::{lifetime, lookup, window};
use crate::backend::driver;
use crate::gl;
use crate::registry::{COUNT, Command};
use crate::runtime::{self, Call, CurrentContext, Thread};
use crate::sys::arch::{Exit, Frame};
use std::panic::catch_unwind;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// The shim has panicked, and only forwards from then on.
static FAILED: AtomicBool = AtomicBool::new(false);

/// Sends the driver the binds that it is owed.
fn flush(thread: &Thread) {
    thread.guarded(|| CurrentContext::of(thread).inspect(CurrentContext::flush)).ok();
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
    let outcome = thread.guarded(|| {
        lifetime::activate();
        match thread.current() {
            _ if command.window_system().is_some() => window::run(command, frame, thread, &mut forwarded),
            // SAFETY: the context is current, the thread is busy, and the frame is this command's.
            Some(context) => call.insert(unsafe { Call::new(command, frame, context) }).run(gl::handle),
            None => {
                runtime::no_context(command, frame, thread);
                Exit::to(driver::function(command))
            }
        }
    });
    outcome.unwrap_or_else(|cause| {
        if !FAILED.swap(true, Relaxed) {
            thread.guarded(|| runtime::report_panic(command, frame, &cause)).ok();
        }
        give_up(thread);
        forwarded.or(call.and_then(|call| call.forwarded)).map_or_else(|| bypass(command, thread), Exit::with)
    })
}

/// Goes straight to the driver.
#[cold]
fn bypass(command: Command, thread: &Thread) -> Exit {
    let reaches_driver = !thread.driverless.get() || command.window_system().is_some();
    Exit::to(catch_unwind(|| driver::function(command)).ok().flatten().filter(|_| reaches_driver))
}
