//! Every mistake draws its rule and no other; every correction and every legal case draws nothing.

use crate::support::*;
use std::os::unix::process::ExitStatusExt;

/// The first mark in the body of the case `name` that its findings do not meet.
fn unmet_mark(name: &str, ran: &Ran) -> Option<String> {
    let shown = lines_in(&ran.report()["findings"]);
    // The marks themselves are in the lines of source that findings show.
    let text: String = ran.stderr.lines().filter(|line| !line.starts_with("    ")).collect();
    sources("mistakes").into_iter().find_map(|path| {
        let source = std::fs::read_to_string(root().join(&path)).unwrap();
        let file = path.rsplit('/').next().unwrap().to_string();
        let from_head = (1..).zip(source.lines()).skip_while(|(_, line)| !line.starts_with(&format!("CASE({name},")));
        let mut body = from_head.take_while(|(_, line)| !line.is_empty());
        let (number, line) = body.find(|&(number, line)| {
            match line.split_once("/* ").and_then(|(_, comment)| comment.strip_suffix(" */")).unwrap_or("") {
                "blames" => !ran.stderr.contains(&format!("({file}:{number})")),
                mark @ ("shows" | "innocent") => shown.contains(&(file.clone(), number)) != (mark == "shows"),
                mark => mark.strip_prefix("says: ").is_some_and(|said| !text.contains(said)),
            }
        })?;
        Some(format!("{path}:{number}: {line}"))
    })
}

fn fault(name: &str, rules: &str, ran: &Ran) -> Option<String> {
    let is_drawn = ran.rules().join("+") == rules && ran.report()["findings"][0]["rule"] == ran.rules()[0];
    let is_long = |finding: &&str| {
        finding.lines().count() > 24 || finding.matches(" | ").count() > 4 + finding.matches("_BIT | ").count()
    };
    let fault = match ran.stderr.split("\nbindery: ").find(is_long) {
        _ if !is_drawn => format!("expected {rules}"),
        Some(_) => "a finding is too long".into(),
        None => unmet_mark(name, ran)?,
    };
    Some(format!("{fault}\n{ran}\n"))
}

/// A driver of an older version may not be able to run a case at all, as its correction then shows with no library.
fn is_within_reach(name: &str, api: &str) -> bool {
    let is_complete = !is_behind(api) && !is_behind("core");
    driver(api, "").version > 0 && (is_complete || mistake(&format!("{name} {api} fixed")).run().status.success())
}

/// Whether a mistake could not be made, for want of something that an older driver lacks. If that takes a function that it
/// does not advertise, the model has no `rule` for what follows, and at most the driver's error is heard.
fn is_beyond_the_driver(faulty: &Ran, rule: &str) -> bool {
    let is_unexplained = faulty.rules().is_empty() || faulty.rules() == ["gl-error"] && rule != "gl-error";
    let is_unknown = || is_unexplained && faulty.report()["unknown"]["function"].is_u64();
    is_behind("core") && (faulty.stdout.contains("skip") || is_unknown())
}

/// Only the cases that are about pictures care what their draws look like. The others' vertices are often zeros.
fn judged_as_meant(name: &str, run: Run) -> Run {
    let about_pictures = [
        include_str!("../../tests-c/mistakes/invisible_draws.c"),
        include_str!("../../tests-c/mistakes/black_textures.c"),
        include_str!("../../tests-c/mistakes/wrong_pictures.c"),
    ];
    let is_about_pictures = about_pictures.iter().any(|source| source.contains(&format!("({name},")));
    if is_about_pictures { run } else { whatever_it_draws(run) }
}

fn whatever_it_draws(run: Run) -> Run {
    std::fs::write(run.directory.join("invisible"), "nothing-drawn").unwrap();
    run.with("BINDERY_SUPPRESS=invisible")
}

