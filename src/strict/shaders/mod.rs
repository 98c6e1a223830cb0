//! Checked versions of the program's shaders, which record the elements that they touch.

pub mod borrowed;
pub mod checked_program;
pub mod measured;
pub mod overruns;
pub mod questions;
pub mod records;
pub mod results;
pub mod runs;
pub mod uniform_calls;
pub mod uniform_changes;
pub mod uniforms;
pub mod versions;
