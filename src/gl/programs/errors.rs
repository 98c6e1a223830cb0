//! The errors that a call on a program earns, with their numbers and their words.

use crate::gl::rejected::INVALID_INDEX;
use crate::gl::{ErrorCode, Evidence, Fault, Finding, Rule};
use crate::registry::Target;

pub const SHADER_AS_PROGRAM: &Fault =
    &Fault::bad_operation("is given a shader in place of a program", "pass the name that glCreateProgram returned");
pub const NO_SUCH_PROGRAM: &Fault = &Fault::bad_value(
    "is given a name that is no program's",
    "pass a name that glCreateProgram returned, and that has not been deleted",
);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ProgramError {
    /// The program has only `blocks` blocks of the kind that `target` feeds.
    NoSuchBlock { target: Target, index: u32, binding: u32, blocks: u32 },
}

impl ProgramError {
    pub fn code(self) -> ErrorCode {
        ErrorCode::Value
    }

    pub fn explain(self, evidence: &Evidence) -> Finding {
        match self {
            Self::NoSuchBlock { target, index, binding, blocks } => {
                evidence.no_such_block(target, index, binding, blocks)
            }
        }
    }
}

impl Evidence<'_> {
    fn no_such_block(&self, target: Target, index: u32, binding: u32, blocks: u32) -> Finding {
        let kind = if target == Target::Storage { "storage" } else { "uniform" };
        let help = match index {
            u32::MAX => INVALID_INDEX.into(),
            _ if binding < blocks => {
                format!("{binding} is a block's index, and {index} is not: the block comes first, and then its binding")
            }
            _ => "ask the linked program for the block's index, by its name".into(),
        };
        Finding::new(Rule::BadArgument, format!("names {kind} block {index}, but the program has {blocks}"), help)
    }
}