/// The faults of one case in one API.
fn run_case(name: &str, api: &str, rule: &str, mode: &str) -> Vec<String> {
    let run = |version, mode| judged_as_meant(name, mistake(&format!("{name} {api} {version}")).in_mode(mode)).run();
    let faulty = (rule != "-").then(|| run("bug", mode));
    if faulty.as_ref().is_some_and(|ran| is_beyond_the_driver(ran, rule)) {
        not_covered(format!("{name} ({api}), which needs what the driver does not advertise"));
        return Vec::new();
    }
    // Strict mode has all of check mode's rules.
    let other = if ["advice", "why"].contains(&mode) { Some(mode) } else { is_thorough().then_some("check") };
    let quiet = Vec::from_iter(other.into_iter().chain(["strict"]).map(|mode| run("fixed", mode)));
    let noisy = quiet.iter().filter(|ran| !ran.status.success() || ran.stderr.contains("bindery"));
    faulty.and_then(|ran| fault(name, rule, &ran)).into_iter().chain(noisy.map(|ran| format!("{ran}\n"))).collect()
}

/// Starting a driver is most of a case's time. So `make test` takes a case's APIs in turn, and leaves the others to the
/// run with no driver, below, and to `make drivers`.
fn apis_to_run(apis: &str, number: usize) -> Vec<&str> {
    let all: Vec<_> = apis.split(',').collect();
    if is_thorough() { all } else { vec![all[number % all.len()]] }
}

fn run_cases(chosen: fn(&str, &str) -> bool) {
    let (list, mut cases) = (mistake("list").pass().stdout, Vec::new());
    for (number, line) in list.lines().enumerate() {
        let [name, rule, mode, apis] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        if chosen(rule, mode) {
            cases.extend(apis_to_run(apis, number).into_iter().map(|api| (name, api, rule, mode)));
        }
    }
    assert!(cases.len() > 3);
    let (run, left_out): (Vec<_>, Vec<_>) = sample(cases).partition(|&(name, api, ..)| is_within_reach(name, api));
    if !left_out.is_empty() {
        let names: Vec<_> = left_out.iter().map(|(name, api, ..)| format!("{name} ({api})")).collect();
        not_covered(format!("{} of {} cases: {}", names.len(), names.len() + run.len(), names.join(", ")));
    }
    let failures: String = run.iter().flat_map(|&(name, api, rule, mode)| run_case(name, api, rule, mode)).collect();
    assert!(!run.is_empty() && failures.is_empty(), "{failures}");
}

#[test]
fn a_finding_starts_at_the_programs_own_frame_when_its_call_has_arguments_on_the_stack() {
    for mode in ["check", "strict"] {
        let ran = mistake("draw_with_seven_arguments core bug").in_mode(mode).run();
        assert_eq!(ran.report()["findings"][0]["backtrace"][0]["function"], "draw_with_seven_arguments", "{ran}");
    }
}

#[test]
fn each_overrun_is_reported() {
    run_cases(|rule, mode| mode == "check" && rule.ends_with("overrun"));
}

#[test]
fn each_other_mistake_of_check_mode_is_reported() {
    run_cases(|rule, mode| mode == "check" && !rule.ends_with("overrun"));
}

#[test]
fn each_mistake_that_takes_why_is_reported() {
    run_cases(|rule, mode| mode == "why" && rule != "-");
}

#[test]
fn a_compilers_warning_is_heard_again_once_the_driver_has_cached_the_shader() {
    let cache = scratch();
    for _ in 0..2 {
        let run = mistake("compilers_warning_is_never_read core bug").in_mode("why");
        let ran = run.with("MESA_SHADER_CACHE_DISABLE=false").env("MESA_SHADER_CACHE_DIR", &cache).pass();
        assert_eq!(ran.rules(), ["shader-warning"], "{ran}");
    }
    if driver("core", "").description.contains("softpipe") {
        return not_covered("a shader from the cache, since softpipe keeps none");
    }
    assert!(cache.read_dir().unwrap().next().is_some());
}

