//! The two ways through a call, `quick.rs` and `careful.rs`, and the contexts and threads that they work on.

pub mod at_exit;
pub mod call;
pub mod careful;
pub mod coherence;
pub mod context;
pub mod crashes;
pub mod current;
pub mod deferred;
pub mod elsewhere;
pub mod environment;
pub mod errors;
pub mod failure;
pub mod faults;
pub mod frames;
pub mod group;
pub mod quick;
pub mod read_back;
pub mod thread;
pub mod touched;
pub mod unfollowed;
pub mod verify;
pub mod withheld;
pub mod without_driver;
