//! Keeps the process's findings and figures, and writes the report.

use super::figures::{Large, Largest, Timeline};
use super::format::{self, Calls, DISTINCT_FINDINGS, Report, Sample};
use super::live::{LIVE, all_calls};
use super::output::{Output, Revision};
use super::stacks::Stack;
use super::suppress::Suppressions;
use super::symbols::Symbolizer;
use super::{sources, text};
use crate::config;
use crate::gl::objects::{Origin, Site};
use crate::gl::{Finding, Rule};
use crate::glsl::Unchecked;
use crate::limits;
use crate::sys::arch;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// Verdicts are remembered for this many stacks, and then worked out afresh.
const JUDGED_STACKS: usize = 4096;
/// The report is rewritten this often, for programs that end by a signal.
const WRITE_INTERVAL: Duration = Duration::from_secs(1);

/// Takes every occurrence of a finding, with its text, in place of standard error.
pub type Callback = Arc<dyn Fn(&format::Finding, &str) + Send + Sync>;

/// The call at which a finding was made.
pub struct Occasion<'a> {
    pub function: &'static str,
    /// What the headline follows.
    pub subject: &'a dyn Fn() -> String,
    pub stack: Stack,
    /// The stack with any interpreter's frames still in it, which a suppression may name.
    pub native_stack: Stack,
}

/// What makes two findings one.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Identity {
    Cause(String),
    Call { function: &'static str, stack: Vec<usize>, distinction: String },
}

/// What becomes of the findings with one identity.
#[derive(Clone, Copy)]
enum Fate {
    /// At this position in the report.
    Listed(usize),
    Suppressed,
    Omitted,
}

#[derive(Default)]
pub struct Collector {
    report: Report,
    /// One for each of the report's findings.
    distinctions: Vec<String>,
    fates: BTreeMap<(Rule, Identity), Fate>,
    pub(super) suppressions: Option<Suppressions>,
    symbols: Symbolizer,
    output: Output,
    timeline: Timeline,
    pub(super) largest: Largest,
    /// The calls up to the last frame.
    framed: Calls,
    written: Option<Instant>,
    /// For each severity.
    pub(super) occurrences: [u64; 3],
    /// The calls and bytes of each site that uploads, when advice is asked for.
    pub(super) uploads: BTreeMap<Site, (u64, u64)>,
    pub(super) callback: Option<Callback>,
}

pub(super) enum Recorded {
    Suppressed,
    /// With its description, where a callback wants that.
    Counted(Option<Box<format::Finding>>),
}

/// Whether two stacks differ only in how the compiler laid the same lines out.
fn is_same_source(a: &[format::Frame], b: &[format::Frame]) -> bool {
    let same = |(a, b): (&format::Frame, &format::Frame)| a.place() == b.place();
    a.len() == b.len() && a.iter().zip(b).all(same)
}

impl Collector {
    /// A child starts a report of its own.
    pub(super) fn for_child(parent: Option<Self>) -> Self {
        let Self { callback, suppressions, .. } = parent.unwrap_or_default();
        Self { callback, suppressions, output: Output::of_forked_child(), ..Self::default() }
    }

    pub(super) fn figures(&mut self) -> &Report {
        let (report, meter) = (&mut self.report, &LIVE.meter);
        report.calls = all_calls();
        report.buffers = format::Buffers {
            peak: meter.buffers.peak.load(Relaxed),
            peak_bytes: meter.bytes.peak.load(Relaxed),
            at_exit: meter.buffers.now(),
            bytes_at_exit: meter.bytes.now(),
        };
        report.frames = LIVE.frames.get();
        report.contexts = LIVE.contexts.get();
        report.untracked_contexts = LIVE.untracked_contexts.get();
        report.suppressed = LIVE.suppressed.get();
        report.omitted = LIVE.omitted.get();
        report.limits = format::reached_limits(limits::COUNTS.0.iter().map(|count| count.load(Relaxed)));
        report.shaders.checked = LIVE.programs_checked.get();
        report.shaders.unchecked = LIVE.programs_unchecked.get();
        for (finding, repeats) in report.findings.iter_mut().zip(&LIVE.repeats) {
            finding.count = repeats.get();
        }
        report
    }

