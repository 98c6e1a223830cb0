//! A call in progress: what handlers use to reach the model, the back end and the report.

use crate::driver::{self, system};
use crate::entry::context::{Context, ContextState};
use crate::entry::environment::{LiveEnvironment, OpenMappings};
use crate::entry::group::GroupState;
use crate::entry::thread::Thread;
use crate::gl::buffers::{BufferId, BufferKey};
use crate::gl::context::{Model, Naming, Objects};
use crate::gl::errors::require;
use crate::gl::objects::rules::bad_names;
use crate::gl::objects::{Census, GroupLife, ObjectKind, Origin, Whence};
use crate::gl::{Environment, ErrorCode, Finding, Inspection, Rejection};
use crate::registry::{CommandId, Profile, Role, Target};
use crate::report::{CallCounters, describe, stacks};
use crate::strict::draws::reads::PlainReads;
use crate::strict::portability;
use crate::strict::races::writes;
use crate::sys::arch::Frame;
use crate::sys::bytes::ByteRange;
use crate::sys::client::pages;
use crate::sys::host_memory::HostMemory;
use crate::sys::{exceptions, lock};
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
    Bound(u32),
    Named(u32),
    /// `EXT_direct_state_access` creates the object, as a bind does.
    NamedExt(u32),
}

/// Everything that reaches the context's state borrows the call, as does `forward`. So no borrow or lock can be held
/// while the driver runs the program's debug callback, which may call GL again.
pub struct Call<'a> {
    pub command: CommandId,
    pub frame: Frame,
    pub context: &'a Context,
    /// The driver's result, once it has had the call.
    pub forwarded: Option<usize>,
    /// The driver may raise errors that the model knows nothing of.
    pub unpredictable: bool,
    /// The model has taken part of the call, and so cannot be held against the driver until that has had it too.
    pub is_partly_applied: bool,
    pub ending: Ending,
    /// What the call returns if it is refused and no driver has it.
    pub failure: u32,
}

/// How the call gets to the driver once its handler has finished.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Something comes after, so the driver must be called.
    Calls,
    /// Nothing does, so the stub can jump to the driver, which is cheaper.
    MayJump,
    Jumps,
}

impl<'a> Call<'a> {
    /// # Safety
    /// `context` must be current on this thread, the thread marked busy, and `frame` that of a call to `command`.
    #[inline]
    pub unsafe fn new(command: CommandId, frame: Frame, context: &'a Context) -> Self {
        Self {
            command,
            frame,
            context,
            forwarded: None,
            unpredictable: false,
            is_partly_applied: false,
            ending: Ending::Calls,
            failure: 0,
        }
    }

    pub fn state(&mut self) -> &mut ContextState {
        // SAFETY: see `new` and the comment on `Call`.
        unsafe { self.context.state() }
    }

    pub fn model(&mut self) -> &mut Model {
        &mut self.state().model
    }

    pub fn profile(&mut self) -> &Profile {
        &self.model().profile
    }

