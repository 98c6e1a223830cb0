//! The JSON report, format version 1. The launcher compiles this file too.
//! Fields may be added, with a default; none is ever renamed or removed.

use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::io;
use std::path::Path;

pub const VERSION: u64 = 1;

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Frame {
    pub function: String,
    pub file: String,
    pub line: u32,
    pub module: String,
    pub offset: u64,
}

/// An earlier call that bears on a finding.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Event {
    pub message: String,
    pub backtrace: Vec<Frame>,
}

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Finding {
    pub rule: String,
    pub severity: String,
    pub function: String,
    pub message: String,
    pub count: u64,
    pub backtrace: Vec<Frame>,
    pub details: Vec<String>,
    pub history: Vec<Event>,
    pub help: String,
}

#[derive(Serialize, Deserialize, Clone, Copy, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Calls {
    pub binds: u64,
    pub binds_forwarded: u64,
    pub queries_answered: u64,
    pub draws: u64,
}

#[derive(Serialize, Deserialize, Clone, Copy, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Buffers {
    pub peak: u64,
    pub peak_bytes: u64,
    pub at_exit: u64,
    pub bytes_at_exit: u64,
}

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct LargeBuffer {
    pub name: u32,
    pub label: String,
    pub bytes: u64,
    pub backtrace: Vec<Frame>,
}

/// A run of frames: the binds in all of them, and the most buffer memory at the end of any.
#[derive(Serialize, Deserialize, Clone, Copy, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Sample {
    pub frames: u64,
    pub binds: u64,
    pub binds_forwarded: u64,
    pub bytes: u64,
}

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Report {
    pub version: u64,
    pub mode: String,
    pub program: String,
    pub pid: u32,
    pub frames: u64,
    /// Contexts that the shim followed.
    pub contexts: u64,
    /// Times that it met a context whose calls it could only forward.
    pub untracked_contexts: u64,
    pub calls: Calls,
    pub buffers: Buffers,
    pub findings: Vec<Finding>,
    pub suppressed: u64,
    /// Errors and warnings past the limit on distinct findings.
    pub omitted: u64,
    /// Calls that the model left to the driver to judge, by cause.
    pub unknown: BTreeMap<String, u64>,
    pub largest: Vec<LargeBuffer>,
    pub timeline: Vec<Sample>,
}

impl Calls {
    pub fn combine(self, other: Self, with: fn(u64, u64) -> u64) -> Self {
        Self {
            binds: with(self.binds, other.binds),
            binds_forwarded: with(self.binds_forwarded, other.binds_forwarded),
            queries_answered: with(self.queries_answered, other.queries_answered),
            draws: with(self.draws, other.draws),
        }
    }
}

/// Replaces a file in one step, so that a reader or a crash never meets half of it.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A device or a pipe must be written to, not replaced, and a link must stay a link.
    if path.metadata().is_ok_and(|about| !about.is_file()) {
        return std::fs::write(path, bytes);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    let partial = path.with_file_name(format!(".bindery-{}.part", std::process::id()));
    std::fs::write(&partial, bytes).and_then(|()| std::fs::rename(&partial, &path)).inspect_err(|_| {
        std::fs::remove_file(&partial).ok();
    })
}
