//! Whether this process is one of several whose findings may end up side by side.

use crate::config;
use std::os::unix::ffi::OsStrExt;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HAS_COMPANY: AtomicBool = AtomicBool::new(false);

/// For the parent and the child alike.
pub fn note_fork() {
    HAS_COMPANY.store(true, Relaxed);
}

/// A script or a test runner that was started with the library preloaded, as this process was.
fn has_preloaded_parent() -> bool {
    let Some(preload) = std::env::var_os("LD_PRELOAD").filter(|preload| !preload.is_empty()) else { return false };
    let variables = std::fs::read(format!("/proc/{}/environ", std::os::unix::process::parent_id())).unwrap_or_default();
    variables.split(|&byte| byte == 0).any(|variable| variable.strip_prefix(b"LD_PRELOAD=") == Some(preload.as_bytes()))
}

/// How many processes have used GL under the launcher.
fn launched() -> usize {
    let directory = config::get().live.as_deref().and_then(|live| std::fs::read_dir(live.parent()?).ok());
    directory
        .into_iter()
        .flatten()
        .flatten()
        .filter(|entry| entry.path().extension().is_some_and(|end| end == "live"))
        .take(2)
        .count()
}

pub fn has_company() -> bool {
    if !HAS_COMPANY.load(Relaxed) && (has_preloaded_parent() || launched() > 1) {
        HAS_COMPANY.store(true, Relaxed);
    }
    HAS_COMPANY.load(Relaxed)
}
