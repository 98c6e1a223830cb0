//! Runs a call from start to end: its handler, and then whatever its verdict calls for.

use super::{Call, Outcome, Stop, Touched, describe};
use crate::backend::{ask, driver};
use crate::checks::{self, Finding, Rule, portability, rejected};
use crate::config::{self, Mode};
use crate::gl::pointer::{In, Out};
use crate::gl::types::*;
use crate::gl::*;
use crate::interpose::{
    arch::{Exit, Frame},
    thread::Thread,
};
use crate::registry::{Class, Command, Family, enum_name, enums::*};
use crate::report;
use crate::state::{ErrorCode, ObjectKind, Rejection, Target, lock};
use std::collections::BTreeSet;
use std::sync::{Mutex, atomic::Ordering::Relaxed};

/// A handler's result, as it goes back to C.
trait Word {
    fn into_word(self) -> usize;
}

impl Word for () {
    fn into_word(self) -> usize {
        0
    }
}

impl Word for usize {
    fn into_word(self) -> usize {
        self
    }
}

impl Word for bool {
    fn into_word(self) -> usize {
        self.into()
    }
}

#[allow(clippy::unnecessary_cast)]
fn handle(call: &mut Call) -> Outcome<usize> {
    let frame = call.frame;
    // SAFETY: each pointer is an argument of this call.
    unsafe { include!(concat!(env!("OUT_DIR"), "/handlers.rs")) }
}

/// Whether a driver's context needs the shim to see this command at all, in the mode that the process runs in.
#[inline]
pub fn is_followed(command: Command) -> bool {
    match command.class() {
        Class::Tracked(Family::Sync) => config::get().mode == Mode::Strict,
        Class::Tracked(Family::Program | Family::Switches) => config::get().mode >= Mode::Check || config::get().verify,
        class => class != Class::PassThrough,
    }
}

/// Says once that a driverless context does not model `what`.
pub fn unmodelled(what: &str) {
    static SAID: Mutex<BTreeSet<String>> = Mutex::new(BTreeSet::new());
    let mut said = lock(&SAID);
    if !said.contains(what) && said.insert(what.into()) {
        report::note(&format!("{what} is not modelled in a driverless context, and returns zero"));
    }
}

/// A call on a thread for which the shim knows no context.
pub fn no_context(command: Command, frame: Frame, thread: &Thread) {
    let about_buffers = match command.class() {
        Class::Tracked(Family::Query | Family::QueryObject) => command.name().contains("Buffer"),
        Class::Tracked(
            Family::Legacy | Family::Pixels | Family::Program | Family::Status | Family::Switches | Family::Sync,
        ) => false,
        class => matches!(class, Class::Tracked(_)),
    };
    if !about_buffers || thread.foreign.get() {
        return;
    }
    if driver::has_current_context() {
        thread.foreign.set(true);
        report::count_context(false);
    } else if config::get().mode >= Mode::Check {
        describe::emit(command, frame, checks::names::no_context());
    }
}

/// A rejection on which Mesa departs from the specification, by the name under which the report counts it.
fn known_leniency(command: Command, rejection: Rejection) -> Option<&'static str> {
    match rejection {
        Rejection::NeverBound { kind: ObjectKind::Feedback, .. } => Some("never-bound-in-feedback-call"),
        Rejection::NeverBound { .. } if command.class() == Class::Tracked(Family::Feedback) => {
            Some("never-bound-in-feedback-call")
        }
        Rejection::LongStride { .. } => Some("stride-limit"),
        Rejection::NeverBound { kind: ObjectKind::VertexArray, .. } => Some("never-bound-vertex-array"),
        Rejection::BadRange { offset: ..0, .. } if command.class() == Class::Tracked(Family::Bind) => {
            Some("negative-offset")
        }
        Rejection::BadTarget { target, wanted: None } if Target::from_value(target).is_some() => Some("early-target"),
        _ => None,
    }
}

