//! The command line.

use crate::rules::Rule;
use clap::builder::{PossibleValue, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueHint};
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

const VERSIONS: [&str; 18] = [
    "1.5", "2.0", "2.1", "3.0", "3.1", "3.2", "3.3", "4.0", "4.1", "4.2", "4.3", "4.4", "4.5", "4.6", "es2.0", "es3.0",
    "es3.1", "es3.2",
];

pub const MODES: [(&str, &str); 3] = [
    ("check", "The default. Explains GL errors and mistakes in state, and costs little enough to leave on"),
    ("strict", "Adds overruns in shaders and memory, races, missing barriers and draws that leave nothing"),
    ("fast", "Looks for no mistakes. It only counts calls, and drops binds that nothing uses"),
];

pub const EXAMPLES: [(&str, &str); 6] = [
    ("bindery run -- ./game --level 2", "Name each mistake and its line; build with -g"),
    ("bindery run --why --html why.html -- ./game", "Find out why the picture is black or wrong"),
    ("bindery run --gdb -- ./game", "Stop in gdb at the first finding"),
    ("bindery run --mode strict --error-exitcode 1 -- ctest", "Fail a build on any error"),
    ("bindery report --sarif found.sarif report.json", "Convert a report that --report saved"),
    ("bindery explain vertex-overrun", "Read about a rule"),
];

fn modes_and_examples() -> String {
    let modes = MODES.map(|(mode, what)| format!("  {mode:8}{what}\n")).concat();
    let examples = EXAMPLES.map(|(command, what)| format!("\n  {command:55}{what}")).concat();
    format!("Modes, for run --mode:\n{modes}\nExamples:{examples}")
}

/// Takes any word, since `explain` knows near misses, and offers the rules to a shell.
#[derive(Clone)]
struct RuleName;

impl TypedValueParser for RuleName {
    type Value = String;

    fn parse_ref(&self, _: &clap::Command, _: Option<&clap::Arg>, word: &OsStr) -> Result<String, clap::Error> {
        Ok(word.to_string_lossy().into())
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue>>> {
        Some(Box::new(Rule::all().map(|rule| PossibleValue::new(rule.name()))))
    }
}

/// Finds OpenGL mistakes, and names the line to change
#[derive(Parser)]
#[command(name = "bindery", version, after_help = modes_and_examples())]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run a program under Bindery
    #[command(after_help = modes_and_examples())]
    Run(Box<Run>),
    /// Turn JSON reports into an HTML page, SARIF or text
    Report(Present),
    /// Explain a rule, or list them all
    Explain {
        /// Its name, as in a finding
        #[arg(value_parser = RuleName, hide_possible_values = true)]
        rule: Option<String>,
    },
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
    /// Print the manual page
    Man,
}

/// Files to make from a report.
#[derive(Args)]
pub struct Exports {
    /// Write a self-contained HTML page
    #[arg(long, value_name = "FILE")]
    pub html: Option<PathBuf>,
    /// Write SARIF 2.1.0, for code scanning
    #[arg(long, value_name = "FILE")]
    pub sarif: Option<PathBuf>,
    /// Write a suppression for each finding, to standard error or added to FILE
    #[arg(long, value_name = "FILE", num_args = 0..=1, default_missing_value = "-")]
    pub gen_suppressions: Option<PathBuf>,
}

