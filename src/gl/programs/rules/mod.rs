//! Bindery's own rules on programs.

pub mod block_causes;
pub mod block_conflicts;
pub mod blocks;
pub mod failures;
pub mod uniforms;
