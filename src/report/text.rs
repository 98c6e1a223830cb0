//! Findings as text. The launcher compiles this file too.

use super::format::{Finding, Frame, ReachedLimit, Report};
use crate::limits;
use std::collections::BTreeMap;
use std::io::IsTerminal;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    Plain,
    Coloured,
}

impl Style {
    pub fn of(stream: &impl IsTerminal) -> Self {
        let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        if stream.is_terminal() && !declined && !dumb { Self::Coloured } else { Self::Plain }
    }
}

/// Escapes control characters, so that a name from the program cannot act on a terminal or forge a line.
pub fn printable(text: &str) -> String {
    text.chars().map(|c| if c.is_control() { c.escape_debug().to_string() } else { c.into() }).collect()
}

pub fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

impl Frame {
    /// `draw (main.c:31)`, or without debug information `draw (game+0x1234)`.
    pub fn describe(&self) -> String {
        let source = match self.file.as_str() {
            "" => format!("{}+{:#x}", base_name(&self.module), self.offset),
            file => format!("{}:{}", base_name(file), self.line),
        };
        printable(&if self.function.is_empty() { source } else { format!("{} ({source})", self.function) })
    }
}

fn stack(frames: &[Frame]) -> String {
    let mut text = String::new();
    for frame in frames {
        text += &format!("    at {}\n", frame.describe());
        if let Some(source) = frame.line.checked_sub(frame.excerpt_line).and_then(|at| frame.excerpt.get(at as usize)) {
            text += &format!("    {:5} | {}\n", frame.line, printable(source));
        }
    }
    text
}

pub fn render(finding: &Finding, style: Style) -> String {
    let paint = |code: &str, text: &str| {
        if style == Style::Coloured { format!("\x1b[{code}m{text}\x1b[0m") } else { text.into() }
    };

    let kind = printable(&format!("{}[{}]", finding.severity, finding.rule));
    let tint = match finding.severity.as_str() {
        "error" => "1;31",
        "advice" => "1;34",
        _ => "1;33",
    };
    let mut text = format!("bindery: {}: {}\n", paint(tint, &kind), paint("1", &printable(&finding.message)));
    text.extend(finding.details.iter().map(|detail| format!("  {}\n", printable(detail))));
    text += &stack(&finding.backtrace);
    text.extend(
        finding.history.iter().map(|event| format!("  {}\n{}", printable(&event.message), stack(&event.backtrace))),
    );
    text + &format!("  {} {}\n", paint("1;36", "help:"), printable(&finding.help))
}

pub fn plural(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a summary of the report's findings leaves out.
pub fn caveats(report: &Report) -> String {
    let mut text = String::new();
    for (count, why) in [(report.suppressed, "suppressed"), (report.omitted, "more from further call sites")] {
        if count > 0 {
            text += &format!("; {count} {why}");
        }
    }
    if report.untracked_contexts > 0 || !report.unheard.is_empty() {
        text += "; the run was not fully checked";
    }
    text
}

/// What was not heard, and what the limits that were reached left unwatched, one to a line.
pub fn unwatched(report: &Report) -> Vec<String> {
    let line = |limit: &ReachedLimit| {
        let more = if limit.count >= limits::HIGHEST_COUNT { " or more" } else { "" };
        let remedy = if limit.sampled { "; --exhaustive lifts it" } else { "" };
        printable(&format!("{} (limit {}, {}{more}{remedy})", limit.unwatched, limit.name, plural(limit.count, "time")))
    };
    report.unheard.iter().map(|why| printable(why)).chain(report.limits.iter().map(line)).collect()
}

/// `1 error, 0 warnings: vertex-overrun (300 times)`.
pub fn summary(findings: &[Finding]) -> String {
    let mut by_rule = BTreeMap::<&str, u64>::new();
    for finding in findings {
        let times = by_rule.entry(&finding.rule).or_default();
        *times = times.saturating_add(finding.count);
    }
    let rules: Vec<_> =
        by_rule.iter().map(|(rule, &times)| format!("{} ({})", printable(rule), plural(times, "time"))).collect();
    let of = |severity| findings.iter().filter(|finding| finding.severity == severity).count() as u64;
    let (errors, advice) = (of("error"), of("advice"));
    let (warnings, rules) = (plural(findings.len() as u64 - errors - advice, "warning"), rules.join(", "));
    match advice {
        _ if findings.is_empty() => "no findings".into(),
        0 => format!("{}, {warnings}: {rules}", plural(errors, "error")),
        _ => format!("{}, {warnings}, {} of advice: {rules}", plural(errors, "error"), plural(advice, "piece")),
    }
}
