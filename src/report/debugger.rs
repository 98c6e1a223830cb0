//! Where a debugger stops at a finding, and learns which frame is the user's.

use super::frames;
use super::stacks::Stack;
use super::symbols::Session;
use crate::sys::{arch, modules, unwind};
use std::hint::black_box;

/// A frame as a debugger counts them.
#[derive(Clone, Copy, Default)]
pub struct Place {
    /// 0 if there is no frame of the user's.
    return_address: usize,
    /// How many functions that were inlined there come before it.
    inlined: usize,
}

/// It does nothing. `bindery run --gdb` has a breakpoint here, and reads the arguments.
#[unsafe(no_mangle)]
#[inline(never)]
extern "C" fn bindery_debugger_stop(return_address: usize, inlined: usize) {
    black_box((return_address, inlined, "a body of its own, so that it is merged with no other function"));
}

/// This thread's return addresses outside the last frame of Bindery's, which may have been called back by the driver.
/// In a signal handler the walk ends early, and `faulted` has the rest.
pub fn live_stack(faulted: &Stack) -> Vec<usize> {
    const DEEPEST: usize = 256;
    let all = Vec::from_iter(unwind::callers(arch::registers_here(), unwind::Effort::Whole).take(DEEPEST));
    let outside = all.rsplit(|address| modules::own().span.contains(address)).next().unwrap_or_default();
    (if outside.len() > 1 { outside } else { faulted.frames() }).into()
}

pub fn users_frame(symbols: &mut Session, stack: &[usize]) -> Place {
    let (mut places, mut all) = (Vec::new(), Vec::new());
    for &return_address in stack {
        for (inlined, frame) in symbols.frames(&Stack::of_address(return_address)).into_iter().enumerate() {
            places.push(Place { return_address, inlined });
            all.push(frame);
        }
    }
    frames::own_line(&all)
        .and_then(|own| all.iter().position(|frame| frame == own))
        .map(|at| places[at])
        .unwrap_or_default()
}

pub fn stop(Place { return_address, inlined }: Place) {
    black_box(bindery_debugger_stop as extern "C" fn(usize, usize))(return_address, inlined);
}
