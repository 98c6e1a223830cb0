//! Gathers the process's findings and figures, and writes them as text and JSON.

mod counters;
mod figures;
pub mod format;
mod loss;
mod output;
#[cfg(test)]
mod properties;
pub mod sites;
mod suppress;
mod symbols;
mod text;

pub use counters::CallCounters;
pub use figures::Large;
pub use loss::Loss;

use crate::checks::{Finding, Rule, Severity};
use crate::config::{self, OnError};
use crate::state::{BufferKey, Gauge, Meter, Unknown};
use crate::sys::{NoCancellation, arch, lock, note};
use counters::all_calls;
use format::{Calls, Report, Sample};
use output::{Edition, Output};
use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use text::Style;

const DISTINCT_FINDINGS: usize = 1000;
const JUDGED_STACKS: usize = 4096;
/// The report is rewritten this often, for programs that end by a signal.
const WRITE_INTERVAL: Duration = Duration::from_secs(1);

pub static METER: Meter = Meter { buffers: Gauge::new(), bytes: Gauge::new() };
static SMALLEST_LISTED: AtomicU64 = AtomicU64::new(0);
/// Whether this process has used GL.
static ACTIVE: AtomicBool = AtomicBool::new(false);

/// Takes every occurrence of a finding, with its text, in place of standard error.
pub type Callback = Arc<dyn Fn(&format::Finding, &str) + Send + Sync>;

/// The call at which a finding was made.
pub struct Occasion<'a> {
    pub function: &'a str,
    /// What the headline follows.
    pub subject: &'a dyn Fn() -> String,
    pub caller: usize,
    pub stack: &'a dyn Fn() -> Vec<usize>,
}

pub struct Collector {
    report: Report,
    /// Where each rule and call site is in the report's findings.
    positions: BTreeMap<(Rule, usize, String), usize>,
    suppressions: Option<suppress::Suppressions>,
    judged: BTreeMap<(Rule, Vec<usize>), bool>,
    symbols: symbols::Symbolizer,
    output: Output,
    timeline: figures::Timeline,
    largest: figures::Largest,
    /// The calls made before a fork, and those up to the last frame.
    inherited: Calls,
    framed: Calls,
    written: Option<Instant>,
    occurrences: [u64; 2],
    callback: Option<Callback>,
}

pub static COLLECTOR: Mutex<Option<Collector>> = Mutex::new(None);

fn with_collector<T>(work: impl FnOnce(&mut Collector) -> T) -> T {
    let _uninterrupted = NoCancellation::new();
    work(lock(&COLLECTOR).get_or_insert_with(|| Collector::new(Output::default(), Calls::default())))
}

impl Collector {
    fn new(output: Output, inherited: Calls) -> Self {
        Self {
            report: Report::default(),
            positions: BTreeMap::new(),
            suppressions: None,
            judged: BTreeMap::new(),
            symbols: symbols::Symbolizer::new(),
            output,
            timeline: figures::Timeline::new(),
            largest: figures::Largest(Vec::new()),
            inherited,
            framed: inherited,
            written: None,
            occurrences: [0; 2],
            callback: None,
        }
    }

    /// A child starts a report of its own, and writes it only if it uses GL itself.
    pub fn restart_in_child(collector: &mut Option<Self>) {
        ACTIVE.store(false, Relaxed);
        SMALLEST_LISTED.store(0, Relaxed);
        let (callback, suppressions) =
            collector.take().map_or((None, None), |parent| (parent.callback, parent.suppressions));
        *collector = Some(Self { callback, suppressions, ..Self::new(Output::of_forked_child(), all_calls()) });
    }

    fn update_figures(&mut self) {
        self.report.calls = all_calls().combine(self.inherited, u64::wrapping_sub);
        let [(at_exit, peak), (bytes_at_exit, peak_bytes)] =
            [&METER.buffers, &METER.bytes].map(|gauge| (gauge.now.load(Relaxed), gauge.peak.load(Relaxed)));
        self.report.buffers = format::Buffers { peak, peak_bytes, at_exit, bytes_at_exit };
    }

