//! What is known of a buffer's bytes: which were written, and a copy of those that hold indices or draw commands.

use crate::gl::Watcher;
use crate::gl::buffers::{Buffer, Mapping, Shadow, Storage, Traffic};
use crate::gl::objects::Origin;
use crate::limits;
use crate::sys::bytes::{ByteRange, ByteSet};

/// The parts of a buffer's state that most buffers lack.
#[derive(Default)]
pub struct Extras {
    pub mapping: Option<Mapping>,
    pub shadow: Option<Box<Shadow>>,
    pub unflushed: Option<Box<Unflushed>>,
    pub watcher: Option<Box<dyn Watcher>>,
    pub traffic: Option<Box<Traffic>>,
    /// No command up to this tick of the timeline reads it any more.
    pub idle_since: u64,
}

/// Bytes that an explicit-flush mapping left undefined.
#[derive(Default)]
pub struct Unflushed {
    pub bytes: ByteSet,
    pub mapped_at: Origin,
}

impl Extras {
    /// Whether a write to the buffer has any of these to bring up to date, or to be refused for.
    #[inline]
    pub fn follow_writes(&self) -> bool {
        self.mapping.is_some() || self.follow_bytes()
    }

    fn follow_bytes(&self) -> bool {
        let Self { shadow, unflushed, watcher, traffic, .. } = self;
        shadow.is_some() || unflushed.is_some() || watcher.is_some() || traffic.is_some()
    }
}

impl Buffer {
    #[inline]
    pub fn shadow(&mut self) -> Option<&mut Shadow> {
        self.extras.as_mut()?.shadow.as_deref_mut()
    }

    /// Its shadow, if that has what the buffer has. It is for looking things up, not for storing bytes.
    #[inline]
    pub fn seen_shadow(&mut self) -> Option<&mut Shadow> {
        if self.is_unseen() { None } else { self.shadow() }
    }

    pub fn start_shadow(&mut self) -> &mut Shadow {
        self.extras().shadow.get_or_insert_default()
    }

    pub fn unflushed(&self) -> Option<&Unflushed> {
        self.extras.as_ref()?.unflushed.as_deref()
    }

    fn changed(&mut self, range: &ByteRange) {
        if self.extras.as_ref().is_some_and(|extras| extras.follow_bytes()) {
            self.update_extras(range);
        }
    }

    fn update_extras(&mut self, range: &ByteRange) {
        let Some(extras) = &mut self.extras else { return };
        if let Some(shadow) = &mut extras.shadow {
            shadow.forget(range);
        }
        if let Some(unflushed) = &mut extras.unflushed {
            unflushed.bytes.remove(range.clone());
        }
        extras.unflushed.take_if(|unflushed| unflushed.bytes.is_empty());
        if let Some(watcher) = &mut extras.watcher {
            watcher.overwritten(range);
        }
        if let Some(traffic) = &mut extras.traffic {
            traffic.forget_digests(range);
        }
    }

    fn replaced(&mut self, range: &ByteRange) {
        if let Some(watcher) = self.extras.as_mut().and_then(|extras| extras.watcher.as_mut()) {
            watcher.replaced(range);
        }
    }

    /// The bytes hold new, defined values.
    pub fn write(&mut self, range: ByteRange) {
        self.replaced(&range);
        self.define(range);
    }

    /// A shader may write any of these bytes, so they all count as defined.
    pub fn expose_to_shader(&mut self, range: ByteRange) {
        self.define(range);
        self.opaque = true;
    }

    fn define(&mut self, range: ByteRange) {
        self.changed(&range);
        let size = self.size().unwrap_or(u64::MAX);
        // Under a live mapping, when GL's write lands is not known either.
        self.opaque = self.opaque && range != (0..size) || self.live_mapping().is_some();
        self.written.insert(if limits::WRITTEN_RUNS.refuses(self.written.runs()) { 0..size } else { range });
    }

    /// A write whose values are at hand. They are copied if the buffer has a shadow.
    pub fn upload(&mut self, range: ByteRange, bytes: Option<&[u8]>) {
        self.write(range.clone());
        let size = self.size().unwrap_or(0);
        if let (Some(shadow), Some(bytes)) = (self.shadow(), bytes) {
            shadow.store(range.start, bytes, size);
        }
    }

