//! The JSON report, format version 1. The launcher compiles this file too.
//! Fields may be added, with a default; none is ever renamed or removed.

use crate::limits;

use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsString;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::net::SocketAddr;
use std::path::{Path, PathBuf};

pub const VERSION: u64 = 1;
/// A process lists this many errors and other findings together, and only counts any further ones.
pub const DISTINCT_FINDINGS: usize = 2 * limits::FINDINGS.value;

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Frame {
    pub function: String,
    pub file: String,
    pub line: u32,
    pub module: String,
    pub offset: u64,
    /// A few lines of the file around `line`, of which the first is `excerpt_line`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub excerpt: Vec<String>,
    #[serde(skip_serializing_if = "is_zero")]
    pub excerpt_line: u32,
}

fn is_zero<T: Default + PartialEq>(number: &T) -> bool {
    *number == T::default()
}

impl Frame {
    /// What tells one frame from another: its line, or without one its function and address.
    pub fn place(&self) -> (&str, &str, u64) {
        if self.line == 0 { (&self.module, &self.function, self.offset) } else { (&self.file, "", self.line.into()) }
    }
}

/// A buffer's bytes, and those that a call touches. Each range is its first byte and the one after its last.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Picture {
    pub size: u64,
    pub written: Vec<[u64; 2]>,
    pub touched: [u64; 2],
}

/// An earlier call that bears on a finding.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Event {
    pub message: String,
    /// The evidence does not point to it, so the terminal leaves it out.
    #[serde(skip_serializing_if = "is_zero")]
    pub background: bool,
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
    /// When and where it was first made. Frames count from 1; 0 is for a report that does not say.
    pub frame: u64,
    pub pid: u32,
    pub program: String,
    /// The test that was running, if that is known.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub test: String,
    /// It was printed, but not on the launcher's standard error. Only a process's report for the launcher has this.
    #[serde(skip_serializing_if = "is_zero")]
    pub went_elsewhere: bool,
    /// From the outermost on.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub debug_groups: Vec<String>,
    pub backtrace: Vec<Frame>,
    pub details: Vec<String>,
    pub history: Vec<Event>,
    pub help: String,
    /// Why some line cannot be shown. A process says each of these once.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub picture: Option<Picture>,
    /// Bytes a frame, in advice.
    #[serde(skip_serializing_if = "is_zero")]
    pub wasted: u64,
}

#[derive(Serialize, Deserialize, Clone, Copy, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Calls {
    pub binds: u64,
    pub binds_forwarded: u64,
    pub queries_answered: u64,
    pub draws: u64,
    pub dispatches: u64,
}

#[derive(Serialize, Deserialize, Clone, Copy, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Buffers {
    pub peak: u64,
    pub peak_bytes: u64,
    /// Those that were never deleted, whether or not their context outlived them.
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

/// A report lists this many of the sites that leave most objects undeleted.
pub const UNDELETED_SITES: usize = 50;

/// The objects that one stack made, and that were still there when their last context went or the process ended.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct UndeletedSite {
    pub kind: String,
    pub count: u64,
    pub bytes: u64,
    pub function: String,
    pub backtrace: Vec<Frame>,
}

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Undeleted {
    /// By kind. `Buffers` has the count of those.
    pub others: BTreeMap<String, u64>,
    pub sites: Vec<UndeletedSite>,
}

/// A report lists this many of the sites that upload most.
pub const UPLOAD_SITES: usize = 20;

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct UploadSite {
    pub function: String,
    pub calls: u64,
    pub bytes: u64,
    pub backtrace: Vec<Frame>,
}

/// A report lists this many of the programs whose shaders went unchecked.
pub const UNCHECKED_PROGRAMS: usize = 100;

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct UncheckedProgram {
    pub program: u32,
    /// A short, stable name for `message`.
    pub reason: String,
    pub message: String,
    /// Of the call that linked it.
    pub backtrace: Vec<Frame>,
}

/// The programs that were drawn with and had accesses to check, or may have had.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Shaders {
    pub checked: u64,
    pub unchecked: u64,
    pub reasons: Vec<UncheckedProgram>,
}

