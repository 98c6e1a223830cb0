//! `bindery run`.

use crate::support::*;
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

fn run_case(options: &str, case: &str) -> Run {
    words(case)
        .into_iter()
        .fold(launcher(&format!("run {options} --")).arg(build(&["mistakes"], Link::System)), Run::arg)
}

fn shell(options: &str, script: &str) -> Run {
    launcher(&format!("run {options} -- sh -c")).arg(script).env("CASES", build(&["mistakes"], Link::System))
}

#[test]
fn only_error_findings_fail_a_build() {
    let ran = run_case("--error-exitcode 7", "count_in_floats core bug").run();
    assert_eq!(ran.says("findings: 1 error, 0 warnings: vertex-overrun").says("peak 1 (48 B)").status.code(), Some(7));
    run_case("", "count_in_floats core bug").pass();
    run_case("--error-exitcode 7", "count_in_floats core fixed").pass().says("no findings");
    run_case("--error-exitcode 7", "bind_after_delete compat bug").pass().says("1 warning");
}

#[test]
fn each_flag_sets_its_variable_and_ld_preload_keeps_what_it_had() {
    let flags = "--mode strict --on-error skip --log log --suppress /dev/null --no-defer --verify";
    let script = "echo $BINDERY_MODE $BINDERY_ON_ERROR ${BINDERY_LOG##*/} $BINDERY_SUPPRESS \
        $BINDERY_DEFER $BINDERY_VERIFY $LD_PRELOAD";
    let ran = shell(flags, script).env("LD_PRELOAD", "libm.so.6").pass();
    assert_eq!(
        ran.stdout,
        format!("strict skip log /dev/null 0 1 {}:libm.so.6\n", library().canonicalize().unwrap().display())
    );
}

#[test]
fn the_exit_status_and_a_fatal_signal_are_passed_on() {
    assert_eq!(shell("", "exit 42").run().status.code(), Some(42));
    let crashed = run_case("", "element_bound_before_vao compat bug").run();
    assert_eq!(crashed.says("findings: 1 error").status.signal(), Some(libc::SIGSEGV));
}

#[test]
fn a_signal_to_the_launcher_reaches_the_program() {
    let script = "trap 'exit 5' TERM; echo ready; while :; do sleep 0.1; done";
    let mut child = shell("", script).into_command().stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    // SAFETY: the process is our own child.
    unsafe { libc::kill(child.id() as i32, libc::SIGTERM) };
    assert_eq!(child.wait().unwrap().code(), Some(5));
}

