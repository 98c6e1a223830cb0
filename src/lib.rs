//! Bindery: a libGL shim that models a program's GL state, and explains its mistakes.
//! See `docs/architecture.md`.

// A test binary must not pick up the exports, and without them much of the rest is unused.
#![cfg_attr(test, allow(dead_code, unused_imports, unused_macros))]

#[cfg(not(all(
    any(target_arch = "x86_64", target_arch = "aarch64"),
    target_endian = "little",
    target_os = "linux",
    target_env = "gnu"
)))]
compile_error!("Bindery supports x86-64 and aarch64 Linux with glibc; another needs a file in src/sys/arch");

mod config;
mod driver;
mod driverless;
mod entry;
mod gl;
mod glsl;
mod interpose;
mod limits;
mod registry;
mod report;
mod rules;
mod strict;
mod sys;
