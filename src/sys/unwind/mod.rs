//! Walks this thread's stack by the modules' DWARF tables. A whole walk takes no lock, allocates nothing, and checks each read,
//! so a stack that ends in rubbish, as a coroutine's or Wine's may, only ends the walk.

use super::arch::{self, Registers};
use super::memory::{self, PAGE};
use super::{Module, thread};
use crate::sys::lock;
use gimli::{
    BaseAddresses, CfaRule, EhFrame, EhFrameHdr, NativeEndian, Operation, Pointer, RegisterRule, UnwindContext,
    UnwindContextStorage, UnwindSection, UnwindTableRow,
};
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

const WORD: usize = size_of::<usize>();

/// Where a frame ends, which is where its caller's stack pointer was.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
enum FrameEnd {
    /// There is no caller, or no way to find it.
    Unknown,
    AboveStackPointer,
    AboveFramePointer,
    /// The frame was realigned, and keeps the address below its frame pointer.
    SavedBelowFramePointer,
}

/// How to get from a frame to its caller's. Distances are in words.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
struct Rule {
    end: FrameEnd,
    distance: u32,
    /// How far below the frame's end the return address is kept; 0 if it is still in the link register.
    saved_return: u32,
    /// The offset of the caller's frame pointer.
    saved_frame_pointer: u32,
}

const INDEX_BITS: u32 = 14;
const RULE_BITS: u32 = 30;
const DISTANCE_BITS: u32 = 17;
/// Some compilers save registers at a frame's end, and others at its start.
const NEARNESS_BITS: u32 = 6;
/// The frame pointer is saved just below the return address.
const GAP_BITS: u32 = 4;

/// Rules by return address. The address's low bits choose the row, and the rest share a word with the rule, so that a
/// row is read and written in one step.
static RULES: [AtomicU64; 1 << INDEX_BITS] = [const { AtomicU64::new(0) }; 1 << INDEX_BITS];

/// A module is gone, and other code may come to its addresses.
pub(super) fn forget_rules() {
    for row in RULES.iter().filter(|row| row.load(Relaxed) != 0) {
        row.store(0, Relaxed);
    }
}

/// A rule is found by reading its function's table from the start. A function with thousands of calls, such as the one
/// that makes Mesa's built-in GLSL functions, has a long table, and reading it for each of them takes a tenth of a
/// second.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    Whole,
    /// The walk ends at a function with a long table.
    Bounded,
}

const LONG_TABLE_BYTES: usize = 2048;

/// Room for gimli's work that needs no allocator.
struct OnStack<const REGISTERS: usize>;

impl<const REGISTERS: usize> UnwindContextStorage<usize> for OnStack<REGISTERS> {
    type Rules = [(gimli::Register, RegisterRule<usize>); REGISTERS];
    type Stack = [UnwindTableRow<usize, Self>; 3];
}

type Room<const REGISTERS: usize> = UnwindContext<usize, OnStack<REGISTERS>>;

/// Bounded walks are made within `malloc`, on stacks that have no kilobytes to spare. They share this instead. It
/// is for fewer registers, since gimli copies rows to the stack.
static SHARED_ROOM: Mutex<Option<Box<Room<12>>>> = Mutex::new(None);

/// Call this before any bounded walk.
pub fn prepare_bounded_walks() {
    lock(&SHARED_ROOM).get_or_insert_with(|| Box::new(Room::new_in()));
}

impl Rule {
    const UNKNOWN: Self = Self { end: FrameEnd::Unknown, distance: 0, saved_return: 0, saved_frame_pointer: 0 };
    /// It fits in no row, so a walk with more effort still reads the real one.
    const NOT_READ: Self = Self { distance: u32::MAX, ..Self::UNKNOWN };

    /// `None` for an odd rule, which is then read anew each time.
    fn pack(self) -> Option<u64> {
        let is_from_start = self.saved_return >> NEARNESS_BITS != 0;
        let nearness = if is_from_start { self.distance.wrapping_sub(self.saved_return) } else { self.saved_return };
        let gap = self.saved_frame_pointer.saturating_sub(self.saved_return);
        let fields =
            [(self.distance, DISTANCE_BITS), (gap, GAP_BITS), (nearness, NEARNESS_BITS), (is_from_start.into(), 1)];
        let packed =
            fields.into_iter().fold(0, |row, (value, bits)| row << bits | u64::from(value) & ((1 << bits) - 1));
        Some(packed << 2 | self.end as u64).filter(|&row| Self::unpack(row) == self)
    }

