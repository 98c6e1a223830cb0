//! `undefined-pixels`, for a window that a frame neither clears nor covers. After a swap, its pixels may be anything.

use std::time::Instant;

use super::budget::Budget;
use super::flow::Cleared;

use super::replica::Subject;
use super::viewports::Edges;
use super::{pictures, sites, target};
use crate::driver::ask::is_enabled;
use crate::driver::pipeline::rectangle;
use crate::gl::framebuffers::Plane;
use crate::gl::objects::FrameCount;
use crate::gl::{Finding, Rule};

use crate::registry::enums::{GL_SCISSOR_BOX, GL_SCISSOR_TEST};
use crate::report::describe::PastCall;
use crate::strict::state::StrictCall;

/// Gaps of less than one pixel in so many may be only the edges of a picture that is scaled.
const TOLERATED_GAPS: usize = 50;

/// What is known of the frame so far.
#[derive(Default)]
enum Frame {
    #[default]
    Untouched,
    /// Which pixels have been written, and the first draw.
    Partly(Vec<bool>, Option<PastCall>),
    Covered,
    Unknown,
}

pub struct Coverage {
    budget: Budget,
    frame: Frame,
    /// Those with gaps, since the last that had none.
    frames_with_gaps: u64,
}

impl Default for Coverage {
    fn default() -> Self {
        Self { budget: Budget::for_replicas(), frame: Frame::Untouched, frames_with_gaps: 0 }
    }
}

impl Coverage {
    pub fn cover(&mut self) {
        self.frame = Frame::Covered;
    }

    fn add(&mut self, [width, height]: [i32; 2], pixels: impl Iterator<Item = usize>, draw: Option<PastCall>) {
        if matches!(self.frame, Frame::Untouched) {
            self.frame = Frame::Partly(vec![false; width as usize * height as usize], None);
        }
        let Frame::Partly(written, first) = &mut self.frame else { return };
        *first = first.take().or(draw);
        for pixel in pixels {
            if let Some(is_written) = written.get_mut(pixel) {
                *is_written = true;
            }
        }
        if written.iter().filter(|&&is_written| !is_written).count() <= written.len() / TOLERATED_GAPS {
            self.cover();
        }
    }
}

/// The window's colour is cleared.
pub fn follow_clear(call: &mut impl StrictCall, cleared: &[Cleared]) {
    let (size, coverage) = (call.model().framebuffers.window_size, &mut pictures(call).coverage);
    match size.filter(|_| is_enabled(GL_SCISSOR_TEST)) {
        _ if cleared.iter().all(|each| each.plane != Plane::Colour || each.is_masked) => {}
        Some(size) => {
            let Some(Edges([left, bottom, right, top])) =
                Edges::of(rectangle(GL_SCISSOR_BOX)).within(Edges::whole(size))
            else {
                return;
            };
            let pixels = (bottom..top).flat_map(|y| (left..right).map(move |x| (y * i64::from(size[0]) + x) as usize));
            coverage.add(size, pixels, None);
        }
        None => coverage.cover(),
    }
}

/// `can_repeat` is false for a `glBegin`.
pub fn follow_draw(call: &mut impl StrictCall, can_repeat: bool) {
    let (target, coverage) = (target(call), &mut pictures(call).coverage);
    let is_allowed = match coverage.frame {
        _ if target.framebuffer != 0 || target.colours.is_empty() => return,
        Frame::Covered | Frame::Unknown => return,
        _ if !can_repeat => false,
        Frame::Untouched => coverage.budget.allows_starting(),
        Frame::Partly(..) => coverage.budget.allows_finishing(),
    };
    let start = Instant::now();
    let subject = if is_allowed { Subject::new(call) } else { None };
    let made = subject.and_then(|subject| Some((subject.size, subject.replica(call, 0, None)?)));
    let (draw, coverage) = (call.as_past(), &mut pictures(call).coverage);
    match made {
        Some((size, replica)) => coverage.add(size, replica.fragments().map(|(pixel, _)| pixel), Some(draw)),
        None => coverage.frame = Frame::Unknown,
    }
    coverage.budget.spend_since(start);
}

/// The window is about to be swapped.
pub fn end_frame(call: &mut impl StrictCall) {
    let coverage = &mut pictures(call).coverage;
    let (written, draw) = match std::mem::take(&mut coverage.frame) {
        Frame::Partly(written, Some(draw)) if !sites::is_blind() => (written, draw),
        Frame::Covered => return coverage.frames_with_gaps = 0,
        _ => return,
    };
    coverage.frames_with_gaps += 1;
    if coverage.frames_with_gaps == FrameCount::ENOUGH {
        let gaps = 100 * written.iter().filter(|&&is_written| !is_written).count() / written.len();
        let headline = format!("starts a frame that does not clear the window, and leaves {gaps}% of it undrawn");
        let finding = Finding::new(
            Rule::UndefinedPixels,
            headline,
            "call glClear with GL_COLOR_BUFFER_BIT at the start of each frame",
        )
        .detail("after a swap those pixels may hold an earlier frame, or anything at all");
        draw.emit(finding.caused_by("uncleared window").into_advice());
    }
}
