//! Keeps the process's findings and figures, and writes the report.

use super::description::{self, Occasion};
use super::figures::{Largest, LeftOver, Timeline, Uploads};
use super::file::{self, ReportFile, Revision};
use super::format::{self, Calls, Report, Sample};
use super::listing::{Fate, Identity, Listing};
use super::live::{self, LIVE, all_calls};
use super::log::Log;
use super::shown::KeptFrame;
use super::stacks::Stack;
use super::suppress::{self, Suppressions};
use super::symbols::Symbolizer;
use super::text::{self, Style};
use super::{FrameEnd, debugger, frames, images, style, summary};
use crate::config;
use crate::gl::objects::Origin;
use crate::gl::{Finding, Rule, Severity};
use crate::glsl::Unchecked;
use crate::limits;
use crate::sys::arch;
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

/// Up to this many findings, each has the whole report written anew, with the figures of its moment.
const FEW_FINDINGS: usize = 16;
/// The report is rewritten this often, for programs that end by a signal.
const WRITE_INTERVAL: Duration = Duration::from_secs(1);

/// Takes every occurrence of a finding, with its text, in place of standard error.
pub type Callback = Arc<dyn Fn(&format::Finding, &str) + Send + Sync>;

#[derive(Default)]
pub struct Collector {
    /// But for its findings.
    report: Report,
    listing: Listing,
    pub(super) suppressions: Option<Suppressions>,
    symbols: Symbolizer,
    log: Log,
    /// The one that the launcher reads.
    launchers_file: Option<ReportFile>,
    /// The one that the user has named.
    users_file: Option<ReportFile>,
    has_chosen_files: bool,
    is_forked: bool,
    timeline: Timeline,
    pub(super) largest: Largest,
    /// The calls up to the last frame.
    framed: Calls,
    /// When the report is next written anew.
    due: Option<Instant>,
    /// For each severity.
    pub(super) occurrences: [u64; 3],
    pub(super) uploads: Uploads,
    pub(super) left_over: LeftOver,
    /// The frame for the page, until the report has it.
    pub(super) shown: Option<KeptFrame>,
    /// The lines of the suppressions that have matched.
    used_suppressions: BTreeSet<u32>,
    /// The notes that findings have had.
    noted: BTreeSet<String>,
    pub(super) callback: Option<Callback>,
    /// A debugger is to stop here, once the collector is unlocked.
    pub(super) debugger_stop: Option<debugger::Place>,
}

pub(super) enum Recorded {
    Suppressed,
    /// With its description, where a callback wants that.
    Counted(Option<Box<format::Finding>>),
}

impl Collector {
    /// A child starts a report of its own.
    pub(super) fn for_child(parent: Option<Self>) -> Self {
        let Self { callback, suppressions, .. } = parent.unwrap_or_default();
        Self { callback, suppressions, is_forked: true, ..Self::default() }
    }

    /// The process has begun to use GL.
    pub(super) fn choose_files(&mut self) {
        if std::mem::replace(&mut self.has_chosen_files, true) {
            return;
        }
        let config = config::get();
        let directory = config.live.as_deref().and_then(Path::parent);
        self.launchers_file =
            directory.map(|directory| ReportFile::for_launcher(live::publish(directory).with_extension("json")));
        // The launcher also names a report, for earlier versions of the library.
        let launchers = config.live.as_ref().map(|live| live.with_extension("json"));
        let pattern = config.report.as_deref().filter(|&pattern| Some(pattern) != launchers.as_deref());
        self.users_file = pattern.map(|pattern| ReportFile::named_by(pattern, self.is_forked));
    }

    fn files(&mut self) -> impl Iterator<Item = &mut ReportFile> {
        self.launchers_file.iter_mut().chain(&mut self.users_file)
    }

    pub(super) fn figures(&mut self) -> &Report {
        let (report, meter) = (&mut self.report, &LIVE.meter);
        report.calls = all_calls();
        report.buffers = format::Buffers {
            peak: meter.buffers.peak.load(Relaxed),
            peak_bytes: meter.bytes.peak.load(Relaxed),
            at_exit: meter.buffers.now().saturating_add(LIVE.left_buffers.get()),
            bytes_at_exit: meter.bytes.now().saturating_add(LIVE.left_bytes.get()),
        };
        report.frames = LIVE.frames.get();
        report.contexts = LIVE.contexts.get();
        report.untracked_contexts = LIVE.untracked_contexts.get();
        report.suppressed = LIVE.suppressed.get();
        report.used_suppressions = self.suppressions.is_some().then(|| self.used_suppressions.clone());
        report.omitted = LIVE.omitted.get();
        report.probes = LIVE.probes.get();
        report.why = config::get().why;
        report.limits = format::reached_limits(limits::COUNTS.0.iter().map(|count| count.load(Relaxed)));
        report.shaders.checked = LIVE.programs_checked.get();
        report.shaders.unchecked = LIVE.programs_unchecked.get();
        for (finding, repeats) in self.listing.findings.iter_mut().zip(&LIVE.repeats) {
            // A finding is saved before it is counted.
            finding.count = repeats.get().max(1);
        }
        report
    }

