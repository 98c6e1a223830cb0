//! What follows a panic in either entry: it is reported once, and from then on every call is only forwarded. The same
//! goes once memory has run out.

use once_cell::race::OnceBox;

use crate::entry::current::CurrentContext;
use crate::entry::thread::Thread;
use crate::registry::CommandId;
use crate::report::describe::report_panic;
use crate::report::{LIVE, Loss};
use crate::sys::arch::Frame;
use crate::sys::scarcity;
use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The message of the first panic.
static CAUSE: OnceBox<String> = OnceBox::new();
static IS_REPORTED: AtomicBool = AtomicBool::new(false);

#[inline]
pub fn has_failed() -> bool {
    CAUSE.get().is_some() || scarcity::has_run_out()
}

pub fn message(panic: &(dyn Any + Send)) -> String {
    match panic.downcast_ref::<&str>() {
        Some(&cause) => cause.into(),
        None => panic.downcast_ref::<String>().cloned().unwrap_or_default(),
    }
}

pub fn note(cause: String) {
    CAUSE.get_or_init(|| Box::new(cause));
}

#[cold]
#[inline(never)]
pub fn note_panic(panic: Box<dyn Any + Send>) {
    note(message(&*panic));
}

/// Reports the panic at this call unless that has been done, stops following the thread's context, and sends the driver
/// the binds that it is owed.
#[cold]
pub fn give_up(command: CommandId, frame: Frame, thread: &Thread) {
    if let Some(cause) = CAUSE.get()
        && !IS_REPORTED.swap(true, Relaxed)
    {
        thread.guarded(|| report_panic(command, frame, cause)).ok();
    }
    let loss = if CAUSE.get().is_some() { Loss::InternalError } else { Loss::OutOfMemory };
    LIVE.note_failure();
    thread.guarded(|| thread.current().inspect(|context| context.group.abandon(loss))).ok();
    thread.guarded(|| CurrentContext::of(thread).inspect(CurrentContext::flush)).ok();
}
