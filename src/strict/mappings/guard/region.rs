//! One guarded copy.
//!
//! A region is `[no access][canary | the copy | canary][no access]`. The copy ends as near to the last page's end as
//! GL's alignment allows.

use crate::gl::Finding;
use crate::gl::buffers::{Guarded, Mapping};
use crate::gl::objects::{Origin, Site};
use crate::limits;
use crate::registry::enums::*;
use crate::strict::mappings::guard::fenced::{Pages, Watch};
use crate::strict::mappings::guard::mirror::Mirror;
use crate::sys::bytes::{ByteRange, span};
use crate::sys::scarcity;
use crate::sys::shared_memory::{Runs, SharedBytes};
use libc::{PROT_READ, PROT_WRITE};
use std::ops::Range;

/// How much of each canary next to a persistent mapping is looked at before every draw.
const NEAR_CANARY: usize = 256;
const DISCARDS: u32 = GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT;

/// A mapping that is longer than this is copied only where it differs, and does without a snapshot if it can.
pub const LONG_MAPPING: usize = 256 << 10;
/// How much of a mapping that cannot be written is read is not known. Past this, it is taken to be little.
const LONG_READING: usize = 16 << 20;

/// A write that was found only afterwards, with the call that ended its mapping.
pub type LateWrite = (Finding, Site);

pub struct Region {
    pub pages: Pages,
    pub copy: usize,
    mapping: Mapping,
    about: Guarded,
    /// The copy as the driver last had it; empty for a mapping that cannot be written.
    snapshot: Vec<u8>,
    /// The driver's memory serves as the snapshot, since nothing else writes to it and it is known to be there.
    is_compared_with_driver: bool,
    /// How many bytes of a long mapping have been found to differ from the driver's.
    changed_bytes: usize,
    /// Takes the place of the snapshot for a persistent mapping.
    pub mirror: Option<Mirror>,
    _watch: Watch,
    /// A fault was reported, and the region has been open since.
    pub faulted: bool,
    pub ended: Option<Origin>,
    /// It is to stay open when it ends.
    pub rests: bool,
    /// The driver's memory may be gone, so only what the program has itself written since may go there.
    pub is_detached: bool,
}

/// The canary repeats after this many bytes, so a margin is filled and compared in such pieces.
const PIECE: usize = 37 * 111;

/// Varies from byte to byte, and avoids the values that programs write most.
fn canary() -> &'static [u8] {
    static CANARY: [u8; PIECE + NEAR_CANARY] = {
        let (mut bytes, mut at) = ([0; _], 0);
        while at < bytes.len() {
            bytes[at] = 0x83 + (at * 7 % 37) as u8;
            at += 1;
        }
        bytes
    };
    &CANARY
}

/// # Safety
/// The bytes must be accessible. The program's threads may use them meanwhile.
unsafe fn bytes(range: Range<usize>) -> SharedBytes {
    // SAFETY: passed on to the caller.
    unsafe { SharedBytes::new(range) }
}

/// Earlier commands may still be writing to a mapping that is not synchronized, unless its bytes have been given up.
pub fn needs_snapshot(mapping: &Mapping) -> bool {
    let may_be_written = mapping.has(GL_MAP_UNSYNCHRONIZED_BIT) && !mapping.has(DISCARDS);
    mapping.has(GL_MAP_WRITE_BIT) && (span(&mapping.range).len() <= LONG_MAPPING || may_be_written)
}

impl Region {
    fn length(&self) -> usize {
        self.about.length as usize
    }

    fn margins(&self) -> impl Iterator<Item = Range<usize>> {
        let margins = [self.copy + self.length()..self.pages.start + self.pages.length, self.pages.start..self.copy];
        margins
            .into_iter()
            .flat_map(|margin| margin.clone().step_by(PIECE).map(move |at| at..margin.end.min(at + PIECE)))
    }

    pub fn check_margins(&mut self) -> Option<Finding> {
        if self.faulted {
            return None;
        }
        let spoiled = self.margins().find_map(|margin| {
            // SAFETY: the margins of a live region can be read.
            let runs = unsafe { bytes(margin.clone()) }.differences(canary(), margin.start as u64);
            Some(if margin.start < self.copy { runs.last()?.end - 1 } else { runs.first()?.start })
        })?;
        self.faulted = true;
        Some(self.about.overrun("finds that the program wrote", spoiled as i64 - self.copy as i64))
    }