    pub fn objects(&mut self) -> MutexGuard<'_, Objects> {
        self.model().group.lock()
    }

    pub fn calls(&mut self) -> &'static CallCounters {
        self.state().driver.calls()
    }

    /// The integer or pointer argument that plays `role`, if the command has one.
    pub fn argument(&self, role: Role) -> Option<usize> {
        self.command.position(role).map(|position| self.frame.word(position))
    }

    pub fn key(&self, id: BufferId) -> BufferKey {
        self.context.group.key(id)
    }

    pub fn host(&mut self) -> Option<MutexGuard<'_, HostMemory>> {
        self.context.group.host.as_ref().map(lock)
    }

    #[inline]
    pub fn is_driverless(&self) -> bool {
        self.context.group.host.is_some()
    }

    pub fn unpredictable(&mut self) {
        self.unpredictable = true;
    }

    /// Hands the call to the driver as it was made. Without a driver, any stand-in has it.
    #[inline]
    pub fn forward(&mut self) -> usize {
        let (frame, words) = (self.frame, self.command.words());
        // SAFETY: the function is the driver's for this very command.
        self.forward_with(move |function| unsafe { frame.forward(function, words) })
    }

    #[inline]
    pub fn forward_with(&mut self, call: impl Fn(usize) -> usize + Copy) -> usize {
        if self.is_driverless() {
            return self.forward_to_stand_in();
        }
        let Some(function) = driver::function(self.command) else { return 0 };
        let (thread, origin) = (Thread::get(), self.model().origin);
        thread.end();
        let outcome = exceptions::catch(move || call(function));
        thread.begin();
        // The program's debug callback may have made calls of its own.
        self.model().origin = origin;
        *self.forwarded.insert(outcome.unwrap_or_else(|thrown| thrown.raise()))
    }

    /// Forwards the call as a handler's last step.
    #[inline]
    pub fn finish(&mut self) -> Outcome {
        self.finish_with_result().map(drop)
    }

    /// The same for a call whose result is the driver's. It is only for the handler to return.
    #[inline]
    pub fn finish_with_result(&mut self) -> Outcome<usize> {
        if self.ending == Ending::MayJump {
            self.ending = Ending::Jumps;
            return Ok(0);
        }
        Ok(self.forward_out_of_line())
    }

    #[inline(never)]
    fn forward_out_of_line(&mut self) -> usize {
        self.forward()
    }

    pub fn flush(&mut self, target: Target) {
        if self.state().may_defer {
            let ContextState { model, driver, .. } = self.state();
            driver.flush(target, model.bound[target as usize]);
        }
    }

    pub fn flush_all(&mut self) {
        if self.state().may_defer {
            let ContextState { model, driver, .. } = self.state();
            driver.flush_all(&model.bound);
        }
    }

    /// The driver has, or is about to have, what the model has on `target`.
    #[inline]
    pub fn mark_sent(&mut self, target: Target) {
        let ContextState { model, driver, .. } = self.state();
        driver.mark_sent(target, model.bound[target as usize]);
    }

    #[inline]
    pub fn mark_all_sent(&mut self) {
        let ContextState { model, driver, .. } = self.state();
        driver.mark_all_sent(&model.bound);
    }

    /// Makes the call the origin of all that it sets, in the modes that record that. Only its caller is kept.
    #[inline]
    pub fn note_caller(&mut self) {
        let (command, frame) = (self.command, self.frame);
        let ContextState { model, checks, stacks: recent, .. } = self.state();
        let whole_stack = || {
            std::hint::cold_path();
            recent.site(command, frame)
        };
        model.origin = checks.then(|| stacks::caller(command, frame.return_address()).unwrap_or_else(whole_stack));
    }

    /// Keeps the call's whole stack instead.
    pub fn take_stack(&mut self) {
        if self.model().origin.is_some_and(|site| matches!(site.whence(), Whence::Caller(_))) {
            let (command, frame) = (self.command, self.frame);
            self.model().origin = Some(self.state().stacks.site(command, frame));
        }
    }

    /// The call with its whole stack.
    pub fn origin(&mut self) -> Origin {
        self.take_stack();
        self.model().origin
    }

    /// The call gives these bytes new values, which other contexts need not see until they bind the buffer again.
    pub fn note_change(&mut self, id: BufferId, bytes: ByteRange) {
        if self.state().strict && self.model().epochs.is_shared() {
            self.take_stack();
            self.model().note_change(id, bytes);
        }
    }

    /// Reports the findings, and stops the call if one of them is to be skipped.
    #[inline]
    pub fn report(&mut self, findings: impl IntoIterator<Item = Finding>) -> Outcome {
        let mut skip = false;
        for finding in findings {
            if self.state().checks && self.is_in_step() {
                skip |= describe::emit(self.command, self.frame, finding);
            }
        }
        if skip { Err(Stop::Skipped) } else { Ok(()) }
    }

    /// Reports what an earlier mistake left behind. This call is not at fault, so it is never skipped.
    pub fn report_earlier(&mut self, findings: impl IntoIterator<Item = Finding>) {
        self.report(findings).ok();
    }

    /// Applies a rule of `strict` mode.
    pub fn strictly(&mut self, rule: impl FnOnce(&Model) -> Option<Finding>) {
        if self.state().strict {
            self.apply(rule);
        }
    }

    /// These rules go by the call alone, so there is nothing to confirm with the driver.
    #[inline(never)]
    fn apply(&mut self, rule: impl FnOnce(&Model) -> Option<Finding>) {
        if let Some(finding) = rule(self.model()) {
            describe::emit(self.command, self.frame, finding);
        }
    }

    /// Runs checks that need the back end or the process's memory.
    pub fn with_environment<T>(&mut self, work: impl FnOnce(&Model, &mut Objects, &dyn Environment) -> T) -> T {
        let group = &*self.context.group;
        let model = &*self.model();
        let mut objects = model.group.lock();
        let environment =
            LiveEnvironment { profile: &model.profile, host: group.host.as_ref(), is_shared: objects.is_shared() };
        work(model, &mut objects, &environment)
    }

    /// Whether something in the process can write to buffers, and wait for commands, with no call that the shim sees.
    fn notice_unseen_writers(&mut self) -> bool {
        if system::has_compute_api() || system::is_bypassed() {
            self.objects().distrust_contents();
            return true;
        }
        self.state().ran_anything && self.objects().has_unseen_writers()
    }

    /// Inspects a use of buffers.
    pub fn inspect(&mut self, work: impl FnOnce(&mut Inspection)) -> Outcome {
        if !self.state().checks {
            return Ok(());
        }
        let has_unseen_writers = self.notice_unseen_writers();
        let strict = (self.state().strict && !has_unseen_writers).then(|| self.origin());
        let advises = self.state().advises;
        let (findings, questions) = self.with_environment(|model, objects, environment| {
            let mut inspection = Inspection::new(model, objects, environment, strict, advises);
            work(&mut inspection);
            (inspection.findings, inspection.questions)
        });
        if !questions.is_empty() {
            self.put_off(questions);
        }
        if findings.is_empty() { Ok(()) } else { self.report(findings) }
    }

    /// Notes the reads of a plain draw in `strict` mode.
    #[inline]
    pub fn note_reads(&mut self, PlainReads { followed, others }: &mut PlainReads, origin: Origin) -> Outcome {
        self.model().add_to_journal(others.drain(..), origin);
        if followed.is_empty() || self.notice_unseen_writers() {
            return Ok(());
        }
        let model = &*self.model();
        followed.retain(|read| writes::note_plain_read(model, &OpenMappings, read, origin).is_none());
        if followed.is_empty() {
            return Ok(());
        }
        self.inspect(|inspection| {
            for read in followed {
                inspection.record_plain_read(read);
            }
        })
    }

    pub fn target(&mut self, value: u32) -> Outcome<Target> {
        let target = self.profile().target(value)?;
        if self.state().strict && !self.state().assured_slots.have(target, 0, 0) {
            self.apply(move |model| portability::target(&model.profile, target));
        }
        Ok(target)
    }

    /// The object behind a name that was admitted, made now if this is its first use.
    #[inline]
    pub fn resolve(&mut self, name: u32) -> Outcome<BufferId> {
        match self.model().resolve_known(name) {
            Some(resolved) => Ok(resolved.id),
            None => self.resolve_unknown(name),
        }
    }

    #[cold]
    fn resolve_unknown(&mut self, name: u32) -> Outcome<BufferId> {
        let is_ungenerated = self.state().strict && self.objects().names.complete;
        self.yield_buffer_name(name);
        let revived =
            self.with_environment(|model, objects, environment| bad_names::revived(model, objects, environment, name));
        self.report(revived.or_else(|| is_ungenerated.then(|| portability::ungenerated(name))))?;
        let origin = self.origin();
        Ok(self.model().resolve(name, origin))
    }

    /// The buffer that a call acts on, with its binding flushed; `unbound` is the error for an empty target.
    pub fn buffer_or(&mut self, buffer: WhichBuffer, unbound: ErrorCode) -> Outcome<BufferId> {
        match buffer {
            WhichBuffer::Bound(target) => {
                let target = self.target(target)?;
                self.flush(target);
                Ok(self.model().buffer_on(target, unbound)?)
            }
            WhichBuffer::Named(name) => self.named_buffer(name, Naming::Existing(ErrorCode::Operation)),
            WhichBuffer::NamedExt(name) => self.named_buffer(name, Naming::Bind),
        }
    }

    fn named_buffer(&mut self, name: u32, naming: Naming) -> Outcome<BufferId> {
        require(name != 0, Rejection::UnknownName { code: ErrorCode::Operation, kind: ObjectKind::Buffer, name })?;
        self.model().admit(name, naming)?;
        self.resolve(name)
    }

    pub fn buffer(&mut self, buffer: WhichBuffer) -> Outcome<BufferId> {
        self.buffer_or(buffer, ErrorCode::Operation)
    }

    /// Ends a frame: every deferred bind reaches the driver, and the census moves on.
    pub fn end_frame(&mut self) {
        self.leave_begin_end();
        self.flush_all();
        self.collect_shader_results();
        self.move_census_on(Census::end_frame);
    }

    /// The program waits for results. In one that never swaps, that ends a frame if anything has been drawn.
    pub fn end_round(&mut self) {
        let draws = self.calls().draws.get();
        if self.state().checks && std::mem::replace(&mut self.state().draws_at_round, draws) != draws {
            self.move_census_on(Census::end_round);
        }
    }

    fn move_census_on(&mut self, step: fn(&mut Census) -> bool) {
        pages::end_frame();
        let mut objects = self.objects();
        if step(&mut objects.census) {
            objects.start_window();
            GroupState::report_leaks(objects, GroupLife::Running);
        }
    }

    pub fn sweep_if_deleted(&mut self) {
        if self.is_driverless() && self.state().swept != self.model().epochs.deletes.get() {
            self.sweep();
        }
    }

    /// Frees the bytes of deleted buffers that no driverless context holds any more.
    pub fn sweep(&mut self) {
        let ContextState { model, swept, .. } = self.state();
        *swept = model.epochs.deletes.get();
        let freed = model.group.lock().release(model.number, &model.held());
        if let Some(mut host) = self.host() {
            host.free(&freed);
        }
    }
}
