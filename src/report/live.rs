//! The process's running figures. Under the launcher their pages are a shared mapping of a file, so the launcher reads
//! true figures however the process ends, at no cost to a call.

use super::format::{self, Calls, LiveCalls, LiveFigures};
use crate::gl::buffers::Meter;
use crate::limits;
use crate::sys::{List, memory};
use std::io::ErrorKind;
use std::mem::offset_of;
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

/// A count that one thread raises and any may read.
#[repr(transparent)]
pub struct Counter(AtomicU64);

impl Counter {
    const fn new() -> Self {
        Self(AtomicU64::new(0))
    }

    pub fn raise(&self) {
        self.set(self.get().wrapping_add(1));
    }

    pub(super) fn add(&self, more: u64) {
        self.set(self.get().saturating_add(more));
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }

    pub(super) fn set(&self, value: u64) {
        self.0.store(value, Relaxed);
    }
}

/// One context's counts. They are reused and never reset, and so add up over all the contexts that the process has had.
#[repr(C, align(128))]
pub struct CallCounters {
    pub binds: Counter,
    pub binds_forwarded: Counter,
    pub queries_answered: Counter,
    pub draws: Counter,
    pub dispatches: Counter,
    in_use: AtomicBool,
}

/// Laid out as `format::LiveFigures` reads it. But for `calls`, `meter`, `unread` and `held`, it changes only under the collector's lock.
/// It is aligned to the largest page that the architecture has.
#[repr(C)]
#[cfg_attr(target_arch = "x86_64", repr(align(4096)))]
#[cfg_attr(target_arch = "aarch64", repr(align(65536)))]
pub struct Live {
    calls: [CallCounters; format::LIVE_CONTEXTS],
    pub meter: Meter,
    pub(super) left_buffers: Counter,
    pub(super) left_bytes: Counter,
    pub(super) frames: Counter,
    pub(super) contexts: Counter,
    pub(super) untracked_contexts: Counter,
    pub(super) suppressed: Counter,
    pub(super) omitted: Counter,
    pub(super) programs_checked: Counter,
    pub(super) programs_unchecked: Counter,
    pub(super) is_unsaved: Counter,
    has_failed: Counter,
    unread: AtomicU64,
    held: AtomicU64,
    pub(super) probes: Counter,
    /// For each finding in the report, how often it was made.
    pub(super) repeats: [Counter; format::DISTINCT_FINDINGS],
}

const _: () = assert!(
    size_of::<CallCounters>() == size_of::<LiveCalls>()
        && offset_of!(Live, frames) == offset_of!(LiveFigures, frames)
        && offset_of!(Live, repeats) == offset_of!(LiveFigures, repeats)
);

pub static LIVE: Live = Live {
    calls: [const { CallCounters::new() }; _],
    meter: Meter::new(),
    left_buffers: Counter::new(),
    left_bytes: Counter::new(),
    frames: Counter::new(),
    contexts: Counter::new(),
    untracked_contexts: Counter::new(),
    suppressed: Counter::new(),
    omitted: Counter::new(),
    programs_checked: Counter::new(),
    programs_unchecked: Counter::new(),
    is_unsaved: Counter::new(),
    has_failed: Counter::new(),
    unread: AtomicU64::new(0),
    held: AtomicU64::new(0),
    probes: Counter::new(),
    repeats: [const { Counter::new() }; _],
};

impl Live {
    /// The one that is being drawn, counting from 1.
    pub fn frame(&self) -> u64 {
        self.frames.get() + 1
    }

    /// This many contexts have GL errors that would be lost if the process ended with no `exit` and no crash.
    pub fn note_held(&self, contexts: u64) {
        self.held.store(contexts, Relaxed);
    }

    /// Bindery has stopped checking, for a reason of its own.
    pub fn note_failure(&self) {
        self.has_failed.set(1);
    }
}

/// While this lives, a context has run checked shaders whose findings would be lost if the process ended with no `exit`.
pub struct Unread(());

impl Unread {
    pub fn new() -> Self {
        LIVE.unread.fetch_add(1, Relaxed);
        Self(())
    }

    pub(super) fn forget_all() {
        LIVE.unread.store(0, Relaxed);
    }
}

