//! Random call sequences must give the same names, errors, answers and bytes as on the bare driver.
//! `DIFFERENTIAL_CALLS` sets how many calls each test makes, `DIFFERENTIAL_SEED` its first seed, and
//! `DIFFERENTIAL_API` keeps it to one API.

use crate::support::*;
use std::os::unix::process::ExitStatusExt;

const STEPS: usize = 2000;
const EPISODES_AT_ONCE: u64 = 10;
/// On some sequences bare virgl gives a second output only once in 15 runs.
const REPEATS: usize = 100;

struct Trial<'a> {
    /// An API of the harness, or `stack` for a compatibility context that dwells on the client attribute stack.
    api: &'a str,
    /// Variables for both sides.
    driver: &'a str,
    /// Variables for the side with the library, or `None` to run that side driverless.
    shim: Option<&'a str>,
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect(name))
}

impl Trial<'_> {
    /// The bare driver's output, and the library's. A fault in the library counts as output.
    fn outputs(&self, arguments: &str) -> [String; 2] {
        let (api, flags) = match (self.api, self.shim) {
            ("stack", _) => ("compat", "stack"),
            (api, Some(_)) => (api, "all"),
            (api, None) => (api, "portable"),
        };
        let run =
            |link| Run::new(build(&["differential"], link), &format!("{api} {flags} {arguments}")).with(self.driver);
        let ours = match self.shim {
            Some(variables) => run(Link::System).with(variables).preloaded(),
            None => run(Link::Driverless)
                .env("LIMITS", Run::new(build(&["differential"], Link::System), self.api).arg("limits").pass().stdout),
        };
        let ours = ours.with("BINDERY_REPORT= BINDERY_SUPPRESS=suppress");
        let mistakes = include_str!("../../docs/rules.md").lines().filter_map(|line| line.strip_prefix("### "));
        let mistakes: Vec<_> = mistakes.filter(|rule| !["model-mismatch", "internal-error"].contains(rule)).collect();
        std::fs::write(ours.directory.join("suppress"), mistakes.join("\n")).unwrap();
        let [bare, ours] = [run(Link::System).run(), ours.run()];
        // Some illegal sequences kill virgl's server, and what its client does after that is chance.
        if bare.status.signal() == Some(libc::SIGPIPE) && ours.stdout.starts_with(&bare.stdout) {
            return [bare.stdout.clone(), bare.stdout];
        }
        [bare, ours].map(|ran| {
            let faults = if ran.rules().is_empty() { "" } else { &ran.stderr };
            format!("{}{faults}{}\n", ran.stdout, ran.status)
        })
    }

    fn transcripts(&self, seed: u64, steps: &[usize]) -> [String; 2] {
        self.outputs(&steps.iter().fold(format!("{seed} 1"), |text, step| format!("{text} {step}")))
    }

    /// Leaves out ever smaller runs of steps, as long as the two sides still differ.
    fn shrink(&self, seed: u64) -> String {
        let (mut steps, mut length): (Vec<usize>, _) = ((0..STEPS).collect(), STEPS / 2);
        while length > 0 {
            for start in (0..steps.len()).step_by(length).rev() {
                let fewer = [&steps[..start], &steps[(start + length).min(steps.len())..]].concat();
                if !fewer.is_empty() && matches!(self.transcripts(seed, &fewer), [bare, ours] if bare != ours) {
                    steps = fewer;
                }
            }
            length /= 2;
        }
        let [bare, ours] = self.transcripts(seed, &steps);
        let same = bare.lines().zip(ours.lines()).take_while(|(a, b)| a == b).count();
        let from = |text: &str, skip, take| text.lines().skip(skip).take(take).collect::<Vec<_>>().join("\n");
        format!(
            "steps {steps:?}\n{}\n--- bare driver\n{}\n--- Bindery\n{}",
            from(&bare, 0, same),
            from(&bare, same, 8),
            from(&ours, same, 8)
        )
    }

    /// Whether the bare driver gives different outputs for the same calls, as virgl does now and then.
    fn is_unstable(&self, arguments: &str, first: &str) -> bool {
        (0..REPEATS).any(|_| self.outputs(arguments)[0] != first)
    }

    fn differs(&self, seed: u64) -> bool {
        let arguments = format!("{seed} 1");
        let [bare, ours] = self.outputs(&arguments);
        bare != ours && !self.is_unstable(&arguments, &bare)
    }

    /// Returns the number of calls made.
    fn run(&self, seed: u64) -> u64 {
        let arguments = format!("{seed} {EPISODES_AT_ONCE}");
        let [bare, ours] = self.outputs(&arguments);
        if bare != ours {
            if let Some(seed) = (seed..seed + EPISODES_AT_ONCE).find(|&seed| self.differs(seed)) {
                panic!("{} {} {:?} differs at seed {seed}: {}", self.api, self.driver, self.shim, self.shrink(seed));
            }
            assert!(self.is_unstable(&arguments, &bare), "unstable:\n{bare}\n{ours}");
            not_covered(format!("{} from seed {seed}, on which the bare driver differs from itself", self.api));
        }
        // Some illegal sequences crash Mesa itself, with the library as without. The episodes before that count.
        bare.lines()
            .filter_map(|line| line.split(' ').nth(1)?.parse::<u64>().ok().filter(|_| !line.contains(':')))
            .sum()
    }
}

