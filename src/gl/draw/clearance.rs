//! What is remembered of draws that were plainly right, so that while their buffers stay as they are, the next ones only compare.

use crate::gl::buffers::BufferId;
use crate::gl::context::{Model, Pace};
use crate::gl::draw::{Draw, IndexFormat, IndexType, Indirect, Vertices};
use crate::gl::vertex_arrays::Reach;
use crate::registry::Target;
use crate::sys::bytes::{ByteRange, Strided};

/// The limits within which draws from one vertex array are right.
#[derive(Clone, Default)]
pub struct Clearance {
    /// The lane's epoch of arrays, for their buffers' pace, when they were found; 0, which it never is, if they were not.
    pub stamp: u64,
    /// The program's `input_signature`.
    pub inputs: u64,
    pub enabled: u64,
    pub vertices: ByteRange,
    /// Base instances and instances together stay under this.
    pub instances: u64,
    pub indices: ClearedIndices,
}

/// Bytes of an element buffer that are defined, and have no index over `highest`.
#[derive(Clone, Default)]
pub struct ClearedIndices {
    pub buffer: BufferId,
    pub kind: IndexType,
    /// `Restart::word`.
    pub restart: u64,
    pub bytes: ByteRange,
    pub highest: u64,
}

/// When a context's blocks were last found right.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct ClearedBlocks {
    /// The lane's epoch of blocks.
    pub stamp: u64,
    /// The stamp of the program's usage.
    pub program: u64,
}

/// All that decides which vertices and instances an indirect call reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct IndirectKey {
    /// As a restless clearance's.
    stamp: u64,
    buffer: BufferId,
    commands: Strided,
    /// With `IndexFormat::word`.
    elements: (BufferId, u64),
}

/// What a context's latest plain indirect calls reached.
#[derive(Default)]
pub struct KnownReaches(Vec<Option<(IndirectKey, Reach)>>);

impl KnownReaches {
    const ROWS: usize = 256;

    fn row(key: &IndirectKey) -> usize {
        (key.commands.start as usize / 4 + key.buffer.name() as usize * 37) % Self::ROWS
    }

    pub fn get(&self, key: &IndirectKey) -> Option<&Reach> {
        self.0.get(Self::row(key))?.as_ref().filter(|(known, _)| known == key).map(|(_, reach)| reach)
    }

    pub fn insert(&mut self, key: IndirectKey, reach: Reach) {
        self.0.resize(Self::ROWS, None);
        self.0[Self::row(&key)] = Some((key, reach));
    }
}

impl Clearance {
    pub fn has_vertices(&self, vertices: &ByteRange) -> bool {
        self.vertices.start <= vertices.start && vertices.end <= self.vertices.end
    }

    pub fn has_instances(&self, draw: &Draw) -> bool {
        u64::from(draw.instances) + u64::from(draw.base_instance) <= self.instances
    }

    /// `elements` is the element buffer, and `restart` is a `Restart::word`.
    pub fn has(&self, draw: &Draw, elements: BufferId, restart: u64) -> bool {
        let is_within = match draw.vertices {
            Vertices::From(first) => self.has_vertices(&(first..first + u64::from(draw.count))),
            Vertices::Indexed { kind, pointer, base } => {
                let (cleared, base) = (&self.indices, i64::from(base) as u64);
                cleared.buffer == elements
                    && cleared.kind == kind
                    && cleared.restart == restart
                    && (cleared.bytes.start..cleared.bytes.end).contains(&pointer)
                    && u64::from(draw.count) * kind.width() <= cleared.bytes.end - pointer
                    && pointer & (kind.width() - 1) == 0
                    && base as i64 >= 0
                    && self.has_vertices(&(base..base + cleared.highest + 1))
            }
        };
        is_within && self.has_instances(draw)
    }
}

impl Model {
    /// `None` while primitive restart is unknown.
    pub fn index_format(&self, kind: IndexType) -> Option<IndexFormat> {
        Some(IndexFormat { kind, restart: self.client.restart()?.value(kind) })
    }

    /// The current vertex array's clearance, if it holds for the current program. It calls nothing.
    pub fn clearance(&self) -> Option<&Clearance> {
        let array = self.arrays.current();
        let clearance = &array.clearance;
        let now = (self.epochs.clearances.arrays_since(clearance.stamp), self.programs.input_signature, array.enabled);
        ((clearance.stamp, clearance.inputs, clearance.enabled) == now).then_some(clearance)
    }

    pub fn is_within(&self, clearance: &Clearance, draw: &Draw) -> bool {
        clearance.has(draw, self.bound[Target::Element as usize], self.client.restart_word())
    }

    /// `None` for a call that takes its count from a buffer too.
    pub fn indirect_key(&self, &Indirect { indexed, commands, count_at }: &Indirect) -> Option<IndirectKey> {
        let elements = match indexed {
            Some(kind) => (self.bound[Target::Element as usize], self.index_format(kind)?.word()),
            None => (BufferId::NONE, 0),
        };
        let (stamp, buffer) =
            (self.epochs.clearances.arrays(Pace::Restless), self.bound[Target::DrawIndirect as usize]);
        count_at.is_none().then_some(IndirectKey { stamp, buffer, commands, elements })
    }

    pub fn blocks_now(&self) -> ClearedBlocks {
        ClearedBlocks { stamp: self.epochs.clearances.blocks.get(), program: self.programs.stamp }
    }

    pub fn are_blocks_cleared(&self) -> bool {
        self.cleared_blocks == self.blocks_now()
    }

    /// An indexed binding, or transform feedback, has changed.
    pub fn spoil_blocks(&mut self) {
        self.cleared_blocks.stamp = 0;
    }
}
