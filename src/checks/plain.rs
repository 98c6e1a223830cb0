//! Finds, from the buffers' published facts, that a draw or dispatch is plainly right in `check` mode and changes nothing
//! that the model holds. It gives no reasons: any other call is left to an `Inspection`.
//!
//! Fast paths run this, so it never panics. It takes the group's lock only for a buffer that has changed.

use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::state::{
    Api, Batch, Block, BufferId, ByteRange, Capture, Detail, Draw, Facts, IndexFormat, IndexRange, IndexType, Indirect,
    Model, ProgramUsage, Reach, Restart, ScanKey, Scans, ShareGroup, Slot, Stream, Target, Trait, Vertices,
};

use std::marker::PhantomData;

/// What can be known of the program's own memory without doubt.
pub trait ClientMemory {
    fn is_good(bytes: &ByteRange) -> bool;
    /// The bytes, if they are good. They last as long as the call.
    fn read<'a>(bytes: &ByteRange) -> Option<&'a [u8]>;
}

#[cold]
#[inline(never)]
fn publish<'a>(group: &'a ShareGroup, id: BufferId, wanted: &ByteRange, format: Option<IndexFormat>) -> Option<&'a Facts> {
    group.publish_used(id, wanted, format)
}

/// The facts of a buffer that a draw uses, if `are_enough` holds of them as they are or once they are about `wanted`.
#[inline(always)]
fn facts<'a>(
    group: &'a ShareGroup,
    id: BufferId,
    wanted: &ByteRange,
    format: Option<IndexFormat>,
    are_enough: impl Fn(&Facts) -> bool,
) -> Option<&'a Facts> {
    let known = group.facts.get(id).filter(|facts| facts.has(Trait::Used) && are_enough(facts));
    known.or_else(|| publish(group, id, wanted, format).filter(|facts| are_enough(facts)))
}

#[inline(always)]
fn defined<'a>(group: &'a ShareGroup, id: BufferId, bytes: &ByteRange, format: Option<IndexFormat>) -> Option<&'a Facts> {
    if id == BufferId::NONE { None } else { facts(group, id, bytes, format, |facts| facts.covers(bytes)) }
}

#[inline(always)]
fn check_block(group: &ShareGroup, block: &Block, slot: &Slot, stages: u32) -> Option<()> {
    let (runs, is_written) = (block.stages & stages != 0, block.may_be_written());
    if !runs && !(block.stages == 0 && is_written && slot.buffer != BufferId::NONE) {
        return Some(());
    }
    let needs_values = block.target == Target::Uniform && !block.footprint.reads.is_empty();
    let are_enough = |facts: &Facts| {
        let (range, defined) = (slot.range(facts.size()), facts.defined());
        let sized_end = range.end.min(range.start.wrapping_add(block.size));
        let written = range.start..if block.target == Target::Atomic { sized_end } else { range.end };
        !(runs && block.is_too_large_for(range.end - range.start))
            && (!needs_values || defined.start.max(range.start) < defined.end.min(sized_end))
            && (!is_written || facts.has(Trait::TakesGpuWrites) && facts.covers(&written))
    };
    (slot.buffer != BufferId::NONE).then_some(())?;
    facts(group, slot.buffer, &(slot.offset..u64::MAX), None, are_enough).map(drop)
}

#[inline(always)]
fn check_blocks(model: &Model, usage: &ProgramUsage, stages: u32) -> Option<()> {
    const UNBOUND: Slot = Slot::EMPTY;
    for block in &usage.blocks {
        check_block(&model.group, block, model.slots(block.target).get(block.binding as usize).unwrap_or(&UNBOUND), stages)?;
    }
    Some(())
}

pub fn dispatch(model: &Model) -> Option<()> {
    check_blocks(model, model.current_usage()?, GL_COMPUTE_SHADER_BIT)
}

/// A vertex array, a program and blocks that are right together, for any draw that stays within their buffers.
pub struct Setup<'a, Memory> {
    group: &'a ShareGroup,
    streams: &'a [Stream],
    bound: &'a [BufferId; Target::COUNT],
    restart: Restart,
    scans: &'a mut Scans,
    memory: PhantomData<Memory>,
}

impl<'a, Memory: ClientMemory> Setup<'a, Memory> {
    #[inline(always)]
    pub fn new(model: &'a mut Model) -> Option<Self> {
        let name = model.arrays.current_name();
        if model.feedbacks.current_capture() == Capture::Active || name == 0 && model.profile.api == Api::Core {
            return None;
        }
        check_blocks(model, model.current_usage()?, !GL_COMPUTE_SHADER_BIT)?;
        let (usage, array) = (model.programs.usage()?, model.arrays.names.get_dense(name)?);
        array.object.update_streams(usage);
        let is_counted = name == 0 || u64::from(array.used_in) == model.epochs.window.get();
        (is_counted && array.object.streams.suit(usage) && !usage.has_misplaced_input).then_some(())?;
        let (group, streams, restart) = (&*model.group, &array.object.streams.all[..], model.client.restart?);
        Some(Self { group, streams, bound: &model.bound, restart, scans: &mut model.scans, memory: PhantomData })
    }

    #[inline(always)]
    fn check_arrays(&self, reach: &Reach) -> Option<()> {
        for stream in self.streams {
            let bytes = stream.bytes(reach);
            if stream.buffer == BufferId::NONE {
                Memory::is_good(&bytes).then_some(())?;
            } else {
                defined(self.group, stream.buffer, &bytes, None)?;
            }
        }
        Some(())
    }

