//! A call in the careful entry: how it reaches the model, the driver and the report.

use super::crashes::CallInFlight;
use crate::driver::questions::SystemDriver;
use crate::driver::{self};
use crate::entry::context::{Context, ContextState};
use crate::entry::environment::LiveEnvironment;
use crate::entry::read_back::Effect;
use crate::entry::thread::Thread;
use crate::entry::without_driver::with_stand_in_error;
use crate::entry::{at_exit, faults};
use crate::gl::ErrorCode;
use crate::gl::Hooks;
use crate::gl::buffers::BufferId;
use crate::gl::context::{Model, Objects};
use crate::gl::objects::{Origin, Whence};
use crate::gl::{Call, Driver, Environment, Event, Finding, Outcome, Severity, Stop, Touched, Verdict, consequences};
use crate::registry::{CommandId, Property, Role, Target};
use crate::report::stacks::{self};
use crate::report::{self, CallCounters, Large, Loss, describe};
use crate::strict::state::{StrictCall, StrictState};
use crate::sys::arch::Frame;
use crate::sys::bytes::{ByteRange, span};
use crate::sys::shared_memory::MappedBytes;
use crate::sys::{exceptions, lock, note_once};
use std::cell::RefMut;
use std::sync::atomic::Ordering::Relaxed;

pub struct CarefulCall<'a> {
    pub command: CommandId,
    pub frame: Frame,
    pub context: &'a Context,
    /// Given back while the driver has the call, and at its end.
    state: Option<RefMut<'a, ContextState>>,
    /// The call's result, once it has one.
    pub forwarded: Option<usize>,
    /// See the methods of `Call` that set these two.
    pub may_fail_unseen: bool,
    pub is_partly_applied: bool,
    pub ending: Ending,
    /// What the call returns if it is refused and no driver has it.
    pub failure: u32,
    /// A context with no driver has raised an error for it.
    pub has_failed: bool,
}

/// How the call gets to the driver once its function has finished.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    /// Something comes after, so the driver must be called.
    Calls,
    /// Nothing does, so the stub can jump to the driver, which is cheaper.
    MayJump,
    Jumps,
}

impl<'a> CarefulCall<'a> {
    /// # Safety
    /// `context` must be current on this thread, the thread marked busy, and `frame` that of a call to `command`.
    pub unsafe fn new(command: CommandId, frame: Frame, context: &'a Context) -> Self {
        Self {
            command,
            frame,
            context,
            state: Some(context.state.borrow_mut()),
            forwarded: None,
            may_fail_unseen: false,
            is_partly_applied: false,
            ending: Ending::Calls,
            failure: 0,
            has_failed: false,
        }
    }

    #[inline(always)]
    pub fn state(&mut self) -> &mut ContextState {
        self.state.as_mut().expect("the state is borrowed")
    }

    pub fn release_state(&mut self) {
        self.state = None;
    }

    pub fn calls(&mut self) -> &'static CallCounters {
        self.state().driver.calls()
    }

    pub fn forward_with(&mut self, call: impl Fn(usize) -> usize + Copy) -> usize {
        if self.is_driverless() {
            return self.forward_to_stand_in();
        }
        let Some(function) = driver::function(self.command) else { return 0 };
        let (thread, origin) = (Thread::get(), self.model().origin);
        self.release_state();
        thread.end();
        let outcome = exceptions::catch(move || call(function));
        thread.begin();
        self.state = Some(self.context.state.borrow_mut());
        // The program's debug callback may have made calls of its own.
        self.model().origin = origin;
        *self.forwarded.insert(outcome.unwrap_or_else(|thrown| thrown.raise()))
    }

    /// Makes the call the origin of all that it sets, in the modes that record that. Unless `origin` is asked for, that
    /// is only its caller.
    pub fn note_caller(&mut self) {
        let (command, frame) = (self.command, self.frame);
        let ContextState { model, stacks: recent, keeps_all_stacks, .. } = self.state();
        if !model.checks {
            model.origin = None;
            return;
        }
        let needs_stack = *keeps_all_stacks && command.has(Property::SetsState);
        let caller = if needs_stack { None } else { stacks::caller(command, frame.return_address()) };
        model.origin = Some(caller.unwrap_or_else(|| recent.site(command, frame)));
    }

    fn list_if_large(&mut self, id: BufferId, bytes: u64) {
        if !report::is_large(bytes) {
            return;
        }
        let model = &*self.model();
        let about = model.group.lock().get(id).map(|buffer| (buffer.label().unwrap_or("").into(), buffer.created));
        if let Some((label, created)) = about {
            report::list_large(Large {
                key: model.group.key(id),
                name: id.name(),
                label,
                bytes,
                origin: created.or(model.origin),
            });
        }
    }
}

