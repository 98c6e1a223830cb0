//! Keeps one frame for the page, step by step. A step's targets are read when the next thing happens, and compared with
//! what they held before it.

mod photos;
mod state;
mod textures;
mod uniforms;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Instant;

use super::budget::Budget;
use super::replica::Subject;
use super::sites::{self, Key};
use super::{pictures, target};
use crate::config::{self, ShownFrame};
use crate::driver::ask::is_enabled;
use crate::driver::targets::{self, with_bound};
use crate::gl::PixelEvent;
use crate::gl::framebuffers::{DrawTarget, Output, Plane, Surface};
use crate::gl::objects::Origin;
use crate::limits;
use crate::registry::enums::*;
use crate::report::bitmap::Bitmap;
use crate::report::format::{Change, ShownImage, Step};
use crate::report::shown::KeptFrame;
use crate::report::{self, LIVE};
use crate::strict::state::StrictCall;

/// So many calls of a site are each a step. After those, calls in a row make one.
const SINGLE_CALLS: u32 = 16;
/// With more than this of targets' pixels at hand, those that the step does not use are dropped.
const HELD_PIXELS: usize = limits::PICTURE_BYTES.value / 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Draw(Key),
    /// These two have a mask of `glClear`'s bits. A blit has been made already.
    Clear(u32),
    Blit(u32),
    /// A display list, or some other way to draw.
    Paint,
}

/// An image, wherever it is attached.
type ImageKey = (Surface, bool, u32, u32);

fn image_key(plane: Plane, output: Output) -> ImageKey {
    (output.surface, plane == Plane::Depth, output.level, output.layer)
}

/// A step whose targets have not been read yet.
struct OpenStep {
    site: (Origin, Kind),
    target: DrawTarget,
    outputs: Vec<(Plane, Output)>,
}

#[derive(Default)]
struct Capture {
    frame: KeptFrame,
    /// Each target's position, and its pixels after the last step.
    targets: BTreeMap<ImageKey, (usize, Option<Bitmap>)>,
    /// Those that the frame has cleared.
    cleared: BTreeSet<ImageKey>,
    textures: textures::Known,
    open: Option<OpenStep>,
    /// By site.
    calls: BTreeMap<Origin, u32>,
    /// The draws among the steps.
    keys: Vec<(usize, Key)>,
    lost_calls: u64,
}

#[derive(Default)]
enum Turn {
    #[default]
    Undecided,
    Skipping,
    Capturing(Box<Capture>),
}

pub struct Steps {
    budget: Budget,
    turn: Turn,
    /// The frame that `turn` is for.
    frame: u64,
}

impl Default for Steps {
    fn default() -> Self {
        Self { budget: Budget::for_captures(), turn: Turn::Undecided, frame: 0 }
    }
}

/// Runs `work` if this frame is being captured, and the driver can be asked. Which frame is the last is not known
/// beforehand, so each is captured while there is time.
fn capturing<C: StrictCall>(call: &mut C, work: impl FnOnce(&mut C, &mut Capture)) {
    let Some(wanted) = config::get().shown_frame.filter(|_| call.can_ask()) else { return };
    let (steps, start) = (&mut pictures(call).steps, Instant::now());
    // Another context may have ended the frame.
    let is_new = std::mem::replace(&mut steps.frame, LIVE.frame()) != LIVE.frame() && wanted != ShownFrame::Last;
    if is_new || matches!(steps.turn, Turn::Undecided) {
        let is_wanted = if wanted == ShownFrame::Last {
            steps.budget.allows_starting()
        } else {
            wanted == ShownFrame::Number(LIVE.frame())
        };
        steps.turn = if is_wanted { Turn::Capturing(Box::default()) } else { Turn::Skipping };
    }
    let Turn::Capturing(mut capture) = std::mem::replace(&mut steps.turn, Turn::Skipping) else { return };
    work(call, &mut capture);
    let steps = &mut pictures(call).steps;
    steps.turn = Turn::Capturing(capture);
    steps.budget.spend_since(start);
}

/// The images that a step is to show: the colours that it may change, or with none its depths.
fn shown_outputs(target: &DrawTarget, kind: Kind) -> Vec<(Plane, Output)> {
    let planes = if let Kind::Clear(planes) | Kind::Blit(planes) = kind { planes } else { u32::MAX };
    let of = |plane: Plane| {
        Vec::from_iter(target.outputs_of(plane).filter(|_| planes & plane.bit() != 0).map(|output| (plane, output)))
    };
    if target.colours.is_empty() { of(Plane::Depth) } else { of(Plane::Colour) }
}

