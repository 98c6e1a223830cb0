//! Walks this thread's stack.

use libc::{c_int, c_void};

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