    /// The bytes hold defined values that the shim has not seen.
    pub fn write_unseen(&mut self, range: ByteRange) {
        self.write(range);
        self.opaque = true;
    }

    /// The bytes are undefined from now on.
    #[inline]
    pub fn discard(&mut self, range: ByteRange) {
        self.replaced(&range);
        self.changed(&range);
        if range.start == 0 && self.size().is_some_and(|size| range.end >= size) {
            self.written.clear();
            self.opaque = false;
        } else {
            self.written.remove(range);
        }
    }

    /// The program has said that it no longer needs the bytes.
    #[inline]
    pub fn invalidate(&mut self, range: ByteRange) {
        self.was_invalidated = true;
        self.discard(range);
    }

    /// The buffer's own part of `Objects::set_storage`.
    pub fn replace_storage(&mut self, storage: Option<Storage>) {
        self.storage = storage;
        self.discard(0..u64::MAX);
        if let Some(extras) = &mut self.extras {
            extras.mapping = None;
            if let Some(watcher) = &mut extras.watcher {
                watcher.reallocated();
            }
        }
    }

    /// An explicit-flush mapping ended without flushing these bytes.
    pub fn leave_unflushed(&mut self, range: ByteRange, mapped_at: Origin) {
        let unflushed = self.extras().unflushed.get_or_insert_default();
        if limits::WRITTEN_RUNS.refuses(unflushed.bytes.runs()) {
            unflushed.bytes = ByteSet::default();
        }
        unflushed.bytes.insert(range);
        unflushed.mapped_at = mapped_at;
    }

    /// The parts of `range` whose values are undefined.
    #[inline]
    pub fn undefined(&self, range: &ByteRange) -> Vec<ByteRange> {
        if self.written.covers(range) && self.unflushed().is_none() || self.volatile || self.live_mapping().is_some() {
            return Vec::new();
        }
        let mut parts = self.unflushed().map_or_else(Vec::new, |unflushed| unflushed.bytes.within(range));
        parts.extend(self.written.gaps(range));
        parts
    }

    /// The first run of defined bytes that has some of `wanted`; empty if there is none.
    pub fn defined_run(&self, wanted: &ByteRange) -> ByteRange {
        let size = self.size().unwrap_or(0);
        if self.volatile || self.live_mapping().is_some() {
            return 0..size;
        }
        if wanted.start < self.written.prefix().min(wanted.end) && self.unflushed().is_none() {
            return 0..self.written.prefix().min(size);
        }
        self.later_defined_run(wanted, size)
    }

    fn later_defined_run(&self, wanted: &ByteRange, size: u64) -> ByteRange {
        let run = self.written.runs_in(wanted).next().unwrap_or_default();
        let mut run = run.start.min(size)..run.end.min(size);
        for unflushed in self.unflushed().into_iter().flat_map(|unflushed| unflushed.bytes.runs_in(&(0..size))) {
            if unflushed.start > wanted.start.max(run.start) {
                run.end = run.end.min(unflushed.start);
                break;
            }
            run.start = run.start.max(unflushed.end).min(run.end);
        }
        run
    }

    /// How many bytes from the start are certainly defined.
    pub fn defined_prefix(&self) -> u64 {
        let size = self.size().unwrap_or(0);
        if self.extras.is_none() && !self.volatile {
            return self.written.prefix().min(size);
        }
        let unflushed = self.unflushed().and_then(|unflushed| Some(unflushed.bytes.within(&(0..size)).first()?.start));
        let always = self.volatile || self.live_mapping().is_some();
        if always { size } else { self.written.prefix().min(unflushed.unwrap_or(size)) }
    }

    /// Whether the bytes can change, or have changed, in ways that only a read-back would show.
    #[inline]
    pub fn is_unseen(&self) -> bool {
        self.opaque || self.volatile || self.live_mapping().is_some()
    }

    pub fn watcher(&self) -> Option<&dyn Watcher> {
        self.extras.as_ref()?.watcher.as_deref()
    }

    /// No earlier command reads it: it has new memory, or the driver has waited.
    pub fn forget_reads(&mut self) {
        let Some(extras) = &mut self.extras else { return };
        if let Some(watcher) = &mut extras.watcher {
            watcher.forget_reads();
        }
        if let Some(traffic) = &mut extras.traffic {
            traffic.forget_reads();
        }
    }
}
