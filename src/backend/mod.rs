//! Where bytes live and draws go: the system's driver, or host memory.

pub mod ask;
pub mod borrowed;
pub mod checked_program;
pub mod deferred;
pub mod driver;
pub mod guard;
pub mod memory;
pub mod records;
pub mod reflect;
pub mod system;
pub mod uniforms;
