//! Tests of the built library and launcher, on Mesa. `make test` gives them a display.

mod conformance;
mod differential;
mod support;
