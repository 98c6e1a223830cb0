//! Bindery within a project: CMake and CTest, cargo, and pytest.

use crate::install::installed;
use crate::scripts::{PYTHON, native, script};
use crate::support::*;
use std::path::{Path, PathBuf};

fn viewers_directory() -> PathBuf {
    native().parent().unwrap().into()
}

#[test]
fn a_cmake_project_is_checked_when_linked_under_its_own_function_and_with_ctest_launched() {
    let project = root().join("tests-c/projects/cmake");
    let built = Run::new("cmake", "-DCMAKE_BUILD_TYPE=Debug")
        .arg(project)
        .env("CMAKE_PREFIX_PATH", installed())
        .pass()
        .directory;
    Run::new("cmake", "--build").arg(&built).pass();
    let line = marked("projects/cmake/game.c", "mistake");
    assert_eq!(Run::new(built.join("linked"), "65").pass().says(&line).rules(), ["range-outside-buffer"]);

    let ran = Run::new("ctest", "--output-on-failure --test-dir").arg(&built).run();
    let expected = ["1 tests failed out of 4", "uploads_too_much (Failed)", "test \"uploads_too_much\"", &line];
    assert!(expected.iter().all(|text| ran.stdout.contains(text)), "{ran}");

    let ran = launcher("run --error-exitcode 9 -- ctest -R plain --test-dir").arg(&built).run();
    assert_eq!((ran.status.code(), ran.says(&line).rules()), (Some(9), vec!["range-outside-buffer"]));
}

/// `command` of `cargo`, in a crate whose tests run under the launcher with `options`.
pub fn cargo(cargo: &Path, command: &str, options: &str) -> Ran {
    let run = Run::new(cargo, command).finding_libraries_in(viewers_directory());
    let manifest = format!(
        "[package]\nname = \"game\"\nedition = \"2024\"\n[lib]\npath = {:?}\ndoctest = false\n[workspace]",
        script("with_cargo.rs")
    );
    let runner = format!("{} run --error-exitcode 1 {options} --", release().join("bindery").display());
    std::fs::write(run.directory.join("Cargo.toml"), manifest).unwrap();
    std::fs::create_dir(run.directory.join(".cargo")).unwrap();
    std::fs::write(run.directory.join(".cargo/config.toml"), format!("[target.'cfg(unix)']\nrunner = {runner:?}"))
        .unwrap();
    run.with("CARGO_TARGET_DIR=target BINDERY_REPORT=")
        .env("RUSTFLAGS", format!("-L{}", viewers_directory().display()))
        .run()
}

#[test]
fn as_cargos_runner_it_names_the_test_and_lets_one_with_no_gl_pass_on_request() {
    let test = |filter, options| cargo(Path::new(env!("CARGO")), &format!("test --offline {filter}"), options);
    assert!(!test("draws", "--allow-no-gl").says("test \"tests::draws_too_much\"").status.success());
    assert!(!test("adds", "").says("no GL context was seen").status.success());
    assert!(test("adds", "--allow-no-gl").status.success());
}

fn pytest(options: &str) -> Ran {
    let run = launcher(&format!("run {options} -- {PYTHON} -B -m pytest -rA -p no:cacheprovider"));
    run.arg(script("with_plugin.py")).finding_libraries_in(viewers_directory()).run()
}

#[test]
fn the_findings_that_pytest_swallows_are_printed_once_with_their_test() {
    let ran = pytest("--report report.json");
    ran.says("with_plugin.py::test_draws[6]\"").says("(with_plugin.py:");
    assert!(ran.status.success() && ran.stderr.matches("error[vertex-overrun]").count() == 1, "{ran}");
    assert!(ran.report()["findings"][0]["went_elsewhere"].is_null(), "{ran}");
}

#[test]
fn the_plugin_fails_each_test_that_makes_a_mistake_with_the_finding_as_its_message() {
    let failed = |ran: &Ran| {
        let names =
            ran.stdout.lines().filter_map(|line| line.strip_prefix("FAILED ")?.split_once("::")?.1.split(' ').next());
        Vec::from_iter(names.map(String::from))
    };
    let (ran, errors) = (pytest("--pytest"), ["test_draws[6]", "test_draws[9]", "test_ends_in_a_gl_error"]);
    assert_eq!(failed(&ran), errors, "{ran}");
    let messages =
        ["glDrawArrays(GL_TRIANGLES, 0, 9) reads past", "error[gl-error]: glEnable", "warning[uninitialized-read]"];
    assert!(messages.iter().all(|message| ran.stdout.contains(message)) && !ran.status.success(), "{ran}");
    assert_eq!(failed(&pytest("--pytest --fail-on warning")), [&errors[..], &["test_has_a_warning"]].concat());

    let alone = Run::new(PYTHON, "-B -m pytest -p pytest_bindery").env("PYTHONPATH", root().join("packaging")).run();
    assert!(!alone.says("Bindery is not in this process").status.success());
}
