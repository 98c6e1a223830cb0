//! Checks multi-draws, and draws and dispatches whose parameters are in a buffer.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::rules::pointers;
use crate::gl::draw::{Draw, IndexFormat, IndexType, Indirect};
use crate::gl::{Inspection, Reader, Route};
use crate::registry::Target;
use crate::strict::races::batch::{CHECKED_COMMANDS, Detail};
use crate::sys::bytes::Strided;
use std::sync::Arc;

impl Inspection<'_> {
    /// Checks the reading of `commands`. `None` if their values cannot be relied on.
    fn check_commands(&mut self, target: Target, commands: Strided) -> Option<()> {
        let (id, extent) = (self.model.bound[target as usize], commands.extent());
        self.route = Some(Route::Bound(target));
        if id == BufferId::NONE {
            if pointers::is_offset(self.environment, extent.start) {
                self.found(pointers::offset_as_pointer(self.model, target, extent.start));
            } else if let Some(finding) = self.check_client_memory(|| "the indirect command".into(), &extent) {
                self.found(finding);
                return None;
            }
            return Some(());
        }
        self.objects.mark_used(id);
        self.gpu_reads(id, commands, Reader::Commands);
        self.check_defined(id, commands, "the indirect command").then_some(())
    }

    /// The bytes over the extent of `commands`, if they can be known.
    fn command_bytes(&mut self, target: Target, commands: Strided) -> Option<Vec<u8>> {
        let extent = commands.extent();
        if self.model.bound[target as usize] == BufferId::NONE {
            return self.environment.client_bytes(extent.start, extent.end - extent.start).map(<[u8]>::to_vec);
        }
        self.fetch(target, &extent, <[u8]>::to_vec)
    }

    fn checked_bytes(&mut self, target: Target, commands: Strided) -> Option<Vec<u8>> {
        self.check_commands(target, commands)?;
        self.command_bytes(target, commands)
    }

    /// What a batch needs to know of the indices of draws with this type; `None` where batches are not made.
    fn batched_elements(&self, kind: Option<IndexType>) -> Option<Option<(BufferId, IndexFormat)>> {
        let restart = self.strict.and(self.model.client.restart())?;
        Some(kind.map(|kind| {
            (self.model.bound[Target::Element as usize], IndexFormat { kind, restart: restart.value(kind) })
        }))
    }

    pub fn multi_draw(&mut self, draws: Vec<Draw>) {
        let kind = draws.first().and_then(Draw::index_type);
        let batch =
            self.batched_elements(kind).and_then(|elements| self.objects.batch(&draws, elements, Detail::Lists));
        self.draw_all(batch.map(Arc::new), |_| Some(draws));
    }

    /// `None` if the commands cannot be known.
    fn draw_commands(&mut self, indirect: &Indirect) -> Option<()> {
        let mut commands = Strided { count: indirect.commands.count.min(CHECKED_COMMANDS), ..indirect.commands };
        if let Some(at) = indirect.count_at {
            let count = self.checked_bytes(Target::Parameter, Strided::solid(&(at..at + 4)))?;
            commands.count = commands.count.min(IndexType::Int.values(&count).next()?.into());
        }
        if commands.count == 0 {
            return Some(());
        }
        self.check_commands(Target::DrawIndirect, commands)?;
        let (id, counted) = (self.model.bound[Target::DrawIndirect as usize], Indirect { commands, ..*indirect });
        let elements = self.batched_elements(indirect.indexed);
        let batch = elements.and_then(|elements| self.objects.indirect_batch(id, &counted, elements, Detail::Lists));
        self.draw_all(batch, |inspection| {
            Draw::decode_all(&inspection.command_bytes(Target::DrawIndirect, commands)?, commands, indirect.indexed)
        })
    }

    pub fn draw_indirect(&mut self, indirect: &Indirect) {
        self.draws = true;
        if self.draw_commands(indirect).is_none() {
            if indirect.indexed.is_some() {
                self.route = Some(Route::Bound(Target::Element));
                self.usable(self.model.bound[Target::Element as usize]);
            }
            self.draw_unknown(0);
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
        let groups = command.and_then(|command| self.checked_bytes(Target::DispatchIndirect, command));
        if groups.is_none_or(|groups| IndexType::Int.values(&groups).all(|count| count > 0)) {
            self.check_blocks();
        }
    }
}
