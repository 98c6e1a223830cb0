//! All that only `strict` mode does. `hooks.rs` and `inspection.rs` are the ways in.

pub mod borrowing;
pub mod draws;
pub mod held_names;
pub mod hooks;
pub mod inspection;
pub mod mappings;
pub mod pictures;
pub mod portability;
pub mod programs;
pub mod races;
pub mod shaders;
pub mod state;
pub mod wrong_kinds;
