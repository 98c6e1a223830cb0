//! What follows a panic in either entry: it is reported once, and from then on every call is only forwarded.

use crate::entry::current::CurrentContext;
use crate::entry::thread::Thread;
use crate::registry::CommandId;
use crate::report::Loss;
use crate::report::describe::report_panic;
use crate::sys::arch::Frame;
use crate::sys::lock;
use std::any::Any;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_FAILED: AtomicBool = AtomicBool::new(false);
/// The message of the first panic, until it is reported.
static CAUSE: Mutex<Option<String>> = Mutex::new(None);

#[inline]
pub fn has_failed() -> bool {
    HAS_FAILED.load(Relaxed)
}

pub fn message(panic: &(dyn Any + Send)) -> String {
    match panic.downcast_ref::<&str>() {
        Some(&cause) => cause.into(),
        None => panic.downcast_ref::<String>().cloned().unwrap_or_default(),
    }
}

pub fn note(cause: String) {
    if !HAS_FAILED.swap(true, Relaxed) {
        *lock(&CAUSE) = Some(cause);
    }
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
    if let Some(cause) = lock(&CAUSE).take() {
        thread.guarded(|| report_panic(command, frame, &cause)).ok();
    }
    thread.guarded(|| thread.current().inspect(|context| context.group.abandon(Loss::InternalError))).ok();
    thread.guarded(|| CurrentContext::of(thread).inspect(CurrentContext::flush)).ok();
}
