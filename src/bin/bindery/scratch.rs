//! The private directory in which processes leave their reports and running figures, and what can be heard from it.

use crate::format::{ALL_HEARD, END, Report, distress_address};
use crate::merge::merge;
use crate::summary::plural;
use crate::{live, read};
use std::collections::BTreeSet;

use std::fs::{File, TryLockError};
use std::os::fd::AsRawFd;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};
use tempfile::TempDir;

pub struct Scratch {
    directory: TempDir,
    /// It is bound to `distress_address`.
    distress: Option<UnixDatagram>,
}

/// A process holds a lock on its figures until it ends.
fn is_running(stem: &Path) -> bool {
    File::open(stem.with_extension("live")).is_ok_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
}

/// The message stays, for the keeper and the launcher alike.
fn has_message(socket: &UnixDatagram) -> bool {
    // SAFETY: it is given room for no bytes.
    unsafe { libc::recv(socket.as_raw_fd(), std::ptr::null_mut(), 0, libc::MSG_PEEK | libc::MSG_DONTWAIT) >= 0 }
}

/// The report of a process that was killed while it added a finding, without that one.
fn salvage(path: &Path) -> Option<Report> {
    let mut bytes = std::fs::read(path).ok()?;
    bytes.truncate(bytes.iter().rposition(|&byte| byte == b'\n')?);
    bytes.extend(END.as_bytes());
    serde_json::from_slice(&bytes).ok()
}

impl Scratch {
    pub fn new() -> Result<Self, String> {
        let parent = std::path::absolute(std::env::temp_dir()).unwrap_or("/tmp".into());
        let directory = tempfile::Builder::new()
            .prefix("bindery-")
            .permissions(std::fs::Permissions::from_mode(0o700))
            .tempdir_in(&parent)
            .map_err(|error| format!("cannot make a directory in {}: {error}", parent.display()))?;
        let distress = distress_address(directory.path()).and_then(|address| UnixDatagram::bind_addr(&address)).ok();
        let scratch = Self { directory, distress };
        File::create(scratch.path().join(ALL_HEARD))
            .map_err(|error| format!("cannot make a file in {}: {error}", scratch.path().display()))?;
        Ok(scratch)
    }

    pub fn path(&self) -> &Path {
        self.directory.path()
    }

    /// For each process, the path of its files without their extensions.
    fn stems(&self) -> BTreeSet<PathBuf> {
        let paths = std::fs::read_dir(self.path()).into_iter().flatten().flatten().map(|entry| entry.path());
        let own = paths.filter(|path| path.extension().is_some_and(|end| end == "json" || end == "live"));
        own.map(|path| path.with_extension("")).collect()
    }

    /// Whether a process that has used GL has not ended yet.
    pub fn has_running(&self) -> bool {
        self.stems().iter().any(|stem| is_running(stem))
    }

    /// Whether any process has used GL.
    pub fn is_used(&self) -> bool {
        !self.stems().is_empty()
    }

    /// The size of all the reports, which changes with each new finding.
    pub fn size(&self) -> u64 {
        self.stems().iter().filter_map(|stem| stem.with_extension("json").metadata().ok()).map(|file| file.len()).sum()
    }

    /// All the processes' reports as one, which says what may be missing from it.
    pub fn gather(&self) -> Report {
        let (mut parts, mut running, mut unsaved, mut failed, mut hasty) = (Vec::new(), 0, 0, 0, 0);
        let mut silenced = 0;
        for stem in self.stems() {
            // This comes first, so that what is read of a process that has ended is its last word.
            let is_running = is_running(&stem);
            running += u64::from(is_running);
            let (path, figures) = (stem.with_extension("json"), live::read(&stem));
            let read = if path.exists() { read::report(&path).ok() } else { Some(Report::default()) };
            unsaved += u64::from(read.is_none() || figures.as_ref().is_some_and(|figures| figures.is_unsaved != 0));
            failed += u64::from(figures.as_ref().is_some_and(|figures| figures.has_failed != 0));
            hasty += u64::from(!is_running && figures.as_ref().is_some_and(|figures| figures.unread != 0));
            silenced += u64::from(!is_running && figures.as_ref().is_some_and(|figures| figures.held != 0));
            let report = read.or_else(|| salvage(&path)).unwrap_or_default();
            parts.push(live::bring_up_to_date(report, figures, &stem));
        }
        parts.sort_by_key(|report| report.pid);
        let mut report = merge(parts);
        let place = self.path().parent().unwrap_or(self.path()).display();
        let doubts = [
            (running, "that was left running".into()),
            (unsaved, format!("whose findings could not all be saved in {place}")),
            (hasty, "that ended, or ran another program, before the results of its shaders were read".into()),
            (silenced, "that ended, or ran another program, just after a GL error that was yet to be shown".into()),
            (failed, "in which Bindery failed, or ran out of memory".into()),
        ];
        for (count, why) in doubts.into_iter().filter(|&(count, _)| count > 0) {
            report.unheard.push(format!("the rest of a process {why} ({})", plural(count, "time")));
        }
        if !self.path().join(ALL_HEARD).exists() || self.distress.as_ref().is_some_and(has_message) {
            report.unheard.push(format!("a process that could not keep its files in {place}"));
        }
        report
    }
}