    #[inline(always)]
    fn unpack(mut row: u64) -> Self {
        let mut take = |bits: u32| {
            let value = row as u32 & ((1 << bits) - 1);
            row >>= bits;
            value
        };
        let end = match take(2) {
            0 => FrameEnd::Unknown,
            1 => FrameEnd::AboveStackPointer,
            2 => FrameEnd::AboveFramePointer,
            _ => FrameEnd::SavedBelowFramePointer,
        };
        let (is_from_start, nearness, gap, distance) =
            (take(1) != 0, take(NEARNESS_BITS), take(GAP_BITS), take(DISTANCE_BITS));
        let saved_return = if is_from_start { distance.wrapping_sub(nearness) } else { nearness };
        Self {
            end,
            distance,
            saved_return,
            saved_frame_pointer: if gap == 0 { 0 } else { saved_return.wrapping_add(gap) },
        }
    }

    #[inline(always)]
    fn of(return_address: usize, effort: Effort) -> Self {
        let (row, tag) = (&RULES[return_address % RULES.len()], return_address as u64 >> INDEX_BITS);
        let held = row.load(Relaxed);
        if held >> RULE_BITS == tag {
            return Self::unpack(held);
        }
        let rule = Self::read(return_address, effort).unwrap_or(Self::UNKNOWN);
        if let Some(packed) = rule.pack().filter(|_| tag >> (u64::BITS - RULE_BITS) == 0) {
            row.store(tag << RULE_BITS | packed, Relaxed);
        }
        rule
    }

    #[cold]
    fn read(return_address: usize, effort: Effort) -> Option<Self> {
        #[inline(never)]
        fn with_own_room(return_address: usize) -> Option<Rule> {
            Rule::read_in(&mut Room::<32>::new_in(), return_address, Effort::Whole)
        }

        match effort {
            Effort::Whole => with_own_room(return_address),
            Effort::Bounded => Self::read_in(lock(&SHARED_ROOM).as_mut()?, return_address, effort),
        }
    }

    fn read_in<const REGISTERS: usize>(
        room: &mut Room<REGISTERS>,
        return_address: usize,
        effort: Effort,
    ) -> Option<Self> {
        // A return address is just past its call, and may belong to the next function.
        let address = return_address.checked_sub(1)?;
        let module = Module::at(address)?;
        let index = module.unwind_tables.clone()?;
        // SAFETY: the module is loaded, and each table lies in the segment that ends there.
        let from = |start: usize| unsafe { std::slice::from_raw_parts(start as *const u8, index.end - start) };
        let bases = BaseAddresses::default().set_eh_frame_hdr(index.start as u64);
        let header = EhFrameHdr::new(from(index.start), NativeEndian).parse(&bases, WORD as u8).ok()?;
        let Pointer::Direct(start) = header.eh_frame_ptr() else { return None };
        if !(module.span.start..index.end).contains(&(start as usize)) {
            return None;
        }
        let (mut frames, bases) = (EhFrame::new(from(start as usize), NativeEndian), bases.set_eh_frame(start));
        frames.set_vendor(arch::UNWIND_DIALECT);
        let entry = header.table()?.fde_for_address(&frames, &bases, address as u64, EhFrame::cie_from_offset).ok()?;
        if effort == Effort::Bounded && entry.entry_len() > LONG_TABLE_BYTES {
            return Some(Self::NOT_READ);
        }

        let row = match entry.unwind_info_for_address(&frames, &bases, room, address as u64) {
            Err(gimli::Error::TooManyRegisterRules) if effort == Effort::Bounded => return Some(Self::NOT_READ),
            row => row.ok()?,
        };
        let words = |bytes: i64| u32::try_from(bytes / WORD as i64).ok();
        let saved_return = match row.register(arch::RETURN_ADDRESS) {
            RegisterRule::Offset(offset) => words(-offset)?,
            RegisterRule::Undefined | RegisterRule::SameValue => 0,
            _ => return None,
        };
        let (end, bytes) = match *row.cfa() {
            CfaRule::RegisterAndOffset { register: arch::STACK_POINTER, offset } => {
                (FrameEnd::AboveStackPointer, offset)
            }
            CfaRule::RegisterAndOffset { register: arch::FRAME_POINTER, offset } => {
                (FrameEnd::AboveFramePointer, offset)
            }
            CfaRule::RegisterAndOffset { .. } => return None,
            CfaRule::Expression(expression) => {
                let mut steps = expression.get(&frames).ok()?.operations(entry.cie().encoding());
                let Operation::RegisterOffset { register: arch::FRAME_POINTER, offset, .. } = steps.next().ok()??
                else {
                    return None;
                };
                if !matches!((steps.next(), steps.next()), (Ok(Some(Operation::Deref { .. })), Ok(None))) {
                    return None;
                }
                (FrameEnd::SavedBelowFramePointer, -offset)
            }
        };
        let saved_frame_pointer = match row.register(arch::FRAME_POINTER) {
            RegisterRule::Offset(offset) => words(-offset)?,
            _ => 0,
        };
        Some(Self { end, distance: words(bytes)?, saved_return, saved_frame_pointer })
    }
}

