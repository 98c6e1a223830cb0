//! The launcher and gdb.

use crate::support::*;

/// What gdb prints when it has stopped, and is then given `commands`.
fn debugged(options: &str, program: &std::path::Path, arguments: &str, commands: &str) -> Ran {
    let script = format!("printf '{commands}' | \"$0\" run {options} --gdb -- \"$1\" {arguments}");
    Run::new("sh", "-c").arg(script).arg(release().join("bindery")).arg(program).with("DEBUGINFOD_URLS=").pass()
}

#[test]
fn gdb_stops_at_the_first_finding_in_the_users_frame_and_the_program_can_go_on() {
    for flags in ["-O0", "-O2"] {
        let program = cc("terrain", &words(&format!("{flags} examples/terrain.c -lEGL -lGL")));
        let ran = debugged("", &program, "", "info source\\nframe\\nup\\nprint frame\\ncontinue\\n");
        let (_, stopped) = ran.stdout.split_once("stopped at that finding").unwrap_or_else(|| panic!("{ran}"));
        assert!(
            stopped.lines().nth(1).unwrap().contains("draw_terrain (") && stopped.contains("glDrawArrays("),
            "{ran}"
        );
        assert!(stopped.contains("exited normally") && (stopped.contains("$1 = 0") || flags == "-O2"), "{ran}");
        ran.says("error[vertex-overrun]").says("(60 times)");
    }
}

#[test]
fn gdb_stops_at_a_warning_too() {
    let ran = debugged("--driverless", &build(&["mistakes"], Link::System), "draw_from_unwritten_bytes core bug", "");
    assert!(ran.says("warning[uninitialized-read]").stdout.contains("stopped at that finding"), "{ran}");
}

#[test]
fn one_who_debugs_the_launcher_is_told_of_the_option() {
    let run = Run::new("gdb", "-batch -ex run --args").arg(release().join("bindery")).arg("run").arg("true");
    run.with("DEBUGINFOD_URLS=").pass().says("use: bindery run --gdb");
}
