//! What a target's depth and stencil buffers go without: a clear, a clear that works, or any storage at all.

use std::collections::{BTreeMap, BTreeSet};

use super::flow::Cleared;
use super::{pictures, target};
use crate::config;
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pipeline::Pipeline;
use crate::gl::context::Model;
use crate::gl::framebuffers::{DrawTarget, Output, Plane, Surface};
use crate::gl::objects::{FrameCount, ObjectKind, Origin};
use crate::gl::{Finding, Rule};
use crate::registry::enum_name;
use crate::registry::enums::*;
use crate::report::LIVE;
use crate::report::describe::PastCall;
use crate::strict::state::StrictCall;

/// With more images than this, all that is known of them is dropped, and learnt again within three frames.
const MOST_IMAGES: usize = 1024;

/// How one image has been cleared.
#[derive(Default)]
struct History {
    /// The last frame in which all of it may have been set, or 0.
    reset_in: u64,
    /// Since then, the frames in which only the colour beside it has been cleared, and the last such clear.
    left_out: FrameCount,
    left_out_by: Origin,
    /// A clear that did nothing, with the call that had set its mask, until a draw depends on it.
    masked: Option<(PastCall, Origin)>,
    masked_frames: FrameCount,
}

impl History {
    fn reset(&mut self) {
        *self = Self { reset_in: LIVE.frame(), ..Self::default() };
    }
}

#[derive(Default)]
pub struct Planes {
    /// Display lists have clears.
    pub is_off: bool,
    images: BTreeMap<Output, History>,
    /// These four are of the target that is bound.
    pub is_depth_stale: bool,
    has_masked_clear: bool,
    lacks_depth: bool,
    lacks_stencil: bool,
    /// The frames in which a test has been on with no buffer for it, by capability and by the call that switched it on.
    idle_tests: BTreeMap<(u32, Origin), FrameCount>,
    told: BTreeSet<(u32, Origin)>,
}

impl Planes {
    pub fn follow(&mut self, target: &DrawTarget) {
        let history = |output: Output| self.images.get(&output).filter(|_| !self.is_off);
        self.is_depth_stale = target.depth.and_then(history).is_some_and(|depth| depth.left_out.is_enough());
        self.has_masked_clear = target.outputs().filter_map(history).any(|image| image.masked.is_some());
        // What has no image at all is drawn to for its side effects.
        let has_images = target.outputs().next().is_some();
        self.lacks_depth = has_images && target.depth.is_none() && config::get().why;
        self.lacks_stencil = has_images && target.stencil.is_none();
    }

    fn history(&mut self, output: Output) -> &mut History {
        if self.images.len() > MOST_IMAGES {
            self.images.clear();
        }
        self.images.entry(output).or_default()
    }

    pub fn overwrite(&mut self, surfaces: &[Surface]) {
        for (_, history) in self.images.iter_mut().filter(|(output, _)| surfaces.contains(&output.surface)) {
            history.reset();
        }
    }

    pub fn overwrite_all(&mut self) {
        for history in self.images.values_mut().filter(|history| history.left_out.frames > 0) {
            history.reset();
        }
        self.is_depth_stale = false;
    }

    /// The last clear of the target's colour, if its depth has not been cleared to go with that. One frame's lag is
    /// that of a program that clears depth at the end of each.
    pub fn clear_without_depth(&self, target: &DrawTarget) -> Origin {
        let depth = self.images.get(&target.depth?).filter(|_| !self.is_off)?;
        depth.left_out_by.filter(|_| depth.left_out.frames > u64::from(depth.reset_in != 0))
    }
}

pub fn clear(call: &mut impl StrictCall, target: &DrawTarget, cleared: &[Cleared]) {
    let frame = LIVE.frame();
    for &Cleared { plane, output, is_masked, .. } in cleared {
        if !is_masked {
            pictures(call).planes.history(output).reset();
        } else if pictures(call).planes.history(output).reset_in != frame {
            let (origin, command, arguments, model) = (call.origin(), call.command(), call.frame(), call.model());
            let masked = (
                PastCall::new(command, arguments, origin, model.debug_groups.clone()),
                model.raster.set_by(plane.mask()),
            );
            let history = pictures(call).planes.history(output);
            (history.masked, history.left_out) = (Some(masked), FrameCount::default());
        }
    }
    let has = |plane| cleared.iter().any(|each| each.plane == plane);
    if let Some(depth) = target.depth.filter(|_| has(Plane::Colour) && !has(Plane::Depth)) {
        let origin = call.origin();
        let history = pictures(call).planes.history(depth);
        if history.reset_in != frame && history.masked_frames.frames == 0 {
            history.left_out.note(frame);
            history.left_out_by = origin;
        }
    }
}

