//! Contexts, share groups and the call in progress: forwarding it, reading its effects back, and verifying them.

mod call;
mod context;
mod current;
mod describe;
mod environment;
mod fast_path;
pub mod faults;
mod group;
mod pointer;
mod reconcile;
mod run;
mod thread;
mod touched;
mod verify;
mod waits;
mod withheld;

pub use call::{Call, Outcome, Stop, WhichBuffer};
pub use context::{Context, ContextState, System};
pub use current::CurrentContext;
pub use describe::report_panic;
pub use fast_path::{FastPath, Next};
pub use group::Group;
pub use pointer::{In, Out};
pub use reconcile::Effect;
pub use run::{Handler, is_followed, no_context, unmodelled};
pub use thread::Thread;
pub use touched::Touched;
