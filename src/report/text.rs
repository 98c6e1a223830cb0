//! Findings as text. The launcher compiles this file too.

use super::format::{Event, Finding, Frame};
use super::{frames, names};
use std::io::IsTerminal;

/// How many of the user's frames the call gets, and how many all its causes get together.
const CALL_FRAMES: usize = 4;
const CAUSE_FRAMES: usize = 6;
/// An excerpt keeps this much of its indentation.
const INDENT: usize = 4;

#[derive(Clone, Copy, Default)]
pub struct Style {
    pub is_coloured: bool,
    /// Whole stacks and names, and every earlier call.
    pub is_verbose: bool,
    pub names_process: bool,
}

impl Style {
    /// With colour, if that suits the stream.
    pub fn on(self, stream: &impl IsTerminal) -> Self {
        let declined = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        let dumb = std::env::var_os("TERM").is_some_and(|term| term == "dumb");
        Self { is_coloured: stream.is_terminal() && !declined && !dumb, ..self }
    }

    fn paint(self, code: &str, text: &str) -> String {
        if self.is_coloured { format!("\x1b[{code}m{text}\x1b[0m") } else { text.into() }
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
    fn describe_as(&self, function: &str) -> String {
        let source = match self.file.as_str() {
            "" => format!("{}+{:#x}", base_name(&self.module), self.offset),
            file => format!("{}:{}", base_name(file), self.line),
        };
        printable(&if function.is_empty() { source } else { format!("{function} ({source})") })
    }

    /// `draw (main.c:31)`, or without debug information `draw (game+0x1234)`.
    pub fn describe(&self) -> String {
        self.describe_as(&self.function)
    }

    /// `describe`, with the function's short name.
    pub fn describe_briefly(&self) -> String {
        self.describe_as(&names::short(&self.function))
    }

    /// Its line of source, if the report has that.
    fn quote(&self) -> String {
        let source = self.line.checked_sub(self.excerpt_line).and_then(|at| self.excerpt.get(at as usize));
        let Some(source) = source else { return String::new() };
        let indent = " ".repeat(INDENT.min(source.len() - source.trim_start().len()));
        format!("    {:5} | {indent}{}\n", self.line, printable(source.trim_start()))
    }
}

fn whole_stack(stack: &[Frame]) -> String {
    stack.iter().map(|frame| format!("    at {}\n{}", frame.describe(), frame.quote())).collect()
}

/// Up to `most` of the user's frames. It ends where it joins the frames that have been `shown`.
fn users_stack<'a>(stack: &'a [Frame], most: usize, shown: &[&Frame]) -> (String, Vec<&'a Frame>) {
    let is_shown = |frame: &Frame| shown.iter().any(|other| other.place() == frame.place());
    let (mut text, mut taken, through) = (String::new(), Vec::new(), frames::through(stack));
    for frame in frames::users(stack).into_iter().take(most).map(|at| &stack[at]) {
        if !taken.is_empty() && is_shown(frame) {
            break;
        }
        text += &format!("    at {}", frame.describe_briefly());
        if taken.is_empty() && !through.is_empty() {
            text += &printable(&format!(", through {}", through.join(", ")));
        }
        text += &format!("\n{}", if is_shown(frame) { String::new() } else { frame.quote() });
        taken.push(frame);
    }
    (text, taken)
}

pub fn brief_stack(stack: &[Frame]) -> String {
    users_stack(stack, CALL_FRAMES, &[]).0
}

/// The call's stack, and the earlier calls that the evidence points to.
fn brief_stacks(finding: &Finding) -> String {
    let (mut text, shown) = users_stack(&finding.backtrace, CALL_FRAMES, &[]);
    let causes: Vec<&Event> = finding.history.iter().filter(|event| !event.background).collect();
    let most = (CAUSE_FRAMES / causes.len().max(2)).max(1);
    for cause in causes {
        text += &format!("  {}\n", printable(&cause.message));
        text += &match frames::binding_alone(&cause.backtrace) {
            Some(binding) => format!("    through {binding}\n"),
            None => users_stack(&cause.backtrace, most, &shown).0,
        };
    }
    text
}

fn whole_stacks(finding: &Finding) -> String {
    let event = |event: &Event| format!("  {}\n{}", printable(&event.message), whole_stack(&event.backtrace));
    whole_stack(&finding.backtrace) + &finding.history.iter().map(event).collect::<String>()
}

/// `frame 3, in "shadows" > "terrain", test "hills", process 4242 "game"`; empty for a report that does not say.
pub fn whereabouts(finding: &Finding, names_process: bool) -> String {
    let mut parts = Vec::new();
    if finding.frame > 0 {
        parts.push(format!("frame {}", finding.frame));
    }
    if !finding.debug_groups.is_empty() {
        let groups: Vec<_> = finding.debug_groups.iter().map(|name| format!("{name:?}")).collect();
        parts.push(format!("in {}", groups.join(" > ")));
    }
    if !finding.test.is_empty() {
        parts.push(format!("test {:?}", finding.test));
    }
    if names_process && finding.pid > 0 {
        parts.push(format!("process {} {:?}", finding.pid, base_name(&finding.program)));
    }
    parts.join(", ")
}

pub fn render(finding: &Finding, style: Style) -> String {
    let kind = printable(&format!("{}[{}]", finding.severity, finding.rule));
    let tint = match finding.severity.as_str() {
        "error" => "1;31",
        "advice" => "1;34",
        _ => "1;33",
    };
    let mut text = format!("bindery: {}: {}", style.paint(tint, &kind), style.paint("1", &printable(&finding.message)));
    match whereabouts(finding, style.names_process).as_str() {
        "" => text += "\n",
        place => text += &format!(" ({place})\n"),
    }

    text.extend(finding.details.iter().map(|detail| format!("  {}\n", printable(detail))));
    text += &if style.is_verbose { whole_stacks(finding) } else { brief_stacks(finding) };
    text += &format!("  {} {}\n", style.paint("1;36", "help:"), printable(&finding.help));
    text.extend(finding.notes.iter().map(|note| format!("  note: {}\n", printable(note))));
    text
}