    pub(super) fn write(&mut self, revision: Revision) {
        let (config, start) = (config::get(), Instant::now());
        self.choose_files();
        if self.files().next().is_none() {
            return;
        }
        self.figures();
        arch::on_large_stack(|| {
            let mut symbols = self.symbols.session();
            self.report.largest = self.largest.describe(&mut symbols);
            self.report.uploads = self.uploads.describe(&mut symbols);
            if let Some(frame) = self.shown.take() {
                self.report.shown = Some(frame.describe(&mut symbols));
            }
            self.report.timeline.clone_from(&self.timeline.samples);
            self.report.program = images::program().to_string_lossy().into();
            self.report.version = format::VERSION;
            self.report.mode = config.mode.name().into();
            self.report.pid = std::process::id();
            for file in self.launchers_file.iter_mut().chain(&mut self.users_file) {
                file.replace(&self.report, &self.listing.findings, revision);
            }
        });
        self.note_if_saved();
        // However long the report grows, writing it takes only a small part of the time.
        self.due = Some(Instant::now() + WRITE_INTERVAL.max(20 * start.elapsed()));
    }

    fn note_if_saved(&self) {
        if self.launchers_file.as_ref().is_some_and(ReportFile::is_up_to_date) {
            LIVE.is_unsaved.set(0);
        }
    }

    /// Brings the files up to date with a finding that has just been listed.
    fn save(&mut self, line: &str) {
        let is_one_of_many = self.listing.findings.len() > FEW_FINDINGS;
        let was_behind = self.files().all(|file| !file.is_up_to_date());
        if is_one_of_many {
            self.files().for_each(|file| file.add(line));
        }
        // While no file can be written, that is tried again only now and then.
        if is_one_of_many && (was_behind || self.files().all(|file| file.is_up_to_date())) {
            self.note_if_saved();
            self.write_if_due();
        } else {
            self.write(Revision::Interim);
        }
    }

    fn write_if_due(&mut self) {
        if self.due.is_none_or(|due| Instant::now() >= due) {
            self.write(Revision::Interim);
        }
    }

    pub(super) fn count_unknown(&mut self, cause: &str) {
        *self.report.unknown.entry(cause.into()).or_default() += 1;
    }

    pub(super) fn note_errors_unheard(&mut self, why: &str) {
        if self.report.errors_unheard.insert(why.into()) {
            self.write(Revision::Interim);
        }
    }

