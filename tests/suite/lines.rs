//! A finding has the line of the build that made the call, or none.

use crate::support::*;

const SOURCE: &str = "life/rebuilt.c";
const FLAGS: &str = "-g -I$ROOT/tests-c/harness";

/// Runs a script beside a copy of the source. `$BUILD` builds that, `$PLUGIN` builds it as a plugin, `$SHIFT` moves its
/// lines down by one, and `$RUN` is the launcher.
fn script(text: &str) -> Ran {
    let objects =
        ["harness/harness", "harness/window"].map(|part| cc("part.o", &["-c".into(), sources(part).remove(0)]));
    let objects = objects.map(|object| object.display().to_string()).join(" ");
    let flags = FLAGS.replace("$ROOT", root().to_str().unwrap());
    let run = Run::new("sh", "-ec")
        .arg(text)
        .env("BINDERY_REPORT", "")
        .env("RUN", format!("{} run -q", release().join("bindery").display()));
    std::fs::copy(root().join("tests-c").join(SOURCE), run.directory.join("rebuilt.c")).unwrap();
    run.env("BUILD", format!("cc {flags} rebuilt.c {objects} -lEGL -lGL -lX11 -o game"))
        .env("PLUGIN", format!("cc {flags} -DPLUGIN -shared -fPIC rebuilt.c -lGL -o plugin.so"))
        .env("SHIFT", "sed -i 1i// rebuilt.c")
        .pass()
}

/// The place of a marked line, once it has moved down by `lines`.
fn moved(mark: &str, lines: usize) -> String {
    let place = marked(SOURCE, mark);
    let line: usize = place.trim_start_matches("(rebuilt.c:").trim_end_matches(')').parse().unwrap();
    format!("(rebuilt.c:{})", line + lines)
}

#[test]
fn a_program_that_is_relinked_and_edited_as_it_runs_keeps_its_lines_and_is_not_quoted() {
    for option in ["", "-Wl,--build-id=none"] {
        let ran = script(&format!("$BUILD {option}; $RUN ./game \"sleep 0.05; $SHIFT; $BUILD {option}\""));
        ran.says(&moved("/* mistake", 0)).says(&moved("/* made", 0)).says("rebuilt.c has changed since");
        assert!(!ran.stderr.contains(" | "), "{ran}");
    }
}

#[test]
fn after_a_reload_a_call_has_the_new_line_and_one_from_the_old_build_has_none() {
    for option in ["", "-Wl,--build-id=none"] {
        let ran =
            script(&format!("$BUILD; $PLUGIN {option}; $RUN ./game \"$SHIFT; $PLUGIN {option}\" ./plugin.so twice"));
        ran.says(&moved("/* mistake", 1)).says(&moved("/* mistake", 2)).says("/* mistake */");
        ran.says("at plugin.so+0x").says("a build of plugin.so that has been replaced");
        assert!(!ran.stderr.contains("at make "), "{ran}");
    }
}

#[test]
fn a_plugin_that_is_loaded_again_unchanged_keeps_its_lines() {
    script("$BUILD; $PLUGIN; $RUN ./game true ./plugin.so").says(&moved("/* made", 0)).says("/* made */");
}

#[test]
fn a_debug_file_counts_only_for_its_own_build() {
    for option in ["", "-Wl,--build-id=none"] {
        let split = format!(
            "$BUILD {option}; objcopy --only-keep-debug game game.debug; objcopy -g --add-gnu-debuglink=game.debug game"
        );
        script(&format!("{split}; $RUN ./game true")).says(&moved("/* mistake", 0));
        let stale = script(&format!("{split}; mv game kept; $SHIFT; {split}; $RUN ./kept true"));
        assert!(!stale.says("game.debug is of another build").stderr.contains("rebuilt.c"), "{stale}");
    }
}

#[test]
fn a_program_that_is_started_through_the_loader_has_its_lines() {
    let ran = script("$BUILD; $RUN $(readelf -l game | sed -n 's/.*interpreter: \\(.*\\)]/\\1/p') ./game true");
    ran.says(&moved("/* mistake", 0)).says("/* mistake */");
}

#[test]
fn a_program_with_no_debug_information_is_told_once_how_to_get_it() {
    let ran = script("$BUILD; $PLUGIN -g0; $RUN ./game 'touch plugin.so' ./plugin.so twice");
    assert_eq!(ran.stderr.matches("note: plugin.so has no debug information: build it with -g").count(), 1, "{ran}");
}
