//! `missing-barrier`: a use of bytes that a shader wrote, with no `glMemoryBarrier` for that kind of use since.

use super::inspection::Issued;
use super::{Finding, Inspection, Reader, Rule};
use crate::state::{BufferId, ShaderWrite, Strided, Target};

impl Inspection<'_> {
    pub(super) fn record_writes(&mut self, id: BufferId, writes: Vec<Vec<Strided>>) {
        let (Some(Issued { at, origin }), Some(buffer)) = (self.strict, self.objects.get_mut(id)) else { return };
        for places in writes {
            buffer.start_hazards().add_write(ShaderWrite { places, at, origin });
        }
    }

    /// Which element a shader wrote is seldom known, so the use must touch all those that it could have been.
    pub fn check_barrier(&mut self, id: BufferId, bytes: Strided, reader: Reader) {
        let Some(Issued { at: now, .. }) = self.strict else { return };
        let Some(hazards) = self.objects.get_mut(id).and_then(|buffer| buffer.hazards()) else { return };
        let (bit, name) = reader.barrier();
        let covered_until = self.model.barriers[bit.trailing_zeros() as usize];
        let exposed = hazards.writes.iter().find(|write| {
            let earlier = write.at.context == now.context && (covered_until..now.tick).contains(&write.at.tick);
            earlier && write.places.iter().all(|place| place.is_all_touched_by(&bytes))
        });
        let Some(&ShaderWrite { origin, at, .. }) = exposed else { return };
        let headline = format!("uses {}, which a shader wrote, with no {name} since", self.objects.title(id));
        let help = if self.model.barriers.iter().any(|&barrier| barrier > at.tick) {
            format!("the glMemoryBarrier in between lacks {name}; the bit names the later use, not the write")
        } else {
            format!("call glMemoryBarrier({name}) in between")
        };
        // Shaders may order their own accesses, through coherent memory and atomics.
        let uncertain = matches!(reader, Reader::Block(Target::Storage) | Reader::Image);
        self.found(
            Finding::new(Rule::MissingBarrier, headline, help)
                .after("the shader was run by", origin)
                .warning_if(uncertain),
        );
    }
}
