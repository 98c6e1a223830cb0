//! Bindery's own rules on draws.

pub mod indices;
pub mod indirect;
pub mod overrun_causes;
pub mod vertices;
