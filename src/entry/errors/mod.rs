//! Hears the driver's errors, with nothing of that for the program to see.
//!
//! The `listener` is the driver's debug callback, and `debug_calls` shows the program the debug output that it has set
//! itself. An error that is heard is explained at the next call, in `calls`, since GL may not be asked from a callback.
//! It is then `held` until it is known not to be a probe.

mod calls;
pub mod debug_calls;
mod held;
mod listener;
pub mod without_driver;

pub use calls::{Hearing, NotedCall};
pub use held::{release_all, release_at_crash};
pub use listener::{Listener, Method};
