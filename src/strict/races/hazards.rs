//! The order of reads, shader writes, fences and barriers, which `strict` mode judges in place of timing.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::context::Epochs;
use crate::gl::objects::Origin;
use crate::strict::races::journal::Journal;
use crate::strict::races::reads::Reads;
use crate::strict::shaders::measured::{Measurement, Provisional};
use crate::sys::bytes::{ByteRange, Strided};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

/// The shader writes remembered for one buffer. Older ones are forgotten.
const REMEMBERED: usize = 256;

/// A point in one context's stream of commands.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Moment {
    pub context: u32,
    pub tick: u64,
}

#[derive(Clone)]
pub struct ShaderWrite {
    /// Some element of these was written.
    pub places: Vec<Strided>,
    /// Which ones, if the shader was checked.
    pub measured: Option<Arc<Measurement>>,
    pub at: Moment,
    pub origin: Origin,
}

#[derive(Default)]
pub struct Hazards {
    pub reads: Reads,
    pub writes: VecDeque<ShaderWrite>,
    pub provisional: Option<Provisional>,
}

impl Hazards {
    pub fn add_write(&mut self, write: ShaderWrite) {
        if write.measured.is_none() {
            self.writes.retain(|old| old.places != write.places || old.measured.is_some());
        }
        if self.writes.len() == REMEMBERED {
            self.writes.pop_front();
        }
        self.writes.push_back(write);
    }

    /// Past a limit on its writers, the bytes simply count as written.
    pub fn add_provisional(&mut self, new: Provisional) {
        let provisional = self.provisional.get_or_insert_default();
        for part in new.bytes.within(&(0..u64::MAX)) {
            provisional.bytes.insert(part);
        }
        for writer in new.writers {
            if !provisional.writers.iter().any(|known| Arc::ptr_eq(known, &writer)) {
                provisional.writers.push(writer);
            }
        }
        self.provisional.take_if(|provisional| provisional.writers.len() > REMEMBERED);
    }

    /// GL itself changes these bytes, so a snapshot of them no longer shows what the program wrote.
    pub fn overwritten(&mut self, range: &ByteRange) {
        if let Some(provisional) = &mut self.provisional {
            provisional.bytes.remove(range.clone());
        }
        self.reads.drop_snapshots(range);
    }
}

impl Buffer {
    pub fn hazards(&mut self) -> Option<&mut Hazards> {
        self.extras.as_mut()?.hazards.as_deref_mut()
    }

    pub fn start_hazards(&mut self) -> &mut Hazards {
        self.extras().hazards.get_or_insert_default()
    }

    /// False if it is plain that no read has any of `range` in its extent.
    #[inline]
    pub fn may_be_read(&self, range: &ByteRange) -> bool {
        self.extras
            .as_ref()
            .and_then(|extras| extras.hazards.as_ref())
            .is_some_and(|hazards| hazards.reads.may_be_near(range))
    }

    #[inline]
    pub fn forget_reads(&mut self) {
        if let Some(hazards) = self.hazards() {
            hazards.reads.clear();
        }
        if let Some(traffic) = self.extras.as_mut().and_then(|extras| extras.traffic.as_mut()) {
            traffic.forget_reads();
        }
    }
}

/// How far each context of a share group is known to have got.
pub struct Timeline {
    epochs: Arc<Epochs>,
    /// By the context's number.
    finished: BTreeMap<u32, u64>,
    /// Every context has got at least this far.
    all_finished: u64,
    /// Buffers whose reads hold snapshots.
    pub watched: BTreeSet<BufferId>,
    /// Those of the contexts that keep one.
    pub journals: Vec<Arc<Journal>>,
}

impl Timeline {
    pub fn new(epochs: Arc<Epochs>) -> Self {
        Self { epochs, finished: BTreeMap::new(), all_finished: 0, watched: BTreeSet::new(), journals: Vec::new() }
    }

    #[inline]
    pub fn next_tick(&mut self) -> u64 {
        self.epochs.tick.0.raise();
        self.epochs.tick.0.get()
    }

    #[inline]
    pub fn advance(&mut self, context: u32) -> Moment {
        Moment { context, tick: self.next_tick() }
    }

    pub fn finish(&mut self, moment: Moment) {
        let finished = self.finished.entry(moment.context).or_default();
        *finished = moment.tick.max(*finished);
    }

    pub fn finish_all(&mut self) {
        self.all_finished = self.next_tick();
    }

    pub fn is_finished(&self, moment: Moment) -> bool {
        moment.tick <= self.all_finished || self.finished.get(&moment.context).is_some_and(|&tick| tick >= moment.tick)
    }
}
