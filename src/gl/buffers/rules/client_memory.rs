//! `client-overrun` and `stale-client-memory`: GL is given memory that is not the program's to give.

use crate::gl::finding::quoted;
use crate::gl::objects::Origin;
use crate::gl::{Finding, Rule, Topic};
use crate::sys::bytes::ByteRange;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Read,
    Write,
}

/// How it is known that memory is bad.
pub enum Proof {
    Pages,
    /// The call has faulted on it.
    Fault,
    Sanitizer(&'static str),
    Heap {
        bytes: ByteRange,
        allocated: Origin,
        freed: Origin,
    },
    Variable {
        name: String,
        bytes: ByteRange,
    },
    /// It starts among the local variables of a function, and ends past them.
    StackFrame,
}

pub struct BadMemory {
    /// The first bad byte.
    pub at: u64,
    pub is_stale: bool,
    pub proof: Proof,
}

/// `what` is the thing that lies at `bytes`, such as "the image".
pub fn explain(what: &str, access: Access, bytes: &ByteRange, bad: &BadMemory) -> Finding {
    let (length, good) = (bytes.end - bytes.start, bad.at.saturating_sub(bytes.start));
    let verb = if access == Access::Write { "writes" } else { "reads" };
    let finding = if bad.is_stale {
        let help =
            "keep the memory until the call that reads it, which for an array is the draw; or disable the array first";
        let state = if matches!(bad.proof, Proof::Pages | Proof::Fault) {
            "is not, or is no longer, there"
        } else {
            "has been freed"
        };
        Finding::new(Rule::StaleClientMemory, format!("{verb} memory that {state}"), help)
    } else {
        let help = match length.checked_div(good) {
            _ if matches!(bad.proof, Proof::StackFrame) => {
                "check its size and count, and that the pointer is to the data, and not to a pointer or a vector that has it".into()
            }
            Some(times @ 2..=64) if length == times * good => {
                format!(
                    "the call takes exactly {times} times the {good} bytes that there are: check its size, count and type"
                )
            }
            _ => format!("the call takes {length} bytes, and there are only {good}: check its size, count and format"),
        };
        Finding::new(Rule::ClientOverrun, format!("{verb} past the end of the program's memory"), help)
    };
    let finding =
        finding.detail(format!("{what} takes {length} bytes at {:#x}", bytes.start)).suspecting(&[Topic::Pointer]);
    match &bad.proof {
        Proof::Pages => finding.detail(format!("the page at {:#x} cannot be read, so the driver will crash", bad.at)),
        Proof::Fault => {
            finding.detail(format!("the page at {:#x} cannot be used, and the call has crashed on it", bad.at))
        }
        Proof::Sanitizer(name) => finding.detail(format!("{name} says that the byte at {:#x} may not be used", bad.at)),
        Proof::Variable { name, bytes: whole } => {
            let (offset, size) = (bytes.start - whole.start, whole.end - whole.start);
            finding
                .detail(format!("that is at offset {offset} of the static variable {}, of {size} bytes", quoted(name)))
        }
        Proof::StackFrame => {
            finding.detail(format!("that is on the stack, where its function's variables end after {good} bytes"))
        }
        Proof::Heap { bytes: block, allocated, freed } => {
            let (offset, size) = (bytes.start - block.start, block.end - block.start);
            let topic = if freed.is_some() { Topic::Background } else { Topic::Cause };
            finding
                .detail(format!("that is at offset {offset} of a heap block of {size} bytes"))
                .after("the block was freed", *freed)
                .noting(topic, "the block was allocated", *allocated)
        }
    }
}
