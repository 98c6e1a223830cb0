//! Reads, merges and exports JSON reports.

use crate::cli::{Exports, Present};
use crate::format::{self, Finding, Report};
use crate::text::{self, Style};
use crate::{generate, html, is_set, sarif, say, summary, suppress};
use serde::{Deserialize, Serialize, de::IgnoredAny};
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, RandomState};
use std::io::Read;
use std::path::Path;

const SIZE_LIMIT: u64 = 256 << 20;
/// Of that, this is kept for all but the findings.
const FIGURES_BYTES: u64 = 16 << 20;
const LARGEST: usize = 10;

/// What every version of the format has.
#[derive(Deserialize)]
struct Outline {
    version: Option<serde_json::Value>,
    findings: Option<IgnoredAny>,
}

fn parse(bytes: &[u8]) -> Result<Report, String> {
    let foreign = |cause: &dyn std::fmt::Display| format!("it is not a Bindery report: {cause}");
    let text = suppress::decode(bytes);
    let text = text.trim_start_matches('\u{feff}').trim_start();
    if !text.starts_with('{') {
        return Err(if text.is_empty() { "it is empty".into() } else { foreign(&"it is not a JSON object") });
    }
    let outline: Outline = serde_json::from_str(text).map_err(|error| {
        if error.is_eof() {
            format!("it is truncated: the JSON breaks off after {} bytes", bytes.len())
        } else {
            foreign(&error)
        }
    })?;
    match (outline.version.and_then(|version| version.as_u64()), outline.findings) {
        (Some(format::VERSION), Some(_)) => {
            serde_json::from_str(text).map_err(|error| format!("it is damaged: {error}"))
        }
        (Some(version), _) if version > format::VERSION => Err(format!(
            "it has format version {version}, newer than version {} that this bindery reads; upgrade Bindery",
            format::VERSION
        )),
        _ => Err(foreign(&"it lacks a format version or a list of findings")),
    }
}

pub fn read(path: &Path) -> Result<Report, String> {
    let load = || {
        let (file, mut bytes) = (std::fs::File::open(path).map_err(|error| error.to_string())?, Vec::new());
        let fits = file.metadata().is_ok_and(|about| about.len() <= SIZE_LIMIT)
            && file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes).map_err(|error| error.to_string())? as u64
                <= SIZE_LIMIT;
        if fits { parse(&bytes) } else { Err("it is larger than 256 MiB".into()) }
    };
    load().map_err(|cause| format!("cannot read {}: {cause}", path.display()))
}

