//! Writes the C headers. `make headers` copies them to `include/`, and a test holds the two equal.

use crate::classify::{Class, classify};
use crate::registry::{Command, Parameter, Registry};
use cbindgen::{Builder, Config};
use std::path::Path;

fn config(about: &str, includes: &[&str]) -> Config {
    let mut config = Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    config.header = Some(format!("/* {about} */"));
    config.sys_includes = includes.iter().map(|&include| include.into()).collect();
    config
}

fn write(config: Config, source: &str, path: &Path) {
    let builder = Builder::new().with_config(config).with_src(source);
    builder.generate().expect("cbindgen reads the source").write_to_file(path);
}

/// `const GLchar *const *strings`.
fn declaration(parameter: &Parameter) -> String {
    let stars = match parameter.pointers {
        2 if !parameter.has_mutable_pointers => "*const *".into(),
        pointers => "*".repeat(pointers),
    };
    format!("{}{} {stars}{}", if parameter.constant { "const " } else { "" }, parameter.base, parameter.name)
}

fn prototype(command: &Command) -> String {
    let head = command.result.as_ref().map_or(format!("void {}", command.name), declaration);
    let parameters: Vec<_> = command.parameters.iter().map(declaration).collect();
    format!("{head}({});\n", if parameters.is_empty() { "void".into() } else { parameters.join(", ") })
}

pub fn generate(registry: &Registry, out: &Path) {
    let mut api = config("Bindery: driverless GL contexts, findings and counters.", &["stdbool.h", "stdint.h"]);
    api.include_guard = Some("BINDERY_H".into());
    write(api, "src/interpose/api.rs", &out.join("bindery.h"));

    // Raster state is followed only to explain a picture, and the system's headers spell some of its calls otherwise.
    let is_listed = |command: &&Command| matches!(classify(command), Class::Tracked(line) if line.family != "Raster");
    let followed = || registry.commands.iter().filter(is_listed);
    let about = "The GL functions that Bindery tracks, for programs built without the system's GL headers.";
    let mut gl = config(about, &["stdint.h"]);
    let parameters = followed().flat_map(|command| command.parameters.iter().chain(&command.result));
    gl.export.include = parameters.map(|parameter| parameter.base.clone()).collect();
    // cbindgen's own guard would end before the prototypes.
    gl.header = gl.header.map(|header| header + "\n\n#ifndef BINDERY_GL_H\n#define BINDERY_GL_H");
    let prototypes: String = followed().map(prototype).collect();
    gl.trailer = Some(format!(
        "#ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n{prototypes}\n#ifdef __cplusplus\n}}\n#endif\n\n#endif"
    ));
    write(gl, "src/gl/types.rs", &out.join("bindery_gl.h"));
}
