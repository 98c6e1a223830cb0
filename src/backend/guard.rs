//! Guarded copies of mapped ranges, for `strict` mode.
//!
//! A region is `[no access][canary | the copy | canary][no access]`. The copy ends as near to the last page's end as
//! GL's alignment allows. A region that has ended stays in quarantine, with no access at all.

use crate::checks::Finding;
use crate::checks::mappings::Guarded;
use crate::checks::races::differences;
use crate::registry::enums::*;
use crate::state::{BufferKey, ByteRange, Mapping, Origin, span};
use crate::sys::lock;
use crate::sys::memory::PAGE;
use libc::{PROT_NONE, PROT_READ, PROT_WRITE};
use std::collections::{BTreeMap, VecDeque};
use std::sync::Mutex;

const FENCE: usize = 64 << 10;
const QUARANTINED_REGIONS: usize = 256;
const QUARANTINED_BYTES: usize = 64 << 20;
/// Each region takes three of the kernel's mappings, of which the program needs its share.
const LIVE_REGIONS: usize = 4096;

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

    fn whole(&self) -> std::ops::Range<usize> {
        self.start - FENCE..self.start + self.length + FENCE
    }

    fn protect(&self, with_fences: bool, access: i32) -> bool {
        let range = if with_fences { self.whole() } else { self.start..self.start + self.length };
        // SAFETY: the range is this mapping's own.
        unsafe { libc::mprotect(range.start as *mut _, range.len(), access) == 0 }
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: the range is this mapping's own.
        unsafe { libc::munmap(self.whole().start as *mut _, self.whole().len()) };
    }
}

struct Region {
    pages: Pages,
    copy: usize,
    mapping: Mapping,
    about: Guarded,
    /// The copy as the driver last had it, where it matters which bytes the program changed.
    snapshot: Option<Vec<u8>>,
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
unsafe fn bytes<'a>(range: std::ops::Range<usize>) -> &'a mut [u8] {
    // SAFETY: passed on to the caller.
    unsafe { std::slice::from_raw_parts_mut(range.start as *mut u8, range.len()) }
}

impl Region {
    fn length(&self) -> usize {
        self.about.length as usize
    }

    fn margins(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let margins = [self.copy + self.length()..self.pages.start + self.pages.length, self.pages.start..self.copy];
        margins.into_iter().flat_map(|margin| margin.clone().step_by(PAGE).map(move |at| at..margin.end.min(at + PAGE)))
    }

    fn check_margins(&mut self) -> Option<Finding> {
        let spoiled = self.margins().filter(|_| !self.faulted).find_map(|margin| {
            // SAFETY: the margins of a live region can be read.
            let runs = differences(canary(), unsafe { bytes(margin.clone()) }, margin.start as u64);
            Some(if margin.start < self.copy { runs.last()?.end - 1 } else { runs.first()?.start })
        })?;
        self.faulted = true;
        Some(self.about.overrun("finds that the program wrote", spoiled as i64 - self.copy as i64))
    }

    /// Gives the driver `part` of the copy, or with `all` unset only what changed in it. Returns the runs given.
    fn write_back(&mut self, part: ByteRange, all: bool) -> Vec<ByteRange> {
        if !self.mapping.has(GL_MAP_WRITE_BIT) {
            return Vec::new();
        }
        // SAFETY: the region is live, and the driver's mapping is as long as the copy and still open.
        let [copy, real] = [self.copy, self.mapping.address].map(|at| unsafe { bytes(at..at + self.length()) });
        let runs = match &self.snapshot {
            Some(snapshot) if !all => differences(&snapshot[span(&part)], &copy[span(&part)], part.start),
            _ => vec![part],
        };
        for run in runs.iter().map(span) {
            real[run.clone()].copy_from_slice(&copy[run.clone()]);
            if let Some(snapshot) = &mut self.snapshot {
                snapshot[run.clone()].copy_from_slice(&copy[run]);
            }
        }
        let start = self.mapping.range.start;
        runs.into_iter().map(|run| start + run.start..start + run.end).collect()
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
            reusable =
                Some(pages).filter(|pages| pages.length == length && pages.protect(true, PROT_NONE)).or(reusable);
        }
        reusable
    }
}