    pub(super) fn list_unchecked(&mut self, program: u32, linked: Origin, Unchecked { obstacle, detail }: &Unchecked) {
        LIVE.programs_unchecked.raise();
        if !config::get().keeps_report() || self.report.shaders.reasons.len() == format::UNCHECKED_PROGRAMS {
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

    pub(super) fn count_frame(&mut self, end: FrameEnd) {
        LIVE.frames.raise();
        if config::get().keeps_report() {
            let now = all_calls();
            let Calls { binds, binds_forwarded, .. } = now.combine(self.framed, u64::wrapping_sub);
            self.framed = now;
            self.timeline.add(Sample { frames: 1, binds, binds_forwarded, bytes: LIVE.meter.bytes.now() });
            // A GL call writes nothing unless it has a finding.
            if end == FrameEnd::Swap {
                self.write_if_due();
            }
        }
    }

    fn is_suppressed(&mut self, finding: &Finding, occasion: &Occasion) -> bool {
        let Some(suppressions) = &self.suppressions else { return false };
        let (mut symbols, mut lines) = (self.symbols.session(), BTreeSet::new());
        for rule in [finding.rule].into_iter().chain(finding.former_rule).map(Rule::name) {
            lines.extend(suppressions.matching(rule, occasion.function, &[]));
            if suppressions.looks_at_stack(rule) {
                for stack in [occasion.stack, occasion.native_stack] {
                    let frames = arch::on_large_stack(|| symbols.frames(&stack));
                    lines.extend(suppressions.matching(rule, occasion.function, &frames));
                }
            }
        }
        self.used_suppressions.extend(&lines);
        !lines.is_empty()
    }

    /// It has only the notes that no earlier finding has had.
    fn describe(&mut self, finding: &Finding, occasion: &Occasion, count: u64) -> format::Finding {
        let mut symbols = self.symbols.session();
        let mut described = arch::on_large_stack(|| description::describe(&mut symbols, finding, occasion, count));
        described.notes.retain(|note| self.noted.insert(note.clone()));
        described
    }

    fn frames(&mut self, stack: &Stack) -> Vec<format::Frame> {
        let mut symbols = self.symbols.session();
        arch::on_large_stack(|| symbols.frames(stack))
    }

    /// Decides on a finding of a new identity, and prints it if it is to be listed.
    fn judge(&mut self, finding: &Finding, occasion: &Occasion, arguments: &str) -> Fate {
        if self.is_suppressed(finding, occasion) {
            return Fate::Suppressed;
        }
        let identity =
            Identity::by_source(finding, occasion.function, &self.frames(&occasion.stack)).with_arguments(arguments);
        if let Some(fate) = self.listing.fate(identity, finding.severity) {
            return fate;
        }
        LIVE.is_unsaved.set(1);
        let (mut described, position) = (self.describe(finding, occasion, 1), self.listing.findings.len());
        let log = config::get().log.as_deref();
        if self.callback.is_none() || log.is_some() {
            self.log.write(log, style(), |style| text::render(&described, style));
            let launchers = config::get().launchers_stderr.as_ref().filter(|_| log.is_none());
            described.went_elsewhere = launchers.is_some_and(|launchers| *launchers != *format::stderr_identity());
        }
        if config::get().is_debugged && finding.severity != Severity::Advice {
            let (mut symbols, stack) = (self.symbols.session(), debugger::live_stack(&occasion.native_stack));
            self.debugger_stop = Some(arch::on_large_stack(|| debugger::users_frame(&mut symbols, &stack)));
        }
        let line = file::line(&described, position);
        self.listing.add(identity, finding.severity, described, line.len());
        LIVE.repeats[position].set(0);
        self.save(&line);
        Fate::Listed(position)
    }

    fn fate(&mut self, finding: &Finding, occasion: &Occasion) -> Fate {
        let identity = Identity::by_addresses(finding, occasion.function, &occasion.stack.identity());
        if let Some(fate) = self.listing.known_fate(identity) {
            return fate;
        }
        if finding.cause.is_none()
            && !occasion.stack.is_unknown()
            && frames::is_unreadable(&self.frames(&occasion.stack))
        {
            self.listing.note_unreadable(identity);
        }
        let arguments = self.listing.variant(identity, || occasion.arguments());
        let identity = arguments.as_deref().map_or(identity, |arguments| identity.with_arguments(arguments));
        self.listing.known_fate(identity).unwrap_or_else(|| {
            let fate = self.judge(finding, occasion, arguments.as_deref().unwrap_or_default());
            self.listing.remember(identity, fate);
            fate
        })
    }

    pub(super) fn record(&mut self, finding: &Finding, occasion: &Occasion) -> Recorded {
        let fate = self.fate(finding, occasion);
        let count = match fate {
            Fate::Suppressed => {
                LIVE.suppressed.add(occasion.times);
                return Recorded::Suppressed;
            }
            Fate::Omitted(limit) => {
                LIVE.omitted.add(occasion.times);
                limit.reach();
                1
            }
            Fate::Listed(position) => {
                LIVE.repeats[position].add(occasion.times);
                self.write_if_due();
                LIVE.repeats[position].get()
            }
        };
        self.occurrences[finding.severity as usize] += occasion.times;
        if self.callback.is_none() {
            return Recorded::Counted(None);
        }
        let mut described = self.describe(finding, occasion, count);
        if let Fate::Listed(position) = fate
            && count == occasion.times
        {
            described.notes.clone_from(&self.listing.findings[position].notes);
        }
        Recorded::Counted(Some(Box::new(described)))
    }

    /// Writes the summary and the last report.
    pub(super) fn finish(&mut self) {
        let config = config::get();
        self.figures();
        if config.verbose || config.keeps_report() {
            let mut symbols = self.symbols.session();
            self.report.undeleted = arch::on_large_stack(|| self.left_over.describe(&mut symbols));
        }

        // The launcher has a summary of its own, and knows what the other processes have suppressed.
        let is_wanted = config.log.is_some() || self.callback.is_none() && config.live.is_none();
        let has_news = !self.listing.findings.is_empty() || self.report.untracked_contexts > 0 || config.verbose;
        if let (Some(path), None) = (&config.suppress, &config.live) {
            self.report.unused_suppressions = suppress::unused(path, &self.used_suppressions);
        }
        if is_wanted && has_news {
            let report = Report {
                findings: self.listing.findings.clone(),
                mode: config.mode.name().into(),
                ..self.report.clone()
            };
            let lines =
                [vec![format!("summary: {}", summary::findings(&report))], summary::remarks(&report, config.verbose)];
            let whole: String = lines.concat().iter().map(|line| format!("bindery: {line}\n")).collect();
            self.log.write(config.log.as_deref(), Style::default(), |_| whole.clone());
        }
        self.write(Revision::Last);
    }
}
