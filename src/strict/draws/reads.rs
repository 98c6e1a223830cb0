//! The same for `strict` mode, in which a plain draw also gives its rules nothing to judge, and its reads must be noted.

use crate::gl::buffers::{BufferId, Facts, Trait};
use crate::gl::context::{Model, ShareGroup};
use crate::gl::draw::plain::{self, facts};
use crate::gl::draw::{ClientMemory, Draw, IndexFormat, IndexRange, Indirect, Scanned, Setup, Vertices};
use crate::gl::programs::rules::blocks;
use crate::gl::vertex_arrays::Reach;
use crate::registry::Target;
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::strict::draws::suspect_indices;
use crate::strict::portability;
use crate::strict::races::batch::{Aspect, Batch, KEPT_COMMANDS};
use crate::strict::races::journal::{Chosen, Read, ShadowedIndices};
use crate::strict::races::reads::Subset;
use crate::sys::bytes::{ByteRange, Strided};
use smallvec::SmallVec;
use std::sync::Arc;

/// What a plain draw reads, of buffers that are followed and of the others.
#[derive(Default)]
pub struct PlainReads {
    pub followed: SmallVec<[Read; 2]>,
    pub others: SmallVec<[Read; 4]>,
}

impl PlainReads {
    fn add(&mut self, facts: &Facts, read: Read) {
        if facts.has(Trait::Followed) { self.followed.push(read) } else { self.others.push(read) }
    }

    fn add_all(&mut self, facts: &Facts, buffer: BufferId, bytes: &ByteRange) {
        self.add(facts, Read { buffer, bytes: Strided::solid(bytes), chosen: Chosen::Subset(Subset::All) });
    }
}

/// The facts of a buffer whose `bytes` are defined, and which neither a shader nor another context has changed.
fn quiet<'a>(group: &'a ShareGroup, context: u32, id: BufferId, bytes: &ByteRange) -> Option<&'a Facts> {
    (id != BufferId::NONE).then_some(())?;
    facts(group, id, bytes, None, |facts| facts.covers(bytes) && facts.is_quiet_for(context))
}

fn check_blocks(model: &Model, reads: &mut PlainReads) -> Option<()> {
    let usage = model.current_usage().filter(|usage| usage.has_only_plain_blocks)?;
    for block in usage.blocks.iter().filter(|block| block.stages & !GL_COMPUTE_SHADER_BIT != 0) {
        let slot =
            model.slots(block.target).get(block.binding as usize).filter(|slot| slot.buffer != BufferId::NONE)?;
        let are_enough = |facts: &Facts| facts.is_quiet_for(model.number);
        let facts = facts(&model.group, slot.buffer, &(slot.offset..u64::MAX), None, are_enough)?;
        if block.target == Target::Storage {
            // What a shader reads of it is known only from a checked version's measurements.
            portability::block(&model.profile, block).is_none().then_some(())?;
            continue;
        }
        let range = slot.range(facts.size());
        portability::is_plainly_portable(&model.profile, block, range.end - range.start).then_some(())?;
        for read in block.footprint.reads_within(&range, 1).take(blocks::FOLLOWED_READS) {
            reads.add_all(facts, slot.buffer, &read);
        }
    }
    Some(())
}

/// For all the draws of one call.
pub fn draws_strictly<Memory: ClientMemory>(
    model: &mut Model,
    draws: impl Iterator<Item = Option<Draw>>,
    reads: &mut PlainReads,
) -> Option<()> {
    let mut setup = StrictSetup::<Memory>::new(model, reads)?;
    for draw in draws {
        setup.draw(&draw?, reads)?;
    }
    Some(())
}

/// For an indirect call that is valid. Many commands are plain only once an inspection has made a batch of them.
pub fn indirect_strictly<Memory: ClientMemory>(
    model: &mut Model,
    indirect: &Indirect,
    reads: &mut PlainReads,
) -> Option<()> {
    let Indirect { indexed, commands, count_at: None } = *indirect else { return None };
    let (id, extent) = (model.bound[Target::DrawIndirect as usize], commands.extent());
    let facts = quiet(&model.group, model.number, id, &extent).filter(|_| commands.count > 0)?;
    reads.add(facts, Read { buffer: id, bytes: commands, chosen: Chosen::Subset(Subset::All) });
    if commands.count < KEPT_COMMANDS {
        let draws: SmallVec<[Draw; KEPT_COMMANDS as usize]> = model
            .with_buffer(id, |buffer| Draw::decode_all(buffer.seen_shadow()?.get(&extent)?, commands, indexed))??;
        return draws_strictly::<Memory>(model, draws.into_iter().map(Some), reads);
    }
    let elements = match indexed {
        Some(kind) => {
            let (buffer, format) = (model.bound[Target::Element as usize], model.index_format(kind)?);
            let facts = plain::facts(&model.group, buffer, &(0..u64::MAX), None, |facts| !facts.has(Trait::Unseen))?;
            Some((buffer, facts.version(), format))
        }
        None => None,
    };
    let batch = model.kept_batch(id, commands, elements)?;
    StrictSetup::<Memory>::new(model, reads)?.batch(&batch, elements.map(|(.., format)| format), reads)
}

