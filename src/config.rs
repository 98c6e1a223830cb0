//! The `BINDERY_*` environment variables, read once, when the process first uses GL.

use crate::registry::Command;
use crate::sys::note;
use once_cell::sync::OnceCell;
use std::path::PathBuf;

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

pub struct Config {
    pub mode: Mode,
    pub on_error: OnError,
    pub defer: bool,
    pub verify: bool,
    pub advice: bool,
    /// Shaders run in checked versions.
    pub shaders: bool,
    pub report: Option<PathBuf>,
    pub log: Option<PathBuf>,
    pub suppress: Option<PathBuf>,
    /// Where the launcher wants the running figures kept.
    pub live: Option<PathBuf>,
    /// The command whose handler panics, to test the recovery from that.
    pub panic_in: Option<Command>,
}

static CONFIG: OnceCell<Config> = OnceCell::new();

/// The process as it was when the library was loaded.
pub struct Start {
    /// Relative paths count from here, since many programs change directory before they use GL.
    directory: PathBuf,
    pub pid: u32,
}

pub fn start() -> &'static Start {
    static START: OnceCell<Start> = OnceCell::new();
    START.get_or_init(|| Start { directory: std::env::current_dir().unwrap_or_default(), pid: std::process::id() })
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
        let command = |name: std::ffi::OsString| Command::all().find(|command| name == command.name());
        let mode = choice("BINDERY_MODE", &[Mode::Check, Mode::Fast, Mode::Strict].map(|mode| (mode.name(), mode)));
        let (on, off) = (("1", true), ("0", false));
        let advice = choice("BINDERY_ADVICE", &[off, on]);
        if advice && mode == Mode::Fast {
            note("fast mode gives no advice; use check or strict mode");
        }
        Self {
            mode,
            advice: advice && mode != Mode::Fast,
            shaders: choice("BINDERY_SHADERS", &[on, off]) && mode == Mode::Strict,
            on_error: choice(
                "BINDERY_ON_ERROR",
                &[("continue", Continue), ("skip", Skip), ("trap", Trap), ("abort", Abort)],
            ),
            defer: choice("BINDERY_DEFER", &if mode == Mode::Fast { [on, off] } else { [off, on] }),
            verify: choice("BINDERY_VERIFY", &[off, on]),
            report: path("BINDERY_REPORT"),
            log: path("BINDERY_LOG"),
            suppress: path("BINDERY_SUPPRESS"),
            live: path("BINDERY_LIVE"),
            panic_in: variable("BINDERY_TEST_PANIC").and_then(command),
        }
    }
}

#[inline]
pub fn get() -> &'static Config {
    CONFIG.get_or_init(Config::read)
}
