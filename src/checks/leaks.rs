//! `leak`: objects from one call site that pile up, frame after frame, while no draw uses them.

use super::{Finding, Rule, names::noun};
use crate::state::{Census, Site, WINDOW_FRAMES};

/// Growth this long is reported at once. A level can take many seconds to load.
const FRAMES_WHILE_RUNNING: u64 = 1200;
/// Growth this long is reported if it is still going on when the program ends.
const FRAMES_AT_END: u64 = 150;
/// Growth is still going on if the site made an object within this many frames.
const RECENT_FRAMES: u64 = 10;

/// How far the share group's life has got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Running,
    Ended,
}

/// The leaks not yet reported, each with the site that makes the objects.
pub fn find(census: &mut Census, stage: Stage) -> Vec<(Finding, Site)> {
    let frame = census.frame;
    let leaks = census.tallies.values_mut().filter_map(|tally| {
        let frames = tally.streak * WINDOW_FRAMES;
        let unfinished = stage == Stage::Ended && frames >= FRAMES_AT_END && frame - tally.last_made <= RECENT_FRAMES;
        if tally.reported || frames < FRAMES_WHILE_RUNNING && !unfinished {
            return None;
        }
        tally.reported = true;
        let noun = noun(tally.kind);
        let help = format!("make the {noun} once and reuse it, or delete it when done");
        let finding = Finding::new(Rule::Leak, format!("makes {noun}s that pile up, frame after frame"), help).detail(
            format!("their number has grown for {frames} frames; {} are alive that no recent draw used", tally.idle),
        );
        Some((finding, tally.site))
    });
    leaks.collect()
}
