//! Guarded copies of mapped ranges, for `strict` mode.
//!
//! A region is `[no access][canary | the copy | canary][no access]`. The copy ends as near to the last page's end as
//! GL's alignment allows. A region that has ended stays in quarantine, with no access at all.
//!
//! Closing and opening pages takes system calls that cost many times what a small mapping does. So once a call site has
//! mapped often, most of its regions only rest when they end: they stay open, and are compared when they are reused.

pub use super::fenced::covers;
use super::fenced::{Pages, Watch};
use super::mirror::Mirror;
use crate::checks::Finding;
use crate::checks::mappings::Guarded;
use crate::checks::races::differences;
use crate::registry::enums::*;
use crate::registry::{Command, Property};
use crate::state::{BufferKey, ByteRange, Mapping, Origin, span};
use crate::sys::lock;
use crate::sys::memory::page_size;
use libc::{PROT_NONE, PROT_READ, PROT_WRITE};
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, TryLockError};
use std::time::Duration;

const QUARANTINED_REGIONS: usize = 256;
const QUARANTINED_BYTES: usize = 64 << 20;
/// Each region takes three of the kernel's mappings, of which the program needs its share.
const LIVE_REGIONS: usize = 4096;

/// A call site's first mappings are all closed when they end, and after those one in so many.
const ALL_CLOSED: u32 = 256;
const ONE_CLOSED_IN: u32 = 64;
/// A region rests until this many others have ended, and at most that many rest at once.
const SHORTEST_REST: usize = 8;
const RESTING_REGIONS: usize = 64;
const LONGEST_RESTING: usize = 256 << 10;

/// Each persistent one costs every draw a comparison of two pages.
const PERSISTENT_REGIONS: usize = 32;
/// How much of each canary next to a persistent mapping is looked at before every draw.
const NEAR_CANARY: usize = 256;

/// How many regions are open, for calls that would otherwise take the lock for nothing.
static LIVE: AtomicUsize = AtomicUsize::new(0);

/// How many of them are persistent.
static PERSISTENT: AtomicUsize = AtomicUsize::new(0);

struct Region {
    pages: Pages,
    copy: usize,
    mapping: Mapping,
    about: Guarded,
    /// The copy as the driver last had it; empty for a mapping that cannot be written.
    snapshot: Vec<u8>,
    /// Takes the place of the snapshot for a persistent mapping.
    mirror: Option<Mirror>,
    _watch: Watch,
    /// A fault was reported, and the region has been open since.
    faulted: bool,
    ended: Option<Origin>,
    /// It is to stay open when it ends.
    rests: bool,
    /// The driver's memory may be gone, so only what the program has itself written since may go there.
    is_detached: bool,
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
/// The bytes must be accessible, and not otherwise in use.
unsafe fn bytes<'a>(range: Range<usize>) -> &'a mut [u8] {
    // SAFETY: passed on to the caller.
    unsafe { std::slice::from_raw_parts_mut(range.start as *mut u8, range.len()) }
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

    fn check_margins(&mut self) -> Option<Finding> {
        if self.faulted {
            return None;
        }
        let spoiled = self.margins().find_map(|margin| {
            // SAFETY: the margins of a live region can be read.
            let runs = differences(canary(), unsafe { bytes(margin.clone()) }, margin.start as u64);
            Some(if margin.start < self.copy { runs.last()?.end - 1 } else { runs.first()?.start })
        })?;
        self.faulted = true;
        Some(self.about.overrun("finds that the program wrote", spoiled as i64 - self.copy as i64))
    }

    fn is_canary_near_whole(&self) -> bool {
        let (end, last) = (self.copy + self.length(), self.pages.start + self.pages.length);
        let (before, after) =
            (self.copy.saturating_sub(NEAR_CANARY).max(self.pages.start)..self.copy, end..last.min(end + NEAR_CANARY));
        let skipped = (before.start - self.pages.start) % PIECE;
        // SAFETY: the margins of a live region can be read.
        unsafe { canary()[skipped..].starts_with(bytes(before)) && canary().starts_with(bytes(after)) }
    }

    /// The runs of the copy that differ from what the driver has.
    fn changes(&self) -> Vec<ByteRange> {
        // SAFETY: the region is live.
        differences(&self.snapshot, unsafe { bytes(self.copy..self.copy + self.snapshot.len()) }, 0)
    }

    /// Gives the driver these runs of the copy, and returns them as ranges of the buffer.
    fn write_back(&mut self, runs: Vec<ByteRange>) -> Vec<ByteRange> {
        if let Some(mirror) = &mut self.mirror {
            mirror.push();
            return Vec::new();
        }
        if !self.mapping.has(GL_MAP_WRITE_BIT) {
            return Vec::new();
        }
        for run in runs.iter().map(span) {
            // SAFETY: the region is live. The driver's mapping is as long as the copy, and is open if the model says so
            // or the program has written to it. The snapshot goes first, since another thread may still be writing.
            unsafe {
                self.snapshot[run.clone()].copy_from_slice(bytes(self.copy + run.start..self.copy + run.end));
                bytes(self.mapping.address + run.start..self.mapping.address + run.end)
                    .copy_from_slice(&self.snapshot[run]);
            }
        }
        let start = self.mapping.range.start;
        runs.into_iter().map(|run| start + run.start..start + run.end).collect()
    }

    /// Whether bytes that the program has not changed must be left alone, as the GPU may be using them.
    fn writes_changes_only(&self) -> bool {
        let discarded = self.mapping.has(GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT);
        self.is_detached
            || self.mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT)
            || self.mapping.has(GL_MAP_UNSYNCHRONIZED_BIT) && !discarded
    }
}