#[inline]
pub fn check_draw(call: &mut impl StrictCall) {
    let (model, strict) = call.parts();
    let Planes { has_masked_clear, lacks_depth, lacks_stencil, .. } = strict.pictures.planes;
    let is_idle =
        [lacks_stencil && model.raster.seems_on(GL_STENCIL_TEST), lacks_depth && model.raster.seems_on(GL_DEPTH_TEST)];
    if has_masked_clear {
        check_masked_clears(call);
    }
    if is_idle[0] {
        check_idle_test(call, GL_STENCIL_TEST);
    }
    if is_idle[1] {
        check_idle_test(call, GL_DEPTH_TEST);
    }
}

fn masked_clear(plane: Plane, mask_by: Origin, draw: Origin) -> Finding {
    let (buffer, state, remedy) = match plane {
        Plane::Colour => {
            ("colour", "GL_COLOR_WRITEMASK is all GL_FALSE", "glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE)")
        }
        Plane::Depth => ("depth", "GL_DEPTH_WRITEMASK is GL_FALSE", "glDepthMask(GL_TRUE)"),
        Plane::Stencil => ("stencil", "GL_STENCIL_WRITEMASK is 0", "glStencilMask(0xff)"),
    };
    let help = format!("write masks apply to clears too: call {remedy} before it");
    Finding::new(Rule::ClearMasked, format!("does not clear the {buffer} buffer, since {state}"), help)
        .told_apart_by(buffer.into())
        .after("the mask was set by", mask_by)
        .after("what earlier frames left there is then used by", draw)
}

/// A draw depends on a clear if it writes to the same plane, so that one frame's values pile up on the last one's.
#[inline(never)]
fn check_masked_clears(call: &mut impl StrictCall) {
    let (target, draw) = (target(call), call.origin());
    let pipeline = Pipeline::ask(call.profile(), &target);
    let (written, planes) = (pipeline.written(&target), &mut pictures(call).planes);
    let mut findings = Vec::new();
    for plane in
        Plane::ALL.into_iter().filter(|&plane| plane != Plane::Depth || pipeline.depth_function != Some(GL_ALWAYS))
    {
        for output in target.outputs_of(plane).filter(|output| written.contains(output)) {
            let history = planes.history(output);
            if let Some((clear, mask_by)) = history.masked.take()
                && history.masked_frames.note(LIVE.frame())
                && history.masked_frames.is_enough()
            {
                findings.push((clear, masked_clear(plane, mask_by, draw)));
            }
        }
    }
    planes.follow(&target);
    for (clear, finding) in findings {
        clear.emit(finding);
    }
}

fn idle_test(model: &Model, test: u32, function: u32, framebuffer: u32) -> Finding {
    let (rule, buffer, point, bits, state) = match test {
        GL_STENCIL_TEST => (Rule::StencilMissing, "stencil", "GL_STENCIL_ATTACHMENT", 8, GL_STENCIL_FUNC),
        _ => (Rule::NothingDrawn, "depth", "GL_DEPTH_ATTACHMENT", 24, GL_DEPTH_FUNC),
    };
    let (title, help) = match framebuffer {
        0 => ("the window".into(), format!("ask for {bits} {buffer} bits when the window or its config is chosen")),
        name => (
            model.title(&model.group.lock(), ObjectKind::Framebuffer, name),
            format!("attach a GL_DEPTH24_STENCIL8 image that serves as its {point}, or disable the test here"),
        ),
    };
    let finding = Finding::new(
        rule,
        format!("tests {buffer} with {}, but {title} has no {buffer} buffer", enum_name(function)),
        help,
    )
    .detail(format!("with no {buffer} buffer, {} passes every fragment", enum_name(test)))
    .after("the test was enabled by", model.raster.set_by(test))
    .after("its function was set by", model.raster.set_by(state));
    if test == GL_DEPTH_TEST { finding.into_advice() } else { finding }
}

/// The test seems to be on, and the target has no buffer for it.
#[inline(never)]
fn check_idle_test(call: &mut impl StrictCall, test: u32) {
    let (framebuffer, key) = (target(call).framebuffer, (test, call.model().raster.set_by(test)));
    let planes = &mut pictures(call).planes;
    if planes.told.contains(&key)
        || planes.idle_tests.get(&key).is_some_and(|count| count.has(LIVE.frame()))
        || !is_enabled(test)
    {
        return;
    }
    let queries: &[u32] =
        if test == GL_DEPTH_TEST { &[GL_DEPTH_FUNC] } else { &[GL_STENCIL_FUNC, GL_STENCIL_BACK_FUNC] };
    let Some(function) = queries.iter().map(|&query| integer(query)).find(|&function| function != GL_ALWAYS) else {
        return;
    };
    let count = planes.idle_tests.entry(key).or_default();
    count.note(LIVE.frame());
    if count.is_enough() {
        planes.told.insert(key);
        let finding = idle_test(call.model(), test, function, framebuffer);
        call.report_earlier(Some(finding));
    }
}
