//! What the launcher says at the end of a run, and whether that run passes.

use crate::cli::Run;
use crate::environment::{is_driverless, is_verbose, mode};
use crate::format::Report;
use crate::text::{self, Style};
use crate::{say, signals, summary};
use std::io::Write;

/// The status for a run that does not pass, if it is to be judged.
pub fn failing_status(options: &Run) -> Option<u8> {
    options.error_exitcode.or(options.fail_on.as_ref().map(|_| 1))
}

fn explain_no_context(options: &Run, report: &Report, obstacle: Option<&str>) {
    say("no GL context was seen, so nothing was checked");
    let causes = match obstacle {
        Some(obstacle) => vec![obstacle.to_owned()],
        // The library has said why, if the program asked for a context that it could not have.
        None if is_driverless(options) => Vec::new(),
        None if report.untracked_contexts > 0 => {
            vec![
                "a context was made current behind Bindery's back: \
                through another preloaded library, OSMesa, or a GL library of the program's own"
                    .into(),
            ]
        }
        None => vec![
            "the program ended before it made a context: is there a display, and a driver?".into(),
            "it draws with Vulkan, in software, or through a bundled GL such as ANGLE".into(),
            "it handed over to a running instance, or to a process that is \
                32-bit, static, setuid or sandboxed, or clears LD_PRELOAD"
                .into(),
        ],
    };
    for cause in &causes {
        say(&format!("  - {}", text::printable(cause)));
    }
}

/// A test runner keeps its tests' output to itself, and shows none of it for those that pass.
pub fn print_swallowed(options: &Run, report: &Report) {
    let is_verbose = is_verbose(options.verbose);
    let style = Style { is_coloured: false, is_verbose, names_process: report.processes > 1 }.on(&std::io::stderr());
    for finding in report.findings.iter().filter(|finding| finding.went_elsewhere) {
        std::io::stderr().write_all(text::render(finding, style).as_bytes()).ok();
    }
}

/// Prints the summary, and returns whether the run passes. `obstacle` is why the library could not be in the program.
pub fn announce(options: &Run, report: &Report, obstacle: Option<&str>) -> bool {
    if let Some(ending) = signals::ending(report.signal).filter(|_| !options.quiet) {
        say(&ending);
    }
    // A program that could not be watched may have used GL all the same.
    let may_lack_gl = options.allow_no_gl && report.untracked_contexts == 0 && obstacle.is_none();
    let lacks_context = report.contexts == 0 && !may_lack_gl;
    if lacks_context && report.unheard.is_empty() {
        explain_no_context(options, report, obstacle);
        if failing_status(options).is_some() && !options.allow_no_gl {
            say("if it is not meant to use GL, --allow-no-gl lets it pass");
        }
    }
    if !options.quiet && (report.contexts > 0 || !report.findings.is_empty() || !report.unheard.is_empty()) {
        for line in summary::whole(report, is_verbose(options.verbose)) {
            say(&line);
        }
    }

    let fails_on_warning = options.fail_on.as_ref().is_some_and(|severity| severity.eq_ignore_ascii_case("warning"));
    let is_failing = |severity: &str| severity == "error" || fails_on_warning && severity == "warning";
    let has_failing = report.findings.iter().any(|finding| is_failing(&finding.severity));
    if failing_status(options).is_some() && !has_failing {
        if !report.unheard.is_empty() {
            let what = if options.quiet { text::printable(&report.unheard.join("; ")) } else { "see above".into() };
            say(&format!("the run does not pass, since part of it went unwatched: {what}"));
        }
        if mode(options) == "fast" {
            say(
                "WARNING: fast mode looks for no mistakes, so this gate passes ANY program; use --mode check or --mode strict",
            );
        }
    }
    !has_failing && !lacks_context && report.unheard.is_empty()
}