#[test]
fn each_mistake_of_strict_mode_is_reported() {
    run_cases(|rule, mode| mode == "strict" && rule != "-");
}

/// Few enough for a run with another size of page to make them all.
#[test]
fn guard_pages_catch_a_write_on_either_side_of_a_mapping_and_after_it_ends() {
    for name in ["one_byte_before", "one_byte_after", "onto_the_guard_page", "write_after_unmap"] {
        let rule = if name == "write_after_unmap" { "stale-mapping" } else { "mapping-overrun" };
        if is_within_reach(name, "core") {
            assert_eq!(fault(name, rule, &mistake(&format!("{name} core bug")).in_mode("strict").run()), None);
        } else {
            not_covered(name);
        }
    }
}

#[test]
fn each_slow_upload_gets_its_advice() {
    run_cases(|rule, mode| mode == "advice" && rule != "-");
}

#[test]
fn advice_comes_only_on_request_largest_first_and_never_fails_a_build() {
    mistake("same_bytes_uploaded_again core bug").in_mode("strict").pass_silently();
    let run = launcher("run --advice --error-exitcode 1 --report report.json --html page.html");
    let ran =
        run.arg(build(&["mistakes"], Link::System)).arg("same_bytes_uploaded_again").arg("core").arg("bug").pass();
    let report = ran.says("0 errors, 0 warnings, 2 pieces of advice").report();
    assert!(ran.stderr.find("4096 bytes a frame").unwrap() < ran.stderr.find("48 bytes a frame").unwrap(), "{ran}");
    assert_eq!([&report["findings"][0]["wasted"], &report["uploads"][0]["bytes"]], [4096, 70 * 4096]);
    let page = std::fs::read_to_string(ran.directory.join("page.html")).unwrap();
    assert!(page.contains("<td>280.0 KiB</td><td>4.0 KiB</td><td>70</td><td><code>glBufferData</code>"), "{page}");
}

#[test]
fn no_legal_case_draws_anything() {
    run_cases(|rule, _| rule == "-");
}

/// Cases that need a driver: to run a shader, to reuse a name, to keep a list, or for Mesa's own limits and layouts.
const NEED_A_DRIVER: &str =
    "reused_ _from_a_shader barrier_for_a_sampler barrier_after_an_image_store display_list_changes
    may_be_a_vendors _alignment alignment_of_ shared_layout_ fault_in_ crash_on_ _array_is_unbound
    function_of_another_profile sampler_that_was_never_made deleted_shader_is_attached stored_image_ _deleted_as_a_";

/// With no driver these are found only in part: every shader compiles, uniforms keep no values, and few calls are judged.
const JUDGED_BY_A_DRIVER: &str = "gl-error shader-failed framebuffer-incomplete uniform-misdirected sampler-conflict
    texture-incomplete texture-unbound texture-loop undefined-pixels nothing-drawn clear-masked stencil-missing
    uniform-unset viewport-mismatch image-mismatch nan-output shader-warning transparent-depth missing-channel blank-readback";

#[test]
fn with_no_driver_each_case_draws_what_it_does_on_a_driver_with_shaders_unchecked() {
    let (list, mut runs, mut failures) = (mistake("list").pass().stdout, 0, Vec::new());
    for line in sample(list.lines().filter(|line| !NEED_A_DRIVER.split_whitespace().any(|part| line.contains(part)))) {
        let [name, rules, mode, apis] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let versions = [("fixed", "")].into_iter().chain((rules != "-").then_some(("bug", rules)));
        for (version, rules) in versions {
            for api in apis.split(',').filter(|&api| api != "es11") {
                let run = |variables| mistake(&format!("{name} {api} {version}")).in_mode(mode).with(variables).run();
                let ran = run(DRIVERLESS);
                let is_as_on_driver = || is_behind(api) || ran.rules() == run("BINDERY_SHADERS=0").rules();
                let is_beyond_it = version == "bug"
                    && ran.rules().is_empty()
                    && (JUDGED_BY_A_DRIVER.split_whitespace().any(|rule| rule == rules)
                        || name.contains("_is_sampled"));
                if !(ran.rules().join("+") == rules || is_beyond_it || is_as_on_driver()) {
                    failures.push(format!("{name} {api} {version}: {ran}"));
                }
                runs += 1;
            }
        }
    }
    assert!(runs > 0 && failures.is_empty(), "{}", failures.join("\n"));
}