/// What is found in the indices of all a batch's draws.
fn scan_all(batch: &Batch) -> Option<Scanned> {
    let mut all = Scanned { range: IndexRange { min: u32::MAX, max: 0 }, has_empty_halves: false };
    for each in &batch.draws {
        let list = each.indices.as_ref()?;
        let Scanned { range, has_empty_halves } = suspect_indices::scan(&list.bytes, list.format)?;
        all.range = IndexRange { min: all.range.min.min(range.min), max: all.range.max.max(range.max) };
        all.has_empty_halves |= has_empty_halves;
    }
    Some(all)
}

struct StrictSetup<'a, Memory> {
    setup: Setup<'a, Memory>,
    context: u32,
}

impl<'a, Memory: ClientMemory> StrictSetup<'a, Memory> {
    fn new(model: &'a mut Model, reads: &mut PlainReads) -> Option<Self> {
        Setup::<Memory>::new(model)?;
        check_blocks(model, reads)?;
        let (context, usage) = (model.number, model.programs.usage()?);
        let array = model.arrays.current_mut();
        let has_all_inputs = usage.attributes as u32 & !array.enabled as u32 == 0;
        ((has_all_inputs || array.streams.approved_for == usage.stamp) && array.is_layout_plain()).then_some(())?;
        Some(Self { setup: Setup::checked(model)?, context })
    }

    /// `chosen` is of the vertices, and is `None` for indices in client memory.
    fn add_arrays(
        &self,
        reach: &Reach,
        chosen: Option<Chosen>,
        instances: impl Fn() -> Subset,
        reads: &mut PlainReads,
    ) -> Option<()> {
        for stream in self.setup.streams {
            let (buffer, extent) = (stream.buffer, stream.bytes(reach));
            if buffer == BufferId::NONE {
                Memory::is_good(&extent).then_some(())?;
                continue;
            }
            let (facts, bytes) =
                (quiet(self.setup.group, self.context, buffer, &extent)?, stream.elements(&stream.numbers(reach)));
            let (bytes, chosen) = match &chosen {
                _ if stream.divisor > 0 => (bytes, Chosen::Subset(instances())),
                Some(chosen) => (bytes, chosen.clone()),
                // Indices in client memory are copied only for a buffer that is followed.
                None if facts.has(Trait::Followed) => return None,
                None => (bytes.ends(), Chosen::Subset(Subset::All)),
            };
            reads.add(facts, Read { buffer, bytes, chosen });
        }
        Some(())
    }

    /// Whether `suspect-indices` can have nothing to say.
    fn are_unremarkable(
        &self,
        Scanned { range, has_empty_halves }: Scanned,
        format: IndexFormat,
    ) -> Option<IndexRange> {
        let may_be_a_vertex = |restart: u32| {
            self.setup.streams.iter().filter(|stream| stream.divisor == 0).all(|stream| {
                let size = self.setup.group.facts.get(stream.buffer).map_or(u64::MAX, Facts::size);
                u64::from(restart) * u64::from(stream.stride) < size
            })
        };
        (!has_empty_halves && range.max < format.kind.max() - 1 && !format.restart.is_some_and(may_be_a_vertex))
            .then_some(range)
    }

    fn batch(&self, batch: &Arc<Batch>, format: Option<IndexFormat>, reads: &mut PlainReads) -> Option<()> {
        let reach = batch.reach.as_ref().filter(|_| self.setup.streams.iter().all(|stream| stream.divisor <= 1))?;
        let subset = |aspect| Subset::Batched(batch.clone(), aspect);
        if let Some(format) = format {
            let (buffer, bytes) = (self.setup.bound[Target::Element as usize], batch.index_places()?);
            let facts = quiet(self.setup.group, self.context, buffer, &bytes.extent())?;
            self.are_unremarkable((*batch.scanned.get_or_init(|| scan_all(batch)))?, format)?;
            reads.add(facts, Read { buffer, bytes, chosen: Chosen::Subset(subset(Aspect::Indices)) });
        }
        self.add_arrays(reach, Some(Chosen::Subset(subset(Aspect::Vertices))), || subset(Aspect::Instances), reads)
    }

    fn draw(&mut self, draw: &Draw, reads: &mut PlainReads) -> Option<()> {
        if draw.is_empty() {
            return Some(());
        }
        let (kind, start, base) = match draw.vertices {
            Vertices::From(first) => {
                let reach = Reach::new(draw, first..first + u64::from(draw.count));
                return self.add_arrays(&reach, Some(Chosen::Subset(Subset::All)), || Subset::All, reads);
            }
            Vertices::Indexed { kind, pointer, base } => (kind, pointer, base),
        };
        let (buffer, bytes, format) =
            (self.setup.bound[Target::Element as usize], draw.index_bytes()?, self.setup.format(kind));
        let (scanned, chosen) = if buffer == BufferId::NONE {
            (suspect_indices::scan(Memory::read(&bytes)?, format)?, None)
        } else {
            (start & (kind.width() - 1) == 0).then_some(())?;
            let facts =
                quiet(self.setup.group, self.context, buffer, &bytes).filter(|facts| !facts.has(Trait::Unseen))?;
            reads.add_all(facts, buffer, &bytes);
            let indices = ShadowedIndices { buffer, version: facts.version(), start, count: draw.count, format };
            (self.setup.scanned(indices, &bytes)?, Some(Chosen::ByIndices(indices)))
        };
        let range = self.are_unremarkable(scanned, format)?;
        self.add_arrays(&Reach::new(draw, range.vertices(base)?), chosen, || Subset::All, reads)
    }
}
