//! Every mistake draws its rule and no other; every correction and every legal case draws nothing.

use crate::support::*;
use std::os::unix::process::ExitStatusExt;

fn run_cases(chosen: fn(&str, &str) -> bool) {
    let (list, mut failures, mut runs) = (mistake("list").pass().stdout, Vec::new(), 0);
    for line in list.lines() {
        let [name, rule, mode, apis] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        for api in apis.split(',').filter(|_| chosen(rule, mode)) {
            let run =
                |version, mode| mistake(&format!("{name} {api} {version}")).env("BINDERY_MODE", mode).preloaded().run();
            let faulty = (rule != "-").then(|| run("bug", mode));
            failures.extend(faulty.filter(|ran| ran.rules() != [rule] || ran.report()["findings"][0]["rule"] != rule));
            let quiet = ["check", "strict"].map(|mode| run("fixed", mode));
            failures.extend(quiet.into_iter().filter(|ran| !ran.status.success() || !ran.stderr.is_empty()));
            runs += 1;
        }
    }
    assert!(runs > 5 && failures.is_empty(), "{}", failures.iter().map(|ran| format!("{ran}\n")).collect::<String>());
}

#[test]
fn each_overrun_draws_its_rule() {
    run_cases(|rule, mode| mode == "check" && rule.ends_with("overrun"));
}

#[test]
fn each_other_mistake_of_check_mode_draws_its_rule() {
    run_cases(|rule, mode| mode == "check" && !rule.ends_with("overrun"));
}

#[test]
fn each_mistake_of_strict_mode_draws_its_rule() {
    run_cases(|rule, mode| mode == "strict" && rule != "-");
}

#[test]
fn no_legal_case_draws_anything() {
    run_cases(|rule, _| rule == "-");
}

#[test]
fn check_mode_is_silent_on_what_only_strict_mode_can_know() {
    for name in ["indices_from_a_shader", "indices_from_a_persistent_mapping", "one_byte_after", "high_binding_index"] {
        mistake(&format!("{name} core bug")).preloaded().pass_silently();
    }
}

#[test]
fn unwritten_bytes_are_no_mistake_where_a_compute_api_may_have_written_them() {
    let compute = cc("libcuda.so.1", &words("-shared -fPIC tests-c/life/next_layer.c"));
    let preload = format!("{} {}", library().display(), compute.display());
    mistake("draw_from_unwritten_bytes core bug").env("LD_PRELOAD", preload).pass_silently();
}

#[test]
fn fast_mode_reports_nothing() {
    mistake("count_in_floats core bug").with("BINDERY_MODE=fast").preloaded().pass_silently();
}

#[test]
fn the_report_outlives_a_crash_in_the_driver_and_skipping_avoids_it() {
    for case in ["element_bound_before_vao compat bug", "attribute_without_buffer es31 bug"] {
        let crashed = mistake(case).preloaded().run();
        assert_eq!(crashed.status.signal(), Some(libc::SIGSEGV), "{crashed}");
        assert_eq!(crashed.report()["findings"][0]["rule"], "offset-as-pointer");
        assert_eq!(mistake(case).with("BINDERY_ON_ERROR=skip").preloaded().pass().rules(), ["offset-as-pointer"]);
    }
}

#[test]
fn the_examples_in_the_manual_do_what_it_says() {
    let manual = include_str!("../../docs/rules.md");
    for section in manual.split("\n### ").skip(1) {
        let (rule, example) = (section.lines().next().unwrap(), c_examples(section).next().unwrap());
        let (wrong, right) = example.split_once("/* right */").unwrap();
        let heading = wrong.lines().next().unwrap();
        let source = scratch().join("example.c");
        let main =
            "int main(int count, char **words) { choose_api(words[1]); start(); count > 2 ? wrong() : right(); }";
        std::fs::write(
            &source,
            format!("#include \"harness.h\"\nvoid wrong(void) {{ {wrong} }}\nvoid right(void) {{ {right} }}\n{main}\n"),
        )
        .unwrap();
        let (link, api) =
            if heading.contains("driverless") { (Link::Driverless, "core33") } else { (Link::System, "core") };
        let program = build(&[source.with_extension("").to_str().unwrap()], link);
        let run = || Run::new(&program, api).with("BINDERY_MODE=strict").with(heading).preloaded();
        let ran = run().arg("wrong").run();
        assert_eq!(ran.rules(), [rule], "{ran}");
        run().pass_silently();
    }
}
