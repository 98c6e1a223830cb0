//! Guarded copies of mapped ranges, for `strict` mode. Each is a region, which lies in a shard while it is open and in
//! quarantine once it has ended.

pub mod fenced;
pub mod mirror;
pub mod quarantine;
pub mod region;
pub mod shards;

pub use fenced::covers;
pub use shards::Home;

use crate::gl::Finding;
use crate::gl::buffers::{BufferKey, Guarded, Mapping};
use crate::gl::objects::Origin;
use crate::limits;
use crate::registry::enums::GL_MAP_PERSISTENT_BIT;
use crate::registry::{CommandId, Property};
use crate::sys::bytes::ByteRange;
use crate::sys::lock;
use crate::sys::memory::page_size;
use crate::sys::scarcity;
use crate::sys::shared_memory::Runs;
use quarantine::QUARANTINE;
use region::{LONG_MAPPING, LateWrite, Region, needs_snapshot};
use shards::Shard;
use smallvec::SmallVec;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

/// Some region has been opened. Until then no call takes the locks for nothing.
static IS_USED: AtomicBool = AtomicBool::new(false);

/// How many persistent regions are open.
static PERSISTENT: AtomicUsize = AtomicUsize::new(0);

/// A guarded copy that has just been made.
pub struct Opened {
    pub address: usize,
    /// It is to stay open when it ends.
    pub rests: bool,
    /// A write that was found in the region that it reuses.
    pub stale_write: Option<LateWrite>,
}

/// What the program did to a guarded copy.
#[derive(Default)]
pub struct Flushed {
    /// Ranges of the buffer that were just given to the driver.
    pub written: Runs,
    pub overrun: Option<Finding>,
}

#[derive(Default)]
pub struct Closed {
    /// An overrun that has not been reported.
    pub finding: Option<Finding>,
    /// A write to a region that was resting.
    pub stale_write: Option<LateWrite>,
    /// Some pages have just lost all access.
    pub has_closed_pages: bool,
}

impl Home {
    /// Makes a guarded copy of a mapping, unless it cannot be guarded. `may_convert` is for `Mirror::new`.
    pub fn open(
        &self,
        key: BufferKey,
        mapping: &Mapping,
        alignment: usize,
        about: Guarded,
        may_convert: bool,
    ) -> Option<Opened> {
        let (is_persistent, page) = (mapping.has(GL_MAP_PERSISTENT_BIT), page_size());
        let alignment = if is_persistent { page } else { alignment.max(64) };
        let slack = if is_persistent { mapping.memory.address() % page } else { alignment };
        let room = (about.length as usize + slack).next_multiple_of(page);
        let mut shard = lock(if is_persistent { Shard::persistent() } else { self.shard() });
        // Each persistent one costs every wait a comparison of a few pages.
        if is_persistent && limits::PERSISTENT_MAPPINGS.refuses(shard.live.len() + 1) {
            return None;
        }
        if !is_persistent && room > LONG_MAPPING && !shard.is_worth_copying(mapping) {
            return None;
        }
        // A persistent one is made shareable by way of a second copy.
        let copies = if is_persistent || needs_snapshot(mapping) { 2 } else { 1 };
        if !scarcity::can_spare(copies * room) {
            return None;
        }
        let rests = shard.may_rest(mapping, room);
        let woken = if rests { shard.wake(room) } else { None };
        let (stale_write, mut region) = match woken {
            Some(mut region) => (region.reuse(mapping, alignment, about), region),
            None => {
                IS_USED.store(true, Relaxed);
                let Some((pages, watch)) = lock(&QUARANTINE).take_pages(room) else {
                    limits::OPEN_MAPPINGS.reach();
                    return None;
                };
                (None, Region::new(pages, watch, mapping, alignment, about))
            }
        };
        region.rests = rests;
        if region.fill(may_convert).is_none() {
            limits::PERSISTENT_BYTES.reach();
            return None;
        }
        let address = region.copy;
        shard.live.insert(key, region);
        if is_persistent {
            PERSISTENT.store(shard.live.len(), Relaxed);
        }
        Some(Opened { address, rests, stale_write })
    }

    fn with_open<T>(&self, key: BufferKey, work: impl FnOnce(&mut Region) -> T) -> Option<T> {
        for shard in self.shards() {
            if let Some(region) = lock(shard).live.get_mut(&key) {
                return Some(work(region));
            }
        }
        None
    }

    /// The address that the program was given for a guarded mapping.
    pub fn address(&self, key: BufferKey) -> Option<usize> {
        self.with_open(key, |region| region.copy)
    }

    /// Gives the driver `range` of the buffer, or with `None` all that has changed.
    pub fn flush(&self, key: BufferKey, range: Option<&ByteRange>) -> Option<Flushed> {
        // The margins of a mapping that is ending are left to `close`.
        self.with_open(key, |region| Flushed {
            written: region.flush(range),
            overrun: range.and_then(|_| region.check_margins()),
        })
    }

    /// Gives the driver what the program has changed in one copy.
    pub fn save(&self, key: BufferKey) {
        self.with_open(key, Region::save);
    }

    /// `save`, before the buffer is handed to the GPU to write to. Mesa's threaded drivers may then free what they
    /// mapped.
    pub fn detach(&self, key: BufferKey) {
        self.with_open(key, |region| {
            region.save_and_stand_alone();
            region.is_detached = true;
        });
    }

    /// Ends a guarded mapping without touching the driver's.
    pub fn close(&self, key: BufferKey, origin: Origin) -> Closed {
        for shard in self.shards() {
            let mut shard = lock(shard);
            if let Some(region) = shard.live.remove(&key) {
                return end(&mut shard, region, origin);
            }
        }
        Closed::default()
    }
}

