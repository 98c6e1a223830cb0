//! What the careful entry does about errors, before and after each call.

use super::held::{Culprit, Heard, Held};
use super::listener::BYPASSED;
use super::{Listener, Method};
use crate::config;
use crate::driver::system::Standing;
use crate::driver::{self, ask, system};
use crate::entry::at_exit;
use crate::entry::call::CarefulCall;
use crate::entry::context::{Context, ContextState};
use crate::entry::read_back::Effect;
use crate::gl::driver_errors::DriverError;
use crate::gl::objects::Origin;
use crate::gl::{Call, Finding};
use crate::registry::enums::*;
use crate::registry::{Class, CommandId, Property};
use crate::report;
use crate::report::stacks::Stack;
use crate::sys::arch;
use crate::sys::arch::{Exit, Frame, KeptFrame};
use crate::sys::modules::Module;

/// The last followed call that the driver may refuse. An error that is heard then has its arguments.
#[derive(Clone, Copy, Default)]
pub struct NotedCall {
    pub command: Option<CommandId>,
    pub arguments: KeptFrame,
    /// A rule has found an error in it, to which the driver's would add nothing.
    pub is_explained: bool,
}

impl NotedCall {
    #[inline(always)]
    pub fn begin(&mut self, command: CommandId) -> &mut KeptFrame {
        self.command = Some(command);
        self.is_explained = false;
        &mut self.arguments
    }

    /// Whether the error is of a command that is not followed. Some bindings make all their calls from one instruction.
    fn is_stale_for(&self, error: &DriverError) -> bool {
        error.command().is_some_and(|named| named.class() == Class::PassThrough && Some(named) != self.command)
    }
}

/// The part that only the context's thread touches.
pub struct Hearing {
    pub listener: &'static Listener,
    pub noted: NotedCall,
    /// The listener's, as of the last call that saw to errors.
    pub method: Method,
    /// The last call after which the error flag was read.
    last_polled: Origin,
}

impl Hearing {
    pub fn new(listener: &'static Listener) -> Self {
        let method = listener.lock().method;
        if matches!(method, Method::Async | Method::Polling) {
            at_exit::register();
        }
        Self { listener, noted: NotedCall::default(), method, last_polled: None }
    }

    #[inline(always)]
    fn has_work(&self) -> bool {
        self.listener.has_work() || !matches!(self.method, Method::Sync | Method::NotAtAll)
    }
}

/// The stack from the program's call outwards, as seen from within the callback, and whether that call returns to
/// `noted`. An export that has made no tail call lies in between.
#[inline(never)]
fn programs_stack(noted: usize) -> (Stack, bool) {
    let (mut driver, mut has_noted): (Option<&Module>, _) = (None, false);
    let stack = Stack::outside(arch::registers_here(), |address| {
        has_noted |= address == noted;
        // Whatever has called the callback is the driver's own library.
        Module::at(address).is_some_and(|module| {
            system::standing(module) != Standing::Application || driver.get_or_insert(module).is(module)
        })
    });
    (stack, has_noted)
}

impl Context {
    /// The driver has raised `error` in the call that this thread is in.
    pub(super) fn hear(&self, error: DriverError) {
        let Ok(state) = self.state.try_borrow() else { return };
        let (stack, is_noted) = programs_stack(state.hearing.noted.arguments.return_address());
        let noted = Some(state.hearing.noted).filter(|noted| is_noted && !noted.is_stale_for(&error));
        if state.model.checks && !self.group.is_abandoned() && !noted.is_some_and(|noted| noted.is_explained) {
            let culprit = noted.map(Box::new).map_or(Culprit::Unfollowed, Culprit::Followed);
            self.listener.add(Heard::new(error, culprit, stack, state.model.debug_groups.clone()));
            at_exit::register();
        }
    }
}

fn is_followed(command: CommandId) -> bool {
    matches!(command.class(), Class::Tracked(_) | Class::Uniform)
}

