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
mod loading;
mod machine;
mod mistakes;
mod presenting;
mod programs;
mod reporting;
mod scripts;
mod shaders;
mod stand_in;
mod support;
mod unharmed;