    fn write(&mut self, edition: Edition) {
        let config = config::get();
        self.written = Some(Instant::now());
        if !config.report.as_ref().is_some_and(|pattern| self.output.takes_report(pattern, edition)) {
            return;
        }
        self.update_figures();
        arch::on_large_stack(|| {
            let largest = self.largest.0.iter().map(|Large { name, label, bytes, origin, .. }| {
                let backtrace = origin.map(|site| self.symbols.frames(&site.stack)).unwrap_or_default();
                format::LargeBuffer { name: *name, label: label.clone(), bytes: *bytes, backtrace }
            });
            self.report.largest = largest.collect();
            self.report.timeline.clone_from(&self.timeline.samples);
            self.report.program = std::env::current_exe().unwrap_or_default().to_string_lossy().into();
            (self.report.version, self.report.mode, self.report.pid) =
                (format::VERSION, config.mode.name().into(), std::process::id());
            self.output.write_report(&self.report);
        });
    }

    fn write_if_due(&mut self) {
        if self.written.is_none_or(|written| written.elapsed() >= WRITE_INTERVAL) {
            self.write(Edition::Interim);
        }
    }

    fn is_suppressed(&mut self, rule: Rule, occasion: &Occasion) -> bool {
        let Some(suppressions) = &self.suppressions else { return false };
        if !suppressions.looks_at_stack(rule.name()) {
            return suppressions.matches(rule.name(), occasion.function, &[]);
        }
        if self.judged.len() >= JUDGED_STACKS {
            self.judged.clear();
        }
        *self.judged.entry((rule, (occasion.stack)())).or_insert_with_key(|(_, stack)| {
            suppressions.matches(rule.name(), occasion.function, &arch::on_large_stack(|| self.symbols.frames(stack)))
        })
    }

    fn describe(&mut self, finding: Finding, occasion: &Occasion, count: u64) -> format::Finding {
        let stack = (occasion.stack)();
        arch::on_large_stack(|| format::Finding {
            rule: finding.rule.name().into(),
            severity: finding.severity.name().into(),
            function: occasion.function.into(),
            message: format!("{} {}", (occasion.subject)(), finding.headline),
            count,
            backtrace: self.symbols.frames(&stack),
            details: finding.details,
            history: Vec::from_iter(finding.history.iter().map(|(what, site)| format::Event {
                message: format!("{what} {}", site.command.name()),
                backtrace: self.symbols.frames(&site.stack),
            })),
            help: finding.help,
        })
    }

    /// Counts a finding, and prints it if it is new. Returns its description where a callback wants that.
    fn record(&mut self, finding: Finding, occasion: &Occasion) -> Option<format::Finding> {
        self.occurrences[finding.severity as usize] += 1;
        let key = match &finding.cause {
            Some(cause) => (finding.rule, 0, cause.clone()),
            None => (finding.rule, occasion.caller, occasion.function.to_owned()),
        };
        let count = if let Some(&position) = self.positions.get(&key) {
            self.report.findings[position].count += 1;
            self.write_if_due();
            self.report.findings[position].count
        } else if self.positions.len() == DISTINCT_FINDINGS {
            self.report.omitted += 1;
            1
        } else {
            let (described, log) = (self.describe(finding, occasion, 1), config::get().log.as_deref());
            if self.callback.is_none() || log.is_some() {
                self.output.log(log, |style| text::render(&described, style));
            }
            self.positions.insert(key, self.report.findings.len());
            self.report.findings.push(described.clone());
            self.write(Edition::Interim);
            return Some(described);
        };
        self.callback.is_some().then(|| self.describe(finding, occasion, count))
    }
}

/// Notes that the process uses GL, and reads what the variables name.
#[inline]
pub fn activate() {
    #[cold]
    fn start() {
        with_collector(|collector| {
            if let Some(path) = &config::get().suppress
                && collector.suppressions.is_none()
            {
                let (suppressions, faults) = suppress::Suppressions::load(path, &Rule::names().collect::<Vec<_>>());
                for fault in &faults {
                    note(fault);
                }
                collector.suppressions = Some(suppressions);
            }
        });
        ACTIVE.store(true, Relaxed);
    }
    if !is_activated() {
        start();
    }
}

#[inline]
pub fn is_activated() -> bool {
    ACTIVE.load(Relaxed)
}

