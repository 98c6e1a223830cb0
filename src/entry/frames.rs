//! What is done at the end of a frame.

use crate::entry::call::CarefulCall;
use crate::entry::context::ContextState;
use crate::entry::group::GroupState;
use crate::gl::Call;
use crate::gl::objects::{GroupLife, ObjectCounts};
use crate::report::{self, FrameEnd};
use crate::strict::mappings::calls::check_ended_mappings;
use crate::strict::pictures;
use crate::strict::shaders::results::collect_shader_results;
use crate::sys::client::pages;

impl CarefulCall<'_> {
    /// Every deferred bind reaches the driver, and the counts of objects move on.
    pub fn end_frame(&mut self) {
        self.leave_begin_end();
        self.flush_all();
        self.release_errors();
        collect_shader_results(self);
        check_ended_mappings();
        pictures::end_frame(self, true);
        self.advance_counts(ObjectCounts::end_frame);
    }

    /// The program waits for results. Until its share group has swapped, that ends a frame if anything has been drawn.
    pub fn end_frame_if_unswapped(&mut self) {
        let work = self.calls().work();
        let has_drawn = self.model().checks && std::mem::replace(&mut self.state().draws_at_round, work) != work;
        if has_drawn && !self.objects().counts.swaps {
            pictures::end_frame(self, false);
            self.advance_counts(ObjectCounts::end_round);
            report::count_frame(FrameEnd::Wait);
        }
    }

    /// `step` returns whether a period has ended.
    fn advance_counts(&mut self, step: fn(&mut ObjectCounts) -> bool) {
        pages::end_frame();
        let mut objects = self.objects();
        if step(&mut objects.counts) {
            objects.start_period();
            GroupState::report_leaks(objects, GroupLife::Running);
        }
    }

    /// Frees the bytes of deleted buffers that a driverless context has let go of.
    pub fn sweep_if_deleted(&mut self) {
        let ContextState { model, swept, .. } = self.state();
        let deletes = model.versions.deletes.get();
        if model.profile.driverless && std::mem::replace(swept, deletes) != deletes {
            model.free_deleted_buffers();
        }
    }
}