/// The stack memory that one walk may read.
struct Readable(Range<usize>);

impl Readable {
    /// A frame this far above the last is taken for rubbish.
    const LARGEST_STEP: usize = 8 << 20;

    /// The thread's own stack lasts as long as the thread, so what is found out about it is kept. Any other, such as
    /// a coroutine's, may be freed, and is probed afresh.
    #[inline]
    fn around(stack_pointer: usize) -> Self {
        let machine = thread::machine();
        if (machine.stack_bottom.get()..machine.stack_top.get()).contains(&stack_pointer) {
            return Self(stack_pointer..machine.stack_top.get());
        }
        Self::explore(stack_pointer)
    }

    #[cold]
    fn explore(stack_pointer: usize) -> Self {
        let thread::Machine { stack_top: top, stack_bottom: bottom, stack_is_explored: explored, .. } =
            thread::machine();
        if top.get() == 0 {
            top.set(memory::stack_top());
            bottom.set(top.get() & !(PAGE - 1));
        }
        while !explored.get() && (1..Self::LARGEST_STEP).contains(&bottom.get().wrapping_sub(stack_pointer)) {
            if memory::is_readable((bottom.get() - PAGE) as u64) {
                bottom.set(bottom.get() - PAGE);
            } else {
                explored.set(true);
            }
        }
        let is_own = (bottom.get()..top.get()).contains(&stack_pointer);
        Self(stack_pointer..if is_own { top.get() } else { stack_pointer })
    }

    #[inline(always)]
    fn word(&mut self, address: usize) -> Option<usize> {
        if !address.is_multiple_of(WORD) || !self.0.contains(&address) && !self.extend_to(address) {
            return None;
        }
        // SAFETY: the word is in a page that is known to be readable.
        Some(unsafe { (address as *const usize).read_volatile() })
    }

    #[cold]
    fn extend_to(&mut self, address: usize) -> bool {
        if address.wrapping_sub(self.0.end) > Self::LARGEST_STEP {
            return false;
        }
        while self.0.end <= address {
            if !memory::is_readable(self.0.end as u64) {
                return false;
            }
            self.0.end = (self.0.end | (PAGE - 1)) + 1;
        }
        true
    }
}

/// A word on the stack.
#[derive(Clone, Copy)]
struct Mark {
    place: usize,
    word: usize,
}

/// The caller's frame, and the word that its return address was found in.
#[inline(always)]
fn step(frame: Registers, stack: &mut Readable, effort: Effort) -> Option<(Registers, Mark)> {
    let rule = Rule::of(frame.return_address, effort);
    let distance = rule.distance as usize * WORD;
    let end = match rule.end {
        FrameEnd::AboveStackPointer => frame.stack_pointer.wrapping_add(distance),
        FrameEnd::AboveFramePointer => frame.frame_pointer.wrapping_add(distance),
        FrameEnd::SavedBelowFramePointer => stack.word(frame.frame_pointer.wrapping_sub(distance))?,
        FrameEnd::Unknown => return None,
    };
    let place = end.wrapping_sub(rule.saved_return as usize * WORD);
    let word = match rule.saved_return {
        0 if frame.link != 0 && end >= frame.stack_pointer => frame.link,
        1.. if end > frame.stack_pointer => stack.word(place)?,
        _ => return None,
    };
    let frame_pointer = match rule.saved_frame_pointer {
        _ if rule.end == FrameEnd::SavedBelowFramePointer => stack.word(frame.frame_pointer)?,
        0 => frame.frame_pointer,
        // In a function's last instructions the rule may still name a slot that has been popped.
        words => stack.word(end.wrapping_sub(words as usize * WORD)).unwrap_or(frame.frame_pointer),
    };
    let caller = Registers { return_address: arch::code_address(word), stack_pointer: end, frame_pointer, link: 0 };
    Some((caller, Mark { place, word }))
}

/// The return addresses of one walk of the thread's own stack, each with the place where it lies. While they all lie
/// there still, a walk from the same frame would find the same, and checking that is much quicker.
#[derive(Default)]
pub struct StackCopy {
    start: (usize, usize),
    /// The highest place.
    end: usize,
    marks: Box<[Mark]>,
}

