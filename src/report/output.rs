//! Where text and reports go.

use super::format::{self, Report};
use super::text::Style;
use crate::sys::{note, to_stderr};
use std::ffi::OsString;
use std::io::Write;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

/// Puts the process id in place of each `%p`.
pub fn expand(path: &Path) -> PathBuf {
    let (mut rest, mut expanded) = (path.as_os_str().as_bytes(), Vec::new());
    while let Some(at) = rest.windows(2).position(|pair| pair == b"%p") {
        expanded.extend(rest[..at].iter().chain(std::process::id().to_string().as_bytes()));
        rest = &rest[at + 2..];
    }
    OsString::from_vec([&expanded, rest].concat()).into()
}

fn is_ancestor(pid: u32) -> bool {
    let parent = |pid: &u32| {
        let status = std::fs::read_to_string(format!("/proc/{pid}/status")).ok()?;
        status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim().parse().ok().filter(|&parent| parent != 0)
    };
    std::iter::successors(Some(std::os::unix::process::parent_id()), parent).take(64).any(|ancestor| ancestor == pid)
}

/// Whether the report at `path` is that of a process that started this one.
fn belongs_to_ancestor(path: &Path) -> bool {
    let plausible = path.metadata().is_ok_and(|about| about.is_file() && about.len() < 64 << 20);
    let report = || serde_json::from_slice::<Report>(&std::fs::read(path).ok()?).ok();
    // The process that loaded the library may have forked and ended since.
    let started_this = |pid| pid != std::process::id() && (pid == crate::config::start().pid || is_ancestor(pid));
    plausible && report().is_some_and(|report| started_this(report.pid))
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revision {
    Interim,
    Last,
}

#[derive(Default)]
pub struct Output {
    /// This process is a fork of one that uses the same variables.
    forked: bool,
    report_path: Option<PathBuf>,
    report_failed: bool,
    log_failed: bool,
}

impl Output {
    pub fn of_forked_child() -> Self {
        Self { forked: true, ..Self::default() }
    }

    /// `text` makes the text in the style that suits where it goes.
    pub fn log(&mut self, path: Option<&Path>, text: impl Fn(Style) -> String) {
        if !self.log_failed
            && let Some(path) = path.map(expand)
        {
            let file = std::fs::File::options().append(true).create(true).open(&path);
            let Err(error) = file.and_then(|mut file| file.write_all(text(Style::Plain).as_bytes())) else { return };
            self.log_failed = true;
            note(&format!("cannot write to BINDERY_LOG, {}: {error}; using standard error", path.display()));
        }
        to_stderr(&text(Style::of(&std::io::stderr())));
    }

    /// Whether a report can be written now. A pipe or a device can take only the last one.
    pub fn takes_report(&mut self, pattern: &Path, revision: Revision) -> bool {
        let path = self.report_path.get_or_insert_with(|| expand(pattern));
        if path == pattern && (self.forked || belongs_to_ancestor(path)) {
            path.as_mut_os_string().push(format!(".{}", std::process::id()));
        }
        !self.report_failed && (revision == Revision::Last || path.metadata().map_or(true, |about| about.is_file()))
    }

    pub fn write_report(&mut self, report: &Report) {
        let Some(path) = &self.report_path else { return };
        let json = serde_json::to_string(report).unwrap_or_default() + "\n";
        if let Err(error) = format::replace(path, json.as_bytes()) {
            self.report_failed = true;
            note(&format!("cannot write the report to BINDERY_REPORT, {}: {error}", path.display()));
        }
    }
}