    pub(super) fn write(&mut self, revision: Revision) {
        let config = config::get();
        self.written = Some(Instant::now());
        if !config.report.as_ref().is_some_and(|pattern| self.output.takes_report(pattern, revision)) {
            return;
        }
        self.figures();
        arch::on_large_stack(|| {
            let mut symbols = self.symbols.session();
            let largest = self.largest.0.iter().map(|Large { name, label, bytes, origin, .. }| {
                let backtrace = origin.map(|site| symbols.frames(&Stack::of_site(site))).unwrap_or_default();
                format::LargeBuffer { name: *name, label: label.clone(), bytes: *bytes, backtrace }
            });
            self.report.largest = largest.collect();
            let mut busiest: Vec<_> = self.uploads.iter().collect();
            busiest.sort_by_key(|(_, (_, bytes))| std::cmp::Reverse(*bytes));
            let uploads = busiest.into_iter().take(format::UPLOAD_SITES).map(|(site, &(calls, bytes))| {
                let (function, backtrace) = (site.command_name().into(), symbols.frames(&Stack::of_site(*site)));
                format::UploadSite { function, calls, bytes, backtrace }
            });
            self.report.uploads = uploads.collect();
            self.report.timeline.clone_from(&self.timeline.samples);
            self.report.program = std::env::current_exe().unwrap_or_default().to_string_lossy().into();
            self.report.version = format::VERSION;
            self.report.mode = config.mode.name().into();
            self.report.pid = std::process::id();
            self.output.write_report(&self.report);
        });
    }

    fn write_if_due(&mut self) {
        if self.written.is_none_or(|written| written.elapsed() >= WRITE_INTERVAL) {
            self.write(Revision::Interim);
        }
    }

    pub(super) fn count_unknown(&mut self, cause: &str) {
        *self.report.unknown.entry(cause.into()).or_default() += 1;
    }

    pub(super) fn list_unchecked(&mut self, program: u32, linked: Origin, Unchecked { obstacle, detail }: &Unchecked) {
        LIVE.programs_unchecked.raise();
        if config::get().report.is_none() || self.report.shaders.reasons.len() == format::UNCHECKED_PROGRAMS {
            return;
        }
        let mut symbols = self.symbols.session();
        let backtrace = arch::on_large_stack(|| linked.map(|site| symbols.frames(&Stack::of_site(site))));
        drop(symbols);
        self.report.shaders.reasons.push(format::UncheckedProgram {
            program,
            reason: obstacle.name().into(),
            message: format!("{}{}{detail}", obstacle.reason(), if detail.is_empty() { "" } else { ": " }),
            backtrace: backtrace.unwrap_or_default(),
        });
        self.write(Revision::Interim);
    }

    pub(super) fn count_frame(&mut self) {
        LIVE.frames.raise();
        if config::get().report.is_some() {
            let now = all_calls();
            let Calls { binds, binds_forwarded, .. } = now.combine(self.framed, u64::wrapping_sub);
            self.framed = now;
            self.timeline.add(Sample { frames: 1, binds, binds_forwarded, bytes: LIVE.meter.bytes.now() });
            self.write_if_due();
        }
    }

    fn is_suppressed(&mut self, rule: Rule, occasion: &Occasion) -> bool {
        let Some(suppressions) = &self.suppressions else { return false };
        let matches = |stack: &[format::Frame]| suppressions.matches(rule.name(), occasion.function, stack);
        if !suppressions.looks_at_stack(rule.name()) {
            return matches(&[]);
        }
        let mut symbols = self.symbols.session();
        arch::on_large_stack(|| {
            [occasion.stack, occasion.native_stack].iter().any(|stack| matches(&symbols.frames(stack)))
        })
    }

