//! The private directory in which processes leave their reports and running figures, and what can be heard from it.

use crate::format::{ALL_HEARD, END, Report, distress_address};
use crate::summary::plural;
use crate::{live, reports};
use std::collections::BTreeSet;
use std::ffi::{CString, OsString};
use std::fs::{File, TryLockError};
use std::os::fd::AsRawFd;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::os::unix::net::UnixDatagram;
use std::path::{Path, PathBuf};

pub struct Scratch {
    path: PathBuf,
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
        let mut template = CString::new(parent.join("bindery-XXXXXX").as_os_str().as_bytes())
            .unwrap_or_default()
            .into_bytes_with_nul();
        // SAFETY: the template is a C string that mkdtemp may change.
        if unsafe { libc::mkdtemp(template.as_mut_ptr().cast()) }.is_null() {
            return Err(format!(
                "cannot make a directory in {}: {}",
                parent.display(),
                std::io::Error::last_os_error()
            ));
        }
        template.pop();
        let path = PathBuf::from(OsString::from_vec(template));
        let distress = distress_address(&path).and_then(|address| UnixDatagram::bind_addr(&address)).ok();
        let scratch = Self { path, distress };
        File::create(scratch.path.join(ALL_HEARD))
            .map_err(|error| format!("cannot make a file in {}: {error}", scratch.path.display()))?;
        Ok(scratch)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// For each process, the path of its files without their extensions.
    fn stems(&self) -> BTreeSet<PathBuf> {
        let paths = std::fs::read_dir(&self.path).into_iter().flatten().flatten().map(|entry| entry.path());
        let own = paths.filter(|path| path.extension().is_some_and(|end| end == "json" || end == "live"));
        own.map(|path| path.with_extension("")).collect()
    }

    /// Whether a process that has used GL has not ended yet.
    pub fn has_running(&self) -> bool {
        self.stems().iter().any(|stem| is_running(stem))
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
            let read = if path.exists() { reports::read(&path).ok() } else { Some(Report::default()) };
            unsaved += u64::from(read.is_none() || figures.as_ref().is_some_and(|figures| figures.is_unsaved != 0));
            failed += u64::from(figures.as_ref().is_some_and(|figures| figures.has_failed != 0));
            hasty += u64::from(!is_running && figures.as_ref().is_some_and(|figures| figures.unread != 0));
            silenced += u64::from(!is_running && figures.as_ref().is_some_and(|figures| figures.held != 0));
            let report = read.or_else(|| salvage(&path)).unwrap_or_default();
            parts.push(live::bring_up_to_date(report, figures, &stem));
        }
        parts.sort_by_key(|report| report.pid);
        let mut report = reports::merge(parts);
        let place = self.path.parent().unwrap_or(&self.path).display();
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
        if !self.path.join(ALL_HEARD).exists() || self.distress.as_ref().is_some_and(has_message) {
            report.unheard.push(format!("a process that could not keep its files in {place}"));
        }
        report
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        std::fs::remove_dir_all(&self.path).ok();
    }
}
