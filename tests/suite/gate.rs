//! `--error-exitcode` passes no mistake and no run that it did not hear to its end, and telling of one does no harm.

use crate::support::*;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

const GATE: &str = "run --error-exitcode 42 --report report.json";

fn program() -> PathBuf {
    build(&["life/surroundings"], Link::System)
}

fn gated(options: &str, scenario: &str) -> Run {
    launcher(&format!("{GATE} {options} --")).arg(program()).arg(scenario).arg("core")
}

fn script(text: &str) -> Run {
    launcher(&format!("{GATE} -- sh -c")).arg(text).env("PROGRAM", program())
}

fn fails(run: Run) -> Ran {
    let ran = run.run();
    assert_eq!(ran.status.code(), Some(42), "{ran}");
    ran
}

/// The count of each `vertex-overrun` in a report.
fn overruns(report: &Path) -> Vec<u64> {
    let findings = json(report)["findings"].as_array().unwrap().clone();
    let own = findings.iter().filter(|finding| finding["rule"] == "vertex-overrun");
    own.map(|finding| finding["count"].as_u64().unwrap()).collect()
}

fn wait_until(holds: impl Fn() -> bool) {
    assert!((0..600).any(|_| holds() || (std::thread::sleep(Duration::from_millis(100)), false).1));
}

#[test]
fn an_error_reaches_the_report_whatever_goes_on_around_it() {
    for scenario in ["after_many_warnings", "before_an_exec", "while_descriptors_are_out", "with_a_broken_stderr"] {
        let ran = fails(gated("--log /dev/stderr", scenario));
        assert_eq!(overruns(&ran.directory.join("report.json")), [1], "{ran}");
        assert!(ran.report()["unheard"].is_null() && ran.report()["signal"].is_null(), "{ran}");
    }
}

#[test]
fn without_the_launcher_each_finding_is_in_the_report_at_once_and_an_exec_keeps_it() {
    for scenario in ["after_many_warnings", "before_an_exec", "with_a_broken_stderr"] {
        let ran = Run::new(program(), &format!("{scenario} core")).with("BINDERY_LOG=/dev/null").preloaded().run();
        assert!(ran.status.success() && overruns(&ran.directory.join("report.json")) == [1], "{ran}");
    }
}

#[test]
fn counts_stay_right_past_the_limit_on_findings() {
    let ran = fails(gated("--log /dev/null", "from_many_stacks"));
    assert_eq!(overruns(&ran.directory.join("report.json")), [3; 1000]);
    assert_eq!(ran.report()["omitted"], 3 * 4000);
}

#[test]
fn a_finding_that_cannot_be_saved_fails_the_gate_and_does_not_end_the_program() {
    for scenario in ["while_descriptors_are_out_for_good", "while_no_file_can_grow"] {
        let ran = fails(gated("", scenario));
        ran.says("the run does not pass").says("whose findings could not all be saved");
        assert!(ran.report()["signal"].is_null(), "{ran}");
    }
}

#[test]
fn a_process_that_can_keep_no_files_at_all_fails_the_gate() {
    let text = "$PROGRAM nothing core; ulimit -f 0; MESA_SHADER_CACHE_DISABLE=true $PROGRAM nothing core";
    fails(script(text).with("BINDERY_DRIVERLESS=1")).says("a process that could not keep its files");
    // It sees no such directory, as in another root.
    let text = "$PROGRAM nothing core; BINDERY_LIVE=/nonexistent$BINDERY_LIVE $PROGRAM nothing core";
    fails(script(text).with("BINDERY_DRIVERLESS=1")).says("a process that could not keep its files");
}

#[test]
fn a_process_that_outlives_the_program_is_waited_for_and_fails_the_gate_if_it_goes_on_using_gl() {
    let late = "$PROGRAM nothing core; (sleep 0.2; $PROGRAM and_then_wait core </dev/null) &";
    fails(script(late).with("BINDERY_DRIVERLESS=1")).says("vertex-overrun");
    let ran =
        fails(script("$PROGRAM in_the_background core >/dev/null 2>&1 & until [ -e running ]; do sleep 0.1; done"));
    std::fs::remove_file(ran.directory.join("running")).unwrap();
    ran.says("the rest of a process that was left running");
    script("sleep 5 >/dev/null 2>&1 & $PROGRAM nothing core").pass();
}

#[test]
fn a_process_that_ends_before_its_shaders_results_are_read_does_not_pass() {
    fails(gated("--mode strict", "just_before_the_end")).says("before the results of its shaders were read");
}

#[test]
fn a_run_in_which_bindery_failed_does_not_pass() {
    fails(gated("", "nothing").with("BINDERY_TEST_PANIC=glDrawArrays")).says("in which Bindery failed");
}

#[test]
fn with_no_memory_a_mistake_is_still_reported_and_a_check_that_needs_much_is_given_up() {
    let ran = fails(gated("--driverless --mode strict", "while_memory_is_out"));
    assert!(ran.says("error[vertex-overrun]").stdout.contains("pass"), "{ran}");
    gated("--mode strict", "with_little_memory").pass().says("unwatched, past limit spare-bytes");
}

#[test]
fn the_path_of_a_report_may_have_any_bytes() {
    let name = OsStr::from_bytes(b"caf\xe9.json");
    let ran = launcher("run --report").arg(name).arg(program()).arg("before_an_exec").arg("core").pass();
    assert_eq!(overruns(&ran.directory.join(name)), [1]);
}

#[test]
fn the_report_is_there_while_the_program_runs_and_is_finished_if_the_launcher_is_killed() {
    let run = gated("--sarif report.sarif", "and_then_wait");
    let (report, temporary) = (run.directory.join("report.json"), scratch());
    let mut command = run.env("TMPDIR", &temporary).into_command();
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (input, mut output) = (child.stdin.take(), BufReader::new(child.stdout.take().unwrap()).lines());
    assert_eq!(output.next().unwrap().unwrap(), "ready");
    wait_until(|| report.exists() && overruns(&report) == [1]);
    child.kill().and_then(|()| child.wait()).unwrap();
    drop(input);
    // The output ends when the last process that has it does.
    assert!(output.last().unwrap().unwrap().contains("pass"));
    assert!(json(&report)["unheard"].to_string().contains("the launcher was killed"));
    assert!(overruns(&report) == [1] && report.with_extension("sarif").exists());
    assert_eq!(std::fs::read_dir(temporary).unwrap().count(), 0);
}
