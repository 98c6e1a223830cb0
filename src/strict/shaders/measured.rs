//! The bytes that a checked shader touched, which are known only some time after its draw.

use crate::gl::buffers::Buffer;
use crate::glsl::Grain;
use crate::sys::bytes::{ByteRange, ByteSet, Strided};
use std::sync::{Arc, OnceLock};

pub struct Touches {
    /// In order. All of them were touched.
    pub runs: Vec<Strided>,
    /// No others were.
    pub is_whole: bool,
}

/// What one draw's accesses of one kind did to one array.
pub struct Measurement {
    /// The elements that they may touch.
    pub candidates: Strided,
    pub grain: Option<Grain>,
    touches: OnceLock<Touches>,
}

impl Measurement {
    pub fn new(candidates: Strided, grain: Option<Grain>) -> Arc<Self> {
        Arc::new(Self { candidates, grain, touches: OnceLock::new() })
    }

    /// The first result stands.
    pub fn set(&self, touches: Touches) {
        self.touches.get_or_init(|| touches);
    }

    pub fn is_known(&self) -> bool {
        self.touches.get().is_some()
    }

    /// Nothing until it is known.
    pub fn runs(&self) -> &[Strided] {
        self.touches.get().map_or(&[], |touches| &touches.runs)
    }

    /// The first bytes that were touched and are among `other`.
    pub fn first_among(&self, other: &Strided) -> Option<ByteRange> {
        let (runs, extent) = (self.runs(), other.extent());
        let from = runs.partition_point(|run| run.extent().end <= extent.start);
        runs[from..].iter().take_while(|run| run.start < extent.end).find_map(|run| run.first_common(other))
    }

    /// Takes out of `undefined` all that these writes gave a value. Returns false if that is not known.
    pub fn define(&self, undefined: &mut ByteSet) -> bool {
        for run in self.runs() {
            undefined.remove(self.grain.map_or(run.extent(), |grain| grain.widen(&run.extent())));
        }
        self.touches.get().is_some_and(|touches| touches.is_whole)
    }
}

/// Bytes that had no value before some shaders ran, and count as written until it is known whether they were.
#[derive(Clone, Default)]
pub struct Provisional {
    pub bytes: ByteSet,
    pub writers: Vec<Arc<Measurement>>,
}

impl Provisional {
    /// The bytes that still have no value; `None` if that is not known.
    pub fn left_undefined(mut self) -> Option<ByteSet> {
        for writer in &self.writers {
            if !writer.define(&mut self.bytes) {
                return None;
            }
        }
        Some(self.bytes)
    }
}

impl Buffer {
    pub(in crate::strict) fn provisional(&self) -> Option<&Provisional> {
        self.hazards()?.provisional.as_ref()
    }

    /// The bytes of `range` that have no value, or have one only if a shader turns out to have written them.
    pub(in crate::strict) fn doubtful(&self, range: &ByteRange) -> Option<Provisional> {
        let (mut doubtful, undefined) = (Provisional::default(), self.undefined(range));
        let provisional = self.provisional().filter(|_| !self.volatile && self.live_mapping().is_none());
        let pending = provisional.map_or_else(Vec::new, |provisional| provisional.bytes.within(range));
        if undefined.is_empty() && pending.is_empty() {
            return None;
        }
        if let Some(provisional) = provisional.filter(|_| !pending.is_empty()) {
            doubtful.writers.clone_from(&provisional.writers);
        }
        for part in undefined.into_iter().chain(pending) {
            doubtful.bytes.insert(part);
        }
        Some(doubtful)
    }

    /// Some have become known. Once those of all the writers are, this takes back what they did not write.
    pub(in crate::strict) fn take_in_measurements(&mut self) {
        if let Some(hazards) = self.hazards_mut() {
            hazards.catch_up();
        }
        let is_known = |provisional: &mut Provisional| provisional.writers.iter().all(|writer| writer.is_known());
        let provisional = self.hazards_mut().and_then(|hazards| hazards.provisional.take_if(is_known));
        let parts = provisional.and_then(Provisional::left_undefined).unwrap_or_default().within(&(0..u64::MAX));
        for part in parts {
            self.written.remove(part);
        }
    }
}
