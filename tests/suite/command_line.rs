//! Help, hints, completions, and options that would pass or damage something in silence.

use crate::support::*;
use std::path::PathBuf;

fn terrain() -> PathBuf {
    cc("terrain", &words("examples/terrain.c -lEGL -lGL"))
}

#[test]
fn an_option_that_takes_the_next_word_never_writes_to_a_report_a_script_or_any_other_such_file() {
    let files = [
        ("a.json", include_str!("../fixtures/report-1.json")),
        ("b.json", include_str!("../fixtures/report-1.json")),
        ("start.sh", "#!/bin/sh\n# leak\n"),
        ("app.py", "import game\n"),
    ];
    let commands = [
        "report --gen-suppressions a.json b.json",
        "report --html a.json b.json",
        "report --sarif a.json b.json",
        "run --gen-suppressions ./start.sh true",
        "run --gen-suppressions app.py true",
        "run --log ./start.sh true",
        "run --report ./start.sh true",
    ];
    for command in commands {
        let run = launcher(command);
        for (name, text) in files {
            std::fs::write(run.directory.join(name), text).unwrap();
        }
        let ran = run.run();
        let is_kept = |(name, text): &(&str, &str)| std::fs::read_to_string(ran.directory.join(name)).unwrap() == *text;
        assert!(ran.status.code() == Some(125) && files.iter().all(is_kept), "{ran}");
    }
}

#[test]
fn a_gate_in_fast_mode_says_that_it_passes_anything_even_when_quiet() {
    launcher("run --mode fast --error-exitcode 1 --quiet").arg(terrain()).pass().says("passes ANY program");
    launcher("run --fail-on error").with("BINDERY_MODE=fast").arg(terrain()).pass().says("passes ANY program");
    launcher("run --mode fast --quiet").arg(terrain()).pass_silently();
}

#[test]
fn a_warning_fails_a_run_on_request_and_advice_never_does() {
    let status = |options: &str, case: &str| {
        let run = launcher(&format!("run {options}")).arg(build(&["mistakes"], Link::System));
        run.arg(case).arg("core").arg("bug").run().status.code()
    };
    let options = ["--fail-on error", "--fail-on warning", "--fail-on warning --error-exitcode 7"];
    assert_eq!(options.map(|options| status(options, "draw_from_unwritten_bytes")), [0, 1, 7].map(Some));
    assert_eq!(status("--fail-on warning --advice", "same_bytes_uploaded_again"), Some(0));
}

#[test]
fn a_program_with_no_gl_passes_on_request_unless_it_could_not_be_watched() {
    assert_eq!(launcher("run --error-exitcode 9 true").run().says("--allow-no-gl").status.code(), Some(9));
    launcher("run --error-exitcode 9 --allow-no-gl true").pass_silently();
    let source = scratch().join("static.c");
    std::fs::write(&source, "int main(void) { return 0; }").unwrap();
    let program = cc("static", &["-static".into(), source.display().to_string()]);
    let ran = launcher("run --error-exitcode 9 --allow-no-gl").arg(program).run();
    assert_eq!(ran.says("statically linked").status.code(), Some(9));
}

#[test]
fn a_game_that_a_script_leaves_in_the_background_is_reported_on() {
    let ran =
        launcher("run --report report.json -- sh -c").arg("(sleep 1; $0) >/dev/null 2>&1 &").arg(terrain()).pass();
    assert_eq!(ran.says("vertex-overrun (60 times)").rules(), ["vertex-overrun"]);
    assert!(ran.report()["unheard"].is_null(), "{ran}");
}

#[test]
fn a_likely_slip_gets_the_command_that_was_meant() {
    let slips = [
        ("./game --level 2", "bindery run -- ./game --level 2"),
        ("true", "bindery run -- true"),
        ("run --strict ./game", "--mode strict"),
        ("--strict ./game", "--mode strict"),
        ("--why ./game", "bindery run --why ./game"),
        ("found.json", "bindery report found.json"),
        ("vertex-overrun", "bindery explain vertex-overrun"),
        ("explian", "similar subcommand"),
    ];
    for (typed, hint) in slips {
        assert_eq!(launcher(typed).run().says(hint).status.code(), Some(2));
    }
}

#[test]
fn the_help_and_the_man_page_have_the_modes_and_examples_and_explain_has_mode_and_severity() {
    for command in ["--help", "run --help", "man"] {
        let text = launcher(command).pass().stdout.replace('\\', "");
        assert!(text.contains("Adds overruns in shaders") && text.contains("bindery run --gdb -- ./game"), "{text}");
    }
    assert!(launcher("explain uniform-unset").pass().stdout.contains("Severity: warning\nMode:     strict"));
}

#[test]
fn each_rules_mode_is_the_least_in_which_a_case_has_it() {
    let (rules, cases) = (launcher("explain").pass().stdout, mistake("list").pass().stdout);
    for row in rules.lines().map(words) {
        let modes =
            Vec::from_iter(cases.lines().map(words).filter(|case| case[1] == row[0]).map(|case| case[2].clone()));
        let least = ["check", "strict", "why", "advice"].into_iter().find(|&mode| modes.iter().any(|own| own == mode));
        assert!(least.is_none_or(|least| least == row[2].trim_start_matches('-')), "{row:?}: {modes:?}");
    }
}

#[test]
fn a_rule_completes_in_the_shell() {
    let script = "source <($0 completions bash); COMP_WORDS=(bindery explain vertex-o); COMP_CWORD=2; \
        _bindery bindery vertex-o explain; echo ${COMPREPLY[@]}";
    assert_eq!(Run::new("bash", "-c").arg(script).arg(release().join("bindery")).pass().stdout, "vertex-overrun\n");
    for shell in ["zsh", "fish"] {
        assert!(launcher("completions").arg(shell).pass().stdout.contains("vertex-overrun"), "{shell}");
    }
}
