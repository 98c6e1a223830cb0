//! TODO

pub mod indices;
pub mod indirect;
pub mod overrun_causes;
pub mod streams;
pub mod vertices;
