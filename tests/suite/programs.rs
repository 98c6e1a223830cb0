//! Unmodified programs from Debian. `tools/programs.py` runs more of them, and replays their recordings.

use crate::support::*;
use serde_json::{Value, json};
use std::process::Stdio;
use std::time::Duration;

/// Runs a program that never ends until its report shows frames, and returns that.
pub fn after_some_frames(run: Run) -> Value {
    let (path, home) = (run.directory.join("report.json"), run.directory.clone());
    let mut command = run.env("HOME", home).with("SDL_AUDIODRIVER=dummy").into_command();
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    while !path.exists() || json(&path)["frames"].as_u64() < Some(20) {
        assert_eq!(child.try_wait().unwrap(), None, "{command:?} ended");
        std::thread::sleep(Duration::from_millis(100));
    }
    child.kill().and_then(|()| child.wait()).unwrap();
    json(&path)
}

fn assert_draws_from_buffers(report: &Value) {
    assert!(report["calls"]["draws"].as_u64() > Some(0) && report["calls"]["binds"].as_u64() > Some(0), "{report}");
    assert_eq!(report["findings"], json!([]));
}

#[test]
fn glmark2_validates_the_same() {
    for program in ["glmark2", "glmark2-es2"] {
        let (bare, ours) =
            (Run::new(program, "--validate").pass(), Run::new(program, "--validate").preloaded().pass_silently());
        assert!(bare.stdout.matches("Success").count() > 20);
        assert_eq!(ours.stdout, bare.stdout);
        assert_draws_from_buffers(&ours.report());
    }
}

#[test]
fn the_gears_run() {
    assert_eq!(after_some_frames(Run::new("glxgears", "").preloaded())["findings"], json!([]));
    assert_draws_from_buffers(&after_some_frames(Run::new("es2gears_x11", "").preloaded()));
}

#[test]
fn half_of_neverballs_binds_never_reach_the_driver_in_fast_mode() {
    let report = after_some_frames(Run::new("/usr/games/neverball", "").with("BINDERY_MODE=fast").preloaded());
    assert_draws_from_buffers(&report);
    assert!(
        report["calls"]["binds_forwarded"].as_u64().map(|forwarded| 2 * forwarded) <= report["calls"]["binds"].as_u64()
    );
}

#[test]
fn love_and_mpv_run() {
    let love = Run::new("love", "").arg(root().join("tools/love")).with("ALSOFT_DRIVERS=null");
    let mpv = Run::new("mpv", "--no-config --vo=gpu --gpu-sw --ao=null --frames=20 av://lavfi:testsrc");
    for run in [love, mpv] {
        let home = run.directory.clone();
        assert_draws_from_buffers(&run.env("HOME", home).preloaded().pass_silently().report());
    }
}
