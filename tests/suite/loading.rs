//! Runs `tests-c/loading/`: programs that link and load in awkward ways, and must behave as they do bare.

use crate::support::*;
use std::path::Path;

fn shell(command: &str, directory: &Path) -> Run {
    Run::new("sh", "-c").arg(format!("cd {} && {command}", directory.display()))
}

fn commands<'a>(source: &'a str, label: &'a str) -> impl Iterator<Item = &'a str> {
    source.lines().filter_map(move |line| line.strip_prefix(" * ")?.strip_prefix(label)?.strip_prefix(": "))
}

/// A `checked` command must also have its context followed to the end.
fn behaves_as_it_does_bare(name: &str) {
    let (path, directory) = (root().join(format!("tests-c/loading/{name}.c")), scratch());
    let (source, harness) = (std::fs::read_to_string(&path).unwrap(), root().join("tests-c/harness"));
    let compiler = format!("{} -g -fPIC -Wall -Wextra -Werror -I{}", compiler(), harness.display());
    for command in commands(&source, "build") {
        shell(command, &directory).env("CC", &compiler).env("SOURCE", &path).env("HARNESS", &harness).pass();
    }
    // `LAYERS` are preloaded too, and only into the program itself.
    for (script, first) in [("bare", String::new()), ("preload", library().display().to_string())] {
        let text = format!("exec timeout 60 env LD_PRELOAD=\"{first} $LAYERS\" {} \"$@\"\n", emulator());
        std::fs::write(directory.join(script), text).unwrap();
    }
    let mut runs = 0;
    for label in ["run", "checked"] {
        for command in commands(&source, label) {
            let bare = shell(command, &directory).env("RUN", "sh ./bare").pass();
            for mode in MODES {
                let run = shell(command, &directory).env("RUN", "sh ./preload").env("BINDERY_MODE", mode);
                let ran = run.env("BINDERY_HEAP", if mode == "strict" { "1" } else { "0" }).pass();
                assert_eq!((&ran.stdout, ran.rules()), (&bare.stdout, vec![]), "{ran}");
                if label == "checked" {
                    let report = json(&directory.join("report.json"));
                    assert!(
                        report["contexts"] != 0 && report["untracked_contexts"] == 0 && ran.stderr.is_empty(),
                        "{ran}"
                    );
                }
                runs += 1;
            }
        }
    }
    assert!(runs > 0);
}

macro_rules! programs {
    ($($name:ident),*) => {
        $(#[test]
        fn $name() {
            behaves_as_it_does_bare(stringify!($name));
        })*
    };
}

programs!(
    own_variable_and_thunk,
    plugin_with_its_own_gl,
    ways_to_the_driver,
    unload_joins_a_thread,
    other_vendor,
    fickle_mappings,
    unseen_writes,
    fork_handlers,
    small_stack
);
