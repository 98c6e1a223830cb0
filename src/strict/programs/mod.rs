//! What can be wrong with a program that links and runs: the names that it is asked for, its warnings, and its images.

pub mod images;
pub mod misspellings;
pub mod warnings;
