//! Finds, from the buffers' published facts, that a draw or dispatch is plainly right in `check` mode and changes nothing
//! that the model holds. It gives no reasons: any other call is left to an `Inspection`.
//!
//! Fast paths run this, so it never panics. It takes the group's lock only for a buffer that has changed.

use crate::gl::buffers::{Buffer, BufferId, Facts, Slot, Trait};
use crate::gl::context::{Model, Pace, ShareGroup};
use crate::gl::draw::{
    Clearance, ClearedIndices, Draw, IndexFormat, IndexType, Indirect, ScanKey, Scanned, Scans, Vertices,
};
use crate::gl::feedback::Capture;
use crate::gl::legacy::Restart;
use crate::gl::programs::{BlockNeed, Contents};
use crate::gl::vertex_arrays::{Reach, Stream, VertexArray};
use crate::registry::{Api, Target};
use crate::strict::draws::suspect_indices;
use crate::strict::races::batch::{Batch, Detail};
use crate::strict::races::journal::ShadowedIndices;
use crate::sys::bytes::{ByteRange, overlap};
use std::cell::Cell;
use std::marker::PhantomData;

/// What can be known of the program's own memory without doubt.
pub trait ClientMemory {
    fn is_good(bytes: &ByteRange) -> bool;
    /// The bytes, if they are good. They last as long as the call.
    fn read<'a>(bytes: &ByteRange) -> Option<&'a [u8]>;
}

#[cold]
#[inline(never)]
fn publish<'a>(
    group: &'a ShareGroup,
    id: BufferId,
    wanted: &ByteRange,
    format: Option<IndexFormat>,
) -> Option<&'a Facts> {
    group.publish_used(id, wanted, format)
}

/// The facts of a buffer that a draw uses, if `are_enough` holds of them as they are or once they are about `wanted`.
pub fn facts<'a>(
    group: &'a ShareGroup,
    id: BufferId,
    wanted: &ByteRange,
    format: Option<IndexFormat>,
    are_enough: impl Fn(&Facts) -> bool,
) -> Option<&'a Facts> {
    let known = group.facts.get(id).filter(|facts| facts.has(Trait::Used) && are_enough(facts));
    known.or_else(|| publish(group, id, wanted, format).filter(|facts| are_enough(facts)))
}

fn defined<'a>(
    group: &'a ShareGroup,
    id: BufferId,
    bytes: &ByteRange,
    format: Option<IndexFormat>,
) -> Option<&'a Facts> {
    if id == BufferId::NONE { None } else { facts(group, id, bytes, format, |facts| facts.covers(bytes)) }
}

/// Whether the facts show that a block has all that it needs.
fn satisfy(facts: &Facts, slot: &Slot, need: &BlockNeed) -> bool {
    let (range, defined) = (slot.range(facts.size()), facts.defined());
    let sized_end = range.end.min(range.start.wrapping_add(need.size));
    range.end - range.start >= need.least
        && match need.contents {
            Contents::Any => true,
            Contents::SomeValue => defined.start.max(range.start) < defined.end.min(sized_end),
            Contents::Written => facts.has(Trait::TakesGpuWrites) && facts.covers(&(range.start..sized_end)),
        }
}

#[cold]
#[inline(never)]
fn check_block_anew(model: &Model, slot: &Slot, need: &BlockNeed) -> Option<()> {
    if slot.buffer == BufferId::NONE {
        return need.is_optional.then_some(());
    }
    publish(&model.group, slot.buffer, &(slot.offset..u64::MAX), None)
        .filter(|facts| satisfy(facts, slot, need))
        .map(|facts| facts.rely_for_blocks())
}

fn check_needs(model: &Model, needs: &[BlockNeed]) -> Option<()> {
    for need in needs {
        let slot = model.slots(need.target).get(need.binding as usize).unwrap_or(&Slot::EMPTY);
        let known = model.group.facts.get(slot.buffer).filter(|_| slot.buffer != BufferId::NONE);
        match known {
            Some(facts) if facts.has(Trait::Used) && satisfy(facts, slot, need) => facts.rely_for_blocks(),
            _ => check_block_anew(model, slot, need)?,
        }
    }
    Some(())
}

pub fn dispatch(model: &Model) -> Option<()> {
    check_needs(model, &model.current_usage()?.dispatch_needs)
}

#[inline(never)]
fn clear_blocks(model: &mut Model) -> Option<()> {
    let now = model.blocks_now();
    (model.feedbacks.current().capture != Capture::Active).then_some(())?;
    check_needs(model, &model.current_usage()?.draw_needs)?;
    model.cleared_blocks = now;
    Some(())
}