impl Call for CarefulCall<'_> {
    fn command(&self) -> CommandId {
        self.command
    }

    fn argument(&self, role: Role) -> Option<usize> {
        self.command.position(role).map(|position| self.frame.word(position))
    }

    #[inline(always)]
    fn model(&mut self) -> &mut Model {
        &mut self.state().model
    }

    fn driver(&self) -> &'static dyn Driver {
        &SystemDriver
    }

    fn with_environment<T>(&mut self, work: impl FnOnce(&Model, &mut Objects, &dyn Environment) -> T) -> T {
        let model = &*self.model();
        work(model, &mut model.group.lock(), &LiveEnvironment(model))
    }

    fn origin(&mut self) -> Origin {
        let (command, frame) = (self.command, self.frame);
        let ContextState { model, stacks, .. } = self.state();
        if model.origin.is_some_and(|site| matches!(site.whence(), Whence::Caller(_))) {
            model.origin = Some(stacks.site(command, frame));
        }
        model.origin
    }

    #[inline(never)]
    fn forward(&mut self) -> usize {
        let (frame, words) = (self.frame, self.command.words());
        // SAFETY: the function is the driver's for this very command.
        self.forward_with(move |function| unsafe { frame.forward(function, words) })
    }

    fn finish_with_result(&mut self) -> Outcome<usize> {
        if let Some(result) = self.forwarded {
            return Ok(result);
        }
        if self.ending == Ending::Calls {
            return Ok(self.forward());
        }
        self.ending = Ending::Jumps;
        Ok(0)
    }

    fn forward_mapping(&mut self, id: BufferId, range: &ByteRange) -> MappedBytes {
        let in_host = self.host().map(|host| host.address(id.serial(), range).map_or(0, |address| address as usize));
        // SAFETY: the bytes stay there until the mapping ends, and the model drops it before the driver has any call
        // that may end it.
        unsafe { MappedBytes::new(in_host.unwrap_or_else(|| self.forward()), span(range).len()) }
    }

    fn answer_with(&mut self, result: usize) {
        self.forwarded = Some(result);
    }

    fn forward_deletes(&mut self, names: &[u32]) {
        self.forward_unless_withheld(names);
    }

    fn may_have_to_withhold(&self) -> bool {
        self.context.group.may_have_to_withhold()
    }

    fn is_withheld(&self, name: u32) -> bool {
        self.context.group.withholds.load(Relaxed) && lock(&self.context.group.members).withheld.contains(&name)
    }

    fn offer_to_stand_in(&mut self) -> Verdict<usize> {
        self.run_stand_in()
    }

    fn consult<T>(&mut self, work: impl FnOnce() -> T) -> Verdict<T> {
        with_stand_in_error(work)
    }

    fn flush(&mut self, target: Target) {
        let ContextState { model, driver, .. } = self.state();
        driver.flush(target, model);
    }

    fn flush_all(&mut self) {
        let ContextState { model, driver, .. } = self.state();
        driver.flush_all(model);
    }

    fn mark_all_sent(&mut self) {
        let ContextState { model, driver, .. } = self.state();
        driver.mark_all_sent(model);
    }

    fn read_back(&mut self, touched: Vec<Touched>) {
        self.reconcile(touched, Effect::Known);
    }

    fn leave_begin_end(&mut self) {
        if let Some(pending) = self.model().in_begin_end.take() {
            self.drawn();
            self.reconcile(pending, Effect::Unknown);
        }
    }

    fn end_round(&mut self) {
        self.end_frame_if_unswapped();
    }

    fn may_fail_unseen(&mut self) {
        self.may_fail_unseen = true;
    }

    fn mark_partly_applied(&mut self) {
        self.is_partly_applied = true;
    }

    fn fails_with(&mut self, result: u32) {
        self.failure = result;
    }

    fn raise(&mut self, code: ErrorCode) {
        self.raise_without_driver(code as u32);
    }

    fn was_refused(&mut self) -> bool {
        CarefulCall::was_refused(self)
    }

    fn report(&mut self, findings: impl IntoIterator<Item = Finding>) -> Outcome {
        let mut skip = false;
        for finding in findings {
            if self.model().checks && self.is_in_step() {
                if finding.severity == Severity::Error {
                    CallInFlight::mark_explained(Thread::get());
                    self.mark_explained();
                }
                let finding = Finding { debug_groups: self.model().debug_groups.clone(), ..finding };
                skip |= describe::emit(
                    self.command,
                    self.frame,
                    consequences::connect(finding, self.command, self.model()),
                );
            }
        }
        if skip { Err(Stop::Skipped) } else { Ok(()) }
    }

    fn note(&mut self, event: Event) {
        match event {
            Event::BindForwarded => self.calls().binds_forwarded.raise(),
            Event::QueryAnswered => self.calls().queries_answered.raise(),
            Event::Draw => self.calls().draws.raise(),
            Event::Quirk(quirk) => report::count_unknown(quirk.into()),
            Event::Allocated(id, storage) => self.list_if_large(id, storage.size),
            Event::Labelled(id, label) => report::label_large(self.model().group.key(id), label),
            Event::Uploaded(site, bytes) => report::count_upload(site, bytes),
            Event::DriverlessList => report::lose_track(Loss::DriverlessList),
            Event::ContextLost => self.context.group.abandon(Loss::Reset),
        }
    }

    fn unmodelled(&mut self, what: &str) {
        if !self.profile().has_programs() {
            note_once(format!("{what} is not modelled in a driverless context, and returns zero"));
        }
    }
}

impl StrictCall for CarefulCall<'_> {
    #[inline(always)]
    fn parts(&mut self) -> (&mut Model, &mut StrictState) {
        let ContextState { model, strict, .. } = self.state();
        (model, strict)
    }

    fn frame(&self) -> Frame {
        self.frame
    }

    fn watch_faults(&self) {
        faults::watch();
    }

    fn collect_at_exit(&self) {
        at_exit::register();
    }

    fn keep_error(&mut self) {
        self.take_error(false);
    }

    fn has_error(&mut self) -> bool {
        self.state().hearing.noted.is_explained
    }

    fn forward_once(&mut self) {
        if self.forwarded.is_none() {
            self.forward();
        }
    }
}
