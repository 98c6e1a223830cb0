//! Makes a draw before its time with every write off, to count its samples, and again with stages taken out, to find
//! the one that stops them. Each unsafe block has its command's arguments.

use super::losses::Stage;
use crate::driver::ask::switch;
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pipeline::{Pipeline, floats, rectangle};
use crate::driver::scratch::Scratch;
use crate::driver::{self, gl};
use crate::gl::framebuffers::DrawTarget;
use crate::registry::enums::*;
use crate::registry::{Api, CommandId, Feature, Profile};
use crate::sys::arch::Frame;
use crate::sys::{NoCancellation, exceptions};

/// A query of Bindery's own, which lasts no longer than one draw.
pub struct Counter {
    target: u32,
    name: u32,
    has_query_buffers: bool,
}

impl Counter {
    fn begin(profile: &Profile, target: u32) -> Self {
        let mut name = 0u32;
        // SAFETY: see the head of the file.
        unsafe {
            gl!(glGenQueries, 1, &raw mut name);
            gl!(glBeginQuery, target, name);
        }
        Self { target, name, has_query_buffers: profile.has(Feature::QueryBuffers) }
    }

    pub fn of_samples(profile: &Profile) -> Self {
        Self::begin(profile, if profile.api == Api::Es { GL_ANY_SAMPLES_PASSED } else { GL_SAMPLES_PASSED })
    }

    /// This shows that a driver runs draws at all.
    pub fn of_primitives(profile: &Profile) -> Option<Self> {
        (profile.api != Api::Es || profile.has(Feature::Geometry))
            .then(|| Self::begin(profile, GL_PRIMITIVES_GENERATED))
    }

    /// Waits for the count, and returns whether it is more than 0.
    pub fn end(self) -> bool {
        let (mut count, buffer) = (0u32, if self.has_query_buffers { integer(GL_QUERY_BUFFER_BINDING) } else { 0 });
        // SAFETY: see the head of the file. With a query buffer the result's address would be an offset.
        unsafe {
            gl!(glEndQuery, self.target);
            if buffer != 0 {
                gl!(glBindBuffer, GL_QUERY_BUFFER, 0);
            }
            gl!(glGetQueryObjectuiv, self.name, GL_QUERY_RESULT, &raw mut count);
            if buffer != 0 {
                gl!(glBindBuffer, GL_QUERY_BUFFER, buffer);
            }
            gl!(glDeleteQueries, 1, &raw const self.name);
        }
        count > 0
    }
}

/// Whether the context is in a state that a dry run could not leave as it found it, or that gives no samples.
pub fn is_impossible(profile: &Profile) -> bool {
    let has_third_stencil_face = || {
        profile.has_extension("GL_EXT_stencil_two_side")
            && (is_enabled(GL_STENCIL_TEST_TWO_SIDE_EXT) || integer(GL_ACTIVE_STENCIL_FACE_EXT) != GL_FRONT)
    };
    let has_no_counter = || {
        let mut bits = 0u32;
        // SAFETY: see the head of the file.
        unsafe { gl!(glGetQueryiv, GL_SAMPLES_PASSED, GL_QUERY_COUNTER_BITS, &raw mut bits) };
        bits == 0
    };
    profile.api == Api::Compatibility && (integer(GL_RENDER_MODE) != GL_RENDER || has_third_stencil_face())
        || profile.api != Api::Es && has_no_counter()
        || profile.has(Feature::IndexedMasks) && !profile.offers(CommandId::glGetBooleani_v)
}

fn colour_mask_setter(number: u32, is_indexed: bool) -> impl Fn([bool; 4]) -> usize {
    // SAFETY: see the head of the file.
    move |[red, green, blue, alpha]| unsafe {
        if is_indexed {
            gl!(glColorMaski, number, red, green, blue, alpha)
        } else {
            gl!(glColorMask, red, green, blue, alpha)
        }
    }
}

/// Puts back what it has changed when it is dropped.
pub struct DryRun<'a> {
    profile: &'a Profile,
    command: CommandId,
    frame: Frame,
    /// The last first.
    undoing: Vec<Box<dyn FnOnce()>>,
}

impl Drop for DryRun<'_> {
    fn drop(&mut self) {
        while let Some(undo) = self.undoing.pop() {
            undo();
        }
    }
}

