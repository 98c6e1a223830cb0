//! Draws that are legal, and still cannot be what was meant; and the noting of what a draw reads.

pub mod block_conflicts;
pub mod layouts;
pub mod reads;
pub mod suspect_indices;
pub mod unset_inputs;
