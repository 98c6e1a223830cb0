//! Runs a call in a context that has no driver. What the model leaves out goes to the stand-in, if the context has one.

use crate::driver::{self, ask};
use crate::entry::call::CarefulCall;
use crate::entry::careful::Handler;
use crate::gl::hooks::Hooks;
use crate::gl::{Call, ErrorCode, Finding, Rejection, Rule, Verdict};
use crate::registry::Property;
use crate::registry::enums::*;
use crate::strict::state::StrictCall;

/// Makes calls to the stand-in, whose error becomes the verdict.
pub fn with_stand_in_error<T>(work: impl FnOnce() -> T) -> Verdict<T> {
    // Any error that is there already came of a query of our own.
    ask::error();
    let result = work();
    match ask::error() {
        GL_NO_ERROR => Ok(result),
        GL_INVALID_ENUM => Err(Rejection::Unrelated(ErrorCode::Enum)),
        GL_INVALID_VALUE => Err(Rejection::Unrelated(ErrorCode::Value)),
        GL_INVALID_FRAMEBUFFER_OPERATION => Err(Rejection::Unrelated(ErrorCode::FramebufferOperation)),
        GL_STACK_OVERFLOW => Err(Rejection::Unrelated(ErrorCode::StackOverflow)),
        GL_STACK_UNDERFLOW => Err(Rejection::Unrelated(ErrorCode::StackUnderflow)),
        _ => Err(Rejection::Unrelated(ErrorCode::Operation)),
    }
}

impl CarefulCall<'_> {
    /// Hands the call to the stand-in, unless it has had it or there is none.
    pub fn run_stand_in(&mut self) -> Verdict<usize> {
        let (command, frame) = (self.command, self.frame);
        if self.forwarded.is_none()
            && self.has_stand_in()
            && let Some(function) = driver::function(command)
        {
            let mut result = 0;
            // SAFETY: the function is the stand-in's for this very command.
            let verdict = with_stand_in_error(|| result = unsafe { frame.forward(function, command.words()) });
            self.forwarded = Some(result);
            self.failure = result as u32;
            verdict?;
        }
        Ok(self.forwarded.unwrap_or(0))
    }

    /// `run_stand_in`, with any error raised.
    #[cold]
    pub fn forward_to_stand_in(&mut self) -> usize {
        self.run_stand_in().unwrap_or_else(|rejection| self.refuse(rejection))
    }

    /// Raises the error, and returns what the call then does.
    pub fn refuse(&mut self, rejection: Rejection) -> usize {
        self.raise(rejection.code().unwrap_or(ErrorCode::Operation));
        self.failure as usize
    }

    fn report_missing(&mut self) {
        let (command, profile) = (self.command, self.profile());
        let help = match (profile.since(command), command.extensions().next()) {
            (Some(since), _) => format!("it comes with version {since}"),
            (None, Some(extension)) if command.since() == [0; 4] => format!("it belongs to {extension}"),
            (None, _) => "it belongs to another API or profile".into(),
        };
        let finding = Finding::new(Rule::MissingFunction, format!("is not a function of {profile}"), help);
        self.report_earlier(Some(finding));
        self.raise(ErrorCode::Operation);
    }

    pub fn run_driverless(&mut self, handler: Handler) -> usize {
        let command = self.command;
        let (is_offered, in_some_version) = (self.profile().offers(command), command.since() != [0; 4]);
        let has_handler = command.family().is_some() || command.has(Property::IsAnsweredWithoutDriver);
        if is_offered && has_handler {
            return self.judged(handler).result;
        }
        if !is_offered && (in_some_version || command.has(Property::UsesBuffers) && self.has_stand_in()) {
            self.report_missing();
            return 0;
        }
        if command.has(Property::MayWait) {
            self.finish_all();
        }
        self.unmodelled(command.name());
        self.forward()
    }
}
