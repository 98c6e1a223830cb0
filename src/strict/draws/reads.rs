//! Notes the reads of a draw that is within its limits, where `strict` mode's own rules can have nothing to say of it
//! either. Like the limits, this gives no reasons: whatever it is unsure of is left to an inspection.

use crate::driver::ask;
use crate::gl::buffers::{BufferId, Flag, Summary};
use crate::gl::context::Model;
use crate::gl::draw::limits::indices::scanned;
use crate::gl::draw::limits::summary_of;
use crate::gl::draw::{CommandsKey, Draw, IndexFormat, IndexType, Indirect, Scanned, ShadowedIndices, Vertices, Work};
use crate::gl::inspection::notice_unseen_writers;
use crate::gl::objects::Origin;
use crate::gl::vertex_arrays::{Layout, Reach};
use crate::gl::{Outcome, Uninspected};
use crate::registry::Target;
use crate::strict::draws::partial_primitives::has_whole_primitives;
use crate::strict::portability;
use crate::strict::races::batch::{Aspect, Batch, Batches};
use crate::strict::races::hazards::HazardFlags;
use crate::strict::races::journal::{Chosen, Read, Room};
use crate::strict::races::reads::{PendingRead, Subset};
use crate::strict::races::writes::add_read;
use crate::strict::state::StrictCall;
use crate::sys::bytes::Strided;
use crate::sys::client;
use smallvec::SmallVec;
use std::sync::Arc;

/// With fewer commands than this, an indirect call is taken draw by draw.
const BATCHED_COMMANDS: u64 = 4;

/// What a draw reads, of buffers that follow their reads and of the others.
#[derive(Default)]
struct DrawReads {
    /// Some draw is not empty.
    runs_shaders: bool,
    followed: SmallVec<[Read; 2]>,
    others: SmallVec<[Read; 4]>,
}

/// The hazards of a buffer, if neither a shader nor another context has changed it.
#[inline(always)]
fn quiet(model: &Model, id: BufferId) -> Option<(&Summary, HazardFlags)> {
    let summary = summary_of(model, id, &(0..u64::MAX), None, |_| true)?;
    Some((summary, HazardFlags::of(summary))).filter(|(_, flags)| flags.is_quiet_for(model.number))
}

/// Whether `suspect-indices` can have nothing to say.
fn are_unremarkable(model: &Model, Scanned { range, has_empty_halves }: Scanned, format: IndexFormat) -> bool {
    let may_be_a_vertex = |restart: u32| {
        model.arrays.current().streams.all.iter().filter(|stream| stream.divisor == 0).all(|stream| {
            u64::from(restart) * u64::from(stream.stride)
                < model.summaries.get(stream.buffer).map_or(u64::MAX, Summary::size)
        })
    };
    !has_empty_halves && range.max < format.kind.max() - 1 && !format.restart.is_some_and(may_be_a_vertex)
}

/// Whether `strict` mode's rules on inputs and on the layout of arrays can have nothing to say.
fn has_usual_arrays(model: &Model) -> bool {
    let Some(usage) = model.programs.usage().filter(|usage| !usage.fixed_function) else { return false };
    let array = model.arrays.current();
    let has_all_inputs = usage.attributes as u32 & !array.enabled as u32 == 0 && usage.guessed_inputs.is_empty();
    (has_all_inputs || array.streams.approved_for == usage.stamp) && array.streams.layout == Some(Layout::USUAL)
}

/// Each of these returns `None` if an inspection is needed.
impl DrawReads {
    #[inline(always)]
    fn add(&mut self, flags: HazardFlags, read: Read) {
        if flags.follows_reads() { self.followed.push(read) } else { self.others.push(read) }
    }

