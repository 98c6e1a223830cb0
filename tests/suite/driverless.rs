//! The C API. The conformance suite and the differential test cover a driverless context's GL.

use crate::support::*;

#[test]
fn the_api_works_and_says_once_what_it_does_not_model() {
    let ran = Run::new(build(&["life/driverless"], Link::Driverless), "").pass();
    assert_eq!(ran.stderr.matches("glCreateShader is not modelled").count(), 1);
    assert_eq!(ran.rules(), ["no-context", "misaligned-offset"]);
}

#[test]
fn a_driverless_run_is_clean_under_valgrind() {
    if is_left_out_when_emulated("Valgrind") {
        return;
    }
    let valgrind = || Run::new("valgrind", "--error-exitcode=9 --leak-check=full");
    valgrind().arg(build(&["life/driverless"], Link::Driverless)).pass();
    let random = valgrind().arg(build(&["differential"], Link::Driverless));
    words("compat portable 1 2").into_iter().fold(random, Run::arg).with("BINDERY_MODE=fast").pass();
}

#[test]
fn a_driverless_context_can_cover_a_drivers_and_the_callback_serves_both() {
    Run::new(build(&["life/both_kinds", "harness/conformance"], Link::Bindery), "core")
        .pass()
        .says("glClearColor is not modelled");
}

#[test]
fn the_example_in_the_manual_passes() {
    let source = scratch().join("example.c");
    std::fs::write(&source, c_examples(include_str!("../../docs/c-api.md")).next().unwrap()).unwrap();
    let program = cc("example", &[vec![source.display().to_string()], link_flags()].concat());
    assert_eq!(Run::new(program, "").pass_silently().stdout, "passed\n");
}