fn compare(shim: Option<&str>, apis: &[&str]) {
    // Where the driver reuses names, `strict` mode gives out others, and a driverless context never reuses one.
    let needs_new_names = shim.is_none_or(|shim| shim.contains("strict"));
    if needs_new_names && driver("core", NEW_NAMES).reuses_names {
        return not_covered(format!("random calls with {shim:?}, since the driver cannot be kept from reusing names"));
    }
    let drivers: &[&str] = if needs_new_names { &[NEW_NAMES] } else { &[NEW_NAMES, REUSED_NAMES] };
    let only = std::env::var("DIFFERENTIAL_API");
    let is_offered = |api: &str| api == "stack" || offers(api, version_override(api));
    let is_wanted = |&api: &&str| only.as_ref().map_or(true, |only| only == api) && is_offered(api);
    let apis: Vec<_> = apis.iter().copied().filter(is_wanted).collect();
    let (wanted, mut seed, mut calls) = (setting("DIFFERENTIAL_CALLS", 1), setting("DIFFERENTIAL_SEED", 1), 0);
    while calls < wanted {
        let before = calls;
        for (api, driver) in apis.iter().flat_map(|api| drivers.iter().map(move |driver| (api, driver))) {
            calls += Trial { api, driver: &format!("{driver} {}", version_override(api)), shim }.run(seed);
            seed += EPISODES_AT_ONCE;
        }
        assert!(calls > before, "no episode ran to its end");
    }
    println!("{}: {calls} calls, no difference", shim.unwrap_or("driverless"));
}

#[test]
fn fast_mode_equals_the_bare_driver() {
    compare(Some("BINDERY_MODE=fast"), &APIS);
}

#[test]
fn check_mode_equals_the_bare_driver() {
    compare(Some("BINDERY_MODE=check"), &APIS);
}

#[test]
fn strict_mode_equals_the_bare_driver() {
    compare(Some("BINDERY_MODE=strict"), &APIS);
}

#[test]
fn verification_finds_no_mismatch_and_changes_nothing() {
    compare(Some("BINDERY_VERIFY=1"), &APIS);
}

#[test]
fn verification_follows_the_client_attribute_stack() {
    compare(Some("BINDERY_VERIFY=1"), &["stack"]);
}

#[test]
fn deferral_follows_the_client_attribute_stack() {
    compare(Some("BINDERY_MODE=fast"), &["stack"]);
}

#[test]
fn checking_with_deferral_equals_the_bare_driver() {
    compare(Some("BINDERY_DEFER=1"), &["compat"]);
}

#[test]
fn old_versions_equal_the_bare_driver() {
    compare(Some("BINDERY_MODE=check"), &["compat21", "es20", "es11"]);
}

#[test]
fn a_driverless_context_equals_mesa() {
    if APIS.into_iter().any(is_behind) {
        return not_covered("a driverless context beside a driver of an older version");
    }
    compare(None, &APIS);
}

#[test]
fn reading_back_a_reserved_vertex_array_leaves_no_trace_in_the_driver() {
    Trial {
        api: "compat21",
        driver: &format!("{REUSED_NAMES} {}", version_override("compat21")),
        shim: Some("BINDERY_MODE=check"),
    }
    .run(373);
}

#[test]
fn a_deleted_buffer_may_be_let_go_of_while_it_is_mapped() {
    Trial { api: "es", driver: NEW_NAMES, shim: Some("BINDERY_MODE=strict") }.run(684);
}

#[test]
fn a_display_list_may_begin_capture_on_another_feedback_object() {
    Trial { api: "compat", driver: NEW_NAMES, shim: Some("BINDERY_VERIFY=1") }.run(466);
}

#[test]
fn a_push_may_overflow_a_stack_that_the_model_has_lost() {
    Trial { api: "stack", driver: REUSED_NAMES, shim: Some("BINDERY_VERIFY=1") }.run(79);
}

#[test]
fn a_pointer_call_may_capture_a_deleted_buffer_with_the_name_that_the_array_had() {
    Trial { api: "stack", driver: NEW_NAMES, shim: Some("BINDERY_VERIFY=1") }.run(682);
}

/// On zink, which then frees the mapping.
#[test]
fn capture_may_begin_into_a_buffer_that_is_mapped() {
    Trial { api: "es", driver: NEW_NAMES, shim: Some("BINDERY_MODE=strict") }.run(26);
}

#[test]
fn a_pop_that_the_model_missed_may_restore_any_vertex_array() {
    Trial { api: "compat", driver: REUSED_NAMES, shim: Some("BINDERY_VERIFY=1") }.run(453);
}

/// Short runs do not get as far as these seeds.
#[test]
fn verification_holds_after_a_begin_that_failed() {
    for (api, seed) in [("compat", 3622), ("stack", 3986)] {
        let trial = Trial { api, driver: NEW_NAMES, shim: Some("BINDERY_VERIFY=1") };
        assert!(!trial.differs(seed), "{}", trial.shrink(seed));
    }
}
