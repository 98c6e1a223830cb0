//! What the model holds of the order of commands, with the errors that GL gives.

pub mod timeline;
pub mod waits;
