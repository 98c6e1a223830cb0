//! TODO

pub mod block_causes;
pub mod blocks;
