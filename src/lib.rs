//! Bindery: a libGL shim that models a program's buffer bindings, defers them, and explains its mistakes.
//! See `docs/architecture.md`.

// A test binary must not pick up the exports, and without them much of the rest is unused.
#![cfg_attr(test, allow(dead_code, unused_imports, unused_macros))]

#[cfg(not(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu")))]
compile_error!("Bindery supports x86-64 Linux with glibc; src/sys/x86_64.rs is the file to port");

mod backend;
mod checks;
mod config;
mod gl;
mod glsl;
mod interpose;
mod registry;
mod report;
mod runtime;
mod state;
mod sys;
