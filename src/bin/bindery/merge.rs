//! Makes one report of those of several processes or runs.

use crate::format::{self, Finding, Report};
use crate::frames;
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, Hash, RandomState};

const LARGEST: usize = 10;

/// What makes the findings of two processes one.
fn identity(finding: &Finding) -> impl Hash {
    let places = Vec::from_iter(finding.backtrace.iter().map(|frame| frame.place()));
    let call = frames::is_unreadable(&finding.backtrace).then_some(&finding.message);
    (&finding.rule, &finding.severity, &finding.function, &finding.test, places, call)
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
            let (from, position) =
                *first_seen.entry(digests.hash_one(identity(&finding))).or_insert((number, whole.findings.len()));
            if from == number {
                whole.findings.push(finding);
            } else {
                add(&mut whole.findings[position].count, finding.count);
                whole.findings[position].went_elsewhere &= finding.went_elsewhere;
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
