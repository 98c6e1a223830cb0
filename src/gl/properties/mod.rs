//! Holds the model's data structures against naive versions of themselves, on generated input.

mod contents;
mod indices;
mod names;
mod ranges;