    /// The same for a reach that may be too wide, and so is not worth publishing other facts for.
    #[inline(always)]
    fn holds(&self, reach: &Reach) -> bool {
        self.streams.iter().all(|stream| {
            let bytes = stream.bytes(reach);
            stream.buffer != BufferId::NONE
                && facts(self.group, stream.buffer, &bytes, None, |_| true).is_some_and(|facts| facts.covers(&bytes))
        })
    }

    /// For a draw whose vertices cannot be known. Each array must at least start within its buffer.
    #[inline(never)]
    fn check_unknown(&self, instances: Option<&Draw>) -> Option<()> {
        for stream in self.streams {
            match instances.filter(|_| stream.divisor > 0) {
                Some(draw) => defined(self.group, stream.buffer, &stream.bytes(&Reach::new(draw, 0..1)), None)?,
                None if stream.buffer == BufferId::NONE => return None,
                None => facts(self.group, stream.buffer, &(0..u64::MAX), None, |facts| stream.start < facts.size())?,
            };
        }
        Some(())
    }

    #[inline(always)]
    fn format(&self, kind: IndexType) -> IndexFormat {
        IndexFormat { kind, restart: self.restart.value(kind) }
    }

    #[inline(never)]
    fn scan(&mut self, key: ScanKey, bytes: &ByteRange, format: IndexFormat) -> Option<IndexRange> {
        let range = format.range(self.group.lock().seen_shadow(key.buffer)?.get(bytes)?)?;
        self.scans.insert(key, range);
        Some(range)
    }

    #[inline(always)]
    pub fn draw(&mut self, draw: &Draw) -> Option<()> {
        if draw.is_empty() {
            return Some(());
        }
        let (kind, pointer, base) = match draw.vertices {
            Vertices::From(first) => return self.check_arrays(&Reach::new(draw, first..first + u64::from(draw.count))),
            Vertices::Indexed { kind, pointer, base } => (kind, pointer, base),
        };
        let (buffer, bytes, format) = (self.bound[Target::Element as usize], draw.index_bytes()?, self.format(kind));
        if buffer == BufferId::NONE {
            return self.check_arrays(&Reach::new(draw, format.range(Memory::read(&bytes)?)?.vertices(base)?));
        }
        (pointer & (kind.width() - 1) == 0).then_some(())?;
        let facts = defined(self.group, buffer, &bytes, Some(format))?;
        if let (Some(highest), Ok(base)) = (facts.highest_index(format), u64::try_from(base))
            && self.holds(&Reach::new(draw, base..base + highest + 1))
        {
            return Some(());
        }
        if facts.has(Trait::Unseen) || self.streams.iter().all(|stream| stream.divisor > 0) {
            return self.check_unknown(Some(draw));
        }
        let key = ScanKey { buffer, version: facts.version(), start: pointer, count: draw.count, format: format.word() };
        let range = self.scans.get(&key).or_else(|| self.scan(key, &bytes, format))?;
        self.check_arrays(&Reach::new(draw, range.vertices(base)?))
    }

    fn check_batch(&mut self, batch: &Batch, format: Option<IndexFormat>) -> Option<()> {
        let elements = self.bound[Target::Element as usize];
        let is_defined = |bytes: &ByteRange| defined(self.group, elements, bytes, format).is_some();
        if batch.index_bytes.as_ref().is_none_or(is_defined) && batch.reach.as_ref().is_none_or(|reach| self.holds(reach)) {
            return Some(());
        }
        batch.draws.iter().try_for_each(|each| self.draw(&each.draw))
    }

    /// For a call that is valid.
    pub fn draw_indirect(&mut self, indirect: &Indirect) -> Option<()> {
        let (id, extent) = (self.bound[Target::DrawIndirect as usize], indirect.commands.extent());
        
        let mut is_unseen = defined(self.group, id, &extent, None)?.has(Trait::Unseen);
        if let Some(at) = indirect.count_at {
            let count = at..at.checked_add(4)?;
            // Where the count is known, commands past it may well be rubbish, and then the inspection decides.
            is_unseen |= defined(self.group, self.bound[Target::Parameter as usize], &count, None)?.has(Trait::Unseen);
        }
        let (elements, format) = (self.bound[Target::Element as usize], indirect.indexed.map(|kind| self.format(kind)));
        if format.is_some() {
            (elements != BufferId::NONE).then_some(())?;
            facts(self.group, elements, &(0..u64::MAX), format, |_| true)?;
        }
        if is_unseen {
            return self.check_unknown(None);
        }
        let with_elements = format.map(|format| (elements, format));
        let batch = |detail| self.group.lock().indirect_batch(id, indirect, with_elements, detail);
        let bounded = batch(Detail::Bounds);
        if let Some(bounded) = bounded.as_ref().filter(|batch| batch.reach.as_ref().is_none_or(|reach| self.holds(reach))) {
            return self.check_batch(bounded, format);
        }
        if let Some(exact) = batch(Detail::Ranges) {
            return self.check_batch(&exact, format);
        }
        // The indices cannot be known, or some draw has none but the restart index.
        let mut objects = self.group.lock();
        let draws = Draw::decode_all(objects.seen_shadow(id)?.get(&extent)?, indirect.commands, indirect.indexed)?;
        drop(objects);
        draws.iter().try_for_each(|draw| self.draw(draw))
    }
}
