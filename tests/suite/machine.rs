//! The machine and the driver that the tests run on. `tools/on` chooses others than the system's, by these variables:
//!
//! - `BINDERY_TEST_TARGET`: the architecture that the library is built for. `BINDERY_TEST_CC` then compiles for it, and
//!   `BINDERY_TEST_EMULATOR` runs its programs.
//! - `BINDERY_TEST_LIBRARIES`: the library path that leads to the driver.
//! - `BINDERY_TEST_RENDERER`: a part of what the driver must call itself.
//! - `BINDERY_TEST_THOROUGH`: each mistake is made in all of its APIs.

use crate::support::*;
use std::collections::BTreeMap;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Mutex;

/// Mesa's switches for whether a deleted name is given out again. It has renamed them, and changed their default.
pub const REUSED_NAMES: &str = "force_gl_names_reuse=true reuse_gl_names=1";
pub const NEW_NAMES: &str = "reuse_gl_names=0";

/// Leaves libglvnd and Mesa no driver to find.
pub const NO_DRIVER: &str = "__EGL_VENDOR_LIBRARY_FILENAMES=/nonexistent LIBGL_DRIVERS_PATH=/nonexistent";
pub const DRIVERLESS: &str =
    "BINDERY_DRIVERLESS=1 __EGL_VENDOR_LIBRARY_FILENAMES=/nonexistent LIBGL_DRIVERS_PATH=/nonexistent";

/// What keeps Mesa from giving a later version than the harness's API names.
pub fn version_override(api: &str) -> &'static str {
    match api {
        "compat21" => "MESA_GL_VERSION_OVERRIDE=2.1",
        "es20" => "MESA_GLES_VERSION_OVERRIDE=2.0",
        "es30" => "MESA_GLES_VERSION_OVERRIDE=3.0",
        _ => "",
    }
}

pub fn foreign_target() -> Option<String> {
    std::env::var("BINDERY_TEST_TARGET").ok()
}

pub fn is_thorough() -> bool {
    std::env::var_os("BINDERY_TEST_THOROUGH").is_some()
}

pub fn compiler() -> String {
    std::env::var("BINDERY_TEST_CC").unwrap_or("cc".into())
}

/// Empty if there is none.
pub fn emulator() -> String {
    std::env::var("BINDERY_TEST_EMULATOR").unwrap_or_default()
}

pub fn driver_libraries() -> Option<String> {
    std::env::var("BINDERY_TEST_LIBRARIES").ok()
}

pub fn architecture() -> String {
    foreign_target().map_or(std::env::consts::ARCH.into(), |target| target.split('-').next().unwrap().into())
}

/// Whether the file is a program that only the emulator can run.
pub fn is_foreign_program(path: &Path) -> bool {
    const AARCH64: u8 = 183;
    let mut header = [0; 20];
    foreign_target().is_some()
        && path.is_absolute()
        && !path.to_string_lossy().contains(".so")
        && std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut header)).is_ok()
        && (&header[..4], header[18]) == (b"\x7fELF", AARCH64)
}

/// Says, past the test runner's capture, what this driver or machine keeps a test from trying.
pub fn not_covered(what: impl std::fmt::Display) {
    std::io::stderr().write_all(format!("not covered: {what}\n").as_bytes()).unwrap();
}

/// For a test that needs a tool of this machine's own architecture, or what an emulator does not provide.
pub fn is_left_out_when_emulated(what: &str) -> bool {
    let is_emulated = foreign_target().is_some();
    if is_emulated {
        not_covered(format!("{what}, under an emulator"));
    }
    is_emulated
}

/// Of a long list of runs, those that this run of the tests has time for: all, or with `BINDERY_TEST_EVERY` one in so many.
pub fn sample<T>(all: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    all.into_iter().step_by(std::env::var("BINDERY_TEST_EVERY").map_or(1, |every| every.parse().unwrap()))
}

#[derive(Clone)]
pub struct Driver {
    /// That of a context of the API, as 45 for 4.5; 0 if there is none.
    pub version: u32,
    pub reuses_names: bool,
    pub description: String,
}

/// What the bare driver gives for an API of the harness, under `variables`.
pub fn driver(api: &str, variables: &str) -> Driver {
    static KNOWN: Mutex<BTreeMap<String, Driver>> = Mutex::new(BTreeMap::new());
    let key = format!("{api} {variables}");
    if let Some(known) = KNOWN.lock().unwrap().get(&key) {
        return known.clone();
    }
    let ran = Run::new(build(&["life/describe"], Link::System), api).with(variables).run();
    let driver = match ran.stdout.trim().splitn(3, ' ').collect::<Vec<_>>()[..] {
        [version, reuses, description] if ran.status.success() => {
            Driver { version: version.parse().unwrap(), reuses_names: reuses == "1", description: description.into() }
        }
        _ => Driver { version: 0, reuses_names: false, description: String::new() },
    };
    assert!(driver.version > 0 || !APIS.contains(&api), "there is no driver: {ran}");
    KNOWN.lock().unwrap().insert(key, driver.clone());
    driver
}

/// Whether the driver has a context of this API, and if not says so.
pub fn offers(api: &str, variables: &str) -> bool {
    let is_offered = driver(api, variables).version > 0;
    if !is_offered {
        not_covered(format!("{api}, which the driver lacks"));
    }
    is_offered
}

/// Whether the driver falls short of the version that the tests of this API are written for.
pub fn is_behind(api: &str) -> bool {
    let family = api.trim_end_matches(char::is_numeric);
    driver(family, "").version < if family == "es" { 32 } else { 45 }
}

#[test]
fn the_driver_is_the_one_that_was_asked_for() {
    let wanted = std::env::var("BINDERY_TEST_RENDERER").unwrap_or_default();
    for api in APIS {
        let Driver { description, version, .. } = driver(api, "");
        println!("{api} on {}: {description}", architecture());
        assert!(description.contains(&wanted) && version >= 30, "{description} is not {wanted}");
    }
}
