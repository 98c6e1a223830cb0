//! Builds the library a second time, for the launcher to carry. `cargo install` installs programs and nothing else.

use std::env;
use std::path::Path;
use std::process::Command;

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|_| panic!("cargo sets {name}"))
}

/// The library's bytes, or none where the launcher is to find it for itself.
pub fn library(out: &Path) -> Vec<u8> {
    if env::var_os("CARGO_FEATURE_EMBEDDED_LIBRARY").is_none() || variable("PROFILE") != "release" {
        return Vec::new();
    }
    for path in ["src", "Cargo.toml", "Cargo.lock"] {
        println!("cargo::rerun-if-changed={path}");
    }
    let (target, directory) = (variable("TARGET"), out.join("library"));
    let build = |more: &[&str]| {
        let mut cargo = Command::new(variable("CARGO"));
        cargo.args(["build", "--release", "--lib", "--no-default-features", "--target", &target]).args(more);
        // This build inherits the script's variables, and must not take them for its own.
        cargo.env_remove("CARGO_FEATURE_EMBEDDED_LIBRARY").env_remove("RUSTC_WORKSPACE_WRAPPER");
        cargo.env("CARGO_TARGET_DIR", &directory).env("CARGO_BUILD_BUILD_DIR", &directory);
        cargo.stdout(std::io::stderr()).status().is_ok_and(|status| status.success())
    };
    // Nothing tells a script whether cargo was given --offline.
    assert!(build(&["--offline"]) || build(&[]), "cannot build libbindery.so for the launcher to carry");
    std::fs::read(directory.join(target).join("release/libbindery.so")).expect("the build has made it")
}
