//! Unmodified programs with no driver. `conformance.rs` and `mistakes.rs` run their suites that way too.

use crate::support::*;

fn start_up(options: &str, arguments: &[&str]) -> Run {
    let run = launcher(&format!("run --quiet {options}")).with(NO_DRIVER).arg(build(&["life/start_up"], Link::System));
    arguments.iter().fold(run, Run::arg)
}

#[test]
fn start_up_code_succeeds_with_no_driver_loaded_however_the_library_comes_in() {
    for (api, described) in
        [("core33", "46 1 84 16384\n"), ("compat21", "46 1 84 16384\n"), ("es20", "32 1 84 16384\n")]
    {
        let preloaded = Run::new(build(&["life/start_up"], Link::System), api).with(DRIVERLESS).preloaded();
        assert_eq!(preloaded.pass_silently().stdout, described);
        if foreign_target().is_none() {
            assert_eq!(start_up("--driverless", &[api]).pass_silently().stdout, described);
        }
    }
    let linked = Run::new(build(&["life/start_up"], Link::Bindery), "core").with(DRIVERLESS).with("BINDERY_LIVE=live");
    assert_eq!(linked.pass_silently().report()["frames"], 1);
}

#[test]
fn a_context_that_is_held_to_a_version_has_only_what_that_guarantees() {
    assert_eq!(start_up("--gl-version 3.3", &["core32"]).pass().stdout, "33 0 36 1024\n");
    assert_eq!(start_up("--gl-version 3.3,ES3.0", &["es20"]).pass().stdout, "30 0 24 2048\n");
    let ran = start_up("--gl-version 3.3 --error-exitcode 9", &["core45"]).run();
    assert_eq!(
        ran.says("asks for OpenGL 4.5, and the driverless OpenGL is held to version 3.3").status.code(),
        Some(9)
    );
    start_up("--gl-version 3.4", &["core"]).run().says("possible values");
    start_up("--gl-version 3.3,4.5", &["core"]).run().says("one version of GL and one of ES");
    start_up("--driverless", &["core"]).with("BINDERY_GL_VERSION=33").pass().says("using the latest");
}

#[test]
fn a_function_of_a_later_version_is_named() {
    let run = launcher("run --gl-version 3.3 --error-exitcode 9")
        .arg(build(&["life/interface", "harness/conformance"], Link::System));
    let ran = run.arg("core33").run();
    ran.says("glGetProgramInterfaceiv").says("it comes with version 4.3");
    assert_eq!((ran.rules()[0], ran.status.code()), ("missing-function", Some(9)));
}

#[test]
fn glx_and_a_window_each_get_one_line() {
    let window = start_up("--driverless", &["core", "window"]).run();
    assert_eq!((window.says("wants a window").stderr.lines().count(), window.status.code()), (1, Some(3)));
    if !is_left_out_when_emulated("glxinfo") {
        let glx = launcher("run --driverless glxinfo").run();
        assert_eq!(
            glx.says("no GL context was seen").stderr.matches("bindery: the program uses GLX").count(),
            1,
            "{glx}"
        );
    }
}

#[test]
fn a_program_has_the_interface_that_mesa_gives_it() {
    if is_behind("core") {
        return not_covered("a program's interface, which needs GL 4.5");
    }
    let run = || Run::new(build(&["life/interface", "harness/conformance"], Link::System), "core");
    let [ours, mesas] = [run().with(DRIVERLESS).preloaded().pass_silently(), run().pass()].map(|ran| {
        let mut lines: Vec<_> = ran.stdout.lines().map(String::from).collect();
        lines.sort();
        lines.join("\n")
    });
    assert!(ours == mesas && ours.lines().count() > 40, "{ours}\n--- Mesa\n{mesas}");
}

#[test]
fn programs_image_units_and_transfers_earn_the_errors_that_mesa_gives() {
    let run = || Run::new(build(&["life/mesas_errors", "harness/conformance"], Link::System), "core");
    for mode in MODES {
        run().with(DRIVERLESS).env("BINDERY_MODE", mode).preloaded().pass();
    }
    if is_behind("core") {
        return not_covered("the driver's own errors for programs and image units, which need GL 4.5");
    }
    run().pass();
}

#[test]
fn the_errors_that_mesa_leaves_out_are_given_by_both_kinds_of_driverless_context() {
    for (api, held_to) in [("core", ""), ("compat", ""), ("es", ""), ("es31", "es3.1"), ("es30", "es3.0")] {
        for mode in MODES {
            let run = |link| {
                Run::new(build(&["life/specified_errors", "harness/conformance"], link), api).env("BINDERY_MODE", mode)
            };
            run(Link::Driverless).pass();
            if api != "es30" {
                run(Link::Bindery).with(DRIVERLESS).env("BINDERY_GL_VERSION", held_to).pass();
            }
        }
    }
}

#[test]
fn a_label_goes_with_its_object_as_on_a_driver() {
    scenario("labels_go_with_their_objects compat").pass();
    scenario("labels_go_with_their_objects compat").with(DRIVERLESS).preloaded().pass();
}
