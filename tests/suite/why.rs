//! `--why`: the stage that stops each draw, when the answer comes, and the frame on the page.

use base64::Engine;

use crate::support::*;

fn program() -> std::path::PathBuf {
    build(&["life/why"], Link::System)
}

fn asked(options: &str, arguments: &str) -> Run {
    words(arguments).iter().fold(launcher(&format!("run {options}")).arg(program()), Run::arg)
}

#[test]
fn each_stage_is_named_and_the_program_sees_nothing_of_the_measuring() {
    for api in sample(APIS) {
        let arguments = format!("stages {api}");
        let (bare, ran) =
            (Run::new(program(), &arguments).pass(), asked("--why --error-exitcode 9", &arguments).pass());
        assert_eq!(ran.stdout, bare.stdout, "{ran}");
        assert_eq!(ran.stderr.matches("bindery: advice[nothing-drawn]").count(), 9, "{ran}");
        assert_eq!(ran.stderr.matches("bindery: why: glDrawArrays at ").count(), 9, "{ran}");
        let stages = [
            "GL_DEPTH_TEST stops every fragment, with GL_LESS",
            "GL_CULL_FACE drops every triangle",
            "the box is 4 x 4 at (20, 0), on framebuffer 1, which is 16 x 16",
            "GL_STENCIL_TEST stops every fragment",
            "the viewport, 16 x 16 at (99, 0), puts it outside",
            "with GL_BLEND, by GL_SRC_ALPHA and GL_ONE_MINUS_SRC_ALPHA",
            "it lies outside the view",
        ];
        let of_desktop = ["before the near plane", "too small or too thin"];
        for stage in stages.into_iter().chain(of_desktop.into_iter().filter(|_| api != "es")) {
            ran.says(stage);
        }
        assert!(!ran.says(&marked("life/why.c", "culled")).stderr.contains(&marked("life/why.c", "seen")), "{ran}");
        assert_eq!(Run::new(program(), &arguments).in_mode("strict").pass_silently().stdout, bare.stdout);
    }
}

#[test]
fn the_answer_comes_while_the_program_still_runs() {
    let ran = Run::new(program(), "for_a_while core").preloaded().with("BINDERY_WHY=1").pass();
    assert_eq!(ran.says("bindery: advice[nothing-drawn]").rules(), ["nothing-drawn"]);
}

#[test]
fn an_error_is_the_cause_of_what_its_frame_lacks_and_a_probe_is_advice() {
    assert_eq!(asked("--mode strict", "after_an_error core").pass().rules(), ["gl-error"]);
    let ran = asked("--why", "after_an_error core").pass();
    ran.says("error[gl-error]: glLineWidth").says("advice[gl-error]: glEnable").says("advice[nothing-drawn]");
}

#[test]
fn a_driver_that_counts_nothing_is_not_believed() {
    let ran = asked("--why", "stages core").with("GALLIUM_NOOP=1").pass();
    assert_eq!(ran.rules(), [""; 0], "{ran}");
}

#[test]
fn a_site_with_more_draws_than_are_measured_counts_as_seen_and_the_summary_says_so() {
    assert_eq!(asked("--mode strict", "very_many core").pass().says("past limit measured-draws").rules(), [""; 0]);
}

#[test]
fn options_that_do_not_go_together_are_refused() {
    assert_eq!(
        asked("--why --mode fast", "stages core").run().says("cannot go with --mode fast").status.code(),
        Some(125)
    );
    assert_eq!(asked("--frame 2", "stages core").run().says("add --why").status.code(), Some(125));
}

#[test]
fn a_window_of_glfws_has_its_forgotten_swap_and_its_missing_depth_buffer_named() {
    let program = cc("black_window", &words("tests-c/life/black_window.c -lglfw -lGL"));
    let run = |fault| launcher("run --why --report report.json").arg(&program).arg(fault).pass();
    let right = run("right");
    assert_eq!((right.rules().len(), &right.report()["shown"]["size"]), (0, &serde_json::json!([64, 48])), "{right}");
    assert_eq!(run("no_swap").says("the program never swaps").rules(), ["nothing-drawn"]);
    assert_eq!(run("no_depth").says("the window has no depth buffer").rules(), ["nothing-drawn"]);
}

#[test]
fn the_page_has_the_chosen_frames_picture_and_its_sites_in_order() {
    // The rows of a picture that was stored unfiltered, each after one byte.
    let rows = |ran: &Ran| {
        let png = base64::prelude::BASE64_STANDARD.decode(ran.report()["shown"]["png"].as_str().unwrap()).unwrap();
        miniz_oxide::inflate::decompress_to_vec_zlib(&png[41..png.len() - 16]).unwrap()
    };
    let pixel = |rows: &[u8], x: usize, y: usize| rows[49 * y + 1 + 3 * x..][..3].to_vec();
    let second = asked("--why --frame 2 --report report.json", "stages core").pass();
    let last = asked("--why --report report.json --html page.html", "stages core").pass();
    assert_eq!(
        [pixel(&rows(&second), 0, 0), pixel(&rows(&last), 0, 0), pixel(&rows(&last), 1, 15)],
        [[0; 3], [0, 0, 255], [0, 255, 0]]
    );

    // A picture is measured only once the browser has decoded it.
    let measure = "<script>onload = () => document.title = 'decoded ' + document.images[0].naturalWidth</script>";
    let page = std::fs::read_to_string(last.directory.join("page.html")).unwrap();
    let scripted = last.directory.join("scripted.html");
    std::fs::write(&scripted, page.replacen("<meta charset", &format!("{measure}<meta charset"), 1)).unwrap();
    let shown = in_browser(&scripted);
    let frame = shown.split_once("<h2>Frame 3</h2>").unwrap().1;
    let verdicts = [
        "<td>seen</td>",
        "the depth test",
        "culling",
        "the scissor test",
        "the stencil test",
        "the viewport",
        "blending",
    ];
    let places = verdicts.map(|verdict| frame.find(verdict).unwrap_or_else(|| panic!("{verdict} in {frame}")));
    assert!(shown.contains("<title>decoded 16</title>") && places.is_sorted(), "{shown}");
}
