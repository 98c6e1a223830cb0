//! Draws and dispatches.

mod compute;
mod driverless;
mod indirect;
mod multi;
mod single;
mod submit;

pub use compute::*;
pub use indirect::*;
pub use multi::*;
pub use single::*;
