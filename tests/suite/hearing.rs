//! How the driver's errors are heard, and that the program sees nothing of it.

use std::os::unix::process::ExitStatusExt;

use crate::support::*;

const NO_KHR_DEBUG: &str = "MESA_EXTENSION_OVERRIDE=-GL_KHR_debug";
const THREADED: &str = "mesa_glthread=true";

fn hearing(arguments: &str) -> Run {
    Run::new(build(&["life/hearing"], Link::System), arguments)
}

fn launched(options: &str, scenario: &str) -> Run {
    words(scenario)
        .iter()
        .fold(launcher(&format!("run {options}")).arg(build(&["life/hearing"], Link::System)), Run::arg)
}

fn line(mark: &str) -> String {
    marked("life/hearing.c", mark)
}

#[test]
fn the_program_sees_the_debug_output_that_it_sees_bare() {
    let setups = ["", "BINDERY_MODE=strict", "BINDERY_ERRORS=async", "BINDERY_ERRORS=off", NO_KHR_DEBUG];
    for (seed, api) in sample(APIS.into_iter().enumerate()) {
        for threads in ["", THREADED] {
            let run = || Run::new(build(&["life/debug_output"], Link::System), &format!("{api} {seed}")).with(threads);
            let bare = run().pass().stdout;
            assert!(["a: 0x8246", "log: 0x8246", "log: 0x824a"].iter().all(|part| bare.contains(part)), "{bare}");
            for setup in setups {
                let bare = run().with(setup).pass().stdout;
                assert!(run().preloaded().with(setup).pass().stdout == bare, "{api} {threads} {setup}");
            }
        }
    }
}

#[test]
fn with_no_driver_debug_output_is_as_on_mesa() {
    for (seed, api) in APIS.into_iter().enumerate() {
        let run = || Run::new(build(&["life/debug_output"], Link::System), &format!("{api} {seed} portable"));
        assert_eq!(run().preloaded().with(DRIVERLESS).pass().stdout, run().pass().stdout, "{api}");
    }
}

#[test]
fn with_no_driver_contexts_and_draws_are_refused_as_on_mesa() {
    for api in ["core", "es"] {
        let run = || Run::new(build(&["life/refusals"], Link::System), api);
        let bare = run().pass().stdout;
        assert!(bare.contains("0x506") && bare.contains("0 0x3004"), "{bare}");
        assert_eq!(run().preloaded().with(DRIVERLESS).pass().stdout, bare, "{api}");
    }
}

#[test]
fn an_error_is_shown_at_the_next_draw_with_its_line_and_count() {
    for threads in ["", THREADED] {
        let ran = hearing("fails_and_draws core").preloaded().with(threads).pass();
        assert_eq!(ran.says(&line("the error")).says("gl-error (5 times)").rules(), ["gl-error"]);
    }
}

#[test]
fn an_error_that_is_still_held_is_shown_at_a_crash() {
    for mode in ["check", "strict"] {
        for (scenario, signal) in [("crashes core", libc::SIGSEGV), ("aborts_in_its_callback core", libc::SIGABRT)] {
            let ran = hearing(scenario).in_mode(mode).run();
            assert_eq!((ran.status.signal(), ran.says(&line("the error")).rules()), (Some(signal), vec!["gl-error"]));
        }
    }
}

#[test]
fn a_process_that_ends_with_an_error_unshown_does_not_pass_the_gate() {
    let ran = launched("--error-exitcode 9", "ends_at_once core").run();
    assert_eq!(ran.says("just after a GL error that was yet to be shown").status.code(), Some(9));
}

#[test]
fn a_probe_is_only_counted_and_stops_nothing() {
    for setup in ["", "BINDERY_ERRORS=async", NO_KHR_DEBUG] {
        let ran = launched("--error-exitcode 9 --on-error abort", "probes core").with(setup).with(THREADED).pass();
        // The error flag holds one error, however many there were.
        ran.says(if setup == NO_KHR_DEBUG {
            "; 1 GL error that"
        } else {
            "; 2 GL errors that the program read itself"
        });
    }
}

#[test]
fn abort_waits_until_an_error_is_known_to_be_no_probe_and_skip_does_nothing() {
    let ran = hearing("fails_and_draws core").preloaded().with("BINDERY_ON_ERROR=abort").run();
    assert_eq!((ran.status.signal(), &*ran.stdout), (Some(libc::SIGABRT), "before the draw\n"), "{ran}");
    assert_eq!(hearing("fails_and_draws core").preloaded().with("BINDERY_ON_ERROR=skip").pass().rules(), ["gl-error"]);
}

#[test]
fn without_khr_debug_an_error_has_its_span_of_calls_and_stays_the_programs() {
    let ran = hearing("fails_and_draws core").in_mode("check").with(NO_KHR_DEBUG).pass();
    ran.says("a call before glDrawArrays is rejected with GL_INVALID_VALUE").says(&line("the next draw"));
    assert_eq!(ran.says("there was no error yet after glDrawArrays").rules(), ["gl-error"]);
}

#[test]
fn without_khr_debug_a_followed_call_is_still_explained() {
    let cases = [
        ("shader_that_failed_is_deleted_before_the_use", "shader-failed"),
        ("attachment_with_no_storage", "framebuffer-incomplete"),
        ("uniform_count_in_floats", "uniform-misdirected"),
        ("deleted_texture_is_bound", "deleted-name"),
        ("two_types_of_sampler_on_one_unit", "sampler-conflict"),
    ];
    for (name, rule) in cases {
        let run = |version| mistake(&format!("{name} core {version}")).preloaded().with(NO_KHR_DEBUG);
        assert_eq!(run("bug").pass().rules(), [rule], "{name}");
        run("fixed").pass_silently();
    }
}

#[test]
fn without_khr_debug_a_checked_shader_raises_no_error_of_its_own() {
    mistake("last_group_runs_past_the_list core fixed").in_mode("strict").with(NO_KHR_DEBUG).pass_silently();
}

#[test]
fn async_has_the_reason_alone_and_repeats_no_other_rule() {
    let run = |scenario| launched("--errors async --report report.json", scenario).with(THREADED).pass();
    let ran = run("fails_and_draws core");
    assert_eq!(ran.says("glLineWidth is rejected with GL_INVALID_VALUE").rules(), ["gl-error"]);
    assert_eq!(ran.report()["findings"][0]["backtrace"].as_array().unwrap().len(), 0);
    assert_eq!(run("misuses_a_buffer core").rules(), ["no-buffer-bound"]);
}

#[test]
fn the_summary_says_why_errors_were_not_heard() {
    launched("--errors off --error-exitcode 9", "fails_and_draws core").pass().says("not heard with --errors off");
    launched("", "goes_round_bindery core").pass().says("not heard where calls may go round Bindery");
    for (api, platform) in [("es20", "egl"), ("core", "glx")] {
        let run = launched("", &format!("has_no_errors {api}")).env("PLATFORM", platform);
        run.with("MESA_GLES_VERSION_OVERRIDE=2.0").pass().says("not heard in a no-error context");
    }
}

#[test]
fn a_display_list_can_switch_debug_output() {
    assert_eq!(hearing("switches_output_in_a_list compat").preloaded().pass().rules(), ["gl-error"]);
}

#[test]
fn a_context_that_was_never_made_is_named_over_egl_and_glx() {
    for platform in ["egl", "glx"] {
        let run = hearing("destroys_a_context_by_its_address core").preloaded().env("PLATFORM", platform);
        assert_eq!(
            run.with("BINDERY_ON_ERROR=skip").pass().says("none was made with that handle").rules(),
            ["unknown-name"]
        );
    }
}
