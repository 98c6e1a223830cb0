//! The draws of one multi-draw taken together, so that the same commands need not be gone through at every call.

use crate::gl::buffers::{BufferId, Shadow};
use crate::gl::context::{Model, Objects};
use crate::gl::draw::{Draw, IndexFormat, IndexList, IndexRange, IndexType, Indirect, Scanned, Vertices};
use crate::gl::vertex_arrays::Reach;
use crate::sys::bytes::{ByteRange, Strided, hull, joined, span};
use std::sync::{Arc, OnceLock};

/// The commands of one call that are looked at.
pub const CHECKED_COMMANDS: u64 = 1 << 16;
/// Fewer commands than this are not worth keeping.
pub const KEPT_COMMANDS: u64 = 4;

impl Draw {
    /// The draw that an indirect command stands for.
    #[inline]
    pub fn decode(command: &[u8], indexed: Option<IndexType>) -> Option<Self> {
        let mut words = command.as_chunks::<4>().0.iter().map(|&word| u32::from_le_bytes(word));
        let (count, instances, first) = (words.next()?, words.next()?, u64::from(words.next()?));
        let vertices = match indexed {
            Some(kind) => Vertices::Indexed { kind, pointer: first * kind.width(), base: words.next()? as i32 },
            None => Vertices::From(first),
        };
        Some(Self { vertices, count, instances, base_instance: words.next()? })
    }

    /// The draws of `commands`, given the bytes over their extent.
    pub fn decode_all<All: FromIterator<Self>>(
        bytes: &[u8],
        commands: Strided,
        indexed: Option<IndexType>,
    ) -> Option<All> {
        let within = Strided { start: 0, ..commands };
        (0..commands.count).map(|number| Self::decode(bytes.get(span(&within.element(number)))?, indexed)).collect()
    }
}

/// One draw of a batch.
pub struct Batched {
    pub draw: Draw,
    pub reach: Reach,
    /// In `strict` mode, for an indexed draw.
    pub indices: Option<Arc<IndexList>>,
}

/// What the elements of a batch's runs are.
#[derive(Clone, Copy)]
pub enum Aspect {
    Vertices,
    /// Places in the element buffer.
    Indices,
    Instances,
}

pub struct Batch {
    /// Without those that draw nothing.
    pub draws: Vec<Batched>,
    /// `None` if there are none.
    pub reach: Option<Reach>,
    /// From the first byte of any draw's indices to the last.
    pub index_bytes: Option<ByteRange>,
    /// The primitive mode and the number of vertices with which no draw's indices were found suspect.
    pub found_plausible: OnceLock<(u32, u64)>,
    /// What is found in all its indices together, once `strict` mode has asked.
    pub scanned: OnceLock<Option<Scanned>>,
    runs: [OnceLock<Vec<ByteRange>>; 3],
}

/// How much a batch has to know of its indices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Detail {
    /// Their range, which for many of them may be the range of all in the buffer.
    Bounds,
    Ranges,
    Lists,
}

/// All that a batch of indirect commands depends on, besides their own bytes.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct BatchKey {
    commands: Strided,
    /// With the version of its shadow.
    elements: Option<(BufferId, u64, IndexFormat)>,
    detail: Detail,
}

impl Batch {
    /// `elements` has the indices of those draws that have any. `None` if some draw's vertices are not known.
    pub fn new(draws: &[Draw], mut elements: Option<(&mut Shadow, IndexFormat)>, detail: Detail) -> Option<Self> {
        let (mut batched, mut index_bytes) = (Vec::with_capacity(draws.len()), None::<ByteRange>);
        for draw in draws.iter().filter(|draw| !draw.is_empty()) {
            let (vertices, indices) = match draw.vertices {
                Vertices::From(first) => (first..first + u64::from(draw.count), None),
                Vertices::Indexed { kind, pointer, base } => {
                    let (shadow, format) = elements.as_mut().filter(|_| pointer.is_multiple_of(kind.width()))?;
                    let bytes = draw.index_bytes()?;
                    index_bytes = Some(index_bytes.map_or(bytes.clone(), |all| hull(&all, &bytes)));
                    let bound =
                        shadow.bound_of(&bytes).filter(|bound| detail == Detail::Bounds && bound.format == *format);
                    let list = if detail == Detail::Lists { Some(shadow.list(&bytes, *format)?) } else { None };
                    let range = match (&list, bound) {
                        (Some(list), _) => list.range,
                        (_, Some(bound)) => Some(IndexRange { min: 0, max: bound.highest }),
                        _ => format.range(shadow.get(&bytes)?),
                    };
                    (range?.vertices(base)?, list)
                }
            };
            batched.push(Batched { draw: *draw, reach: Reach::new(draw, vertices), indices });
        }
        let reach = batched.iter().map(|each| each.reach.clone()).reduce(|all, reach| all.with(&reach));
        Some(Self {
            draws: batched,
            reach,
            index_bytes,
            found_plausible: OnceLock::new(),
            scanned: OnceLock::new(),
            runs: Default::default(),
        })
    }

