//! Counts buffers and their bytes, for the report's totals.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64};

/// A quantity with its highest value so far.
#[derive(Default)]
#[repr(C)]
pub struct Gauge {
    /// The part of the meter's first user, and that of all the others.
    parts: [AtomicU64; 2],
    pub peak: AtomicU64,
}

impl Gauge {
    const fn new() -> Self {
        Self { parts: [const { AtomicU64::new(0) }; 2], peak: AtomicU64::new(0) }
    }

    pub fn now(&self) -> u64 {
        self.parts[0].load(Relaxed).wrapping_add(self.parts[1].load(Relaxed))
    }

    fn change(&self, is_first: bool, from: u64, to: u64) {
        let ([first, others], step) = (&self.parts, to.wrapping_sub(from));
        if is_first {
            first.store(first.load(Relaxed).wrapping_add(step), Relaxed);
        } else {
            others.fetch_add(step, Relaxed);
        }
        if to > from && self.now() > self.peak.load(Relaxed) {
            self.peak.fetch_max(self.now(), Relaxed);
        }
    }
}

/// Buffers and their bytes, over all the share groups that use this meter.
#[derive(Default)]
#[repr(C)]
pub struct Meter {
    pub buffers: Gauge,
    pub bytes: Gauge,
    has_first_user: AtomicBool,
}

impl Meter {
    pub const fn new() -> Self {
        Self { buffers: Gauge::new(), bytes: Gauge::new(), has_first_user: AtomicBool::new(false) }
    }
}

/// One share group's use of a meter. Most programs have one group, and the first needs no atomic additions.
pub struct MeterUser {
    meter: &'static Meter,
    is_first: bool,
}

impl MeterUser {
    pub fn new(meter: &'static Meter) -> Self {
        Self { meter, is_first: !meter.has_first_user.swap(true, Acquire) }
    }

    pub fn add_buffer(&mut self) {
        self.meter.buffers.change(self.is_first, 0, 1);
    }

    pub fn resize(&mut self, from: Option<u64>, to: Option<u64>) {
        self.meter.bytes.change(self.is_first, from.unwrap_or(0), to.unwrap_or(0));
    }

    pub fn remove_buffer(&mut self, size: Option<u64>) {
        self.meter.buffers.change(self.is_first, 1, 0);
        self.resize(size, None);
    }
}

impl Drop for MeterUser {
    fn drop(&mut self) {
        if self.is_first {
            self.meter.has_first_user.store(false, Release);
        }
    }
}
