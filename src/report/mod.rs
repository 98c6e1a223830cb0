//! Gathers the process's findings and figures, and writes them as text and JSON.

pub mod bitmap;
mod collector;
mod company;
mod debugger;
pub mod describe;
mod description;
mod figures;
mod file;
pub mod format;
mod frames;
mod images;
mod listing;
mod live;
mod log;
mod loss;
mod names;
mod patterns;
mod perf_map;
#[cfg(test)]
mod properties;
mod running_test;
pub mod shown;
mod sources;
pub mod stacks;
mod summary;
mod suppress;
mod symbols;
mod text;
pub mod variables;

pub use collector::{Callback, Collector};
pub use company::note_fork;
pub use description::Occasion;
pub use figures::Large;
pub use live::{CallCounters, LIVE, Unread};
pub use loss::Loss;

use crate::config::{self, OnError};
use crate::gl::buffers::BufferKey;
use crate::gl::objects::{GroupLife, ObjectKind, Origin, Site, Undeleted};
use crate::gl::{Finding, Rule, Severity, Unknown};
use crate::glsl::Unchecked;
use crate::sys::client::heap;
use crate::sys::{NoCancellation, ProcessLock, lock, note};
use collector::Recorded;
use file::Revision;
use format::{Calls, Report};
use live::Counter;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use text::Style;

static SMALLEST_LISTED: AtomicU64 = AtomicU64::new(0);
static LAST_FRAME_WITH_ERROR: AtomicU64 = AtomicU64::new(0);

/// Whether this process has used GL.
static ACTIVE: AtomicBool = AtomicBool::new(false);

pub static COLLECTOR: ProcessLock<Option<Collector>> = ProcessLock::new(None);
/// The collector is still that of the process from which this one was forked.
static IS_INHERITED: AtomicBool = AtomicBool::new(false);

fn with_collector<T>(work: impl FnOnce(&mut Collector) -> T) -> T {
    let _uninterrupted = NoCancellation::new();
    let mut collector = lock(&COLLECTOR);
    if IS_INHERITED.swap(false, Relaxed) {
        *collector = Some(Collector::for_child(collector.take()));
    }
    work(collector.get_or_insert_default())
}

/// A child starts a report of its own, and writes it only if it uses GL itself. This allocates nothing.
///
/// # Safety
/// The process must have just been forked.
pub unsafe fn restart_in_child() {
    let has_used_gl = ACTIVE.swap(false, Relaxed) || !COLLECTOR.try_lock().is_ok_and(|collector| collector.is_none());
    if has_used_gl {
        // SAFETY: the caller promises that.
        unsafe { COLLECTOR.recover(None) };
        IS_INHERITED.store(true, Relaxed);
        SMALLEST_LISTED.store(0, Relaxed);
        live::restart_in_child();
    }
}

/// Notes that the process uses GL, and opens what the variables name.
#[inline]
pub fn activate() {
    if !is_activated() {
        open_outputs();
    }
}

#[cold]
#[inline(never)]
fn open_outputs() {
    with_collector(|collector| {
        // Another thread may have got here first.
        if is_activated() {
            return;
        }
        let config = config::get();
        if let Some(path) = &config.suppress
            && collector.suppressions.is_none()
        {
            let (suppressions, faults) = suppress::Suppressions::load(path, &Rule::names());
            for fault in &faults {
                note(fault);
            }
            collector.suppressions = Some(suppressions);
        }
        collector.choose_files();
        ACTIVE.store(true, Relaxed);
    });
}

#[inline]
pub fn is_activated() -> bool {
    ACTIVE.load(Relaxed)
}

/// Whether the process has used GL itself, rather than before a fork. The quick entry does not activate.
pub fn is_active() -> bool {
    is_activated()
        || (IS_INHERITED.load(Relaxed) || lock(&COLLECTOR).is_some()) && live::all_calls() != Calls::default()
}

fn style() -> Style {
    Style { is_coloured: false, is_verbose: config::get().verbose, names_process: company::has_company() }
}

/// Reports a finding and applies `BINDERY_ON_ERROR`. Returns whether the call is to be skipped.
pub fn emit(finding: Finding, occasion: &Occasion) -> bool {
    activate();
    if finding.severity == Severity::Error {
        LAST_FRAME_WITH_ERROR.fetch_max(occasion.frame, Relaxed);
    }
    let (recorded, callback, stop) = with_collector(|collector| {
        (collector.record(&finding, occasion), collector.callback.clone(), collector.debugger_stop.take())
    });
    let Recorded::Counted(described) = recorded else { return false };
    if let (Some(described), Some(callback)) = (described, callback) {
        callback(&described, &text::render(&described, style()));
    }
    if let Some(place) = stop {
        debugger::stop(place);
    }
    if finding.severity != Severity::Error {
        return false;
    }
    match config::get().on_error {
        OnError::Continue => false,
        OnError::Skip => true,
        OnError::Trap => {
            // SAFETY: raise has no preconditions.
            unsafe { libc::raise(libc::SIGTRAP) };
            false
        }
        OnError::Abort => std::process::abort(),
    }
}

