//! Why GL refuses a call, with the numbers that show it and the error code that it earns.

use crate::gl::buffers::BufferError;
use crate::gl::feedback::FeedbackError;
use crate::gl::objects::{NameError, ObjectKind};
use crate::gl::programs::ProgramError;
use crate::gl::vertex_arrays::VertexArrayError;
use crate::gl::{Quirk, Unknown};
use crate::registry::enums::*;
use crate::registry::{CommandId, Family, Target};

pub type Verdict<T = ()> = Result<T, Rejection>;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum ErrorCode {
    Enum = GL_INVALID_ENUM as isize,
    Value = GL_INVALID_VALUE as isize,
    Operation = GL_INVALID_OPERATION as isize,
    StackOverflow = GL_STACK_OVERFLOW as isize,
    StackUnderflow = GL_STACK_UNDERFLOW as isize,
    OutOfMemory = GL_OUT_OF_MEMORY as isize,
    FramebufferOperation = GL_INVALID_FRAMEBUFFER_OPERATION as isize,
}

/// An error that needs no numbers.
#[derive(PartialEq, Eq, Debug)]
pub struct Fault {
    pub code: ErrorCode,
    /// It follows the decoded call.
    pub headline: &'static str,
    pub help: &'static str,
}

impl Fault {
    pub const fn bad_enum(headline: &'static str, help: &'static str) -> Self {
        Self { code: ErrorCode::Enum, headline, help }
    }

    pub const fn bad_value(headline: &'static str, help: &'static str) -> Self {
        Self { code: ErrorCode::Value, headline, help }
    }

    pub const fn bad_operation(headline: &'static str, help: &'static str) -> Self {
        Self { code: ErrorCode::Operation, headline, help }
    }
}

impl From<&'static Fault> for Rejection {
    fn from(fault: &'static Fault) -> Self {
        Self::BadArgument(fault)
    }
}

const NEGATIVE_COUNT: &Fault =
    &Fault::bad_value("has a negative count", "pass 0 or more; look for a subtraction or a product that overflows");

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rejection {
    /// The model cannot judge the call. The report counts the cause.
    Unknown(Unknown),
    /// An error that has nothing to do with buffers. It is explained once the driver, or the lack of one, has raised it.
    Unrelated(ErrorCode),
    BadArgument(&'static Fault),
    BadTarget {
        target: u32,
        wanted: Option<&'static str>,
    },
    BadRange {
        offset: i64,
        length: i64,
    },
    BadIndex {
        code: ErrorCode,
        what: &'static str,
        index: u64,
        limit: u32,
    },
    Misaligned {
        code: ErrorCode,
        what: &'static str,
        value: i64,
        alignment: u32,
    },

    Name(NameError),
    Buffer(BufferError),
    VertexArray(VertexArrayError),
    Program(ProgramError),
    Feedback(FeedbackError),
}

impl Rejection {
    pub fn code(self) -> Option<ErrorCode> {
        Some(match self {
            Self::Unknown(_) => return None,
            Self::BadArgument(fault) => fault.code,
            Self::Unrelated(code) | Self::BadIndex { code, .. } | Self::Misaligned { code, .. } => code,
            Self::BadTarget { .. } => ErrorCode::Enum,
            Self::BadRange { .. } => ErrorCode::Value,
            Self::Name(error) => error.code(),
            Self::Buffer(error) => error.code(),
            Self::VertexArray(error) => error.code(),
            Self::Program(error) => error.code(),
            Self::Feedback(error) => error.code(),
        })
    }

    /// The quirk by which Mesa may accept a call to `command` that the specification refuses in this way.
    pub fn leniency(self, command: CommandId) -> Option<Quirk> {
        Some(match (self, command.family()) {
            (Self::Name(NameError::NeverBound { kind: ObjectKind::Feedback, .. }), _)
            | (Self::Name(NameError::NeverBound { .. }), Some(Family::Feedback)) => Quirk::NeverBoundInFeedbackCall,
            (Self::Name(NameError::NeverBound { kind: ObjectKind::VertexArray, .. }), _) => {
                Quirk::NeverBoundVertexArray
            }
            (Self::VertexArray(VertexArrayError::LongStride { .. }), _) => Quirk::StrideLimit,
            (Self::BadRange { offset: ..0, .. }, Some(Family::Bind)) => Quirk::NegativeOffset,
            (Self::BadTarget { target, wanted: None }, _) if Target::from_value(target).is_some() => Quirk::EarlyTarget,
            _ => return None,
        })
    }
}

macro_rules! subjects { ($($variant:ident($error:ty)),*) => {
        $(impl From<$error> for Rejection {
            fn from(error: $error) -> Self {
                Self::$variant(error)
            }
        })*
    };
}
subjects!(
    Name(NameError),
    Buffer(BufferError),
    VertexArray(VertexArrayError),
    Program(ProgramError),
    Feedback(FeedbackError)
);

/// Refuses the call with `rejection` unless `holds`.
#[inline(always)]
pub fn require(holds: bool, rejection: impl Into<Rejection>) -> Verdict {
    if holds {
        return Ok(());
    }
    std::hint::cold_path();
    Err(rejection.into())
}

pub fn require_index(what: &'static str, index: u32, limit: u32) -> Verdict {
    require(index < limit, Rejection::BadIndex { code: ErrorCode::Value, what, index: index.into(), limit })
}

#[inline]
pub fn require_aligned(what: &'static str, value: i64, alignment: u32) -> Verdict {
    // Drivers ask for powers of two, which need no division.
    let mask = i64::from(alignment) - 1;
    if (value | i64::from(alignment)) & mask == 0 {
        return Ok(());
    }
    std::hint::cold_path();
    let aligned = value % i64::from(alignment.max(1)) == 0;
    require(aligned, Rejection::Misaligned { code: ErrorCode::Value, what, value, alignment })
}

/// A count that GL takes as a signed integer.
pub fn count(value: i32) -> Verdict<u32> {
    u32::try_from(value).or(Err(NEGATIVE_COUNT.into()))
}

/// The verdict on a call of several entries: its first error, unless some entry cannot be judged.
pub fn first_fault(so_far: Verdict, next: Verdict) -> Verdict {
    if matches!(next, Err(Rejection::Unknown(_))) { next } else { so_far.and(next) }
}
