//! What every file of entry points needs.

pub use super::types::*;
pub use crate::registry::enums::*;
pub use crate::runtime::{Call, ContextState, Effect, FastPath, In, Next, Out, Outcome, Touched, WhichBuffer};
pub use crate::state::*;

/// `?` for a fast path.
macro_rules! or_slow {
    ($option:expr) => {
        match $option {
            Some(value) => value,
            None => return slow(),
        }
    };
}

/// Runs `$body` with a copy of its own for the commonest target. With the target a constant, the processor knows the
/// address of each store at once, and the driver's loads after it need not wait.
macro_rules! with_target {
    ($value:expr, |$target:ident| $body:expr) => {
        if $value == GL_ARRAY_BUFFER {
            let $target = Target::Array;
            $body
        } else {
            let $target = or_slow!(Target::from_value($value));
            $body
        }
    };
}
pub(super) use {or_slow, with_target};

/// Leaves the call to its handler, and keeps that branch out of the way.
#[inline(always)]
pub fn slow() -> Next {
    std::hint::cold_path();
    Next::Slow
}
