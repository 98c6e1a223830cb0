//! Bindery's own rules on vertex arrays.

pub mod inputs;
pub mod layouts;
pub mod unset_inputs;
