//! The `BINDERY_*` environment variables, read once, when the process first uses GL.

use crate::limits;
use crate::registry::CommandId;
use crate::sys::note;
use once_cell::sync::OnceCell;
use std::path::PathBuf;
use std::time::SystemTime;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Mode {
    Fast,
    Check,
    Strict,
}

impl Mode {
    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "fast",
            Self::Check => "check",
            Self::Strict => "strict",
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum OnError {
    Continue,
    Skip,
    Trap,
    Abort,
}

/// How the driver's errors are heard.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Errors {
    Sync,
    Async,
    Off,
}

/// The frame whose picture and draws a report has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ShownFrame {
    Last,
    Number(u64),
}

impl ShownFrame {
    /// The launcher always has a report written, and so names a frame if it wants one.
    fn read() -> Option<Self> {
        let Some(value) = variable("BINDERY_FRAME") else {
            return (variable("BINDERY_REPORT").is_some() && variable("BINDERY_LIVE").is_none()).then_some(Self::Last);
        };
        let text = value.to_string_lossy().trim().to_lowercase();
        let number = text.parse().ok().filter(|&number| number > 0);
        if number.is_none() && text != "last" {
            note(&format!("BINDERY_FRAME={value:?} is not a number from 1 on, or last; using last"));
        }
        Some(number.map_or(Self::Last, Self::Number))
    }
}

/// The versions that driverless contexts are held to, as 33 for 3.3.
#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub struct Versions {
    pub gl: Option<u8>,
    pub es: Option<u8>,
}

impl Versions {
    /// Reads a list such as `3.3,es3.0`.
    fn parse(text: &str) -> Option<Self> {
        let mut versions = Self::default();
        for part in text.to_ascii_lowercase().replace(char::is_whitespace, "").split(',') {
            let part = part.trim_start_matches("open").trim_start_matches("gl");
            let [major @ b'1'..=b'4', b'.', minor @ b'0'..=b'9'] = *part.trim_start_matches("es").as_bytes() else {
                return None;
            };
            let slot = match (part.starts_with("es"), (major - b'0') * 10 + (minor - b'0')) {
                (true, version @ (20 | 30..=32)) => versions.es.replace(version),
                (false, version @ (15 | 20 | 21 | 30..=33 | 40..=46)) => versions.gl.replace(version),
                _ => return None,
            };
            if slot.is_some() {
                return None;
            }
        }
        Some(versions)
    }

    fn read(is_driverless: bool) -> Self {
        let Some(value) = variable("BINDERY_GL_VERSION") else { return Self::default() };
        let parsed = Self::parse(&value.to_string_lossy());
        if !is_driverless {
            note("BINDERY_GL_VERSION has no effect without BINDERY_DRIVERLESS=1");
        } else if parsed.is_none() {
            let choices = "a version from 1.5 to 4.6, one from es2.0 to es3.2, or one of each with a comma between";
            note(&format!("BINDERY_GL_VERSION={value:?} is not {choices}; using the latest"));
        }
        parsed.unwrap_or_default()
    }
}

pub struct Config {
    pub mode: Mode,
    pub on_error: OnError,
    pub errors: Errors,
    pub defer: bool,
    pub verify: bool,
    pub advice: bool,
    /// Every draw that leaves nothing is told of, and every error that the program reads itself.
    pub why: bool,
    pub shown_frame: Option<ShownFrame>,
    /// Findings have whole stacks, and all their earlier calls.
    pub verbose: bool,
    /// Shaders run in checked versions.
    pub shaders: bool,
    /// Bindery is the program's EGL and GL.
    pub driverless: bool,
    pub versions: Versions,
    pub report: Option<PathBuf>,
    pub log: Option<PathBuf>,
    pub suppress: Option<PathBuf>,
    /// Where the launcher wants the running figures kept.
    pub live: Option<PathBuf>,
    /// What the launcher's standard error is.
    pub launchers_stderr: Option<std::ffi::OsString>,
    /// A debugger waits for findings.
    pub is_debugged: bool,
    /// The command whose handler panics, to test the recovery from that.
    pub panic_in: Option<CommandId>,
}

static CONFIG: OnceCell<Config> = OnceCell::new();

/// The process as it was when the library was loaded.
pub struct Start {
    /// Relative paths count from here, since many programs change directory before they use GL.
    directory: PathBuf,
    pub pid: u32,
    pub time: SystemTime,
}

