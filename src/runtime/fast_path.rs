//! What a fast path has to work with. A fast path settles the ordinary, valid case of a frequent call, and leaves
//! everything else, with no state changed, to its handler. None may panic, since no panic boundary surrounds them.

use super::context::UNIVERSAL;
use super::{Context, ContextState, Thread};
use crate::registry::Command;
use crate::state::{Model, Origin, Site, Target, Whence};

/// How a fast path ends.
pub enum Next {
    Return,
    /// Hand the call to the driver.
    Driver,
    /// Run the handler.
    Slow,
}

pub struct FastPath<'a> {
    context: &'a Context,
    /// Set where the call's origin is to be recorded. That is known at compile time, so tests of it fold away.
    pub origin: Origin,
}

impl FastPath<'_> {
    #[inline(always)]
    pub fn enter(command: Command) -> Option<Self> {
        let mut fast = Self { context: Thread::fast_context()?, origin: None };
        // These are tested one by one so that the test folds away.
        let [a, b, c, d, e] = UNIVERSAL.map(|universal| universal == command);
        if a || b || c || d || e || fast.state().driver_offers(command) { Some(fast) } else { None }
    }

    /// The same for a command that sets state, with the return address of its call.
    #[inline(always)]
    pub fn enter_from(command: Command, caller: usize) -> Option<Self> {
        Some(Self { origin: Some(Site::new(command, Whence::Caller(caller))), ..Self::enter(command)? })
    }

    #[inline(always)]
    pub fn state(&mut self) -> &mut ContextState {
        // SAFETY: fast paths run only on the context's own thread, and only while no handler holds a borrow of it.
        unsafe { self.context.state() }
    }

    #[inline(always)]
    pub fn model(&mut self) -> &mut Model {
        &mut self.state().model
    }

    /// Whether the driver has what the model has on `target`.
    #[inline(always)]
    pub fn is_sent(&mut self, target: Target) -> bool {
        let ContextState { model, driver, .. } = self.state();
        driver.has(target, model.bound[target as usize])
    }

    #[inline(always)]
    pub fn flush(&mut self, target: Target) {
        let ContextState { model, driver, .. } = self.state();
        driver.flush_deferred(target, model.bound[target as usize]);
    }
}
