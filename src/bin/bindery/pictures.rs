//! The page's drawings: a buffer's bytes, and charts over frames.

use crate::format::{Picture, Sample};
use crate::summary::plural;
use maud::{Markup, html};

/// A line's name, and its value in a sample.
pub type Series = (&'static str, fn(&Sample) -> f64);

fn key(class: &str) -> Markup {
    html! { span class=(class) { "■" } " " }
}

fn tenths(number: f64) -> String {
    format!("{number:.1}")
}

/// The buffer as a bar, with the bytes that the call touches under it.
pub fn buffer(&Picture { size, ref written, touched: [from, to] }: &Picture) -> Markup {
    const LEFT: f64 = 70.0;
    const WIDTH: f64 = 860.0;
    /// An overrun is cut short at this many times the buffer's size, so that the buffer stays visible.
    const LONGEST: f64 = 4.0;
    let span = (to.max(size) as f64).min(size.max(1) as f64 * LONGEST).max(1.0);
    let x = |byte: u64| LEFT + WIDTH * (byte as f64 / span).min(1.0);
    let bar = |class: &str, y: u32, start: u64, end: u64| {
        let (left, width) = (x(start).min(LEFT + WIDTH - 3.0), (x(end) - x(start)).max(3.0));
        html! { @if start < end { rect class=(class) x=(tenths(left)) y=(y) width=(tenths(width)) height="20" {} } }
    };
    let total = written.iter().fold(0, |total: u64, [start, end]| total.saturating_add(end.saturating_sub(*start)));
    let beyond = to.saturating_sub(from.max(size));
    html! {
        figure {
            svg viewBox="0 0 950 56" role="img" aria-label="The buffer, and the bytes that the call touches" {
                text x="0" y="19" { "buffer" }
                text x="0" y="46" { "call" }
                (bar("whole", 4, 0, size))
                @for &[start, end] in written { (bar("written", 4, start, end)) }
                (bar("touched", 31, from, to.min(size)))
                (bar("outside", 31, from.max(size), to))
                line.end x1=(tenths(x(size))) x2=(tenths(x(size))) y1="0" y2="56" {}
            }
            figcaption {
                (key("whole")) (plural(size, "byte")) " in the buffer "
                (key("written")) (total) " written "
                (key("touched")) "the call touches " (from) " to " (to.saturating_sub(1)) " "
                @if beyond > 0 {
                    (key("outside")) (beyond) " past the end" @if to as f64 > span { ", not to scale" }
                }
            }
        }
    }
}

pub fn chart(title: &str, samples: &[Sample], series: &[Series], label: fn(f64) -> String) -> Markup {
    const LEFT: f64 = 90.0;
    const TOP: f64 = 12.0;
    const WIDTH: f64 = 850.0;
    const HEIGHT: f64 = 150.0;
    const CLASSES: [&str; 2] = ["first", "second"];
    let frames = samples.iter().map(|sample| sample.frames as f64).sum::<f64>().max(1.0);
    let highest = series.iter().flat_map(|(_, value)| samples.iter().map(value)).fold(1.0, f64::max);
    let (right, below, y) = (LEFT + WIDTH, TOP + HEIGHT + 20.0, |value: f64| TOP + HEIGHT * (1.0 - value / highest));
    let points = |value: fn(&Sample) -> f64| {
        let steps = samples.iter().scan(LEFT, |x, sample| {
            let (from, y) = (std::mem::replace(x, *x + WIDTH * sample.frames as f64 / frames), y(value(sample)));
            Some(format!("{from:.1},{y:.1} {x:.1},{y:.1} "))
        });
        steps.collect::<String>()
    };
    html! {
        h2 { (title) }
        @if samples.is_empty() {
            p.faint { "The program finished no frame." }
        } @else {
            p { @for ((name, _), class) in series.iter().zip(CLASSES) { (key(class)) (name) " " } }
            svg viewBox="0 0 950 190" role="img" aria-label=(title) {
                @for value in [0.0, highest / 2.0, highest] {
                    line x1=(LEFT) x2=(right) y1=(y(value)) y2=(y(value)) {}
                    text x=(LEFT - 8.0) y=(y(value) + 4.0) text-anchor="end" { (label(value)) }
                }
                @for (&(_, value), class) in series.iter().zip(CLASSES) { polyline class=(class) points=(points(value)) {} }
                text x=(LEFT) y=(below) { "frame 0" }
                text x=(right) y=(below) text-anchor="end" { "frame " (frames) }
            }
        }
    }
}
