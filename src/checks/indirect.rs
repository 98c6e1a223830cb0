//! Checks draws and dispatches whose parameters are in a buffer.

use super::origins::Route;
use super::{Inspection, Reader, pointers};
use crate::state::{BufferId, Draw, IndexType, Indirect, Strided, Target, Vertices, span};

/// The commands of one call that are looked at.
const CHECKED_COMMANDS: u64 = 1 << 16;

fn decode(command: &[u8], indexed: Option<IndexType>) -> Option<Draw> {
    let mut words = IndexType::Int.values(command);
    let (count, instances, first) = (words.next()?, words.next()?, u64::from(words.next()?));
    let vertices = match indexed {
        Some(kind) => Vertices::Indexed { kind, pointer: first * kind.width(), base: words.next()? as i32 },
        None => Vertices::From(first),
    };
    Some(Draw { vertices, count, instances, base_instance: words.next()? })
}

impl Inspection<'_> {
    /// The bytes over the extent of `commands`, if they can be known.
    fn commands(&mut self, target: Target, commands: Strided) -> Option<Vec<u8>> {
        let (id, extent) = (self.model.bound[target as usize], commands.extent());
        self.route = Some(Route::Bound(target));
        if id == BufferId::NONE {
            if pointers::is_offset(self.environment, extent.start) {
                self.found(pointers::offset_as_pointer(self.model, target, extent.start));
            } else if let Some(finding) = self.check_client_memory(|| "the indirect command".into(), &extent) {
                self.found(finding);
                return None;
            }
            return self.environment.client_bytes(extent.start, extent.end - extent.start).map(<[u8]>::to_vec);
        }
        self.objects.mark_used(id);
        self.gpu_reads(id, commands, Reader::Commands);
        if !self.check_defined(id, commands, "the indirect command") {
            return None;
        }
        self.fetch(target, &extent, <[u8]>::to_vec)
    }

    fn decoded(&mut self, indirect: &Indirect) -> Option<Vec<Draw>> {
        let mut commands = Strided { count: indirect.commands.count.min(CHECKED_COMMANDS), ..indirect.commands };
        if let Some(at) = indirect.count_at {
            let count = self.commands(Target::Parameter, Strided::solid(&(at..at + 4)))?;
            commands.count = commands.count.min(IndexType::Int.values(&count).next()?.into());
        }
        let bytes = if commands.count == 0 { Vec::new() } else { self.commands(Target::DrawIndirect, commands)? };
        let within = Strided { start: 0, ..commands };
        (0..commands.count).map(|number| decode(&bytes[span(&within.element(number))], indirect.indexed)).collect()
    }

    pub fn draw_indirect(&mut self, indirect: &Indirect) {
        self.draws = true;
        match self.decoded(indirect) {
            Some(draws) => {
                for draw in &draws {
                    self.draw(draw);
                }
            }
            None => {
                if indirect.indexed.is_some() {
                    self.route = Some(Route::Bound(Target::Element));
                    self.usable(self.model.bound[Target::Element as usize]);
                }
                self.draw_unknown(0);
            }
        }
    }

    /// A draw of as many vertices as a transform feedback object captured.
    pub fn draw_captured(&mut self, instances: u32) {
        if instances > 0 {
            self.draw_unknown(instances);
        }
    }

    /// `command` is where the indirect buffer holds the numbers of work groups.
    pub fn dispatch(&mut self, command: Option<Strided>) {
        let groups = command.and_then(|command| self.commands(Target::DispatchIndirect, command));
        if groups.is_none_or(|groups| IndexType::Int.values(&groups).all(|count| count > 0)) {
            self.check_blocks();
        }
    }
}