    /// The places in the element buffer from the first index of any draw to the last.
    pub fn index_places(&self) -> Option<Strided> {
        let (bytes, list) = (self.index_bytes.as_ref()?, self.draws.first()?.indices.as_ref()?);
        let width = list.format.kind.width();
        Some(Strided { start: bytes.start, stride: width, width, count: (bytes.end - bytes.start) / width })
    }

    /// The runs of elements that the draws read. The batch must have `Detail::Lists`.
    pub fn runs(&self, aspect: Aspect) -> &[ByteRange] {
        self.runs[aspect as usize].get_or_init(|| {
            let mut runs = Vec::new();
            for Batched { draw, reach, indices } in &self.draws {
                match (aspect, draw.vertices, indices) {
                    (Aspect::Instances, ..) => runs.push(reach.instances.clone()),
                    (Aspect::Indices, Vertices::Indexed { kind, pointer, .. }, _) => {
                        runs.push(pointer / kind.width()..pointer / kind.width() + u64::from(draw.count));
                    }
                    (Aspect::Indices, ..) => {}
                    (Aspect::Vertices, Vertices::Indexed { base, .. }, Some(list)) => {
                        let moved = |index: u64| index.saturating_add_signed(base.into());
                        runs.extend(list.runs().iter().map(|run| moved(run.start)..moved(run.end)));
                    }
                    (Aspect::Vertices, ..) => runs.push(reach.vertices.clone()),
                }
            }
            joined(runs)
        })
    }
}

impl Model {
    /// The batch, with its lists, that has been kept for these commands in the buffer `id`. `elements` is the element
    /// buffer with the version of its shadow.
    pub fn kept_batch(
        &self,
        id: BufferId,
        commands: Strided,
        elements: Option<(BufferId, u64, IndexFormat)>,
    ) -> Option<Arc<Batch>> {
        let key = BatchKey { commands, elements, detail: Detail::Lists };
        self.with_buffer(id, |buffer| buffer.seen_shadow()?.batch(&key).cloned())?
    }
}

impl Objects {
    /// The batch of `draws`, whose indices, if they have a `format`, are in the buffer `elements`.
    pub fn batch(
        &mut self,
        draws: &[Draw],
        elements: Option<(BufferId, IndexFormat)>,
        detail: Detail,
    ) -> Option<Batch> {
        let Some((id, format)) = elements else { return Batch::new(draws, None, detail) };
        let shadow = self.seen_shadow(id)?;
        if detail == Detail::Bounds {
            shadow.start_bound(format);
        }
        Batch::new(draws, Some((shadow, format)), detail)
    }

    /// The same for indirect commands in the buffer `id`, if its shadow has them.
    pub fn indirect_batch(
        &mut self,
        id: BufferId,
        indirect: &Indirect,
        elements: Option<(BufferId, IndexFormat)>,
        detail: Detail,
    ) -> Option<Arc<Batch>> {
        let commands = Strided { count: indirect.commands.count.min(CHECKED_COMMANDS), ..indirect.commands };
        let versioned = match elements {
            Some((id, format)) => Some((id, self.seen_shadow(id)?.version(), format)),
            None => None,
        };
        let (key, shadow) = (BatchKey { commands, elements: versioned, detail }, self.seen_shadow(id)?);
        if let Some(batch) = shadow.batch(&key) {
            return Some(batch.clone());
        }
        let draws: Vec<_> = Draw::decode_all(shadow.get(&commands.extent())?, commands, indirect.indexed)?;
        let batch = Arc::new(self.batch(&draws, elements, detail)?);
        if commands.count >= KEPT_COMMANDS {
            self.seen_shadow(id)?.keep_batch(key, batch.clone());
        }
        Some(batch)
    }
}
