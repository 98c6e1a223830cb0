//! Asks the driver for the state that decides what a draw's fragments can write. Each unsafe block gives a query room
//! for all that it writes.

use smallvec::SmallVec;

use crate::driver::ask::{integer, is_enabled};
use crate::driver::gl;
use crate::gl::framebuffers::{DrawTarget, Output, Plane};
use crate::registry::enums::*;
use crate::registry::{CommandId, Feature, Profile};

/// A query with four values, such as `GL_VIEWPORT`.
pub fn rectangle(query: u32) -> [i32; 4] {
    let mut values = [0i32; 4];
    // SAFETY: see the head of the file.
    unsafe { gl!(glGetIntegerv, query, values.as_mut_ptr()) };
    values
}

pub fn floats<const N: usize>(query: u32) -> [f32; N] {
    let mut values = [0f32; 16];
    // SAFETY: see the head of the file.
    unsafe { gl!(glGetFloatv, query, values.as_mut_ptr()) };
    std::array::from_fn(|at| values[at])
}

pub fn colour_mask(profile: &Profile, draw_buffer: u32) -> [bool; 4] {
    let mut mask = [0u8; 4];
    // SAFETY: see the head of the file.
    unsafe {
        if profile.has(Feature::IndexedMasks) && profile.offers(CommandId::glGetBooleani_v) {
            gl!(glGetBooleani_v, GL_COLOR_WRITEMASK, draw_buffer, mask.as_mut_ptr())
        } else {
            gl!(glGetBooleanv, GL_COLOR_WRITEMASK, mask.as_mut_ptr())
        }
    };
    mask.map(|channel| channel != 0)
}

/// The stencil test of one face.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct StencilTest {
    pub function: u32,
    pub reference: u32,
    pub write_mask: u32,
    /// For fragments that fail it, that fail the depth test, and that pass both.
    pub operations: [u32; 3],
}

impl StencilTest {
    /// The front's and the back's.
    fn ask() -> [Self; 2] {
        let of = |queries: [u32; 6]| {
            let [function, reference, write_mask, operations @ ..] = queries.map(integer);
            Self { function, reference, write_mask, operations }
        };
        [
            of([
                GL_STENCIL_FUNC,
                GL_STENCIL_REF,
                GL_STENCIL_WRITEMASK,
                GL_STENCIL_FAIL,
                GL_STENCIL_PASS_DEPTH_FAIL,
                GL_STENCIL_PASS_DEPTH_PASS,
            ]),
            of([
                GL_STENCIL_BACK_FUNC,
                GL_STENCIL_BACK_REF,
                GL_STENCIL_BACK_WRITEMASK,
                GL_STENCIL_BACK_FAIL,
                GL_STENCIL_BACK_PASS_DEPTH_FAIL,
                GL_STENCIL_BACK_PASS_DEPTH_PASS,
            ]),
        ]
    }

    fn writes(&self) -> bool {
        self.write_mask != 0 && self.operations != [GL_KEEP; 3]
    }

    /// Whether a fragment that fails a test can change the stencil buffer.
    fn writes_on_failure(&self, tests_depth: bool) -> bool {
        let [on_stencil, on_depth, _] = self.operations;
        // What fails `GL_NOTEQUAL` has the reference value already.
        let writes_reference = on_stencil == GL_REPLACE || on_stencil == GL_ZERO && self.reference == 0;
        let is_kept =
            on_stencil == GL_KEEP || self.function == GL_ALWAYS || self.function == GL_NOTEQUAL && writes_reference;
        self.write_mask != 0 && (!is_kept || tests_depth && on_depth != GL_KEEP)
    }
}

/// A test for which the target has no buffer counts as off.
#[derive(Clone)]
pub struct Pipeline {
    pub discards: bool,
    /// One for each of the target's colours.
    pub colour_masks: SmallVec<[[bool; 4]; 1]>,
    pub depth_function: Option<u32>,
    pub depth_mask: bool,
    pub stencil: Option<[StencilTest; 2]>,
}

impl Pipeline {
    /// The context must have shaders.
    pub fn ask(profile: &Profile, target: &DrawTarget) -> Self {
        Self {
            discards: profile.has(Feature::Feedback) && is_enabled(GL_RASTERIZER_DISCARD),
            colour_masks: target.colours.iter().map(|&(number, _)| colour_mask(profile, number)).collect(),
            depth_function: (target.depth.is_some() && is_enabled(GL_DEPTH_TEST)).then(|| integer(GL_DEPTH_FUNC)),
            depth_mask: integer(GL_DEPTH_WRITEMASK) != 0,
            stencil: (target.stencil.is_some() && is_enabled(GL_STENCIL_TEST)).then(StencilTest::ask),
        }
    }

    pub fn writes(&self, plane: Plane) -> bool {
        !self.discards
            && match plane {
                Plane::Colour => self.colour_masks.iter().any(|mask| mask.contains(&true)),
                Plane::Depth => self.depth_function.is_some() && self.depth_mask,
                Plane::Stencil => self.stencil.iter().flatten().any(StencilTest::writes),
            }
    }

    pub fn writes_stencil_on_failure(&self) -> bool {
        !self.discards
            && self.stencil.iter().flatten().any(|test| test.writes_on_failure(self.depth_function.is_some()))
    }

    pub fn written(&self, target: &DrawTarget) -> Vec<Output> {
        let colours =
            target.colours.iter().zip(&self.colour_masks).filter(|(_, mask)| !self.discards && mask.contains(&true));
        let others = [Plane::Depth, Plane::Stencil].into_iter().filter(|&plane| self.writes(plane));
        colours.map(|(&(_, output), _)| output).chain(others.flat_map(|plane| target.outputs_of(plane))).collect()
    }
}
