//! Work on the thread's context outside any GL command.

use crate::driver::system;
use crate::entry::call::CarefulCall;
use crate::entry::context::Context;
use crate::entry::errors::Listener;
use crate::entry::group::GroupState;
use crate::entry::thread::Thread;
use crate::gl::Call;
use crate::registry::CommandId;
use crate::strict::mappings::guard;
use crate::strict::shaders::results::collect_shader_results;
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

    fn call(&self) -> CarefulCall<'a> {
        // SAFETY: see `CurrentContext`. The work below reads no argument.
        unsafe { CarefulCall::new(CommandId::glFlush, Frame::NONE, self.0) }
    }

    pub fn flush(&self) {
        self.call().flush_all();
    }

    /// The context is about to stop being current. A driverless one lets go of deleted buffers that it has unbound.
    pub fn leave(&self) {
        self.flush();
        self.call().sweep_if_deleted();
    }

    /// Fetches whatever findings the driver still holds, before the process exits.
    pub fn collect(&self) {
        self.call().gather_errors();
        collect_shader_results(&mut self.call());
    }

    pub fn expect_anything(&self) {
        self.call().expect_anything();
    }

    pub fn end_frame(&self) {
        self.call().end_frame();
    }

    pub fn offers(&self, command: CommandId) -> bool {
        self.call().profile().offers(command)
    }
}

/// Part of the program may call the driver directly from now on, so the driver must have every bind.
pub fn note_bypass() {
    system::note_bypass();
    guard::let_go(None);
    GroupState::stop_deferring();
    for listener in Listener::all() {
        listener.set_work(true);
    }
    let thread = Thread::get();
    if !thread.is_in_call() {
        let hand_over = |context: &CurrentContext| {
            context.flush();
            context.call().step_aside_if_need_be();
        };
        thread.guarded(|| CurrentContext::of(thread).inspect(hand_over)).ok();
    }
}
