//! The frame on the page, step by step, as a browser shows it.

use base64::Engine;

use crate::support::*;
use crate::why::asked;

/// The colour of a pixel of the report's picture, counted from the top.
fn pixel(ran: &Ran, x: usize, y: usize) -> Vec<u8> {
    let png = base64::prelude::BASE64_STANDARD.decode(ran.report()["shown"]["png"].as_str().unwrap()).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let picture = reader.next_frame(&mut bytes).unwrap();
    bytes[y * picture.line_size + x * picture.color_type.samples()..][..3].to_vec()
}

/// The page once `script` has run in it, without the scripts themselves.
fn browsed(ran: &Ran, script: &str) -> String {
    let helpers = "const until = async (selector, words) => {
            while (!document.querySelector(selector)?.textContent.includes(words)) await new Promise((done) => setTimeout(done, 10));
        };
        const click = (across, down) => {
            const picture = document.getElementById('final'), box = picture.getBoundingClientRect();
            const place = {clientX: box.left + across * box.width, clientY: box.top + down * box.height};
            picture.dispatchEvent(new MouseEvent('click', place));
        };";
    let script = format!("<script>{helpers} onload = async () => {{ {script} }}</script>");
    let page = std::fs::read_to_string(ran.directory.join("page.html")).unwrap();
    let scripted = ran.directory.join("scripted.html");
    std::fs::write(&scripted, page.replacen("<meta charset", &format!("{script}<meta charset"), 1)).unwrap();
    in_browser(&scripted)
        .split("<script")
        .map(|part| part.split_once("</script>").map_or(part, |(_, rest)| rest))
        .collect()
}

fn between<'t>(text: &'t str, start: &str, end: &str) -> &'t str {
    let found = text.split_once(start).and_then(|(_, rest)| rest.split_once(end));
    found.unwrap_or_else(|| panic!("no {start} in {text}")).0
}

#[test]
fn the_page_has_the_chosen_frames_picture_and_its_steps_in_order_and_the_program_sees_nothing_of_it() {
    let second = asked("--why --frame 2 --report report.json", "stages core").pass();
    let last = asked("--why --report report.json --html page.html", "stages core").pass();
    assert_eq!([pixel(&second, 0, 0), pixel(&last, 0, 0), pixel(&last, 1, 15)], [[0; 3], [0, 0, 255], [0, 255, 0]]);
    assert_eq!(last.stdout, Run::new(build(&["life/why"], Link::System), "stages core").pass().stdout);

    let shown = browsed(&last, "");
    let steps = between(shown.split_once("<h2>Frame 3</h2>").unwrap().1, "<ol id=\"steps\">", "</ol>");
    let order = ["glClear", "the depth test", "culling", "the scissor test", "the stencil test", "blending", "glBlit"];
    let places = order.map(|words| steps.find(words).unwrap_or_else(|| panic!("{words} in {steps}")));
    assert!(places.is_sorted(), "{steps}");
}

#[test]
fn a_click_on_a_pixel_leads_to_the_draw_that_changed_it_with_its_uniforms_and_state() {
    let ran = asked("--why --html page.html", "layers core").pass();
    let script = "click(0.2, 0.2); await until('#history', 'step 2');
        document.querySelectorAll('#history button')[1].click(); await until('#step', 'Step 2');";
    let (shown, line) = (browsed(&ran, script), |mark| marked("life/why.c", mark));
    let history = between(&shown, "<div id=\"history\">", "</ul>");
    assert!(
        history.contains("Pixel (3, 12)") && history.contains("0, 0, 255") && history.contains("255, 64, 0"),
        "{history}"
    );
    assert!(history.contains("step 1: glClear") && !history.contains("step 3"), "{history}");

    let step = between(&shown, "<div id=\"step\">", "</section>");
    let expected = [
        "128 pixels changed",
        "<canvas",
        "tint",
        "0.25",
        "GL_CULL_FACE",
        &line("left"),
        &line("tinting"),
        &line("culling"),
    ];
    assert_eq!(expected.into_iter().find(|words| !step.contains(words)), None, "{step}");
    let matrix = between(between(step, "turn", "</tr>"), "<pre>", "</pre>");
    assert_eq!(Vec::from_iter(matrix.lines().map(words)), [["0", "7"], ["0", "8"]]);
}

#[test]
fn a_draw_that_repeats_the_last_frames_pixels_is_still_the_one_that_made_them() {
    let report = asked("--why --report report.json", "uncleared_layers core").pass().report();
    let steps = report["shown"]["steps"].as_array().unwrap();
    assert_eq!(Vec::from_iter(steps.iter().map(|step| &step["changes"][0]["pixels"])), [128, 128]);
}

#[test]
fn a_step_shows_the_textures_that_it_sampled() {
    let ran = asked("--why --html page.html", "layers es").pass();
    let shown = browsed(&ran, "document.querySelectorAll('#steps li')[2].click(); await until('#step', 'Step 3');");
    let step = between(&shown, "<div id=\"step\">", "</section>");
    let expected = ["class=\"texture\"", "GL_RGBA8", "GL_NEAREST", &marked("life/why.c", "binding")];
    assert_eq!(expected.into_iter().find(|words| !step.contains(words)), None, "{step}");
}

#[test]
fn the_page_of_two_thousand_draws_at_full_size_is_under_twenty_megabytes_and_says_what_it_left_out() {
    let program = build(&["life/big_frame"], Link::System);
    let ran = launcher("run --why --report report.json --html page.html").arg(program).pass();
    let page = std::fs::read_to_string(ran.directory.join("page.html")).unwrap();
    assert_eq!(ran.report()["shown"]["steps"].as_array().unwrap().len(), 2001);
    assert!(page.len() < 20_000_000 && page.contains("<ul id=\"left-out\"><li>"), "{} bytes", page.len());
}
