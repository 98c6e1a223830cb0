//! What is kept of a site of which no draw has been seen yet.

use std::time::Instant;

use super::losses::{self, Loss, Stage};
use super::sites::{Owner, has_reached, has_swapped};
use crate::gl::framebuffers::{Output, Surface};
use crate::gl::objects::{FrameCount, Origin};
use crate::gl::{Finding, Topic};
use crate::report::describe::PastCall;
use crate::report::{self, LIVE};

/// Pixels that a draw has left, and that nothing has read yet.
pub struct Trace {
    pub owner: Owner,
    pub outputs: Vec<Output>,
    pub frame: u64,
    /// False once its context may have had another window.
    pub can_be_erased: bool,
    /// What it comes to if they never are read.
    pub unread: Loss,
}

impl Trace {
    pub fn is_in_window(&self) -> bool {
        self.outputs.iter().any(|output| output.surface == Surface::Window)
    }
}

/// The first draw of a site.
pub struct Introduction {
    pub call: PastCall,
    pub program: Option<String>,
    pub chosen_by: Origin,
}

/// A site of which no draw has been seen.
pub struct Record {
    pub about: Introduction,
    pub since: Instant,
    /// A round ends with a frame, and under `--why` also where a frame seems to have lost its swap.
    pub rounds: FrameCount,
    /// The frames before `last_frame` in which it was drawn, and that had no error.
    pub clean_frames: u64,
    pub first_frame: u64,
    pub last_frame: u64,
    pub draws: u64,
    pub draws_in_round: u64,
    /// Draws that were measured past their frame's share, and draws whose pixels were compared.
    pub extra_draws: usize,
    pub compared: usize,
    /// A bit for each stage that has stopped one of its draws.
    pub stages: u32,
    pub last_loss: Option<Loss>,
    pub traces: Vec<Trace>,
    pub has_drawn_to_window: bool,
    pub is_advised: bool,
}

/// How much may be spent on one draw.
pub struct Allowance {
    pub measures: bool,
    pub diagnoses: bool,
    pub last_loss: Option<Loss>,
}

impl Record {
    pub fn count_draw(&mut self, round: u64) {
        if self.rounds.note(round) {
            self.draws_in_round = 0;
        }
        if self.last_frame != LIVE.frame() {
            (self.clean_frames, self.last_frame) = (self.clean_frames(), LIVE.frame());
        }
        self.draws += 1;
        self.draws_in_round += 1;
    }

    pub fn clean_frames(&self) -> u64 {
        self.clean_frames + u64::from(report::last_frame_with_error() < self.last_frame)
    }

    pub fn lose(&mut self, loss: Loss) {
        self.stages |= loss.stage.bit();
        self.last_loss = Some(loss);
    }

    /// Whether all its draws so far were stopped in one way, which cannot have been meant.
    pub fn may_be_certain(&self) -> bool {
        self.last_loss.as_ref().is_none_or(|loss| loss.stage.is_certain() && self.stages == loss.stage.bit())
    }

    pub fn is_certain(&self) -> bool {
        let is_whole = |loss: &Loss| self.traces.is_empty() || loss.stage == Stage::Erased;
        self.may_be_certain() && self.last_loss.as_ref().is_some_and(is_whole)
    }

    pub fn loss(&self) -> Option<Loss> {
        let is_in_endless_frame = self.first_frame == LIVE.frame() && self.rounds.is_enough();
        if self.has_drawn_to_window && (is_in_endless_frame || !has_swapped() && !has_reached()) {
            return Some(losses::unswapped());
        }
        self.last_loss.clone().or_else(|| Some(self.traces.first()?.unread.clone()))
    }

    pub fn finding(&self, Loss { stage, mut finding }: Loss) -> Finding {
        let Introduction { program, chosen_by, .. } = &self.about;
        let with = program.as_ref().map(|title| format!("with {title} ")).unwrap_or_default();
        finding.headline = match stage {
            Stage::Unswapped => format!("{with}has drawn {} times, and none of that was shown", self.draws),
            Stage::Erased | Stage::Unread => format!("{with}has shown no pixel in {} frames", self.rounds.frames),
            _ => format!("{with}has left no pixel in {} frames", self.rounds.frames),
        };
        if self.stages & !stage.bit() != 0 && stage != Stage::Unswapped {
            finding = finding.detail("that stopped its last draw; earlier ones were stopped in other ways");
        }
        let topic =
            if finding.history.calls.len() < 2 && stage != Stage::Unswapped { Topic::Cause } else { Topic::Background };
        let title = program.clone().unwrap_or_default();
        finding
            .noting(topic, format!("{title} was chosen by"), chosen_by.filter(|_| program.is_some()))
            .told_apart_by(title)
    }
}
