//! What only compatibility contexts and ES 1 have: fixed-function arrays, client attributes and display lists.

pub mod commands;
pub mod state;

pub use state::client::{Client, DisplayList, Restart};
