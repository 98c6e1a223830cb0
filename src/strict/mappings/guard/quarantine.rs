//! The regions that have ended, and are kept with no access at all. New regions get their pages from here.

use crate::limits;
use crate::strict::mappings::guard::fenced::{Pages, Watch};
use crate::strict::mappings::guard::region::Region;
use libc::{PROT_NONE, PROT_READ, PROT_WRITE};
use std::collections::VecDeque;
use std::sync::Mutex;

pub const QUARANTINED_REGIONS: usize = limits::ENDED_MAPPINGS.value;

pub struct Quarantine {
    /// The oldest first.
    pub regions: VecDeque<Box<Region>>,
    bytes: usize,
}

/// A shard may be locked before this, and never after.
pub static QUARANTINE: Mutex<Quarantine> = Mutex::new(Quarantine { regions: VecDeque::new(), bytes: 0 });

impl Quarantine {
    /// Makes room for `length` more bytes, and returns evicted pages of that length if any.
    fn evict(&mut self, length: usize) -> Option<Pages> {
        let mut reusable = None;
        while !self.regions.is_empty()
            && (limits::ENDED_MAPPINGS.refuses(self.regions.len() + 1)
                || limits::ENDED_BYTES.refuses(self.bytes + length))
        {
            let Some(region) = self.regions.pop_front() else { break };
            self.bytes -= region.pages.length;
            // `Region::fill` counts on a long one being blank.
            if region.pages.length == length
                && length <= limits::ENDED_BYTES.value
                && region.pages.protect_with_fences(PROT_NONE)
            {
                reusable = Some(region.pages);
            }
        }
        reusable
    }

    pub fn add(&mut self, mut region: Box<Region>) {
        region.forget_bytes();
        // Only its addresses are of any more use, and a long one has much memory behind them.
        if region.pages.length > limits::ENDED_BYTES.value {
            region.pages.renew();
        }
        region.pages.protect_with_fences(PROT_NONE);
        self.evict(region.pages.length);
        self.bytes += region.pages.length;
        self.regions.push_back(region);
    }

    /// Open pages for a new region.
    pub fn take_pages(&mut self, length: usize) -> Option<(Pages, Watch)> {
        let pages = self.evict(length).or_else(|| Pages::new(length))?;
        let watch = Watch::new(pages.whole()).filter(|_| pages.protect(PROT_READ | PROT_WRITE))?;
        Some((pages, watch))
    }
}
