//! A run says what a limit left unwatched, and `--exhaustive` lifts those that only sample.

use crate::support::*;
use std::os::unix::process::ExitStatusExt;

fn launched(options: &str, case: &str) -> Run {
    let run =
        launcher(&format!("run --mode strict --report report.json {options}")).arg(build(&["mistakes"], Link::System));
    case.split(' ').fold(run, Run::arg)
}

#[test]
fn the_summary_the_report_and_the_page_say_what_went_unwatched_however_the_program_ends() {
    let ran = launched("--html page.html", "write_to_a_frequent_mapping_before_a_wait core bug").pass();
    ran.says("\nbindery: unwatched: reads of, and much later writes to, frequent mappings once ended (limit closed-mappings, ");
    ran.says("times; --exhaustive lifts it)\n");
    let limits = ran.report()["limits"].as_array().unwrap().clone();
    let sampled = limits.iter().find(|limit| limit["name"] == "closed-mappings").unwrap();
    // Of 1,001, the first 256 are closed, and then one in 64.
    assert_eq!((&sampled["count"], &sampled["sampled"]), (&734.into(), &true.into()));
    assert!(std::fs::read_to_string(ran.directory.join("page.html")).unwrap().contains("limit closed-mappings"));
}

#[test]
fn a_run_that_reaches_no_limit_says_nothing_of_them() {
    let ran = launched("", "upload_compute_and_read_back_in_a_loop core fixed").pass();
    assert!(!ran.stderr.contains("unwatched") && ran.report()["limits"].is_null(), "{ran}");
}

#[test]
fn an_exhaustive_run_samples_nothing_and_so_shows_the_line_of_a_late_write() {
    let ran = launched("--exhaustive", "write_to_a_frequent_mapping_before_a_wait core bug").pass();
    assert!(!ran.says("error[stale-mapping]: the program writes to").stderr.contains("--exhaustive"), "{ran}");
    launched("--exhaustive", "fault_in_the_middle_of_an_upload core bug").run().says("so the driver will crash");
}

#[test]
fn a_crash_that_is_named_still_ends_the_program_by_its_signal_and_fails_the_gate() {
    let case = "crash_on_a_uniforms_values core bug";
    assert_eq!(
        launched("", case).run().says("error[crash]: glUniform4fv(0, 1, 16) crashes").status.signal(),
        Some(libc::SIGSEGV)
    );
    assert_eq!(launched("--error-exitcode 9", case).run().status.code(), Some(9));
}
