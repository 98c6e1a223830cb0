//! `viewport-mismatch`: the viewport or the scissor box does not fit what is drawn to.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::losses::area;
use super::{flow, pictures, sites, target};
use crate::config;
use crate::driver::ask::is_enabled;
use crate::driver::pipeline::rectangle;
use crate::gl::objects::{FrameCount, Origin};
use crate::gl::{Finding, Rule};
use crate::registry::enums::{GL_SCISSOR_BOX, GL_SCISSOR_TEST, GL_VIEWPORT};
use crate::report::LIVE;
use crate::report::describe::PastCall;
use crate::strict::state::StrictCall;

/// A program may put off its answer to a resize for this long.
const PATIENCE: Duration = Duration::from_secs(1);

/// A rectangle, by the edges at its left, bottom, right and top.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Edges(pub [i64; 4]);

impl Edges {
    /// Of one that is given as a viewport is.
    pub fn of(area: [i32; 4]) -> Self {
        let [x, y, width, height] = area.map(i64::from);
        Self([x, y, x + width, y + height])
    }

    pub fn whole([width, height]: [i32; 2]) -> Self {
        Self::of([0, 0, width, height])
    }

    /// `None` if nothing lies in both.
    pub fn within(self, Self([left, bottom, right, top]): Self) -> Option<Self> {
        let [a, b, c, d] = self.0;
        let edges @ [left, bottom, right, top] = [a.max(left), b.max(bottom), c.min(right), d.min(top)];
        (left < right && bottom < top).then_some(Self(edges))
    }

    fn covers(self, other: Self) -> bool {
        other.within(self) == Some(other)
    }

    fn round(self, Self([left, bottom, right, top]): Self) -> Self {
        let [a, b, c, d] = self.0;
        Self([a.min(left), b.min(bottom), c.max(right), d.max(top)])
    }

    fn pixels(self) -> i64 {
        let [left, bottom, right, top] = self.0;
        (right - left) * (top - bottom)
    }
}

/// The window has grown, and no call has set the viewport since its old size was last seen.
struct Outgrown {
    old_size: [i32; 2],
    viewport: [i32; 4],
    since: Instant,
    frames: FrameCount,
}

/// What the viewports of a frame's draws to the window have reached, and the first of those draws.
struct Reach {
    edges: Edges,
    draw: PastCall,
    set_by: Origin,
}

#[derive(Default)]
pub struct Viewports {
    /// `Raster::viewport_calls`, when the window's size was last seen.
    calls_at_last_look: u64,
    outgrown: Option<Outgrown>,
    /// A box has been given, or its lack has been told of.
    is_box_settled: bool,
    /// The rest is for `--why`. This is by the call that set the viewport, and the size of the target.
    overhangs: BTreeMap<(Origin, [i32; 2]), FrameCount>,
    reach: Option<Reach>,
    /// Something whose place is not known has gone to the window in this frame.
    pub has_unknown_reach: bool,
    narrow_frames: u64,
}

fn withdraw(call: &mut impl StrictCall) {
    if pictures(call).viewports.outgrown.take().is_some() {
        let owner = flow::owner(call.model());
        sites::with(|sites| sites.held.remove(&owner));
    }
}

/// The window system has just given the window's size.
pub fn follow_window(call: &mut impl StrictCall, size: Option<[i32; 2]>) {
    let (model, strict) = call.parts();
    let (old_size, calls) = (std::mem::replace(&mut model.framebuffers.window_size, size), model.raster.viewport_calls);
    let viewports = &mut strict.pictures.viewports;
    let has_set_viewport = std::mem::replace(&mut viewports.calls_at_last_look, calls) != calls;
    if old_size == size && !has_set_viewport {
        return;
    }
    // A window that is being dragged grows many times.
    let old_size = viewports.outgrown.as_ref().map(|outgrown| outgrown.old_size).or(old_size);
    withdraw(call);
    let Some((old_size, size)) = old_size.zip(size).filter(|_| !has_set_viewport && call.can_ask()) else { return };
    let viewport = rectangle(GL_VIEWPORT);
    if Edges::of(viewport).covers(Edges::whole(old_size)) && !Edges::of(viewport).covers(Edges::whole(size)) {
        let outgrown = Outgrown { old_size, viewport, since: Instant::now(), frames: FrameCount::default() };
        pictures(call).viewports.outgrown = Some(outgrown);
    }
}

fn check_outgrown(call: &mut impl StrictCall, viewport: [i32; 4], [width, height]: [i32; 2]) {
    let (model, strict) = call.parts();
    let Viewports { outgrown: Some(outgrown), calls_at_last_look, .. } = &mut strict.pictures.viewports else { return };
    if outgrown.viewport != viewport || *calls_at_last_look != model.raster.viewport_calls {
        return withdraw(call);
    }
    if !outgrown.frames.note(LIVE.frame()) || !outgrown.frames.is_enough() {
        return;
    }
    let ([old_width, old_height], is_due) = (outgrown.old_size, outgrown.since.elapsed() >= PATIENCE);
    let headline = format!("draws to a window of {width} x {height}, with a viewport of {}", area(viewport));
    let help = "call glViewport with the new size, in pixels, whenever the window is resized";
    let finding = Finding::new(Rule::ViewportMismatch, headline, help)
        .detail(format!("the window has grown from {old_width} x {old_height}, and the viewport does not follow it"))
        .after("the viewport was last set by", model.raster.set_by(GL_VIEWPORT))
        .caused_by("outgrown");
    if is_due {
        withdraw(call);
        call.report_earlier(Some(finding));
    } else {
        let (owner, draw) = (flow::owner(call.model()), call.as_past());
        sites::with(|sites| sites.held.insert(owner, (draw, finding)));
    }
}