#[derive(Args)]
pub struct Run {
    /// How much to check (BINDERY_MODE) [default: check]
    #[arg(long, value_parser = MODES.map(|(mode, _)| mode), ignore_case = true)]
    pub mode: Option<String>,
    /// Exit with N if there is an error finding, no GL context was seen, or a process was not heard to its end
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..))]
    pub error_exitcode: Option<u8>,
    /// The least severity that fails the run; implies --error-exitcode 1 unless that is given [default: error]
    #[arg(long, value_name = "SEVERITY", value_parser = ["error", "warning"], ignore_case = true)]
    pub fail_on: Option<String>,
    /// Let a program that makes no GL context pass, as a test that needs none
    #[arg(long)]
    pub allow_no_gl: bool,
    /// Have pytest fail each test that makes a mistake, with the finding as its message
    #[arg(long)]
    pub pytest: bool,
    /// Run the program in gdb, and stop at each new error or warning, in your own frame
    #[arg(long)]
    pub gdb: bool,
    /// Write the JSON report of all the processes together (BINDERY_REPORT)
    #[arg(long, value_name = "FILE")]
    pub report: Option<PathBuf>,
    /// Write findings here, not to standard error (BINDERY_LOG)
    #[arg(long, value_name = "FILE")]
    pub log: Option<PathBuf>,
    /// What to do at an error finding (BINDERY_ON_ERROR) [default: continue]
    #[arg(long, value_name = "ACTION", value_parser = ["continue", "skip", "trap", "abort"], ignore_case = true)]
    pub on_error: Option<String>,
    /// How to hear the driver's errors: with their lines, on its own thread without them, or not (BINDERY_ERRORS) [default: sync]
    #[arg(long, value_name = "HOW", value_parser = ["sync", "async", "off"], ignore_case = true)]
    pub errors: Option<String>,
    /// Leave out the findings that this file lists (BINDERY_SUPPRESS)
    #[arg(long, value_name = "FILE", visible_alias = "suppressions")]
    pub suppress: Option<PathBuf>,
    /// Say why a picture is black or wrong, and show the errors that the program reads itself; implies strict (BINDERY_WHY=1)
    #[arg(long)]
    pub why: bool,
    /// With --why, the frame that the page shows, counting from 1 (BINDERY_FRAME) [default: the last]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub frame: Option<u64>,
    /// Also point out uploads that are correct but slow (BINDERY_ADVICE=1)
    #[arg(long)]
    pub advice: bool,
    /// Turn all sampling off, at whatever cost (BINDERY_EXHAUSTIVE=1)
    #[arg(long)]
    pub exhaustive: bool,
    /// In strict mode, run shaders as they were written (BINDERY_SHADERS=0)
    #[arg(long)]
    pub no_shaders: bool,
    /// Be the program's EGL and GL, with no driver and no rendering (BINDERY_DRIVERLESS=1)
    #[arg(long)]
    pub driverless: bool,
    /// Run driverless, with the least that a version guarantees; give one of GL, one of ES, or both (BINDERY_GL_VERSION)
    #[arg(long, value_name = "VERSION", value_parser = VERSIONS, value_delimiter = ',', ignore_case = true)]
    pub gl_version: Vec<String>,
    /// Forward every call at once (BINDERY_DEFER=0)
    #[arg(long)]
    pub no_defer: bool,
    /// Hold the model against the driver after each call (BINDERY_VERIFY=1)
    #[arg(long)]
    pub verify: bool,
    #[command(flatten)]
    pub exports: Exports,
    /// Use this libbindery.so (BINDERY_LIBRARY)
    #[arg(long, value_name = "FILE")]
    pub library: Option<PathBuf>,
    /// Show whole stacks, every earlier call, and where undeleted objects were made (BINDERY_VERBOSE=1)
    #[arg(long, short)]
    pub verbose: bool,
    /// Print no closing summary
    #[arg(long, short)]
    pub quiet: bool,
    /// The program and its arguments
    #[arg(required = true, trailing_var_arg = true, value_name = "PROGRAM")]
    #[arg(value_hint = ValueHint::CommandWithArguments)]
    pub program: Vec<OsString>,
}

#[derive(Args)]
#[command(
    after_help = "With no option, prints the findings and writes the page beside the first report, as NAME.html."
)]
pub struct Present {
    /// Reports to read; several are merged
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Show whole stacks, every earlier call, and where undeleted objects were made (BINDERY_VERBOSE=1)
    #[arg(long, short)]
    pub verbose: bool,
    #[command(flatten)]
    pub exports: Exports,
}
