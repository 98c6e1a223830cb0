//! Python and Java programs get their own files and lines, in findings and in suppressions.

use crate::support::*;
use std::path::PathBuf;

/// The one that Debian's packages are installed for.
pub const PYTHON: &str = "/usr/bin/python3";

pub fn script(name: &str) -> PathBuf {
    root().join("tests-c/scripts").join(name)
}

pub fn native() -> PathBuf {
    let files = "tests-c/scripts/viewer.c tests-c/harness/harness.c tests-c/harness/window.c";
    cc("libviewer.so", &words(&format!("-shared -fPIC -Wl,-Bsymbolic {files} -lEGL -lGL -lX11")))
}

/// Runs `command`, whose source is `name`, and holds its findings against the marks there.
pub fn two_mistakes(name: &str, command: &str) {
    let source = std::fs::read_to_string(script(name)).unwrap();
    let line = |mark: String| (name.to_string(), source.lines().position(|line| line.ends_with(&mark)).unwrap() + 1);
    let ran = launcher(&format!("run --report report.json --gen-suppressions known -- {command}")).pass();
    assert_eq!(ran.rules(), ["vertex-overrun"; 2], "{ran}");
    for (finding, which) in ran.report()["findings"].as_array().unwrap().iter().zip(["first", "second"]) {
        let (stack, history) = (lines_in(&finding["backtrace"]), lines_in(&finding["history"]));
        assert!(stack.contains(&line(format!("mistake {which}"))) && stack.len() < 7, "{ran}");
        assert!(history.contains(&line(format!("made {which}"))), "{ran}");
    }
    assert!(!["_PyEval", "ffi_call", "libjvm"].iter().any(|inner| ran.stderr.contains(inner)), "{ran}");

    let known = std::fs::read_to_string(ran.directory.join("known")).unwrap();
    let entries: Vec<_> = known.lines().filter(|line| line.starts_with("vertex-overrun")).collect();
    for (kept, left) in [(&entries[..], 0), (&entries[..1], 1)] {
        let run = launcher(&format!("run --suppress known -- {command}"));
        std::fs::write(run.directory.join("known"), kept.join("\n")).unwrap();
        assert_eq!(run.pass().rules().len(), left, "{known}");
    }
}

#[test]
fn a_python_script_gets_its_own_lines_through_ctypes_and_cffi() {
    for interface in ["ctypes", "cffi"] {
        two_mistakes("with_ffi.py", &format!("{PYTHON} {} {interface}", script("with_ffi.py").display()));
    }
}

#[test]
fn a_python_script_gets_its_own_lines_through_an_extension_module() {
    two_mistakes("with_moderngl.py", &format!("{PYTHON} {}", script("with_moderngl.py").display()));
}

#[test]
fn python_scripts_run_with_no_driver_and_have_their_mistakes_named() {
    two_mistakes("with_moderngl.py", &format!("env {DRIVERLESS} {PYTHON} {}", script("with_moderngl.py").display()));
    for (name, rule) in [("with_moderngl.py", "vertex-overrun"), ("with_pyopengl.py", "block-too-small")] {
        let ran = launcher("run --driverless --error-exitcode 9").with(NO_DRIVER).arg(PYTHON).arg(script(name)).run();
        assert_eq!((ran.status.code(), ran.says(&format!("({name}:")).rules()[0]), (Some(9), rule));
        assert!(!ran.stderr.contains("Traceback"), "{ran}");
    }
}

#[test]
fn a_java_program_gets_its_own_lines() {
    let classes = Run::new("javac", "-Xlint:all -Werror -d .").arg(script("Viewer.java")).pass().directory;

    two_mistakes("Viewer.java", &format!("java -cp {} Viewer {}", classes.display(), native().display()));
}

#[test]
fn java_is_not_called_back_from_a_critical_region_or_downcall() {
    let foreign = "--add-modules jdk.incubator.foreign";
    let classes = Run::new("javac", &format!("{foreign} -d .")).arg(script("Critical.java")).pass().directory;
    for mode in ["check", "strict"] {
        let options = format!("-Xmx64m -Xcheck:jni {foreign} --enable-native-access=ALL-UNNAMED -cp");
        let ran = Run::new("java", &options).arg(&classes).arg("Critical").arg(native()).in_mode(mode).pass_silently();
        assert_eq!((ran.stdout.as_str(), &ran.report()["contexts"]), ("", &1.into()));
    }
}

#[test]
fn a_python_thread_may_go_on_rendering_while_the_interpreter_ends() {
    Run::new(PYTHON, "-X dev").arg(script("daemon.py")).arg(native()).preloaded().pass_silently();
}

#[test]
fn a_stack_that_cannot_be_read_is_told_of_once_and_its_findings_are_kept_apart_by_their_arguments() {
    let ran = launcher("run --report report.json").arg(build(&["life/generated_code"], Link::System)).pass();
    let counts =
        Vec::from_iter(ran.report()["findings"].as_array().unwrap().iter().map(|own| own["count"].as_u64().unwrap()));
    assert_eq!(counts, [vec![3; 15], vec![15]].concat(), "{ran}");
    assert_eq!(ran.says("limit unreadable-calls").stderr.matches("stack cannot be read").count(), 1);
}