impl Mark {
    /// # Safety
    /// Its place must be readable.
    #[inline(always)]
    unsafe fn is_unchanged(&self) -> bool {
        // SAFETY: passed on to the caller.
        self.word == unsafe { (self.place as *const usize).read_volatile() }
    }
}

impl StackCopy {
    /// `None` on a stack that is not the thread's own.
    pub fn new(start: Registers, depth: usize) -> Option<Self> {
        let (mut frame, mut stack, mut marks) = (start, Readable::around(start.stack_pointer), Vec::new());
        while let Some((caller, mark)) = step(frame, &mut stack, Effort::Whole).filter(|_| marks.len() + 1 < depth) {
            marks.push(mark);
            frame = caller;
        }
        let copy = Self {
            start: (start.return_address, start.stack_pointer),
            end: frame.stack_pointer - WORD,
            marks: marks.into(),
        };
        copy.holds(start).then_some(copy)
    }

    #[inline(always)]
    pub fn holds(&self, start: Registers) -> bool {
        let machine = thread::machine();
        self.start == (start.return_address, start.stack_pointer)
            && machine.stack_bottom.get() <= start.stack_pointer
            && self.end < machine.stack_top.get()
            // SAFETY: the places lie between those two, in the thread's own stack.
            && self.marks.iter().all(|mark| unsafe { mark.is_unchanged() })
    }
}

/// Where the variables end of the function in whose frame `address` lies, if that is on this thread's own stack.
#[inline(never)]
pub fn end_of_locals(address: usize) -> Option<usize> {
    let mut frame = arch::registers_here();
    let mut stack = Readable::around(frame.stack_pointer);
    if !stack.0.contains(&address) {
        return None;
    }
    loop {
        let (caller, return_address) = step(frame, &mut stack, Effort::Whole)?;
        if address < caller.stack_pointer {
            // Some compilers keep the return address below the variables.
            return Some(if address < return_address.place { return_address.place } else { caller.stack_pointer });
        }
        frame = caller;
    }
}

/// The process has a runtime whose code has no tables, and always keeps a frame pointer.
static FOLLOWS_FRAME_POINTERS: AtomicBool = AtomicBool::new(false);

pub fn follow_frame_pointers() {
    FOLLOWS_FRAME_POINTERS.store(true, Relaxed);
}

#[inline]
pub fn follows_frame_pointers() -> bool {
    FOLLOWS_FRAME_POINTERS.load(Relaxed)
}

/// The frame pointer leads to the caller's, and to the return address. In Go that is on another stack than C's, so it may
/// lie in either direction; `turns` ends a walk that goes round.
#[cold]
fn step_by_frame_pointer(frame: Registers, stack: &mut Readable, turns: &mut u8) -> Option<Registers> {
    let record = Some(frame.frame_pointer).filter(|&record| record >= PAGE && follows_frame_pointers())?;
    if record < frame.stack_pointer || !stack.0.contains(&record) {
        *turns = turns.checked_sub(u8::from(record < frame.stack_pointer))?;
        *stack = Readable(record..record);
    }
    let (frame_pointer, word) = (stack.word(record)?, stack.word(record + WORD)?);
    Some(Registers {
        return_address: arch::code_address(word),
        stack_pointer: record + 2 * WORD,
        frame_pointer,
        link: 0,
    })
}

/// The return addresses of the frames outside that of `start`, from its caller outwards.
#[inline]
pub fn callers(start: Registers, effort: Effort) -> impl Iterator<Item = usize> {
    let (mut frame, mut stack, mut turns) = (start, Readable::around(start.stack_pointer), 2);
    std::iter::from_fn(move || {
        frame = match step(frame, &mut stack, effort) {
            Some((caller, _)) => caller,
            None if effort == Effort::Whole => step_by_frame_pointer(frame, &mut stack, &mut turns)?,
            None => return None,
        };
        Some(frame.return_address).filter(|&address| address >= PAGE)
    })
}

/// Fills `addresses` with return addresses, from `start`'s outwards, and returns those that it found.
#[inline]
pub fn walk(start: Registers, addresses: &mut [usize], effort: Effort) -> &[usize] {
    let mut depth = 0;
    for (place, address) in
        addresses.iter_mut().zip(std::iter::once(start.return_address).chain(callers(start, effort)))
    {
        *place = address;
        depth += 1;
    }
    &addresses[..depth]
}

#[cfg(test)]
mod tests;