pub fn start() -> &'static Start {
    static START: OnceCell<Start> = OnceCell::new();
    START.get_or_init(|| Start {
        directory: std::env::current_dir().unwrap_or_default(),
        pid: std::process::id(),
        time: SystemTime::now(),
    })
}

fn variable(name: &str) -> Option<std::ffi::OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// The first choice is the default.
fn choice<T: Copy>(name: &str, choices: &[(&str, T)]) -> T {
    let (default_name, default) = choices[0];
    let Some(value) = variable(name) else { return default };
    let value = value.to_string_lossy();
    if let Some(&(_, chosen)) = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(value.trim())) {
        return chosen;
    }
    let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
    note(&format!("{name}={value:?} is not one of {}; using {default_name}", names.join(", ")));
    default
}

impl Config {
    /// Whether anything depends on which commands have finished.
    pub fn follows_waits(&self) -> bool {
        self.mode == Mode::Strict || self.advice
    }

    fn read() -> Self {
        use OnError::{Abort, Continue, Skip, Trap};
        let path = |name| variable(name).map(|path| start().directory.join(path));
        let command = |name: std::ffi::OsString| CommandId::all().find(|command| name == command.name());
        let mode = choice("BINDERY_MODE", &[Mode::Check, Mode::Fast, Mode::Strict].map(|mode| (mode.name(), mode)));
        let (on, off) = (("1", true), ("0", false));
        let why = choice("BINDERY_WHY", &[off, on]);
        let mode = if why { Mode::Strict } else { mode };
        let advice = choice("BINDERY_ADVICE", &[off, on]);
        if advice && mode == Mode::Fast {
            note("fast mode gives no advice; use check or strict mode");
        }
        if choice("BINDERY_TEST_NO_CACHES", &[off, on]) {
            crate::sys::cache::switch_off();
        }
        if choice("BINDERY_EXHAUSTIVE", &[off, on]) {
            limits::stop_sampling();
        }
        let driverless = choice("BINDERY_DRIVERLESS", &[off, on]);
        Self {
            mode,
            driverless,
            versions: Versions::read(driverless),
            why,
            shown_frame: why.then(ShownFrame::read).flatten(),
            advice: advice && mode != Mode::Fast,
            shaders: choice("BINDERY_SHADERS", &[on, off]) && mode == Mode::Strict && !driverless,
            on_error: choice(
                "BINDERY_ON_ERROR",
                &[("continue", Continue), ("skip", Skip), ("trap", Trap), ("abort", Abort)],
            ),
            errors: choice("BINDERY_ERRORS", &[("sync", Errors::Sync), ("async", Errors::Async), ("off", Errors::Off)]),
            defer: choice("BINDERY_DEFER", &if mode == Mode::Fast { [on, off] } else { [off, on] }),
            verbose: choice("BINDERY_VERBOSE", &[off, on]),
            verify: choice("BINDERY_VERIFY", &[off, on]),
            report: path("BINDERY_REPORT"),
            log: path("BINDERY_LOG"),
            suppress: path("BINDERY_SUPPRESS"),
            live: path("BINDERY_LIVE"),
            launchers_stderr: variable("BINDERY_STDERR"),
            is_debugged: choice("BINDERY_DEBUGGER", &[off, on]),
            panic_in: variable("BINDERY_TEST_PANIC").and_then(command),
        }
    }
}

#[inline]
pub fn get() -> &'static Config {
    CONFIG.get_or_init(Config::read)
}

/// For use before the process has used GL, when the variables may still change.
pub fn may_be_driverless() -> bool {
    variable("BINDERY_DRIVERLESS").is_some_and(|value| value.to_string_lossy().trim() == "1")
}

impl Config {
    /// Whether a report is written, for the user or for the launcher.
    pub fn keeps_report(&self) -> bool {
        self.report.is_some() || self.live.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::Versions;

    #[test]
    fn versions_are_read_as_people_write_them_and_only_if_they_exist() {
        let both = Some(Versions { gl: Some(33), es: Some(30) });
        for text in ["3.3,es3.0", "ES 3.0, GL 3.3", " OpenGL ES 3.0,3.3\r"] {
            assert_eq!(Versions::parse(text), both, "{text}");
        }
        assert_eq!(Versions::parse("gles2.0"), Some(Versions { gl: None, es: Some(20) }));
        for text in ["3", "33", "3.4", "es1.1", "es3.3", "3.3,", "3.3,4.5", "3.30", "latest"] {
            assert_eq!(Versions::parse(text), None, "{text}");
        }
    }
}
