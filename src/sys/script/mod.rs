//! Puts a Python, Java or Mono program's own frames in place of its interpreter's, and has those of Go and .NET walked.
//! No runtime is linked: each is found among the loaded modules.

mod hotspot;
mod java;
mod mono;
mod python;

use super::{Module, lock, unwind};
use std::collections::BTreeMap;
use std::sync::Mutex;

pub use java::is_present as has_java;
pub use python::is_the_program as program_is_python;

/// A line of a script.
#[derive(Clone, Default)]
pub struct Line {
    pub function: String,
    pub file: String,
    pub line: u32,
    /// With no file: what the function was loaded from, and the place within the function.
    pub assembly: Option<(String, u64)>,
}

/// When a stack is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Moment {
    /// The script has called out to native code.
    InCall,
    /// At any instruction, when a runtime cannot be asked anything.
    InSignalHandler,
}

/// A frame with this bit is the number of a line, not an address.
const IS_LINE: usize = 1 << 63;
const KEPT_LINES: usize = 1 << 16;

/// What a runtime knows a line by.
type Key = [usize; 3];

struct Lines {
    numbers: BTreeMap<Key, usize>,
    lines: Vec<Line>,
}

static LINES: Mutex<Lines> = Mutex::new(Lines { numbers: BTreeMap::new(), lines: Vec::new() });

/// The frame that stands for a line, which is described the first time only.
fn frame_for(key: Key, describe: impl FnOnce() -> Option<Line>) -> Option<usize> {
    if let Some(number) = lock(&LINES).numbers.get(&key) {
        return Some(IS_LINE | number);
    }
    let line = describe()?;
    let Lines { numbers, lines } = &mut *lock(&LINES);
    if lines.len() == KEPT_LINES {
        return None;
    }
    let number = numbers.entry(key).or_insert_with(|| {
        lines.push(line);
        lines.len() - 1
    });
    Some(IS_LINE | *number)
}

/// The line that `frame` stands for, unless it is an address.
pub fn line_of(frame: usize) -> Option<Line> {
    lock(&LINES).lines.get(frame.checked_sub(IS_LINE)?).cloned()
}

/// Takes note of a module that has been loaded, in case it is a runtime.
pub fn consider(module: &'static Module) {
    python::consider(module);
    java::consider(module);
    mono::consider(module);
    if [c"_cgo_topofstack", c"coreclr_initialize"].iter().any(|name| module.dynamic().defines(name)) {
        unwind::follow_frame_pointers();
    }
}

/// Whether the process has a runtime, whose frames can differ where the machine's are the same.
#[inline]
pub fn is_present() -> bool {
    python::is_present() || java::is_present() || mono::is_present() || unwind::follows_frame_pointers()
}

/// Rewrites the first `depth` of `frames`, which are this thread's return addresses, and returns the new depth.
#[inline]
pub fn translate(frames: &mut [usize], depth: usize, moment: Moment) -> usize {
    let ask = |frames: &mut [usize]| match moment {
        Moment::InCall => java::translate(frames, depth).or_else(|| mono::translate(frames, depth)),
        Moment::InSignalHandler => None,
    };
    python::translate(frames, depth).or_else(|| ask(frames)).unwrap_or(depth)
}

/// Puts `lines` after the first `kept` frames, and returns the new depth; `None` if there are no lines.
fn splice(frames: &mut [usize], kept: usize, lines: impl Iterator<Item = usize>) -> Option<usize> {
    let mut depth = kept;
    for (frame, line) in frames[kept..].iter_mut().zip(lines) {
        *frame = line;
        depth += 1;
    }
    (depth > kept).then_some(depth)
}