/// One frame, step by step. Its lists refer to each other by position.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct ShownFrame {
    pub number: u64,
    pub size: [u32; 2],
    /// The final picture, in base 64. Empty if its pixels could not be read.
    pub png: String,
    /// The target that the final picture is of.
    pub target: Option<usize>,
    pub steps: Vec<Step>,
    pub targets: Vec<ShownImage>,
    pub textures: Vec<ShownImage>,
    pub patches: Vec<Patch>,
    pub values: Vec<ShownValue>,
    /// The user's own frames of each stack that a step or a value has.
    pub places: Vec<Vec<Frame>>,
    /// What the frame had that is not here, each as a sentence.
    pub left_out: Vec<String>,
}

/// A clear, a blit, a draw, or some draws in a row from one site.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Step {
    pub function: String,
    pub place: Option<usize>,
    pub program: String,
    pub calls: u64,
    /// For a draw: `seen`, `nothing`, `depth or stencil only` or `not measured`, of its site over the run so far.
    pub verdict: String,
    /// For `nothing`: what stopped it, and how.
    pub stage: String,
    pub reason: String,
    pub changes: Vec<Change>,
    /// Those of its first call. Each is a position among the values, which for a sampler has a texture.
    pub samplers: Vec<usize>,
    pub uniforms: Vec<usize>,
    pub state: Vec<usize>,
}

/// What a step has done to one target.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Change {
    pub target: usize,
    pub pixels: u64,
    /// It has the pixels that changed, and is clear elsewhere.
    pub patch: Option<usize>,
}

#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct ShownImage {
    pub title: String,
    pub size: [u32; 2],
    /// For a target, this is as the frame found it.
    pub patch: Option<usize>,
}

/// Part of an image. Positions count from its top left corner.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct Patch {
    pub at: [u32; 2],
    pub size: [u32; 2],
    /// Each pixel of the PNG stands for a square with this side.
    pub scale: u32,
    /// In base 64.
    pub png: String,
}

/// A uniform, a sampler or a piece of state.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Eq, PartialOrd, Ord, Debug)]
#[serde(default)]
pub struct ShownValue {
    pub name: String,
    /// A matrix has a line for each row, and an array for each element.
    pub value: String,
    /// Where it was set.
    pub place: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub texture: Option<usize>,
}

/// A limit that was reached.
#[derive(Serialize, Deserialize, Clone, Default, PartialEq, Debug)]
#[serde(default)]
pub struct ReachedLimit {
    pub name: String,
    pub count: u64,
    pub unwatched: String,
    /// `--exhaustive` lifts it.
    pub sampled: bool,
}

/// `counts` are in the order of `limits::ALL`.
pub fn reached_limits(counts: impl Iterator<Item = u64>) -> Vec<ReachedLimit> {
    let reached = limits::ALL.iter().zip(counts).filter(|&(_, count)| count > 0);
    let described = reached.map(|(limit, count)| ReachedLimit {
        name: limit.name.into(),
        count,
        unwatched: limit.unwatched.into(),
        sampled: limit.kind == limits::Kind::Sampling,
    });
    described.collect()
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
    /// How many used GL, in a report of the launcher's.
    #[serde(skip_serializing_if = "is_zero")]
    pub processes: u64,
    /// The signal that ended the program. Only the launcher knows it.
    #[serde(skip_serializing_if = "is_zero")]
    pub signal: u32,
    pub frames: u64,
    /// Contexts that the shim followed.
    pub contexts: u64,
    /// Times that it met a context whose calls it could only forward.
    pub untracked_contexts: u64,
    pub calls: Calls,
    pub buffers: Buffers,
    #[serde(skip_serializing_if = "is_zero")]
    pub undeleted: Undeleted,
    pub suppressed: u64,
    /// The lines of the suppressions file that have matched; `None` if that is not known.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub used_suppressions: Option<BTreeSet<u32>>,
    /// The others, each with its file and line.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unused_suppressions: Vec<String>,
    /// Errors and warnings past the limit on distinct findings.
    pub omitted: u64,
    /// GL errors that the program read itself, and that are no findings.
    #[serde(skip_serializing_if = "is_zero")]
    pub probes: u64,
    /// Why the GL errors of some context could not be heard.
    #[serde(skip_serializing_if = "is_zero")]
    pub errors_unheard: BTreeSet<String>,
    /// Calls that the model left to the driver to judge, by cause.
    pub unknown: BTreeMap<String, u64>,
    pub largest: Vec<LargeBuffer>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub uploads: Vec<UploadSite>,
    #[serde(skip_serializing_if = "is_zero")]
    pub shaders: Shaders,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<ReachedLimit>,
    /// Why the launcher cannot be sure that it heard every process to its end.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub unheard: Vec<String>,
    /// The run was made with `--why`.
    #[serde(skip_serializing_if = "is_zero")]
    pub why: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shown: Option<ShownFrame>,
    pub timeline: Vec<Sample>,
    /// They come last, so that one can be added to a file in place.
    pub findings: Vec<Finding>,
}