/// Makes a guarded copy of a mapping and returns its address, or `None` when guard pages have run out.
pub fn open(key: BufferKey, mapping: &Mapping, alignment: usize, title: String) -> Option<usize> {
    let (length, alignment) = (span(&mapping.range).len(), alignment.max(64));
    let mut regions = lock(&REGIONS);
    let room = (length + alignment).next_multiple_of(PAGE);
    let pages = (regions.live.len() < LIVE_REGIONS).then(|| regions.evict(room).or_else(|| Pages::new(room)))??;
    let last = pages.start + room - length;
    let copy = last - (last - mapping.address % alignment) % alignment;
    let about = Guarded { title, length: length as u64, mapped_at: mapping.origin };
    let mut region =
        Region { pages, copy, mapping: mapping.clone(), about, snapshot: None, faulted: false, ended: None };
    region.pages.protect(false, PROT_READ | PROT_WRITE).then_some(())?;
    // SAFETY: the pages were just opened, and the driver has just mapped `length` bytes at its address.
    let initial = unsafe {
        region.margins().for_each(|margin| bytes(margin.clone()).copy_from_slice(&canary()[..margin.len()]));
        bytes(copy..copy + length).copy_from_slice(bytes(mapping.address..mapping.address + length));
        bytes(copy..copy + length)
    };
    let discarded = mapping.has(GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT);
    if mapping.has(GL_MAP_FLUSH_EXPLICIT_BIT) || mapping.has(GL_MAP_UNSYNCHRONIZED_BIT) && !discarded {
        region.snapshot = Some(initial.to_vec());
    }
    if !mapping.has(GL_MAP_WRITE_BIT) {
        region.pages.protect(false, PROT_READ);
    }
    regions.live.insert(key, region);
    Some(copy)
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
    let part = range.map_or(0..region.about.length, |range| range.start - start..range.end - start);
    Some(Outcome { written: region.write_back(part, range.is_some()), overrun: region.check_margins() })
}

/// Ends a guarded mapping without touching the driver's, and returns any overrun not yet reported.
pub fn close(key: BufferKey, origin: Origin) -> Option<Finding> {
    let mut regions = lock(&REGIONS);
    let mut region = regions.live.remove(&key)?;
    let overrun = region.check_margins();
    (region.ended, region.snapshot, region.faulted) = (Some(origin), None, false);
    region.pages.protect(true, PROT_NONE);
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
    let attempt = || REGIONS.try_lock().inspect_err(|_| std::thread::sleep(std::time::Duration::from_millis(1))).ok();
    let mut regions = std::iter::repeat_with(attempt).take(1000).flatten().next()?;
    let Regions { live, quarantine, .. } = &mut *regions;
    work(live.values_mut().chain(quarantine).find(|region| region.pages.whole().contains(&address))?)
}

/// Whether a page fault at `address` is on a guarded mapping. Allocates nothing.
pub fn covers(address: usize) -> bool {
    with_region(address, |_| Some(())).is_some()
}

/// Explains a page fault and opens the region, so that the program can go on.
pub fn fault(address: usize, write: bool) -> Option<Finding> {
    with_region(address, |region| {
        region.pages.protect(true, PROT_READ | PROT_WRITE).then_some(())?;
        region.faulted = true;
        let at = address as i64 - region.copy as i64;
        Some(match region.ended {
            Some(origin) => region.about.stale(if write { "writes to" } else { "reads" }, at, origin),
            None if (0..region.length() as i64).contains(&at) => region.about.read_only(at),
            None => region.about.overrun(if write { "writes" } else { "reads" }, at),
        })
    })
}
