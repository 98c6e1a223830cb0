//! The form of findings, the variables, and the library's own report.

use crate::support::*;
use std::os::unix::process::ExitStatusExt;

fn mistakes(repeats: u32) -> Run {
    scenario(&format!("mistakes core {repeats}")).preloaded()
}

#[test]
fn the_demo_draws_the_finding_in_the_manual_with_the_right_lines() {
    let source = include_str!("../../examples/terrain.c");
    let line = |text| source.lines().position(|line| line.contains(text)).unwrap() + 1;
    let ran = Run::new(cc("terrain", &words("examples/terrain.c -lEGL -lGL")), "").preloaded().pass();
    let (_, from_the_example) = include_str!("../../docs/usage.md").split_once("## Findings\n\n```\n").unwrap();
    let expected = from_the_example.split("```").next().unwrap();
    for call in ["glDrawArrays", "glBufferData"] {
        let number = source[..source.find(call).unwrap()].lines().count();
        assert!(
            expected
                .contains(&format!("(terrain.c:{number})\n{number:9} | {}\n", source.lines().nth(number - 1).unwrap()))
        );
    }
    let closing =
        "summary: 1 error, 0 warnings: vertex-overrun (60 times)\nbindery: for more on a rule, run: bindery explain";
    assert_eq!(ran.stderr, format!("{expected}bindery: {closing} vertex-overrun\n"));

    let report = ran.report();
    assert_eq!((&report["version"], &report["mode"], &report["frames"]), (&1.into(), &"check".into(), &60.into()));
    assert_eq!((ran.calls("binds"), ran.calls("draws")), (1, 60));
    assert_eq!(report["findings"][0]["backtrace"][0]["line"], line("glDrawArrays"));
    assert_eq!(report["largest"][0]["label"], "terrain");
}

#[test]
fn the_demo_has_a_failed_shader_and_a_black_screen() {
    let example = |name| launcher("run --why").arg(cc(name, &words(&format!("examples/{name}.c -lEGL -lGL"))));
    assert_eq!(example("water").pass().says("colour = vec3(").rules(), ["shader-failed"]);
    assert_eq!(example("landscape").pass().says("GL_CULL_FACE drops every triangle").rules()[0], "nothing-drawn");
    example("landscape").arg("corrected").pass().says("no findings");
}

#[test]
fn without_debug_information_a_frame_has_its_module_and_offset() {
    Run::new(cc("terrain", &words("examples/terrain.c -s -lEGL -lGL")), "")
        .preloaded()
        .pass()
        .says("\n    at terrain+0x");
}

#[test]
fn a_million_repeats_are_one_finding_with_a_count() {
    let ran = mistakes(1_000_000).with("BINDERY_ON_ERROR=skip").pass();
    assert_eq!(ran.rules(), ["vertex-overrun"; 2]);
    assert_eq!(ran.report()["findings"][0]["count"], 1_000_000);
}