/// What a run printed, without the addresses, which differ from run to run, and the limits that caches have.
fn without_addresses(ran: &Ran) -> Vec<&str> {
    let findings = ran.stderr.split("bindery: unwatched:").next().unwrap();
    findings
        .split_whitespace()
        .filter(|word| !word.contains("0x") && word.bytes().filter(u8::is_ascii_digit).count() < 8)
        .collect()
}

#[test]
fn each_case_has_the_same_findings_with_the_caches_off() {
    let (list, mut failures) = (mistake("list").pass().stdout, String::new());
    for (number, line) in sample(list.lines().enumerate()) {
        let [name, rule, mode, apis] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        for api in apis_to_run(apis, number).into_iter().filter(|api| is_within_reach(name, api)) {
            let run = || mistake(&format!("{name} {api} {}", if rule == "-" { "fixed" } else { "bug" })).in_mode(mode);
            let (cached, uncached) = (run().run(), run().with("BINDERY_TEST_NO_CACHES=1").run());
            // What a cache lets through is found by its fault, and described as that.
            let is_fault = name.starts_with("fault_in_") && cached.rules() == uncached.rules();
            if without_addresses(&cached) != without_addresses(&uncached) && !is_fault {
                failures += &format!("{cached}\n{uncached}\n");
            }
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn with_no_driver_a_list_that_changes_the_program_ends_the_checks_and_draws_nothing() {
    let ran = mistake("display_list_changes_the_program compat fixed").with(DRIVERLESS).preloaded().pass();
    assert!(ran.says("without a driver lists are not kept").rules().is_empty(), "{ran}");
}

#[test]
fn check_mode_is_silent_on_what_only_strict_mode_can_know() {
    for name in ["indices_from_a_shader", "indices_from_a_persistent_mapping", "one_byte_after", "high_binding_index"] {
        if is_within_reach(name, "core") {
            mistake(&format!("{name} core bug")).preloaded().pass_silently();
        } else {
            not_covered(name);
        }
    }
}

#[test]
fn unwritten_bytes_are_no_mistake_where_a_compute_api_may_have_written_them() {
    let compute = cc("libcuda.so.1", &words("-shared -fPIC tests-c/life/next_layer.c"));
    let preload = format!("{} {}", library().display(), compute.display());
    mistake("draw_from_unwritten_bytes core bug").env("LD_PRELOAD", preload).pass_silently();
}

#[test]
fn with_shaders_unchecked_only_a_use_of_all_that_one_could_have_written_needs_a_barrier() {
    let run = |case: &str| mistake(&format!("{case} core bug")).in_mode("strict").with("BINDERY_SHADERS=0");
    assert_eq!(run("upload_over_part_of_what_a_shader_could_write").pass().rules(), ["missing-barrier"]);
    run("upload_between_the_elements_that_a_shader_wrote").pass_silently();
    run("last_group_runs_past_the_list").pass_silently();
}

#[test]
fn fast_mode_reports_nothing() {
    mistake("count_in_floats core bug").with("BINDERY_MODE=fast").preloaded().pass_silently();
}

#[test]
fn the_report_outlives_a_crash_in_the_driver_and_skipping_avoids_it() {
    for case in ["element_bound_before_vao compat bug", "attribute_without_buffer es31 bug"] {
        let crashed = mistake(case).preloaded().run();
        assert_eq!(crashed.status.signal(), mistake(case).run().status.signal(), "{crashed}");
        if crashed.status.signal() != Some(libc::SIGSEGV) {
            assert!(!driver("core", "").description.contains("llvmpipe"), "{crashed}");
            not_covered(format!("a crash in {case}, which this driver survives"));
        }
        assert_eq!(crashed.report()["findings"][0]["rule"], "offset-as-pointer");
        assert_eq!(mistake(case).with("BINDERY_ON_ERROR=skip").preloaded().pass().rules(), ["offset-as-pointer"]);
    }
}

/// The harness's calls that bring about what a comment in an example takes as given.
fn given(line: &str) -> String {
    let comment = line.strip_prefix("/* ").and_then(|rest| rest.strip_suffix(" */")).unwrap_or("");
    match comment.split_once(": ") {
        Some(("Given", what)) if what.contains("captures") => {
            "GLuint vbo = triangle(); capturing_program(); (void)vbo;".into()
        }
        Some(("Given", _)) => "GLuint vbo = triangle(); (void)vbo;".into(),
        Some(("Vertex shader", source)) => {
            format!(
                "triangle(); GLuint it = glCreateProgram(); attach(it, GL_VERTEX_SHADER, {source:?}); link_and_use(it);"
            )
        }
        Some(("Fragment shader", source)) => format!(
            "triangle(); GLuint it = glCreateProgram(); attach(it, GL_FRAGMENT_SHADER, {source:?}); \
            attach(it, GL_VERTEX_SHADER, \"layout(location=0) in vec4 p; void main() {{ gl_Position = p; }}\"); link_and_use(it);"
        ),
        Some(("In a context that shares", calls)) => {
            format!("make_current(create_context(first_context)); {calls} make_current(first_context);")
        }
        Some(("Compute shader", source)) => format!("compute({source:?});"),
        _ => line.into(),
    }
}

#[test]
fn the_examples_in_the_manual_do_what_it_says() {
    let manual = include_str!("../../docs/rules.md");
    for section in sample(manual.split("\n### ").skip(1)) {
        let (rule, example) = (section.lines().next().unwrap(), c_examples(section).next().unwrap());
        let (before, right) = example.split_once("/* right */").unwrap();
        let (common, wrong) = before.split_at(before.find("/* wrong").unwrap());
        let (heading, common) =
            (wrong.lines().next().unwrap(), common.lines().map(given).collect::<Vec<_>>().join("\n"));
        let headers = "#define _GNU_SOURCE\n#include \"harness.h\"\n#include <EGL/egl.h>\n#include <dlfcn.h>";
        let source = scratch().join("example.c");
        let main =
            "int main(int count, char **words) { choose_api(words[1]); start(); count > 2 ? wrong() : right(); }";
        std::fs::write(
            &source,
            format!(
                "{headers}\nvoid wrong(void) {{ {common} {wrong} }}\nvoid right(void) {{ {common} {right} }}\n{main}\n"
            ),
        )
        .unwrap();
        let (link, api) =
            if heading.contains("driverless") { (Link::Driverless, "core33") } else { (Link::System, "core") };
        let program = build(&[source.with_extension("").to_str().unwrap()], link);
        let plain = || Run::new(&program, api).in_mode("strict").with(heading);
        let run = || if example.contains("Fragment shader") { plain() } else { whatever_it_draws(plain()) };
        if link == Link::System && is_behind(api) && !Run::new(&program, api).run().status.success() {
            not_covered(format!("the example of {rule}, which needs a later version"));
            continue;
        }
        let ran = run().arg("wrong").run();
        if is_beyond_the_driver(&ran, rule) {
            not_covered(format!("the example of {rule}, which needs what the driver does not advertise"));
            continue;
        }
        assert_eq!(ran.rules(), [rule], "{ran}");
        run().pass_silently();
    }
}
