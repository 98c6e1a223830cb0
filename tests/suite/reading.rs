//! A finding is short, starts at the user's own line, and says when and where it was made.

use crate::support::*;
use std::path::PathBuf;

/// The rows that the first finding takes on a terminal of 100 columns.
fn rows(ran: &Ran) -> usize {
    let mut lines = ran.stderr[ran.stderr.find("bindery: error[").unwrap()..].lines();
    let first = lines.next();
    first
        .into_iter()
        .chain(lines.take_while(|line| line.starts_with(' ')))
        .map(|line| line.chars().count().div_ceil(100))
        .sum()
}

/// `source` has the marks "mistake" and "made", each after a comment's `sign`.
fn starts_at_the_users_line(ran: &Ran, source: &str, sign: &str) {
    let places: Vec<_> = ran.stderr.lines().filter(|line| line.starts_with("    at ")).collect();
    assert!(places[0].contains(&marked(source, &format!("{sign} mistake"))), "{ran}");
    assert!(
        places.iter().all(|place| place.contains(source.rsplit('/').next().unwrap()) || place.contains("harness.c")),
        "{ran}"
    );
    ran.says(&marked(source, &format!("{sign} made")))
        .says(&format!("{sign} mistake\n"))
        .says(&format!("{sign} made\n"));
    assert!(rows(ran) < 20, "{ran}");
}

fn meshes() -> PathBuf {
    let objects =
        ["harness/harness", "harness/window"].map(|part| cc("part.o", &["-c".into(), sources(part).remove(0)]));
    let objects = objects.map(|object| object.display().to_string()).join(" ");
    cc("meshes", &words(&format!("-D_Noreturn= tests-c/scripts/meshes.cc {objects} -lstdc++ -lEGL -lGL -lX11")))
}

#[test]
fn a_cpp_program_with_its_meshes_in_a_vector_gets_its_own_lines_and_short_names() {
    let ran = launcher("run --sarif found.sarif --report report.json").arg(meshes()).pass();
    starts_at_the_users_line(&ran, "scripts/meshes.cc", "//");
    ran.says("at Mesh::draw (").says("at Mesh::Mesh (").says("sizeof a std::vector");

    let report = ran.directory.join("report.json");
    let verbose = [
        launcher("run --verbose").arg(meshes()).pass().stderr,
        launcher("report --verbose").arg(&report).pass().stdout,
    ];
    for text in verbose {
        assert!(text.contains("emplace_back") && text.contains("was enabled by"), "{text}");
    }
    assert!(!launcher("report").arg(report).pass().stdout.contains("emplace_back"));
}

#[test]
fn a_rust_test_on_glow_gets_its_own_lines_under_cargo() {
    let run = launcher(&format!("run -- {} test --offline --test with_glow --manifest-path", env!("CARGO")));
    let ran = run.arg(root().join("Cargo.toml")).arg("--").arg("--ignored").pass();
    starts_at_the_users_line(&ran, "scripts/with_glow.rs", "//");
    ran.says(", through glow\n").says("\"with_glow-");
}

#[test]
fn a_moderngl_test_gets_its_own_lines_under_pytest_and_in_sarif() {
    let run = launcher("run --sarif found.sarif -- /usr/bin/python3 -B -m pytest -s -p no:cacheprovider");
    let ran = run.arg(root().join("tests-c/scripts/with_pytest.py")).pass();
    starts_at_the_users_line(&ran, "scripts/with_pytest.py", "#");
    ran.says(", through moderngl\n");
    let location = &json(&ran.directory.join("found.sarif"))["runs"][0]["results"][0]["locations"][0];
    assert!(location["physicalLocation"]["artifactLocation"]["uri"].as_str().unwrap().ends_with("with_pytest.py"));
}

#[test]
fn a_finding_names_its_frame_and_its_process_only_among_several() {
    let case = || build(&["mistakes"], Link::System);
    let alone = mistake("colours_filled_and_never_attached core bug").in_mode("strict").pass();
    assert_eq!(alone.says("never set up (frame 2)\n").report()["findings"][0]["frame"], 2);

    let script = "$0 count_in_floats core bug; $0 draw_while_mapped core bug; true";
    let several = launcher("run --report report.json -- sh -c").arg(script).arg(case()).pass();
    let pids = several.report()["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| finding["pid"].clone())
        .collect::<Vec<_>>();
    let later = launcher("report").arg(several.directory.join("report.json")).pass().stdout;
    assert!(pids.len() == 2 && pids[0] != pids[1]);
    for place in pids.iter().map(|pid| format!("(frame 1, process {pid} \"mistakes\")")) {
        assert!(several.stderr.contains(&place) && later.contains(&place), "{several}{later}");
    }
}

#[test]
fn an_earlier_call_that_shows_only_a_wrapper_points_to_strict_mode() {
    const NOTE: &str = "--mode strict keeps its whole stack";
    mistake("second_offset_in_floats core bug").in_mode("check").pass().says(NOTE);
    assert!(!mistake("second_offset_in_floats core bug").in_mode("strict").pass().stderr.contains(NOTE));
    assert!(!mistake("two_arrays_never_enabled core bug").in_mode("check").pass().stderr.contains(NOTE));
}

#[test]
fn a_suppression_of_a_deleted_vertex_array_under_its_former_rule_still_applies() {
    let run = mistake("vertex_array_used_after_its_deletion core bug").preloaded().with("BINDERY_SUPPRESS=known");
    std::fs::write(run.directory.join("known"), "unknown-name glBindVertexArray").unwrap();
    assert_eq!(run.pass_silently().report()["suppressed"], 1);
}
