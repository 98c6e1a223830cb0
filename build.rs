//! Generates the command table, the exports and the C headers from the Khronos registry.

#[path = "build/classify.rs"]
mod classify;
#[path = "build/describe.rs"]
mod describe;
#[path = "build/embed.rs"]
mod embed;
#[path = "build/exports.rs"]
mod exports;
#[path = "build/headers.rs"]
mod headers;
#[path = "build/registry.rs"]
mod registry;
#[path = "build/stand_in.rs"]
mod stand_in;
#[path = "build/table.rs"]
mod table;
#[path = "build/tables.rs"]
mod tables;
#[path = "src/registry/vocabulary.rs"]
mod vocabulary;

use std::{env, fs, path::PathBuf};

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    let registry = registry::Registry::load();
    table::check(&registry);
    let write = |name: &str, text: String| fs::write(out.join(name), text).expect("OUT_DIR is writable");
    write("commands.rs", tables::commands(&registry));
    write("commands.txt", tables::readable(&registry));
    write("enums.rs", tables::enums(&registry));

    write("exports.rs", exports::exports(&registry));
    write("stand_in.rs", stand_in::functions(&registry));
    headers::generate(&registry, &out);
    fs::write(out.join("embedded.so"), embed::library(&out)).expect("OUT_DIR is writable");

    for path in ["build", "src/gl/types.rs", "src/driverless", "src/interpose/api.rs", "cbindgen.toml"] {
        println!("cargo::rerun-if-changed={path}");
    }
    // -Bsymbolic-functions: a program's same-named symbols must not pre-empt ours. nodelete: calls outlive dlclose.
    println!("cargo::rustc-link-arg-cdylib=-Wl,-soname,libbindery.so.0,-Bsymbolic-functions,-z,nodelete");
}
