//! Work on the thread's context outside any GL command.

use super::{Call, Context, Thread};
use crate::registry::Command;
use crate::sys::arch::Frame;

/// The thread's context while the thread is busy, so that nothing else borrows it.
pub struct CurrentContext<'a>(&'a Context);

impl<'a> CurrentContext<'a> {
    pub fn of(thread: &'a Thread) -> Option<Self> {
        if !thread.busy.get() {
            return None;
        }
        thread.current().map(Self)
    }

    fn call(&self) -> Call<'a> {
        // SAFETY: see `CurrentContext`. The work below reads no argument.
        unsafe { Call::new(Command::glFlush, Frame::NONE, self.0) }
    }

    pub fn flush(&self) {
        self.call().flush_all();
    }

    /// The context is about to stop being current. A driverless one lets go of deleted buffers that it has unbound.
    pub fn leave(&self) {
        self.flush();
        self.call().sweep_if_deleted();
    }

    pub fn end_frame(&self) {
        self.call().end_frame();
    }

    pub fn offers(&self, command: Command) -> bool {
        self.call().profile().offers(command)
    }
}