/// Reports a finding and applies `BINDERY_ON_ERROR`. Returns whether the call is to be skipped.
pub fn emit(finding: Finding, occasion: &Occasion) -> bool {
    activate();
    let is_error = finding.severity == Severity::Error;
    let recorded = with_collector(|collector| {
        let suppressed = collector.is_suppressed(finding.rule, occasion);
        collector.report.suppressed += u64::from(suppressed);
        (!suppressed).then(|| collector.record(finding, occasion).zip(collector.callback.clone()))
    });
    let Some(for_callback) = recorded else { return false };
    if let Some((described, callback)) = for_callback {
        callback(&described, &text::render(&described, Style::Plain));
    }
    match config::get().on_error {
        // SAFETY: raise has no preconditions.
        OnError::Trap if is_error => drop(unsafe { libc::raise(libc::SIGTRAP) }),
        OnError::Abort if is_error => std::process::abort(),
        choice => return is_error && choice == OnError::Skip,
    }
    false
}

pub fn set_callback(callback: Option<Callback>) {
    with_collector(|collector| collector.callback = callback);
}

/// The figures so far. Findings count with their repeats.
pub struct Totals {
    pub calls: Calls,
    pub buffers: format::Buffers,
    pub frames: u64,
    pub errors: u64,
    pub warnings: u64,
}

pub fn totals() -> Totals {
    with_collector(|collector| {
        collector.update_figures();
        let (Report { calls, buffers, frames, .. }, [errors, warnings]) = (&collector.report, collector.occurrences);
        Totals { calls: *calls, buffers: *buffers, frames: *frames, errors, warnings }
    })
}

pub fn count_unknown(cause: Unknown) {
    with_collector(|collector| *collector.report.unknown.entry(cause.name().into()).or_default() += 1);
}

pub fn count_context() {
    count_and_write_first(|report| &mut report.contexts);
}

/// Some calls go unchecked from now on. The first time, this says why.
pub fn lose_track(loss: Loss) {
    static SAID: AtomicBool = AtomicBool::new(false);
    if let Some(reason) = loss.reason()
        && !SAID.swap(true, Relaxed)
    {
        note(&format!("lost track of a context, whose calls go unchecked: {reason}"));
    }
    count_and_write_first(|report| &mut report.untracked_contexts);
}

/// The first context of each kind is written at once, so that a crash leaves word of it.
fn count_and_write_first(counter: fn(&mut Report) -> &mut u64) {
    activate();
    with_collector(|collector| {
        let count = counter(&mut collector.report);
        *count += 1;
        if *count == 1 {
            collector.write(Edition::Interim);
        }
    });
}

pub fn count_frame() {
    with_collector(|collector| {
        collector.report.frames += 1;
        if config::get().report.is_some() {
            let now = all_calls();
            let Calls { binds, binds_forwarded, .. } =
                now.combine(std::mem::replace(&mut collector.framed, now), u64::wrapping_sub);
            collector.timeline.add(Sample { frames: 1, binds, binds_forwarded, bytes: METER.bytes.now.load(Relaxed) });
            collector.write_if_due();
        }
    });
}

/// Whether a buffer of this size would be among the largest in the report.
#[inline]
pub fn is_large(bytes: u64) -> bool {
    bytes > SMALLEST_LISTED.load(Relaxed) && config::get().report.is_some()
}

pub fn list_large(buffer: Large) {
    with_collector(|collector| SMALLEST_LISTED.store(collector.largest.offer(buffer), Relaxed));
}

pub fn label_large(key: BufferKey, label: &str) {
    with_collector(|collector| {
        for listed in collector.largest.0.iter_mut().filter(|listed| listed.key == key) {
            listed.label = label.into();
        }
    });
}

/// Whether the process has used GL itself, rather than before a fork.
pub fn is_active() -> bool {
    ACTIVE.load(Relaxed) || lock(&COLLECTOR).as_ref().is_some_and(|collector| all_calls() != collector.inherited)
}

/// Writes the summary and the last report.
pub fn finish() {
    with_collector(|collector| {
        let log = config::get().log.as_deref();
        let report = &collector.report;
        let is_partial = report.untracked_contexts > 0;
        if (!report.findings.is_empty() || is_partial) && (collector.callback.is_none() || log.is_some()) {
            let mut line = format!("bindery: summary: {}", text::summary(&report.findings));
            if report.omitted > 0 {
                line += &format!("; {} more from further call sites", report.omitted);
            }
            if is_partial {
                line += text::NOT_FULLY_CHECKED;
            }
            line.push('\n');
            collector.output.log(log, |_| line.clone());
        }
        collector.write(Edition::Last);
    });
}
