//! Tells which module an address was in at an earlier time. A program that reloads its code has several builds at one
//! address in turn, so time is cut into epochs, and a new one begins whenever a module takes another's place.

use super::Module;
use super::modules;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

static EPOCH: AtomicU32 = AtomicU32::new(0);
/// No address is kept before a process has a context, and many libraries come and go before that.
static IS_COUNTING: AtomicBool = AtomicBool::new(false);

pub fn start_counting() {
    IS_COUNTING.store(true, Relaxed);
}

#[inline(always)]
pub fn epoch() -> u32 {
    EPOCH.load(Relaxed)
}

/// When an address was taken: in one of the epochs from `first` to `last`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Epochs {
    pub first: u32,
    pub last: u32,
}

impl Epochs {
    pub fn only(epoch: u32) -> Self {
        Self { first: epoch, last: epoch }
    }

    pub fn since(first: u32) -> Self {
        Self { first, last: epoch() }
    }
}

/// The epochs in which a module was there.
#[derive(Default)]
pub struct Stay {
    first_loaded: AtomicU32,
    last_loaded: AtomicU32,
    /// One more than the epoch in which it last went; 0 if that was before any counted.
    gone_before: AtomicU32,
}

impl Stay {
    /// A module has been loaded. With `replaces`, some other code may have had its addresses before.
    pub(super) fn begin(&self, is_first: bool, replaces: bool) {
        if replaces && IS_COUNTING.load(Relaxed) {
            EPOCH.fetch_add(1, Relaxed);
        }
        if is_first {
            self.first_loaded.store(epoch(), Relaxed);
        }
        if is_first || replaces {
            self.last_loaded.store(epoch(), Relaxed);
        }
    }

    pub(super) fn end(&self) {
        self.gone_before.store(if IS_COUNTING.load(Relaxed) { epoch() + 1 } else { 0 }, Relaxed);
    }

    /// Tells this load of the module from its others.
    pub fn since(&self) -> u32 {
        self.last_loaded.load(Relaxed)
    }
}

/// What had an address.
#[derive(Clone, Copy)]
pub enum Occupant {
    /// No module: the code was generated.
    None,
    /// It has been there ever since.
    Loaded(&'static Module),
    /// It has been unloaded since, though it may be back.
    Unloaded(&'static Module),
    /// Any of several.
    Unknown,
}

pub fn occupant(address: usize, when: Epochs) -> Occupant {
    if let Some(module) = Module::at(address).filter(|module| module.stay.since() <= when.first) {
        return Occupant::Loaded(module);
    }
    let was_there = |module: &&Module| {
        let Stay { first_loaded, gone_before, .. } = &module.stay;
        let lasted = module.was_last_known_at(address) || gone_before.load(Relaxed) > when.first;
        module.span.contains(&address) && first_loaded.load(Relaxed) <= when.last && lasted
    };
    let mut candidates = modules::ever_loaded().filter(was_there);
    match (candidates.next(), candidates.next()) {
        (None, _) => Occupant::None,
        (Some(module), None) => Occupant::Unloaded(module),
        (Some(_), Some(_)) => Occupant::Unknown,
    }
}
