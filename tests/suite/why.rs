//! `--why`: the stage that stops each draw, and when the answer comes.

use crate::support::*;

fn program() -> std::path::PathBuf {
    build(&["life/why"], Link::System)
}

pub fn asked(options: &str, arguments: &str) -> Run {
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
            "the box is 4 x 4 at (20, 0), on framebuffer 1001, which is 16 x 16",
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
fn measuring_leaves_bound_an_object_whose_name_has_gone_to_another() {
    for object in ["pack_buffer", "query_buffer", "renderbuffer"] {
        for options in ["--mode strict", "--why --html page.html"] {
            let ran = asked(options, &format!("nameless_{object} compat")).pass();
            assert_eq!(ran.stdout, "size 16\n", "{ran}");
        }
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
fn a_window_that_outgrows_its_viewport_is_a_warning() {
    let program = cc("black_window", &words("tests-c/life/black_window.c -lglfw -lGL"));
    let ran = Run::new(&program, "grows").in_mode("strict").pass();
    assert_eq!(ran.says("the window has grown from 64 x 48").rules(), ["viewport-mismatch"]);
    Run::new(&program, "grows_and_follows").in_mode("strict").pass_silently();
}
