//! What a fast path has to work with. A fast path settles the ordinary, valid case of a frequent call, and leaves
//! everything else, with no state changed, to its handler. None may panic, since no panic boundary surrounds them.

use super::context::UNIVERSAL;
use super::{Context, ContextState, Thread, WhichBuffer};
use crate::registry::Command;
use crate::state::{BufferId, Model, Origin, Site, Target, Whence};

/// How a fast path ends.
pub enum Next {
    Return,

    /// Hand the call to the driver.
    Driver,
    /// Run the handler.
    Slow,
}

pub struct FastPath<'a> {
    pub(super) context: &'a Context,
    /// The export is a twin, which is handed out only in `fast` mode. That is known at compile time too.
    pub is_twin: bool,
    /// Set where the call's origin is to be recorded. That is known at compile time, so tests of it fold away.
    pub origin: Origin,
}

impl FastPath<'_> {
    #[inline(always)]
    pub fn enter(command: Command) -> Option<Self> {
        let mut fast = Self { context: Thread::fast_context()?, is_twin: false, origin: None };
        // These are tested one by one so that the test folds away.
        let [a, b, c, d, e] = UNIVERSAL.map(|universal| universal == command);
        if !(a || b || c || d || e || fast.state().driver_offers(command)) {
            std::hint::cold_path();
            return None;
        }
        Some(fast)
    }

    /// The same for a command that sets state, with the return address of its call.
    #[inline(always)]
    pub fn enter_from(command: Command, caller: usize) -> Option<Self> {
        Some(Self { origin: Some(Site::new(command, Whence::Caller(caller))), ..Self::enter(command)? })
    }

    #[inline(always)]
    pub fn enter_twin(command: Command) -> Option<Self> {
        Some(Self { is_twin: true, ..Self::enter(command)? })
    }

    #[inline(always)]
    pub fn checks(&mut self) -> bool {
        !self.is_twin && self.state().checks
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

    /// The buffer that a call acts on, with its binding flushed. It may be unknown.
    #[inline(always)]
    pub fn buffer(&mut self, buffer: WhichBuffer) -> Option<BufferId> {
        let id = match buffer {
            WhichBuffer::Bound(target) => {
                let target = Target::from_value(target)?;
                self.flush(target);
                self.model().bound[target as usize]
            }
            WhichBuffer::Named(name) | WhichBuffer::NamedExt(name) => self.model().cached(name)?,
        };
        (id != BufferId::NONE).then_some(id)
    }

    #[inline(always)]
    pub fn flush(&mut self, target: Target) {
        let ContextState { model, driver, .. } = self.state();
        driver.flush_deferred(target, model.bound[target as usize]);
    }
}
