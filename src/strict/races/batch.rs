//! The draws of one indirect call taken together, so that the same commands need not be gone through at every call.

use crate::gl::buffers::Shadow;
use crate::gl::context::Model;
use crate::gl::draw::{CommandsKey, Draw, IndexFormat, IndexList, Scanned, ShadowVersions, Vertices};
use crate::gl::vertex_arrays::Reach;
use crate::sys::bytes::{ByteRange, hull, joined};
use crate::sys::cache::Cache;
use std::sync::{Arc, OnceLock};

/// One draw of a batch.
struct Batched {
    draw: Draw,
    reach: Reach,
    indices: Option<Arc<IndexList>>,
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
    draws: Vec<Batched>,
    pub reach: Reach,
    /// From the first byte of any draw's indices to the last, with what is found in them all.
    pub indices: Option<(ByteRange, Scanned)>,
    runs: [OnceLock<Vec<ByteRange>>; 3],
}

impl Batch {
    /// `elements` has the indices of those draws that have any. `None` if some draw's vertices are not known, or none
    /// has any.
    fn new(draws: &[Draw], mut elements: Option<(&mut Shadow, IndexFormat)>) -> Option<Self> {
        let (mut batched, mut all_indices) = (Vec::with_capacity(draws.len()), None::<(ByteRange, Scanned)>);
        for draw in draws.iter().filter(|draw| !draw.is_empty()) {
            let (vertices, indices) = match draw.vertices {
                Vertices::From(first) => (first..first + u64::from(draw.count), None),
                Vertices::Indexed { base, .. } => {
                    let ((shadow, format), bytes) = (elements.as_mut()?, draw.index_bytes()?);
                    let list = shadow.list(&bytes, *format)?;
                    let scanned = list.scanned?;
                    all_indices = Some(match all_indices {
                        Some((all, found)) => (hull(&all, &bytes), Scanned::together(Some(found), Some(scanned))?),
                        None => (bytes, scanned),
                    });
                    (scanned.range.vertices(base)?, Some(list))
                }
            };
            batched.push(Batched { draw: *draw, reach: Reach::new(draw, vertices), indices });
        }
        let reach = batched.iter().map(|each| each.reach.clone()).reduce(|all, reach| all.with(&reach))?;
        Some(Self { draws: batched, reach, indices: all_indices, runs: Default::default() })
    }

    /// The runs of elements that the draws read.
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

/// A context's batches are all forgotten once they have been made of this many draws.
const KEPT_DRAWS: usize = 1 << 18;

#[derive(Default)]
pub struct Batches {
    cache: Cache<CommandsKey, (ShadowVersions, Arc<Batch>), { 1 << 12 }>,
    draws: usize,
}

impl Batches {
    pub fn get(&mut self, model: &Model, key: CommandsKey) -> Option<Arc<Batch>> {
        let versions = key.versions(model)?;
        if let Some((_, batch)) = self.cache.get(&key).filter(|(known, _)| *known == versions) {
            return Some(batch.clone());
        }
        let (draws, mut objects) = (key.decode(model)?, model.group.lock());
        let elements = match key.elements {
            Some((id, format)) => Some((objects.seen_shadow(id)?, format)),
            None => None,
        };
        let batch = Arc::new(Batch::new(&draws, elements)?);
        if self.draws > KEPT_DRAWS {
            *self = Self::default();
        }
        self.draws += draws.len();
        self.cache.insert(key, (versions, batch.clone()));
        Some(batch)
    }
}