#[test]
fn a_label_with_control_characters_stays_text() {
    let ran = mistakes(0).pass();
    assert!(ran.rules() == ["vertex-overrun"] && !ran.stderr.contains('\x1b'));
    ran.says(r#""<b>\u{1b}[2J\nbindery: error[leak]: ""#);
}

#[test]
fn a_line_of_source_stays_text_and_one_that_is_gone_is_left_out() {
    let source = scratch().join("marked.c");
    let marked = include_str!("../../examples/terrain.c").replace("*VERTICES);", "*VERTICES); /* \x1b[2J <b> */");
    std::fs::write(&source, marked).unwrap();
    let program = cc("marked", &words(&format!("{} -lEGL -lGL", source.display())));
    let ran = launcher("run --html page.html").arg(&program).pass();
    assert!(!ran.says("/* \\u{1b}[2J <b> */").stderr.contains('\x1b'));
    assert!(std::fs::read_to_string(ran.directory.join("page.html")).unwrap().contains("[2J &lt;b&gt; */</mark>"));
    std::fs::remove_file(source).unwrap();
    assert!(!launcher("run").arg(program).pass().says("(marked.c:").stderr.contains(" | "));
}

#[test]
fn colour_is_for_a_terminal_and_honours_no_color() {
    let spawn = "import pty, sys; pty.spawn(sys.argv[1:])";
    let on_terminal = |variables| {
        let program = build(&["life/scenarios"], Link::System);
        let run = Run::new("python3", "-c").arg(spawn).arg(program).arg("mistakes").arg("core");
        run.with("TERM=xterm NO_COLOR=").with(variables).preloaded().pass().stdout
    };
    assert!(on_terminal("").contains("bindery: \x1b[1;31merror[vertex-overrun]"));
    assert!(on_terminal("NO_COLOR=1").contains("bindery: error[vertex-overrun]"));
}

#[test]
fn findings_go_to_the_log_or_back_to_standard_error_if_it_cannot_be_written() {
    let ran = mistakes(0).with("BINDERY_LOG=log").pass_silently();
    assert!(
        std::fs::read_to_string(ran.directory.join("log")).unwrap().starts_with("bindery: error[vertex-overrun]: ")
    );
    assert_eq!(mistakes(0).with("BINDERY_LOG=no/log").pass().says("cannot write to BINDERY_LOG").rules().len(), 1);
}

#[test]
fn an_error_can_trap_or_abort_but_a_warning_cannot() {
    for (action, signal) in [("trap", libc::SIGTRAP), ("abort", libc::SIGABRT)] {
        let ran = mistakes(0).env("BINDERY_ON_ERROR", action).run();
        assert_eq!((ran.status.signal(), &ran.report()["findings"][0]["count"]), (Some(signal), &1.into()));
        mistake("bind_after_delete compat bug").env("BINDERY_ON_ERROR", action).preloaded().pass();
    }
}

#[test]
fn a_value_that_is_not_understood_gets_one_line_and_the_default() {
    let ran = scenario("nothing core").with("BINDERY_MODE=quick").preloaded().pass();
    assert_eq!(ran.stderr, "bindery: BINDERY_MODE=\"quick\" is not one of check, fast, strict; using check\n");
    assert_eq!(ran.report()["mode"], "check");
}

#[test]
fn a_report_that_cannot_be_written_gets_one_line() {
    let ran = scenario("swap_buffers core").with("BINDERY_REPORT=no/report.json").preloaded().pass();
    assert_eq!(ran.says("no/report.json: No such file or directory").stderr.lines().count(), 1);
}

#[test]
fn only_fast_mode_defers_unless_it_is_asked_for() {
    let counts = |variables| {
        let ran = mistakes(0).with(variables).pass();
        (ran.calls("binds") - ran.calls("binds_forwarded"), ran.calls("queries_answered"))
    };
    for watching in ["BINDERY_MODE=fast BINDERY_DEFER=0", "BINDERY_MODE=check", "BINDERY_MODE=strict"] {
        assert_eq!(counts(watching), (0, 0), "{watching}");
    }
    for deferring in ["BINDERY_MODE=fast", "BINDERY_DEFER=1", "BINDERY_MODE=strict BINDERY_DEFER=1"] {
        assert_eq!(counts(deferring), (40, 2), "{deferring}");
    }
}

fn suppressed(file: &[u8]) -> Ran {
    let run = mistakes(3).with("BINDERY_SUPPRESS=known");
    std::fs::write(run.directory.join("known"), file).unwrap();
    run.pass()
}

#[test]
fn a_suppression_applies_by_rule_function_or_module() {
    for (file, left) in
        [("vertex-overrun", 0), ("* function:overrun", 1), ("vertex-overrun module:scen*", 0), ("leak", 2)]
    {
        assert_eq!(suppressed(file.as_bytes()).rules().len(), left, "{file}");
    }
    assert_eq!(suppressed(include_bytes!("../fixtures/suppressions-1.txt")).report()["suppressed"], 4);
}

#[test]
fn a_bad_suppression_gets_its_file_line_and_cause_and_a_huge_file_is_refused() {
    assert!(
        suppressed(b"\nvertex-overun\nvertex-overrun")
            .says("known:2: \"vertex-overun\" is not a rule")
            .rules()
            .is_empty()
    );
    assert_eq!(suppressed(&b"vertex-overrun\n".repeat(4_500_000)).says("larger than 64 MiB").rules().len(), 2);
}
