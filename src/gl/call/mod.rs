//! A call in progress: what handlers use to reach the model, the back end and the report.

mod describe;
mod environment;
mod reconcile;
mod run;
mod touched;
mod withheld;

pub use run::{is_followed, no_context, unmodelled};
pub use touched::Touched;

use super::context::{Context, ContextState};
use super::types::{GLenum, GLuint};
use crate::backend::{driver, memory::HostMemory};
use crate::checks::{self, Environment, Finding, Inspection, portability};
use crate::interpose::{arch::Frame, thread::Thread};
use crate::registry::Command;
use crate::report::sites;
use crate::state::*;
use std::sync::MutexGuard;

pub enum Stop {
    Rejected(Rejection),
    /// `BINDERY_ON_ERROR=skip` applies.
    Skipped,
}

impl From<Rejection> for Stop {
    fn from(rejection: Rejection) -> Self {
        Self::Rejected(rejection)
    }
}

pub type Outcome<T = ()> = Result<T, Stop>;

/// How a call names its buffer.
#[derive(Clone, Copy)]
pub enum WhichBuffer {
    Bound(GLenum),
    Named(GLuint),
    /// `EXT_direct_state_access` creates the object, as a bind does.
    NamedExt(GLuint),
}

/// Everything that reaches the context's state borrows the call, as does `forward`. So no borrow or lock can be held
/// while the driver runs the program's debug callback, which may call GL again.
pub struct Call<'a> {
    pub(super) command: Command,
    frame: Frame,
    pub(super) context: &'a Context,
    /// The driver's result, once it has had the call.
    pub forwarded: Option<usize>,
    /// The driver may raise errors that the model knows nothing of.
    unpredictable: bool,
}

impl<'a> Call<'a> {
    /// # Safety
    /// `context` must be current on this thread, the thread marked busy, and `frame` that of a call to `command`.
    #[inline]
    pub unsafe fn new(command: Command, frame: Frame, context: &'a Context) -> Self {
        Self { command, frame, context, forwarded: None, unpredictable: false }
    }

    #[inline(always)]
    pub(super) fn state(&mut self) -> &mut ContextState {
        // SAFETY: see `new` and the comment on `Call`.
        unsafe { self.context.state() }
    }

    #[inline(always)]
    pub(super) fn model(&mut self) -> &mut Model {
        &mut self.state().model
    }

    #[inline(always)]
    pub(super) fn profile(&mut self) -> &Profile {
        &self.model().profile
    }