fn check_scissor_box(call: &mut impl StrictCall, drawn: Edges, framebuffer: u32, [width, height]: [i32; 2]) {
    let (model, strict) = call.parts();
    let (is_settled, raster) = (&mut strict.pictures.viewports.is_box_settled, &model.raster);
    *is_settled |= raster.set_by(GL_SCISSOR_BOX).is_some() || raster.may_list_scissor_box;
    if *is_settled || !is_enabled(GL_SCISSOR_TEST) || Edges::of(rectangle(GL_SCISSOR_BOX)).covers(drawn) {
        return;
    }
    *is_settled = true;
    let title = model.framebuffer_title(framebuffer);
    let headline = format!("is cut to {}, on {title} of {width} x {height}", area(rectangle(GL_SCISSOR_BOX)));
    let help = format!("call glScissor(0, 0, {width}, {height}), or disable GL_SCISSOR_TEST");
    let finding = Finding::new(Rule::ViewportMismatch, headline, help)
        .detail("no box was ever given, so it has the size of the surface that the context was first current with")
        .after("GL_SCISSOR_TEST was enabled by", raster.set_by(GL_SCISSOR_TEST));
    call.report_earlier(Some(finding));
}

fn check_overhang(call: &mut impl StrictCall, viewport: [i32; 4], framebuffer: u32, size @ [width, height]: [i32; 2]) {
    let (model, strict) = call.parts();
    let set_by = model.raster.set_by(GL_VIEWPORT);
    let frames = strict.pictures.viewports.overhangs.entry((set_by, size)).or_default();
    if !frames.note(LIVE.frame()) || frames.frames != FrameCount::ENOUGH {
        return;
    }
    let title = model.framebuffer_title(framebuffer);
    let headline = format!("draws to {title} of {width} x {height}, with a viewport of {}", area(viewport));
    let help =
        format!("the viewport stays when another framebuffer is bound: call glViewport(0, 0, {width}, {height})");
    let finding = Finding::new(Rule::ViewportMismatch, headline, help)
        .detail("the viewport overhangs it, so part of the picture is cut off")
        .after("the viewport was set by", set_by);
    call.report_earlier(Some(finding.caused_by(format!("overhang {set_by:?}")).into_advice()));
}

fn extend_reach(call: &mut impl StrictCall, edges: Edges) {
    match &mut pictures(call).viewports.reach {
        Some(reach) => reach.edges = reach.edges.round(edges),
        None => {
            let reach = Reach { edges, draw: call.as_past(), set_by: call.model().raster.set_by(GL_VIEWPORT) };
            pictures(call).viewports.reach = Some(reach);
        }
    }
}

#[inline]
pub fn check_draw(call: &mut impl StrictCall) {
    let (model, strict) = call.parts();
    let pictures = &strict.pictures;
    let may_lack_box = !pictures.viewports.is_box_settled && model.raster.seems_on(GL_SCISSOR_TEST);
    if pictures.advises || pictures.viewports.outgrown.is_some() || may_lack_box {
        look(call);
    }
}

#[inline(never)]
fn look(call: &mut impl StrictCall) {
    let target = target(call);
    let Some(size) = call.model().target_size(&target).filter(|_| call.can_ask()) else { return };
    let (viewport, is_window) = (rectangle(GL_VIEWPORT), target.framebuffer == 0);
    if is_window {
        check_outgrown(call, viewport, size);
    }
    // `nothing-drawn` tells of a viewport that misses its target.
    let Some(drawn) = Edges::of(viewport).within(Edges::whole(size)) else { return };
    check_scissor_box(call, drawn, target.framebuffer, size);
    if config::get().why && drawn != Edges::of(viewport) {
        check_overhang(call, viewport, target.framebuffer, size);
    }
    if config::get().why && is_window {
        extend_reach(call, drawn);
    }
}

/// Under `--why`, judges how much of the window the frame's viewports have reached.
pub fn end_frame(call: &mut impl StrictCall) {
    let (model, strict) = call.parts();
    let viewports = &mut strict.pictures.viewports;
    let is_unknown = std::mem::take(&mut viewports.has_unknown_reach) || viewports.outgrown.is_some();
    let Some((Reach { edges, draw, set_by }, [width, height])) =
        viewports.reach.take().zip(model.framebuffers.window_size)
    else {
        return;
    };
    let is_narrow = !is_unknown && 2 * edges.pixels() < Edges::whole([width, height]).pixels();
    viewports.narrow_frames = if is_narrow { viewports.narrow_frames + 1 } else { 0 };
    if viewports.narrow_frames != FrameCount::ENOUGH {
        return;
    }
    let [left, bottom, right, top] = edges.0;
    let headline = format!("draws to only {} x {} of a window of {width} x {height}", right - left, top - bottom);
    let help = if (2 * right, 2 * top) == (width.into(), height.into()) {
        "that is half of each side: give glViewport the size in pixels, as glfwGetFramebufferSize does, and not in points".into()
    } else {
        format!("call glViewport(0, 0, {width}, {height}) before drawing to the window")
    };
    let finding = Finding::new(Rule::ViewportMismatch, headline, help)
        .detail("no viewport of the frame reaches the rest")
        .after("the viewport was set by", set_by);
    draw.emit(finding.caused_by(format!("narrow {set_by:?}")).into_advice());
}
