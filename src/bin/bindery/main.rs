//! The `bindery` command: runs programs under the library, and presents their reports.

mod cli;
mod debugger;
mod embedded;
mod environment;
mod export;
#[path = "../../report/format.rs"]
mod format;
#[path = "../../report/frames.rs"]
mod frames;
mod generate;
mod help;
mod html;
mod keeper;
mod library;
#[path = "../../limits.rs"]
#[allow(dead_code, reason = "only the library reaches limits")]
mod limits;
mod live;
mod manual;
mod merge;
#[path = "../../report/names.rs"]
mod names;
#[path = "../../report/patterns.rs"]
mod patterns;
mod pictures;
mod present;
mod program;
mod read;
#[path = "../../rules.rs"]
mod rules;
mod run;
mod sarif;
mod scratch;
mod signals;
mod steps;
#[path = "../../report/summary.rs"]
mod summary;
#[path = "../../report/suppress.rs"]
#[allow(dead_code, reason = "only the library matches findings against suppressions")]
mod suppress;
#[path = "../../report/text.rs"]
mod text;
mod verdict;

use clap::Parser;
use cli::{Cli, Command};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

/// Why the launcher gives up, and with what status. As with `env`, 125 is its own failure, 126 a program that cannot
/// be run, and 127 one that is not there.
pub struct Failure(pub u8, pub String);

impl From<String> for Failure {
    fn from(message: String) -> Self {
        Self(125, message)
    }
}

pub fn say(message: &str) {
    writeln!(std::io::stderr(), "bindery: {message}").ok();
}

/// An environment variable, unless it is empty.
pub fn inherited(name: &str) -> Option<PathBuf> {
    std::env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from)
}

/// Whether a flag is given, or its variable is 1.
pub fn is_set(flag: bool, variable: &str) -> bool {
    flag || std::env::var(variable).is_ok_and(|value| value.trim() == "1")
}

/// A reader that has gone away, as `head` does, is no failure.
fn print(text: &[u8]) -> Result<u8, Failure> {
    match std::io::stdout().write_all(text) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the output: {error}").into())
        }
        _ => Ok(0),
    }
}

fn execute(command: Command) -> Result<u8, Failure> {
    let mut generated = Vec::new();
    match command {
        Command::Run(options) => return run::run(&options),
        Command::Report(options) => generated = present::present(&options)?.into(),
        Command::Explain { rule } => generated = manual::explain(rule.as_deref())?.into(),
        Command::Completions { shell } => help::completions(shell, &mut generated),
        Command::Man => help::man_page(&mut generated).map_err(|error| error.to_string())?,
    }
    print(&generated)
}

fn parse() -> Result<Command, Failure> {
    Cli::try_parse().map(|cli| cli.command).map_err(|error| {
        let words = Vec::from_iter(std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()));
        Failure(error.exit_code() as u8, help::hint(&error, &words).unwrap_or_else(|| error.exit()))
    })
}

fn main() -> ExitCode {
    ExitCode::from(parse().and_then(execute).unwrap_or_else(|Failure(status, message)| {
        say(&text::printable(&message));
        status
    }))
}
