//! Says who allocated or freed a block. A whole stack costs many times what `malloc` does, so it is taken only for a line's
//! first blocks of each size, and for all once one of those has been given to GL.

use crate::limits;
use crate::sys::arch::Registers;
use crate::sys::cache::{mix, spread};
use crate::sys::unwind::{self, Effort};
use crate::sys::{List, Module};
use std::sync::Arc;
use std::sync::atomic::{AtomicU8, AtomicU32, AtomicU64, Ordering::Relaxed};

const DEPTH: usize = 10;
const FIRST_BLOCKS: u8 = 32;
const ALWAYS: u8 = u8::MAX;
/// In bytes.
const SMALL: usize = 1024;

/// What a module is to the heap, unless it is the program's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// It allocates for its callers, as `strdup` and `operator new` do.
    Runtime,
    /// Its blocks are never given to GL by the program.
    Driver,
}

static ROLES: List<(&'static Module, Role)> = List::new();

pub fn give_role(module: &'static Module, role: Role) {
    if !ROLES.iter().any(|(known, _)| known.is(module)) {
        ROLES.push((module, role));
    }
}

fn role_at(address: usize) -> Option<Role> {
    ROLES.iter().find(|(module, _)| module.was_last_known_at(address)).map(|&(_, role)| role)
}

/// Return addresses, from the first that is outside the runtime.
#[derive(Clone)]
pub enum Trace {
    Caller(usize),
    /// With zeros after the last.
    Stack(Arc<[usize; DEPTH]>),
}

fn row_of(caller: usize, size: usize) -> usize {
    spread(mix(caller as u64, size.leading_zeros().into()))
}

/// For each line and size, how many whole stacks have been taken. Some share a count.
fn walks(caller: usize, size: usize) -> &'static AtomicU8 {
    static WALKS: [AtomicU8; 1 << 16] = [const { AtomicU8::new(0) }; _];
    &WALKS[row_of(caller, size) % WALKS.len()]
}

/// Rises at each swap.
static FRAME: AtomicU32 = AtomicU32::new(0);

pub fn end_frame() {
    FRAME.fetch_add(1, Relaxed);
}

/// Counts a block, and returns whether its line has made more small ones of its size in this frame than are followed. A
/// program that parses text as it loads makes tens of millions.
fn is_one_too_many(caller: usize, size: usize) -> bool {
    /// The frame in the high half, and the blocks in the low one. Some lines share a row.
    static MADE: [AtomicU64; 1 << 12] = [const { AtomicU64::new(0) }; _];
    if size >= SMALL || walks(caller, size).load(Relaxed) == ALWAYS {
        return false;
    }
    let (row, frame) = (&MADE[row_of(caller, size) % MADE.len()], u64::from(FRAME.load(Relaxed)) << 32);
    let made = Some(row.load(Relaxed) ^ frame).filter(|made| made >> 32 == 0).unwrap_or(0);
    let is_too_many = limits::SMALL_BLOCKS.refuses(made as usize + 1);
    if !is_too_many {
        row.store(frame | (made + 1), Relaxed);
    }
    is_too_many
}

/// A block has been given to GL, and others like it are likely to be.
pub(super) fn keep_whole_stacks(allocated: &Trace, size: usize) {
    walks(allocated.frames()[0], size).store(ALWAYS, Relaxed);
}

impl Trace {
    pub fn frames(&self) -> &[usize] {
        match self {
            Self::Caller(address) => std::slice::from_ref(address),
            Self::Stack(frames) => &frames[..],
        }
    }

    /// `hook` is the frame of the allocator's hook. `is_whole` is asked with the caller. `None` if that is the driver, or
    /// `is_whole` wants no trace at all.
    fn take(hook: Registers, is_whole: impl FnOnce(usize) -> Option<bool>) -> Option<Self> {
        let (mut callers, mut caller) = (unwind::callers(hook, Effort::Bounded), 0);
        for address in callers.by_ref().take(DEPTH) {
            caller = address;
            match role_at(address) {
                Some(Role::Runtime) => {}
                Some(Role::Driver) => return None,
                None => break,
            }
        }
        if !is_whole(caller)? {
            return Some(Self::Caller(caller));
        }
        let mut frames = [caller; DEPTH];
        frames[1..].fill_with(|| callers.next().unwrap_or(0));
        Some(Self::Stack(Arc::new(frames)))
    }

    /// `None` for a block that need not be followed.
    pub(super) fn of_allocation(hook: Registers, size: usize) -> Option<Self> {
        Self::take(hook, |caller| {
            if is_one_too_many(caller, size) {
                return None;
            }
            let walks = walks(caller, size);
            let count = walks.load(Relaxed);
            if count < FIRST_BLOCKS {
                walks.store(count + 1, Relaxed);
            }
            Some(count != FIRST_BLOCKS || limits::is_exhaustive())
        })
    }

    pub(super) fn of_free(hook: Registers, allocated: &Self) -> Self {
        Self::take(hook, |_| Some(matches!(allocated, Self::Stack(_)))).unwrap_or(Self::Caller(0))
    }
}
