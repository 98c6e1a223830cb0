//! Contexts, share groups and the call in progress: forwarding it, reading its effects back, and verifying them.

mod call;
mod checked_programs;
mod client_memory;
mod coherence;
mod context;
mod current;
mod describe;
mod driverless;
pub mod elsewhere;
mod environment;
mod fast_path;
pub mod faults;
mod group;
mod pointer;
mod quarantine;
mod reconcile;
mod run;
mod shader_results;
mod thread;
mod touched;

mod unfollowed;
mod uniforms;
mod uploads;
mod verify;

pub mod waits;
mod withheld;

pub use call::{Call, Outcome, Stop, WhichBuffer};
pub use coherence::{keep_coherent, needs_coherence};
pub use context::{Context, ContextState};
pub use current::{CurrentContext, note_bypass};
pub use describe::report_panic;
pub use driverless::note_once;
pub use environment::{OpenMappings, OwnMemory, OwnPages};
pub use fast_path::{FastPath, Next};
pub use group::Group;
pub use pointer::{In, Out};
pub use reconcile::Effect;
pub use run::{Handler, is_followed};
pub use thread::{Interruption, Thread};
pub use touched::Touched;

pub use unfollowed::{forward_unseen, run_without_context};