    pub fn is_canary_near_whole(&self) -> bool {
        let (end, last) = (self.copy + self.length(), self.pages.start + self.pages.length);
        let (before, after) =
            (self.copy.saturating_sub(NEAR_CANARY).max(self.pages.start)..self.copy, end..last.min(end + NEAR_CANARY));
        let skipped = (before.start - self.pages.start) % PIECE;
        // SAFETY: the margins of a live region can be read.
        unsafe { bytes(before).is_start_of(&canary()[skipped..]) && bytes(after).is_start_of(canary()) }
    }

    /// The runs of `range` in which the copy differs from what the driver has.
    fn changes(&self, range: Range<usize>) -> Runs {
        let ((ours, drivers), start) = (self.both(range.clone()), range.start as u64);
        if self.is_compared_with_driver {
            ours.differences_from(drivers, start)
        } else {
            ours.differences(self.snapshot.get(range).unwrap_or_default(), start)
        }
    }

    /// Gives the driver just the bytes that have changed, a piece at a time since their runs can take more room than they do.
    fn write_changes(&mut self) -> Runs {
        let mut written = self.write_back(self.changes(0..self.length().min(LONG_MAPPING)));
        let end = if self.mirror.is_some() { 0 } else { self.length() };
        for start in (LONG_MAPPING..end).step_by(LONG_MAPPING) {
            let runs = self.write_back(self.changes(start..self.length().min(start + LONG_MAPPING)));
            if !runs.is_empty() && !limits::CHANGED_RUNS.refuses(written.len()) {
                written.extend(runs);
            }
        }
        written
    }

    /// Some of the copy, and the same of the driver's mapping.
    fn both(&self, range: Range<usize>) -> (SharedBytes, SharedBytes) {
        // SAFETY: the region is live. The driver's mapping is as long as the copy, and is open if the model says so or the
        // program has written to it.
        let at = |start: usize| unsafe { bytes(start..start + self.length()) }.part(range.clone());
        (at(self.copy), at(self.mapping.memory.address()))
    }

    /// Gives the driver these runs of the copy, and returns them as ranges of the buffer.
    fn write_back(&mut self, mut runs: Runs) -> Runs {
        if let Some(mirror) = &mut self.mirror {
            mirror.push();
            return Runs::new();
        }
        if !self.mapping.has(GL_MAP_WRITE_BIT) {
            return Runs::new();
        }
        for run in runs.iter().map(span) {
            let (ours, drivers) = self.both(run.clone());
            if self.is_compared_with_driver {
                self.changed_bytes += drivers.make_like(ours);
            } else {
                // The snapshot goes first, since another thread may still be writing.
                ours.read(&mut self.snapshot[run.clone()]);
                drivers.write(&self.snapshot[run.clone()]);
                self.changed_bytes += run.len();
            }
        }
        let start = self.mapping.range.start;
        for run in &mut runs {
            *run = start + run.start..start + run.end;
        }
        runs
    }

