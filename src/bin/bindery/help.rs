//! The man page, the shells' completions, and hints for a command line that is not understood.

use crate::cli::{Cli, EXAMPLES, MODES};
use crate::program;
use crate::rules::Rule;
use clap::CommandFactory;
use clap::error::{ContextKind, ErrorKind};
use clap_complete::Shell;
use std::io::{self, Write};

const DESCRIPTION: &str = "Bindery runs an unmodified OpenGL or OpenGL ES program, and explains each GL error and each \
    mistake that drivers let through, with its source line and the earlier calls that led to it. A correct program runs as \
    it does without Bindery. Build the program with debug information to get source lines.";

fn write_list(out: &mut Vec<u8>, title: &str, items: &[(&str, &str)]) -> io::Result<()> {
    writeln!(out, ".SH {title}")?;
    for (term, meaning) in items {
        writeln!(out, ".TP\n\\fB{}\\fR\n{}.", term.replace('-', "\\-"), meaning.replace('-', "\\-"))?;
    }
    Ok(())
}

pub fn man_page(out: &mut Vec<u8>) -> io::Result<()> {
    let page = clap_mangen::Man::new(Cli::command());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    writeln!(out, ".SH DESCRIPTION\n{DESCRIPTION}")?;
    write_list(out, "MODES", &MODES)?;
    for command in Cli::command().get_subcommands() {
        let (name, about) = (command.get_name().to_uppercase(), command.get_about().unwrap_or_default());
        writeln!(out, ".SH \"BINDERY {name}\"\n{about}.")?;
        let mut options = Vec::new();
        clap_mangen::Man::new(command.clone().disable_help_flag(true)).render_options_section(&mut options)?;
        for line in String::from_utf8_lossy(&options).lines().filter(|line| !line.starts_with(".SH")) {
            writeln!(out, "{line}")?;
        }
    }
    write_list(out, "EXAMPLES", &EXAMPLES)?;
    writeln!(out, ".SH \"EXIT STATUS\"\nThat of the program, or the value of \\fB\\-\\-error\\-exitcode\\fR.")?;
    writeln!(out, "125 if bindery itself fails, 126 if the program cannot be run, and 127 if it is not found.")?;
    writeln!(out, ".SH \"SEE ALSO\"\nThe manual, which starts at share/doc/bindery/README.md.")
}

pub fn completions(shell: Shell, out: &mut Vec<u8>) {
    clap_complete::generate(shell, &mut Cli::command(), "bindery", out);
    // Those for fish have no positional arguments.
    if shell == Shell::Fish {
        let rules = Rule::names().join(" ");
        out.extend(
            format!("complete -c bindery -n \"__fish_seen_subcommand_from explain\" -f -a \"{rules}\"\n").bytes(),
        );
    }
}

/// What was probably meant by `words`, which follow the launcher's name, where clap's own guess would mislead.
pub fn hint(error: &clap::Error, words: &[String]) -> Option<String> {
    let word = error.get(ContextKind::InvalidArg).or(error.get(ContextKind::InvalidSubcommand))?.to_string();
    let is_option_of_run = |long| {
        Cli::command()
            .find_subcommand("run")
            .is_some_and(|run| run.get_arguments().any(|option| option.get_long() == Some(long)))
    };
    let (long, rest) = (word.trim_start_matches('-'), words.join(" "));
    match error.kind() {
        ErrorKind::UnknownArgument if MODES.iter().any(|&(mode, _)| mode == long) => {
            Some(format!("there is no option {word}; choose a mode with: bindery run --mode {long} -- PROGRAM"))
        }
        ErrorKind::UnknownArgument if words.first()?.starts_with('-') && is_option_of_run(long) => {
            let others = Vec::from_iter(words.iter().filter(|word| *word != "run").map(String::as_str));
            Some(format!("{word} is an option of run; write: bindery run {}", others.join(" ")))
        }
        ErrorKind::InvalidSubcommand if word.ends_with(".json") => {
            Some(format!("to read a report, write: bindery report {rest}"))
        }
        ErrorKind::InvalidSubcommand if Rule::names().contains(&&*word) => {
            Some(format!("to read about a rule, write: bindery explain {word}"))
        }
        ErrorKind::InvalidSubcommand | ErrorKind::UnknownArgument
            if words.first() == Some(&word) && (word.contains('/') || program::locate(word.as_ref()).is_ok()) =>
        {
            Some(format!("to run a program, write: bindery run -- {rest}"))
        }
        _ => None,
    }
}
