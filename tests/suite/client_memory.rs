//! What is known of client memory under a sanitizer, and under the launcher.

use crate::support::*;

const MISTAKES: [(&str, &[&str]); 4] = [
    ("none", &[]),
    ("upload", &["client-overrun"]),
    ("draw", &["client-overrun"]),
    ("freed", &["stale-client-memory"]),
];

#[test]
fn address_sanitizer_is_asked_in_check_mode() {
    if is_left_out_when_emulated("AddressSanitizer") {
        return;
    }
    let files = "tests-c/life/sanitized.c tests-c/harness/harness.c tests-c/harness/window.c";
    let program = cc("sanitized", &words(&format!("-fsanitize=address {files} -lEGL -lGL -lX11")));
    for (mistake, rules) in MISTAKES {
        let ran = launcher("run --on-error skip").arg(&program).arg(mistake).with("ASAN_OPTIONS=detect_leaks=0").pass();
        assert_eq!(ran.says(if rules.is_empty() { "no findings" } else { "AddressSanitizer says" }).rules(), rules);
    }
}

#[test]
fn valgrind_is_asked_in_check_mode() {
    if is_left_out_when_emulated("Valgrind") {
        return;
    }
    // With no driver to start, this takes Valgrind a second and not a minute.
    let program = build(&["life/sanitized"], Link::Driverless);
    let run = launcher("run --on-error skip -- valgrind -q --undef-value-errors=no").arg(program).arg("freed");
    assert_eq!(run.pass().says("Valgrind says").rules(), ["stale-client-memory"]);
}

#[test]
fn the_heap_is_followed_under_the_launcher_in_strict_mode_only() {
    let program = build(&["life/sanitized"], Link::System);
    for (mistake, rules) in MISTAKES {
        assert_eq!(launcher("run --mode strict").arg(&program).arg(mistake).pass().rules(), rules);
        assert!(launcher("run").arg(&program).arg(mistake).pass().rules().is_empty());
        Run::new(&program, mistake).with("BINDERY_MODE=strict").preloaded().pass_silently();
    }
}

#[test]
fn following_the_heap_changes_nothing_for_a_program_that_allocates_on_many_threads() {
    if is_left_out_when_emulated("Python") {
        return;
    }
    let script = "import hashlib, threading
def work(n, out): out[n] = hashlib.sha1(b''.join(bytes([i % 251]) * (i * 37 % 90001) for i in range(n, 900))).hexdigest()
out = {}
threads = [threading.Thread(target=work, args=(n, out)) for n in range(8)]
[t.start() for t in threads], [t.join() for t in threads], print(sorted(out.items()))";
    let bare = Run::new("/usr/bin/python3", "-c").arg(script).pass().stdout;
    assert_eq!(
        launcher("run --mode strict -- /usr/bin/python3 -c").arg(script).with("PYTHONMALLOC=malloc").pass().stdout,
        bare
    );
}