impl Capture {
    fn add_target(
        &mut self,
        call: &mut impl StrictCall,
        framebuffer: u32,
        (plane, output): (Plane, Output),
        is_read: bool,
    ) {
        if self.targets.contains_key(&image_key(plane, output)) {
            return;
        }
        let bitmap = if is_read { photos::of_target(call, framebuffer, plane, output) } else { None };
        let patch = bitmap.as_ref().map(|bitmap| self.frame.patch(bitmap.opaque(), [0; 2], usize::MAX));
        let size = call.model().size_of(output).unwrap_or_default().map(|side| side as u32);
        let shown = &mut self.frame.shown.targets;
        self.targets.insert(image_key(plane, output), (shown.len(), bitmap));
        shown.push(ShownImage { title: photos::target_title(call.model(), framebuffer, output), size, patch });
    }

    fn close(&mut self, call: &mut impl StrictCall) {
        let Some(OpenStep { target, outputs, .. }) = self.open.take() else { return };
        for (plane, output) in outputs {
            self.textures.forget(output.surface);
            let Some((position, held)) = self.targets.get_mut(&image_key(plane, output)) else { continue };
            let Some(bitmap) = photos::of_target(call, target.framebuffer, plane, output) else {
                let title = &self.frame.shown.targets[*position].title;
                self.frame.leave_out(format!("The pixels of {title} could not be read."));
                continue;
            };
            let difference = bitmap.difference(held.as_ref());
            let pixels = difference.as_ref().map_or(0, |difference| difference.pixels);
            let patch = difference.map(|difference| self.frame.patch(difference.bitmap, difference.at, usize::MAX));
            *held = Some(bitmap);
            if let Some(step) = self.frame.shown.steps.last_mut() {
                step.changes.push(Change { target: *position, pixels, patch });
            }
        }
        if self.targets.values().flat_map(|(_, held)| held).map(|held| held.pixels.len()).sum::<usize>() > HELD_PIXELS {
            self.targets.retain(|&(surface, ..), _| target.outputs().any(|output| output.surface == surface));
        }
    }

    fn begin(&mut self, call: &mut impl StrictCall, target: &DrawTarget, kind: Kind) {
        let origin = call.origin();
        let calls = self.calls.entry(origin).or_default();
        *calls += 1;
        let goes_on = self.open.as_ref().is_some_and(|open| open.site == (origin, kind) && open.target == *target);
        if let Some(step) = self.frame.shown.steps.last_mut().filter(|_| goes_on && *calls > SINGLE_CALLS + 1) {
            step.calls += 1;
            return;
        }
        self.close(call);
        if limits::SHOWN_STEPS.refuses(self.frame.shown.steps.len() + 1) {
            self.lost_calls += 1;
            return;
        }
        let outputs = shown_outputs(target, kind);
        // What a clear of everything replaces is of no interest.
        let is_before = matches!(kind, Kind::Draw(_) | Kind::Paint)
            || matches!(kind, Kind::Clear(_)) && is_enabled(GL_SCISSOR_TEST);
        for &output in &outputs {
            self.add_target(call, target.framebuffer, output, is_before);
            if matches!(kind, Kind::Clear(_)) {
                self.cleared.insert(image_key(output.0, output.1));
            }
        }
        let mut step = Step {
            function: call.command().name().into(),
            place: self.frame.place(origin),
            calls: 1,
            ..Step::default()
        };
        if let Kind::Draw(key) = kind {
            self.keys.push((self.frame.shown.steps.len(), key));
            step.program =
                if key.program == 0 { "fixed function".into() } else { call.objects().shaders.title(key.program) };
        }
        if self.frame.has_room_for_values() {
            call.unseen(|call| self.describe(call, &mut step, target, kind));
        }
        self.frame.shown.steps.push(step);
        self.open = Some(OpenStep { site: (origin, kind), target: target.clone(), outputs });
    }

    fn describe(&mut self, call: &mut impl StrictCall, step: &mut Step, target: &DrawTarget, kind: Kind) {
        step.state = state::describe(call.model(), &mut self.frame, target, kind);
        if matches!(kind, Kind::Draw(_)) {
            step.uniforms = uniforms::describe(call, &mut self.frame);
            step.samplers = self.textures.describe(call, &mut self.frame);
        }
    }