/// Adds up the processes' figures. The program and the timeline are those of the one that drew most frames.
pub fn merge(reports: Vec<Report>) -> Report {
    let mut whole = Report { version: format::VERSION, ..Report::default() };
    if let Some(main) = reports.iter().rev().max_by_key(|report| (report.frames, report.calls.draws)) {
        whole.mode = main.mode.clone();
        whole.program = main.program.clone();
        whole.pid = main.pid;
        whole.signal = main.signal;
        whole.why = main.why;
        whole.shown.clone_from(&main.shown);
        whole.timeline.clone_from(&main.timeline);
        whole.used_suppressions = Some(BTreeSet::new());
        whole.unused_suppressions.clone_from(&main.unused_suppressions);
    }
    let (mut first_seen, digests) = (BTreeMap::new(), RandomState::new());
    for (number, part) in reports.into_iter().enumerate() {
        let (held, add) = (&mut whole.buffers, |sum: &mut u64, more: u64| *sum = sum.saturating_add(more));
        add(&mut whole.processes, part.processes.max(1));
        add(&mut whole.frames, part.frames);
        add(&mut whole.contexts, part.contexts);
        add(&mut whole.untracked_contexts, part.untracked_contexts);
        add(&mut whole.suppressed, part.suppressed);
        add(&mut whole.omitted, part.omitted);
        add(&mut whole.probes, part.probes);
        whole.errors_unheard.extend(part.errors_unheard);
        add(&mut held.at_exit, part.buffers.at_exit);
        add(&mut held.bytes_at_exit, part.buffers.bytes_at_exit);
        add(&mut held.peak, part.buffers.peak);
        add(&mut held.peak_bytes, part.buffers.peak_bytes);
        whole.calls = whole.calls.combine(part.calls, u64::saturating_add);
        for (cause, count) in part.unknown {
            add(whole.unknown.entry(cause).or_default(), count);
        }
        for (kind, count) in part.undeleted.others {
            add(whole.undeleted.others.entry(kind).or_default(), count);
        }
        whole.undeleted.sites.extend(part.undeleted.sites);
        whole.used_suppressions = whole.used_suppressions.zip(part.used_suppressions).map(|(all, more)| &all | &more);
        whole.unused_suppressions.retain(|entry| part.unused_suppressions.contains(entry));
        for limit in part.limits {
            match whole.limits.iter_mut().find(|known| known.name == limit.name) {
                Some(known) => add(&mut known.count, limit.count),
                None => whole.limits.push(limit),
            }
        }
        add(&mut whole.shaders.checked, part.shaders.checked);
        add(&mut whole.shaders.unchecked, part.shaders.unchecked);
        whole.shaders.reasons.extend(part.shaders.reasons);
        whole.unheard.extend(part.unheard);
        whole.largest.extend(part.largest);
        whole.uploads.extend(part.uploads);
        for finding in part.findings {
            let places = Vec::from_iter(finding.backtrace.iter().map(|frame| frame.place()));
            let (from, position) = *first_seen
                .entry(digests.hash_one((&finding.rule, &finding.severity, &finding.function, places)))
                .or_insert((number, whole.findings.len()));
            if from == number {
                whole.findings.push(finding);
            } else {
                add(&mut whole.findings[position].count, finding.count);
            }
        }
    }
    whole.largest.sort_by_key(|buffer| std::cmp::Reverse(buffer.bytes));
    whole.largest.truncate(LARGEST);
    whole.uploads.sort_by_key(|site| std::cmp::Reverse(site.bytes));
    whole.uploads.truncate(format::UPLOAD_SITES);
    whole.undeleted.sites.sort_by_key(|site| std::cmp::Reverse((site.count, site.bytes)));
    whole.undeleted.sites.truncate(format::UNDELETED_SITES);
    whole.shaders.reasons.truncate(format::UNCHECKED_PROGRAMS);
    // Advice comes last, with the most wasteful first.
    whole.findings.sort_by_key(|finding| (finding.wasted > 0, std::cmp::Reverse(finding.wasted)));
    whole
}

/// How the program ended, if by a signal.
pub fn ending(report: &Report) -> Option<String> {
    let signal = i32::try_from(report.signal).ok().filter(|&signal| signal != 0)?;
    let is_crash =
        [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT, libc::SIGTRAP, libc::SIGSYS]
            .contains(&signal);
    // SAFETY: strsignal returns a C string, which is copied at once.
    let name = unsafe { std::ffi::CStr::from_ptr(libc::strsignal(signal)) }.to_string_lossy();
    Some(format!("the program {}: signal {signal}, {name}", if is_crash { "crashed" } else { "was stopped" }))
}

fn written(path: &Path, outcome: std::io::Result<()>) -> Result<(), String> {
    outcome.map_err(|error| format!("cannot write {}: {error}", path.display()))
}

fn save_json(path: &Path, value: &impl Serialize) -> Result<(), String> {
    written(
        path,
        format::replace(path, |file| {
            serde_json::to_writer_pretty(&mut *file, value)?;
            writeln!(file)
        }),
    )
}

