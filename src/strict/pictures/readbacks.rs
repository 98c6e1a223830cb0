//! Read-backs that get nothing of what was drawn: `undefined-pixels` for an image that nothing has written, and
//! `blank-readback` for one that has only its clear colour.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::flow::Cleared;
use super::{pictures, sites};
use crate::driver::pipeline::floats;
use crate::driver::pixels;
use crate::gl::framebuffers::{DrawTarget, Output, Plane, Surface};
use crate::gl::objects::{Bound, Origin};
use crate::gl::{Finding, Rule};
use crate::registry::Role;
use crate::registry::enums::*;
use crate::strict::borrowing::can_borrow_for_pictures;
use crate::strict::state::StrictCall;

/// A program that reads fewer pixels is picking, and may well hit the background.
const FEWEST_OF_A_PICTURE: i64 = 64;
/// Of so many images, the last clear is remembered.
const MOST_CLEARS: usize = 64;

/// By any context. Which window it was is not followed.
static IS_WINDOW_WRITTEN: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
struct Clear {
    output: Output,
    by: Origin,
    /// `None` for one that `glClearBuffer` was given.
    colour: Option<[f32; 4]>,
    /// Nothing has been drawn to the image since.
    is_last: bool,
}

#[derive(Default)]
pub struct Readbacks {
    /// The framebuffer that the context last drew to.
    drawn: Option<Bound>,
    /// Only `--why` keeps these. The oldest is first.
    clears: Vec<Clear>,
}

impl Readbacks {
    pub fn forget_clears(&mut self, surfaces: &[Surface]) {
        self.clears.retain(|clear| !surfaces.contains(&clear.output.surface));
    }
}

pub fn note_window_written() {
    if !IS_WINDOW_WRITTEN.load(Relaxed) {
        IS_WINDOW_WRITTEN.store(true, Relaxed);
    }
}

pub fn follow_draw(call: &mut impl StrictCall, target: &DrawTarget) {
    let (model, strict) = call.parts();
    let readbacks = &mut strict.pictures.readbacks;
    readbacks.drawn = Some(Bound { value: target.framebuffer, set_by: model.framebuffers.draw.set_by });
    for clear in &mut readbacks.clears {
        clear.is_last &= !target.outputs().any(|output| output.surface == clear.output.surface);
    }
}

/// With `has_clear_colour`, the call is `glClear`.
pub fn follow_clear(call: &mut impl StrictCall, cleared: &[Cleared], has_clear_colour: bool) {
    let (by, colour) = (call.origin(), has_clear_colour.then(|| floats(GL_COLOR_CLEAR_VALUE)));
    let clears = &mut pictures(call).readbacks.clears;
    for &Cleared { output, is_whole, .. } in cleared.iter().filter(|each| each.plane == Plane::Colour) {
        clears.retain(|clear| !clear.output.is(output));
        clears.extend(is_whole.then_some(Clear { output, by, colour, is_last: true }));
    }
    clears.drain(..clears.len().saturating_sub(MOST_CLEARS));
}

fn unwritten(call: &mut impl StrictCall, source: &DrawTarget, output: Output, drawn: Bound) -> Option<Finding> {
    let is_blank = match output.surface {
        Surface::Window => !IS_WINDOW_WRITTEN.load(Relaxed),
        surface => call.objects().is_blank(surface),
    };
    if !is_blank || drawn.value == source.framebuffer {
        return None;
    }
    let model = &*call.model();
    let [read, other] = [source.framebuffer, drawn.value].map(|name| model.framebuffer_title(name));
    let help = format!(
        "reads have a binding of their own: call glBindFramebuffer(GL_READ_FRAMEBUFFER, {}) first",
        drawn.value
    );
    let headline = format!("reads {read}, to which nothing has written; the draws went to {other}");
    let finding = Finding::new(Rule::UndefinedPixels, headline, help)
        .after(format!("{other} was bound for drawing by"), drawn.set_by);
    Some(finding.after(format!("{read} was bound for reading by"), model.framebuffers.read.set_by))
}

/// Whether every pixel that the call is about to read has this colour.
fn reads_only(call: &mut impl StrictCall, source: &DrawTarget, colour: [f32; 4]) -> bool {
    let area @ [_, _, width, height] = std::array::from_fn(|at| call.frame().word(at) as i32);
    let is_colour = |pixel: &[u8]| {
        pixel.iter().zip(colour).take(3).all(|(&own, wanted)| (f32::from(own) - 255.0 * wanted).abs() <= 1.0)
    };
    i64::from(width) * i64::from(height) >= FEWEST_OF_A_PICTURE
        && can_borrow_for_pictures(call.model())
        && call
            .unseen(|_| pixels::read(source, area, GL_UNSIGNED_BYTE))
            .flatten()
            .is_some_and(|all| all.chunks(4).all(is_colour))
}

fn only_cleared(call: &mut impl StrictCall, source: &DrawTarget, output: Output, drawn: Bound) -> Option<Finding> {
    let clear = *pictures(call).readbacks.clears.iter().find(|clear| clear.output.is(output))?;
    let is_exposed = matches!(output.surface, Surface::Texture(name) if call.objects().texture_names.get(name).is_none_or(|own| own.is_exposed));
    if is_exposed || !clear.is_last && !reads_only(call, source, clear.colour?) {
        return None;
    }
    let model = &*call.model();
    let title = model.framebuffer_title(source.framebuffer);
    let (detail, help) = if !clear.is_last {
        (
            "the draws since the clear have left nothing in this area".to_owned(),
            "check the area, which counts from the lower left corner",
        )
    } else if drawn.value == source.framebuffer {
        (
            "nothing has been drawn since the clear".into(),
            "read after the frame's draws, and before its swap and the next clear",
        )
    } else {
        (
            format!("the last draws went to {}", model.framebuffer_title(drawn.value)),
            "bind the framebuffer that was drawn to for reading",
        )
    };
    let finding = Finding::new(Rule::BlankReadback, format!("gets nothing but the clear colour of {title}"), help);
    Some(finding.detail(detail).after("it was cleared by", clear.by))
}

/// The call is about to read colours from `source`.
pub fn check(call: &mut impl StrictCall, source: &DrawTarget) {
    let is_download = call.argument(Role::Pixels).is_some() && !sites::is_blind();
    let Some((&(_, output), drawn)) =
        source.colours.first().zip(pictures(call).readbacks.drawn).filter(|_| is_download)
    else {
        return;
    };
    let finding = unwritten(call, source, output, drawn).or_else(|| only_cleared(call, source, output, drawn));
    call.report_earlier(finding);
}
