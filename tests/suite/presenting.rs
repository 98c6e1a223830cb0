//! `bindery report`: the page, and reports that cannot be read.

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
    assert_eq!([count("<article"), count("<svg"), count("<polyline"), count("<tr>")], [2, 4, 2, 20], "{page}");
    assert!(page.contains("<mark><i>") && page.contains("48 bytes in the buffer") && count("class=\"outside\"") == 4);
    assert!(page.contains("at overrun (scenarios.c:") && page.contains("&lt;b&gt;") && page.contains("3.8 KiB"));
    let order = ["<article class=\"error\"", "<mark>", "Help:", "Buffers at peak"].map(|part| page.find(part).unwrap());
    assert!(order.is_sorted() && !page.contains("Binds saved"), "{page}");
    assert_eq!([count("<b>"), count("<script"), count("src="), count("href=")], [2, 0, 0, 0]);
}

#[test]
fn the_page_has_saved_binds_in_fast_mode() {
    let run = launcher("run --mode fast --html page.html").arg(cc("terrain", &words("examples/terrain.c -lEGL -lGL")));
    let page = std::fs::read_to_string(run.pass().directory.join("page.html")).unwrap();
    assert!(page.contains("Binds saved") && page.contains("forwarded to the driver"), "{page}");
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