    /// A target that is never cleared still has the last frame's picture, and drawing that again would change nothing. So
    /// the pixels that the open step is about to replace are taken to have been different.
    fn mark_replaced(&mut self, call: &mut impl StrictCall) {
        let Some(&(plane, output)) = self.open.as_ref().and_then(|open| open.outputs.first()) else { return };
        let (key, is_single) =
            (image_key(plane, output), self.frame.shown.steps.last().is_some_and(|step| step.calls == 1));
        if self.cleared.contains(&key) || !is_single {
            return;
        }
        let Some((_, Some(held))) = self.targets.get_mut(&key) else { return };
        let Some(subject) = Subject::new(call).filter(|own| held.size() == own.size.map(|side| side as usize)) else {
            return;
        };
        for pixel in subject.replaced_pixels(call).unwrap_or_default() {
            let [x, y] = subject.position(pixel);
            let [.., alpha] = &mut held.pixels[(subject.size[1] - 1 - y) as usize * held.width + x as usize];
            *alpha ^= 0x55;
        }
    }

    /// The image changes in a way that is no step. If it is drawn to again, it is as another target.
    fn forget(&mut self, call: &mut impl StrictCall, surface: Surface) {
        self.close(call);
        self.targets.retain(|&(own, ..), _| own != surface);
        self.textures.forget(surface);
    }

    fn finish(&mut self, call: &mut impl StrictCall, last: &DrawTarget) {
        self.close(call);
        if let Some(&(plane, output)) = shown_outputs(last, Kind::Paint).first() {
            self.frame.shown.target = self.targets.get(&image_key(plane, output)).map(|&(position, _)| position);
            if let Some(bitmap) = photos::of_target(call, last.framebuffer, plane, output) {
                self.frame.set_picture(&bitmap);
            }
        }
        for &(position, key) in &self.keys {
            let (step, (verdict, loss)) =
                (&mut self.frame.shown.steps[position], sites::with(|sites| sites.verdict(key)));
            step.verdict = verdict.into();
            if let Some(loss) = loss {
                (step.stage, step.reason) = (loss.stage.name().into(), loss.finding.details.join("; "));
            }
        }
        if self.lost_calls > 0 {
            self.frame.leave_out(format!("The last {} draws and clears are not among the steps.", self.lost_calls));
        }
        self.frame.shown.number = LIVE.frame();
    }
}

/// The call changes the pixels of `target`.
pub fn begin(call: &mut impl StrictCall, target: &DrawTarget, kind: Kind) {
    capturing(call, |call, capture| capture.begin(call, target, kind));
}

/// The step that has just begun is a draw that can be made again.
pub fn follow_draw(call: &mut impl StrictCall) {
    if is_capturing(call) {
        capturing(call, |call, capture| capture.mark_replaced(call));
    }
}

fn is_capturing(call: &mut impl StrictCall) -> bool {
    matches!(pictures(call).steps.turn, Turn::Capturing(_))
}

/// The last step's targets may not be there to read after this call.
pub fn close(call: &mut impl StrictCall) {
    if is_capturing(call) {
        capturing(call, |call, capture| capture.close(call));
    }
}

pub fn follow(call: &mut impl StrictCall, event: PixelEvent) {
    let surface = match event {
        PixelEvent::Write(texture) | PixelEvent::CopyTo(texture) | PixelEvent::Define(texture) => {
            Surface::Texture(texture)
        }
        PixelEvent::Copy { to, .. } => to,
        PixelEvent::Retarget => return close(call),
        _ => return,
    };
    if is_capturing(call) {
        capturing(call, |call, capture| capture.forget(call, surface));
    }
}

/// A dispatch may write to any image that has been bound as one.
pub fn follow_dispatch(call: &mut impl StrictCall) {
    if is_capturing(call) {
        let exposed =
            Vec::from_iter(call.objects().texture_names.iter().filter(|(_, own)| own.is_exposed).map(|(name, _)| name));
        capturing(call, |call, capture| {
            for name in exposed {
                capture.forget(call, Surface::Texture(name));
            }
            capture.frame.leave_out("Dispatches are not among the steps.");
        });
    }
}

/// A swap shows the window. Any other end of a frame leaves what is being drawn to.
pub fn end_frame(call: &mut impl StrictCall, is_swap: bool) {
    // A frame that has no step is shown only if it was asked for.
    if is_capturing(call) || config::get().shown_frame == Some(ShownFrame::Number(LIVE.frame())) {
        capturing(call, |call, capture| {
            let last = if is_swap {
                with_bound(GL_DRAW_FRAMEBUFFER, Some(0), || targets::for_draws(call.profile()))
            } else {
                (*target(call)).clone()
            };
            capture.finish(call, &last);
            report::show_frame(std::mem::take(&mut capture.frame));
        });
    }
    pictures(call).steps.turn = Turn::Undecided;
}
