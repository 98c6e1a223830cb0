//! SARIF, held against what GitHub's code scanning demands.

use crate::support::*;
use serde_json::Value;
use std::path::PathBuf;
use std::process::Command;

/// The log of a run in the build directory of a repository, with the program compiled and run with these flags.
pub fn log_of(compiler_flags: &str, example: &str, options: &str) -> PathBuf {
    let top = scratch().join("my game");
    let script = format!(
        "mkdir -p \"$0/build\" && cd \"$0\" && git init -q && cp -r \"$1/examples\" src && cd build && \
         cc {compiler_flags} ../src/{example}.c -o game -lEGL -lGL && \"$2/bindery\" run {options} --sarif found.sarif ./game"
    );
    succeed(
        Command::new("sh").args(["-c", &script]).arg(&top).arg(root()).arg(release()).env_remove("LD_LIBRARY_PATH"),
    );
    top.join("build/found.sarif")
}

/// The file and the line of a location.
fn place(location: &Value) -> (&str, u64) {
    let physical = &location["physicalLocation"];
    (physical["artifactLocation"]["uri"].as_str().unwrap(), physical["region"]["startLine"].as_u64().unwrap())
}

#[test]
fn a_result_is_at_its_path_from_the_repositorys_root_and_links_to_its_causes() {
    let source = include_str!("../../examples/terrain.c");
    let line = |call| source.lines().position(|line| line.contains(call)).unwrap() as u64 + 1;
    for flags in ["-g", "-g -ffile-prefix-map=\"$PWD\"=."] {
        let log = json(&log_of(flags, "terrain", ""));
        let result = &log["runs"][0]["results"][0];
        assert_eq!(
            (&log["version"], &result["level"], &result["occurrenceCount"]),
            (&"2.1.0".into(), &"error".into(), &60.into())
        );
        assert_eq!(place(&result["locations"][0]), ("src/terrain.c", line("glDrawArrays")));
        let text = result["message"]["text"].as_str().unwrap();
        let id: u64 = text.split_once("sized by glBufferData](").unwrap().1.split(')').next().unwrap().parse().unwrap();
        let cause = result["relatedLocations"].as_array().unwrap().iter().find(|related| related["id"] == id).unwrap();
        assert_eq!(place(cause), ("src/terrain.c", line("glBufferData")));
    }
}

#[test]
fn a_result_with_no_line_or_no_stack_is_at_its_program_and_every_rule_is_described() {
    for (example, options) in [("terrain", ""), ("water", "--errors async")] {
        let log = json(&log_of("-s", example, options));
        let (results, rules) =
            (&log["runs"][0]["results"], log["runs"][0]["tool"]["driver"]["rules"].as_array().unwrap());
        assert_eq!(place(&results[0]["locations"][0]), ("build/game", 1));
        assert!(rules.iter().any(|rule| rule["id"] == results[0]["ruleId"]));
        for rule in rules {
            let length = |field: &str| rule[field]["text"].as_str().unwrap().len();
            let fits = (1..=length("fullDescription")).contains(&length("shortDescription"))
                && length("fullDescription") <= 1024;
            assert!(fits && length("help") > 0, "{rule}");
        }
    }
}
