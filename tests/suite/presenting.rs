//! `bindery report`: the page, SARIF, and reports that cannot be read.

use crate::support::*;
use std::path::PathBuf;

fn fresh_report() -> PathBuf {
    scenario("mistakes core 3").preloaded().pass().directory.join("report.json")
}

#[test]
fn the_page_shows_findings_charts_and_buffers_in_a_browser_with_labels_as_text() {
    let report = fresh_report();
    launcher("report").arg(&report).pass().says("report.html");
    let page = in_browser(&report.with_extension("html"));
    let count = |text| page.matches(text).count();
    assert_eq!([count("<article"), count("<svg"), count("<polyline"), count("<tr>")], [2, 4, 3, 20], "{page}");
    assert!(page.contains("<mark><i>") && page.contains("48 bytes in the buffer") && count("class=\"outside\"") == 4);
    assert!(page.contains("at overrun (scenarios.c:") && page.contains("&lt;b&gt;") && page.contains("3.8 KiB"));
    assert_eq!([count("<b>"), count("<script"), count("src="), count("href=")], [2, 0, 0, 0]);
}

#[test]
fn sarif_has_each_finding_at_its_path_in_the_repository() {
    let output = scratch().join("findings.sarif");
    succeed(launcher("report").arg(fresh_report()).arg("--sarif").arg(&output).into_command().current_dir(root()));
    let log = json(&output);
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(
        (&log["version"], &result["level"], &result["occurrenceCount"]),
        (&"2.1.0".into(), &"error".into(), &3.into())
    );
    assert_eq!(result["locations"][0]["physicalLocation"]["artifactLocation"]["uri"], "tests-c/life/scenarios.c");
    assert!(run["tool"]["driver"]["rules"].as_array().unwrap().iter().any(|rule| rule["id"] == result["ruleId"]));
}

#[test]
fn a_report_of_format_version_1_opens_whole() {
    let run = launcher("report report.json");
    std::fs::write(run.directory.join("report.json"), include_str!("../fixtures/report-1.json")).unwrap();
    let text = run.pass().stdout;
    for part in
        ["at draw_terrain (terrain.c:", "was sized by glBufferData", "(60 times)", "60 frames, 60 draws, 121 binds"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn a_report_that_cannot_be_read_gets_the_cause() {
    let whole = include_str!("../fixtures/report-1.json");
    let cases = [
        (&whole[..300], "truncated"),
        ("", "empty"),
        ("<html>", "not a Bindery report"),
        (r#"{"version": "2.1.0", "runs": []}"#, "not a Bindery report"),
        (r#"{"version": 2, "findings": {}}"#, "newer than version 1"),
        (r#"{"version": 1, "findings": 3}"#, "damaged"),
    ];
    for (text, cause) in cases {
        let run = launcher("report bad.json");
        std::fs::write(run.directory.join("bad.json"), text).unwrap();
        assert_eq!(run.run().says("cannot read bad.json").says(cause).status.code(), Some(125));
    }
    let run = launcher("report huge.json");
    std::fs::File::create(run.directory.join("huge.json")).unwrap().set_len((256 << 20) + 1).unwrap();
    run.run().says("larger than 256 MiB");
}

#[test]
fn an_export_never_replaces_its_report() {
    let report = fresh_report();
    launcher("report").arg(&report).arg("--html").arg(&report).run().says("will not write over");
    assert_eq!(json(&report)["version"], 1);
}
