//! `leak`: objects from one call site that pile up, frame after frame, while no draw uses them. Those that are
//! merely never deleted are only counted.

use crate::gl::context::Objects;
use crate::gl::objects::counts::PERIOD_FRAMES;
use crate::gl::objects::rules::bad_names::noun;
use crate::gl::objects::{ObjectCounts, ObjectKind, Origin, Site};
use crate::gl::{Finding, Rule};
use std::collections::BTreeMap;

/// Growth this long is reported at once. A level can take many seconds to load.
const FRAMES_WHILE_RUNNING: u64 = 1200;
/// The count with no swap, where a round of drawing and waiting may be one step in loading or baking a scene.
const ROUNDS_WHILE_RUNNING: u64 = 20_000;
/// Growth this long is reported if it is still going on when the program ends.
const FRAMES_AT_END: u64 = 150;
/// Growth is still going on if the site made an object within this many frames.
const RECENT_FRAMES: u64 = 10;

/// How far the share group's life has got.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum GroupLife {
    Running,
    Ended,
}

/// The leaks not yet reported, each with the site that makes the objects.
pub fn find(counts: &mut ObjectCounts, stage: GroupLife) -> Vec<(Finding, Site)> {
    let (frame, swaps) = (counts.frame, counts.swaps);
    let leaks = counts.tallies.iter_mut().filter_map(|tally| {
        let frames = tally.streak * PERIOD_FRAMES;
        // With no swap, a last pass over all that was loaded is too short to close a period.
        let idle = if swaps { tally.idle } else { tally.idle.min(tally.live.saturating_sub(tally.used)) };
        let is_growing = frames >= FRAMES_AT_END && frame - tally.last_made <= RECENT_FRAMES && idle * 2 > tally.idle;
        let is_long = frames >= if swaps { FRAMES_WHILE_RUNNING } else { ROUNDS_WHILE_RUNNING };
        if tally.reported || !(is_long || stage == GroupLife::Ended && is_growing) {
            return None;
        }
        tally.reported = true;
        let noun = noun(tally.kind);
        let help = format!("make the {noun} once and reuse it, or delete it when done");

        let finding = Finding::new(Rule::Leak, format!("makes {noun}s that pile up, frame after frame"), help)
            .detail(format!("their number has grown for {frames} frames; {idle} are alive that no recent draw used"));
        Some((finding, tally.site))
    });
    leaks.collect()
}

/// The objects of one kind that one call site has made, and that have not been deleted.
pub struct Undeleted {
    pub kind: ObjectKind,
    pub made_by: Origin,
    pub count: u64,
    pub bytes: u64,
}

impl Objects {
    pub fn undeleted(&self) -> Vec<Undeleted> {
        let mut buffers = BTreeMap::<Origin, (u64, u64)>::new();
        for (_, buffer) in self.names.iter().filter(|(_, buffer)| buffer.exists()) {
            let (count, bytes) = buffers.entry(buffer.created).or_default();
            *count += 1;
            *bytes = bytes.saturating_add(buffer.size().unwrap_or(0));
        }
        let buffers = buffers.into_iter().map(|(made_by, (count, bytes))| Undeleted {
            kind: ObjectKind::Buffer,
            made_by,
            count,
            bytes,
        });
        let others = self.counts.tallies.iter().filter(|tally| tally.kind != ObjectKind::Buffer && tally.live > 0);
        let others =
            others.map(|tally| Undeleted { kind: tally.kind, made_by: Some(tally.site), count: tally.live, bytes: 0 });
        buffers.chain(others).collect()
    }
}
