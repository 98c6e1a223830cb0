//! Tests of the built library and launcher, on Mesa. `make test` gives them a display.

mod client_memory;
mod conformance;
mod differential;
mod driverless;
mod gate;
mod hard_life;
mod install;
mod interposing;
mod large_files;
mod launcher;
mod layers;
mod limits;
mod lines;
mod loading;
mod machine;
mod mistakes;
mod presenting;
mod programs;
mod reading;
mod reporting;
mod scripts;
mod shaders;
mod stand_in;
mod summary;
mod support;
mod unharmed;
