//! Bindery's own rules on vertex arrays.

pub mod inputs;
