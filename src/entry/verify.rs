//! Holds the model against the driver: after each call under `BINDERY_VERIFY`, and before a finding is believed.

use crate::driver::system;
use crate::entry::call::CarefulCall;
use crate::entry::careful::{Handler, Judged};
use crate::entry::read_back::Effect;
use crate::gl::{Call, Finding, Quirk, Rejection, Rule, Touched, Unknown};
use crate::registry::enums::{GL_CONTEXT_LOST, GL_NO_ERROR, GL_OUT_OF_MEMORY};
use crate::registry::{CommandId, Target, enum_name};
use crate::report::{self, Loss, describe};

fn error_name(error: u32) -> String {
    if error == GL_NO_ERROR { "no error".into() } else { enum_name(error) }
}

impl CarefulCall<'_> {
    #[cold]
    pub fn run_verified(&mut self, handler: Handler) -> usize {
        if self.model().in_begin_end.is_some() || self.command == CommandId::glGetError {
            return self.judged(handler).result;
        }
        self.take_error(false);
        let mut touched = self.touched(Effect::Known);
        let Judged { result, rejection } = self.judged(handler);
        if self.model().in_begin_end.is_some() || self.context.group.is_abandoned() {
            return result;
        }
        self.flush_all();
        let error = self.take_error(true);
        // Any call may end so, and GL then promises nothing of what it touched.
        if matches!(error, GL_OUT_OF_MEMORY | GL_CONTEXT_LOST) {
            self.reconcile(touched, Effect::Unknown);
            return result;
        }
        if rejection.is_some() {
            let named = touched.iter().copied().filter(|part| matches!(part, Touched::Name(..)));
            if !self.reconcile(named.collect(), Effect::Known).is_empty() {
                report::count_unknown(Quirk::FailedCallCreatesObject.into());
            }
        }
        touched.push(Touched::Bindings);
        let mut differences = self.reconcile(touched, Effect::Known);
        if let Some(difference) = self.compare_errors(rejection, error) {
            differences.insert(0, difference);
        }
        if !differences.is_empty() {
            self.report_mismatch(rejection, differences);
        }
        result
    }

    fn compare_errors(&mut self, rejection: Option<Rejection>, error: u32) -> Option<String> {
        let predicted = match rejection {
            Some(rejection) => rejection.code()? as u32,
            None => GL_NO_ERROR,
        };
        // Where a call has several faults, any one of their errors may be given.
        let excused = self.may_fail_unseen && (predicted == GL_NO_ERROR || error != GL_NO_ERROR)
            || self.profile().no_error
            || rejection.is_some() && self.forwarded.is_none();
        if predicted == error || excused {
            return None;
        }
        Some(format!("the model predicts {}; the driver gives {}", error_name(predicted), error_name(error)))
    }

    fn report_mismatch(&mut self, rejection: Option<Rejection>, differences: Vec<String>) {
        if let Some(quirk) = rejection.and_then(|rejection| rejection.leniency(self.command)) {
            return report::count_unknown(quirk.into());
        }
        if rejection.is_some() && self.profile().no_error {
            return report::count_unknown(Unknown::NoError);
        }
        let help = "either some calls go round Bindery, or its model is wrong for this driver";
        let finding = Finding::new(Rule::ModelMismatch, "leaves the model and the driver at odds", help);
        describe::emit(self.command, self.frame, Finding { details: differences, ..finding });
    }

    /// The state that a finding may rest on. Slots and storage are asked for only where there is reason to doubt them.
    fn evidence(&mut self) -> Vec<Touched> {
        let is_doubtful = self.model().ran_anything || system::is_bypassed();
        let model = self.model();
        let mut parts = vec![Touched::Bindings, Touched::Array(model.arrays.current_name())];
        if is_doubtful {
            parts.extend(
                Target::INDEXED.into_iter().filter(|&target| model.profile.has_target(target)).map(Touched::Slots),
            );
            parts.extend(model.current_buffers().map(Touched::Buffer));
        }
        parts
    }

    /// Calls may be going round the shim, so a finding is believed only if the driver agrees with the model. That
    /// cannot be asked while the model answers for the driver.
    pub fn is_in_step(&mut self) -> bool {
        let state = self.state();
        let cannot_ask = state.model.profile.driverless || state.model.in_begin_end.is_some();
        if state.driver.deferral().answers_queries() || cannot_ask || self.forwarded.is_some() || self.is_partly_applied
        {
            return true;
        }
        let evidence = self.evidence();
        if !self.reconcile(evidence, Effect::Known).is_empty() {
            self.context.group.abandon(Loss::Bypassed);
        }
        !self.context.group.is_abandoned()
    }
}
