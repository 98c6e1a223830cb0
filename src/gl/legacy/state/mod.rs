//! What the model holds of the fixed-function pipeline, with the errors that GL gives.

pub mod client;
pub mod queries;
