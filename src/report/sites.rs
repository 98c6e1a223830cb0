//! Records where in the program a call was made, as bare return addresses.

use crate::backend::loader::{self, Module};
use crate::registry::Command;
use crate::state::{Site, lock};
use libc::{c_int, c_void};
use std::collections::BTreeMap;
use std::sync::Mutex;

pub const FINDING_DEPTH: usize = 24;
const SITE_DEPTH: usize = 8;
/// Unwinding takes microseconds, so after this many calls from one address only that address is recorded.
const UNWOUND_CALLS: u32 = 64;

unsafe extern "C" {
    fn _Unwind_Backtrace(step: extern "C" fn(*mut c_void, *mut c_void) -> c_int, data: *mut c_void) -> c_int;
    fn _Unwind_GetIP(context: *mut c_void) -> usize;
}

/// Up to `depth` return addresses, starting with `caller`, which is one of those on this thread's stack.
pub fn stack(caller: usize, depth: usize) -> Vec<usize> {
    struct Walk {
        caller: usize,
        depth: usize,
        stack: Vec<usize>,
    }
    extern "C" fn step(context: *mut c_void, data: *mut c_void) -> c_int {
        // SAFETY: the unwinder passes its own context, and the `Walk` from below.
        let (address, walk) = unsafe { (_Unwind_GetIP(context), &mut *data.cast::<Walk>()) };
        if address != 0 && (address == walk.caller || !walk.stack.is_empty()) {
            walk.stack.push(address);
        }
        (walk.stack.len() >= walk.depth).into()
    }
    let mut walk = Walk { caller, depth, stack: Vec::with_capacity(depth) };
    // SAFETY: `step` gets the type of data that it expects.
    unsafe { _Unwind_Backtrace(step, (&raw mut walk).cast()) };
    if walk.stack.is_empty() { vec![caller] } else { walk.stack }
}

/// The program's return address. An unoptimized build makes no tail calls, and leaves one of its own in between.
pub fn in_program(caller: usize) -> usize {
    let own = |address: &usize| Module::at(*address).is_some_and(|module| module.base == loader::own().base);
    if cfg!(debug_assertions) {
        stack(caller, 4).into_iter().find(|address| !own(address)).unwrap_or(caller)
    } else {
        caller
    }
}

/// The sites that share one return address.
pub struct Caller {
    calls: u32,
    bare: &'static Site,
    unwound: Vec<&'static Site>,
}

pub static CALLERS: Mutex<BTreeMap<(usize, Command), Caller>> = Mutex::new(BTreeMap::new());

pub fn site(command: Command, caller: usize) -> &'static Site {
    let intern = |stack: Vec<usize>| &*Box::leak(Box::new(Site { command, stack: stack.into() }));
    let mut callers = lock(&CALLERS);
    let known = callers.entry((caller, command)).or_insert_with(|| Caller {
        calls: 0,
        bare: intern(vec![caller]),
        unwound: Vec::new(),
    });
    if known.calls == UNWOUND_CALLS {
        return known.bare;
    }
    known.calls += 1;
    let stack = stack(caller, SITE_DEPTH);
    known.unwound.iter().copied().find(|site| *site.stack == stack).unwrap_or_else(|| {
        known.unwound.push(intern(stack));
        known.unwound[known.unwound.len() - 1]
    })
}