/// A capability, and what it means if a draw passes once that has been switched.
struct Trial {
    stage: Stage,
    capabilities: Vec<u32>,
}

impl<'a> DryRun<'a> {
    /// # Safety
    /// `frame` must be that of a call to `command` that is in progress, and that draws.
    pub unsafe fn new(
        profile: &'a Profile,
        command: CommandId,
        frame: Frame,
        target: &DrawTarget,
        pipeline: &Pipeline,
    ) -> Self {
        let mut run = Self { profile, command, frame, undoing: Vec::new() };
        let is_indexed = profile.has(Feature::IndexedMasks);
        for (&(number, _), &mask) in target.colours.iter().zip(&pipeline.colour_masks) {
            run.change([false; 4], mask, colour_mask_setter(number, is_indexed));
        }
        // SAFETY: see the head of the file.
        run.change(false, pipeline.depth_mask, |mask| unsafe { gl!(glDepthMask, mask) });
        for (face, test) in [GL_FRONT, GL_BACK].into_iter().zip(pipeline.stencil.into_iter().flatten()) {
            // SAFETY: see the head of the file.
            run.change([GL_KEEP; 3], test.operations, move |[a, b, c]| unsafe {
                gl!(glStencilOpSeparate, face, a, b, c)
            });
        }
        run
    }

    fn change<T: PartialEq + 'static>(&mut self, new: T, old: T, set: impl Fn(T) -> usize + 'static) {
        if new != old {
            set(new);
            self.undoing.push(Box::new(move || _ = set(old)));
        }
    }

    fn set(&mut self, capability: u32, on: bool) {
        let is_indexed = capability == GL_SCISSOR_TEST && self.profile.has(Feature::ViewportArrays);
        self.change(on, is_enabled(capability), move |on| switch(capability, is_indexed.then_some(0), on));
    }

    /// From now on the draw writes to `scratch`, unblended, in place of `target`. That is cleared first, with any depths
    /// as `far`.
    pub fn redirect(&mut self, scratch: &Scratch, target: &DrawTarget, colour: [f32; 4], far: Option<f32>) {
        // SAFETY: see the head of the file.
        self.change(scratch.name, target.framebuffer, |name| unsafe {
            gl!(glBindFramebuffer, GL_DRAW_FRAMEBUFFER, name)
        });
        let is_indexed = self.profile.has(Feature::IndexedMasks);
        for &(number, _) in &target.colours {
            self.change([true; 4], [false; 4], colour_mask_setter(number, is_indexed));
            let is_blended = if is_indexed {
                // SAFETY: see the head of the file.
                (unsafe { gl!(glIsEnabledi, GL_BLEND, number) }) as u8 != 0
            } else {
                is_enabled(GL_BLEND)
            };
            self.change(false, is_blended, move |on| switch(GL_BLEND, is_indexed.then_some(number), on));
        }
        // SAFETY: see the head of the file.
        self.change(far.is_some(), false, |mask| unsafe { gl!(glDepthMask, mask) });
        let is_scissored = is_enabled(GL_SCISSOR_TEST);
        self.set(GL_SCISSOR_TEST, false);
        // SAFETY: see the head of the file.
        unsafe {
            for &(number, _) in &target.colours {
                gl!(glClearBufferfv, GL_COLOR, number, colour.as_ptr());
            }
            if let Some(far) = far {
                gl!(glClearBufferfv, GL_DEPTH, 0, &raw const far);
            }
        }
        self.set(GL_SCISSOR_TEST, is_scissored);
    }

    /// Whether a sample of this pixel passes. The scissor box stays there.
    pub fn passes_at(&mut self, [x, y]: [i32; 2]) -> bool {
        let is_indexed = self.profile.has(Feature::ViewportArrays);
        self.set(GL_SCISSOR_TEST, true);
        // SAFETY: see the head of the file.
        self.change([x, y, 1, 1], rectangle(GL_SCISSOR_BOX), move |[x, y, width, height]| unsafe {
            if is_indexed { gl!(glScissorIndexed, 0, x, y, width, height) } else { gl!(glScissor, x, y, width, height) }
        });
        self.passes()
    }

    pub fn draw(&self) {
        let Some(function) = driver::function(self.command) else { return };
        let _uninterrupted = NoCancellation::new();
        // SAFETY: by the promise that `new` was given.
        exceptions::catch(|| unsafe { self.frame.forward(function, self.command.words()) })
            .unwrap_or_else(|thrown| thrown.raise());
    }

    fn passes(&self) -> bool {
        let counter = Counter::of_samples(self.profile);
        self.draw();
        counter.end()
    }

    /// Moves the viewport onto the target. Returns whether it was elsewhere.
    fn move_viewport(&mut self, [width, height]: [i32; 2]) -> bool {
        let old = rectangle(GL_VIEWPORT);
        if self.profile.has(Feature::ViewportArrays) {
            let (old, new) = (floats::<4>(GL_VIEWPORT), [0.0, 0.0, width as f32, height as f32]);
            // SAFETY: see the head of the file.
            self.change(new, old, |values| unsafe { gl!(glViewportIndexedfv, 0, values.as_ptr()) });
        } else {
            // SAFETY: see the head of the file.
            self.change([0, 0, width, height], old, |[x, y, width, height]| unsafe {
                gl!(glViewport, x, y, width, height)
            });
        }
        old != [0, 0, width, height]
    }

    fn draw_corners(&mut self) -> bool {
        let is_filled = self.profile.api != Api::Es
            && rectangle(GL_POLYGON_MODE)[..2].iter().all(|&mode| [0, GL_FILL].contains(&(mode as u32)));
        if is_filled {
            // SAFETY: see the head of the file.
            self.change(GL_POINT, GL_FILL, |mode| unsafe { gl!(glPolygonMode, GL_FRONT_AND_BACK, mode) });
        }
        is_filled
    }

    fn runs_fragment_shader(&self) -> bool {
        let counter = Counter::begin(self.profile, GL_FRAGMENT_SHADER_INVOCATIONS);
        self.draw();
        counter.end()
    }

    /// For a draw that passes no sample. The stages are taken out from the last to the first, until one passes.
    /// `size` is the target's, if that is known.
    pub fn find_stage(&mut self, size: Option<[i32; 2]>, may_discard: bool) -> Stage {
        for Trial { stage, capabilities } in trials(self.profile) {
            for capability in capabilities {
                self.set(capability, !is_enabled(capability));
            }
            if self.passes() {
                return stage;
            }
        }
        let [_, _, width, height] = rectangle(GL_VIEWPORT);
        if may_discard && self.profile.has(Feature::PipelineStatistics) && self.runs_fragment_shader() {
            Stage::Discarded
        } else if self.move_viewport(size.unwrap_or([width, height])) && self.passes() {
            Stage::Viewport
        } else if self.draw_corners() && self.passes() {
            Stage::NoArea
        } else {
            Stage::Clipped
        }
    }
}

