//! Counts objects by stack, to find those that pile up unused.

use crate::gl::objects::{ObjectKind, Origin, Site};
use std::collections::BTreeMap;

pub const WINDOW_FRAMES: u64 = 30;

/// The objects of one kind that one stack made.
pub struct Tally {
    pub kind: ObjectKind,
    pub site: Site,
    pub live: u64,
    /// Live objects that a draw used in this window.
    pub used: u64,
    /// Live objects that no draw used in the last window.
    pub idle: u64,
    /// The number of windows in a row in which `idle` grew.
    pub streak: u64,
    pub last_made: u64,
    pub reported: bool,
}

#[derive(Default)]
pub struct Census {
    pub frame: u64,
    /// A context of the group has swapped. Until then each round of drawing and waiting counts as a frame.
    pub swaps: bool,
    pub tallies: Vec<Tally>,
    /// Where each site's tally is.
    positions: BTreeMap<Site, usize>,
    /// The position that was last looked up. An object that lives for one draw has it looked up three times.
    latest: usize,
    /// How many windows have closed, up to the last that `window` can tell apart.
    closed_windows: u16,
}

impl Census {
    /// The stamp of the current window. Never 0, which stands for an object that no draw has used.
    #[inline]
    pub fn window(&self) -> u16 {
        self.closed_windows + 1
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
            Some(tally) => (tally.live, tally.last_made) = (tally.live + 1, frame),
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
        let window = self.window();
        if *used_in == window {
            return;
        }
        *used_in = window;
        if let Some(tally) = self.tally(origin) {
            tally.used += 1;
        }
    }

    #[inline]
    pub fn deleted(&mut self, origin: Origin, used_in: u16) {
        let window = self.window();
        if let Some(tally) = self.tally(origin) {
            tally.live = tally.live.saturating_sub(1);
            if used_in == window {
                tally.used = tally.used.saturating_sub(1);
            }
        }
    }

    /// Counts a swap, and says whether it closed a window.
    pub fn end_frame(&mut self) -> bool {
        if !std::mem::replace(&mut self.swaps, true) {
            // What went before was loading.
            for tally in &mut self.tallies {
                tally.streak = 0;
            }
        }
        self.step()
    }

    /// The same for a wait for the results of some drawing.
    pub fn end_round(&mut self) -> bool {
        !self.swaps && self.step()
    }

    fn step(&mut self) -> bool {
        self.frame += 1;
        if !self.frame.is_multiple_of(WINDOW_FRAMES) {
            return false;
        }
        self.closed_windows = (self.closed_windows + 1) % u16::MAX;
        for tally in &mut self.tallies {
            let idle = tally.live.saturating_sub(std::mem::take(&mut tally.used));
            tally.streak = if idle > tally.idle { tally.streak + 1 } else { 0 };
            tally.idle = idle;
        }
        true
    }
}
