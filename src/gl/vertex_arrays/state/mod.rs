//! What the model holds of vertex arrays, with the errors that GL gives.

pub mod array;
pub mod calls;
pub mod format;
pub mod streams;
