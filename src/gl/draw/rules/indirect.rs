//! Checks draws and dispatches whose parameters are in a buffer.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::rules::pointers;
use crate::gl::draw::{Draw, IndexType, Indirect};
use crate::gl::{Inspection, Reader, Route};
use crate::limits::INDIRECT_COMMANDS;
use crate::registry::Target;
use crate::sys::bytes::Strided;

impl Inspection<'_> {
    /// Checks the reading of `commands`. Returns whether their values can be relied on.
    fn check_commands(&mut self, target: Target, commands: Strided) -> bool {
        let (id, extent) = (self.model.bound(target), commands.extent());
        self.route = Some(Route::Bound(target));
        if id == BufferId::NONE {
            if pointers::is_offset(self.environment, extent.start) {
                self.found(pointers::offset_as_pointer(self.model, target, extent.start));
            } else if let Some(finding) = self.check_client_memory(|| "the indirect command".into(), &extent) {
                self.found(finding);
                return false;
            }
            return true;
        }
        self.objects.mark_used(id);
        self.gpu_reads(id, commands, Reader::Commands);
        self.check_defined(id, commands, "the indirect command")
    }

    /// The bytes over the extent of `commands`, if they can be known.
    fn checked_bytes(&mut self, target: Target, commands: Strided) -> Option<Vec<u8>> {
        if self.check_commands(target, commands) {
            self.fetch(target, &commands.extent(), <[u8]>::to_vec)
        } else {
            None
        }
    }

    /// `None` if the commands cannot be known.
    fn commanded_draws(&mut self, indirect: &Indirect) -> Option<Vec<Draw>> {
        let mut commands = Strided { count: INDIRECT_COMMANDS.cut(indirect.commands.count), ..indirect.commands };
        if let Some(at) = indirect.count_at {
            let count = self.checked_bytes(Target::Parameter, Strided::solid(&(at..at + 4)))?;
            commands.count = commands.count.min(IndexType::Int.values(&count).next()?.into());
        }
        if commands.count == 0 {
            return Some(Vec::new());
        }
        Draw::decode_all(&self.checked_bytes(Target::DrawIndirect, commands)?, commands, indirect.indexed)
    }

    pub fn draw_indirect(&mut self, indirect: &Indirect) {
        if let Some(draws) = self.commanded_draws(indirect) {
            for draw in &draws {
                self.draw(draw);
            }
            return;
        }
        if indirect.indexed.is_some() {
            self.route = Some(Route::Bound(Target::Element));
            self.usable(self.model.bound(Target::Element));
        }
        self.draw_unknown(0);
    }

    /// `command` is where the indirect buffer holds the numbers of work groups.
    pub fn dispatch(&mut self, command: Option<Strided>) {
        let groups = command.and_then(|command| self.checked_bytes(Target::DispatchIndirect, command));
        if groups.is_none_or(|groups| IndexType::Int.values(&groups).all(|count| count > 0)) {
            self.check_blocks();
        }
    }
}
