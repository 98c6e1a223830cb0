//! Turns a finding into what a report has of it: its stacks as source lines, and when and where it was made.

use super::format::{self, Event, Frame};
use super::stacks::Stack;
use super::symbols::Session;
use super::{frames, images, running_test, sources};
use crate::config::{self, Mode};
use crate::gl::Finding;
use crate::gl::history::EarlierCall;
use crate::gl::objects::Whence;

const UNREADABLE: &str =
    "this language's own stack cannot be read, so findings have no lines, and are told apart by their arguments";

/// The call at which a finding was made.
pub struct Occasion<'a> {
    pub function: &'static str,
    /// What the headline follows.
    pub subject: &'a dyn Fn() -> String,
    pub stack: Stack,
    /// The stack with any interpreter's frames still in it, which a suppression may name.
    pub native_stack: Stack,
    pub frame: u64,
    /// How many such calls it stands for.
    pub times: u64,
}

impl Occasion<'_> {
    /// The call with its arguments, but for addresses, which may differ each time.
    pub fn arguments(&self) -> String {
        (self.subject)().split([' ', '(']).filter(|word| !word.starts_with("0x")).collect()
    }
}

/// Whether an earlier call has only its caller, and that may be a wrapper. It is not if the finding's own stack, which
/// is whole, goes through the same function.
fn is_only_wrapper(call: &EarlierCall, earlier: &[Frame], backtrace: &[Frame]) -> bool {
    let is_in_backtrace =
        |frame: &Frame| frame.function == "main" || backtrace.iter().any(|other| other.function == frame.function);
    matches!(call.site.whence(), Whence::Caller(_))
        && config::get().mode == Mode::Check
        && frames::own_line(earlier).is_some_and(|frame| !is_in_backtrace(frame))
}

/// It has every note that applies.
pub fn describe(symbols: &mut Session, finding: &Finding, occasion: &Occasion, count: u64) -> format::Finding {
    let located = if occasion.stack.is_unknown() { Vec::new() } else { symbols.locate(&occasion.stack) };
    let (backtrace, note) = sources::with_excerpt(located);
    let note = if frames::is_unreadable(&backtrace) { Some(UNREADABLE.into()) } else { note };
    let (mut notes, mut history) = (Vec::from_iter(note), Vec::new());
    for (call, is_cause) in finding.history.ranked() {
        let (mut earlier, note) = sources::with_excerpt(symbols.locate(&Stack::of_site(call.site)));
        if is_cause && is_only_wrapper(call, &earlier, &backtrace) {
            notes.push(
                "check mode keeps only the caller of such an earlier call; --mode strict keeps its whole stack".into(),
            );
        }
        notes.extend(note.filter(|_| is_cause));
        // A lone address in generated code tells the reader nothing.
        if earlier.iter().all(|frame| frame.module.is_empty() && frame.file.is_empty()) {
            earlier.clear();
        }
        let message = format!("{} {}", call.what, call.site.command_name()).trim_end().into();
        history.push(Event { message, background: !is_cause, backtrace: earlier });
    }

    format::Finding {
        rule: finding.rule.name().into(),
        severity: finding.severity.name().into(),
        function: occasion.function.into(),
        message: format!("{} {}", (occasion.subject)(), finding.headline),
        count,
        frame: occasion.frame,
        pid: std::process::id(),
        program: images::program().to_string_lossy().into(),
        test: running_test::name(&backtrace),
        went_elsewhere: false,
        debug_groups: finding.debug_groups.names(),
        backtrace,
        details: finding.details.clone(),
        history,
        help: finding.help.clone(),
        notes,
        wasted: finding.wasted,
        picture: finding.picture.as_ref().map(|picture| format::Picture {
            size: picture.size,
            written: picture.written.iter().map(|run| [run.start, run.end]).collect(),
            touched: [picture.touched.start, picture.touched.end],
        }),
    }
}