    /// Whether bytes that the program has not changed must be left alone, as the GPU may be using them.
    fn writes_changes_only(&self) -> bool {
        self.is_detached
            || self.mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT)
            || self.mapping.has(GL_MAP_UNSYNCHRONIZED_BIT) && !self.mapping.has(DISCARDS)
    }

    /// The finding for a write to a region since it ended, or since it was last checked. It is of the call that ended it.
    pub fn check_rest(&mut self) -> Option<LateWrite> {
        let at = self.changes(0..self.length()).first()?.start;
        // SAFETY: a region that rests is open.
        unsafe { bytes(self.copy..self.copy + self.snapshot.len()) }.read(&mut self.snapshot);
        let help = "a mapped pointer dies when the buffer is unmapped, reallocated or deleted; --exhaustive shows the line that writes";
        Some((self.about.stale("is followed by a write to", at as i64, None).with_help(help), self.ended??))
    }

    fn fill_margins(&mut self) {
        for margin in self.margins() {
            // SAFETY: the caller has opened the pages.
            unsafe { bytes(margin.clone()) }.write(&canary()[..margin.len()]);
        }
    }

    /// Fills the copy with the driver's bytes.
    pub fn fill(&mut self, may_convert: bool) -> Option<()> {
        let (copy, address, length) = (self.copy, self.mapping.memory.address(), self.length());
        if self.mapping.has(GL_MAP_PERSISTENT_BIT) {
            // SAFETY: the caller has opened the pages, and the driver has just mapped `length` bytes at its address.
            self.mirror = Some(unsafe { Mirror::new(copy, address, length, may_convert) }?);
            return Some(());
        }
        let (ours, drivers) = self.both(0..length);
        if needs_snapshot(&self.mapping) {
            drivers.copy_into(&mut self.snapshot);
            ours.write(&self.snapshot);
        } else {
            // Pages of this length are never reused.
            if self.pages.length > limits::ENDED_BYTES.value {
                ours.fill_blank(drivers)
            } else {
                _ = ours.make_like(drivers)
            }
            self.is_compared_with_driver = self.mapping.has(GL_MAP_WRITE_BIT);
        }
        if !self.mapping.has(GL_MAP_WRITE_BIT) {
            self.pages.protect(PROT_READ);
        }
        Some(())
    }

    /// Where in `pages` the copy of a mapping starts.
    fn place(pages: &Pages, mapping: &Mapping, alignment: usize) -> usize {
        let last = pages.start + pages.length - span(&mapping.range).len();
        last - (last - mapping.memory.address() % alignment) % alignment
    }

    /// A region in open pages, with its canaries and no bytes yet.
    pub fn new(pages: Pages, _watch: Watch, mapping: &Mapping, alignment: usize, about: Guarded) -> Box<Self> {
        let mut region = Box::new(Self {
            copy: Self::place(&pages, mapping, alignment),
            pages,
            mapping: mapping.clone(),
            about,
            snapshot: Vec::new(),
            is_compared_with_driver: false,
            changed_bytes: 0,
            mirror: None,
            _watch,
            faulted: false,
            ended: None,
            rests: false,
            is_detached: false,
        });
        region.fill_margins();
        region
    }

    /// Makes the same of a region that has rested, and returns any write that it had meanwhile.
    pub fn reuse(&mut self, mapping: &Mapping, alignment: usize, about: Guarded) -> Option<LateWrite> {
        let (stale_write, copy) = (self.check_rest(), Self::place(&self.pages, mapping, alignment));
        let keeps_margins = (self.copy, self.about.length) == (copy, about.length) && stale_write.is_none();
        self.copy = copy;
        self.mapping = mapping.clone();
        self.about = about;
        self.ended = None;
        self.is_detached = false;
        if !keeps_margins {
            self.fill_margins();
        }
        stale_write
    }

    /// Gives up what only an open region needs.
    pub fn forget_bytes(&mut self) {
        self.snapshot = Vec::new();
    }

    /// Explains a page fault and opens the pages, so that the program can go on.
    pub fn fault(&mut self, address: usize, write: bool) -> Option<Finding> {
        if !self.pages.protect_with_fences(PROT_READ | PROT_WRITE) {
            return None;
        }
        self.faulted = true;
        let at = address as i64 - self.copy as i64;
        Some(match self.ended {
            Some(origin) => self.about.stale(if write { "writes to" } else { "reads" }, at, origin),
            None if (0..self.length() as i64).contains(&at) => self.about.read_only(at),
            None => self.about.overrun(if write { "writes" } else { "reads" }, at),
        })
    }

    /// Gives the driver `range` of the buffer, or with `None` all that may have changed.
    pub fn flush(&mut self, range: Option<&ByteRange>) -> Runs {
        let start = self.mapping.range.start;
        let runs = match range {
            Some(range) => Runs::from_buf([range.start - start..range.end - start; 1]),
            None if self.writes_changes_only() => return self.write_changes(),
            None => Runs::from_buf([0..self.about.length; 1]),
        };
        self.write_back(runs)
    }

    /// Gives the driver what the program has changed.
    pub fn save(&mut self) {
        if !self.is_compared_with_driver {
            self.write_changes();
        } else if self.is_known_to_be_mapped() {
            self.write_back(Runs::from_buf([0..self.about.length; 1]));
        }
    }

    /// A call that has gone round the shim may have ended the driver's mapping.
    fn is_known_to_be_mapped(&self) -> bool {
        self.mapping.memory.get(0..0).is_some()
    }

    /// `save`, before the driver may end its mapping unseen. From then on only a snapshot can tell what has changed.
    pub fn save_and_stand_alone(&mut self) {
        self.save();
        if self.is_compared_with_driver && self.is_known_to_be_mapped() && scarcity::can_spare(self.length()) {
            let (_, drivers) = self.both(0..self.length());
            drivers.copy_into(&mut self.snapshot);
            self.is_compared_with_driver = false;
        }
    }

    /// The origin of a long mapping, and its length if too little of it was used to be worth the copying, or else 0.
    pub fn wasted(&self) -> Option<(Origin, usize)> {
        let is_sparse = if self.mapping.has(GL_MAP_WRITE_BIT) {
            self.changed_bytes < self.length() / 16
        } else {
            self.length() > LONG_READING
        };
        let is_judged = self.length() > LONG_MAPPING && !self.mapping.has(GL_MAP_PERSISTENT_BIT);
        is_judged.then_some((self.mapping.origin, if is_sparse { self.length() } else { 0 }))
    }

    /// That of its buffer.
    pub fn name(&self) -> u32 {
        self.about.name
    }
}
