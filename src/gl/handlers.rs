//! Decodes a tracked command's arguments and runs its handler, by a `match` that `build.rs` writes.

use super::prelude::*;
use crate::registry::Command;

/// A handler's result, as it goes back to C.
trait Word {
    fn into_word(self) -> usize;
}

impl Word for () {
    fn into_word(self) -> usize {
        0
    }
}

impl Word for usize {
    fn into_word(self) -> usize {
        self
    }
}

impl Word for bool {
    fn into_word(self) -> usize {
        self.into()
    }
}

#[allow(clippy::unnecessary_cast, unused_variables, unused_unsafe)]
pub fn handle(call: &mut Call) -> Outcome<usize> {
    // SAFETY: each pointer is an argument of this call.
    unsafe { include!(concat!(env!("OUT_DIR"), "/handlers.rs")) }
}
