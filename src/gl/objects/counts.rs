//! Counts objects by stack, to find those that pile up unused.

use crate::gl::objects::{ObjectKind, Origin, Site};
use std::collections::BTreeMap;

pub const PERIOD_FRAMES: u64 = 30;

/// The objects of one kind that one stack made.
pub struct Tally {
    pub kind: ObjectKind,
    pub site: Site,
    pub live: u64,
    /// Live objects that a draw used in this period.
    pub used: u64,
    /// Live objects that no draw used in the last period.
    pub idle: u64,
    /// The number of periods in a row in which `idle` grew.
    pub streak: u64,
    pub last_made: u64,
    pub reported: bool,
}

#[derive(Default)]
pub struct ObjectCounts {
    pub frame: u64,
    /// A context of the group has swapped. Until then each round of drawing and waiting counts as a frame.
    pub swaps: bool,
    pub tallies: Vec<Tally>,
    /// Where each site's tally is.
    positions: BTreeMap<Site, usize>,
    /// The position that was last looked up. An object that lives for one draw has it looked up three times.
    latest: usize,
    /// How many periods have closed, up to the last that `period` can tell apart.
    closed_periods: u16,
}

impl ObjectCounts {
    /// The stamp of the current period. Never 0, which stands for an object that no draw has used.
    #[inline]
    pub fn period(&self) -> u16 {
        self.closed_periods + 1
    }

    fn tally(&mut self, origin: Origin) -> Option<&mut Tally> {
        let site = origin?;
        if self.tallies.get(self.latest).is_none_or(|tally| tally.site != site) {
            self.latest = self.position(site)?;
        }
        self.tallies.get_mut(self.latest)
    }

    #[inline(never)]
    fn position(&self, site: Site) -> Option<usize> {
        self.positions.get(&site).copied()
    }

    #[inline]
    pub fn made(&mut self, kind: ObjectKind, origin: Origin) {
        let (Some(site), frame) = (origin, self.frame) else { return };
        match self.tally(origin) {
            Some(tally) => {
                tally.live += 1;
                tally.last_made = frame;
            }
            None => self.start_tally(kind, site),
        }
    }

    #[cold]
    fn start_tally(&mut self, kind: ObjectKind, site: Site) {
        self.positions.insert(site, self.tallies.len());
        self.tallies.push(Tally {
            kind,
            site,
            live: 1,
            used: 0,
            idle: 0,
            streak: 0,
            last_made: self.frame,
            reported: false,
        });
    }

    #[inline]
    pub fn used(&mut self, origin: Origin, used_in: &mut u16) {
        let period = self.period();
        if *used_in == period {
            return;
        }
        *used_in = period;
        if let Some(tally) = self.tally(origin) {
            tally.used += 1;
        }
    }

    #[inline]
    pub fn deleted(&mut self, origin: Origin, used_in: u16) {
        let period = self.period();
        if let Some(tally) = self.tally(origin) {
            tally.live = tally.live.saturating_sub(1);
            if used_in == period {
                tally.used = tally.used.saturating_sub(1);
            }
        }
    }

    /// Counts a swap, and says whether it closed a period.
    pub fn end_frame(&mut self) -> bool {
        if !std::mem::replace(&mut self.swaps, true) {
            // What went before was loading.
            for tally in &mut self.tallies {
                tally.streak = 0;
            }
        }
        self.step()
    }

    /// `end_frame`, for a wait for the results of some drawing.
    pub fn end_round(&mut self) -> bool {
        !self.swaps && self.step()
    }

    fn step(&mut self) -> bool {
        self.frame += 1;
        if !self.frame.is_multiple_of(PERIOD_FRAMES) {
            return false;
        }
        self.closed_periods = (self.closed_periods + 1) % u16::MAX;
        for tally in &mut self.tallies {
            let idle = tally.live.saturating_sub(std::mem::take(&mut tally.used));
            tally.streak = if idle > tally.idle { tally.streak + 1 } else { 0 };
            tally.idle = idle;
        }
        true
    }
}

/// In how many different frames something has happened.
#[derive(Clone, Copy, Default, Debug)]
pub struct FrameCount {
    pub frames: u64,
    last: u64,
}

impl FrameCount {
    /// What happens in fewer frames may be loading, or warming up.
    pub const ENOUGH: u64 = 3;

    /// Returns whether it is the first time in that frame.
    pub fn note(&mut self, frame: u64) -> bool {
        let is_new = !self.has(frame);
        self.frames += u64::from(is_new);
        self.last = frame;
        is_new
    }

    /// Whether the last time was in that frame.
    pub fn has(&self, frame: u64) -> bool {
        self.frames > 0 && self.last == frame
    }

    pub fn is_enough(&self) -> bool {
        self.frames >= Self::ENOUGH
    }
}
