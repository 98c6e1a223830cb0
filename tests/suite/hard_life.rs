//! Traps of GL's state, and a process's harder moments. The scenarios are in `tests-c/life/scenarios.c`.

use crate::support::*;
use std::os::unix::process::ExitStatusExt;

/// Runs a scenario bare and in every mode. It may draw only `rule`.
fn survives(arguments: &str, variables: &str, rule: Option<&str>) {
    scenario(arguments).with(variables).pass();
    for mode in ["BINDERY_MODE=fast", "BINDERY_MODE=check", "BINDERY_MODE=strict", "BINDERY_VERIFY=1"] {
        let ran = scenario(arguments).with(variables).with(mode).preloaded().pass();
        assert!(ran.rules().iter().all(|found| Some(*found) == rule), "{ran}");
    }
}

macro_rules! scenarios {
    ($($name:ident: $api:expr, $variables:expr, $rule:expr;)*) => {
        $(#[test]
        fn $name() {
            $api.split(' ').for_each(|api| survives(&format!("{} {api}", stringify!($name)), $variables, $rule));
        })*
    };
}

scenarios! {
    threads_in_one_share_group: "core es", REUSED_NAMES, None;
    sharer_made_while_a_bind_waits: "core compat", "", Some("deleted-name");
    context_moves_and_is_destroyed_while_current: "core", "", None;
    terminated_while_current: "es", "", None;
    failed_switch_keeps_the_context_and_its_error: "core", "", None;
    recycled_name: "core compat", REUSED_NAMES, None;
    deleting_an_indexed_buffer_clears_the_generic_point: "core", "", None;
    failed_range_creates_the_object: "core", "", Some("misaligned-offset");
    generic_feedback_point_stays_with_the_context: "core", "", None;
    calls_between_begin_and_end: "compat", "", None;
    display_lists: "compat", "", None;
    pinned_memory: "core", "", None;
    allocation_that_fails: "core", "", Some("range-outside-buffer");
    context_made_behind_the_shims_back: "core", "", None;
    faults_of_the_programs_own: "core", "", None;
}

const LOST_TRACK: &str = "bindery: lost track of a context, whose calls go unchecked: ";
const PARTIAL: &str = "bindery: summary: no findings; the run was not fully checked\n";

#[test]
fn a_context_that_cannot_be_followed_gets_one_line_and_a_word_in_the_summary() {
    let program = build(&["life/scenarios"], Link::System);
    let ran = launcher("run").arg(program).arg("context_made_behind_the_shims_back").arg("core").pass();
    assert_eq!(ran.says("bindery: no findings; the run was not fully checked").stderr.matches(LOST_TRACK).count(), 1);
}

#[test]
fn a_debug_callback_may_call_gl() {
    scenario("debug_callback_that_calls_gl core").pass();
    for mode in ["fast", "check", "strict"] {
        scenario("debug_callback_that_calls_gl core").env("BINDERY_MODE", mode).preloaded().pass();
    }
}

#[test]
fn a_no_error_context_works() {
    survives("threads_in_one_share_group compat", "MESA_NO_ERROR=1", None);
}

#[test]
fn calls_may_come_from_constructors_and_exit_handlers() {
    survives("nothing core", "EARLY_AND_LATE=1", None);
}

#[test]
fn a_rebind_reaches_the_driver_once_another_context_shares_the_buffer() {
    assert!(
        scenario("rebinding_in_a_shared_group core")
            .with("BINDERY_MODE=fast")
            .preloaded()
            .pass()
            .calls("binds_forwarded")
            > 100
    );
}

fn on_a_failing_driver(name: &str) -> Run {
    let failing = cc("liblost.so", &words("-shared -fPIC tests-c/life/lost_driver.c"));
    scenario(&format!("{name} core")).env("LD_PRELOAD", format!("{} {}", library().display(), failing.display()))
}

#[test]
fn running_out_of_memory_is_no_mismatch() {
    on_a_failing_driver("small_allocation_fails").with("BINDERY_VERIFY=1").pass_silently();
}

