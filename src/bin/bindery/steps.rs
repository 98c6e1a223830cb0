//! The page's section on one frame, step by step. The list of steps is plain HTML. `steps.js` shows one of them at a time,
//! from data that it only ever takes as text.

use maud::{Markup, PreEscaped, html};
use serde_json::json;

use crate::format::{Frame, Report, ShownFrame, Step};
use crate::summary::plural;
use crate::text::printable;

const SCRIPT: &str = include_str!("steps.js");
/// With more than this in all the stacks, each has only its first frame, and with more still not its line of source.
const PLACE_BYTES: usize = 1 << 20;

fn places(shown: &ShownFrame) -> (Vec<Vec<[String; 2]>>, Option<&'static str>) {
    let with = |frames: usize, has_source: bool| {
        let describe = |frame: &Frame| {
            let source = frame.excerpt.first().filter(|_| has_source).map_or("", String::as_str);
            [printable(&frame.describe()), printable(source)]
        };
        let all =
            Vec::from_iter(shown.places.iter().map(|stack| Vec::from_iter(stack.iter().take(frames).map(describe))));
        let bytes: usize = all.iter().flatten().flatten().map(String::len).sum();
        (all, bytes <= PLACE_BYTES)
    };
    match (with(usize::MAX, true), with(1, true)) {
        ((all, true), _) => (all, None),
        (_, (all, true)) => (all, Some("Each stack has only its first frame, to keep the page small.")),
        _ => (with(1, false).0, Some("Each stack has only its first frame and no source, to keep the page small.")),
    }
}

/// Nothing in it can end the script that it is in.
fn data(shown: &ShownFrame, places: Vec<Vec<[String; 2]>>) -> String {
    let ShownFrame { size, target, targets, textures, patches, values, .. } = shown;
    // A step is a list, since there may be thousands.
    let steps = Vec::from_iter(shown.steps.iter().map(|step| {
        let changes = Vec::from_iter(step.changes.iter().map(|change| (change.target, change.pixels, change.patch)));
        (step.place, changes, &step.samplers, &step.uniforms, &step.state)
    }));
    let all = json!({
        "size": size, "target": target, "targets": targets, "textures": textures, "patches": patches, "values": values,
        "places": places, "steps": steps,
    });
    all.to_string().replace('<', "\\u003c")
}

fn row(shown: &ShownFrame, step: &Step) -> Markup {
    let place = step.place.and_then(|place| shown.places.get(place)?.first());
    let pixels = step.changes.iter().map(|change| change.pixels).max();
    html! {
        li {
            code { (printable(&step.function)) }
            @if step.calls > 1 { " × " (step.calls) }
            @if let Some(place) = place { " at " (printable(&place.describe())) }
            small {
                (printable(&step.program))
                @if let Some(pixels) = pixels { @if !step.program.is_empty() { ", " } "changed " (plural(pixels, "pixel")) }
            }
            @if !step.stage.is_empty() {
                p { b.outside { "nothing, for " (printable(&step.stage)) } ": " (printable(&step.reason)) }
            }
        }
    }
}

pub fn section(report: &Report) -> Markup {
    let Some(shown @ ShownFrame { number, size: [width, height], .. }) = &report.shown else {
        return html! {
            @if report.why {
                h2 { "The frame" }
                p.faint { "The program did not finish the frame that was to be shown." }
            }
        };
    };
    let (places, note) = places(shown);
    let left_out =
        Vec::from_iter(shown.left_out.iter().map(|sentence| printable(sentence)).chain(note.map(String::from)));
    html! {
        section #frame {
            h2 { "Frame " (number) }
            p.faint {
                "Click a pixel to list the steps that changed it. The run had " (plural(report.frames, "frame")) "; "
                code { "--frame N" } " picks another."
            }
            div.sides {
                div #history {}
                @if shown.png.is_empty() {
                    p.faint { "Its pixels could not be read." }
                } @else {
                    div.picture {
                        img #final alt={ "Frame " (number) ", " (width) " x " (height) } src={ "data:image/png;base64," (shown.png) };
                    }
                }
            }
            div.sides {
                ol #steps { @for step in &shown.steps { (row(shown, step)) } }
                div #step {}
            }
            @if !left_out.is_empty() {
                h3 { "Left out" }
                ul #left-out { @for sentence in left_out { li { (sentence) } } }
            }
            script #frame-data type="application/json" { (PreEscaped(data(shown, places))) }
            script { (PreEscaped(SCRIPT)) }
        }
    }
}
