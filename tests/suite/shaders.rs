//! Checking a shader changes nothing that the program can see. The scenarios are in `tests-c/life/invisible.c` and
//! `same_results.c`.

use crate::support::*;

fn invisible(arguments: &str) -> Run {
    Run::new(build(&["life/invisible"], Link::System), arguments)
}

fn same_results(arguments: &str) -> Run {
    Run::new(build(&["life/same_results"], Link::System), arguments)
}

/// How many programs were checked, and why each of the others was not.
fn counts(ran: &Ran) -> (u64, Vec<String>) {
    let shaders = &ran.report()["shaders"];
    let reasons = shaders["reasons"].as_array().into_iter().flatten();
    (shaders["checked"].as_u64().unwrap_or(0), reasons.map(|each| each["reason"].as_str().unwrap().into()).collect())
}

fn is_the_same(program: fn(&str) -> Run, arguments: &str, checked: u64, reasons: &[&str], rules: &[&str]) {
    let (bare, ran) = (program(arguments).pass(), program(arguments).in_mode("strict").pass());
    assert_eq!(ran.stdout, bare.stdout, "{ran}");
    assert_eq!(ran.rules(), rules, "{ran}");
    assert_eq!(counts(&ran), (checked, reasons.iter().map(|reason| reason.to_string()).collect()), "{}", ran.report());
}

macro_rules! scenarios {
    ($program:ident; $($name:ident: $apis:expr, $checked:expr, $reasons:expr;)*) => {
        $(#[test]
        fn $name() {
            for api in $apis.split(' ') {
                is_the_same($program, &format!("{} {api}", stringify!($name)), $checked, &$reasons, &[]);
            }
        })*
    };
}

scenarios! {
    invisible;
    resources_source_and_bindings: "core es", 1, [];
    uniforms_of_every_kind: "core", 1, [];
    uniforms_from_a_list_and_another_context: "compat", 1, [];
    block_bindings_that_move: "core", 1, [];
    subroutines_keep_their_choice: "core", 1, [];
    locations_given_by_calls: "core", 1, [];
    source_changed_after_compiling: "core", 2, [];
    program_deleted_while_in_use: "core es", 1, ["deleted"];
    feedback_captures_as_ever: "core es", 1, ["feedback"];
    shader_with_no_storage_block_to_spare: "core", 0, ["compile"];
    dead_code_stays_dead: "core", 0, ["interface"];
    more_draws_than_the_records_hold: "core", 1, [];
}

scenarios! {
    same_results;
    short_loop_within_a_long_one: "core", 0, ["loops"];
    return_within_a_long_loop: "core", 1, [];
    line_within_a_macro: "core", 0, ["preprocessor"];
    macro_beside_a_paste: "core", 0, ["preprocessor"];
    index_changes_later_in_its_expression: "core", 0, ["order"];
    shader_compiled_again_with_includes: "core", 1, ["no-source"];
    varying_with_the_name_of_a_later_keyword: "core", 0, ["unsupported"];
    subroutine_of_a_stage_that_has_not_run: "core", 2, [];
    dispatch_while_capturing: "core", 0, ["feedback"];
    own_function_with_a_built_in_name: "core", 1, [];
    allocator_from_dlsym: "core", 0, [];
}

#[test]
fn a_program_that_makes_up_buffer_names_gets_those_of_binderys_own() {
    is_the_same(invisible, "names_of_the_programs_own compat", 1, &[], &["unportable"]);
}

#[test]
fn a_saved_binary_works_without_bindery_and_a_loaded_one_goes_unchecked() {
    let file = scratch().join("program.bin");
    let run = || invisible("binary_is_the_programs_own core").env("BINARY", &file);
    let (saving, bare, loading) = (run().in_mode("strict").pass(), run().pass(), run().in_mode("strict").pass());
    assert!(saving.stdout.starts_with("0 5 error 0\n"), "{saving}");
    assert_eq!([&bare.stdout, &loading.stdout], [&saving.stdout; 2]);
    assert_eq!([counts(&saving), counts(&loading)], [(1, vec![]), (0, vec!["binary".into()])]);
}

/// `SHADERS` sets the seed and how many there are.
#[test]
fn random_shaders_give_the_same_results_when_checked() {
    let run =
        || Run::new(build(&["life/random_shaders"], Link::System), &std::env::var("SHADERS").unwrap_or("1 90".into()));
    let (bare, ran) = (run().pass(), run().in_mode("strict").pass_silently());
    for (bare, checked) in bare.stdout.split("last = j + k; }").zip(ran.stdout.split("last = j + k; }")) {
        assert_eq!(bare, checked);
    }
    let (checked, reasons) = counts(&ran);
    let is_expected = |reason: &String| ["interface", "order", "loops"].contains(&reason.as_str());
    assert!(checked > 2 * reasons.len() as u64 && reasons.iter().all(is_expected), "{}", ran.report()["shaders"]);
}

#[test]
fn the_summary_counts_checked_programs_and_checking_can_be_turned_off() {
    let run = |flags: &str| {
        let run = launcher(&format!("run --mode strict --html page.html {flags}"));
        run.arg(cc("particles", &words("examples/particles.c -lEGL -lGL"))).pass()
    };
    run("").says("error[shader-overrun]").says("\nbindery: shaders:  1 program checked\n");
    assert!(!run("--no-shaders").says("no findings").stderr.contains("shaders:"));
    let launcher = launcher("run --mode strict --html page.html").arg(build(&["life/invisible"], Link::System));
    let ran = launcher.arg("feedback_captures_as_ever").arg("core").pass();
    ran.says("1 program checked, 1 not (feedback)");
    assert!(std::fs::read_to_string(ran.directory.join("page.html")).unwrap().contains("during transform feedback"));
}

#[test]
fn an_overrun_is_a_warning_with_robust_access() {
    let ran = Run::new(build(&["life/unharmed"], Link::System), "shader_overrun_with_robust_access core");
    ran.in_mode("strict").pass().says("warning[shader-overrun]");
}
