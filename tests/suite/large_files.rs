//! Whatever Bindery writes it can read, and past a limit it says which.

use crate::support::*;
use serde_json::json;
use std::path::PathBuf;

/// A report of `count` findings, each from a stack of its own and with a message of `length` bytes.
fn report(count: usize, length: usize, severity: &str) -> PathBuf {
    let finding = |number: usize| {
        let frame = |line| json!({"function": "draw<Mesh>", "file": format!("/src/{severity}.cc"), "line": line});
        let backtrace = [frame(number % 100 + 1), frame(number / 100 + 1)];
        let message = "m".repeat(length);
        json!({"rule": "vertex-overrun", "severity": severity, "count": 1, "message": message, "backtrace": backtrace})
    };
    let (path, findings) = (scratch().join("large.json"), Vec::from_iter((0..count).map(finding)));
    std::fs::write(&path, json!({"version": 1, "contexts": 1, "findings": findings}).to_string()).unwrap();
    path
}

fn with_suppressions(file: &std::path::Path) -> Run {
    let run = launcher("run --error-exitcode 3 --report report.json --suppress")
        .arg(file)
        .arg(build(&["mistakes"], Link::System));
    run.arg("count_in_floats").arg("core").arg("bug")
}

#[test]
fn tens_of_thousands_of_generated_suppressions_are_read_and_hide_only_their_own() {
    let ran = launcher("report --gen-suppressions all.supp").arg(report(30_000, 50, "error")).pass();
    let file = ran.directory.join("all.supp");
    assert!(file.metadata().unwrap().len() > 2 << 20);
    let unsuppressed = with_suppressions(&file).run();
    assert_eq!(unsuppressed.status.code(), Some(3), "{unsuppressed}");
    launcher("report --gen-suppressions").arg(&file).arg(unsuppressed.directory.join("report.json")).pass();
    with_suppressions(&file).pass().says("1 suppressed");
}

#[test]
fn a_suppressions_file_is_never_made_too_long_to_read_and_a_longer_one_is_refused() {
    let file = scratch().join("kept.supp");
    std::fs::write(&file, "leak\n").unwrap();
    let ran = launcher("report --gen-suppressions").arg(&file).arg(report(70, 1 << 20, "error")).run();
    assert_eq!(ran.says("it would pass 64 MiB, the limit for a suppressions file").status.code(), Some(125));
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "leak\n");
    std::fs::File::options().write(true).open(&file).unwrap().set_len(1 << 30).unwrap();
    with_suppressions(&file).run().says("it is larger than 64 MiB");
}
