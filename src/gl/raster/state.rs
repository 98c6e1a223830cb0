//! Which call set each piece of raster state. The values are the driver's to give.

use std::collections::BTreeSet;

use crate::gl::objects::{Origin, Setting};
use crate::registry::enums::*;

/// Each piece by the name that GL has for it, with the bits of `glPushAttrib` that save it.
const STATES: [(u32, u32); 31] = [
    (GL_DEPTH_TEST, GL_DEPTH_BUFFER_BIT | GL_ENABLE_BIT),
    (GL_STENCIL_TEST, GL_STENCIL_BUFFER_BIT | GL_ENABLE_BIT),
    (GL_BLEND, GL_COLOR_BUFFER_BIT | GL_ENABLE_BIT),
    (GL_CULL_FACE, GL_POLYGON_BIT | GL_ENABLE_BIT),
    (GL_SCISSOR_TEST, GL_SCISSOR_BIT | GL_ENABLE_BIT),
    (GL_ALPHA_TEST, GL_COLOR_BUFFER_BIT | GL_ENABLE_BIT),
    (GL_SAMPLE_ALPHA_TO_COVERAGE, GL_MULTISAMPLE_BIT | GL_ENABLE_BIT),
    (GL_RASTERIZER_DISCARD, 0),
    (GL_VIEWPORT, GL_VIEWPORT_BIT),
    (GL_SCISSOR_BOX, GL_SCISSOR_BIT),
    (GL_CULL_FACE_MODE, GL_POLYGON_BIT),
    (GL_FRONT_FACE, GL_POLYGON_BIT),
    (GL_ALPHA_TEST_FUNC, GL_COLOR_BUFFER_BIT),
    (GL_STENCIL_FUNC, GL_STENCIL_BUFFER_BIT),
    (GL_STENCIL_WRITEMASK, GL_STENCIL_BUFFER_BIT),
    (GL_DEPTH_FUNC, GL_DEPTH_BUFFER_BIT),
    (GL_DEPTH_WRITEMASK, GL_DEPTH_BUFFER_BIT),
    (GL_DEPTH_CLEAR_VALUE, GL_DEPTH_BUFFER_BIT),
    (GL_COLOR_WRITEMASK, GL_COLOR_BUFFER_BIT),
    (GL_BLEND_SRC_RGB, GL_COLOR_BUFFER_BIT),
    (GL_DRAW_BUFFER, GL_COLOR_BUFFER_BIT),
    (GL_STENCIL_FAIL, GL_STENCIL_BUFFER_BIT),
    (GL_BLEND_EQUATION_RGB, GL_COLOR_BUFFER_BIT),
    (GL_POLYGON_MODE, GL_POLYGON_BIT),
    (GL_DEPTH_RANGE, GL_VIEWPORT_BIT),
    (GL_COLOR_CLEAR_VALUE, GL_COLOR_BUFFER_BIT),
    (GL_POLYGON_OFFSET_FILL, GL_POLYGON_BIT | GL_ENABLE_BIT),
    (GL_FRAMEBUFFER_SRGB, GL_COLOR_BUFFER_BIT | GL_ENABLE_BIT),
    (GL_DEPTH_CLAMP, GL_TRANSFORM_BIT | GL_ENABLE_BIT),
    (GL_LIGHTING, GL_LIGHTING_BIT | GL_ENABLE_BIT),
    (GL_FOG, GL_FOG_BIT | GL_ENABLE_BIT),
];

/// No driver's stack of attributes is deeper.
const MOST_PUSHED: usize = 64;

/// For a capability the value is whether it was switched on, and for the others it is true.
type Settings = [Setting<bool>; STATES.len()];

#[derive(Default)]
pub struct Raster {
    settings: Settings,
    /// Each with the mask that it was pushed with.
    pushed: Vec<(u32, Settings)>,
    /// The program's queries and conditions that are running, by target and index.
    pub counts: BTreeSet<(u32, u32)>,
    /// How many calls have set the viewport.
    pub viewport_calls: u64,
    /// A display list may set the box unseen.
    pub may_list_scissor_box: bool,
}

#[inline(always)]
fn position(state: u32) -> Option<usize> {
    // The planes of user clipping go unnamed, like all else that is not listed.
    STATES.iter().position(|&(listed, _)| listed == state)
}

impl Raster {
    pub fn follows(state: u32) -> bool {
        position(state).is_some()
    }

    pub fn set(&mut self, state: u32, value: bool, set_by: Origin) {
        self.viewport_calls += u64::from(state == GL_VIEWPORT);
        if let Some(position) = position(state) {
            self.settings[position] = Setting { value, set_by };
        }
    }

    /// Display lists switch capabilities unseen, so this is only a reason to ask the driver.
    #[inline(always)]
    pub fn seems_on(&self, capability: u32) -> bool {
        position(capability).is_some_and(|position| self.settings[position].value)
    }

    /// The call that last set a piece of state, or switched a capability on.
    pub fn set_by(&self, state: u32) -> Origin {
        self.settings[position(state)?].set_by.filter(|_| self.seems_on(state))
    }

    pub fn push(&mut self, mask: u32) {
        if self.pushed.len() < MOST_PUSHED {
            self.pushed.push((mask, self.settings));
        }
    }

    /// Returns the mask of what has been restored.
    pub fn pop(&mut self) -> u32 {
        let Some((mask, saved)) = self.pushed.pop() else { return u32::MAX };
        for (position, _) in STATES.iter().enumerate().filter(|(_, (_, bits))| bits & mask != 0) {
            self.settings[position] = saved[position];
        }
        mask
    }
}
