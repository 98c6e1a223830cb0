//! The ranges of the program's memory that the thread's call in progress gives to GL.

use crate::sys::thread;
use std::cell::Cell;
use std::ops::Range;

/// Valid as all zeros.
pub struct Given {
    count: Cell<usize>,
    /// The last grows to take in any further ones.
    ranges: [Cell<[usize; 2]>; 4],
}

/// Another call starts.
#[inline]
pub fn clear() {
    thread::machine().given.count.set(0);
}

pub fn add(range: &Range<usize>) {
    let Given { count, ranges } = &thread::machine().given;
    let (new, used) = ([range.start, range.end], count.get());
    if ranges[..used].iter().any(|known| known.get() == new) {
        return;
    }
    if let Some(free) = ranges.get(used) {
        free.set(new);
        return count.set(used + 1);
    }
    let [start, end] = ranges[used - 1].get();
    ranges[used - 1].set([start.min(range.start), end.max(range.end)]);
}

pub fn containing(address: usize) -> Option<Range<usize>> {
    let Given { count, ranges } = &thread::machine().given;
    ranges[..count.get()]
        .iter()
        .map(|range| range.get())
        .map(|[start, end]| start..end)
        .find(|range| range.contains(&address))
}
