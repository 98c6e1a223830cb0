//! Where the open regions are. Each context uses a shard of its own, as far as they go, so that threads do not wait for
//! each other.
//!
//! Closing and opening pages takes system calls that cost many times what a small mapping does, and interrupt every
//! other thread. So once a call site has mapped often, most of its regions only rest when they end: they stay open, and
//! are compared when they are reused.

use crate::gl::buffers::{BufferKey, Mapping};
use crate::gl::objects::Origin;
use crate::limits;
use crate::registry::enums::{GL_MAP_PERSISTENT_BIT, GL_MAP_WRITE_BIT};
use crate::strict::mappings::guard::region::{Region, needs_snapshot};
use crate::sys::bytes::span;
use std::collections::{BTreeMap, VecDeque};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// A call site's first mappings are all closed when they end. After those one in so many is, and fewer as it goes on.
const ALL_CLOSED: u32 = limits::CLOSED_MAPPINGS.value as u32;
const ONE_CLOSED_IN: u32 = 64;
const AT_LEAST_ONE_CLOSED_IN: u32 = 1024;
/// A region rests until this many others have ended, and at most that many rest in one shard.
const SHORTEST_REST: usize = 8;
pub const RESTING_REGIONS: usize = 64;
const LONGEST_RESTING: usize = 256 << 10;

pub const HOMES: usize = 8;

pub struct Shard {
    pub live: BTreeMap<BufferKey, Box<Region>>,
    pub resting: VecDeque<Box<Region>>,
    /// How often each call site has mapped.
    counts: BTreeMap<Origin, u32>,
    /// The call sites that used little of their last long mappings.
    sparse: BTreeMap<Origin, Waste>,
}

#[derive(Default)]
struct Waste {
    bytes: usize,
    /// How many of the next mappings go unguarded.
    skipped: u32,
}

/// On cache lines of its own.
#[repr(align(64))]
struct Apart(Mutex<Shard>);

/// The last is for persistent mappings, which every draw goes through.
static SHARDS: [Apart; HOMES + 1] = [const {
    Apart(Mutex::new(Shard {
        live: BTreeMap::new(),
        resting: VecDeque::new(),
        counts: BTreeMap::new(),
        sparse: BTreeMap::new(),
    }))
}; _];

/// How many contexts use each.
static USERS: [AtomicUsize; HOMES] = [const { AtomicUsize::new(0) }; _];

/// A context's choice of a shard.
pub struct Home(usize);

impl Default for Home {
    fn default() -> Self {
        let number = (0..HOMES).min_by_key(|&number| USERS[number].load(Relaxed)).unwrap_or(0);
        USERS[number].fetch_add(1, Relaxed);
        Self(number)
    }
}

impl Drop for Home {
    fn drop(&mut self) {
        USERS[self.0].fetch_sub(1, Relaxed);
    }
}

impl Home {
    pub fn shard(&self) -> &'static Mutex<Shard> {
        &SHARDS[self.0].0
    }

    /// Every shard, from its own on. One context may end a mapping that another has made.
    pub fn shards(&self) -> impl Iterator<Item = &'static Mutex<Shard>> + use<> {
        let (before, from) = SHARDS.split_at(self.0);
        from.iter().chain(before).map(|shard| &shard.0)
    }
}

impl Shard {
    pub fn all() -> impl Iterator<Item = &'static Mutex<Self>> {
        SHARDS.iter().map(|shard| &shard.0)
    }

    pub fn persistent() -> &'static Mutex<Self> {
        &SHARDS[HOMES].0
    }

    /// Counts a mapping of `room` bytes, and returns whether its region is only to rest.
    pub fn may_rest(&mut self, mapping: &Mapping, room: usize) -> bool {
        let count = self.counts.entry(mapping.origin).or_default();
        *count = count.wrapping_add(1);
        !is_closed(*count)
            && !limits::is_exhaustive()
            && room <= LONGEST_RESTING
            && mapping.has(GL_MAP_WRITE_BIT)
            && !mapping.has(GL_MAP_PERSISTENT_BIT)
    }

    /// Whether a long mapping is to be guarded, which costs a copy of all of it however little is written.
    pub fn is_worth_copying(&mut self, mapping: &Mapping) -> bool {
        if needs_snapshot(mapping) && limits::UNSYNCHRONIZED_BYTES.refuses(span(&mapping.range).len()) {
            return false;
        }
        let Some(Waste { skipped: left @ 1.., .. }) = self.sparse.get_mut(&mapping.origin) else { return true };
        *left -= 1;
        limits::SPARSE_BYTES.reach();
        false
    }

    /// A region has just ended.
    pub fn note_use(&mut self, region: &Region) {
        let Some((origin, wasted)) = region.wasted() else { return };
        let waste = self.sparse.entry(origin).or_default();
        waste.bytes = if wasted == 0 { 0 } else { waste.bytes.saturating_add(wasted) };
        waste.skipped = if waste.bytes > limits::SPARSE_BYTES.most() { ONE_CLOSED_IN - 1 } else { 0 };
    }

    /// A region of `room` bytes that has rested long enough.
    pub fn wake(&mut self, room: usize) -> Option<Box<Region>> {
        let mut rested = self.resting.iter().take(self.resting.len().saturating_sub(SHORTEST_REST));
        self.resting.remove(rested.position(|region| region.pages.length == room)?)
    }

    /// Lets a region rest, and returns the one that has to make way for it.
    pub fn rest(&mut self, region: Box<Region>) -> Option<Box<Region>> {
        limits::CLOSED_MAPPINGS.reach();
        self.resting.push_back(region);
        let is_crowded = self.resting.len() > RESTING_REGIONS;
        self.resting.pop_front_if(|_| is_crowded)
    }
}

/// Whether a call site's mapping of this number, from 1, is closed when it ends.
fn is_closed(number: u32) -> bool {
    let spacing = (number / 16).clamp(ONE_CLOSED_IN, AT_LEAST_ONE_CLOSED_IN).next_power_of_two();
    number <= ALL_CLOSED || number & (spacing - 1) == 0
}

#[cfg(test)]
mod tests {
    use super::is_closed;

    #[test]
    fn a_call_sites_mappings_are_closed_ever_more_seldom_but_never_further_apart_than_1024() {
        let closed: Vec<u32> = (1..100_000).filter(|&number| is_closed(number)).collect();
        assert_eq!(closed[..258], Vec::from_iter((1..=256).chain([320, 384])));
        let gaps: Vec<_> = closed.windows(2).map(|pair| pair[1] - pair[0]).collect();
        assert!(gaps.is_sorted());
        assert_eq!(gaps.last(), Some(&1024));
    }
}
