//! Runs `tests-c/conformance/`: on bare Mesa, on Mesa under the library, and driverless.

use crate::support::*;
use std::collections::BTreeSet;

/// Runs every test with every setup: the API, and variables. Each test must pass in some setup and fail in none.
fn run_suite(link: Link, setups: &[(&str, &str)], preloaded: bool) {
    for source in sample(sources("conformance")) {
        let parts = [source.trim_start_matches("tests-c/").trim_end_matches(".c"), "harness/conformance"];
        let program = build(&parts, link);
        let mut verdicts = BTreeSet::new();
        for (api, variables) in setups {
            let run = Run::new(&program, api).with(variables);
            let ran = if preloaded { run.preloaded() } else { run }.run();
            if !ran.status.success() {
                let bare = Run::new(build(&parts, Link::System), api).with(variables).run();
                let is_drivers_own = link != Link::Driverless && is_behind(api) && bare.stdout == ran.stdout;
                assert!(is_drivers_own && !variables.contains("DRIVERLESS"), "{ran}");
                not_covered(format!(
                    "{source} in {api} with {variables:?}, which the bare driver fails in the same way"
                ));
            }
            assert!(!ran.rules().iter().any(|rule| ["model-mismatch", "internal-error"].contains(rule)), "{ran}");
            assert!(!ran.stderr.contains("not modelled"), "{ran}");
            if preloaded || link != Link::System {
                assert!(ran.report()["contexts"].as_u64() > Some(0), "{ran}");
            }
            verdicts.insert(ran.stdout);
        }
        if !verdicts.contains("PIGLIT: {\"result\": \"pass\"}\n") {
            assert!(link != Link::Driverless && APIS.into_iter().any(is_behind), "{source}: {verdicts:?}");
            not_covered(format!("{source}, which passes in no version that the driver has"));
        }
    }
}

#[test]
fn the_suite_passes_on_bare_mesa() {
    run_suite(Link::System, &APIS.map(|api| (api, "")), false);
}

#[test]
fn the_suite_passes_preloaded_over_egl() {
    run_suite(Link::System, &APIS.map(|api| (api, "BINDERY_MODE=fast")), true);
}

#[test]
fn the_suite_passes_preloaded_over_glx() {
    run_suite(Link::System, &APIS.map(|api| (api, "PLATFORM=glx BINDERY_MODE=strict")), true);
}

#[test]
fn the_suite_passes_linked_over_egl() {
    run_suite(Link::Bindery, &APIS.map(|api| (api, "BINDERY_VERIFY=1")), false);
}

#[test]
fn the_suite_passes_linked_over_glx() {
    run_suite(Link::Bindery, &APIS.map(|api| (api, "PLATFORM=glx mesa_glthread=true")), false);
}

#[test]
fn the_suite_passes_preloaded_with_no_driver() {
    run_suite(Link::System, &APIS.map(|api| (api, DRIVERLESS)), true);
}

#[test]
fn the_suite_passes_on_old_versions_of_mesa() {
    let mut setups = vec![("compat", "BINDERY_DEFER=1")];
    let old = ["es11", "es20", "es30", "compat21"].map(|api| (api, version_override(api)));
    setups.extend(old.into_iter().filter(|(api, variables)| offers(api, variables)));
    run_suite(Link::System, &setups, true);
}

#[test]
fn the_suite_passes_driverless_in_every_version() {
    let versions = "compat15 compat20 compat21 compat30 compat31 compat32 compat33 compat40 compat41 compat42 compat43 \
        compat44 compat45 compat46 core31 core32 core33 core40 core41 core42 core43 \
            core44 core45 core46 es20 es30 es31 es32";
    run_suite(Link::Driverless, &versions.split(' ').map(|api| (api, "")).collect::<Vec<_>>(), false);
}
