//! Explains the errors that the driver raises, where the model has not foreseen them. Each subject is asked whether the
//! error is one of its own, and any other is a `gl-error`.

mod remedies;

use crate::gl::objects::judged;
use crate::gl::programs::rules::{failures, uniforms};
use crate::gl::{Call, Finding, Rule};
use crate::gl::{framebuffers, textures};
use crate::registry::enums::*;
use crate::registry::{CommandId, enum_name};

const CODES: [u32; 7] = [
    GL_INVALID_ENUM,
    GL_INVALID_VALUE,
    GL_INVALID_OPERATION,
    GL_INVALID_FRAMEBUFFER_OPERATION,
    GL_OUT_OF_MEMORY,
    GL_STACK_OVERFLOW,
    GL_STACK_UNDERFLOW,
];

#[derive(Clone)]
pub struct DriverError {
    pub code: u32,
    /// The driver's own words; empty without `KHR_debug`.
    pub reason: String,
}

impl DriverError {
    /// `None` for a message that is about no error flag. Drivers put the code in the text, or make it the id.
    pub fn from_message(id: u32, text: &str) -> Option<Self> {
        let code =
            CODES.into_iter().find(|&code| text.contains(&enum_name(code))).or(CODES.contains(&id).then_some(id))?;
        Some(Self { code, reason: text.trim().into() })
    }

    pub fn from_flag(code: u32) -> Option<Self> {
        CODES.contains(&code).then(|| Self { code, reason: String::new() })
    }

    /// The first command that the reason names.
    pub fn command(&self) -> Option<CommandId> {
        let words = self.reason.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_');
        words
            .filter(|word| word.starts_with("gl"))
            .find_map(|word| CommandId::from_name(&std::ffi::CString::new(word).ok()?))
    }

    /// The reason, without the code where it starts with that.
    fn words(&self) -> &str {
        let rest = self.reason.strip_prefix(&enum_name(self.code));
        rest.map_or(&self.reason, |rest| rest.trim_start_matches(" in ").trim_start_matches(" error generated. "))
    }

    /// The finding that needs nothing but the error itself.
    pub fn plain(&self) -> Finding {
        let headline = format!("is rejected with {}, and does nothing", enum_name(self.code));
        let finding =
            Finding::new(Rule::GlError, headline, remedies::for_error(self)).told_apart_by(enum_name(self.code));
        let is_only_a_name = self.words().chars().all(|letter| letter.is_ascii_alphanumeric());
        if is_only_a_name { finding } else { finding.detail(format!("the driver says: {}", self.words())) }
    }

    /// `call` is the one that failed, and GL's state is still as that met it. Its pointers may no longer be followed.
    pub fn explain(&self, call: &mut impl Call) -> Finding {
        let own = judged::explain(call, self)
            .or_else(|| failures::explain(call, self))
            .or_else(|| uniforms::explain(call, self))
            .or_else(|| framebuffers::errors::explain(call, self));
        let Some(mut finding) = own else {
            let finding = remedies::for_call(call, self, self.plain());
            return textures::errors::elaborate(call, self, finding);
        };
        if matches!(call.command(), CommandId::glUseProgram | CommandId::glUseProgramObjectARB) {
            let programs = &mut call.model().programs;
            finding.cause.get_or_insert_with(|| format!("{:?}", programs.requested.set_by));
            programs.refusal = Some((programs.requested.value, Box::new(finding.clone())));
            programs.forget_current();
        }
        finding.detail(format!("GL rejects the call with {}", enum_name(self.code)))
    }
}
