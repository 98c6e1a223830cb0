//! `missing-barrier`: a use of bytes that a shader wrote, with no `glMemoryBarrier` for that kind of use since.

use crate::gl::buffers::BufferId;
use crate::gl::context::Objects;
use crate::gl::textures::Texels;
use crate::gl::{Finding, Reader, Rule};
use crate::glsl::{Footprint, TexelUniform};
use crate::limits;
use crate::registry::Target;
use crate::strict::inspection::{Issued, StrictInspection};
use crate::strict::races::hazards::ShaderWrite;
use crate::strict::shaders::measured::Measurement;
use crate::strict::shaders::questions::Question;
use crate::sys::bytes::{ByteRange, Strided, overlap};
use std::sync::Arc;

/// The bytes that a call uses.
enum Used {
    Known(Strided),
    Measured(Arc<Measurement>),
}

impl Used {
    fn runs(&self) -> &[Strided] {
        match self {
            Self::Known(bytes) => std::slice::from_ref(bytes),
            Self::Measured(measurement) => measurement.runs(),
        }
    }

    fn extent(&self) -> ByteRange {
        match self {
            Self::Known(bytes) => bytes.extent(),
            Self::Measured(measurement) => measurement.candidates.extent(),
        }
    }

    /// Where it is not known which element a shader wrote, the use must touch all those that it could have been.
    fn meets(&self, write: &ShaderWrite) -> bool {
        match &write.measured {
            Some(written) => self.runs().iter().any(|used| written.first_among(used).is_some()),
            None => write.places.iter().all(|place| self.runs().iter().any(|used| place.is_all_touched_by(used))),
        }
    }
}

/// `last_barrier` is the tick of the last one of any kind.
fn explain(objects: &Objects, id: BufferId, write: &ShaderWrite, reader: Reader, last_barrier: u64) -> Finding {
    let (_, name) = reader.barrier();
    let headline = format!("uses {}, which a shader wrote, with no {name} since", objects.title(id));
    let help = if last_barrier > write.at.tick {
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
    fn record_write(&mut self, id: BufferId, places: Vec<Strided>, measured: Option<Arc<Measurement>>) {
        if let (Some(Issued { at, origin }), Some(buffer)) = (self.rules.issued, self.objects.get_mut(id)) {
            buffer.start_hazards().add_write(ShaderWrite { places, measured, at, origin });
        }
    }

    pub fn record_writes(&mut self, id: BufferId, writes: Vec<Vec<Strided>>) {
        for places in writes {
            self.record_write(id, places, None);
        }
    }

    pub fn record_measured_write(&mut self, id: BufferId, measurement: &Arc<Measurement>) {
        self.record_write(id, vec![measurement.candidates], Some(measurement.clone()));
    }

    fn check_use(&mut self, id: BufferId, used: Used, reader: Reader) {
        let Some(Issued { at: now, .. }) = self.rules.issued else { return };
        let Some(hazards) = self.objects.get(id).and_then(|buffer| buffer.hazards()) else { return };
        let ((bit, _), extent) = (reader.barrier(), used.extent());
        let covered_until = self.model.barriers[bit.trailing_zeros() as usize];
        let recent = hazards.writes.iter().rev().take_while(|write| write.at.tick >= covered_until);
        let exposed = recent.filter(|write| {
            let earlier = write.at.context == now.context && write.at.tick < now.tick;
            earlier && write.places.iter().all(|place| overlap(&place.extent(), &extent).is_some())
        });
        let exposed: Vec<_> = exposed.cloned().collect();
        if exposed.is_empty() {
            return;
        }
        let mut measurements: Vec<_> = exposed.iter().filter_map(|write| write.measured.clone()).collect();
        if let Used::Measured(measurement) = &used {
            measurements.push(measurement.clone());
        }
        let last_barrier = self.model.barriers.into_iter().max().unwrap_or(0);
        self.ask(Question::new(measurements, move |objects| {
            let write = exposed.iter().find(|write| used.meets(write))?;
            Some(explain(objects, id, write, reader, last_barrier))
        }));
    }

    pub fn check_earlier_shaders(&mut self, id: BufferId, bytes: Strided, reader: Reader) {
        self.check_use(id, Used::Known(bytes), reader);
    }

    pub fn check_measured_barrier(&mut self, id: BufferId, read: &Arc<Measurement>, reader: Reader) {
        self.check_use(id, Used::Measured(read.clone()), reader);
    }

    /// Holds a shader's reads against earlier writes, and notes its own.
    pub fn follow_footprint(
        &mut self,
        id: BufferId,
        footprint: &Footprint,
        range: &ByteRange,
        unit: u64,
        reader: Reader,
    ) {
        for read in limits::BLOCK_READS.take(footprint.reads_within(range, unit)) {
            self.check_earlier_shaders(id, Strided::solid(&read), reader);
        }
        self.record_writes(id, footprint.writes_within(range, unit));
    }

    pub fn follow_texels(&mut self, uniform: &TexelUniform) {
        let Some(texture) = self.texture_of(uniform) else { return };
        let Some(Texels { buffer, range, width, .. }) = self.objects.textures.texels.get(&texture).cloned() else {
            return;
        };
        let Some(size) = self.objects.get(buffer).and_then(|buffer| buffer.size()) else { return };
        let reader = if uniform.image { Reader::Image } else { Reader::Sampler };
        self.follow_footprint(buffer, &uniform.footprint, &(range.start..range.end.min(size)), width, reader);
    }
}