struct Regions {
    live: BTreeMap<BufferKey, Region>,
    quarantine: VecDeque<Region>,
    quarantined_bytes: usize,
    resting: VecDeque<Region>,
    /// How often each call site has mapped.
    counts: BTreeMap<Origin, u32>,
}

static REGIONS: Mutex<Regions> = Mutex::new(Regions {
    live: BTreeMap::new(),
    quarantine: VecDeque::new(),
    quarantined_bytes: 0,
    resting: VecDeque::new(),
    counts: BTreeMap::new(),
});

impl Regions {
    /// Makes room in the quarantine for `length` more bytes, and returns evicted pages of that length if any.
    fn evict(&mut self, length: usize) -> Option<Pages> {
        let mut reusable = None;
        while self.quarantine.len() >= QUARANTINED_REGIONS || self.quarantined_bytes + length > QUARANTINED_BYTES {
            let Some(Region { pages, .. }) = self.quarantine.pop_front() else { break };
            self.quarantined_bytes -= pages.length;
            if pages.length == length && pages.protect_with_fences(PROT_NONE) {
                reusable = Some(pages);
            }
        }
        reusable
    }

    fn quarantine(&mut self, mut region: Region) {
        region.snapshot = Vec::new();
        region.pages.protect_with_fences(PROT_NONE);
        self.evict(region.pages.length);
        self.quarantined_bytes += region.pages.length;
        self.quarantine.push_back(region);
    }

    /// Counts a mapping of `room` bytes, and returns whether its region is only to rest.
    fn may_rest(&mut self, mapping: &Mapping, room: usize) -> bool {
        let count = self.counts.entry(mapping.origin).or_default();
        *count = count.wrapping_add(1);
        let is_usual = *count > ALL_CLOSED && !count.is_multiple_of(ONE_CLOSED_IN);
        is_usual && room <= LONGEST_RESTING && mapping.has(GL_MAP_WRITE_BIT) && !mapping.has(GL_MAP_PERSISTENT_BIT)
    }

    /// A region of `room` bytes that has rested long enough.
    fn wake(&mut self, room: usize) -> Option<Region> {
        let mut rested = self.resting.iter().take(self.resting.len().saturating_sub(SHORTEST_REST));
        self.resting.remove(rested.position(|region| region.pages.length == room)?)
    }
}

impl Region {
    /// The finding for a write to a region that rests.
    fn check_rest(&self) -> Option<Finding> {
        let at = self.changes().first()?.start;
        Some(self.about.stale("finds that the program wrote to", at as i64, self.ended?))
    }

    fn fill_margins(&mut self) {
        for margin in self.margins() {
            // SAFETY: the caller has opened the pages.
            unsafe { bytes(margin.clone()) }.copy_from_slice(&canary()[..margin.len()]);
        }
    }

    /// Fills the copy with the driver's bytes.
    fn fill(&mut self, may_convert: bool) -> Option<()> {
        let (copy, address, length) = (self.copy, self.mapping.address, self.length());
        // SAFETY: the caller has opened the pages, and the driver has just mapped `length` bytes at its address.
        unsafe {
            if self.mapping.has(GL_MAP_PERSISTENT_BIT) {
                self.mirror = Some(Mirror::new(copy, address, length, may_convert)?);
                return Some(());
            }
            bytes(copy..copy + length).copy_from_slice(bytes(address..address + length));
            if self.mapping.has(GL_MAP_WRITE_BIT) {
                self.snapshot.clear();
                self.snapshot.extend_from_slice(bytes(copy..copy + length));
            } else {
                self.pages.protect(PROT_READ);
            }
        }
        Some(())
    }
}