#[test]
fn a_lost_context_is_left_to_the_driver() {
    let ran = on_a_failing_driver("lost_context").pass();
    assert_eq!(ran.stderr, format!("{LOST_TRACK}the driver has reset it\n{PARTIAL}"));
}

#[test]
fn calls_that_go_round_the_shim_draw_no_false_finding_and_a_mismatch_under_verification() {
    let run = || scenario("some_calls_go_round_the_shim core").preloaded();
    run().with("BINDERY_MODE=fast").pass_silently();
    assert_eq!(
        run().pass().stderr,
        format!("{LOST_TRACK}some calls reach the driver without passing through Bindery\n{PARTIAL}")
    );
    let ran = run().with("BINDERY_VERIFY=1 BINDERY_MODE=fast").pass();
    assert_eq!(ran.says("GL_ARRAY_BUFFER_BINDING: the model has 0; the driver has 1").rules(), ["model-mismatch"]);
}

#[test]
fn wild_arguments_cause_no_overflow_and_no_stray_read() {
    scenario("wild_arguments compat").pass();
    for mode in ["check", "strict"] {
        let ran = scenario("wild_arguments compat").env("BINDERY_MODE", mode).preloaded().pass();
        assert!(ran.rules().len() > 6 && !ran.rules().contains(&"internal-error"), "{ran}");
    }
}

#[test]
fn a_fault_with_no_handler_still_kills_the_program_in_strict_mode() {
    let ran = scenario("faults_of_the_programs_own core").with("BINDERY_MODE=strict CRASH=1").preloaded().run();
    assert!(ran.status.signal() == Some(libc::SIGSEGV) && !ran.stderr.contains("bindery"), "{ran}");
}

#[test]
fn when_guard_pages_run_out_mappings_go_unguarded_and_are_counted() {
    let ran = scenario("many_mappings core").with("BINDERY_MODE=strict BINDERY_REPORT=report.json").preloaded().pass();
    assert!(ran.report()["limits"].to_string().contains("open-mappings") && ran.rules().is_empty(), "{ran}");
}

#[test]
fn a_panic_is_reported_once_and_the_program_goes_on() {
    let ran =
        scenario("recycled_name core").with(REUSED_NAMES).with("BINDERY_TEST_PANIC=glDeleteBuffers").preloaded().pass();
    assert_eq!(ran.rules(), ["internal-error"]);
}

#[test]
fn a_panic_in_the_quick_entry_is_reported_once_and_the_program_goes_on() {
    for variables in ["BINDERY_MODE=fast", "BINDERY_MODE=check", "BINDERY_VERIFY=1"] {
        for command in ["glBindBuffer", "glGetIntegerv"] {
            let run =
                scenario("recycled_name core").with(REUSED_NAMES).with(variables).env("BINDERY_TEST_PANIC", command);
            assert_eq!(run.preloaded().pass().says("in the quick entry").rules(), ["internal-error"]);
        }
    }
}

#[test]
fn a_child_never_overwrites_its_parents_report_and_writes_one_only_if_it_uses_gl() {
    if is_left_out_when_emulated("a child that runs another program") {
        return;
    }
    let ran = scenario("forks core").preloaded().pass();
    let reports: Vec<_> =
        std::fs::read_dir(&ran.directory).unwrap().map(|entry| json(&entry.unwrap().path())).collect();
    assert_eq!((reports.len(), &ran.report()["findings"]), (3, &serde_json::json!([])));
    assert!(reports.iter().any(|report| report["calls"]["binds"] == 1));
    assert_eq!(scenario("nothing core").with("FORK_FIRST=1").preloaded().pass().calls("binds"), 3);
}

#[test]
fn a_program_built_with_the_address_sanitizer_runs_and_is_checked() {
    if is_left_out_when_emulated("AddressSanitizer") {
        return;
    }
    let program = cc("terrain", &words("-fsanitize=address examples/terrain.c -lEGL -lGL"));
    assert_eq!(launcher("run").arg(program).with("ASAN_OPTIONS=detect_leaks=0").pass().rules(), ["vertex-overrun"]);
}
