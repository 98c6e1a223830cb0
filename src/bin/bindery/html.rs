//! A report as one self-contained page. `maud` escapes all that is put in it.

use crate::format::{Finding, Frame, Report};
use crate::pictures::{self, Series};
use crate::summary::{self, binds_saved, bytes, plural};
use crate::text::{self, printable};
use crate::{frames, signals, steps};
use maud::{DOCTYPE, Markup, PreEscaped, html};

const STYLE: &str = include_str!("page.css");
/// So many of the user's frames are shown before the whole stack is asked for.
const OWN_FRAMES: usize = 3;

fn excerpt(frame: &Frame) -> Markup {
    let line = |number: u32, source: &str| html! { i { (format!("{number:5}")) } " " (printable(source)) };
    html! {
        @if !frame.excerpt.is_empty() {
            pre {
                @for (number, source) in (frame.excerpt_line..=u32::MAX).zip(&frame.excerpt) {
                    @if number == frame.line { mark { (line(number, source)) } } @else { span { (line(number, source)) } }
                }
            }
        }
    }
}

fn item(frame: &Frame, name: &str, quotes: bool) -> Markup {
    let path = if frame.file.is_empty() { &frame.module } else { &frame.file };
    html! { li title=(printable(path)) { "at " (name) @if quotes { (excerpt(frame)) } } }
}

/// The first of the user's own frames.
fn own_frames(stack: &[Frame], quotes: bool) -> Markup {
    let own = frames::users(stack).into_iter().take(OWN_FRAMES).map(|at| &stack[at]);
    html! { ol { @for frame in own { (item(frame, &frame.describe_briefly(), quotes)) } } }
}

/// The guilty line, and the rest on request.
fn stack(stack: &[Frame]) -> Markup {
    let is_all_shown = stack.len() <= frames::users(stack).len().min(OWN_FRAMES)
        && stack.iter().all(|frame| frame.describe() == frame.describe_briefly());
    html! {
        (own_frames(stack, true))
        @if !is_all_shown {
            details.stack {
                summary { "the whole stack" }
                ol { @for frame in stack { (item(frame, &frame.describe(), false)) } }
            }
        }
    }
}

fn finding(finding: &Finding, names_process: bool) -> Markup {
    let class = ["error", "advice"].into_iter().find(|class| finding.severity == *class).unwrap_or("warning");
    let whereabouts = printable(&text::whereabouts(finding, names_process));
    html! {
        article class=(class) {
            h3 {
                span { (class) "[" (printable(&finding.rule)) "]" } " "
                small { (plural(finding.count, "time")) @if !whereabouts.is_empty() { ", first in " (whereabouts) } }
            }
            p { code { (printable(&finding.message)) } }
            (stack(&finding.backtrace))
            @for detail in &finding.details { p { (printable(detail)) } }
            @if let Some(picture) = &finding.picture { (pictures::buffer(picture)) }
            p { b { "Help:" } " " (printable(&finding.help)) }
            @for event in &finding.history {
                details open[!event.background] {
                    summary { (printable(&event.message)) }
                    (stack(&event.backtrace))
                }
            }
            @for note in &finding.notes { p.faint { (printable(note)) } }
        }
    }
}

/// Nothing if there are no rows.
fn table<const COLUMNS: usize>(
    title: Option<&str>,
    head: [&str; COLUMNS],
    rows: impl Iterator<Item = [Markup; COLUMNS]>,
) -> Markup {
    let rows = Vec::from_iter(rows);
    html! {
        @if !rows.is_empty() {
            @if let Some(title) = title { h2 { (title) } }
            table {
                tr { @for name in head { th { (name) } } }
                @for row in rows { tr { @for cell in row { td { (cell) } } } }
            }
        }
    }
}

fn cell(text: impl ToString) -> Markup {
    html! { (printable(&text.to_string())) }
}

fn largest(report: &Report) -> Markup {
    let rows = report.largest.iter().map(|buffer| {
        let made =
            if buffer.backtrace.is_empty() { cell("not recorded") } else { own_frames(&buffer.backtrace, false) };
        [cell(buffer.name), cell(&buffer.label), cell(bytes(buffer.bytes)), made]
    });
    table(Some("Largest buffers"), ["Name", "Label", "Size", "Made"], rows)
}