impl Call<'_> {
    #[inline]
    pub fn run(&mut self) -> Exit {
        let (command, group) = (self.command, &self.context.group);
        match command.class() {
            Class::Tracked(Family::Bind) => self.context.published.binds.add(1),
            Class::Tracked(Family::Draw) => self.context.published.draws.add(1),
            _ => {}
        }
        if self.is_driverless() {
            return Exit::with(self.run_driverless());
        }
        let function = driver::function(command);
        if !is_followed(command) {
            return Exit::to(function);
        }
        if !self.context.published.elides() {
            self.flush_all();
            if group.abandoned.load(Relaxed) {
                return Exit::to(function);
            }
            if group.withholds.load(Relaxed) {
                self.settle_withheld();
            }
        }
        let Class::Tracked(family) = command.class() else { return self.run_unmodelled(function) };
        if self.state().in_begin_end.is_some() && !self.watches_for_sight(family) {
            return Exit::with(self.run_in_begin_end());
        }
        Exit::with(if self.state().verifies { self.run_verified() } else { self.judged().0 })
    }

    /// The handler's result, and the rejection if there was one.
    #[inline]
    fn judged(&mut self) -> (usize, Option<Rejection>) {
        let command = self.command;
        assert!(config::get().panic_in != Some(command), "BINDERY_TEST_PANIC asks for this");
        let outcome = if self.is_driverless() || self.state().driver_offers(command) {
            self.strictly(|model| portability::command(&model.profile, command)).and_then(|()| handle(self))
        } else {
            Err(Rejection::Unknown("function").into())
        };
        match outcome {
            Ok(result) => (result, None),
            Err(Stop::Skipped) => (0, None),
            Err(Stop::Rejected(rejection)) => (self.reject(rejection), Some(rejection)),
        }
    }

    pub(in crate::gl) fn raise(&mut self, error: u32) {
        if self.state().error == GL_NO_ERROR {
            self.state().error = error;
        }
    }

    fn run_driverless(&mut self) -> usize {
        let command = self.command;
        let in_some_version = command.since() != [0; 4];
        if self.profile().offers(command) && matches!(command.class(), Class::Tracked(_)) {
            return self.judged().0;
        } else if in_some_version && !self.profile().offers(command) {
            self.raise(ErrorCode::Operation as u32);
            let (since, profile) = (self.profile().since(command), self.profile().to_string());
            let help = since.map_or("it belongs to another API or profile".into(), |since| {
                format!("it comes with version {since}")
            });
            self.report_earlier([Finding::new(Rule::MissingFunction, format!("is not a function of {profile}"), help)]);
        } else {
            unmodelled(command.name());
        }
        0
    }

    /// The model finds the call invalid or cannot judge it. The driver has it anyway, and is then asked what changed.
    #[cold]
    fn reject(&mut self, rejection: Rejection) -> usize {
        let explained = self.state().checks.then(|| {
            self.with_environment(|model, objects, environment| {
                rejected::explain(rejection, model, objects, environment)
            })
        });
        let skip = self.report(explained.flatten()).is_err();
        if self.is_driverless() {
            self.raise(rejection.code().unwrap_or(ErrorCode::Operation) as u32);
            return 0;
        }
        if let Rejection::Unknown(cause) = rejection {
            report::count_unknown(cause);
        }
        // Mesa raises the error of a pointer call with a bad stride, buffer or vertex array, and then applies it.
        let name = self.command.name();
        let halfway = rejection.code().is_some()
            && (name.contains("Pointer") || name.contains("Offset"))
            && !name.starts_with("glGet");
        if halfway {
            report::count_unknown("failed-pointer-call");
        }
        let sure = rejection.code().is_some() && !halfway && known_leniency(self.command, rejection).is_none();
        let touched = self.touched(sure);
        self.flush_all();
        self.write_back_guards(&touched, sure);
        if self.command.class() == Class::Tracked(Family::Bind) && !skip {
            self.context.published.binds_forwarded.add(1);
        }
        let result = self.forwarded.unwrap_or_else(|| if skip { 0 } else { self.forward() });
        // Verification compares before it adopts, so it reads back for itself.
        if !self.state().verifies || !sure || skip {
            self.reconcile(touched, sure);
        }
        result
    }

    fn run_unmodelled(&mut self, function: Option<usize>) -> Exit {
        self.flush_all();
        if self.command.name().contains("AddressRange") {
            // Vertices and uniforms now come from GPU addresses, of which the model knows nothing.
            self.state().checks = false;
        }
        if self.touched(false).is_empty() {
            return Exit::to(function);
        }
        Exit::with(if self.state().in_begin_end.is_some() {
            self.run_in_begin_end()
        } else {
            self.reject(Rejection::Unknown("function"))
        })
    }

    fn watches_for_sight(&self, family: Family) -> bool {
        family == Family::Status || family == Family::Legacy && !self.command.name().contains("Attrib")
    }

    /// After `glBegin`, which may or may not have failed, a call may or may not be an error.
    #[cold]
    fn run_in_begin_end(&mut self) -> usize {
        let touched = self.touched(false);
        if !touched.is_empty() {
            report::count_unknown("begin-end");
        }
        self.write_back_guards(&touched, false);
        self.context.published.binds_forwarded.add((self.command.class() == Class::Tracked(Family::Bind)).into());
        let result = self.forward();
        self.reconcile(touched, false);
        result
    }

    #[cold]
    fn run_verified(&mut self) -> usize {
        if self.state().in_begin_end.is_some() || self.command == Command::glGetError {
            return self.judged().0;
        }
        self.raise(ask::take_errors());
        let mut touched = self.touched(true);
        let (result, rejection) = self.judged();
        if self.state().in_begin_end.is_some() || self.context.group.abandoned.load(Relaxed) {
            return result;
        }
        self.flush_all();
        let (error, predicted) =
            (ask::take_errors(), rejection.map_or(Some(GL_NO_ERROR), |r| r.code().map(|code| code as u32)));
        self.raise(error);
        // On Mesa, a call that fails may still create the objects that it names.
        let named = touched.iter().copied().filter(|part| rejection.is_some() && matches!(part, Touched::Name(..)));
        if !self.reconcile(named.collect(), true).is_empty() {
            report::count_unknown("failed-call-creates-object");
        }
        touched.push(Touched::Bindings);
        let mut differences = self.reconcile(touched, true);
        // Where a call has several faults, any one of their errors may be given.
        let excused = self.unpredictable && (predicted == Some(GL_NO_ERROR) || error != GL_NO_ERROR)
            || matches!(error, GL_OUT_OF_MEMORY | GL_CONTEXT_LOST)
            || self.profile().no_error
            || rejection.is_some() && self.forwarded.is_none();
        if let Some(predicted) = predicted.filter(|&predicted| predicted != error && !excused) {
            let name = |error| if error == GL_NO_ERROR { "no error".into() } else { enum_name(error) };
            differences.insert(0, format!("the model predicts {}; the driver gives {}", name(predicted), name(error)));
        }
        match rejection.and_then(|rejection| known_leniency(self.command, rejection)) {
            _ if differences.is_empty() => {}
            Some(quirk) => report::count_unknown(quirk),
            None if rejection.is_some() && self.profile().no_error => report::count_unknown("no-error"),
            None => {
                let help = "either some calls go round Bindery, or its model is wrong for this driver";
                let finding = Finding::new(Rule::ModelMismatch, "leaves the model and the driver at odds", help);
                describe::emit(self.command, self.frame, differences.into_iter().fold(finding, Finding::detail));
            }
        }
        result
    }

    /// Where calls may be going round the shim, a finding is believed only if the driver has the model's bindings.
    pub(super) fn is_in_step(&mut self) -> bool {
        let state = self.state();
        if state.answers_queries
            || state.model.profile.driverless
            || state.in_begin_end.is_some()
            || self.forwarded.is_some()
        {
            return true;
        }
        let array = Touched::Array(self.model().arrays.current_name());
        let in_step = self.reconcile(vec![Touched::Bindings, array], true).is_empty();
        if !in_step {
            self.context.group.abandon();
            report::count_context(false);
        }
        !self.context.group.abandoned.load(Relaxed)
    }

    /// Says that the shim has failed, at this call.
    pub fn report_panic(command: Command, frame: Frame, cause: &str) {
        let help = "this is a fault in Bindery, not in the program; every call is now forwarded unchecked";
        describe::emit(command, frame, Finding::new(Rule::InternalError, "made Bindery fail", help).detail(cause));
    }
}
