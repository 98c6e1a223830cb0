//! The commands that Bindery follows, by the file in `gl/` that defines them. `handlers.rs` makes their exports of these
//! tables, and the build reads their names and families from them.
//!
//! A line gives a function's parameters, and then its aliases. A pointer has its length in brackets, or `[..]` for a C
//! string; one that may be an offset is a `Pointer`. The first word says how the function is run:
//!
//! - `quick`: it returns a `Command`, for the quick entry and the careful one.
//! - `careful`: it takes the `Call`, and does all the work.
//! - `by_role`: the same, for the commands after it. It finds their arguments by role.
//! - `driverless`: the same, but only in a context that has no driver.

mod geometry;
mod pictures;

use super::handlers::followed;
use crate::entry::call::CarefulCall;
use crate::gl::Outcome;

/// Decodes the arguments of a followed command, and runs it.
pub fn handle(call: &mut CarefulCall) -> Outcome<usize> {
    geometry::handle(call, |call| pictures::handle(call, |_| unreachable!("the command is not followed")))
}