pub fn blocks(model: &mut Model) -> Option<()> {
    if model.are_blocks_cleared() { Some(()) } else { clear_blocks(model) }
}

/// The facts of a buffer that a draw has used, for a clearance to rest on.
fn lasting_facts(model: &Model, id: BufferId) -> Option<&Facts> {
    let facts = model.group.facts.get(id).filter(|facts| id != BufferId::NONE && facts.has(Trait::Used))?;
    Some(facts.rely_for_arrays())
}

/// The elements of `stream` that lie in the run of defined bytes that its facts have.
fn defined_elements(facts: &Facts, stream: &Stream) -> Option<ByteRange> {
    let defined = facts.defined();
    let first = defined.start.saturating_sub(stream.start).div_ceil(stream.stride.max(1).into());
    Some(first..stream.elements(&(0..1)).fitting(defined.end)).filter(|_| stream.stride > 0 || first == 0)
}

#[cold]
#[inline(never)]
fn work_out_clearance(model: &Model, array: &VertexArray, kind: Option<IndexType>) -> Option<Clearance> {
    // Taken first, since another thread may change a buffer at any time.
    let stamps = [Pace::Steady, Pace::Restless].map(|pace| model.epochs.clearances.arrays(pace));
    let (inputs, enabled, mut pace) = (model.programs.input_signature, array.enabled, Pace::Steady);
    let mut rest_on = |id| lasting_facts(model, id).inspect(|facts| pace = pace.max(facts.pace()));
    let mut clearance =
        Clearance { inputs, enabled, vertices: 0..u64::MAX, instances: u64::MAX, ..Clearance::default() };
    for stream in &array.streams.all {
        let defined = defined_elements(rest_on(stream.buffer)?, stream)?;
        if stream.divisor == 0 {
            clearance.vertices = overlap(&clearance.vertices, &defined)?;
        } else {
            clearance.instances = clearance.instances.min(if defined.start == 0 { defined.end } else { 0 });
        }
    }
    let buffer = model.bound[Target::Element as usize];
    let cleared = |kind| {
        let format = model.index_format(kind)?;
        let facts = rest_on(buffer)?;
        Some(ClearedIndices {
            buffer,
            kind,
            restart: model.client.restart_word(),
            bytes: facts.defined(),
            highest: facts.highest_index(format)?,
        })
    };
    clearance.indices = kind.and_then(cleared).unwrap_or_default();
    clearance.stamp = stamps[pace as usize];
    Some(clearance)
}

/// Gives the current vertex array a clearance after a plain draw. That takes divisions, so it waits for a second draw with
/// no change in between, and is then done once. `edition` is the highest of the facts that the draw went by.
fn keep_clearance(model: &mut Model, kind: Option<IndexType>, edition: u16) -> Option<()> {
    let VertexArray { streams, clearance, .. } = model.arrays.current_mut();
    let stamp = model.epochs.clearances.arrays_since(clearance.stamp) << 16 | u64::from(edition);
    let elements = model.bound[Target::Element as usize].word() ^ model.client.restart_word();
    let circumstances = stamp ^ model.programs.input_signature ^ elements.rotate_left(17);
    if std::mem::replace(&mut streams.drawn_in, circumstances) != circumstances {
        streams.is_cleared = false;
    } else if !std::mem::replace(&mut streams.is_cleared, true) {
        model.arrays.current_mut().clearance = work_out_clearance(model, model.arrays.current(), kind)?;
    }
    Some(())
}

/// For a draw that is not within its vertex array's clearance.
pub fn draw_uncleared<Memory: ClientMemory>(model: &mut Model, draw: &Draw) -> Option<()> {
    let mut setup = Setup::<Memory>::new(model)?;
    setup.draw(draw)?;
    let edition = setup.edition.get();
    keep_clearance(model, draw.index_type(), edition);
    Some(())
}

/// Whether the draw lies within its vertex array's clearance. It calls nothing.
pub fn is_cleared(model: &Model, draw: &Draw) -> bool {
    model.clearance().is_some_and(|clearance| model.is_within(clearance, draw))
}

/// For a draw whose indices are in client memory, from a vertex array that has a clearance.
pub fn are_client_indices_cleared<Memory: ClientMemory>(model: &Model, draw: &Draw) -> Option<()> {
    let (Vertices::Indexed { kind, base, .. }, BufferId::NONE) = (draw.vertices, model.bound[Target::Element as usize])
    else {
        return None;
    };
    let (clearance, format) = (model.clearance()?, model.index_format(kind)?);
    let base =
        u64::try_from(base).ok().filter(|&base| clearance.vertices.start <= base && clearance.has_instances(draw))?;
    let end = clearance.vertices.end;
    (base + u64::from(format.highest(Memory::read(&draw.index_bytes()?)?)) < end).then_some(())
}

