//! What the model holds of draws, with the errors that GL gives.

pub mod draw;
pub mod indices;
pub mod scan;
pub mod work;
