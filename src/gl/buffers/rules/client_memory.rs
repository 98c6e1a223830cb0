//! `client-overrun` and `stale-client-memory`: GL is given memory that is not the program's to give.

use crate::gl::objects::Origin;
use crate::gl::{Finding, Rule};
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
}

pub struct BadMemory {
    /// The first bad byte.
    pub at: u64,
    pub is_stale: bool,
    pub proof: Proof,
}

/// `what` is the thing that lies at `bytes`, such as "the image".
pub fn explain(what: &str, access: Access, bytes: &ByteRange, bad: BadMemory) -> Finding {
    let (length, good) = (bytes.end - bytes.start, bad.at.saturating_sub(bytes.start));
    let verb = if access == Access::Write { "writes" } else { "reads" };
    let finding = if bad.is_stale {
        let help = "client memory must last until each call that uses it has returned, and for as \
            long as its array is enabled";
        let state = if matches!(bad.proof, Proof::Pages | Proof::Fault) {
            "is not, or is no longer, there"
        } else {
            "has been freed"
        };
        Finding::new(Rule::StaleClientMemory, format!("{verb} memory that {state}"), help)
    } else {
        let help = match length.checked_div(good) {
            Some(times @ 2..=64) if length == times * good => {
                format!("the call takes exactly {times} times the {good} bytes that there are")
            }
            _ => format!("the call takes {length} bytes, and there are {good}"),
        };
        Finding::new(Rule::ClientOverrun, format!("{verb} past the end of the program's memory"), help)
    };
    let finding = finding.detail(format!("{what} takes {length} bytes at {:#x}", bytes.start));
    match bad.proof {
        Proof::Pages => finding.detail(format!("the page at {:#x} cannot be read, so the driver will crash", bad.at)),
        Proof::Fault => {
            finding.detail(format!("the page at {:#x} cannot be used, and the call has crashed on it", bad.at))
        }
        Proof::Sanitizer(name) => finding.detail(format!("{name} says that the byte at {:#x} may not be used", bad.at)),
        Proof::Heap { bytes: block, allocated, freed } => finding
            .detail(format!(
                "that is at offset {} of a heap block of {} bytes",
                bytes.start - block.start,
                block.end - block.start
            ))
            .after("the block was freed", freed)
            .after("the block was allocated", allocated),
    }
}