/// For all the draws of one call.
pub fn draws<Memory: ClientMemory>(model: &mut Model, draws: impl Iterator<Item = Option<Draw>> + Clone) -> Option<()> {
    let cleared = |clearance| draws.clone().all(|draw| draw.is_some_and(|draw| model.is_within(clearance, &draw)));
    if model.clearance().is_some_and(cleared) {
        return blocks(model);
    }
    uncleared_draws::<Memory>(model, draws)
}

fn uncleared_draws<Memory: ClientMemory>(model: &mut Model, draws: impl Iterator<Item = Option<Draw>>) -> Option<()> {
    let (mut setup, mut kind) = (Setup::<Memory>::new(model)?, None);
    for draw in draws {
        setup.draw(&draw?)?;
        kind = draw?.index_type();
    }
    let edition = setup.edition.get();
    keep_clearance(model, kind, edition);
    Some(())
}

/// The same for a multi-draw. A plain loop over the numbers keeps each draw in registers, as an iterator of them does not.
pub fn multi_draw<Memory: ClientMemory>(
    model: &mut Model,
    count: u32,
    each: impl Fn(u32) -> Option<Draw> + Copy,
) -> Option<()> {
    let Some(clearance) = model.clearance() else { return uncleared_multi_draw::<Memory>(model, count, each) };
    for number in 0..count {
        if !model.is_within(clearance, &each(number)?) {
            return uncleared_multi_draw::<Memory>(model, count, each);
        }
    }
    blocks(model)
}

#[inline(never)]
fn uncleared_multi_draw<Memory: ClientMemory>(
    model: &mut Model,
    count: u32,
    each: impl Fn(u32) -> Option<Draw> + Copy,
) -> Option<()> {
    uncleared_draws::<Memory>(model, (0..count).map(each))
}

/// For an indirect call that is valid.
pub fn indirect<Memory: ClientMemory>(model: &mut Model, indirect: &Indirect) -> Option<()> {
    // Taken first, since another thread may change a buffer at any time.
    let key = model.indirect_key(indirect);
    let mut setup = Setup::<Memory>::new(model)?;
    let (reach, edition) = (setup.draw_indirect(indirect)?, setup.edition.get());
    keep_clearance(model, indirect.indexed, edition);
    let can_last = |target: Target| lasting_facts(model, model.bound[target as usize]).is_some();
    if let (Some(key), Some(reach)) = (key, reach)
        && can_last(Target::DrawIndirect)
        && (indirect.indexed.is_none() || can_last(Target::Element))
    {
        model.known_reaches.insert(key, reach);
    }
    Some(())
}

/// For an indirect call that has been found plain before, with no change to its buffers since.
pub fn repeated_indirect(model: &mut Model, indirect: &Indirect) -> Option<()> {
    let (reach, clearance) = (model.known_reaches.get(&model.indirect_key(indirect)?)?, model.clearance()?);
    let is_within = clearance.has_vertices(&reach.vertices) && reach.instances.end <= clearance.instances;
    (is_within && model.arrays.current_name() != 0).then_some(())?;
    blocks(model)
}

/// A vertex array, a program and blocks that are right together, for any draw that stays within their buffers.
pub struct Setup<'a, Memory> {
    pub group: &'a ShareGroup,
    pub streams: &'a [Stream],
    pub bound: &'a [BufferId; Target::COUNT],
    restart: Restart,
    scans: &'a mut Scans,
    /// The highest of the facts that it has gone by.
    edition: Cell<u16>,
    memory: PhantomData<Memory>,
}

impl<'a, Memory: ClientMemory> Setup<'a, Memory> {
    pub fn new(model: &'a mut Model) -> Option<Self> {
        blocks(model)?;
        model.arrays.current_mut().suit_streams(&model.programs)?;
        let is_counted = match model.arrays.current_name() {
            0 => model.profile.api != Api::Core,
            _ => model.arrays.is_current_counted(model.epochs.window.get()),
        };
        is_counted.then_some(())?;
        Self::checked(model)
    }

    /// The same again, for a model that has not changed since.
    pub fn checked(model: &'a mut Model) -> Option<Self> {
        let streams = &model.arrays.current().streams.all[..];
        let (group, restart) = (&*model.group, model.client.restart()?);
        Some(Self {
            group,

            streams,
            bound: &model.bound,
            restart,
            scans: &mut model.scans,
            edition: Cell::new(0),
            memory: PhantomData,
        })
    }

