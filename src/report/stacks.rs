//! Takes stacks, and keeps one copy of each that an origin refers to.

use crate::gl::objects::{Origin, Site, Whence};
use crate::registry::CommandId;
use crate::sys::arch::{Frame, Registers};
use crate::sys::reloads::{self, Epochs};
use crate::sys::{cache, modules, script, unwind};
use once_cell::race::OnceBox;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const DEPTH: usize = 32;
/// With `DEPTH`, this bounds their memory at 18 MiB. Later origins keep only their caller.
const KEPT_STACKS: usize = 1 << 16;

/// Return addresses, or a script's frames, from the innermost out. Never empty.
#[derive(Clone, Copy)]
pub struct Stack {
    frames: [usize; DEPTH],
    depth: usize,
    pub when: Epochs,
}

impl Stack {
    /// The machine's frames, from the program's call outwards.
    #[inline]
    pub fn native(start: Registers) -> Self {
        let mut stack = Self { frames: [0; DEPTH], depth: 0, when: Epochs::only(reloads::epoch()) };
        stack.depth = unwind::walk(start, &mut stack.frames, unwind::Effort::Whole).len();
        // An export with arguments on the stack makes no tail call, nor does an unoptimized build.
        while stack.depth > 1 && modules::own().span.contains(&stack.frames[0]) {
            stack.frames.rotate_left(1);
            stack.depth -= 1;
        }
        stack
    }

    /// The stack with a script's own frames in place of its interpreter's.
    #[inline]
    pub fn in_users_terms(mut self, moment: script::Moment) -> Self {
        self.depth = script::translate(&mut self.frames, self.depth, moment);
        self
    }

    pub fn of_site(site: Site) -> Self {
        let frames = match site.whence() {
            Whence::Caller(address) => &[address][..],
            Whence::Stack(number) => KEPT.get(number as usize).and_then(OnceBox::get).map_or(&[0][..], |kept| kept),
        };
        let mut stack = Self { frames: [0; DEPTH], depth: frames.len(), when: site.epochs() };
        stack.frames[..frames.len()].copy_from_slice(frames);
        stack
    }

    pub fn of_address(return_address: usize) -> Self {
        Self { frames: [return_address; DEPTH], depth: 1, when: Epochs::only(reloads::epoch()) }
    }

    /// For a call of which nothing tells where it was made.
    pub fn unknown() -> Self {
        Self { frames: [0; DEPTH], depth: 1, when: Epochs::only(0) }
    }

    pub fn is_unknown(&self) -> bool {
        self.frames() == [0]
    }

    /// The frames from the first that is not `is_inner`, as if the call had been made there.
    pub fn outside(start: Registers, mut is_inner: impl FnMut(usize) -> bool) -> Self {
        let mut stack = Self { frames: [0; DEPTH], depth: 0, when: Epochs::only(reloads::epoch()) };
        let outer = unwind::callers(start, unwind::Effort::Whole).skip_while(|&address| is_inner(address));
        for (place, address) in stack.frames.iter_mut().zip(outer) {
            *place = address;
            stack.depth += 1;
        }
        if stack.depth == 0 { Self::unknown() } else { stack }
    }

    pub fn frames(&self) -> &[usize] {
        &self.frames[..self.depth]
    }

    /// What tells one mistake from another: the frames without those that recursion repeats.
    pub fn identity(&self) -> Vec<usize> {
        let mut distinct = Vec::with_capacity(self.depth + 1);
        // The same addresses may be other lines once code has been reloaded.
        distinct.push(self.when.last as usize);
        for frame in self.frames() {
            if !distinct.contains(frame) {
                distinct.push(*frame);
            }
        }
        distinct
    }
}

/// A hash table that is never more than half full, and takes no lock.
static KEPT: [OnceBox<Box<[usize]>>; 2 * KEPT_STACKS] = [const { OnceBox::new() }; 2 * KEPT_STACKS];
static KEPT_COUNT: AtomicUsize = AtomicUsize::new(0);