    #[inline]
    pub(super) fn objects(&mut self) -> MutexGuard<'_, Objects> {
        self.model().group.lock()
    }

    /// The profile with the locked group.
    pub(super) fn with_objects<T>(&mut self, work: impl FnOnce(&Profile, &mut Objects) -> T) -> T {
        let model = self.model();
        work(&model.profile, &mut model.group.lock())
    }

    pub(super) fn host(&mut self) -> Option<MutexGuard<'_, HostMemory>> {
        self.context.group.host.as_ref().map(lock)
    }

    #[inline]
    pub(super) fn is_driverless(&self) -> bool {
        self.context.group.host.is_some()
    }

    pub(super) fn unpredictable(&mut self) {
        self.unpredictable = true;
    }

    /// Hands the call to the driver as it was made. Without a driver, nothing happens.
    #[inline]
    pub(super) fn forward(&mut self) -> usize {
        let (frame, words) = (self.frame, self.command.words());
        // SAFETY: the function is the driver's for this very command.
        self.forward_with(|function| unsafe { frame.forward(function, words) })
    }

    #[inline]
    fn forward_with(&mut self, call: impl FnOnce(usize) -> usize) -> usize {
        let Some(function) = (!self.is_driverless()).then(|| driver::function(self.command)).flatten() else {
            return 0;
        };
        let thread = Thread::get();
        thread.end();
        let result = call(function);
        thread.begin();
        *self.forwarded.insert(result)
    }

    /// Forwards a call that has no result, as a handler's last step.
    #[inline]
    pub(super) fn finish(&mut self) -> Outcome {
        self.forward();
        Ok(())
    }

    #[inline]
    pub(super) fn flush(&mut self, target: Target) {
        if !self.is_driverless() {
            let (published, state) = (self.context.published, self.state());
            state.sent.flush(published, target, state.model.bound[target as usize]);
        }
    }

    pub fn flush_all(&mut self) {
        if !self.is_driverless() {
            let (published, state) = (self.context.published, self.state());
            state.sent.flush_all(published, &state.model.bound);
        }
    }

    /// The driver has, or is about to have, what the model has on `target`.
    #[inline]
    pub(super) fn mark_sent(&mut self, target: Target) {
        let (published, state) = (self.context.published, self.state());
        state.sent.record(published, target, state.model.bound[target as usize]);
    }

    pub(super) fn mark_all_sent(&mut self) {
        for target in Target::ALL {
            self.mark_sent(target);
        }
    }

    /// Where the call was made, in the modes that record that.
    pub(super) fn origin(&mut self) -> Origin {
        self.state().checks.then(|| sites::site(self.command, sites::in_program(self.frame.return_address())))
    }

    /// Reports the findings, and stops the call if one of them is to be skipped.
    pub(super) fn report(&mut self, findings: impl IntoIterator<Item = Finding>) -> Outcome {
        let mut skip = false;
        for finding in findings {
            skip |= self.state().checks && self.is_in_step() && describe::emit(self.command, self.frame, finding);
        }
        if skip { Err(Stop::Skipped) } else { Ok(()) }
    }

    /// Reports what an earlier mistake left behind. This call is not at fault, so it is never skipped.
    pub(super) fn report_earlier(&mut self, findings: impl IntoIterator<Item = Finding>) {
        self.report(findings).ok();
    }

    /// Applies a rule of `strict` mode.
    #[inline]
    pub(super) fn strictly(&mut self, rule: impl FnOnce(&Model) -> Option<Finding>) -> Outcome {
        if !self.state().strict {
            return Ok(());
        }
        let finding = rule(self.model());
        self.report(finding)
    }

    /// Runs checks that need the back end or the process's memory.
    pub(super) fn with_environment<T>(&mut self, work: impl FnOnce(&Model, &mut Objects, &dyn Environment) -> T) -> T {
        let group = &*self.context.group;
        let model = &*self.model();
        work(
            model,
            &mut model.group.lock(),
            &environment::LiveEnvironment { profile: &model.profile, host: group.host.as_ref() },
        )
    }

    /// Inspects a use of buffers, and returns the limits within which the same again is right.
    pub(super) fn inspect(&mut self, work: impl FnOnce(&mut Inspection)) -> Outcome<Option<Clearance>> {
        if !self.state().checks {
            return Ok(None);
        }
        let strict = self.state().strict.then(|| self.origin());
        let (clearance, findings) = self.with_environment(|model, objects, environment| {
            let mut inspection = Inspection::new(model, objects, environment, strict);
            work(&mut inspection);
            (inspection.cleared(), inspection.findings)
        });
        self.report(findings).and(Ok(clearance))
    }

    #[inline]
    pub(super) fn target(&mut self, value: GLenum) -> Outcome<Target> {
        let target = self.profile().target(value)?;
        self.strictly(|model| portability::target(&model.profile, target)).and(Ok(target))
    }

    /// The object behind a name that was admitted, and whether this call creates it.
    #[inline]
    pub(super) fn resolve(&mut self, name: GLuint) -> Outcome<(BufferId, bool)> {
        if let Some(id) = self.model().cached(name) {
            return Ok((id, false));
        }
        let strict = self.state().strict;
        let objects = self.objects();
        let (reserved, creates) =
            (name == 0 || objects.names.get(name).is_some(), name != 0 && objects.id(name).is_none());
        let invented = || (strict && objects.names.complete).then(|| portability::ungenerated(name));
        let finding = if reserved { None } else { checks::names::revived(&objects, name).or_else(invented) };
        drop(objects);
        self.report(finding)?;
        let origin = if reserved { None } else { self.origin() };
        Ok((self.model().resolve(name, origin), creates))
    }

    /// The buffer that a call acts on, with its binding flushed; `unbound` is the error for an empty target.
    #[inline]
    pub(super) fn buffer_or(&mut self, buffer: WhichBuffer, unbound: ErrorCode) -> Outcome<BufferId> {
        let (name, naming) = match buffer {
            WhichBuffer::Bound(target) => {
                let target = self.target(target)?;
                self.flush(target);
                return Ok(self.model().buffer_on(target, unbound)?);
            }
            WhichBuffer::Named(name) => (name, Naming::Existing(ErrorCode::Operation)),
            WhichBuffer::NamedExt(name) => (name, Naming::Bind),
        };
        require(name != 0, Rejection::UnknownName { code: ErrorCode::Operation, kind: ObjectKind::Buffer, name })?;
        self.model().admit(name, naming)?;
        Ok(self.resolve(name)?.0)
    }

    #[inline]
    pub(super) fn buffer(&mut self, buffer: WhichBuffer) -> Outcome<BufferId> {
        self.buffer_or(buffer, ErrorCode::Operation)
    }

    /// Ends a frame: every deferred bind reaches the driver, and the census moves on.
    pub fn end_frame(&mut self) {
        self.leave_begin_end();
        self.flush_all();
        let mut objects = self.objects();
        if objects.census.end_frame() {
            // The first draw from each vertex array in a window must take the slow path, which marks its buffers used.
            objects.changed();
            super::Group::report_leaks(objects, false);
        }
    }

    pub(super) fn sweep_if_deleted(&mut self) {
        if self.is_driverless() && self.state().swept != self.model().epochs.deletes.get() {
            self.sweep();
        }
    }

    /// Frees the bytes of deleted buffers that no driverless context holds any more.
    pub(super) fn sweep(&mut self) {
        let ContextState { model, swept, .. } = self.state();
        *swept = model.epochs.deletes.get();
        let freed = model.group.lock().release(model.number, &model.held(), false);
        if let Some(mut host) = self.host() {
            host.free(&freed);
        }
    }
}
