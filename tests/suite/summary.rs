//! What a run ends with.

use crate::support::*;

fn launched(options: &str, arguments: &str) -> Run {
    let run = launcher(&format!("run --report report.json {options} --")).arg(build(&["life/scenarios"], Link::System));
    words(arguments).into_iter().fold(run, Run::arg)
}

#[test]
fn a_clean_run_gets_one_line_with_what_was_looked_at_and_what_looks_further() {
    let ran = launched("", "leaves_buffers core").pass();
    assert_eq!(
        ran.stderr,
        "bindery: no findings in check mode, over 2 frames, 1 draw, 3 dispatches, 204 binds; never deleted: 203 buffers (12.7 KiB), 2 programs, 3 shaders, 1 vertex array; --mode strict looks further\n"
    );
    assert_eq!((ran.calls("draws"), ran.calls("dispatches"), &ran.report()["buffers"]["at_exit"]), (1, 3, &203.into()));
    scenario("leaves_buffers core").preloaded().pass_silently();
}

#[test]
fn objects_that_outlast_their_context_are_listed_by_site_on_request() {
    let ran = launched("--verbose", "leaves_buffers core").pass();
    ran.says("never deleted: 200 buffers (12.5 KiB), made by glGenBuffers")
        .says(&marked("life/scenarios.c", "/* left"));
    scenario("leaves_buffers core").with("BINDERY_VERBOSE=1").preloaded().pass().says("never deleted: 200 buffers");
}

#[test]
fn suppressions_that_no_process_used_are_named() {
    let script = "$0 count_in_floats core bug; $0 draw_while_mapped core bug";
    let run = launcher("run --suppress known -- sh -c").arg(script).arg(build(&["mistakes"], Link::System));
    std::fs::write(run.directory.join("known"), "vertex-overrun count_in_*\n# why\nleak libui*\nmapped-in-use")
        .unwrap();
    let ran = run.pass();
    assert_eq!(ran.says("unused suppression: known:3: leak libui*\n").stderr.matches("unused").count(), 1);
}
