//! `missing-barrier`: a use of bytes that a shader wrote, with no `glMemoryBarrier` for that kind of use since.

use super::shader_writes::{Event, Touched, Use, Writer};
use crate::gl::buffers::BufferId;
use crate::gl::context::Objects;
use crate::gl::textures::Texels;
use crate::gl::{Finding, Reader, Rule};
use crate::glsl::{Footprint, TexelUniform};
use crate::registry::Target;
use crate::strict::inspection::{Issued, StrictInspection};
use crate::strict::shaders::measured::Measurement;
use crate::strict::shaders::questions::Question;
use crate::sys::bytes::{ByteRange, Strided};
use crate::sys::lock;
use std::sync::{Arc, OnceLock};

/// `last_barrier` is the tick of the last one of any kind.
fn explain(objects: &Objects, id: BufferId, write: Writer, reader: Reader, last_barrier: u64) -> Finding {
    let (_, name) = reader.barrier();
    let headline = format!("uses {}, which a shader wrote, with no {name} since", objects.title(id));
    let help = if last_barrier > write.tick {
        format!("the glMemoryBarrier in between lacks {name}; the bit names the later use, not the write")
    } else {
        format!("call glMemoryBarrier({name}) in between")
    };
    // Shaders may order their own accesses, through coherent memory and atomics.
    let uncertain = matches!(reader, Reader::Block(Target::Storage) | Reader::Image);
    Finding::new(Rule::MissingBarrier, headline, help)
        .after("the shader was run by", write.origin)
        .warning_if(uncertain)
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
        let (awaited, last_barrier) = (held.awaited(), self.model.barriers.into_iter().max().unwrap_or(0));
        drop(held);
        self.ask(Question::new(awaited.into_iter().collect(), move |objects| {
            lock(&writes).catch_up();
            Some(explain(objects, id, *used.writer.get()?, reader, last_barrier))
        }));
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
