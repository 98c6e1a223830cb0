//! Prepares a draw or dispatch whose shaders are checked: what each of them may touch, and where it records that.

use super::results;
use crate::driver::ask;
use crate::gl::Reader;
use crate::gl::buffers::{Buffer, BufferId, Slot};
use crate::gl::objects::Origin;
use crate::gl::programs::ProgramUsage;
use crate::gl::programs::rules::blocks::describe;
use crate::gl::textures::{TexelFormat, Texels};
use crate::glsl::records::Map;
use crate::glsl::{Block, Channel, Grain, Plan, Resource};
use crate::limits;
use crate::registry::Target;
use crate::strict::inspection::StrictInspection;
use crate::strict::shaders::measured::{Measurement, Provisional, Touches};
use crate::sys::bytes::{ByteRange, Strided};
use smallvec::SmallVec;
use std::sync::Arc;

/// The bounds of a map's length, in words. Between them it goes by the number of invocations.
const SHORTEST_MAP: u64 = 256;
const LONGEST_MAP: u64 = limits::SHADER_ELEMENTS.value as u64;
/// Until this many words wait to be read, maps are as long as their arrays.
const ROOMY_WORDS: u64 = 1 << 18;
/// Once a call has this many, its further maps are the shortest.
const CALL_WORDS: u32 = 3 << 20;

/// The programs of a call that run in their checked versions.
#[derive(Default)]
pub struct Checking {
    pub plans: SmallVec<[(u32, Arc<Plan>); 1]>,
    /// An estimate.
    pub invocations: u64,
    /// How many words of earlier calls have not been read yet.
    pub waiting_words: u32,
}

/// The bytes that a resource leads to.
#[derive(Clone)]
pub struct View {
    pub buffer: BufferId,
    pub range: ByteRange,
    pub size: u64,
    /// Bytes in the unit that the shader counts in.
    pub unit: u64,
    pub reader: Reader,
    pub bound_by: Origin,
    pub sized: Origin,
}

pub struct Recording {
    map: Map,
    /// That of an array as long as its buffer.
    length: u32,
    pub measurement: Option<Arc<Measurement>>,
}

/// One program's part in one call.
pub struct ShaderRun {
    pub program: u32,
    pub plan: Arc<Plan>,
    pub usage: Arc<ProgramUsage>,
    pub invocations: u64,
    /// For each resource.
    pub views: SmallVec<[Option<View>; 1]>,
    /// For each channel. Their maps count from `start`.
    pub recordings: SmallVec<[Recording; 2]>,
    /// Its first word in Bindery's buffer, and how many it has.
    pub start: u32,
    pub words: u32,
}

impl View {
    #[inline]
    fn new(
        id: BufferId,
        buffer: &Buffer,
        bound: ByteRange,
        unit: u64,
        reader: Reader,
        bound_by: Origin,
    ) -> Option<Self> {
        let size = buffer.size()?;
        let range = bound.start.min(size)..bound.end.min(size);
        Some(Self { buffer: id, range, size, unit, reader, bound_by, sized: buffer.sized })
    }

    #[inline]
    fn of_block(target: Target, slot: &Slot, buffer: &Buffer) -> Option<Self> {
        Self::new(slot.buffer.id, buffer, slot.range(u64::MAX), 1, Reader::Block(target), slot.buffer.set_by)
    }

    /// The length to hold an index against, for an array that is as long as its buffer.
    #[inline]
    fn open_length(&self, channel: &Channel) -> u32 {
        let length = |stride| Strided { stride, ..elements(channel, self) }.fitting(self.range.end);
        channel.open_stride.map_or(u32::MAX, |stride| length(stride).min(u32::MAX.into()) as u32)
    }
}

impl ShaderRun {
    /// The value of the shader's uniform, for a range of Bindery's buffer that is bound from the word `first` on.
    #[inline]
    pub fn entries(&self, first: u32) -> impl Iterator<Item = [u32; 4]> + Clone {
        let start = self.start - first;
        let channels = self.recordings.iter().map(move |Recording { map, length, .. }| map.moved(start).entry(*length));
        channels.chain([[start, 0, 0, 0]])
    }

    /// Takes the elements that were touched from the run's own words.
    pub fn read_measurements(&self, words: &[u32]) {
        if self.recordings.iter().all(|recording| recording.measurement.is_none()) {
            return;
        }
        let read = |Recording { map, .. }: &Recording| map.runs(&words[map.start as usize..][..map.words() as usize]);
        let results: Vec<_> = self.recordings.iter().map(read).collect();
        // Some drivers can be told to run no shaders at all.
        let has_run = results.iter().any(|(runs, _)| !runs.is_empty());
        for (recording, (runs, is_whole)) in self.recordings.iter().zip(results) {
            let Some(measurement) = &recording.measurement else { continue };
            let all = measurement.candidates;
            let bytes = |run: std::ops::Range<u32>| Strided {
                start: all.element(run.start.into()).start,
                count: run.len() as u64,
                ..all
            };
            measurement.set(Touches { runs: runs.into_iter().map(bytes).collect(), is_whole: is_whole && has_run });
        }
    }