impl Drop for Unread {
    fn drop(&mut self) {
        LIVE.unread.fetch_update(Relaxed, Relaxed, |count| count.checked_sub(1)).ok();
    }
}

/// For more contexts at once than `LIVE` has room for.
static FURTHER: List<CallCounters> = List::new();
static IS_PUBLISHED: AtomicBool = AtomicBool::new(false);

impl CallCounters {
    const fn new() -> Self {
        Self {
            binds: Counter::new(),
            binds_forwarded: Counter::new(),
            queries_answered: Counter::new(),
            draws: Counter::new(),
            dispatches: Counter::new(),
            in_use: AtomicBool::new(false),
        }
    }

    fn all() -> impl Iterator<Item = &'static Self> {
        LIVE.calls.iter().chain(FURTHER.iter())
    }

    pub fn acquire() -> &'static Self {
        let free = Self::all().find(|counters| !counters.in_use.swap(true, Acquire));
        free.unwrap_or_else(|| FURTHER.push(Self { in_use: AtomicBool::new(true), ..Self::new() }))
    }

    /// Its draws and dispatches.
    pub fn work(&self) -> u64 {
        self.draws.get().wrapping_add(self.dispatches.get())
    }

    pub fn release(&self) {
        self.in_use.store(false, Release);
    }
}

pub fn all_calls() -> Calls {
    let calls = |counters: &CallCounters| Calls {
        binds: counters.binds.get(),
        binds_forwarded: counters.binds_forwarded.get(),
        queries_answered: counters.queries_answered.get(),
        draws: counters.draws.get(),
        dispatches: counters.dispatches.get(),
    };
    CallCounters::all().map(calls).fold(Calls::default(), |total, calls| total.combine(calls, u64::wrapping_add))
}

fn call_for_help(directory: &Path) -> std::io::Result<()> {
    let socket = UnixDatagram::unbound()?;
    socket.set_nonblocking(true)?;
    socket.send_to_addr(&[0], &format::distress_address(directory)?).map(drop)
}

/// Moves the figures into a new file in the launcher's directory, and the counts of limits into one beside it. Returns
/// the path of the first. An id alone would not do: it outlasts an `exec`, and other namespaces have it too.
pub(super) fn publish(directory: &Path) -> PathBuf {
    let mut number = 0;
    loop {
        let path = directory.join(format!("{}-{number}.live", std::process::id()));
        // SAFETY: it is aligned to whole pages, and holds only atomics.
        match unsafe { memory::move_to_file(&LIVE, &path) } {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => number += 1,
            Err(_) => {
                std::fs::remove_file(directory.join(format::ALL_HEARD)).or_else(|_| call_for_help(directory)).ok();
                return path;
            }
            Ok(()) => {
                IS_PUBLISHED.store(true, Relaxed);
                // SAFETY: as above. If this fails, the launcher has the report's counts.
                unsafe { memory::move_to_file(&limits::COUNTS, &path.with_extension("limits")) }.ok();
                return path;
            }
        }
    }
}

/// A child's counts start from nothing, in memory of its own.
pub(super) fn restart_in_child() {
    if IS_PUBLISHED.swap(false, Relaxed) {
        // SAFETY: as above.
        unsafe {
            memory::make_private(&LIVE);
            memory::make_private(&limits::COUNTS);
        }
    }
    for count in &limits::COUNTS.0 {
        count.store(0, Relaxed);
    }
    for CallCounters { binds, binds_forwarded, queries_answered, draws, dispatches, .. } in CallCounters::all() {
        for counter in [binds, binds_forwarded, queries_answered, draws, dispatches] {
            counter.set(0);
        }
    }
    let Live {
        frames, contexts, untracked_contexts, suppressed, omitted, programs_checked, programs_unchecked, ..
    } = &LIVE;
    for counter in [frames, contexts, untracked_contexts, suppressed, omitted, programs_checked, programs_unchecked] {
        counter.set(0);
    }
    Unread::forget_all();
    LIVE.note_held(0);
    for counter in LIVE.repeats.iter().chain([&LIVE.is_unsaved, &LIVE.left_buffers, &LIVE.left_bytes, &LIVE.probes]) {
        counter.set(0);
    }
}