    fn describe(&mut self, finding: &Finding, occasion: &Occasion, count: u64) -> format::Finding {
        let mut symbols = self.symbols.session();
        let mut frames = |stack: &Stack| {
            let mut frames = symbols.frames(stack);
            sources::add_excerpts(&mut frames);
            frames
        };
        arch::on_large_stack(|| format::Finding {
            rule: finding.rule.name().into(),
            severity: finding.severity.name().into(),
            function: occasion.function.into(),
            message: format!("{} {}", (occasion.subject)(), finding.headline),
            count,
            backtrace: frames(&occasion.stack),
            details: finding.details.clone(),
            history: Vec::from_iter(finding.history.iter().map(|(what, site)| {
                format::Event {
                    message: format!("{what} {}", site.command_name()).trim_end().into(),
                    // A lone address in generated code tells the reader nothing.
                    backtrace: Some(frames(&Stack::of_site(*site)))
                        .filter(|frames| frames.iter().any(|frame| !frame.module.is_empty() || !frame.file.is_empty()))
                        .unwrap_or_default(),
                }
            })),
            help: finding.help.clone(),
            wasted: finding.wasted,
            picture: finding.picture.as_ref().map(|picture| format::Picture {
                size: picture.size,
                written: picture.written.iter().map(|run| [run.start, run.end]).collect(),
                touched: [picture.touched.start, picture.touched.end],
            }),
        })
    }

    /// Decides on a finding of a new identity, and prints it if it is to be listed.
    fn judge(&mut self, finding: &Finding, occasion: &Occasion) -> Fate {
        if self.is_suppressed(finding.rule, occasion) {
            return Fate::Suppressed;
        }
        let position = self.report.findings.len();
        if position == DISTINCT_FINDINGS {
            return Fate::Omitted;
        }
        let described = self.describe(finding, occasion, 1);
        let is_same = |(other, distinction): (&format::Finding, &String)| {
            (&other.rule, &other.function) == (&described.rule, &described.function)
                && is_same_source(&other.backtrace, &described.backtrace)
                && *distinction == finding.distinction
        };
        if finding.cause.is_none()
            && let Some(earlier) = self.report.findings.iter().zip(&self.distinctions).position(is_same)
        {
            return Fate::Listed(earlier);
        }
        let log = config::get().log.as_deref();
        if self.callback.is_none() || log.is_some() {
            self.output.log(log, |style| text::render(&described, style));
        }
        LIVE.repeats[position].set(0);
        self.report.findings.push(described);
        self.distinctions.push(finding.distinction.clone());
        Fate::Listed(position)
    }

    fn fate(&mut self, finding: &Finding, occasion: &Occasion) -> Fate {
        let identity = match &finding.cause {
            Some(cause) => Identity::Cause(cause.clone()),
            None => Identity::Call {
                function: occasion.function,
                stack: occasion.stack.identity(),
                distinction: finding.distinction.clone(),
            },
        };
        let key = (finding.rule, identity);
        if let Some(&fate) = self.fates.get(&key) {
            return fate;
        }
        if self.fates.len() >= JUDGED_STACKS {
            self.fates.retain(|(_, identity), _| matches!(identity, Identity::Cause(_)));
        }
        let fate = self.judge(finding, occasion);
        self.fates.insert(key, fate);
        fate
    }

    pub(super) fn record(&mut self, finding: &Finding, occasion: &Occasion) -> Recorded {
        let count = match self.fate(finding, occasion) {
            Fate::Suppressed => {
                LIVE.suppressed.raise();
                return Recorded::Suppressed;
            }
            Fate::Omitted => {
                LIVE.omitted.raise();
                limits::FINDINGS.reach();
                1
            }
            Fate::Listed(position) => {
                LIVE.repeats[position].raise();
                let count = LIVE.repeats[position].get();
                if count == 1 {
                    self.write(Revision::Interim)
                } else {
                    self.write_if_due()
                }
                count
            }
        };
        self.occurrences[finding.severity as usize] += 1;
        Recorded::Counted(self.callback.is_some().then(|| Box::new(self.describe(finding, occasion, count))))
    }

    /// Writes the summary and the last report.
    pub(super) fn finish(&mut self) {
        let config = config::get();
        // The launcher has a summary of its own.
        let is_wanted = config.log.is_some() || self.callback.is_none() && config.live.is_none();
        let report = self.figures();
        if is_wanted && (!report.findings.is_empty() || report.untracked_contexts > 0) {
            let mut lines = vec![format!("summary: {}{}", text::summary(&report.findings), text::caveats(report))];
            lines.extend(text::unwatched(report).iter().map(|what| format!("unwatched: {what}")));
            let whole: String = lines.iter().map(|line| format!("bindery: {line}\n")).collect();
            self.output.log(config.log.as_deref(), |_| whole.clone());
        }
        self.write(Revision::Last);
    }
}