    pub fn has_overruns(&self, words: &[u32]) -> bool {
        words[..self.plan.fault_words()].iter().any(|&word| word != 0)
    }

    pub fn measured_buffers(&self) -> impl Iterator<Item = BufferId> {
        self.measured().map(|(_, view, _)| view.buffer)
    }

    pub fn block(&self, resource: usize) -> Option<&Block> {
        let Resource::Block { target, index } = *self.plan.resources.get(resource)? else { return None };
        self.usage.block(self.program, target, index)
    }

    /// Each channel that reaches a buffer.
    pub fn measured(&self) -> impl Iterator<Item = (&Channel, &View, &Arc<Measurement>)> {
        self.plan.channels.iter().zip(&self.recordings).filter_map(|(channel, recording)| {
            Some((channel, self.views[channel.resource].as_ref()?, recording.measurement.as_ref()?))
        })
    }

    /// `"v[]" in storage block "B"`.
    pub fn reader(&self, channel: &Channel) -> String {
        match self.block(channel.resource) {
            Some(block) => format!("{:?} in {}", channel.name, describe(block)),
            None => format!("the buffer texture {:?}", channel.name),
        }
    }
}

impl Drop for ShaderRun {
    /// A run that was never made, or never read, is known to have touched nothing, and may have touched anything.
    fn drop(&mut self) {
        for measurement in self.recordings.iter().filter_map(|recording| recording.measurement.as_ref()) {
            measurement.set(Touches { runs: Vec::new(), is_whole: false });
        }
    }
}

/// The channel's elements, in the buffer's own bytes.
#[inline]
fn elements(channel: &Channel, view: &View) -> Strided {
    let (Strided { start, stride, width, count }, unit) = (channel.elements, view.unit);
    Strided { start: view.range.start + start * unit, stride: stride * unit, width: width * unit, count }
}

/// Those of them that lie within the view.
fn candidates(channel: &Channel, view: &View) -> Strided {
    let all = elements(channel, view);
    Strided { count: all.count.min(all.fitting(view.range.end)), ..all }
}

impl StrictInspection<'_, '_> {
    pub fn is_checked(&self, program: u32) -> bool {
        self.rules.checking.plans.iter().any(|&(checked, _)| checked == program)
    }

    fn view(&self, usage: &ProgramUsage, program: u32, resource: Resource) -> Option<View> {
        match resource {
            Resource::Block { target, index } => {
                let slot = self.model.slot(target, usage.block(program, target, index)?.binding);
                View::of_block(target, &slot, self.objects.get(slot.buffer.id)?)
            }
            Resource::Texels { location } => {
                let mut uniforms = usage.texels.iter();
                let uniform = uniforms.find(|uniform| (uniform.program, uniform.location) == (program, location))?;
                let texture = self.texture_of(uniform)?;
                let Texels { buffer, range, width, attached_by } = self.objects.textures.texels.get(&texture)?.clone();
                let width =
                    if uniform.image { TexelFormat::new(ask::image_format(uniform))?.width().into() } else { width };
                let reader = if uniform.image { Reader::Image } else { Reader::Sampler };
                View::new(buffer, self.objects.get(buffer)?, range, width, reader, attached_by)
            }
        }
    }

    /// `View::open_length`, for any block.
    fn open_length(&self, run: &ShaderRun, channel: &Channel) -> u32 {
        let (Some(_), Some(block)) = (channel.open_stride, run.block(channel.resource)) else { return u32::MAX };
        let is_unbound = self.model.slot(block.target, block.binding).buffer.id == BufferId::NONE;
        // A block with no buffer, or too small a one, may have a finding of its own.
        match &run.views[channel.resource] {
            Some(view) if !block.is_too_large_for(view.range.end - view.range.start) => view.open_length(channel),
            None if is_unbound && (block.stages == 0 || self.may_be_spare(&run.usage, block)) => 0,
            _ => u32::MAX,
        }
    }

    fn longest_map(&self, words: u32) -> u32 {
        let used = self.rules.shader_runs.iter().map(|run| run.words).sum::<u32>() + words;
        if limits::is_exhaustive() {
            // Half of what is left of the largest buffer, so that the call's further maps fit too.
            let left = results::most_words(&self.model.profile).saturating_sub(used);
            return 1 << (left / 2).max(1).ilog2();
        }
        let has_room = u64::from(self.rules.checking.waiting_words) < ROOMY_WORDS && used < CALL_WORDS / 3;
        let wanted = match (has_room, self.draws) {
            _ if used >= CALL_WORDS => 0,
            (true, false) => LONGEST_MAP,
            (true, true) => ROOMY_WORDS.max(self.rules.checking.invocations),
            (false, _) => self.rules.checking.invocations.saturating_mul(4),
        };
        wanted.clamp(SHORTEST_MAP, LONGEST_MAP).next_power_of_two() as u32
    }

