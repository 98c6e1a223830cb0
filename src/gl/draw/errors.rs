//! The errors that a draw earns: by its arguments, and by the state that it meets. A driver gives the second kind itself,
//! and not all drivers give all.

use crate::gl::context::Model;
use crate::gl::draw::{Draw, Work};
use crate::gl::errors::require;
use crate::gl::feedback::{Capture, FeedbackError};
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::{Fault, Verdict};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Target};

pub const NEGATIVE_FIRST: &Fault = &Fault::bad_value("starts at a negative vertex", "the first vertex is number 0");
pub const BACKWARD_RANGE: &Fault =
    &Fault::bad_value("has a range that ends before it starts", "pass the lowest index, and then the highest");

/// Every version allows this many work groups in each dimension.
pub const WORK_GROUPS: u32 = 65_535;

/// Why a context refuses indices of the type `kind`.
pub fn bad_index_type(kind: u32) -> &'static Fault {
    const SIGNED: &str = "has a signed type for its indices";
    const INT: &Fault = &Fault::bad_enum(SIGNED, "pass GL_UNSIGNED_INT, even for an array of int");
    const SHORT: &Fault = &Fault::bad_enum(SIGNED, "pass GL_UNSIGNED_SHORT, even for an array of short");
    const BYTE: &Fault = &Fault::bad_enum(SIGNED, "pass GL_UNSIGNED_BYTE, even for an array of char");
    const TOO_WIDE: &Fault = &Fault::bad_enum(
        "has 32-bit indices, which this context lacks",
        "store them in 16 bits and pass GL_UNSIGNED_SHORT, or ask for ES 3.0",
    );
    const NO_INTEGER: &Fault = &Fault::bad_enum(
        "has a type that indices cannot have",
        "indices are whole numbers: pass GL_UNSIGNED_INT, GL_UNSIGNED_SHORT or GL_UNSIGNED_BYTE, as they are stored",
    );
    match kind {
        GL_INT => INT,
        GL_SHORT => SHORT,
        GL_BYTE => BYTE,
        GL_UNSIGNED_INT => TOO_WIDE,
        _ => NO_INTEGER,
    }
}

/// The kind of primitive that transform feedback gets from a draw in `mode`, with no stage in between.
fn captured_kind(mode: u32) -> Option<u32> {
    match mode {
        GL_POINTS => Some(GL_POINTS),
        GL_LINES..=GL_LINE_STRIP | GL_LINES_ADJACENCY | GL_LINE_STRIP_ADJACENCY => Some(GL_LINES),
        GL_PATCHES => None,
        _ => Some(GL_TRIANGLES),
    }
}

impl Model {
    /// ES has stricter rules for capture until it has geometry shaders.
    fn captures_strictly(&self) -> bool {
        self.profile.api == Api::Es
            && !self.profile.has(Feature::Geometry)
            && self.feedbacks.current().capture == Capture::Active
    }

    fn feedback_strides(&self) -> &[(u32, u64)] {
        self.programs.usage().map_or(&[], |usage| &usage.feedback_strides)
    }

    /// Whether the draw goes with the transform feedback that is running.
    pub fn check_capture(&self, mode: u32, work: &Work) -> Verdict {
        let feedback = self.feedbacks.current();
        let refuse = |wrong: bool, why| require(!wrong, FeedbackError::OutOfOrder { why });
        let mismatch = "draws another kind of primitive than transform feedback was begun with";
        if self.captures_strictly() {
            let is_direct_arrays = !work.is_indexed() && !matches!(work, Work::Indirect(_));
            refuse(!is_direct_arrays, "cannot draw during transform feedback before ES 3.2")?;
            return refuse(mode != feedback.primitive, mismatch);
        }
        let is_direct = !self.profile.has(Feature::Geometry) || !self.feedback_strides().is_empty();
        let is_captured = feedback.capture == Capture::Active && is_direct;
        refuse(is_captured && captured_kind(mode) != Some(feedback.primitive), mismatch)
    }

    /// False where GL refuses a draw whose vertices do not fit the feedback buffers.
    pub fn take_room_for_capture(&mut self, mode: u32, work: &Work) -> bool {
        let Work::One(draw) = *work else { return true };
        if !self.captures_strictly() {
            return true;
        }
        let corners = match mode {
            GL_POINTS => 1,
            GL_LINES => 2,
            _ => 3,
        };
        let whole = Draw { count: draw.count / corners * corners, ..draw };
        let vertices = self.feedbacks.current().accepted.saturating_add(whole.vertex_count());
        let fits = self.feedback_strides().iter().all(|&(index, stride)| {
            let slot = self.slot(Target::Feedback, index);
            let range = slot.range(self.group.lock().get(slot.buffer.id).and_then(|buffer| buffer.size()).unwrap_or(0));
            vertices.saturating_mul(stride) <= range.end - range.start
        });
        if fits {
            self.feedbacks.current_mut().accepted = vertices;
        }
        fits
    }

    /// False if an enabled array or the indices are in a mapped buffer, or in none where they have to be.
    pub fn has_usable_sources(&self, work: &Work) -> bool {
        let (array, objects) = (self.arrays.current(), self.group.lock());
        let needs_buffers = self.profile.api == Api::Es && matches!(work, Work::Indirect(_));
        let enabled = (0..location::END).filter(|location| array.enabled >> location & 1 != 0);
        let mut sources: Vec<_> =
            enabled.map(|location| array.binding(array.attribute(location).binding).buffer.id).collect();
        if work.is_indexed() {
            sources.push(self.bound(Target::Element));
        }
        let is_unmapped = |id| objects.get(id).is_none_or(|buffer| buffer.blocking_mapping().is_none());
        sources.into_iter().all(|id| if id.is_none() { !needs_buffers } else { is_unmapped(id) })
    }
}