/// `region` has just been taken from `shard`.
fn end(shard: &mut Shard, mut region: Box<Region>, origin: Origin) -> Closed {
    let (finding, mut stale_write) = (region.check_margins(), None);
    shard.note_use(&region);
    if let Some(mirror) = region.mirror.take() {
        mirror.end();
        region.pages.renew();
        PERSISTENT.store(shard.live.len(), Relaxed);
    }
    region.ended = Some(origin);
    if region.rests && !std::mem::take(&mut region.faulted) {
        let Some(mut oldest) = shard.rest(region) else { return Closed::default() };
        stale_write = oldest.check_rest();
        region = oldest;
    }
    region.faulted = false;
    lock(&QUARANTINE).add(region);
    Closed { finding, stale_write, has_closed_pages: true }
}

/// Ends all the guarded mappings of a share group that is gone.
pub fn close_group(group: usize) {
    let whole = BufferKey { group, serial: 0 }..=BufferKey { group, serial: u32::MAX };
    for mut shard in Shard::all().map(lock) {
        while let Some(key) = shard.live.range(whole.clone()).next().map(|(&key, _)| key)
            && let Some(region) = shard.live.remove(&key)
        {
            end(&mut shard, region, None);
        }
    }
}

/// The writes to regions that rest, since they were last compared. A shard that another thread has is left for later.
pub fn check_resting() -> Vec<LateWrite> {
    let mut found = Vec::new();
    for mut shard in Shard::all().filter(|_| IS_USED.load(Relaxed)).filter_map(|shard| shard.try_lock().ok()) {
        found.extend(shard.resting.iter_mut().filter_map(|region| region.check_rest()));
    }
    found
}

/// The persistent mappings that a call has to do with.
pub enum Chosen {
    All,
    /// Those of buffers with these names.
    Named(SmallVec<[u32; 32]>),
}

impl Chosen {
    fn has(&self, region: &Region) -> bool {
        match self {
            Self::All => true,
            Self::Named(names) => names.contains(&region.name()),
        }
    }
}

/// Whether there are so many persistent mappings that choosing among them costs less than comparing them all.
pub fn is_worth_choosing() -> bool {
    PERSISTENT.load(Relaxed) > 2
}

pub fn has_persistent() -> bool {
    PERSISTENT.load(Relaxed) > 0
}

/// Gives the driver what the program has written to its persistent mappings, and returns any new overruns. Such a
/// mapping may never end, so they cannot wait for that.
pub fn push_persistent(chosen: &Chosen) -> Vec<Finding> {
    let mut shard = lock(Shard::persistent());
    let push = |region: &mut Box<Region>| {
        region.mirror.as_mut()?.push();
        if region.is_canary_near_whole() { None } else { region.check_margins() }
    };
    shard.live.values_mut().filter(|region| chosen.has(region)).filter_map(push).collect()
}

/// `current` is the address of the calling thread's share group.
pub fn pull_persistent(current: Option<usize>, chosen: &Chosen) {
    for (key, region) in &mut lock(Shard::persistent()).live {
        if chosen.has(region)
            && let Some(mirror) = &mut region.mirror
        {
            mirror.pull(current == Some(key.group));
        }
    }
}

/// The driver may end the mappings of a share group, or of all, with no call that is followed.
pub fn let_go(group: Option<usize>) {
    save_all();
    if has_persistent() {
        let mut shard = lock(Shard::persistent());
        let chosen = shard.live.iter_mut().filter(|(key, _)| group.is_none_or(|group| group == key.group));
        for mirror in chosen.filter_map(|(_, region)| region.mirror.as_mut()) {
            mirror.let_go();
        }
    }
}

/// Gives the driver the changes in all copies. This is safe even if the driver has ended a mapping unseen, since a
/// correct program has not written to that one since.
pub fn save_all() {
    if IS_USED.load(Relaxed) {
        for mut shard in Shard::all().map(lock) {
            for region in shard.live.values_mut() {
                region.save_and_stand_alone();
            }
        }
    }
}

/// `command` is about to reach the driver with an effect that the model does not know.
pub fn save_before(command: CommandId) {
    let may_free = command.has(Property::ChangesContents) || command.has(Property::DeletesNames);
    if may_free || command.has(Property::DoesAnything) {
        save_all();
    }
    if may_free {
        let_go(None);
    }
}

/// Another thread holds a lock briefly; this one holds it for good if the fault is in the code above.
fn lock_in_handler<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    (0..1000).find_map(|_| match mutex.try_lock() {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(guard)) => Some(guard.into_inner()),
        Err(TryLockError::WouldBlock) => {
            std::thread::sleep(Duration::from_millis(1));
            None
        }
    })
}

/// Explains a page fault and opens the region, so that the program can go on.
pub fn fault(address: usize, write: bool) -> Option<Finding> {
    let is_hit = |region: &Region| region.pages.whole().contains(&address);
    for mut shard in Shard::all().filter_map(lock_in_handler) {
        if let Some(region) = shard.live.values_mut().find(|region| is_hit(region)) {
            return region.fault(address, write);
        }
        if let Some(position) = shard.resting.iter().position(|region| is_hit(region)) {
            // Its fences are about to be opened, so it must not be reused as it is.
            lock_in_handler(&QUARANTINE)?.add(shard.resting.remove(position)?);
            break;
        }
    }
    lock_in_handler(&QUARANTINE)?.regions.iter_mut().find(|region| is_hit(region))?.fault(address, write)
}
