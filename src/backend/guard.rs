//! Guarded copies of mapped ranges, for `strict` mode.
//!
//! A region is `[no access][canary | the copy | canary][no access]`. The copy ends as near to the last page's end as
//! GL's alignment allows. A region that has ended stays in quarantine, with no access at all.

use super::mirror::Mirror;
use crate::checks::Finding;
use crate::checks::mappings::Guarded;
use crate::checks::races::differences;
use crate::registry::enums::*;
use crate::registry::{Command, Property};
use crate::state::{BufferKey, ByteRange, Mapping, Origin, span};
use crate::sys::lock;
use crate::sys::memory::PAGE;
use libc::{PROT_NONE, PROT_READ, PROT_WRITE};
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, TryLockError};
use std::time::Duration;

const FENCE: usize = 64 << 10;
const QUARANTINED_REGIONS: usize = 256;
const QUARANTINED_BYTES: usize = 64 << 20;
/// Each region takes three of the kernel's mappings, of which the program needs its share.
const LIVE_REGIONS: usize = 4096;

/// Each persistent one costs every draw a comparison of two pages.
const PERSISTENT_REGIONS: usize = 32;
/// How much of each canary next to a persistent mapping is looked at before every draw.
const NEAR_CANARY: usize = 256;

/// Pages with a fence on each side.
struct Pages {
    start: usize,
    length: usize,
}

impl Pages {
    fn new(length: usize) -> Option<Self> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping touches nothing else.
        let base = unsafe { libc::mmap(std::ptr::null_mut(), length.checked_add(2 * FENCE)?, PROT_NONE, flags, -1, 0) };
        (base != libc::MAP_FAILED).then(|| Self { start: base as usize + FENCE, length })
    }

    fn whole(&self) -> Range<usize> {
        self.start - FENCE..self.start + self.length + FENCE
    }

    fn protect(&self, access: i32) -> bool {
        // SAFETY: the range is this mapping's own.
        unsafe { libc::mprotect(self.start as *mut _, self.length, access) == 0 }
    }

    fn protect_with_fences(&self, access: i32) -> bool {
        // SAFETY: the range is this mapping's own.
        unsafe { libc::mprotect(self.whole().start as *mut _, self.whole().len(), access) == 0 }
    }
}

impl Pages {
    /// Puts fresh pages, with no access, in place of any that are another mapping's too.
    fn renew(&self) {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE | libc::MAP_FIXED;
        // SAFETY: the range is this mapping's own.
        unsafe { libc::mmap(self.start as *mut _, self.length, PROT_NONE, flags, -1, 0) };
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the range is this mapping's own.
        unsafe { libc::munmap(self.whole().start as *mut _, self.whole().len()) };
    }
}

/// The addresses of all regions, for the fault handler. It runs for the program's own faults too, and must not wait.
static WATCHED: [[AtomicUsize; 2]; LIVE_REGIONS + QUARANTINED_REGIONS] =
    [const { [const { AtomicUsize::new(0) }; 2] }; LIVE_REGIONS + QUARANTINED_REGIONS];
/// No later row of `WATCHED` has been used.
static WATCHED_ROWS: AtomicUsize = AtomicUsize::new(0);
/// How many regions are open, for calls that would otherwise take the lock for nothing.
static LIVE: AtomicUsize = AtomicUsize::new(0);

/// How many of them are persistent.
static PERSISTENT: AtomicUsize = AtomicUsize::new(0);

/// A row of `WATCHED`. Rows are taken and given back under the lock of the regions.
struct Watch(&'static [AtomicUsize; 2]);

impl Watch {
    fn new(range: Range<usize>) -> Option<Self> {
        let number = WATCHED.iter().position(|[_, end]| end.load(Relaxed) == 0)?;
        let [start, end] = &WATCHED[number];
        start.store(range.start, Relaxed);
        end.store(range.end, Release);
        WATCHED_ROWS.fetch_max(number + 1, Release);
        Some(Self(&WATCHED[number]))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let [_, end] = self.0;
        end.store(0, Release);
    }
}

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
}

/// Varies from byte to byte, and avoids the values that programs write most.
fn canary() -> &'static [u8; PAGE + 256] {
    static CANARY: [u8; PAGE + 256] = {
        let (mut bytes, mut at) = ([0; PAGE + 256], 0);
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
        margins.into_iter().flat_map(|margin| margin.clone().step_by(PAGE).map(move |at| at..margin.end.min(at + PAGE)))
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
        let skipped = before.start - self.pages.start;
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
        self.mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT) || self.mapping.has(GL_MAP_UNSYNCHRONIZED_BIT) && !discarded
    }
}

