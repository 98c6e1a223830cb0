//! `partial-primitive`: a count that ends inside a primitive, whose vertices GL drops.

use crate::gl::draw::{Draw, Vertices, Work, primitive_of};
use crate::gl::{Finding, Rule};
use crate::registry::Target;
use crate::strict::inspection::StrictInspection;

/// Whether the rule can have nothing to say. It passes over counts that are in a buffer.
#[inline]
pub fn has_whole_primitives(mode: u32, work: &Work) -> bool {
    let Some((corners, _)) = primitive_of(mode) else { return true };
    match work {
        Work::One(draw) => draw.count.is_multiple_of(corners),
        Work::Many(many) => many.counts.iter().all(|count| count.cast_unsigned().is_multiple_of(corners)),
        _ => true,
    }
}

impl StrictInspection<'_, '_> {
    /// How many indices, or with none vertices, the buffers have from the draw's first on.
    fn available(&self, draw: &Draw) -> Option<u64> {
        match draw.vertices {
            Vertices::From(first) => self.vertices_held()?.checked_sub(first),
            Vertices::Indexed { kind, pointer, .. } => {
                let size = self.objects.get(self.model.bound(Target::Element))?.size()?;
                Some(size.checked_sub(pointer)? / kind.width())
            }
        }
    }

    /// Whether the draw has a restart index, or may have. That takes the place of no vertex.
    fn may_restart(&mut self, draw: &Draw) -> bool {
        let Some(kind) = draw.index_type() else { return false };
        let Some(restart) = self.model.client.restart else { return true };
        let Some(marker) = restart.value(kind) else { return false };
        self.read_indices(draw, |bytes| kind.values(bytes).any(|index| index == marker)).unwrap_or(true)
    }

    pub fn partial_primitive(&mut self, draw: &Draw) -> Option<Finding> {
        let (corners, noun) = primitive_of(self.mode).filter(|_| self.rules.is_direct)?;
        let (count, left) = (draw.count, draw.count % corners);
        if left == 0 || self.may_restart(draw) {
            return None;
        }
        let (unit, whole) =
            (if draw.index_type().is_some() { "indices" } else { "vertices" }, u64::from(count) * u64::from(corners));
        let help = if self.available(draw) == Some(whole) {
            format!("the count is in {unit}, not in {noun}s: pass {whole}")
        } else if count < corners {
            // Programs make such draws to have the driver compile a shader.
            return None;
        } else if (count, corners) == (4, 3) {
            "four corners make a quad only as a GL_TRIANGLE_STRIP or a GL_TRIANGLE_FAN; two separate triangles take 6"
                .into()
        } else {
            format!("draw a multiple of {corners}, such as {}; a batch must end between two {noun}s", count - left)
        };
        let finding = Finding::new(Rule::PartialPrimitive, format!("ends inside a {noun}"), help);
        Some(finding.detail(format!("each takes {corners} {unit}, so GL drops the last {left} of the {count}")))
    }
}
