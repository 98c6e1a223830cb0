//! Records where in the program a call was made, as bare return addresses.

use crate::registry::Command;
use crate::state::Site;
use crate::sys::arch::Registers;
use crate::sys::{lock, modules, unwind};
use std::collections::BTreeMap;
use std::sync::Mutex;

pub const FINDING_DEPTH: usize = 24;
const SITE_DEPTH: usize = 8;
/// Unwinding takes microseconds, so after this many calls from one address only that address is recorded.
const UNWOUND_CALLS: u32 = 64;

/// Up to `depth` return addresses, from the program's call outwards. Never empty.
pub fn stack(start: Registers, depth: usize) -> Vec<usize> {
    // An unoptimized build makes no tail calls, and leaves a frame of its own in between.
    const OWN_FRAMES: usize = cfg!(debug_assertions) as usize;
    let mut addresses = [0; FINDING_DEPTH + OWN_FRAMES];
    let found = unwind::walk(start, &mut addresses[..depth + OWN_FRAMES]);
    let skipped = if found.len() > 1 && modules::own().span.contains(&found[0]) { OWN_FRAMES } else { 0 };
    found.iter().skip(skipped).take(depth).copied().collect()
}

/// The sites that share one return address.
pub struct Caller {
    calls: u32,
    bare: &'static Site,
    unwound: Vec<&'static Site>,
}

pub static CALLERS: Mutex<BTreeMap<(usize, Command), Caller>> = Mutex::new(BTreeMap::new());

pub fn site(command: Command, start: Registers) -> &'static Site {
    let caller = stack(start, 1)[0];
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
    let stack = stack(start, SITE_DEPTH);
    known.unwound.iter().copied().find(|site| *site.stack == stack).unwrap_or_else(|| {
        known.unwound.push(intern(stack));
        known.unwound[known.unwound.len() - 1]
    })
}
