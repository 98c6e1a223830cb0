//! Transform feedback objects and their begin, pause, resume and end.

use crate::gl::buffers::state::slots::grown;
use crate::gl::buffers::{BufferError, BufferId, Extent, Naming, Slot};
use crate::gl::context::Model;
use crate::gl::errors::{require, require_index};
use crate::gl::feedback::FeedbackError;
use crate::gl::objects::{NameError, ObjectKind, Origin};
use crate::gl::{ErrorCode, Rejection, Unknown, Verdict};
use crate::registry::enums::*;
use crate::registry::{Limit, Target};

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default)]
pub enum Capture {
    #[default]
    Idle,
    Active,
    Paused,
    Unknown,
}

#[derive(Default)]
pub struct Feedback {
    pub slots: Vec<Slot>,
    pub capture: Capture,
    pub captured_by: Origin,
    /// What capture was begun with, and how many vertices it has certainly taken since.
    pub primitive: u32,
    pub vertices: u64,
    /// The vertices of the draws that GL has not refused, where it refuses those that do not fit.
    pub accepted: u64,
    /// The program that it was begun with, if that is known.
    pub program: Option<u32>,
    /// False until its first capture has ended, or may have done so unseen.
    pub may_have_ended: bool,
}

impl Feedback {
    fn require(&self, allowed: &[Capture], why: &'static str) -> Verdict {
        require(self.capture != Capture::Unknown, Rejection::Unknown(Unknown::Feedback))?;
        require(allowed.contains(&self.capture), FeedbackError::OutOfOrder { why })
    }

    pub fn require_idle(&self) -> Verdict {
        self.require(&[Capture::Idle], "is called while transform feedback is active")
    }
}

impl Model {
    fn change_capture(&mut self, from: &[Capture], why: &'static str, to: Capture) -> Verdict {
        self.feedbacks.current().require(from, why)?;
        let feedback = self.feedbacks.current_mut();
        feedback.capture = to;
        feedback.captured_by = self.origin;
        self.draw_caches.forget_blocks();
        Ok(())
    }

    /// A driver can still refuse this because of its program, so the state is read back from it afterwards.
    pub fn begin_feedback(&mut self, mode: u32) -> Verdict {
        require(matches!(mode, GL_POINTS | GL_LINES | GL_TRIANGLES), Rejection::Unrelated(ErrorCode::Enum))?;
        self.feedbacks.current().require_idle()?;
        // A program's first output can be sent to a later slot, so only having none at all is certainly wrong.
        let slots = self.slots(Target::Feedback);
        let first = if self.profile.has_programs() { slots } else { &slots[..slots.len().min(1)] };
        let unbound = BufferError::NoBufferBound { code: ErrorCode::Operation, target: Target::Feedback };
        require(first.iter().any(|slot| slot.buffer.id != BufferId::NONE), unbound)?;
        if let Some(usage) = self.programs.usage().filter(|_| self.profile.has_stand_in) {
            let is_bound = |&(index, _): &(u32, u64)| self.slot(Target::Feedback, index).buffer.id != BufferId::NONE;
            require(usage.feedback_strides.iter().all(is_bound), unbound)?;
        }
        let feedback = self.feedbacks.current_mut();
        feedback.primitive = mode;
        feedback.program = self.programs.program;
        feedback.vertices = 0;
        feedback.accepted = 0;
        self.change_capture(&[Capture::Idle], "", Capture::Active)
    }

    pub fn pause_feedback(&mut self) -> Verdict {
        self.change_capture(&[Capture::Active], "is called while transform feedback is not running", Capture::Paused)
    }

    pub fn resume_feedback(&mut self) -> Verdict {
        let Feedback { capture, program, .. } = **self.feedbacks.current();
        let is_other = self.profile.has_stand_in && capture == Capture::Paused && program != self.programs.program;
        require(!is_other, FeedbackError::OutOfOrder { why: "resumes with another program than capture began with" })?;
        self.change_capture(&[Capture::Paused], "is called while transform feedback is not paused", Capture::Active)
    }

    pub fn end_feedback(&mut self) -> Verdict {
        let why = "is called while transform feedback is not active";
        self.change_capture(&[Capture::Active, Capture::Paused], why, Capture::Idle)?;
        self.feedbacks.current_mut().may_have_ended = true;
        Ok(())
    }

    /// Validates a draw of what a stream of the object `name` has captured.
    pub fn check_captured(&self, name: u32, stream: u32) -> Verdict {
        let container = self.feedbacks.get(name).filter(|container| container.exists());
        let unknown = NameError::Unknown { code: ErrorCode::Value, kind: ObjectKind::Feedback, name };
        require(container.is_some() || !self.feedbacks.is_complete, unknown)?;
        require_index("vertex stream", stream, self.profile.limit(Limit::VertexStreams).max(1))?;
        let may_have_ended = container.is_none_or(|container| container.is_stale || container.may_have_ended);
        require(may_have_ended, FeedbackError::OutOfOrder { why: "draws from a feedback object that has never ended" })
    }

    pub fn bind_feedback(&mut self, target: u32, name: u32) -> Verdict {
        let wanted = Some("GL_TRANSFORM_FEEDBACK");
        require(target == GL_TRANSFORM_FEEDBACK, Rejection::BadTarget { target, wanted })?;
        let why = "is called while transform feedback is running";
        self.feedbacks.current().require(&[Capture::Idle, Capture::Paused], why)?;
        self.feedbacks.generated(name)?;
        self.feedbacks.bind(name, self.origin);
        self.draw_caches.forget_blocks();
        Ok(())
    }

    pub fn delete_feedback(&mut self, name: u32) -> Verdict {
        if name == 0 {
            return Ok(());
        }
        let Some(container) = self.feedbacks.get(name) else { return Ok(()) };
        require(!container.is_stale, Rejection::Unknown(Unknown::Feedback))?;
        container.require_idle()?;
        if name == self.feedbacks.current_name() {
            self.feedbacks.bind(0, self.origin);
            self.draw_caches.forget_blocks();
        }
        self.feedbacks.delete(name, self.number, &mut self.group.lock(), self.origin);
        Ok(())
    }

    /// `glTransformFeedbackBufferBase` and `Range`, which leave the generic point alone.
    pub fn attach_to_feedback(&mut self, feedback: u32, index: u32, name: u32, extent: Extent) -> Verdict {
        self.feedbacks.existing(feedback, ErrorCode::Operation)?;
        self.admit(name, Naming::Existing(ErrorCode::Value))?;
        require(!self.feedbacks.generated(feedback)?.is_stale, Rejection::Unknown(Unknown::Feedback))?;
        self.feedbacks.generated(feedback)?.require_idle()?;
        require_index("binding index", index, self.slot_count(Target::Feedback))?;
        if let Some((offset, size)) = extent {
            self.check_extent(Target::Feedback, offset, size)?;
        }
        let slot = Slot::new(self.resolve(name, None), extent);
        grown(&mut self.feedbacks.generated_mut(feedback)?.slots, index).set(slot, self.origin);
        Ok(())
    }

    /// What the default feedback object has at `index`, if another object is bound.
    pub fn missed_feedback(&self, index: u32) -> Option<Slot> {
        let slot = *self.feedbacks.get(0)?.slots.get(index as usize)?;
        (self.feedbacks.current_name() != 0 && slot.buffer.id != BufferId::NONE).then_some(slot)
    }
}