/// A guarded copy that has just been made.
pub struct Opened {
    pub address: usize,
    /// It is to stay open when it ends.
    pub rests: bool,
    /// A write that was found in the region that it reuses.
    pub stale_write: Option<Finding>,
}

/// Makes a guarded copy of a mapping, unless it cannot be guarded. `may_convert` is for `Mirror::new`.
pub fn open(key: BufferKey, mapping: &Mapping, alignment: usize, title: String, may_convert: bool) -> Option<Opened> {
    let (length, is_persistent) = (span(&mapping.range).len(), mapping.has(GL_MAP_PERSISTENT_BIT));
    let page = page_size();
    let alignment = if is_persistent { page } else { alignment.max(64) };
    let mut regions = lock(&REGIONS);
    let room = (length + if is_persistent { mapping.address % page } else { alignment }).next_multiple_of(page);
    if regions.live.len() == LIVE_REGIONS || is_persistent && PERSISTENT.load(Relaxed) == PERSISTENT_REGIONS {
        return None;
    }
    let rests = regions.may_rest(mapping, room);
    let woken = if rests { regions.wake(room) } else { None };
    let stale_write = woken.as_ref().and_then(Region::check_rest);
    let (pages, _watch, snapshot, before) = match woken {
        Some(Region { pages, _watch, snapshot, copy, about, .. }) => {
            (pages, _watch, snapshot, Some((copy, about.length)))
        }
        None => {
            let pages = regions.evict(room).or_else(|| Pages::new(room))?;
            let watch = Watch::new(pages.whole()).filter(|_| pages.protect(PROT_READ | PROT_WRITE))?;
            (pages, watch, Vec::new(), None)
        }
    };
    let last = pages.start + room - length;
    let copy = last - (last - mapping.address % alignment) % alignment;
    let (mapping, about) = (mapping.clone(), Guarded { title, length: length as u64, mapped_at: mapping.origin });
    let mut region = Region {
        pages,
        copy,
        mapping,
        about,
        snapshot,
        mirror: None,
        _watch,
        faulted: false,
        ended: None,
        rests,
        is_detached: false,
    };
    if before != Some((copy, length as u64)) || stale_write.is_some() {
        region.fill_margins();
    }
    region.fill(may_convert)?;
    regions.live.insert(key, region);
    LIVE.store(regions.live.len(), Relaxed);
    if is_persistent {
        PERSISTENT.fetch_add(1, Relaxed);
    }
    Some(Opened { address: copy, rests, stale_write })
}

#[inline(always)]
pub fn has_persistent() -> bool {
    PERSISTENT.load(Relaxed) > 0
}

/// Gives the driver what the program has written to its persistent mappings, and returns any new overruns. Such a
/// mapping may never end, so they cannot wait for that.
pub fn push_persistent() -> Vec<Finding> {
    let mut regions = lock(&REGIONS);
    let push = |region: &mut Region| {
        region.mirror.as_mut()?.push();
        if region.is_canary_near_whole() { None } else { region.check_margins() }
    };
    regions.live.values_mut().filter_map(push).collect()
}

/// `current` is the address of the calling thread's share group.
pub fn pull_persistent(current: Option<usize>) {
    for (key, region) in &mut lock(&REGIONS).live {
        if let Some(mirror) = &mut region.mirror {
            mirror.pull(current == Some(key.group));
        }
    }
}

/// The driver may end the persistent mappings of a share group, or of all, with no call that is followed.
pub fn let_go_of_persistent(group: Option<usize>) {
    if has_persistent() {
        let mut regions = lock(&REGIONS);
        let chosen = regions.live.iter_mut().filter(|(key, _)| group.is_none_or(|group| group == key.group));
        for mirror in chosen.filter_map(|(_, region)| region.mirror.as_mut()) {
            mirror.let_go();
        }
    }
}

/// The address that the program was given for a guarded mapping.
pub fn address(key: BufferKey) -> Option<usize> {
    lock(&REGIONS).live.get(&key).map(|region| region.copy)
}

/// What the program did to a guarded copy.
#[derive(Default)]
pub struct Outcome {
    /// Ranges of the buffer that were just given to the driver.
    pub written: Vec<ByteRange>,
    pub overrun: Option<Finding>,
}

/// Gives the driver `range` of the buffer, or with `None` all that has changed.
pub fn flush(key: BufferKey, range: Option<&ByteRange>) -> Option<Outcome> {
    let mut regions = lock(&REGIONS);
    let region = regions.live.get_mut(&key)?;
    let start = region.mapping.range.start;
    let runs = match range {
        Some(range) => Vec::from([range.start - start..range.end - start; 1]),
        None if region.writes_changes_only() => region.changes(),
        None => Vec::from([0..region.about.length; 1]),
    };
    // The margins of a mapping that is ending are left to `close`.
    Some(Outcome { written: region.write_back(runs), overrun: range.and_then(|_| region.check_margins()) })
}