/// Keeps the findings that fit in `room` bytes, errors first, and counts the others as omitted.
fn shorten(report: &mut Report, mut room: u64) {
    let size = |finding: &Finding| {
        let json = serde_json::to_string_pretty(finding).unwrap_or_default();
        // In the report, each of its lines is indented further.
        (json.len() + 4 * json.lines().count() + 2) as u64
    };
    let mut fits = vec![false; report.findings.len()];
    for of_errors in [true, false] {
        for (finding, fits) in report.findings.iter().zip(&mut fits) {
            if (finding.severity == "error") == of_errors
                && let Some(left) = room.checked_sub(size(finding))
            {
                room = left;
                *fits = true;
            }
        }
    }
    let mut fits = fits.into_iter();
    for finding in report.findings.extract_if(.., |_| fits.next() == Some(false)) {
        report.omitted = report.omitted.saturating_add(finding.count);
    }
}

/// Writes a report that `read` will take.
pub fn save(path: &Path, report: &mut Report) -> Result<(), String> {
    shorten(report, SIZE_LIMIT - FIGURES_BYTES);
    save_json(path, report)
}

fn save_page(path: &Path, report: &Report) -> Result<(), String> {
    written(path, format::replace(path, |file| file.write_all(html::page(report).as_bytes())))
}

/// Writes every file that can be written, and gives the first failure.
pub fn export(report: &Report, exports: &Exports) -> Result<(), String> {
    let outcomes = [
        exports.html.as_ref().map(|path| save_page(path, report)),
        exports.sarif.as_ref().map(|path| save_json(path, &sarif::log(report))),
        exports.gen_suppressions.as_ref().map(|path| written(path, generate::add_suppressions(path, report))),
    ];
    outcomes.into_iter().flatten().collect()
}

/// `bindery report`. Returns what to print.
pub fn present(Present { files, verbose, exports }: &Present) -> Result<String, String> {
    let report = merge(files.iter().map(|path| read(path)).collect::<Result<_, _>>()?);
    let mut outputs = [&exports.html, &exports.sarif, &exports.gen_suppressions].into_iter().flatten().peekable();
    let is_input = |path: &Path| {
        path.canonicalize()
            .is_ok_and(|path| files.iter().any(|file| file.canonicalize().is_ok_and(|file| file == path)))
    };
    if outputs.peek().is_some() {
        return match outputs.find(|path| is_input(path)) {
            Some(path) => Err(format!("will not write over the report {}", path.display())),
            None => export(&report, exports).map(|()| String::new()),
        };
    }
    let page = files[0].with_extension(if is_input(&files[0].with_extension("html")) { "html.html" } else { "html" });
    // The text is still worth having from a pipe, or from a directory that cannot be written to.
    if files[0].is_file() {
        say(&save_page(&page, &report).map_or_else(|failure| failure, |()| format!("wrote {}", page.display())));
    }
    let is_verbose = is_set(*verbose, "BINDERY_VERBOSE");
    let style = Style { is_coloured: false, is_verbose, names_process: report.processes > 1 }.on(&std::io::stdout());
    let findings = report.findings.iter().map(|finding| text::render(finding, style));
    Ok(findings
        .chain(
            ending(&report)
                .into_iter()
                .chain(summary::whole(&report, is_verbose))
                .map(|line| format!("bindery: {line}\n")),
        )
        .collect())
}

#[cfg(test)]
mod tests {
    use super::{Finding, Report, shorten};

    #[test]
    fn a_report_that_is_too_long_keeps_its_errors_and_counts_what_it_drops() {
        let finding = |severity: &str| Finding { severity: severity.into(), count: 3, ..Finding::default() };
        let findings = [vec![finding("warning"); 100], vec![finding("error"); 2]].concat();
        let (mut report, length) = (Report { findings, ..Report::default() }, |report: &Report| {
            serde_json::to_string_pretty(report).unwrap().len()
        });
        shorten(&mut report, 5000);
        assert!((4500..5010).contains(&(length(&report) - length(&Report::default()))));
        assert_eq!(report.findings.iter().filter(|finding| finding.severity == "error").count(), 2);
        assert_eq!(report.omitted + 3 * report.findings.len() as u64, 306);
    }
}