/// Those of the stages that can stop a fragment as they are set now, the last first.
fn trials(profile: &Profile) -> Vec<Trial> {
    let clip_planes = if profile.has(Feature::ClipDistances) { integer(GL_MAX_CLIP_DISTANCES) } else { 0 };
    let stages = [
        (Stage::Depth, vec![GL_DEPTH_TEST]),
        (Stage::Stencil, vec![GL_STENCIL_TEST]),
        (Stage::AlphaTest, Vec::from_iter((profile.api == Api::Compatibility).then_some(GL_ALPHA_TEST))),
        (Stage::Coverage, vec![GL_SAMPLE_ALPHA_TO_COVERAGE]),
        (Stage::Scissor, vec![GL_SCISSOR_TEST]),
        (Stage::Culled, vec![GL_CULL_FACE]),
        (Stage::ClipPlane, Vec::from_iter(GL_CLIP_DISTANCE0..GL_CLIP_DISTANCE0 + clip_planes)),
        (Stage::NearOrFar, Vec::from_iter(profile.has(Feature::DepthClamp).then_some(GL_DEPTH_CLAMP))),
    ];
    let trial = |(stage, mut capabilities): (Stage, Vec<u32>)| {
        capabilities.retain(|&capability| is_enabled(capability) != (capability == GL_DEPTH_CLAMP));
        (!capabilities.is_empty()).then_some(Trial { stage, capabilities })
    };
    stages.into_iter().filter_map(trial).collect()
}

/// The capabilities that are on, of those that can stop a fragment.
pub fn suspects(profile: &Profile) -> Vec<u32> {
    trials(profile)
        .into_iter()
        .flat_map(|trial| trial.capabilities)
        .filter(|&capability| capability != GL_DEPTH_CLAMP)
        .collect()
}
