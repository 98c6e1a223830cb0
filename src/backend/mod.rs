//! Where bytes live and draws go: the system's driver, or host memory.

pub mod ask;
pub mod deferred;
pub mod driver;
pub mod guard;

pub mod memory;

mod mirror;
pub mod reflect;
pub mod system;
