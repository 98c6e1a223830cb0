//! Runs cbindgen. `make headers` copies the results to `include/`, and a test holds the two equal.

use cbindgen::{Builder, Config};
use std::path::Path;

fn header(out: &Path, name: &str, sources: &[&Path], about: &str, includes: &[&str]) {
    let mut config = Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    config.header = Some(format!("/* {about} */"));
    config.include_guard = Some(name.to_uppercase().replace('.', "_"));
    config.sys_includes = includes.iter().map(|&include| include.into()).collect();
    let builder = sources.iter().fold(Builder::new().with_config(config), |builder, source| builder.with_src(source));
    builder.generate().expect("cbindgen reads the sources").write_to_file(out.join(name));
}

pub fn generate(out: &Path) {
    let about = "Bindery: driverless GL contexts, findings and counters.";
    header(out, "bindery.h", &[Path::new("src/interpose/api.rs")], about, &["stdbool.h", "stdint.h"]);
    let about = "The GL functions that Bindery tracks, for programs built without the system's GL headers.";
    header(out, "bindery_gl.h", &[Path::new("src/gl/types.rs"), &out.join("exports.rs")], about, &["stdint.h"]);
}
