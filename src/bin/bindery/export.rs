//! Writes a report as JSON, as a page, as SARIF and as suppressions, but never over a file that is something else.

use crate::cli::Exports;
use crate::format::{self, Finding, Report};
use crate::{generate, html, program, read, sarif};
use serde::Serialize;
use std::path::Path;

/// Of a report's limit, this is kept for all but the findings.
const FIGURES_BYTES: u64 = 16 << 20;

/// Refuses a path that cannot be written, or that is a program: an option whose value was left out takes the next word.
pub fn check_path(path: &Path) -> Result<(), String> {
    let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if path.is_dir() {
        Err(format!("cannot write {}: it is a directory", path.display()))
    } else if !directory.is_dir() {
        Err(format!("cannot write {}: there is no such directory", path.display()))
    } else if program::is_program(path) {
        Err(format!(
            "will not write to {}, which is a program: name a file for the option, or put -- before the program",
            path.display()
        ))
    } else {
        Ok(())
    }
}

/// Refuses, before any work is done, what would fail or do damage.
pub fn check(exports: &Exports) -> Result<(), String> {
    for path in [&exports.html, &exports.sarif].into_iter().flatten() {
        check_path(path)?;
        if path.is_file() && read::report(path).is_ok() {
            return Err(format!("will not write over the report {}", path.display()));
        }
    }
    exports.gen_suppressions.as_deref().map_or(Ok(()), |path| generate::check(path).and_then(|()| check_path(path)))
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

/// Writes a report that `read::report` will take.
pub fn save(path: &Path, report: &mut Report) -> Result<(), String> {
    shorten(report, read::SIZE_LIMIT - FIGURES_BYTES);
    save_json(path, report)
}

pub fn save_page(path: &Path, report: &Report) -> Result<(), String> {
    written(path, format::replace(path, |file| file.write_all(html::page(report).into_string().as_bytes())))
}

/// Writes every file that can be written, and gives the first failure.
pub fn all(report: &Report, exports: &Exports) -> Result<(), String> {
    let outcomes = [
        exports.html.as_ref().map(|path| save_page(path, report)),
        exports.sarif.as_ref().map(|path| save_json(path, &sarif::log(report))),
        exports.gen_suppressions.as_ref().map(|path| written(path, generate::add_suppressions(path, report))),
    ];
    outcomes.into_iter().flatten().collect()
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