    fn add_whole<'a>(&mut self, model: &'a Model, buffer: BufferId, bytes: Strided) -> Option<&'a Summary> {
        let (summary, flags) = quiet(model, buffer)?;
        self.add(flags, Read { buffer, bytes, chosen: Chosen::Subset(Subset::All) });
        Some(summary)
    }

    fn add_blocks(&mut self, model: &Model) -> Option<&mut Self> {
        let usage = model.current_usage().filter(|usage| usage.texels.is_empty())?;
        if usage.blocks.iter().any(|block| block.target == Target::Atomic || block.may_be_written()) {
            return None;
        }
        let stages = ask::drawing_stages(model);
        for block in usage.blocks.iter().filter(|block| block.stages & stages != 0) {
            let slot = model.slots(block.target).get(block.binding as usize)?;
            let (summary, flags) = quiet(model, slot.buffer.id)?;
            let range = slot.range(summary.size());
            if portability::block(&model.profile, block).is_some()
                || portability::block_layout(block).is_some()
                || portability::block_range(block, range.end - range.start).is_some()
            {
                return None;
            }
            // What a shader reads of a storage block is known only from a checked version's measurements.
            if block.target == Target::Uniform {
                for read in block.footprint.reads_within(stages & block.stages, &range, 1) {
                    self.add(
                        flags,
                        Read {
                            buffer: slot.buffer.id,
                            bytes: Strided::solid(&read),
                            chosen: Chosen::Subset(Subset::All),
                        },
                    );
                }
            }
        }
        Some(self)
    }

    /// `chosen` is of the vertices, and is `None` for indices in client memory.
    fn add_arrays(
        &mut self,
        model: &Model,
        reach: &Reach,
        chosen: Option<Chosen>,
        instances: impl Fn() -> Subset,
    ) -> Option<&mut Self> {
        for stream in model.arrays.current().streams.all.iter().filter(|stream| !stream.buffer.is_none()) {
            let ((_, flags), bytes) = (quiet(model, stream.buffer)?, stream.elements(&stream.numbers(reach)));
            let (bytes, chosen) = match &chosen {
                _ if stream.divisor > 0 => (bytes, Chosen::Subset(instances())),
                Some(chosen) => (bytes, chosen.clone()),
                // An inspection copies indices that are in client memory, which only such a buffer is worth.
                None if flags.follows_reads() => return None,
                None => (bytes.ends(), Chosen::Subset(Subset::All)),
            };
            self.add(flags, Read { buffer: stream.buffer, bytes, chosen });
        }
        Some(self)
    }

    fn add_draw(&mut self, model: &mut Model, draw: &Draw) -> Option<&mut Self> {
        if draw.is_empty() {
            return Some(self);
        }
        self.runs_shaders = true;
        let (kind, start, base) = match draw.vertices {
            Vertices::From(first) => {
                let reach = Reach::new(draw, first..first + u64::from(draw.count));
                return self.add_arrays(model, &reach, Some(Chosen::Subset(Subset::All)), || Subset::All);
            }
            Vertices::Indexed { kind, pointer, base } => (kind, pointer, base),
        };
        let (buffer, bytes, format) = (model.bound(Target::Element), draw.index_bytes()?, model.index_format(kind)?);
        let (found, chosen) = if buffer.is_none() {
            (client::with_good_bytes(&bytes, |bytes| Scanned::of(bytes, format))??, None)
        } else {
            let summary =
                self.add_whole(model, buffer, Strided::solid(&bytes)).filter(|summary| !summary.has(Flag::Unseen))?;
            let indices =
                ShadowedIndices { buffer, version: summary.shadow_version(), start, count: draw.count, format };
            (scanned(model, indices)?, Some(Chosen::ByIndices(indices)))
        };
        if !are_unremarkable(model, found, format) {
            return None;
        }
        self.add_arrays(model, &Reach::new(draw, found.range.vertices(base)?), chosen, || Subset::All)
    }

    fn add_each(&mut self, model: &mut Model, draws: impl IntoIterator<Item = Draw>) -> Option<&mut Self> {
        draws.into_iter().try_fold(self, |reads, draw| reads.add_draw(model, &draw))
    }

    fn add_batch(&mut self, model: &Model, batch: &Arc<Batch>, key: &CommandsKey) -> Option<&mut Self> {
        self.runs_shaders = true;
        let subset = |aspect| Subset::Batched(batch.clone(), aspect);
        if let Some(((bytes, found), (buffer, format))) = batch.indices.as_ref().zip(key.elements) {
            let (_, flags) = quiet(model, buffer).filter(|_| are_unremarkable(model, *found, format))?;
            let width = format.kind.width();
            let places = Strided { start: bytes.start, stride: width, width, count: (bytes.end - bytes.start) / width };
            self.add(flags, Read { buffer, bytes: places, chosen: Chosen::Subset(subset(Aspect::Indices)) });
        }
        self.add_arrays(model, &batch.reach, Some(Chosen::Subset(subset(Aspect::Vertices))), || {
            subset(Aspect::Instances)
        })
    }

    fn add_indirect(&mut self, model: &mut Model, batches: &mut Batches, indirect: &Indirect) -> Option<&mut Self> {
        let mut key = CommandsKey::new(model, indirect)?;
        if let Some(at) = indirect.count_at {
            let (buffer, bytes) = (model.bound(Target::Parameter), at..at + 4);
            self.add_whole(model, buffer, Strided::solid(&bytes))?;
            let count = IndexType::Int.values(model.group.lock().seen_shadow(buffer)?.get(&bytes)?).next()?;
            key.commands.count = key.commands.count.min(count.into());
        }
        self.add_whole(model, key.buffer, key.commands)
            .filter(|summary| !summary.has(Flag::Unseen) && key.commands.count > 0)?;
        if key.commands.count < BATCHED_COMMANDS
            || model.arrays.current().streams.all.iter().any(|stream| stream.divisor > 1)
        {
            let draws = key.decode(model)?;
            return self.add_each(model, draws);
        }
        self.add_batch(model, &batches.get(model, key)?, &key)
    }

    /// All but the blocks.
    fn add_work(&mut self, model: &mut Model, batches: &mut Batches, work: &Work) -> Option<&mut Self> {
        match work {
            Work::One(draw) => self.add_draw(model, draw),
            Work::Many(many) => self.add_each(model, many.draws().flatten()),
            Work::Indirect(indirect) => self.add_indirect(model, batches, indirect),
            Work::Captured { .. } | Work::Dispatch { .. } | Work::DispatchIndirect(_) => None,
        }
    }
}