struct Regions {
    live: BTreeMap<BufferKey, Region>,
    quarantine: VecDeque<Region>,
    quarantined_bytes: usize,
}

static REGIONS: Mutex<Regions> =
    Mutex::new(Regions { live: BTreeMap::new(), quarantine: VecDeque::new(), quarantined_bytes: 0 });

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
}

impl Region {
    /// Fills the canaries, and the copy with the driver's bytes.
    fn fill(&mut self, may_convert: bool) -> Option<()> {
        let (copy, address, length) = (self.copy, self.mapping.address, self.length());
        self.pages.protect(PROT_READ | PROT_WRITE).then_some(())?;
        // SAFETY: the pages were just opened, and the driver has just mapped `length` bytes at its address.
        unsafe {
            for margin in self.margins() {
                bytes(margin.clone()).copy_from_slice(&canary()[..margin.len()]);
            }
            if self.mapping.has(GL_MAP_PERSISTENT_BIT) {
                self.mirror = Some(Mirror::new(copy, address, length, may_convert)?);
                return Some(());
            }
            bytes(copy..copy + length).copy_from_slice(bytes(address..address + length));
            if self.mapping.has(GL_MAP_WRITE_BIT) {
                self.snapshot = bytes(copy..copy + length).to_vec();
            } else {
                self.pages.protect(PROT_READ);
            }
        }
        Some(())
    }
}

/// Makes a guarded copy of a mapping and returns its address, or `None` if it cannot be guarded. `may_convert` is for
/// `Mirror::new`.
pub fn open(key: BufferKey, mapping: &Mapping, alignment: usize, title: String, may_convert: bool) -> Option<usize> {
    let (length, is_persistent) = (span(&mapping.range).len(), mapping.has(GL_MAP_PERSISTENT_BIT));
    let alignment = if is_persistent { PAGE } else { alignment.max(64) };
    let mut regions = lock(&REGIONS);
    let room = (length + if is_persistent { mapping.address % PAGE } else { alignment }).next_multiple_of(PAGE);
    if regions.live.len() == LIVE_REGIONS || is_persistent && PERSISTENT.load(Relaxed) == PERSISTENT_REGIONS {
        return None;
    }
    let pages = regions.evict(room).or_else(|| Pages::new(room))?;
    let _watch = Watch::new(pages.whole())?;
    let last = pages.start + room - length;
    let copy = last - (last - mapping.address % alignment) % alignment;
    let (mapping, about) = (mapping.clone(), Guarded { title, length: length as u64, mapped_at: mapping.origin });
    let mut region =
        Region { pages, copy, mapping, about, snapshot: Vec::new(), mirror: None, _watch, faulted: false, ended: None };
    region.fill(may_convert)?;
    regions.live.insert(key, region);
    LIVE.store(regions.live.len(), Relaxed);
    PERSISTENT.fetch_add(is_persistent.into(), Relaxed);
    Some(copy)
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
    Some(Outcome { written: region.write_back(runs), overrun: region.check_margins() })
}

/// Gives the driver what the program has changed in one copy.
pub fn save(key: BufferKey) {
    if let Some(region) = lock(&REGIONS).live.get_mut(&key) {
        region.write_back(region.changes());
    }
}

/// The same for all copies. This is safe even if the driver has ended a mapping unseen, since a correct program has not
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

/// Ends a guarded mapping without touching the driver's, and returns any overrun not yet reported.
pub fn close(key: BufferKey, origin: Origin) -> Option<Finding> {
    let mut regions = lock(&REGIONS);
    let mut region = regions.live.remove(&key)?;
    LIVE.store(regions.live.len(), Relaxed);
    let overrun = region.check_margins();
    if let Some(mut mirror) = region.mirror.take() {
        mirror.let_go();
        region.pages.renew();
        PERSISTENT.fetch_sub(1, Relaxed);
    }
    region.ended = Some(origin);
    region.snapshot = Vec::new();
    region.faulted = false;
    region.pages.protect_with_fences(PROT_NONE);
    regions.evict(region.pages.length);
    regions.quarantined_bytes += region.pages.length;
    regions.quarantine.push_back(region);
    overrun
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
    let Regions { live, quarantine, .. } = &mut *regions;
    work(live.values_mut().chain(quarantine).find(|region| region.pages.whole().contains(&address))?)
}

/// Whether a page fault at `address` is on a guarded mapping. Takes no lock.
pub fn covers(address: usize) -> bool {
    WATCHED[..WATCHED_ROWS.load(Acquire)]
        .iter()
        .any(|[start, end]| address < end.load(Acquire) && start.load(Relaxed) <= address)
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
