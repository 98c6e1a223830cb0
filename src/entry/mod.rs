//! TODO

pub mod call;
pub mod careful;
pub mod client_memory;
pub mod context;
pub mod current;
pub mod deferred;
pub mod elsewhere;
pub mod environment;
pub mod faults;
pub mod group;
pub mod read_back;
pub mod thread;
pub mod touched;
pub mod unfollowed;
pub mod verify;
pub mod withheld;
pub mod without_driver;