    fn shader_run(&self, usage: &Arc<ProgramUsage>, program: u32, plan: &Arc<Plan>) -> ShaderRun {
        let mut run = ShaderRun {
            program,
            plan: plan.clone(),
            usage: usage.clone(),
            invocations: self.rules.checking.invocations,
            views: SmallVec::new(),
            recordings: SmallVec::new(),
            start: 0,
            words: plan.fault_words() as u32,
        };
        run.views.extend(plan.resources.iter().map(|&resource| self.view(usage, program, resource)));
        for channel in &plan.channels {
            let view = run.views[channel.resource].as_ref();
            let measurement = view.map(|view| {
                let grain = channel.grain.map(|grain| Grain { origin: grain.origin + view.range.start, ..grain });
                Measurement::new(candidates(channel, view), grain)
            });
            let elements = measurement.as_ref().map_or(0, |measurement| measurement.candidates.count);
            let map = Map::new(run.words, elements, self.longest_map(run.words));
            run.words += map.words();
            run.recordings.push(Recording { map, length: self.open_length(&run, channel), measurement });
        }
        run
    }

    /// Whether a shader of this call can write to the buffer with no record of it.
    fn has_unmeasured_writer(&self, usage: &ProgramUsage, id: BufferId) -> bool {
        usage.blocks.iter().any(|block| {
            let is_measured = block.target == Target::Storage && self.is_checked(block.program);
            block.may_be_written() && !is_measured && self.model.slot(block.target, block.binding).buffer.id == id
        })
    }

    /// Sets up the call's measurements, and holds them against what came before. Returns the bytes that have a value
    /// afterwards only if its shaders write them.
    pub fn measure_shaders(&mut self) -> Vec<(BufferId, Provisional)> {
        let Some(usage) = self.model.programs.usage().filter(|_| !self.rules.checking.plans.is_empty()) else {
            return Vec::new();
        };
        self.rules.shader_runs.reserve_exact(self.rules.checking.plans.len());
        for position in 0..self.rules.checking.plans.len() {
            let (program, plan) = &self.rules.checking.plans[position];
            let run = self.shader_run(usage, *program, plan);
            self.rules.shader_runs.push(run);
        }
        let (runs, mut provisional) = (std::mem::take(&mut self.rules.shader_runs), Vec::new());
        let measured = || runs.iter().flat_map(|run| run.measured().map(move |measured| (run, measured)));
        for (run, (channel, view, measurement)) in measured() {
            let id = view.buffer;
            let is_known = !self.has_unmeasured_writer(usage, id);
            let doubtful = |range| self.objects.get(id).filter(|_| is_known)?.doubtful(range);
            let writers = || {
                let others = measured().map(|(_, other)| other);
                others.filter(|(other, view, _)| other.usage.may_write() && view.buffer == id)
            };
            if channel.usage.may_write()
                && let Some(mut bytes) = doubtful(&view.range)
            {
                bytes.writers.extend(writers().map(|(.., writer)| writer.clone()));
                provisional.push((id, bytes));
            }
            let extent = measurement.candidates.extent();
            if channel.usage.reads()
                && let Some(mut bytes) = doubtful(&extent)
            {
                // An update leaves bytes with no value as it found them.
                let earlier = writers().filter(|(other, ..)| !other.usage.reads() && other.earliest < channel.latest);
                bytes.writers.extend(earlier.map(|(.., writer)| writer.clone()));
                self.check_measured_defined(view, measurement, bytes, run.reader(channel));
            }
            if channel.usage.needs_barrier() {
                self.check_measured_barrier(id, measurement, view.reader);
                self.record_measured_read(id, measurement);
            }
            if channel.usage.writes() {
                self.record_measured_write(id, measurement);
            }
            let hazards = self.objects.get(id).and_then(|buffer| buffer.hazards());
            self.rules.wants_results |= hazards.is_some_and(|hazards| hazards.is_crowded(self.model.number));
        }
        self.rules.shader_runs = runs;
        provisional
    }

    /// Call this once the call's blocks have been counted as written.
    pub fn keep_provisional(&mut self, provisional: Vec<(BufferId, Provisional)>) {
        for (id, new) in provisional {
            if let Some(buffer) = self.objects.get_mut(id) {
                buffer.start_hazards().add_provisional(new);
            }
        }
    }
}