impl CarefulCall<'_> {
    #[inline(always)]
    pub fn begin_hearing(&mut self) {
        if self.state().hearing.has_work() {
            self.see_to_earlier_errors();
        }
        let (command, frame) = (self.command, self.frame);
        let ContextState { model, hearing, .. } = self.state();
        let arguments = hearing.noted.begin(command);
        if model.checks {
            arguments.copy(frame, command.words());
        }
    }

    #[inline(always)]
    pub fn end_hearing(&mut self, exit: Exit) -> Exit {
        if self.state().hearing.has_work() { self.see_to_own_error(exit) } else { exit }
    }

    /// A rule has found an error in this call.
    pub fn mark_explained(&mut self) {
        let hearing = &mut self.state().hearing;
        hearing.noted.is_explained = true;
        if hearing.method == Method::WithoutDriver {
            // A draw has its error before it is inspected.
            hearing.listener.lock().errors.held.retain(|held| held.finding.is_some());
        }

        if hearing.method == Method::Async {
            hearing.listener.catch_up();
            hearing.listener.lock().expects_error = true;
        }
    }

    /// Whether the driver is known to have refused this call, which it has had.
    pub fn was_refused(&mut self) -> bool {
        self.poll(true);
        let is_new = |held: &Held| held.finding.is_none() && matches!(held.heard.culprit, Culprit::Followed(_));
        let listener = self.context.listener;
        self.has_failed || listener.has_work() && listener.lock().errors.held.iter().any(is_new)
    }

    /// Reads the error flag and keeps it for the program. With `is_own`, an error is of this call.
    pub fn take_error(&mut self, is_own: bool) -> u32 {
        let code = ask::take_errors();
        self.model().raise(code);
        if self.state().hearing.method == Method::Polling {
            self.add_raised(code, is_own);
            self.state().hearing.last_polled = self.model().origin;
        }
        code
    }

    /// Takes note of an error that has come with no message.
    pub fn add_raised(&mut self, code: u32, is_own: bool) {
        let (command, frame) = (self.command, self.frame);
        let ContextState { model, hearing, .. } = self.state();
        let is_wanted =
            model.checks && config::get().errors != config::Errors::Off && !(is_own && hearing.noted.is_explained);
        let Some(error) = DriverError::from_flag(code).filter(|_| is_wanted) else { return };
        let culprit = if is_own {
            Culprit::Followed(Box::new(hearing.noted))
        } else {
            Culprit::Before { command, since: hearing.last_polled }
        };
        let stack = if frame.return_address() == 0 { Stack::unknown() } else { Stack::native(frame.caller()) };
        hearing.listener.add(Heard::new(error, culprit, stack, model.debug_groups.clone()));
    }

    fn poll(&mut self, is_own: bool) {
        let is_followed = !self.context.group.is_abandoned() && self.model().in_begin_end.is_none();
        if self.state().hearing.method == Method::Polling && is_followed {
            self.take_error(is_own);
        }
    }

    /// Gives the driver its debug output back, where the program could reach that unseen.
    pub fn step_aside_if_need_be(&mut self) {
        let (listener, ContextState { model, hearing, .. }) = (self.context.listener, self.state());
        if matches!(hearing.method, Method::NotAtAll | Method::WithoutDriver)
            || model.in_begin_end.is_some()
            || model.list.is_some()
        {
            return;
        }
        if system::is_bypassed() {
            hearing.method = Method::NotAtAll;
            // Its glGetError may go round Bindery too.
            listener.count_as_probes();
            report::note_errors_unheard(BYPASSED);
        } else if listener.lock().is_switched_by_list {
            hearing.method = Method::Polling;
        } else {
            return;
        }
        listener.step_aside(hearing.method);
        self.state().poll_draws_if_need_be();
    }

    #[cold]
    fn see_to_earlier_errors(&mut self) {
        let (command, listener) = (self.command, self.context.listener);
        self.step_aside_if_need_be();
        if !is_followed(command) {
            return;
        }
        if command == CommandId::glGetError && self.model().in_begin_end.is_none() {
            listener.catch_up();
        }
        self.poll(false);
        self.explain_errors();
        let work = self.calls().work();
        listener.release(|held| held.is_mistake || held.work != work || command.has(Property::Submits));
        if command == CommandId::glGetError {
            listener.count_as_probes();
        }
        self.note_work_left();
    }

    #[cold]
    fn see_to_own_error(&mut self, mut exit: Exit) -> Exit {
        let (listener, Hearing { method, noted, .. }) = (self.context.listener, &self.state().hearing);
        let is_expected = *method == Method::Async && noted.is_explained;
        let must_wait = is_expected || *method == Method::Polling && is_followed(self.command);
        if must_wait && exit.destination().is_some_and(|function| Some(function) == driver::function(self.command)) {
            exit = Exit::with(self.forward());
        }
        if is_expected {
            listener.catch_up();
            listener.lock().expects_error = false;
        }
        if is_followed(self.command) && self.command != CommandId::glGetError {
            self.poll(true);
        }
        if listener.has_work() {
            self.explain_errors();
            listener.release(|held| held.is_mistake);
            self.note_work_left();
        }
        exit
    }

    /// The context is about to swap or to stop being current, or the process to exit.
    pub fn gather_errors(&mut self) {
        if self.model().in_begin_end.is_none() {
            self.context.listener.catch_up();
        }
        self.poll(false);
        self.explain_errors();
    }

    /// A frame ends, and with it the time in which the program could have read its errors.
    pub fn release_errors(&mut self) {
        if self.state().hearing.has_work() {
            self.gather_errors();
            self.context.listener.release(|_| true);
            self.note_work_left();
        }
    }

    fn note_work_left(&self) {
        let state = self.context.listener.lock();
        self.context.listener.set_work(!state.errors.held.is_empty() || state.is_switched_by_list);
    }

    fn explain_errors(&mut self) {
        let listener = self.context.listener;
        let unexplained = |(position, held): (usize, &Held)| match &held.heard.culprit {
            Culprit::Followed(noted) if held.finding.is_none() => Some((position, **noted, held.heard.error.clone())),
            // The framebuffers alone explain this, whatever the call was.
            Culprit::Unfollowed
                if held.finding.is_none() && held.heard.error.code == GL_INVALID_FRAMEBUFFER_OPERATION =>
            {
                Some((
                    position,
                    NotedCall { command: Some(CommandId::glFlush), ..NotedCall::default() },
                    held.heard.error.clone(),
                ))
            }
            _ => None,
        };
        if !listener.has_work() {
            return;
        }
        let errors: Vec<_> = listener.lock().errors.held.iter().enumerate().filter_map(unexplained).collect();
        for (position, noted, error) in errors {
            let finding =
                if self.model().in_begin_end.is_some() { error.plain() } else { self.explain(&noted, &error) };
            if let Some(held) = listener.lock().errors.held.get_mut(position) {
                held.finding = Some(finding);
            }
        }
    }

    /// Takes the place of the call that failed for a moment, to explain it and to read back what it was to change.
    fn explain(&mut self, noted: &NotedCall, error: &DriverError) -> Finding {
        let Some(failed) = noted.command else { return error.plain() };
        // SAFETY: the frame is put back while `noted` lives, and nothing in between takes a stack.
        let kept: Frame = unsafe { noted.arguments.frame() };
        let own = (std::mem::replace(&mut self.command, failed), std::mem::replace(&mut self.frame, kept));
        let finding = error.explain(self);
        if failed.has(Property::ChangesContents) && failed.family().is_some() && error.code == GL_OUT_OF_MEMORY {
            let touched = self.touched(Effect::Unknown);
            self.state().unread.extend(touched);
        }
        (self.command, self.frame) = own;
        finding
    }
}
