//! The closing summary of a run. The launcher compiles this file too.

use super::format::{Finding, ReachedLimit, Report, Shaders, UndeletedSite};
use super::frames;
use super::text::{self, printable};
use crate::limits;
use std::collections::{BTreeMap, BTreeSet};

/// A summary names this many of the suppressions that matched nothing.
const UNUSED_SHOWN: usize = 10;
const ANSWERS_SHOWN: usize = 10;

pub fn plural(count: u64, noun: &str) -> String {
    let ending = if noun.ends_with("ch") { "es" } else { "s" };
    format!("{count} {noun}{}", if count == 1 { "" } else { ending })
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

/// What a summary of the report's findings leaves out.
fn caveats(report: &Report) -> String {
    let mut text = String::new();
    for (count, why) in [(report.suppressed, "suppressed"), (report.omitted, "more from further call sites")] {
        if count > 0 {
            text += &format!("; {count} {why}");
        }
    }
    if report.probes > 0 {
        text += &format!("; {} that the program read itself", plural(report.probes, "GL error"));
    }
    if report.untracked_contexts > 0 || !report.unheard.is_empty() {
        return text + "; the run was not fully checked";
    }
    for why in &report.errors_unheard {
        text += &format!("; GL errors were not heard {}", printable(why));
    }
    text
}

/// What was not heard, and what the limits that were reached left unwatched, one to a line.
pub fn unwatched(report: &Report) -> Vec<String> {
    let line = |limit: &ReachedLimit| {
        let more = if limit.count >= limits::HIGHEST_COUNT { " or more" } else { "" };
        let remedy = if limit.sampled { "; --exhaustive lifts it" } else { "" };
        printable(&format!("{} (limit {}, {}{more}{remedy})", limit.unwatched, limit.name, plural(limit.count, "time")))
    };
    report.unheard.iter().map(|why| printable(why)).chain(report.limits.iter().map(line)).collect()
}

/// `1 error, 0 warnings: vertex-overrun (300 times)`.
fn tally(findings: &[Finding]) -> String {
    let mut by_rule = BTreeMap::<&str, u64>::new();
    for finding in findings {
        let times = by_rule.entry(&finding.rule).or_default();
        *times = times.saturating_add(finding.count);
    }
    let rules: Vec<_> =
        by_rule.iter().map(|(rule, &times)| format!("{} ({})", printable(rule), plural(times, "time"))).collect();
    let of = |severity| findings.iter().filter(|finding| finding.severity == severity).count() as u64;
    let (errors, advice) = (of("error"), of("advice"));
    let (warnings, rules) = (plural(findings.len() as u64 - errors - advice, "warning"), rules.join(", "));
    match advice {
        _ if findings.is_empty() => "no findings".into(),
        0 => format!("{}, {warnings}: {rules}", plural(errors, "error")),
        _ => format!("{}, {warnings}, {} of advice: {rules}", plural(errors, "error"), plural(advice, "piece")),
    }
}

/// The count of findings, and what that leaves out.
pub fn findings(report: &Report) -> String {
    let is_unchecked = report.mode == "fast" && report.findings.is_empty();
    (if is_unchecked { "fast mode looks for no mistakes".into() } else { tally(&report.findings) }) + &caveats(report)
}

/// How many programs had their shaders checked, if any had something to check.
pub fn shaders(report: &Report) -> Option<String> {
    let Shaders { checked, unchecked, reasons } = &report.shaders;
    let reasons: BTreeSet<_> = reasons.iter().map(|program| printable(&program.reason)).collect();
    let checked_ones = format!("{} checked", plural(*checked, "program"));
    match unchecked {
        0 => (*checked > 0).then_some(checked_ones),
        _ => Some(format!("{checked_ones}, {unchecked} not ({})", Vec::from_iter(reasons).join(", "))),
    }
}

/// `60 frames, 120 draws, 2 dispatches`.
fn work(report: &Report) -> String {
    let mut parts = vec![plural(report.frames, "frame"), plural(report.calls.draws, "draw")];
    parts.extend((report.calls.dispatches > 0).then(|| plural(report.calls.dispatches, "dispatch")));
    parts.push(plural(report.calls.binds, "bind"));
    let (saved, share) = binds_saved(report);
    parts.extend((saved > 0 && report.mode == "fast").then(|| format!("{saved} saved ({share:.0}%)")));
    parts.join(", ")
}

/// `200 buffers (3.1 MiB) and 2 vertex arrays`.
fn undeleted(report: &Report) -> Option<String> {
    let held = report.buffers;
    let buffers =
        (held.at_exit > 0).then(|| format!("{} ({})", plural(held.at_exit, "buffer"), bytes(held.bytes_at_exit)));
    let others = report.undeleted.others.iter().map(|(kind, &count)| plural(count, &printable(kind)));
    Some(Vec::from_iter(buffers.into_iter().chain(others)).join(", ")).filter(|all| !all.is_empty())
}

fn undeleted_site(UndeletedSite { kind, count, bytes: size, function, backtrace }: &UndeletedSite) -> String {
    let size = if *size > 0 { format!(" ({})", bytes(*size)) } else { String::new() };
    let head = printable(&format!("never deleted: {}{size}, made by {function}", plural(*count, kind)));
    format!("{head}\n{}", text::brief_stack(backtrace)).trim_end().into()
}

/// What would check more than this run did.
fn further(report: &Report) -> &'static str {
    match report.mode.as_str() {
        "fast" => "--mode check does",
        "check" => "--mode strict looks further",
        _ if report.limits.iter().any(|limit| limit.sampled) => "--exhaustive looks further",
        _ if report.why => "--advice looks further, at slow uploads",
        _ => "--why looks further, at draws that leave nothing, and --advice at slow uploads",
    }
}