/// What a process's report ends in. Before it, each finding has a line of its own.
pub const END: &str = "]}\n";

/// A file in the launcher's directory, which a process removes if it cannot share its figures. That takes neither a
/// descriptor nor room on the disk.
pub const ALL_HEARD: &str = "all-heard";

/// Where a process says so if it cannot even reach the launcher's directory, as another user or in another root.
pub fn distress_address(directory: &Path) -> io::Result<SocketAddr> {
    SocketAddr::from_abstract_name(directory.file_name().unwrap_or_default().as_bytes())
}

/// Equal in two processes whose standard error is one file, pipe or terminal.
pub fn stderr_identity() -> String {
    // SAFETY: all zeros is a valid `stat`, which the call only fills in.
    let about = unsafe {
        let mut about: libc::stat = std::mem::zeroed();
        libc::fstat(libc::STDERR_FILENO, &mut about);
        about
    };
    format!("{}:{}", about.st_dev, about.st_ino)
}

pub const LIVE_CONTEXTS: usize = 128;

/// One context's `Calls`, in order, on cache lines of their own.
pub type LiveCalls = [u64; 16];

/// The start of the file in which a process keeps its running figures for the launcher. Unlike the report, it is only
/// ever read by the launcher of the same version.
#[repr(C)]
pub struct LiveFigures {
    pub calls: [LiveCalls; LIVE_CONTEXTS],
    /// Two parts that add up to the number of buffers, and its peak.
    pub buffers: [u64; 3],
    /// Their bytes, in the same order.
    pub bytes: [u64; 3],
    pub meter_flag: u64,
    /// The buffers that went with their share group, and their bytes.
    pub left_buffers: u64,
    pub left_bytes: u64,
    pub frames: u64,
    pub contexts: u64,
    pub untracked_contexts: u64,
    pub suppressed: u64,
    pub omitted: u64,
    pub programs_checked: u64,
    pub programs_unchecked: u64,
    /// Not 0 while the report lacks a finding.
    pub is_unsaved: u64,
    /// Not 0 once Bindery has stopped checking, for a fault of its own or a lack of memory.
    pub has_failed: u64,
    /// How many contexts have run checked shaders whose results have not been read.
    pub unread: u64,
    /// How many have GL errors that may yet be findings.
    pub held: u64,
    pub probes: u64,
    pub repeats: [u64; DISTINCT_FINDINGS],
}

impl Calls {
    pub fn combine(self, other: Self, with: fn(u64, u64) -> u64) -> Self {
        Self {
            binds: with(self.binds, other.binds),
            binds_forwarded: with(self.binds_forwarded, other.binds_forwarded),
            queries_answered: with(self.queries_answered, other.queries_answered),
            draws: with(self.draws, other.draws),
            dispatches: with(self.dispatches, other.dispatches),
        }
    }
}

/// Puts `pid` in place of each `%p`.
pub fn expand(path: &Path, pid: u32) -> PathBuf {
    let (mut rest, mut expanded) = (path.as_os_str().as_bytes(), Vec::new());
    while let Some(at) = rest.windows(2).position(|pair| pair == b"%p") {
        expanded.extend(rest[..at].iter().chain(pid.to_string().as_bytes()));
        rest = &rest[at + 2..];
    }
    OsString::from_vec([&expanded, rest].concat()).into()
}

/// Replaces a file in one step, so that a reader or a crash never meets half of it.
pub fn replace(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let fill = |file: File| {
        let mut buffered = io::BufWriter::with_capacity(1 << 16, file);
        write(&mut buffered).and_then(|()| buffered.flush())
    };
    // A device or a pipe must be written to, not replaced, and a link must stay a link.
    if path.metadata().is_ok_and(|about| !about.is_file()) {
        return fill(File::create(path)?);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.into());
    // Processes in different namespaces may have one id.
    let unique = RandomState::new().hash_one(std::process::id());
    let partial = path.with_file_name(format!(".bindery-{unique:x}.part"));
    File::create(&partial).and_then(fill).and_then(|()| std::fs::rename(&partial, &path)).inspect_err(|_| {
        std::fs::remove_file(&partial).ok();
    })
}
