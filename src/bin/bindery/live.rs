//! Reads the running figures that a process kept in a file, which are true even if it never wrote a last report.

use crate::format::{Buffers, Calls, LiveFigures, Report, reached_limits};
use std::path::Path;

/// `stem` is the path of the process's files without their extensions.
pub fn read(stem: &Path) -> Option<LiveFigures> {
    let bytes =
        std::fs::read(stem.with_extension("live")).ok().filter(|bytes| bytes.len() >= size_of::<LiveFigures>())?;
    // SAFETY: there are enough bytes, and the type is all integers.
    Some(unsafe { bytes.as_ptr().cast::<LiveFigures>().read_unaligned() })
}

/// The file has room for only so many contexts, so the report may know of more calls.
pub fn bring_up_to_date(mut report: Report, live: Option<LiveFigures>, stem: &Path) -> Report {
    if let Ok(bytes @ [_, ..]) = std::fs::read(stem.with_extension("limits")).as_deref() {
        report.limits = reached_limits(bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)));
    }
    let Some(live) = live else { return report };
    let mut calls = Calls::default();
    for [binds, binds_forwarded, queries_answered, draws, dispatches, ..] in live.calls {
        calls =
            calls.combine(Calls { binds, binds_forwarded, queries_answered, draws, dispatches }, u64::saturating_add);
    }
    report.calls = report.calls.combine(calls, u64::max);
    let now_and_peak = |[first, others, peak]: [u64; 3]| (first.wrapping_add(others), peak);
    let ((at_exit, peak), (bytes_at_exit, peak_bytes)) = (now_and_peak(live.buffers), now_and_peak(live.bytes));
    let (at_exit, bytes_at_exit) =
        (at_exit.saturating_add(live.left_buffers), bytes_at_exit.saturating_add(live.left_bytes));
    report.buffers = Buffers { peak, peak_bytes, at_exit, bytes_at_exit };
    report.frames = live.frames;
    report.probes = live.probes;
    report.contexts = live.contexts;
    report.untracked_contexts = live.untracked_contexts;
    // An entry may have matched since the report was written.
    if std::mem::replace(&mut report.suppressed, live.suppressed) != live.suppressed {
        report.used_suppressions = None;
    }
    // Findings that could not be saved are still counted.
    report.omitted =
        live.repeats.iter().skip(report.findings.len()).fold(live.omitted, |all, &more| all.saturating_add(more));
    report.shaders.checked = live.programs_checked;
    report.shaders.unchecked = live.programs_unchecked;
    for (finding, repeats) in report.findings.iter_mut().zip(live.repeats) {
        finding.count = finding.count.max(repeats);
    }
    report
}
