//! The short way through a draw's arrays, for when nothing is wrong with them. Arrays that lie side by side are taken
//! together, and which vertices the indices name is only worked out if a write ever comes near.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::context::Model;
use crate::gl::draw::Draw;
use crate::gl::vertex_arrays::{Reach, Stream};
use crate::gl::{Inspection, Reader, Route};
use crate::registry::Target;
use crate::strict::races::batch::{Aspect, Batch};
use crate::strict::races::reads::Subset;
use std::sync::Arc;

/// Whether no rule but `unsynchronized-write` has any interest in which bytes of the buffer are read.
#[inline]
pub fn is_quiet(model: &Model, buffer: &Buffer, reader: Reader) -> bool {
    let Some(extras) = &buffer.extras else { return true };
    let (bit, _) = reader.barrier();
    let covered_until = model.barriers[bit.trailing_zeros() as usize];
    extras.shared_change.as_ref().is_none_or(|change| change.seen_by.contains(&model.number))
        && extras.hazards.as_ref().is_none_or(|hazards| {
            hazards.provisional.is_none() && hazards.writes.back().is_none_or(|write| write.at.tick < covered_until)
        })
}

impl<'a> Inspection<'a> {
    pub fn streams(&self) -> &'a [Stream] {
        if self.usage.is_some() { &self.model.arrays.current().streams.all } else { &[] }
    }

    /// How many vertices the arrays hold, if they are all in buffers.
    pub fn vertices_held(&self) -> Option<u64> {
        let mut held = u64::MAX;
        for stream in self.streams() {
            (stream.buffer != BufferId::NONE).then_some(())?;
            let buffer =
                self.objects.get(stream.buffer).filter(|buffer| stream.divisor == 0 && buffer.storage.is_some());
            held =
                held.min(buffer.map_or(u64::MAX, |buffer| stream.elements(&(0..1)).fitting(buffer.defined_prefix())));
        }
        Some(held).filter(|&held| held != u64::MAX)
    }

    fn is_sound(&self, stream: &Stream, reach: &Reach) -> bool {
        let bytes = stream.bytes(reach);
        if stream.buffer == BufferId::NONE {
            return self.environment.is_good_memory(&bytes);
        }
        let is_followed_here =
            !self.advises && !self.is_capturing() && !self.usage.is_some_and(|usage| usage.fixed_function);
        self.objects.get(stream.buffer).is_some_and(|buffer| {
            buffer.blocking_mapping().is_none()
                && buffer.is_defined(&bytes)
                && (!self.follows_reads() || is_followed_here && is_quiet(self.model, buffer, Reader::Vertices))
        })
    }

    pub fn mark_streams_used(&mut self) {
        for stream in self.streams() {
            self.objects.mark_used(stream.buffer);
        }
    }

    /// Notes the reads of `vertices` and `instances` within `reach`. Returns false, with nothing noted, if some array
    /// needs a closer look.
    pub fn follow_streams(&mut self, reach: &Reach, vertices: &Subset, instances: &Subset) -> bool {
        if !self.streams().iter().all(|stream| self.is_sound(stream, reach)) {
            return false;
        }
        for stream in self.streams().iter().filter(|stream| stream.buffer != BufferId::NONE) {
            let subset = if stream.divisor == 0 { vertices } else { instances };
            self.route = Some(Route::Array(stream.location));
            self.record_read(stream.buffer, stream.elements(&stream.numbers(reach)), subset.clone());
        }
        true
    }

    fn judge_intent_of_batch(&mut self, batch: &Batch) {
        let (held, is_layout_plain) =
            (self.vertices_held(), self.model.arrays.current().streams.is_plain == Some(true));
        let circumstances = (self.mode, held.unwrap_or(u64::MAX));
        if is_layout_plain && batch.found_plausible.get() == Some(&circumstances) {
            return;
        }
        for each in &batch.draws {
            self.indices.clone_from(&each.indices);
            self.judge_intent(&each.draw, each.reach.vertices.end - 1, held, is_layout_plain);
        }
        if self.findings.is_empty() {
            batch.found_plausible.get_or_init(|| circumstances);
        }
    }

    /// The same as `follow_streams` for all of a batch, with its indices.
    fn follow_batch(&mut self, batch: &Arc<Batch>) -> bool {
        let Some(reach) = &batch.reach else { return true };
        self.begin_draw();
        let id = self.model.bound[Target::Element as usize];
        let are_indices_sound = batch.index_bytes.as_ref().is_none_or(|bytes| {
            self.objects.get(id).is_some_and(|buffer| {
                buffer.blocking_mapping().is_none()
                    && buffer.is_defined(bytes)
                    && is_quiet(self.model, buffer, Reader::Indices)
            })
        });
        let subset = |aspect| Subset::Batched(batch.clone(), aspect);
        if !are_indices_sound
            || self.advises
            || self.is_capturing()
            || self.streams().iter().any(|stream| stream.divisor > 1)
            || !self.follow_streams(reach, &subset(Aspect::Vertices), &subset(Aspect::Instances))
        {
            return false;
        }
        if let Some(all) = batch.index_places() {
            self.route = Some(Route::Bound(Target::Element));
            self.objects.mark_used(id);
            self.record_read(id, all, subset(Aspect::Indices));
        }
        self.judge_intent_of_batch(batch);
        true
    }

    /// Checks the draws of one call: as `batch`, if they could be made one and nothing is wrong with it.
    pub fn draw_all(
        &mut self,
        batch: Option<Arc<Batch>>,
        draws: impl FnOnce(&mut Self) -> Option<Vec<Draw>>,
    ) -> Option<()> {
        self.draws = true;
        if !batch.is_some_and(|batch| self.follow_batch(&batch)) {
            for draw in &draws(self)? {
                self.draw(draw);
            }
        }
        Some(())
    }
}