#[inline]
fn keep(frames: &[usize]) -> Option<u32> {
    let hash = frames.iter().fold(0, |hash: usize, &frame| hash.rotate_left(9) ^ frame);
    let mut row = hash.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (usize::BITS - KEPT.len().ilog2());
    loop {
        if KEPT[row].get().is_none() && KEPT_COUNT.fetch_add(1, Relaxed) >= KEPT_STACKS {
            return None;
        }
        if **KEPT[row].get_or_init(|| Box::new(frames.into())) == *frames {
            return Some(row as u32);
        }
        row = (row + 1) % KEPT.len();
    }
}

/// A call to `command` with only its caller. `None` if that is an export: the compiler does not promise it a tail call.
pub fn caller(command: CommandId, return_address: usize) -> Origin {
    (!modules::own().span.contains(&return_address)).then(|| Site::new(command, Whence::Caller(return_address)))
}

/// A call to `command` with its whole stack.
pub fn site(command: CommandId, start: Registers) -> Site {
    let stack = Stack::native(start).in_users_terms(script::Moment::InCall);
    Site::new(command, keep(stack.frames()).map_or(Whence::Caller(start.return_address), Whence::Stack))
}

/// A stack, and the origin that it was kept as.
#[derive(Default)]
struct Recent {
    copy: unwind::StackCopy,
    site: Origin,
}

/// A context's own record of the stacks that it has taken lately.
#[derive(Default)]
pub struct RecentStacks {
    /// The caller and its stack pointer choose a set. Calls through one wrapper share it, with the latest first.
    sets: Vec<[Recent; Self::WAYS]>,
    misses: u32,
}

impl RecentStacks {
    const SETS: usize = 256;
    const WAYS: usize = 4;

    /// A call with its whole stack, which is walked only if it is not a recent one.
    #[inline(never)]
    pub fn site(&mut self, command: CommandId, frame: Frame) -> Site {
        match self.find(frame.caller()) {
            Some(site) => Site::new(command, site.whence()),
            None => self.walk(command, frame),
        }
    }

    fn find(&self, start: Registers) -> Origin {
        for Recent { copy, site } in self.sets.get(Self::set(start))? {
            if copy.holds(start) {
                return *site;
            }
        }
        None
    }

    fn set(start: Registers) -> usize {
        (start.return_address ^ start.stack_pointer << 20).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 56
    }

    #[inline(never)]
    fn walk(&mut self, command: CommandId, frame: Frame) -> Site {
        let start = frame.caller();
        let site = site(command, start);
        // The same machine frames may be running another line of a script.
        if script::is_present() || !cache::are_on() {
            return site;
        }
        self.sets.resize_with(Self::SETS, Default::default);
        let ways = &mut self.sets[Self::set(start)];
        // A set that more stacks share than it can hold would otherwise have every one walked twice.
        self.misses = self.misses.wrapping_add(1);
        if (ways[Self::WAYS - 1].site.is_none() || self.misses.is_multiple_of(16))
            && let Some(copy) = unwind::StackCopy::new(start, DEPTH)
        {
            ways.rotate_right(1);
            ways[0] = Recent { copy, site: Some(site) };
        }
        site
    }
}

/// A call that was made earlier, whose return addresses end at the first 0.
pub fn site_outside_gl(addresses: &[usize]) -> Option<Site> {
    let frames = addresses.split(|&address| address == 0).next().filter(|frames| !frames.is_empty())?;
    Some(Site::outside_gl(keep(frames).map_or(Whence::Caller(frames[0]), Whence::Stack)))
}

#[cfg(test)]
mod tests {
    use super::{KEPT_STACKS, keep};

    #[test]
    fn equal_stacks_are_kept_once_and_no_more_than_the_limit_are_kept() {
        let stack = |number: usize| [0x1000, 0x2000 + number / 300, 0x9000 + number % 300];
        let numbers: Vec<_> = (0..KEPT_STACKS + 500).map(|number| keep(&stack(number))).collect();
        assert_eq!(numbers.iter().flatten().collect::<std::collections::BTreeSet<_>>().len(), KEPT_STACKS);
        assert!(numbers.iter().enumerate().all(|(number, kept)| keep(&stack(number)) == *kept));
    }
}