fn undeleted(report: &Report) -> Markup {
    let rows = report.undeleted.sites.iter().map(|site| {
        [cell(plural(site.count, &site.kind)), cell(bytes(site.bytes)), own_frames(&site.backtrace, false)]
    });
    table(Some("Never deleted"), ["Objects", "Size", "Made"], rows)
}

/// Nothing unless the run asked for advice.
fn uploads(report: &Report) -> Markup {
    let rows = report.uploads.iter().map(|site| {
        let from = html! { code { (printable(&site.function)) } (own_frames(&site.backtrace, false)) };
        [cell(bytes(site.bytes)), cell(bytes(site.bytes / report.frames.max(1))), cell(site.calls), from]
    });
    table(Some("Uploads"), ["In all", "A frame", "Calls", "From"], rows)
}

fn shaders(report: &Report) -> Markup {
    let rows =
        report.shaders.reasons.iter().map(|unchecked| {
            [cell(unchecked.program), cell(&unchecked.message), own_frames(&unchecked.backtrace, false)]
        });
    html! {
        @if let Some(summary) = summary::shaders(report) {
            h2 { "Shaders" }
            p { (summary) }
            (table(None, ["Program", "Why not", "Linked"], rows))
        }
    }
}

fn figures(report: &Report) -> Markup {
    let (held, (saved, share), saves_binds) = (report.buffers, binds_saved(report), report.mode == "fast");
    let binds: [Series; 2] = [
        ("made by the program", |sample| sample.binds as f64 / sample.frames.max(1) as f64),
        ("forwarded to the driver", |sample| sample.binds_forwarded as f64 / sample.frames.max(1) as f64),
    ];
    let memory: [Series; 1] = [("in all buffers", |sample| sample.bytes as f64)];
    let figure = |name: &str, value: String| html! { div { dt { (name) } dd { (value) } } };
    let count = |value: f64| format!("{:.*}", usize::from(value < 10.0), value);
    html! {
        h2 { "The run" }
        dl {
            (figure("Frames", report.frames.to_string()))
            (figure("Draws", report.calls.draws.to_string()))
            @if saves_binds { (figure("Binds saved", format!("{saved} ({share:.0}%)"))) }
            (figure("Buffers at peak", format!("{}, {}", held.peak, bytes(held.peak_bytes))))
            (figure("Buffers never deleted", format!("{}, {}", held.at_exit, bytes(held.bytes_at_exit))))
        }
        (pictures::chart("Buffer memory", &report.timeline, &memory, |value| bytes(value as u64)))
        (pictures::chart("Binds per frame", &report.timeline, &binds[..if saves_binds { 2 } else { 1 }], count))
    }
}

pub fn page(report: &Report) -> Markup {
    let (name, unwatched) = (printable(text::base_name(&report.program)), summary::unwatched(report));
    let scripts = if report.shown.is_some() { "; script-src 'unsafe-inline'" } else { "" };
    let mut findings = Vec::from_iter(&report.findings);
    findings.sort_by_key(|finding| (finding.severity != "error", finding.severity == "advice"));
    html! {
        (DOCTYPE)
        html lang="en" {
            meta charset="utf-8";
            meta name="viewport" content="width=device-width";
            meta http-equiv="Content-Security-Policy" content={ "default-src 'none'; style-src 'unsafe-inline'; img-src data:" (scripts) };
            title { "Bindery: " (name) }
            style { (PreEscaped(STYLE)) }
            h1 title=(printable(&report.program)) { "Bindery: " (name) }
            p.faint {
                "In " (printable(&report.mode)) " mode: " (summary::findings(report))
                @if let Some(shown) = &report.shown { ". " a href="#frame" { "See frame " (shown.number) ", step by step" } }
            }
            @if let Some(ending) = signals::ending(report.signal) { p.outside { (ending) } }
            @for each in findings { (finding(each, report.processes > 1)) }
            (steps::section(report))
            @if !unwatched.is_empty() { h2 { "Unwatched" } ul { @for what in &unwatched { li { (what) } } } }
            (figures(report))
            (shaders(report))
            (uploads(report))
            (largest(report))
            (undeleted(report))
        }
    }
}