pub fn is_clean(report: &Report) -> bool {
    report.findings.is_empty() && report.omitted == 0 && report.untracked_contexts == 0 && report.unheard.is_empty()
}

fn one_line(report: &Report) -> String {
    let mut parts = match report.mode.as_str() {
        "fast" => vec![format!("{}; fast mode looks for no mistakes", work(report))],
        mode => vec![format!("no findings in {} mode, over {}{}", printable(mode), work(report), caveats(report))],
    };
    parts.extend(shaders(report).map(|shaders| format!("shaders: {shaders}")));
    parts.extend(undeleted(report).filter(|_| report.mode != "fast").map(|all| format!("never deleted: {all}")));
    if !report.limits.is_empty() {
        let names = Vec::from_iter(report.limits.iter().map(|limit| printable(&limit.name))).join(", ");
        parts.push(format!("partly unwatched, past limit {names} (see --verbose)"));
    }
    parts.push(further(report).into());
    parts.join("; ")
}

/// The answer of `--why` again, since it may have scrolled away.
fn answers(report: &Report) -> Vec<String> {
    let mut lines = Vec::new();
    for finding in report.findings.iter().filter(|finding| report.why && finding.rule == "nothing-drawn") {
        let callers = frames::users(&finding.backtrace).into_iter().take(2);
        let place: String = callers
            .zip([" at", ", from"])
            .map(|(at, word)| format!("{word} {}", finding.backtrace[at].describe_briefly()))
            .collect();
        let reason = finding.details.first().unwrap_or(&finding.message);
        let line = printable(&format!("why: {}{place}: {reason}", finding.function));
        if !lines.contains(&line) {
            lines.push(line);
        }
    }
    if lines.len() > ANSWERS_SHOWN {
        let more = lines.drain(ANSWERS_SHOWN..).count();
        lines.push(format!("why: and {more} more, above"));
    }
    lines
}

/// What follows the count of findings: what went unwatched, unused suppressions and, if `verbose`, undeleted objects.
pub fn remarks(report: &Report, verbose: bool) -> Vec<String> {
    let mut lines = answers(report);
    if let Some(first) = report.findings.iter().min_by_key(|finding| finding.severity != "error") {
        lines.push(format!("for more on a rule, run: bindery explain {}", printable(&first.rule)));
    }
    if verbose || !is_clean(report) {
        lines.extend(unwatched(report).iter().map(|what| format!("unwatched: {what}")));
    }
    let (unused, shown) = (&report.unused_suppressions, if verbose { usize::MAX } else { UNUSED_SHOWN });
    lines.extend(unused.iter().take(shown).map(|entry| format!("unused suppression: {}", printable(entry))));
    lines.extend((unused.len() > shown).then(|| "more suppressions are unused; --verbose names them".into()));
    if verbose {
        lines.extend(report.undeleted.sites.iter().map(undeleted_site));
    }
    lines
}

/// The launcher's. A clean run gets one line, unless that is `verbose`.
#[allow(dead_code, reason = "the library says less")]
pub fn whole(report: &Report, verbose: bool) -> Vec<String> {
    if is_clean(report) && !verbose {
        return [vec![one_line(report)], remarks(report, verbose)].concat();
    }
    let hint = if verbose || report.findings.is_empty() {
        ""
    } else {
        "; --verbose shows whole stacks and every earlier call"
    };
    let left = undeleted(report).map(|all| format!("; never deleted: {all}")).unwrap_or_default();
    let mut lines = vec![
        if report.findings.is_empty() { findings(report) } else { format!("findings: {}", findings(report)) },
        format!("calls:    {}, in {} mode{hint}", work(report), printable(&report.mode)),
        format!("buffers:  peak {} ({}){left}", report.buffers.peak, bytes(report.buffers.peak_bytes)),
    ];
    lines.extend(shaders(report).map(|shaders| format!("shaders:  {shaders}")));
    [lines, remarks(report, verbose)].concat()
}
