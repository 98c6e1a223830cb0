//! The variables that a program is run with.

use crate::cli::Run;
use crate::{format, inherited, is_set, library};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

const PYTEST_PLUGIN: &str = include_str!("../../../packaging/pytest_bindery.py");

#[derive(Default)]
pub struct Variables(pub Vec<(&'static str, OsString)>);

impl Variables {
    fn set(&mut self, name: &'static str, value: impl AsRef<OsStr>) {
        self.0.push((name, value.as_ref().into()));
    }

    /// Puts `value` before whatever the list had.
    fn prepend(&mut self, name: &'static str, value: impl AsRef<OsStr>, separator: &str) {
        let parts = Vec::from_iter([value.as_ref().into()].into_iter().chain(inherited(name).map(OsString::from)));
        self.set(name, parts.join(OsStr::new(separator)));
    }
}

pub fn asks_why(options: &Run) -> bool {
    is_set(options.why, "BINDERY_WHY")
}

pub fn mode(options: &Run) -> String {
    if asks_why(options) {
        return "strict".into();
    }
    let chosen = options.mode.clone().or(std::env::var("BINDERY_MODE").ok().filter(|mode| !mode.is_empty()));
    chosen.map_or("check".into(), |mode| mode.trim().to_lowercase())
}

pub fn is_driverless(options: &Run) -> bool {
    is_set(options.driverless || !options.gl_version.is_empty(), "BINDERY_DRIVERLESS")
}

pub fn is_verbose(flag: bool) -> bool {
    is_set(flag, "BINDERY_VERBOSE")
}

pub fn suppressions_path(options: &Run) -> Option<PathBuf> {
    options.suppress.clone().or(inherited("BINDERY_SUPPRESS"))
}

pub fn report_path(options: &Run) -> Option<PathBuf> {
    options.report.clone().or(inherited("BINDERY_REPORT"))
}

/// The value of `BINDERY_GL_VERSION`.
fn versions(chosen: &[String]) -> Result<String, String> {
    let of_es = chosen.iter().filter(|version| version.starts_with(['e', 'E'])).count();
    if of_es > 1 || chosen.len() - of_es > 1 {
        return Err(format!("--gl-version takes one version of GL and one of ES, not {}", chosen.join(" and ")));
    }
    Ok(chosen.join(","))
}

/// Those that stand for an option.
fn of_options(options: &Run) -> Result<Variables, String> {
    let mut variables = Variables::default();
    let choices = [
        ("BINDERY_MODE", &options.mode),
        ("BINDERY_ON_ERROR", &options.on_error),
        ("BINDERY_ERRORS", &options.errors),
        ("BINDERY_FAIL_ON", &options.fail_on),
    ];
    for (name, choice) in choices {
        if let Some(choice) = choice {
            variables.set(name, choice);
        }
    }
    let flags = [
        (options.no_defer, "BINDERY_DEFER", "0"),
        (options.no_shaders, "BINDERY_SHADERS", "0"),
        (options.exhaustive, "BINDERY_EXHAUSTIVE", "1"),
        (options.why, "BINDERY_WHY", "1"),
        (options.advice, "BINDERY_ADVICE", "1"),
        (options.verbose, "BINDERY_VERBOSE", "1"),
        (options.verify, "BINDERY_VERIFY", "1"),
        (options.gdb, "BINDERY_DEBUGGER", "1"),
        (is_driverless(options), "BINDERY_DRIVERLESS", "1"),
    ];
    for (_, name, value) in flags.into_iter().filter(|&(is_given, ..)| is_given) {
        variables.set(name, value);
    }
    if !options.gl_version.is_empty() {
        variables.set("BINDERY_GL_VERSION", versions(&options.gl_version)?);
    }
    let keeps_frame = options.exports.html.is_some() || report_path(options).is_some();
    if let Some(frame) = options.frame {
        variables.set("BINDERY_FRAME", frame.to_string());
    } else if keeps_frame && asks_why(options) && inherited("BINDERY_FRAME").is_none() {
        variables.set("BINDERY_FRAME", "last");
    }
    // A child may start in another directory.
    for (name, path) in [("BINDERY_LOG", &options.log), ("BINDERY_SUPPRESS", &options.suppress)] {
        if let Some(Ok(path)) = path.clone().or(inherited(name)).map(std::path::absolute) {
            variables.set(name, path);
        }
    }
    Ok(variables)
}

pub fn variables(options: &Run, scratch: &Path) -> Result<Variables, String> {
    let (mut variables, library) = (of_options(options)?, library::find(options.library.as_deref(), scratch)?);
    // The library goes first, so that it sees every call.
    variables.prepend("LD_PRELOAD", library::preloadable(&library, scratch)?, ":");
    if is_driverless(options) {
        library::replace_gl(&library, scratch)?;
        variables.prepend("LD_LIBRARY_PATH", scratch, ":");
    }
    variables.set("BINDERY_REPORT", scratch.join("%p.json"));
    variables.set("BINDERY_LIVE", scratch.join("%p.live"));
    variables.set("BINDERY_STDERR", format::stderr_identity());
    variables.set("BINDERY_HEAP", if mode(options) == "strict" { "1" } else { "0" });
    // AddressSanitizer stops a program in which it is not the first library, lest that one replace malloc.
    variables.prepend("ASAN_OPTIONS", "verify_asan_link_order=0", ":");
    // .NET names its methods only in a perf map, and 3 asks for that alone.
    if inherited("DOTNET_PerfMapEnabled").or(inherited("COMPlus_PerfMapEnabled")).is_none() {
        variables.set("DOTNET_PerfMapEnabled", "3");
        variables.set("DOTNET_PerfMapJitDumpPath", scratch);
    }
    if options.pytest {
        let plugin = scratch.join("pytest_bindery.py");
        std::fs::write(&plugin, PYTEST_PLUGIN)
            .map_err(|error| format!("cannot write {}: {error}", plugin.display()))?;
        variables.prepend("PYTHONPATH", scratch, ":");
        variables.prepend("PYTEST_PLUGINS", "pytest_bindery", ",");
    }
    Ok(variables)
}
