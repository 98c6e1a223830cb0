//! Counts objects: for the report's totals, and by stack to find those that pile up unused.

use super::{ObjectKind, Origin, Site};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A quantity with its highest value so far.
#[derive(Default)]
#[repr(C)]
pub struct Gauge {
    pub now: AtomicU64,
    pub peak: AtomicU64,
}

impl Gauge {
    pub const fn new() -> Self {
        Self { now: AtomicU64::new(0), peak: AtomicU64::new(0) }
    }

    pub fn change(&self, from: u64, to: u64) {
        if from != to {
            let step = to.wrapping_sub(from);
            let now = self.now.fetch_add(step, Relaxed).wrapping_add(step);
            if now > self.peak.load(Relaxed) {
                self.peak.fetch_max(now, Relaxed);
            }
        }
    }
}

/// Buffers and their bytes, over all the share groups that use this meter.
#[derive(Default)]
#[repr(C)]
pub struct Meter {
    pub buffers: Gauge,
    pub bytes: Gauge,
}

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
    pub tallies: BTreeMap<Site, Tally>,
}

impl Census {
    /// The stamp of the current window. Never 0, which stands for an object that no draw has used.
    #[inline]
    pub fn window(&self) -> u16 {
        (self.frame / WINDOW_FRAMES % u64::from(u16::MAX)) as u16 + 1
    }

    fn tally(&mut self, origin: Origin) -> Option<&mut Tally> {
        self.tallies.get_mut(&origin?)
    }

    pub fn made(&mut self, kind: ObjectKind, origin: Origin) {
        let Some(site) = origin else { return };
        let fresh = Tally { kind, site, live: 0, used: 0, idle: 0, streak: 0, last_made: 0, reported: false };
        let tally = self.tallies.entry(site).or_insert(fresh);
        tally.live += 1;
        tally.last_made = self.frame;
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
            for tally in self.tallies.values_mut() {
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
        for tally in self.tallies.values_mut() {
            let idle = tally.live.saturating_sub(std::mem::take(&mut tally.used));
            tally.streak = if idle > tally.idle { tally.streak + 1 } else { 0 };
            tally.idle = idle;
        }
        true
    }
}
