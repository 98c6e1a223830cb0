//! Makes a draw before its time into a framebuffer of floats, to see the fragments that it gives. No earlier draw hides
//! any there, and none is blended or clamped.

use super::dry_run::DryRun;
use super::{measure, target};
use crate::driver::ask::is_enabled;
use crate::driver::pipeline::Pipeline;
use crate::driver::pixels;
use crate::driver::scratch::Scratch;
use crate::gl::framebuffers::{DrawTarget, Plane};
use crate::limits;
use crate::registry::enums::*;
use crate::strict::state::StrictCall;
use std::sync::Arc;

/// What a pixel holds that no fragment has reached.
const UNTOUCHED: f32 = -54321.0;

/// A draw that can be made again, and that writes colour.
pub struct Subject {
    pub target: Arc<DrawTarget>,
    pub pipeline: Pipeline,
    pub size: [i32; 2],
}

/// From the bottom row up.
pub struct Replica {
    /// Four for each pixel.
    colours: Vec<f32>,
    /// Those of the fragments that win the draw's own depth test, if they were asked for.
    pub depths: Vec<f32>,
}

impl Replica {
    /// Each pixel that has a fragment, by its number.
    pub fn fragments(&self) -> impl Iterator<Item = (usize, &[f32; 4])> {
        self.colours.as_chunks().0.iter().enumerate().filter(|(_, colour)| colour[0] != UNTOUCHED)
    }
}

impl Subject {
    /// The call must be a draw other than `glBegin`.
    pub fn new(call: &mut impl StrictCall) -> Option<Self> {
        let target = target(call);
        let (size, pipeline) = (call.model().target_size(&target)?, Pipeline::ask(call.profile(), &target));
        let is_possible = pipeline.writes(Plane::Colour)
            && !limits::PICTURE_BYTES.refuses(16 * size[0] as usize * size[1] as usize)
            && !measure::cannot_be_measured(call, true);
        is_possible.then_some(Self { target, pipeline, size })
    }

    pub fn position(&self, pixel: usize) -> [i32; 2] {
        [pixel % self.size[0] as usize, pixel / self.size[0] as usize].map(|coordinate| coordinate as i32)
    }

    /// Runs `work` with every write off. `None` if the driver has refused anything.
    pub fn dry_run<T>(&self, call: &mut impl StrictCall, work: impl FnOnce(DryRun) -> Option<T>) -> Option<T> {
        let (profile, command, frame) = (call.profile().clone(), call.command(), call.frame());
        // SAFETY: this call is the draw.
        call.unseen(|_| work(unsafe { DryRun::new(&profile, command, frame, &self.target, &self.pipeline) }))?
    }

    /// The pixels of its first draw buffer that the draw is about to replace. `None` where blending or stencil has a say.
    pub fn replaced_pixels(&self, call: &mut impl StrictCall) -> Option<Vec<usize>> {
        /// A few steps of a buffer of 24 bits.
        const SAME_DEPTH: f32 = 1.0 / (1 << 22) as f32;
        let &(draw_buffer, _) = self.target.colours.first()?;
        let (far, passes): (f32, fn(f32) -> bool) = match self.pipeline.depth_function {
            _ if is_enabled(GL_BLEND) || self.pipeline.stencil.is_some() => return None,
            None | Some(GL_ALWAYS) => {
                return Some(self.replica(call, draw_buffer, None)?.fragments().map(|(pixel, _)| pixel).collect());
            }
            Some(GL_LESS) => (1.0, |deeper| deeper < -SAME_DEPTH),
            Some(GL_LEQUAL) => (1.0, |deeper| deeper <= SAME_DEPTH),
            Some(GL_GREATER) => (0.0, |deeper| deeper > SAME_DEPTH),
            Some(GL_GEQUAL) => (0.0, |deeper| deeper >= -SAME_DEPTH),
            Some(_) => return None,
        };
        let held = call.unseen(|call| pixels::depths(call.profile(), self.target.framebuffer, self.size))??;
        let replica = self.replica(call, draw_buffer, Some(far))?;
        let pixels = replica.fragments().map(|(pixel, _)| pixel);
        Some(pixels.filter(|&pixel| passes(replica.depths[pixel] - held[pixel])).collect())
    }

    /// Of what the draw gives one draw buffer. With `far`, its depths are kept too, starting from that.
    pub fn replica(&self, call: &mut impl StrictCall, draw_buffer: u32, far: Option<f32>) -> Option<Replica> {
        let ([width, height], point, profile) = (self.size, GL_COLOR_ATTACHMENT0 + draw_buffer, call.profile().clone());
        let images = [(point, GL_RGBA32F), (GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24)];
        self.dry_run(call, |mut run| {
            let scratch = Scratch::new(self.size, &images[..if far.is_some() { 2 } else { 1 }])?;
            run.redirect(&scratch, &self.target, [UNTOUCHED; 4], far);
            run.draw();
            drop(run);
            let colours = pixels::floats(&pixels::colours(scratch.name, point, [0, 0, width, height], GL_FLOAT)?);
            let depths = if far.is_some() { pixels::depths(&profile, scratch.name, self.size)? } else { Vec::new() };
            Some(Replica { colours, depths })
        })
    }
}
