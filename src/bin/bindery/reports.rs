//! Reads, merges, sums up and exports JSON reports.

use crate::cli::{Exports, Present};
use crate::format::{self, Finding, Report};
use crate::text::{self, plural};
use crate::{generate, html, sarif, say, suppress};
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
        whole.timeline.clone_from(&main.timeline);
    }
    let (mut first_seen, digests) = (BTreeMap::new(), RandomState::new());
    for (number, part) in reports.into_iter().enumerate() {
        let (held, add) = (&mut whole.buffers, |sum: &mut u64, more: u64| *sum = sum.saturating_add(more));
        add(&mut whole.frames, part.frames);
        add(&mut whole.contexts, part.contexts);
        add(&mut whole.untracked_contexts, part.untracked_contexts);
        add(&mut whole.suppressed, part.suppressed);
        add(&mut whole.omitted, part.omitted);
        add(&mut held.at_exit, part.buffers.at_exit);
        add(&mut held.bytes_at_exit, part.buffers.bytes_at_exit);
        add(&mut held.peak, part.buffers.peak);
        add(&mut held.peak_bytes, part.buffers.peak_bytes);
        whole.calls = whole.calls.combine(part.calls, u64::saturating_add);
        for (cause, count) in part.unknown {
            add(whole.unknown.entry(cause).or_default(), count);
        }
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
                .entry(digests.hash_one((&finding.rule, &finding.function, places)))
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
    whole.shaders.reasons.truncate(format::UNCHECKED_PROGRAMS);
    // Advice comes last, with the most wasteful first.
    whole.findings.sort_by_key(|finding| (finding.wasted > 0, std::cmp::Reverse(finding.wasted)));
    whole
}

pub fn bytes(count: u64) -> String {
    let unit = (count.max(1).ilog2() / 10).min(4) as usize;
    let name = ["B", "KiB", "MiB", "GiB", "TiB"][unit];
    format!("{:.*} {name}", unit.min(1), count as f64 / (1u64 << (10 * unit)) as f64)
}

/// How many binds never reached the driver, and their share in per cent.
pub fn binds_saved(report: &Report) -> (u64, f64) {
    let saved = report.calls.binds.saturating_sub(report.calls.binds_forwarded);
    (saved, 100.0 * saved as f64 / report.calls.binds.max(1) as f64)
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

/// How many programs had their shaders checked, if any had something to check.
pub fn shader_summary(report: &Report) -> Option<String> {
    let format::Shaders { checked, unchecked, reasons } = &report.shaders;
    let reasons: BTreeSet<_> = reasons.iter().map(|program| text::printable(&program.reason)).collect();
    let checked_ones = format!("{} checked", plural(*checked, "program"));
    match unchecked {
        0 => (*checked > 0).then_some(checked_ones),
        _ => Some(format!("{checked_ones}, {unchecked} not ({})", Vec::from_iter(reasons).join(", "))),
    }
}

pub fn summary(report: &Report) -> Vec<String> {
    let (held, (saved, share)) = (report.buffers, binds_saved(report));
    let findings = if report.mode == "fast" && report.findings.is_empty() {
        "not looked for in fast mode".into()
    } else {
        text::summary(&report.findings)
    };
    let mut lines = vec![
        format!("findings: {findings}{}", text::caveats(report)),
        format!(
            "buffers:  peak {} ({}), at exit {} ({})",
            held.peak,
            bytes(held.peak_bytes),
            held.at_exit,
            bytes(held.bytes_at_exit)
        ),
        format!(
            "calls:    {}, {}, {}, {saved} saved ({share:.0}%)",
            plural(report.frames, "frame"),
            plural(report.calls.draws, "draw"),
            plural(report.calls.binds, "bind")
        ),
    ];
    lines.extend(shader_summary(report).map(|shaders| format!("shaders:  {shaders}")));
    lines.extend(text::unwatched(report).iter().map(|what| format!("unwatched: {what}")));
    lines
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
pub fn present(Present { files, exports }: &Present) -> Result<String, String> {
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
    let findings = report.findings.iter().map(|finding| text::render(finding, text::Style::of(&std::io::stdout())));
    Ok(findings
        .chain(ending(&report).into_iter().chain(summary(&report)).map(|line| format!("bindery: {line}\n")))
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