    fn going_by<'f>(&self, facts: Option<&'f Facts>) -> Option<&'f Facts> {
        self.edition.set(self.edition.get().max(facts?.edition()));
        facts
    }

    fn check_arrays(&self, reach: &Reach) -> Option<()> {
        for stream in self.streams {
            let bytes = stream.bytes(reach);
            if stream.buffer == BufferId::NONE {
                Memory::is_good(&bytes).then_some(())?;
            } else {
                self.going_by(defined(self.group, stream.buffer, &bytes, None))?;
            }
        }
        Some(())
    }

    /// The same for a reach that may be too wide, and so is not worth publishing other facts for.
    fn holds(&self, reach: &Reach) -> bool {
        for stream in self.streams {
            let bytes = stream.bytes(reach);
            if stream.buffer == BufferId::NONE
                || !self
                    .going_by(facts(self.group, stream.buffer, &bytes, None, |_| true))
                    .is_some_and(|facts| facts.covers(&bytes))
            {
                return false;
            }
        }
        true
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

    pub fn format(&self, kind: IndexType) -> IndexFormat {
        IndexFormat { kind, restart: self.restart.value(kind) }
    }

    #[inline(never)]
    fn scan(&mut self, key: ScanKey, bytes: &ByteRange, format: IndexFormat) -> Option<Scanned> {
        let scan = |buffer: &mut Buffer| suspect_indices::scan(buffer.seen_shadow()?.get(bytes)?, format);
        let scanned = self.group.lock().get_keeping_facts(key.buffer).and_then(scan)?;
        self.scans.insert(key, scanned);
        Some(scanned)
    }

    pub fn scanned(&mut self, indices: ShadowedIndices, bytes: &ByteRange) -> Option<Scanned> {
        let ShadowedIndices { buffer, version, start, count, format } = indices;
        let key = ScanKey { buffer, version, start, count, format: format.word() };
        self.scans.get(&key).or_else(|| self.scan(key, bytes, format))
    }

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
        let facts = self.going_by(defined(self.group, buffer, &bytes, Some(format)))?;
        if let (Some(highest), Ok(base)) = (facts.highest_index(format), u64::try_from(base))
            && self.holds(&Reach::new(draw, base..base + highest + 1))
        {
            return Some(());
        }
        if facts.has(Trait::Unseen) || self.streams.iter().all(|stream| stream.divisor > 0) {
            return self.check_unknown(Some(draw));
        }
        let indices = ShadowedIndices { buffer, version: facts.version(), start: pointer, count: draw.count, format };
        let Scanned { range, .. } = self.scanned(indices, &bytes)?;
        self.check_arrays(&Reach::new(draw, range.vertices(base)?))
    }

    fn check_batch(&mut self, batch: &Batch, format: Option<IndexFormat>) -> Option<Option<Reach>> {
        let elements = self.bound[Target::Element as usize];
        let is_defined = |bytes: &ByteRange| defined(self.group, elements, bytes, format).is_some();
        if batch.index_bytes.as_ref().is_none_or(is_defined)
            && batch.reach.as_ref().is_none_or(|reach| self.holds(reach))
        {
            return Some(batch.reach.clone());
        }
        batch.draws.iter().try_for_each(|each| self.draw(&each.draw)).map(|()| None)
    }

    /// For a call that is valid. Of a plain one, it gives all that the commands can reach, if that is known.
    fn draw_indirect(&mut self, indirect: &Indirect) -> Option<Option<Reach>> {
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
            return self.check_unknown(None).map(|()| None);
        }
        let with_elements = format.map(|format| (elements, format));
        let batch = |detail| self.group.lock().indirect_batch(id, indirect, with_elements, detail);
        let bounded = batch(Detail::Bounds);
        if let Some(bounded) =
            bounded.as_ref().filter(|batch| batch.reach.as_ref().is_none_or(|reach| self.holds(reach)))
        {
            return self.check_batch(bounded, format);
        }
        if let Some(exact) = batch(Detail::Ranges) {
            return self.check_batch(&exact, format);
        }
        // The indices cannot be known, or some draw has none but the restart index.
        let mut objects = self.group.lock();
        let draws: Vec<_> =
            Draw::decode_all(objects.seen_shadow(id)?.get(&extent)?, indirect.commands, indirect.indexed)?;
        drop(objects);
        draws.iter().try_for_each(|draw| self.draw(draw)).map(|()| None)
    }
}