/// Reading a persistent mapping may show a race.
fn record(call: &mut impl StrictCall, reads: &DrawReads, origin: Origin) -> Outcome {
    let (model, strict) = call.parts();
    // The draw needs no tick of its own: it comes after the last, and no later than the next.
    let tick = strict.tick.get() + 1;
    let mut new = reads.others.iter().filter(|read| strict.written.is_new(read, tick, origin)).peekable();
    if new.peek().is_some() && strict.journal.add(new.cloned(), tick, origin) == Room::Full {
        strict.journal.tidy(&model.group.lock());
    }
    if reads.followed.is_empty() || notice_unseen_writers(call) {
        return Ok(());
    }
    let (model, strict) = call.parts();
    let mut objects = model.group.lock();
    let (at, mut race) = (objects.timeline.advance(model.number), None);
    for read in &reads.followed {
        let (bytes, subset) = read.resolve(&mut objects);
        race = race.or(add_read(
            &mut objects,
            &strict.group,
            read.buffer,
            PendingRead { bytes, subset, at, origin, snapshot: None },
        ));
    }
    drop(objects);
    call.report(race)
}

pub fn note_reads(call: &mut impl StrictCall, mode: u32, work: &Work) -> Outcome<Uninspected> {
    let (origin, mut reads) = (call.origin(), DrawReads::default());
    let (model, strict) = call.parts();
    let is_usual = work.is_draw() && has_usual_arrays(model) && has_whole_primitives(mode, work);
    if !is_usual || reads.add_work(model, &mut strict.batches, work).is_none() {
        return Ok(Uninspected::Everything);
    }
    let (followed, others) = (reads.followed.len(), reads.others.len());
    let has_blocks = !reads.runs_shaders || strict.runs_unchecked(model) && reads.add_blocks(model).is_some();
    if !has_blocks {
        reads.followed.truncate(followed);
        reads.others.truncate(others);
    }
    record(call, &reads, origin)?;
    Ok(if has_blocks { Uninspected::Nothing } else { Uninspected::Blocks })
}
