//! Reads the running figures that a process kept in a file, which are true even if it never wrote a last report.

use crate::format::{Buffers, Calls, LiveFigures, Report, reached_limits};
use std::path::Path;

fn read(path: &Path) -> Option<LiveFigures> {
    let bytes = std::fs::read(path).ok().filter(|bytes| bytes.len() >= size_of::<LiveFigures>())?;
    // SAFETY: there are enough bytes, and the type is all integers.
    Some(unsafe { bytes.as_ptr().cast::<LiveFigures>().read_unaligned() })
}

/// The file has room for only so many contexts, so the report may know of more calls.
pub fn bring_up_to_date(mut report: Report, path: &Path) -> Report {
    if let Ok(bytes) = std::fs::read(path.with_extension("limits")) {
        report.limits = reached_limits(bytes.as_chunks().0.iter().map(|&word| u64::from_ne_bytes(word)));
    }
    let Some(live) = read(path) else { return report };
    let mut calls = Calls::default();
    for [binds, binds_forwarded, queries_answered, draws, ..] in live.calls {
        calls = calls.combine(Calls { binds, binds_forwarded, queries_answered, draws }, u64::saturating_add);
    }
    report.calls = report.calls.combine(calls, u64::max);
    let now_and_peak = |[first, others, peak]: [u64; 3]| (first.wrapping_add(others), peak);
    let ((at_exit, peak), (bytes_at_exit, peak_bytes)) = (now_and_peak(live.buffers), now_and_peak(live.bytes));
    report.buffers = Buffers { peak, peak_bytes, at_exit, bytes_at_exit };
    report.frames = live.frames;
    report.contexts = live.contexts;
    report.untracked_contexts = live.untracked_contexts;
    report.suppressed = live.suppressed;
    report.omitted = live.omitted;
    report.shaders.checked = live.programs_checked;
    report.shaders.unchecked = live.programs_unchecked;
    for (finding, repeats) in report.findings.iter_mut().zip(live.repeats) {
        finding.count = finding.count.max(repeats);
    }
    report
}
