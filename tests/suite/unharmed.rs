//! What a GL call through the library must leave as it was. The scenarios are in `tests-c/life/unharmed.c`.

use crate::support::*;
use std::process::Command;

fn scenario(arguments: &str) -> Run {
    Run::new(build(&["life/unharmed"], Link::System), arguments)
}

/// Runs a scenario bare and in every mode. Where findings are looked for, it must draw exactly `rules`.
fn passes(arguments: &str, variables: &str, rules: &[&str]) {
    scenario(arguments).with(variables).pass();
    for mode in MODES {
        let ran = scenario(arguments).with(variables).env("BINDERY_MODE", mode).preloaded().pass();
        assert!(mode == "fast" || ran.rules() == rules, "{ran}");
    }
}

macro_rules! scenarios {
    ($($name:ident: $api:expr $(, $variables:expr => $rule:expr)?;)*) => {
        $(#[test]
        fn $name() {
            let arguments = concat!(stringify!($name), " ", $api);
            passes(arguments, "", &[]);
            $(passes(arguments, $variables, &[$rule]);)?
        })*
    };
}

scenarios! {
    errors_are_left_alone: "compat", "MISTAKE=1" => "vertex-overrun";
    another_thread_lists_the_modules: "compat", "MISTAKE=1" => "vertex-overrun";
    coroutine_whose_stack_ends_in_rubbish: "compat", "MISTAKE=1" => "vertex-overrun";
    threads_are_cancelled_where_they_would_be: "core", "MISTAKE=1" => "range-outside-buffer";
    mapping_ended_by_a_delete: "core";
    mapping_ended_after_a_failure: "core", "BINDERY_TEST_PANIC=glIsBuffer" => "internal-error";
    mapping_ended_while_the_driver_cannot_be_asked: "compat";
    another_thread_sees_no_read_back: "es";
    signal_handlers_stay_as_they_were_set: "core";
    signal_handler_calls_gl_in_the_middle_of_a_call: "core";
}

#[test]
fn sandbox_allows_only_memory_signals_and_waits() {
    if !is_left_out_when_emulated("a seccomp sandbox") {
        passes("sandbox_allows_only_memory_signals_and_waits compat", "", &[]);
    }
}

#[test]
fn egl_error_outlives_a_call_with_no_context() {
    passes("egl_error_outlives_a_call_with_no_context core", "", &["no-context"]);
}

#[test]
fn a_mistake_that_can_do_no_harm_is_a_warning() {
    for (arguments, rule) in
        [("delete_after_the_last_context core", "no-context"), ("overrun_with_robust_access es31", "vertex-overrun")]
    {
        // Mesa would give ES 3.2, whose contexts say for themselves that they are robust.
        let run = || scenario(arguments).with("MESA_GLES_VERSION_OVERRIDE=3.1").preloaded();
        run().pass().says(&format!("warning[{rule}]"));
        run().with("MISTAKE=1").pass().says(&format!("error[{rule}]"));
    }
}

#[test]
fn an_exception_may_leave_a_debug_callback_through_any_call() {
    let harness = ["harness", "window"].map(|part| cc("part.o", &words(&format!("-c tests-c/harness/{part}.c"))));
    let objects = format!("{} {}", harness[0].display(), harness[1].display());
    let program =
        cc("throwing", &words(&format!("tests-c/life/throwing_callback.cc {objects} -lstdc++ -lEGL -lGL -lX11")));
    let bare = Run::new(&program, "").pass();
    for variables in ["BINDERY_MODE=fast", "BINDERY_MODE=check", "BINDERY_MODE=strict", "BINDERY_DEFER=1"] {
        let ran = Run::new(&program, "").with(variables).preloaded().pass();
        assert_eq!(ran.stdout, bare.stdout);
        assert!(
            variables.ends_with("fast") || ran.rules() == ["range-outside-buffer", "vertex-overrun", "gl-error"],
            "{ran}"
        );
    }
}

#[test]
fn a_windows_program_under_wine_gets_its_buffers_and_has_its_mistake_named() {
    if is_left_out_when_emulated("Wine") {
        return;
    }
    let directory = scratch();
    let (program, prefix) = (directory.join("windows.exe"), directory.join("prefix"));
    let flags = words("-Wall -Wextra -Werror tests-c/life/windows.c -lopengl32 -lgdi32 -o");
    succeed(Command::new("x86_64-w64-mingw32-gcc").current_dir(root()).args(flags).arg(&program));
    let in_wine =
        |run: Run| run.env("WINEPREFIX", &prefix).with("WINEDEBUG=-all").env("WINEDLLOVERRIDES", "mscoree,mshtml=");
    // The server stays between the runs, and holds none of their pipes.
    in_wine(Run::new("sh", "-c")).arg("mkdir $WINEPREFIX && (wineserver -p60 && wine wineboot) >/dev/null 2>&1").pass();
    for mode in MODES {
        let run = || in_wine(launcher(&format!("run --error-exitcode 9 --mode {mode} -- wine"))).arg(&program);
        assert_eq!(run().pass().stdout.trim(), "name=1 pixel=255 bad=1");
        if mode != "fast" {
            let ran = run().arg("mistake").run();
            assert_eq!((ran.status.code(), ran.rules()), (Some(9), vec!["vertex-overrun"]), "{ran}");
        }
    }
    in_wine(Run::new("wineserver", "-k")).pass();
    std::fs::remove_dir_all(prefix).ok();
}