/// 0 if there has been none.
pub fn last_frame_with_error() -> u64 {
    LAST_FRAME_WITH_ERROR.load(Relaxed)
}

pub fn show_frame(frame: shown::KeptFrame) {
    with_collector(|collector| collector.shown = Some(frame));
}

pub fn set_callback(callback: Option<Callback>) {
    with_collector(|collector| collector.callback = callback);
}

/// The figures so far. Findings count with their repeats.
pub struct Totals {
    pub calls: Calls,
    /// Those that there are now.
    pub buffers: u64,
    pub buffer_bytes: u64,
    pub frames: u64,
    pub errors: u64,
    pub warnings: u64,
}

pub fn totals() -> Totals {
    with_collector(|collector| {
        let [errors, warnings, _advice] = collector.occurrences;
        let &Report { calls, frames, .. } = collector.figures();
        Totals {
            calls,
            buffers: LIVE.meter.buffers.now(),
            buffer_bytes: LIVE.meter.bytes.now(),
            frames,
            errors,
            warnings,
        }
    })
}

pub fn count_unknown(cause: Unknown) {
    with_collector(|collector| collector.count_unknown(cause.name()));
}

/// Counts GL errors that the program has read itself.
pub fn count_probes(count: u64) {
    with_collector(|_| LIVE.probes.add(count));
}

/// `why` completes "GL errors were not heard".
pub fn note_errors_unheard(why: &str) {
    activate();
    with_collector(|collector| collector.note_errors_unheard(why));
}

pub fn count_upload(site: Site, bytes: u64) {
    with_collector(|collector| collector.uploads.add(site, bytes));
}

/// Lists what a share group has left, when it has ended, or when the process ends while it is still running.
pub fn list_undeleted(undeleted: Vec<Undeleted>, life: GroupLife) {
    with_collector(|collector| {
        for objects in &undeleted {
            collector.left_over.add(objects);
            if life == GroupLife::Ended && objects.kind == ObjectKind::Buffer {
                LIVE.left_buffers.add(objects.count);
                LIVE.left_bytes.add(objects.bytes);
            }
        }
    });
}

/// Counts a program whose shaders are checked, or notes why they are not. `linked` is the call that linked it.
pub fn count_program(name: u32, linked: Origin, outcome: Result<(), Unchecked>) {
    with_collector(|collector| match outcome {
        Ok(()) => LIVE.programs_checked.raise(),
        Err(unchecked) => collector.list_unchecked(name, linked, &unchecked),
    });
}

pub fn count_context() {
    count_and_write_first(&LIVE.contexts);
}

/// Some calls go unchecked from now on. The first time, this says why.
pub fn lose_track(loss: Loss) {
    static SAID: AtomicBool = AtomicBool::new(false);
    if let Some(reason) = loss.reason()
        && !SAID.swap(true, Relaxed)
    {
        note(&format!("lost track of a context, whose calls go unchecked: {reason}"));
    }
    count_and_write_first(&LIVE.untracked_contexts);
}

pub fn has_lost_track() -> bool {
    LIVE.untracked_contexts.get() > 0
}

/// The first context of each kind is written at once, so that a crash leaves word of it.
fn count_and_write_first(counter: &Counter) {
    activate();
    with_collector(|collector| {
        counter.raise();
        if counter.get() == 1 {
            collector.write(Revision::Interim);
        }
    });
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FrameEnd {
    Swap,
    /// For results, in a share group that has never swapped.
    Wait,
}

pub fn count_frame(end: FrameEnd) {
    heap::end_frame();
    with_collector(|collector| collector.count_frame(end));
}

/// Whether a buffer of this size would be among the largest in the report.
#[inline]
pub fn is_large(bytes: u64) -> bool {
    bytes > SMALLEST_LISTED.load(Relaxed) && config::get().keeps_report()
}

pub fn list_large(buffer: Large) {
    with_collector(|collector| SMALLEST_LISTED.store(collector.largest.offer(buffer), Relaxed));
}

pub fn label_large(key: BufferKey, label: &str) {
    with_collector(|collector| {
        for listed in collector.largest.0.iter_mut().filter(|listed| listed.key == key) {
            listed.label = label.into();
        }
    });
}

pub fn finish() {
    with_collector(Collector::finish);
    Unread::forget_all();
}
