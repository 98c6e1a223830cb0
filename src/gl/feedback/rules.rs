//! Mistakes in what transform feedback writes: `feedback-loop` and `feedback-overrun`.

use crate::gl::buffers::BufferId;
use crate::gl::draw::{Draw, Vertices};
use crate::gl::{Diagnosis, Finding, Inspection, Route, Rule, Topic};
use crate::registry::Target;
use crate::registry::enums::*;
use crate::sys::bytes::Strided;

/// The vertices that are captured of `count` drawn in `mode`, unless that does not go with capturing `kind`.
fn captured_vertices(mode: u32, kind: u32, count: u64) -> Option<u64> {
    Some(match (kind, mode) {
        (GL_POINTS, GL_POINTS) => count,
        (GL_LINES, GL_LINES) => count / 2 * 2,
        (GL_LINES, GL_LINE_STRIP) => count.saturating_sub(1) * 2,
        (GL_LINES, GL_LINE_LOOP) if count > 2 => count * 2,
        (GL_TRIANGLES, GL_TRIANGLES) => count / 3 * 3,
        (GL_TRIANGLES, GL_TRIANGLE_STRIP | GL_TRIANGLE_FAN) => count.saturating_sub(2) * 3,
        _ => return None,
    })
}

impl Inspection<'_> {
    pub fn check_feedback_loop(&mut self, id: BufferId, bytes: Strided) {
        let written = self.usage.map_or(0, |usage| usage.feedback_slots as usize);
        let mut slots = self.model.slots(Target::Feedback).iter().take(written);
        if let Some(index) =
            slots.position(|slot| slot.buffer.id == id && bytes.first_in(&slot.range(u64::MAX)).is_some())
        {
            let headline = format!("reads {} while transform feedback writes to it", self.objects.title(id));
            let diagnosis = match self.model.missed_feedback(index as u32) {
                Some(_) => Diagnosis::new(
                    "each feedback object has its own bindings: bind the object first, and then the buffer",
                    &[Topic::StrayBinding, Topic::Output],
                ),
                None => Diagnosis::new(
                    "capture into a buffer, or a range, that the draw does not read",
                    &[Topic::Output, Topic::Pointer, Topic::Binding],
                ),
            };
            let finding = Finding::diagnosed(Rule::FeedbackLoop, headline, diagnosis)
                .detail(format!("the buffer is on transform feedback binding {index}"))
                .touching(self.objects, id, bytes.extent())
                .reached_by(Route::Feedback(index as u32), self.model, self.objects);
            self.found(finding);
        }
    }

    /// `vertices` of `stride` bytes have gone to the slot `index` since capture began.
    fn feedback_overrun(&self, index: u32, stride: u64, vertices: u64) -> Option<Finding> {
        let slot = self.model.slot(Target::Feedback, index);
        let range = slot.range(self.objects.get(slot.buffer.id)?.size()?);
        let (needed, room) = (vertices.saturating_mul(stride), range.end - range.start);
        // A program that counts what was written expects that some may not be.
        (needed > room && !self.environment.counts_captured_primitives()).then(|| {
            let headline = format!("captures more than fits in {}", self.objects.title(slot.buffer.id));
            Finding::new(Rule::FeedbackOverrun, headline, format!("bind at least {needed} bytes, or capture less"))
                .detail(format!("{vertices} vertices of {stride} bytes need {needed}; binding {index} has {room}"))
                .suspecting(if slot.size == 0 { &[Topic::Size] } else { &[Topic::Output, Topic::Size] })
                .noting(
                    Topic::Background,
                    "capture was begun or resumed by",
                    self.model.feedbacks.current().captured_by,
                )
                .overruns(
                    self.objects,
                    self.environment,
                    slot.buffer.id,
                    slot.offset..slot.offset.saturating_add(needed),
                )
        })
    }

    /// Counts the vertices that the draw certainly captures, and checks that they fit.
    pub fn check_capture(&mut self, draw: &Draw) {
        let (Some(usage), feedback) = (self.usage, self.model.feedbacks.current()) else { return };
        let may_restart = match draw.vertices {
            Vertices::Indexed { kind, .. } => {
                self.model.client.restart.is_none_or(|restart| restart.value(kind).is_some())
            }
            Vertices::From(_) => false,
        };
        let each = captured_vertices(self.mode, feedback.primitive, draw.count.into()).filter(|_| !may_restart);
        let Some(each @ 1..) = each.filter(|_| !usage.feedback_strides.is_empty()) else { return };
        self.captured = self.captured.saturating_add(each.saturating_mul(draw.instances.into()));
        for &(index, stride) in &usage.feedback_strides {
            if let Some(finding) = self.feedback_overrun(index, stride, feedback.vertices.saturating_add(self.captured))
            {
                self.route = Some(Route::Feedback(index));
                self.found(finding);
            }
        }
    }
}
