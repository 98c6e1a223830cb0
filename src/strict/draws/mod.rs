//! Draws that are legal, and still cannot be what was meant; and the noting of what a draw reads.

pub mod aliases;
pub mod index_offsets;
pub mod partial_primitives;
pub mod reads;
pub mod suspect_indices;
pub mod unattached;