/// Gives the driver what the program has changed in one copy.
pub fn save(key: BufferKey) {
    if let Some(region) = lock(&REGIONS).live.get_mut(&key) {
        region.write_back(region.changes());
    }
}

/// The same before the buffer is handed to the GPU to write to. Mesa's threaded drivers may then free what they mapped.
pub fn detach(key: BufferKey) {
    if let Some(region) = lock(&REGIONS).live.get_mut(&key) {
        region.write_back(region.changes());
        region.is_detached = true;
    }
}

/// Gives the driver the changes in all copies. This is safe even if the driver has ended a mapping unseen, since a correct program has not
/// written to that one since.
pub fn save_all() {
    if LIVE.load(Relaxed) > 0 {
        for region in lock(&REGIONS).live.values_mut() {
            region.write_back(region.changes());
        }
    }
}

/// `command` is about to reach the driver with an effect that the model does not know.
pub fn save_before(command: Command) {
    let may_free = command.has(Property::ChangesContents) || command.has(Property::DeletesNames);
    if may_free || command.has(Property::DoesAnything) {
        save_all();
    }
    if may_free {
        let_go_of_persistent(None);
    }
}

#[derive(Default)]
pub struct Closed {
    /// An overrun that has not been reported, or a write to a region that was resting.
    pub finding: Option<Finding>,
    /// Some pages have just lost all access.
    pub has_closed_pages: bool,
}

/// Ends a guarded mapping without touching the driver's.
pub fn close(key: BufferKey, origin: Origin) -> Closed {
    let mut regions = lock(&REGIONS);
    let Some(mut region) = regions.live.remove(&key) else { return Closed::default() };
    LIVE.store(regions.live.len(), Relaxed);
    let mut finding = region.check_margins();
    if let Some(mut mirror) = region.mirror.take() {
        mirror.let_go();
        region.pages.renew();
        PERSISTENT.fetch_sub(1, Relaxed);
    }
    region.ended = Some(origin);
    if region.rests && !std::mem::take(&mut region.faulted) {
        regions.resting.push_back(region);
        let is_crowded = regions.resting.len() > RESTING_REGIONS;
        let Some(oldest) = regions.resting.pop_front_if(|_| is_crowded) else { return Closed::default() };
        finding = oldest.check_rest();
        region = oldest;
    }
    region.faulted = false;
    regions.quarantine(region);
    Closed { finding, has_closed_pages: true }
}

/// Ends all the guarded mappings of a share group that is gone.
pub fn close_group(group: usize) {
    let whole = BufferKey { group, serial: 0 }..=BufferKey { group, serial: u32::MAX };
    let keys: Vec<_> = lock(&REGIONS).live.range(whole).map(|(&key, _)| key).collect();
    for key in keys {
        close(key, None);
    }
}

fn with_region<T>(address: usize, work: impl FnOnce(&mut Region) -> Option<T>) -> Option<T> {
    // Another thread holds the lock briefly; this one holds it for good if the fault is in the code above.
    let attempt = |_| match REGIONS.try_lock() {
        Ok(regions) => Some(regions),
        Err(TryLockError::Poisoned(regions)) => Some(regions.into_inner()),
        Err(TryLockError::WouldBlock) => {
            std::thread::sleep(Duration::from_millis(1));
            None
        }
    };
    let mut regions = (0..1000).find_map(attempt)?;
    let Regions { live, quarantine, resting, .. } = &mut *regions;
    if let Some(position) = resting.iter().position(|region| region.pages.whole().contains(&address)) {
        // Its fences are about to be opened, so it must not be reused as it is.
        let region = resting.remove(position)?;
        regions.quarantine(region);
        return work(regions.quarantine.back_mut()?);
    }
    work(live.values_mut().chain(quarantine).find(|region| region.pages.whole().contains(&address))?)
}

/// Explains a page fault and opens the region, so that the program can go on.
pub fn fault(address: usize, write: bool) -> Option<Finding> {
    with_region(address, |region| {
        if !region.pages.protect_with_fences(PROT_READ | PROT_WRITE) {
            return None;
        }
        region.faulted = true;
        let at = address as i64 - region.copy as i64;
        Some(match region.ended {
            Some(origin) => region.about.stale(if write { "writes to" } else { "reads" }, at, origin),
            None if (0..region.length() as i64).contains(&at) => region.about.read_only(at),
            None => region.about.overrun(if write { "writes" } else { "reads" }, at),
        })
    })
}