#[test]
fn a_signal_arrives_once_whether_it_is_sent_to_the_launcher_or_to_its_group() {
    let script = "trap 'echo signal' USR1; trap 'echo end; exit 0' TERM; echo ready; while :; do read -r line; done";
    let mut command = shell("", script).into_command();
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (pid, mut lines) =
        (child.id() as i32, BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap));
    assert_eq!(lines.next().unwrap(), "ready");
    for target in [pid, -pid, -pid, pid, -pid] {
        // SAFETY: the process is our own child, and the group is its own.
        unsafe { libc::kill(target, libc::SIGUSR1) };
        assert_eq!(lines.next().unwrap(), "signal");
        std::thread::sleep(std::time::Duration::from_millis(300));
    }
    // SAFETY: as above.
    unsafe { libc::kill(pid, libc::SIGTERM) };
    assert_eq!(lines.collect::<Vec<_>>(), ["end"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_reports_of_child_processes_are_merged() {
    let script =
        "$CASES count_in_floats core bug; cd /; $CASES count_in_floats core bug; $CASES draw_while_mapped core bug";
    let report = shell("--report report.json", script).pass().report();
    assert_eq!((&report["calls"]["draws"], &report["contexts"]), (&3.into(), &3.into()));
    let mut counts: Vec<_> =
        report["findings"].as_array().unwrap().iter().map(|finding| finding["count"].as_u64()).collect();
    counts.sort();
    assert_eq!(counts, [Some(1), Some(2)]);
}

#[test]
fn a_run_with_no_context_says_so_and_fails_a_build() {
    launcher("run true").pass().says("no GL context was seen").says("Vulkan");
    assert_eq!(launcher("run --error-exitcode 3 true").run().status.code(), Some(3));
}

#[test]
fn a_program_that_cannot_be_checked_or_run_is_explained() {
    let source = scratch().join("empty.c");
    std::fs::write(&source, "int main(void) {}\nvoid begin(void) { __builtin_trap(); }").unwrap();
    let built = |flags: &str| cc("empty", &words(&format!("{flags} {}", source.display())));
    launcher("run").arg(built("-static")).pass().says("statically linked");
    launcher("run").arg(built("-m32 -nostdlib -static -e begin")).run().says("32-bit");
    assert_eq!(launcher("run no-such-program").run().says("not found in PATH").status.code(), Some(127));
    assert_eq!(launcher("run").arg(&source).run().says("Permission denied").status.code(), Some(126));

    // Root can give a file away; anyone else finds a program that is already another's.
    let own = built("");
    let given = std::os::unix::fs::chown(&own, Some(1), None)
        .and_then(|()| std::fs::set_permissions(&own, PermissionsExt::from_mode(0o4755)));
    launcher("run").arg(if given.is_ok() { own } else { "/usr/bin/passwd".into() }).arg("--help").run().says("setuid");
}

#[test]
fn a_library_path_with_spaces_works_and_a_launcher_alone_says_how_to_get_the_library() {
    let directory = scratch().join("my tools");
    std::fs::create_dir(&directory).unwrap();
    // A child of the tests that copies, unlike a thread of them, leaves no other child with the file open for writing.
    let copy = |name: &str| succeed(std::process::Command::new("cp").arg(release().join(name)).arg(&directory));
    let run = || {
        Run::new(directory.join("bindery"), "run")
            .arg(build(&["mistakes"], Link::System))
            .arg("count_in_floats")
            .arg("core")
            .arg("bug")
    };
    copy("bindery");
    if !["/usr/lib", "/usr/local/lib"]
        .iter()
        .any(|system| std::path::Path::new(system).join("libbindery.so.0").exists())
    {
        assert_eq!(run().run().says("make install").status.code(), Some(125));
    }
    copy("libbindery.so");
    assert_eq!(run().pass().rules(), ["vertex-overrun"]);
}

#[test]
fn generated_suppressions_silence_todays_findings_and_keep_what_the_file_had() {
    let file = scratch().join("known");
    std::fs::write(&file, "# mine\nleak").unwrap();
    for _ in 0..2 {
        run_case(&format!("--gen-suppressions {}", file.display()), "count_in_floats core bug").pass();
    }
    let text = std::fs::read_to_string(&file).unwrap();
    assert!(
        text.starts_with("# mine\nleak\n")
            && text.matches("vertex-overrun stack:glDrawArrays < count_in_floats (").count() == 1,
        "{text}"
    );
    let gate = format!("--error-exitcode 1 --suppress {}", file.display());
    run_case(&gate, "count_in_floats core bug").pass().says("1 suppressed");
    assert_eq!(run_case(&gate, "one_based_indices es bug").run().status.code(), Some(1));
}

#[test]
fn a_generated_suppression_hides_no_other_mistake_behind_the_same_wrapper() {
    let ran = run_case("--gen-suppressions known", "two_mistakes_through_one_wrapper core bug").pass();
    let known = std::fs::read_to_string(ran.directory.join("known")).unwrap();
    let run = run_case("--suppress first", "two_mistakes_through_one_wrapper core bug");
    std::fs::write(run.directory.join("first"), known.lines().find(|line| line.contains("stack:")).unwrap()).unwrap();
    assert_eq!(run.pass().says("0, 30) reads past").says("100 suppressed").rules().len(), 1);
}

#[test]
fn the_summary_is_true_however_the_program_ends() {
    for (ending, note) in [("exit", None), ("crash", Some("crashed: signal 11")), ("kill", Some("stopped: signal 9"))] {
        let program = build(&["life/scenarios"], Link::System);
        let run = launcher("run --report report.json").arg(program).arg("sudden_end").arg("core");
        let ran = run.env("ENDING", ending).run();
        ran.says("2 errors, 0 warnings: vertex-overrun (4 times)")
            .says("5 frames, 25 draws, 1 bind")
            .says("never deleted: 1 buffer");
        assert_eq!(
            ran.stderr.lines().filter(|line| line.starts_with("bindery: the program ")).count(),
            note.iter().count()
        );
        assert_eq!(
            (ran.says(note.unwrap_or("")).calls("draws"), &ran.report()["findings"][0]["count"]),
            (25, &3.into())
        );
    }
}

#[test]
fn the_count_of_findings_is_printed_once() {
    assert_eq!(run_case("", "count_in_floats core bug").pass().stderr.matches("1 error").count(), 1);
}

#[test]
fn a_bad_file_stops_the_run_before_it_starts() {
    for options in ["--suppress missing", "--html no/page.html"] {
        let ran = shell(options, "echo ran").run();
        assert_eq!((ran.says(&words(options)[1]).status.code(), ran.stdout.as_str()), (Some(125), ""));
    }
}

#[test]
fn explain_help_and_version_answer() {
    assert!(launcher("explain error[Vertex-Overrun]").pass().stdout.contains("    glDrawArrays(GL_TRIANGLES, 0, 12);"));
    assert!(launcher("explain").pass().stdout.lines().all(|line| line.ends_with('.')));
    launcher("explain vertex-overun").run().says("did you mean").says("vertex-overrun");
    assert!(launcher("run --help").pass().stdout.contains("--error-exitcode"));
    assert_eq!(launcher("--version").pass().stdout, concat!("bindery ", env!("CARGO_PKG_VERSION"), "\n"));
}
