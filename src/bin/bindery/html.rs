//! A report as one self-contained page. All text from the program is escaped.

use crate::format::{Finding, Frame, Picture, Report, Sample};
use crate::summary::{self, binds_saved, bytes, plural};
use crate::{frames, steps, text};

const STYLE: &str = include_str!("page.css");
/// A chart's plot: its left edge, top edge, width and height.
const PLOT: (f64, f64, f64, f64) = (90.0, 12.0, 850.0, 150.0);

fn escape(text: &str) -> String {
    text::printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn excerpt(frame: &Frame) -> String {
    let line = |(number, source): (u32, &String)| {
        let tag = if number == frame.line { "mark" } else { "span" };
        format!("<{tag}><i>{number:5}</i> {}</{tag}>", escape(source))
    };
    let lines: String = (frame.excerpt_line..=u32::MAX).zip(&frame.excerpt).map(line).collect();
    if lines.is_empty() { lines } else { format!("<pre>{lines}</pre>") }
}

/// The buffer as a bar, with the bytes that the call touches under it.
fn picture(Picture { size, written, touched: [from, to] }: &Picture) -> String {
    const LEFT: f64 = 70.0;
    const WIDTH: f64 = 860.0;
    /// An overrun is cut short at this many times the buffer's size, so that the buffer stays visible.
    const LONGEST: f64 = 4.0;
    let span = (*to.max(size) as f64).min(*size.max(&1) as f64 * LONGEST).max(1.0);
    let x = |byte: u64| LEFT + WIDTH * (byte as f64 / span).min(1.0);
    let bar = |class: &str, y: u32, start: u64, end: u64| {
        let (left, width) = (x(start).min(LEFT + WIDTH - 3.0), (x(end) - x(start)).max(3.0));
        let shape = format!("<rect class=\"{class}\" x=\"{left:.1}\" y=\"{y}\" width=\"{width:.1}\" height=\"20\"/>");
        if start < end { shape } else { String::new() }
    };
    let runs: String = written.iter().map(|&[start, end]| bar("written", 4, start, end)).collect();
    let total = written.iter().fold(0, |total: u64, [start, end]| total.saturating_add(end.saturating_sub(*start)));
    let beyond = to.saturating_sub(*from.max(size));
    let outside = match beyond {
        0 => String::new(),
        _ if *to as f64 > span => format!("<span class=\"outside\">&#9632;</span> {beyond} past the end, not to scale"),
        _ => format!("<span class=\"outside\">&#9632;</span> {beyond} past the end"),
    };
    format!(
        "<figure><svg viewBox=\"0 0 950 56\" role=\"img\" aria-label=\"The buffer, and the bytes that the call touches\">\
         <text x=\"0\" y=\"19\">buffer</text><text x=\"0\" y=\"46\">call</text>{}{runs}{}{}\
         <line class=\"end\" x1=\"{end:.1}\" x2=\"{end:.1}\" y1=\"0\" y2=\"56\"/></svg>\
         <figcaption><span class=\"whole\">&#9632;</span> {} in the buffer <span class=\"written\">&#9632;</span> {total} written \
         <span class=\"touched\">&#9632;</span> the call touches {from} to {} {outside}</figcaption></figure>",
        bar("whole", 4, 0, *size),
        bar("touched", 31, *from, *to.min(size)),
        bar("outside", 31, *from.max(size), *to),
        plural(*size, "byte"),
        to.saturating_sub(1),
        end = x(*size),
    )
}

fn stack(frames: &[Frame]) -> String {
    let item = |frame: &Frame| {
        let path = if frame.file.is_empty() { &frame.module } else { &frame.file };
        format!("<li title=\"{}\">at {}{}</li>", escape(path), escape(&frame.describe()), excerpt(frame))
    };
    format!("<ol>{}</ol>", frames.iter().map(item).collect::<String>())
}

/// For a cell of a table.
fn short_stack(whole: &[Frame]) -> String {
    stack(&Vec::from_iter(
        frames::users(whole).into_iter().take(3).map(|at| Frame { excerpt: Vec::new(), ..whole[at].clone() }),
    ))
}

fn finding(finding: &Finding, names_process: bool) -> String {
    let when = [plural(finding.count, "time"), text::whereabouts(finding, names_process)].join(", first in ");
    let class = ["error", "advice"].into_iter().find(|class| finding.severity == *class).unwrap_or("warning");
    let details: String =
        finding.details.iter().chain(&finding.notes).map(|detail| format!("<p>{}</p>", escape(detail))).collect();
    let history = finding.history.iter().map(|event| {
        let place = frames::own_line(&event.backtrace)
            .map(|frame| format!(" at <code>{}</code>", escape(&frame.describe_briefly())));
        let (what, place) = (escape(&event.message), place.unwrap_or_default());
        format!(
            "<details{}><summary>{what}{place}</summary>{}</details>",
            if event.background { "" } else { " open" },
            stack(&event.backtrace)
        )
    });
    format!(
        "<article class=\"{class}\"><h3><span>{class}[{}]</span> <small>{}</small></h3>\
            <p><code>{}</code></p>{details}\
         <p><b>Help:</b> {}</p>{}{}{}</article>\n",
        escape(&finding.rule),
        escape(when.trim_end_matches(", first in ")),
        escape(&finding.message),
        escape(&finding.help),
        finding.picture.as_ref().map(picture).unwrap_or_default(),
        stack(&finding.backtrace),
        history.collect::<String>()
    )
}

/// A line's name, and its value in a sample.
type Series = (&'static str, fn(&Sample) -> f64);

fn chart(title: &str, samples: &[Sample], series: &[Series], label: fn(f64) -> String) -> String {
    if samples.is_empty() {
        return format!("<h2>{title}</h2><p class=\"faint\">The program finished no frame.</p>\n");
    }
    let (left, top, width, height) = PLOT;
    let frames = samples.iter().map(|sample| sample.frames as f64).sum::<f64>().max(1.0);
    let highest = series.iter().flat_map(|(_, value)| samples.iter().map(value)).fold(1.0, f64::max);
    let (right, y) = (left + width, |value: f64| top + height * (1.0 - value / highest));
    let (mut drawing, mut legend) = (String::new(), String::new());
    for value in [0.0, highest / 2.0, highest] {
        let (y, label) = (y(value), label(value));
        drawing += &format!("<line x1=\"{left}\" x2=\"{right}\" y1=\"{y}\" y2=\"{y}\"/>");
        drawing += &format!("<text x=\"{}\" y=\"{}\" text-anchor=\"end\">{label}</text>", left - 8.0, y + 4.0);
    }
    for ((name, value), class) in series.iter().zip(["first", "second"]) {
        let steps = samples.iter().scan(left, |x, sample| {
            let (from, y) = (std::mem::replace(x, *x + width * sample.frames as f64 / frames), y(value(sample)));
            Some(format!("{from:.1},{y:.1} {x:.1},{y:.1} "))
        });
        drawing += &format!("<polyline class=\"{class}\" points=\"{}\"/>", steps.collect::<String>());
        legend += &format!("<span class=\"{class}\">&#9632;</span> {name} ");
    }
    let below = top + height + 20.0;
    format!(
        "<h2>{title}</h2><p>{legend}</p><svg viewBox=\"0 0 950 190\" role=\"img\" aria-label=\"{title}\">{drawing}\
         <text x=\"{left}\" y=\"{below}\">frame 0</text>\
             <text x=\"{right}\" y=\"{below}\" text-anchor=\"end\">frame {frames}</text></svg>\n"
    )
}

fn largest(report: &Report) -> String {
    let rows = report.largest.iter().map(|buffer| {
        let made = if buffer.backtrace.is_empty() { "not recorded".into() } else { short_stack(&buffer.backtrace) };
        format!(
            "<tr><td>{}</td><td>{}</td><td>{}</td><td>{made}</td></tr>\n",
            buffer.name,
            escape(&buffer.label),
            bytes(buffer.bytes)
        )
    });
    format!(
        "<h2>Largest buffers</h2><table><tr><th>Name</th><th>Label</th><th>Size</th><th>Made</th></tr>\n{}</table>\n",
        rows.collect::<String>()
    )
}

fn undeleted(report: &Report) -> String {
    let rows = report.undeleted.sites.iter().map(|site| {
        let objects = escape(&plural(site.count, &site.kind));
        format!("<tr><td>{objects}</td><td>{}</td><td>{}</td></tr>\n", bytes(site.bytes), short_stack(&site.backtrace))
    });
    let (head, rows) = ("<tr><th>Objects</th><th>Size</th><th>Made</th></tr>", rows.collect::<String>());
    if rows.is_empty() { rows } else { format!("<h2>Never deleted</h2><table>{head}\n{rows}</table>\n") }
}

/// Nothing unless the run asked for advice.
fn uploads(report: &Report) -> String {
    let frames = report.frames.max(1);
    let rows = report.uploads.iter().map(|site| {
        format!(
            "<tr><td>{}</td><td>{}</td><td>{}</td><td><code>{}</code>{}</td></tr>\n",
            bytes(site.bytes),
            bytes(site.bytes / frames),
            site.calls,
            escape(&site.function),
            short_stack(&site.backtrace)
        )
    });
    let (head, rows) =
        ("<tr><th>In all</th><th>A frame</th><th>Calls</th><th>From</th></tr>", rows.collect::<String>());
    if rows.is_empty() { rows } else { format!("<h2>Uploads</h2><table>{head}\n{rows}</table>\n") }
}

fn shaders(report: &Report) -> String {
    let Some(summary) = summary::shaders(report) else { return String::new() };
    let rows = report.shaders.reasons.iter().map(|unchecked| {
        let linked = short_stack(&unchecked.backtrace);
        format!("<tr><td>{}</td><td>{}</td><td>{linked}</td></tr>\n", unchecked.program, escape(&unchecked.message))
    });
    let (head, rows) = ("<tr><th>Program</th><th>Why not</th><th>Linked</th></tr>", rows.collect::<String>());
    let table = if rows.is_empty() { rows } else { format!("<table>{head}\n{rows}</table>") };
    format!("<h2>Shaders</h2><p>{}</p>{table}\n", escape(&summary))
}

fn unwatched(report: &Report) -> String {
    let items: String = summary::unwatched(report).iter().map(|what| format!("<li>{}</li>\n", escape(what))).collect();
    if items.is_empty() { items } else { format!("<h2>Unwatched</h2><ul>{items}</ul>\n") }
}

pub fn page(report: &Report) -> String {
    let (name, held, (saved, share)) = (escape(text::base_name(&report.program)), report.buffers, binds_saved(report));
    let figures = [
        ("Frames", report.frames.to_string()),
        ("Draws", report.calls.draws.to_string()),
        ("Binds saved", format!("{saved} ({share:.0}%)")),
        ("Buffers at peak", format!("{}, {}", held.peak, bytes(held.peak_bytes))),
        ("Buffers never deleted", format!("{}, {}", held.at_exit, bytes(held.bytes_at_exit))),
    ];
    let figures: String =
        figures.iter().map(|(name, value)| format!("<div><dt>{name}</dt><dd>{value}</dd></div>")).collect();
    let mut findings: Vec<_> = report.findings.iter().collect();
    findings.sort_by_key(|finding| finding.severity != "error");
    let binds: [Series; 2] = [
        ("made by the program", |sample| sample.binds as f64 / sample.frames.max(1) as f64),
        ("forwarded to the driver", |sample| sample.binds_forwarded as f64 / sample.frames.max(1) as f64),
    ];
    [
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\">\
            <meta name=\"viewport\" content=\"width=device-width\">\n"
            .into(),
        format!(
            "<meta http-equiv=\"Content-Security-Policy\" \
            content=\"default-src 'none'; style-src 'unsafe-inline'; img-src data:{}\">\n",
            if report.shown.is_some() { "; script-src 'unsafe-inline'" } else { "" }
        ),
        format!("<title>Bindery: {name}</title><style>\n{STYLE}</style>\n<h1>Bindery: {name}</h1>"),
        format!(
            "<p class=\"faint\">{}, in {} mode</p><dl>{figures}</dl>\n",
            escape(&report.program),
            escape(&report.mode)
        ),
        format!("<h2>Findings</h2><p>{}</p>\n", escape(&summary::findings(report))),
        crate::reports::ending(report)
            .map(|how| format!("<p class=\"outside\">{}</p>\n", escape(&how)))
            .unwrap_or_default(),
        findings.into_iter().map(|one| finding(one, report.processes > 1)).collect(),
        steps::section(report).into_string(),
        chart("Buffer memory", &report.timeline, &[("in all buffers", |sample| sample.bytes as f64)], |value| {
            bytes(value as u64)
        }),
        chart("Binds per frame", &report.timeline, &binds, |value| format!("{:.*}", usize::from(value < 10.0), value)),
        unwatched(report),
        shaders(report),
        uploads(report),
        largest(report),
        undeleted(report),
        "</html>\n".into(),
    ]
    .concat()
}
