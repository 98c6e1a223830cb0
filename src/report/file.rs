//! A file that holds the process's report. It is whole at any time, and has each finding as soon as that is made.

use super::format::{self, END, Finding, Report};
use crate::sys::{note, without_write_signals};
use serde::Deserialize;
use std::fs::File;
use std::io::{self, BufReader, Write};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

fn is_ancestor(pid: u32) -> bool {
    let parent = |pid: &u32| {
        let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
        status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().parse().ok().filter(|&parent| parent != 0)
    };
    std::iter::successors(Some(std::os::unix::process::parent_id()), parent).take(64).any(|ancestor| ancestor == pid)
}

/// How long ago this process was started, whatever it has run since.
fn age_of_process() -> Option<Duration> {
    let (status, uptime) =
        (std::fs::read_to_string("/proc/self/stat").ok()?, std::fs::read_to_string("/proc/uptime").ok()?);
    let hundredths: f64 = status.rsplit(") ").next()?.split(' ').nth(19)?.parse().ok()?;
    let now: f64 = uptime.split(' ').next()?.parse().ok()?;
    Duration::try_from_secs_f64(now - hundredths / 100.0).ok()
}

/// The process that wrote the report at `path`.
fn writer_of(path: &Path) -> Option<u32> {
    #[derive(Deserialize)]
    struct Writer {
        pid: u32,
    }

    let file = path.is_file().then(|| File::open(path).ok())??;
    serde_json::from_reader(BufReader::new(file)).ok().map(|Writer { pid }| pid)
}

/// Whether this process wrote the report at `path` before an `exec`.
fn is_from_before_exec(path: &Path) -> bool {
    let age = || path.metadata().ok()?.modified().ok()?.elapsed().ok();
    writer_of(path) == Some(std::process::id())
        && age().zip(age_of_process()).is_some_and(|(file, process)| file < process)
}

/// Whether the report at `path` is that of a process that started this one.
fn belongs_to_ancestor(path: &Path) -> bool {
    // The process that loaded the library may have forked and ended since.
    writer_of(path)
        .is_some_and(|pid| pid != std::process::id() && (pid == crate::config::start().pid || is_ancestor(pid)))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revision {
    Interim,
    Last,
}

/// A finding as the line that it has in the file.
pub fn line(finding: &Finding, position: usize) -> String {
    format!("{}{}\n", if position == 0 { "" } else { "," }, serde_json::to_string(finding).unwrap_or_default())
}

pub struct ReportFile {
    path: PathBuf,
    /// What a message calls it.
    chosen_by: &'static str,
    /// `None` unless the last write succeeded.
    length: Option<u64>,
    has_complained: bool,
    /// Other processes have been given the same path.
    is_shared: bool,
}

impl ReportFile {
    pub fn for_launcher(path: PathBuf) -> Self {
        Self { path, chosen_by: "the launcher's file in TMPDIR", length: None, has_complained: false, is_shared: false }
    }

    /// The file that `BINDERY_REPORT` names, or one beside it if that is another's. A fork has its parent's variables.
    pub fn named_by(pattern: &Path, is_forked: bool) -> Self {
        let path = format::expand(pattern, std::process::id());
        let mut file = Self { chosen_by: "BINDERY_REPORT", is_shared: path == pattern, ..Self::for_launcher(path) };
        if file.is_shared && is_forked {
            file.step_aside();
        }
        while is_from_before_exec(&file.path) {
            file.step_aside();
        }
        file
    }

    fn step_aside(&mut self) {
        self.path.as_mut_os_string().push(format!(".{}", std::process::id()));
        self.is_shared = false;
    }

    /// Whether it has all that it has been given.
    pub fn is_up_to_date(&self) -> bool {
        self.length.is_some()
    }

    /// Writes it all anew. `head` has no findings. A pipe or a device can take only the last revision.
    pub fn replace(&mut self, head: &Report, findings: &[Finding], revision: Revision) {
        if revision == Revision::Interim && self.path.metadata().is_ok_and(|about| !about.is_file()) {
            return;
        }
        let is_as_left = self.path.metadata().ok().map(|about| about.len()) == self.length;
        if self.is_shared && !is_as_left && belongs_to_ancestor(&self.path) {
            self.step_aside();
        }
        let mut length = 0;
        let write = |file: &mut dyn Write| {
            let start = serde_json::to_string(head)?.trim_end_matches(END.trim_end()).to_owned() + "\n";
            let lines = findings.iter().zip(0..).map(|(finding, position)| line(finding, position));
            for text in std::iter::once(start).chain(lines).chain([END.into()]) {
                file.write_all(text.as_bytes())?;
                length += text.len() as u64;
            }
            Ok(())
        };
        let outcome = without_write_signals(|| format::replace(&self.path, write));
        self.length = outcome.is_ok().then_some(length);
        if let Err(error) = outcome
            && !std::mem::replace(&mut self.has_complained, true)
        {
            note(&format!("cannot write the report to {}, {}: {error}", self.chosen_by, self.path.display()));
        }
    }

    /// Adds a finding's line in place, if the file is as it was left.
    pub fn add(&mut self, line: &str) {
        let add = |length: u64| {
            let (file, at) = (File::options().write(true).open(&self.path)?, length - END.len() as u64);
            if file.metadata()?.len() != length {
                return Err(io::ErrorKind::InvalidData.into());
            }
            file.write_all_at([line, END].concat().as_bytes(), at).inspect_err(|_| {
                file.set_len(length).and_then(|()| file.write_all_at(END.as_bytes(), at)).ok();
            })
        };
        let added = self.length.filter(|&length| without_write_signals(|| add(length)).is_ok());
        self.length = added.map(|length| length + line.len() as u64);
    }
}
