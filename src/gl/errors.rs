//! Why GL refuses a call, with the numbers that show it and the error code that it earns.

use crate::gl::buffers::BufferId;
use crate::gl::objects::ObjectKind;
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
}

/// What a range must lie within.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Bounds {
    Buffer,
    Mapping,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Rejection {
    /// The model cannot judge the call. The report counts the cause.
    Unknown(Unknown),
    /// An error that has nothing to do with buffers, and draws no finding.
    Unrelated(ErrorCode),
    BadArgument {
        code: ErrorCode,
        why: &'static str,
    },
    BadTarget {
        target: u32,
        wanted: Option<&'static str>,
    },
    UnknownName {
        code: ErrorCode,
        kind: ObjectKind,
        name: u32,
    },
    /// The name is reserved, but no bind has created its object.
    NeverBound {
        code: ErrorCode,
        kind: ObjectKind,
        name: u32,
    },
    NoBufferBound {
        code: ErrorCode,
        target: Target,
    },
    /// `limit` is the size of what `bounds` names.
    OutsideBuffer {
        buffer: BufferId,
        offset: i64,
        length: i64,
        limit: u64,
        bounds: Bounds,
    },
    BadRange {
        offset: i64,
        length: i64,
    },
    CopyOverlap {
        buffer: BufferId,
        from: i64,
        to: i64,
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
    Immutable {
        buffer: BufferId,
        why: &'static str,
    },
    BadMapping {
        code: ErrorCode,
        buffer: BufferId,
        why: &'static str,
    },
    Mapped {
        buffer: BufferId,
    },
    LongStride {
        stride: i32,
        limit: u32,
    },
    NoVertexArray,
    /// An array in client memory where the API allows only buffers.
    ClientArray {
        pointer: u64,
        target: Target,
    },
    /// Commands or pixels at `offset..offset + length` are not all in the buffer on `target`.
    Overrun {
        target: Target,
        buffer: BufferId,
        offset: u64,
        length: u64,
        /// What the pixels take without the padding and skips of the pixel storage.
        unpadded: u64,
        size: u64,
    },
    /// The program has only `blocks` blocks of the kind that `target` feeds.
    NoSuchBlock {
        target: Target,
        index: u32,
        binding: u32,
        blocks: u32,
    },
    FeedbackState {
        why: &'static str,
    },
}

impl Rejection {
    pub fn code(self) -> Option<ErrorCode> {
        Some(match self {
            Self::Unknown(_) => return None,
            Self::Unrelated(code)
            | Self::BadArgument { code, .. }
            | Self::UnknownName { code, .. }
            | Self::NeverBound { code, .. }
            | Self::NoBufferBound { code, .. }
            | Self::BadIndex { code, .. }
            | Self::Misaligned { code, .. }
            | Self::BadMapping { code, .. } => code,
            Self::BadTarget { .. } => ErrorCode::Enum,
            Self::OutsideBuffer { .. }
            | Self::BadRange { .. }
            | Self::CopyOverlap { .. }
            | Self::LongStride { .. }
            | Self::NoSuchBlock { .. } => ErrorCode::Value,
            Self::Immutable { .. }
            | Self::Mapped { .. }
            | Self::NoVertexArray
            | Self::ClientArray { .. }
            | Self::Overrun { .. }
            | Self::FeedbackState { .. } => ErrorCode::Operation,
        })
    }

    /// The quirk by which Mesa may accept a call to `command` that the specification refuses in this way.
    pub fn leniency(self, command: CommandId) -> Option<Quirk> {
        Some(match (self, command.family()) {
            (Self::NeverBound { kind: ObjectKind::Feedback, .. }, _)
            | (Self::NeverBound { .. }, Some(Family::Feedback)) => Quirk::NeverBoundInFeedbackCall,
            (Self::NeverBound { kind: ObjectKind::VertexArray, .. }, _) => Quirk::NeverBoundVertexArray,
            (Self::LongStride { .. }, _) => Quirk::StrideLimit,
            (Self::BadRange { offset: ..0, .. }, Some(Family::Bind)) => Quirk::NegativeOffset,
            (Self::BadTarget { target, wanted: None }, _) if Target::from_value(target).is_some() => Quirk::EarlyTarget,
            _ => return None,
        })
    }
}

/// Refuses the call with `rejection` unless `holds`.
pub fn require(holds: bool, rejection: Rejection) -> Verdict {
    if holds { Ok(()) } else { Err(rejection) }
}

pub fn require_argument(holds: bool, code: ErrorCode, why: &'static str) -> Verdict {
    require(holds, Rejection::BadArgument { code, why })
}

pub fn require_index(what: &'static str, index: u32, limit: u32) -> Verdict {
    require(index < limit, Rejection::BadIndex { code: ErrorCode::Value, what, index: index.into(), limit })
}

pub fn require_aligned(what: &'static str, value: i64, alignment: u32) -> Verdict {
    let mask = i64::from(alignment.max(1)) - 1;
    let aligned = if mask & (mask + 1) == 0 { value & mask == 0 } else { value % (mask + 1) == 0 };
    require(aligned, Rejection::Misaligned { code: ErrorCode::Value, what, value, alignment })
}

/// A count that GL takes as a signed integer.
pub fn count(value: i32) -> Verdict<u32> {
    u32::try_from(value).or(Err(Rejection::BadArgument { code: ErrorCode::Value, why: "has a negative count" }))
}

/// The verdict on a call of several entries: its first error, unless some entry cannot be judged.
pub fn first_fault(so_far: Verdict, next: Verdict) -> Verdict {
    if matches!(next, Err(Rejection::Unknown(_))) { next } else { so_far.and(next) }
}
