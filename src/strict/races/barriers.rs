//! `missing-barrier`: a use of bytes that a shader wrote, with no `glMemoryBarrier` for that kind of use since.

use super::shader_writes::{Event, ShaderWrites, Touched, Use, Writer};
use crate::gl::buffers::BufferId;
use crate::gl::context::Objects;
use crate::gl::finding::listed;
use crate::gl::textures::Texels;
use crate::gl::{Finding, Reader, Rule};
use crate::glsl::{Footprint, TexelUniform};
use crate::registry::Target;
use crate::strict::inspection::{Issued, StrictInspection};
use crate::strict::shaders::measured::Measurement;
use crate::strict::shaders::questions::Question;
use crate::sys::bytes::{ByteRange, Strided};
use crate::sys::lock;
use std::collections::BTreeSet;
use std::sync::{Arc, Mutex, OnceLock};

/// A call's use of a buffer that a shader has written, with no barrier for that use since. They may be of other bytes.
pub struct ExposedUse {
    id: BufferId,
    reader: Reader,
    used: Arc<Use>,
    writes: Arc<Mutex<ShaderWrites>>,
    awaited: Option<Arc<Measurement>>,
}

/// One finding for all the barriers that a call lacks. `last_barrier` is the tick of the last one of any kind.
fn explain(objects: &Objects, uses: &[ExposedUse], last_barrier: u64) -> Option<Finding> {
    let mut missing = Vec::new();
    for exposed in uses {
        lock(&exposed.writes).catch_up();
        missing.extend(exposed.used.writer.get().map(|&writer| (exposed.id, exposed.reader, writer)));
    }
    let buffers: BTreeSet<_> = missing.iter().map(|&(id, ..)| id).collect();
    let bits: BTreeSet<_> = missing.iter().map(|(_, reader, _)| reader.barrier()).collect();
    let bits = Vec::from_iter(bits.into_iter().map(|(_, name)| name)).join(" | ");
    let last_write = missing.iter().map(|(.., writer)| writer.tick).max()?;

    let titles = listed(buffers.into_iter().map(|id| objects.title(id)));
    let headline = format!("uses {titles}, which a shader wrote, with no barrier for this use since");
    let help = if last_barrier > last_write {
        format!("add {bits} to the glMemoryBarrier in between: a bit names the later use, not the write")
    } else {
        format!("call glMemoryBarrier({bits}) in between")
    };
    // Shaders may order their own accesses, through coherent memory and atomics.
    let is_uncertain =
        missing.iter().all(|(_, reader, _)| matches!(reader, Reader::Block(Target::Storage) | Reader::Image));
    let finding = Finding::new(Rule::MissingBarrier, headline, help).told_apart_by(bits).warning_if(is_uncertain);
    Some(missing.iter().fold(finding, |finding, (.., writer)| finding.after("the shader was run by", writer.origin)))
}

impl StrictInspection<'_, '_> {
    fn record_write(&mut self, id: BufferId, write: impl FnOnce(Writer) -> Event) {
        if let (Some(Issued { at, origin }), Some(buffer)) = (self.rules.issued, self.objects.get_mut(id)) {
            buffer.start_hazards().add_write(at.context, write(Writer { tick: at.tick, origin }));
        }
    }

    pub fn record_measured_write(&mut self, id: BufferId, measurement: &Arc<Measurement>) {
        self.record_write(id, |writer| Event::Write(Touched::Measured(measurement.clone()), writer));
    }

    /// The first tick at which a shader's write to the buffer has had no barrier for `reader`, if there is such a write.
    pub fn exposed_since(&self, id: BufferId, reader: Reader) -> Option<u64> {
        let buffer = self.objects.get(id)?;
        let latest = lock(buffer.hazards()?.writes_of(self.model.number)?).latest;
        let (bit, _) = reader.barrier();
        let mut since = self.model.barriers[bit.trailing_zeros() as usize];
        // Once a shader has finished, the program may replace its bytes through a persistent mapping, with no call.
        if buffer.live_mapping().is_some() {
            since = since.max(self.objects.timeline.finished_until(self.model.number) + 1);
        }
        (latest >= since).then_some(since)
    }

    fn check_use(&mut self, id: BufferId, bytes: Touched, reader: Reader) {
        let (Some(Issued { at: now, .. }), Some(since)) = (self.rules.issued, self.exposed_since(id, reader)) else {
            return;
        };
        let Some(writes) = self.objects.get(id).and_then(|buffer| buffer.hazards()?.writes_of(now.context)).cloned()
        else {
            return;
        };
        let used = Arc::new(Use { bytes, exposed: since..now.tick, writer: OnceLock::new() });
        let mut held = lock(&writes);
        held.add(Event::Use(used.clone()));
        self.rules.wants_results |= held.is_crowded();
        let awaited = held.awaited();
        drop(held);
        self.rules.uses.push(ExposedUse { id, reader, used, writes, awaited });
    }

    /// Those that can be judged now make one finding, and the others one more when their shaders' results are in.
    pub fn judge_uses(&mut self) {
        if self.rules.uses.is_empty() {
            return;
        }
        let last_barrier = self.model.barriers.into_iter().max().unwrap_or(0);
        let is_ready = |exposed: &ExposedUse| exposed.awaited.as_ref().is_none_or(|awaited| awaited.is_known());
        let (ready, waiting): (Vec<_>, Vec<_>) = std::mem::take(&mut self.rules.uses).into_iter().partition(is_ready);
        self.route = None;
        for uses in [ready, waiting] {
            let awaited = uses.iter().filter_map(|exposed| exposed.awaited.clone()).collect();
            self.ask(Question::new(awaited, move |objects| explain(objects, &uses, last_barrier)));
        }
    }

    pub fn check_earlier_shaders(&mut self, id: BufferId, bytes: Strided, reader: Reader) {
        self.check_use(id, Touched::All(bytes), reader);
    }

    pub fn check_measured_barrier(&mut self, id: BufferId, read: &Arc<Measurement>, reader: Reader) {
        self.check_use(id, Touched::Measured(read.clone()), reader);
    }

    /// Holds the reads of those of `stages` that run against earlier writes, and notes their own. The shader sees `range` in
    /// units of `unit` bytes.
    pub fn follow_footprint(
        &mut self,
        id: BufferId,
        footprint: &Footprint,
        stages: u32,
        range: &ByteRange,
        unit: u64,
        reader: Reader,
    ) {
        let stages = stages & self.stages;
        for read in footprint.reads_within(stages, range, unit) {
            self.check_earlier_shaders(id, Strided::solid(&read), reader);
        }
        for elements in footprint.writes_within(stages, range, unit) {
            self.record_write(id, |writer| {
                if elements.count == 1 {
                    Event::Write(Touched::All(elements), writer)
                } else {
                    Event::WriteOneOf(elements, writer)
                }
            });
        }
    }

    pub fn follow_texels(&mut self, uniform: &TexelUniform) {
        let Some(texture) = self.texture_of(uniform) else { return };
        let Some(Texels { buffer, range, width, .. }) = self.objects.textures.texels.get(&texture).cloned() else {
            return;
        };
        let Some(size) = self.objects.get(buffer).and_then(|buffer| buffer.size()) else { return };
        let reader = if uniform.image { Reader::Image } else { Reader::Sampler };
        self.follow_footprint(
            buffer,
            &uniform.footprint,
            uniform.stages,
            &(range.start..range.end.min(size)),
            width,
            reader,
        );
    }
}
