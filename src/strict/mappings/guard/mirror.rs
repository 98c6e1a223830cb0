//! Keeps a guarded persistent mapping coherent with the driver's.
//!
//! The whole pages of the two are the same pages. The bytes before and after those share a page with a canary on one
//! side and with who knows what on the other, so they are copied: to the driver before each call that may read them,
//! and back after each that may have waited for the GPU.

use crate::limits;
use crate::sys::aliases::Loose;
use crate::sys::bytes::span;
use crate::sys::memory::{PAGE, is_readable, page_size};
use crate::sys::shared_memory::SharedBytes;
use std::ops::Range;

/// A mapping up to this long, or two pages long, is copied whole.
const COPIED_WHOLE: usize = 16 << 10;
/// Making a driver's pages shareable touches them all.
const LONGEST_CONVERTED: usize = limits::PERSISTENT_BYTES.value;
/// Where no pages can have a second address, as under some emulators, a software driver's mapping up to this long
/// is copied whole. Its draws are slow enough for that.
const COPIED_WITHOUT_ALIASES: usize = 4 << 20;

/// A part that is copied, with the bytes that both sides had when they last agreed.
struct CopiedPart {
    offset: usize,
    agreed: Vec<u8>,
}

pub struct Mirror {
    ours: usize,
    drivers: usize,
    copied: Vec<CopiedPart>,
    /// The offsets at which a driver's private pages have been replaced by shared ones.
    converted: Option<Range<usize>>,
    /// The driver may have ended its mapping.
    is_doubtful: bool,
}

/// # Safety
/// The bytes must be accessible. Other threads may use them meanwhile, which is why only changed bytes are written.
unsafe fn bytes(start: usize, range: &Range<usize>) -> SharedBytes {
    // SAFETY: passed on to the caller.
    unsafe { SharedBytes::new(start + range.start..start + range.end) }
}

impl CopiedPart {
    fn range(&self) -> Range<usize> {
        self.offset..self.offset + self.agreed.len()
    }

    /// Copies the bytes that have changed in the mapping at `from` to the one at `to`.
    ///
    /// # Safety
    /// The first must be open, and so must the second if there are any.
    unsafe fn carry(&mut self, from: usize, to: usize) {
        // SAFETY: passed on to the caller.
        let source = unsafe { bytes(from, &self.range()) };
        for run in source.differences(&self.agreed, 0).iter().map(span) {
            source.part(run.clone()).read(&mut self.agreed[run.clone()]);
            // SAFETY: passed on to the caller.
            unsafe { bytes(to + self.offset, &run) }.write(&self.agreed[run]);
        }
    }
}

impl Mirror {
    /// `may_convert` is set for a driver that reaches its buffers only by their addresses, and is not writing to this
    /// one.
    ///
    /// # Safety
    /// `length` bytes must be accessible at both addresses, which have the same offset in their pages. The pages at
    /// `ours` must be the caller's own.
    pub unsafe fn new(ours: usize, drivers: usize, length: usize, may_convert: bool) -> Option<Self> {
        let mut mirror = Self { ours, drivers, copied: Vec::new(), converted: None, is_doubtful: false };
        let mut whole = length..length;
        let page = page_size();
        if length > COPIED_WHOLE.max(2 * page) {
            whole = drivers.next_multiple_of(page) - drivers..(drivers + length) / page * page - drivers;
            // SAFETY: passed on to the caller.
            if unsafe { mirror.share(&whole, may_convert) }.is_none() {
                if !may_convert || length > COPIED_WITHOUT_ALIASES || Loose::can_be_aliased() {
                    return None;
                }
                whole = length..length;
            }
        }
        for part in [0..whole.start, whole.end..length] {
            // SAFETY: passed on to the caller.
            let agreed = unsafe { bytes(drivers, &part) }.to_vec();
            // SAFETY: as above.
            unsafe { bytes(ours, &part) }.write(&agreed);
            mirror.copied.push(CopiedPart { offset: part.start, agreed });
        }
        Some(mirror)
    }

    /// # Safety
    /// As for `new`.
    unsafe fn share(&mut self, whole: &Range<usize>, may_convert: bool) -> Option<()> {
        let (ours, drivers) = (self.ours + whole.start, self.drivers + whole.start);
        // SAFETY: the pages lie within the mappings, and the driver's new ones hold what its old ones did.
        unsafe {
            if let Some(alias) = Loose::alias_of(&(drivers..drivers + whole.len())) {
                return alias.replace(ours);
            }
            if !may_convert || whole.len() > LONGEST_CONVERTED {
                return None;
            }
            let shared = Loose::shared(bytes(self.drivers, whole))?;
            shared.alias()?.replace(ours)?;
            shared.replace(drivers)?;
        }
        self.converted = Some(whole.clone());
        Some(())
    }

    /// Gives the driver what the program has written.
    pub fn push(&mut self) {
        for part in &mut self.copied {
            // SAFETY: ours is open, and so is the driver's if a correct program has written.
            unsafe { part.carry(self.ours, self.drivers) };
        }
    }

    /// Gives the program what the GPU has written. Unless `is_alive`, the share group may have gone unseen, with its
    /// display.
    pub fn pull(&mut self, is_alive: bool) {
        for part in &mut self.copied {
            let Range { start, end } = part.range();
            let mut pages = (self.drivers + start) / PAGE..(self.drivers + end).div_ceil(PAGE);
            if is_alive && !self.is_doubtful || pages.all(|page| is_readable((page * PAGE) as u64)) {
                // SAFETY: both are open, or the driver's can at least still be read.
                unsafe { part.carry(self.drivers, self.ours) };
            }
        }
    }

    /// Gives the driver private pages again, and returns where.
    fn restore(&mut self) -> Option<Range<usize>> {
        let whole = self.converted.take()?;
        // SAFETY: the driver has not freed the pages yet, and its new ones hold the same bytes.
        unsafe { Loose::private(bytes(self.ours, &whole))?.replace(self.drivers + whole.start) }?;
        Some(whole)
    }

    /// The driver may free its memory from now on, so that must be private again. If the mapping lasts, all of it is
    /// copied.
    pub fn let_go(&mut self) {
        self.is_doubtful = true;
        if let Some(whole) = self.restore() {
            // SAFETY: the driver has not freed the pages yet.
            let agreed = unsafe { bytes(self.drivers, &whole) }.to_vec();
            self.copied.push(CopiedPart { offset: whole.start, agreed });
        }
        self.push();
    }

    /// The mapping is over.
    pub fn end(mut self) {
        self.restore();
        self.push();
    }
}
