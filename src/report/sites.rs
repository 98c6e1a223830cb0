//! Records where in the program a call was made, as bare return addresses.

use crate::registry::Command;
use crate::state::Site;
use crate::sys::loader::{self, Module};
use crate::sys::lock;
use crate::sys::unwind::stack;
use std::collections::BTreeMap;
use std::sync::Mutex;

pub const FINDING_DEPTH: usize = 24;
const SITE_DEPTH: usize = 8;
/// Unwinding takes microseconds, so after this many calls from one address only that address is recorded.
const UNWOUND_CALLS: u32 = 64;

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
