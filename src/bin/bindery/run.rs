//! `bindery run`.

use crate::cli::Run;
use crate::format::{Report, expand};
use crate::keeper::{Duties, Keeper};
use crate::scratch::Scratch;
use crate::signals::{adopt_orphans, die_by, has_running_children, supervise};
use crate::suppress::{self, Suppressions};
use crate::{Failure, inherited, is_set, library, program, reports, rules, say, summary, text};
use std::ffi::OsString;

use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// How long a gate waits for processes that outlive the program.
const GRACE: Duration = Duration::from_secs(3);

fn asks_why(options: &Run) -> bool {
    is_set(options.why, "BINDERY_WHY")
}

fn mode(options: &Run) -> String {
    if asks_why(options) {
        return "strict".into();
    }
    let chosen = options.mode.clone().or(std::env::var("BINDERY_MODE").ok().filter(|mode| !mode.is_empty()));
    chosen.map_or("check".into(), |mode| mode.trim().to_lowercase())
}

fn is_driverless(options: &Run) -> bool {
    is_set(options.driverless || !options.gl_version.is_empty(), "BINDERY_DRIVERLESS")
}

/// The value of `BINDERY_GL_VERSION`.
fn versions(chosen: &[String]) -> Result<String, String> {
    let of_es = chosen.iter().filter(|version| version.starts_with(['e', 'E'])).count();
    if of_es > 1 || chosen.len() - of_es > 1 {
        return Err(format!("--gl-version takes one version of GL and one of ES, not {}", chosen.join(" and ")));
    }
    Ok(chosen.join(","))
}

fn command(options: &Run, scratch: &Path) -> Result<Command, String> {
    let mut command = Command::new(&options.program[0]);
    command.args(&options.program[1..]);
    let library = library::find(options.library.as_deref(), scratch)?;
    command.env("LD_PRELOAD", library::preload(&library, scratch)?);
    if is_driverless(options) {
        command.env("BINDERY_DRIVERLESS", "1").env("LD_LIBRARY_PATH", library::replace_gl(&library, scratch)?);
    }
    if !options.gl_version.is_empty() {
        command.env("BINDERY_GL_VERSION", versions(&options.gl_version)?);
    }
    command.env("BINDERY_REPORT", scratch.join("%p.json"));
    command.env("BINDERY_LIVE", scratch.join("%p.live"));
    // AddressSanitizer stops a program in which it is not the first library, lest that one replace malloc.
    let mut sanitizer = OsString::from("verify_asan_link_order=0:");
    sanitizer.extend(std::env::var_os("ASAN_OPTIONS"));
    command.env("ASAN_OPTIONS", sanitizer);
    if let Some(mode) = &options.mode {
        command.env("BINDERY_MODE", mode);
    }
    if let Some(action) = &options.on_error {
        command.env("BINDERY_ON_ERROR", action);
    }
    if let Some(how) = &options.errors {
        command.env("BINDERY_ERRORS", how);
    }
    if options.no_defer {
        command.env("BINDERY_DEFER", "0");
    }
    if options.no_shaders {
        command.env("BINDERY_SHADERS", "0");
    }
    if options.exhaustive {
        command.env("BINDERY_EXHAUSTIVE", "1");
    }
    if options.why {
        command.env("BINDERY_WHY", "1");
    }
    let keeps_frame =
        options.exports.html.is_some() || options.report.is_some() || inherited("BINDERY_REPORT").is_some();
    if let Some(frame) = options.frame {
        command.env("BINDERY_FRAME", frame.to_string());
    } else if keeps_frame && asks_why(options) && inherited("BINDERY_FRAME").is_none() {
        command.env("BINDERY_FRAME", "last");
    }
    if options.advice {
        command.env("BINDERY_ADVICE", "1");
    }
    command.env("BINDERY_HEAP", if mode(options) == "strict" { "1" } else { "0" });
    if options.verbose {
        command.env("BINDERY_VERBOSE", "1");
    }
    if options.verify {
        command.env("BINDERY_VERIFY", "1");
    }
    // A child may start in another directory.
    for (name, path) in [("BINDERY_LOG", &options.log), ("BINDERY_SUPPRESS", &options.suppress)] {
        if let Some(Ok(path)) = path.clone().or(inherited(name)).map(std::path::absolute) {
            command.env(name, path);
        }
    }
    Ok(command)
}

fn explain_no_context(options: &Run, report: &Report, obstacle: Option<String>) {
    say("no GL context was seen, so nothing was checked");
    let causes = match obstacle {
        Some(obstacle) => vec![obstacle],
        // The library has said why, if the program asked for a context that it could not have.
        None if is_driverless(options) => Vec::new(),
        None if report.untracked_contexts > 0 => {
            vec![
                "a context was made current behind Bindery's back: \
                through another preloaded library, OSMesa, or a GL library of the program's own"
                    .into(),
            ]
        }
        None => vec![
            "the program ended before it made a context: is there a display, and a driver?".into(),
            "it draws with Vulkan, in software, or through a bundled GL such as ANGLE".into(),
            "it handed over to a running instance, or to a process that is \
                32-bit, static, setuid or sandboxed, or clears LD_PRELOAD"
                .into(),
        ],
    };
    for cause in &causes {
        say(&format!("  - {}", text::printable(cause)));
    }
}

/// Refuses what would spoil the run, before it starts rather than after.
fn check_options(options: &Run, report: Option<&Path>) -> Result<(), String> {
    if let Some(mode) = options.mode.as_ref().filter(|mode| options.why && !mode.eq_ignore_ascii_case("strict")) {
        return Err(format!("--why runs in strict mode, and cannot go with --mode {mode}"));
    }
    if options.frame.is_some() && !asks_why(options) {
        return Err("--frame chooses the frame that --why --html shows; add --why".into());
    }
    if let Some(path) = options.suppress.clone().or(inherited("BINDERY_SUPPRESS")) {
        let (_, mut faults) = Suppressions::load(&path, &rules::all().map(|rule| rule.name).collect::<Vec<_>>());
        if let Some(last) = faults.pop() {
            for fault in &faults {
                say(&text::printable(fault));
            }
            return Err(last);
        }
    }
    let exports = &options.exports;
    if let Some(path) = exports.gen_suppressions.as_ref().filter(|path| program::is_elf(path)) {
        return Err(format!("{} is a program, not a suppressions file: put -- before it", path.display()));
    }
    let outputs = [&exports.html, &exports.sarif, &exports.gen_suppressions, &options.log]
        .into_iter()
        .flatten()
        .map(PathBuf::as_path);
    for path in outputs.chain(report) {
        let directory = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if path.is_dir() {
            return Err(format!("cannot write {}: it is a directory", path.display()));
        }
        if !directory.is_dir() {
            return Err(format!("cannot write {}: there is no such directory", path.display()));
        }
    }
    Ok(())
}

/// One run, and where what is heard of it goes.
struct Session<'a> {
    options: &'a Run,
    program: &'a Path,
    report_path: Option<PathBuf>,
    scratch: Scratch,
    /// The size of the processes' reports when they were last saved.
    saved_size: u64,
}

impl Session<'_> {
    fn report(&self, pid: u32) -> Report {
        let mut report = self.scratch.gather();
        if report.pid == 0 {
            report.program = self.program.to_string_lossy().into();
            report.pid = pid;
            report.mode = mode(self.options);
        }
        report
    }

    /// Each file is written even if another cannot be.
    fn save(&self, pid: u32, report: &mut Report) -> Result<(), String> {
        let exported = reports::export(report, &self.options.exports);
        self.report_path.as_ref().map_or(Ok(()), |path| reports::save(&expand(path, pid), report)).and(exported)
    }

    /// Gives the processes that have outlived the program a little time to end.
    fn await_the_rest(&self) {
        let start = Instant::now();
        while (has_running_children() || self.scratch.has_running()) && start.elapsed() < GRACE {
            std::thread::sleep(Duration::from_millis(10));
        }
    }
}

impl Duties for Session<'_> {
    fn save_progress(&mut self, pid: u32) {
        let path = self.report_path.as_ref().map(|path| expand(path, pid));
        // A pipe or a device can take only the last one.
        let Some(path) = path.filter(|path| path.metadata().map_or(true, |about| about.is_file())) else { return };
        let size = self.scratch.size();
        if std::mem::replace(&mut self.saved_size, size) != size {
            let mut report = self.report(pid);
            report.unheard = vec!["the rest of the run, which was still going when this was written".into()];
            reports::save(&path, &mut report).ok();
        }
    }

    fn has_running(&self) -> bool {
        self.scratch.has_running()
    }

    fn finish(&mut self, pid: u32) {
        let mut report = self.report(pid);
        report.unheard.push("how the run ended, since the launcher was killed".into());
        if let Err(failure) = self.save(pid, &mut report) {
            say(&text::printable(&failure));
        }
        std::fs::remove_dir_all(self.scratch.path()).ok();
    }
}

pub fn run(options: &Run) -> Result<u8, Failure> {
    let (path, report_path) =
        (program::locate(&options.program[0])?, options.report.clone().or(inherited("BINDERY_REPORT")));
    check_options(options, report_path.as_deref())?;
    // It is run all the same: the processes that it starts may be fine.
    let obstacle = program::obstacle(&path).map(|obstacle| format!("{} {obstacle}", path.display()));
    let cannot_run = |error| {
        Failure(126, obstacle.iter().fold(format!("cannot run {}: {error}", path.display()), |a, b| a + "; " + b))
    };
    let mut session = Session { options, program: &path, report_path, scratch: Scratch::new()?, saved_size: 0 };
    let mut command = command(options, session.scratch.path())?;
    let (mut keeper, is_gate) = (Keeper::start(&mut session), options.error_exitcode.is_some());
    if is_gate {
        adopt_orphans();
    }
    let (pid, status) =
        supervise(&mut command, |pid| keeper.iter_mut().for_each(|keeper| keeper.follow(pid))).map_err(cannot_run)?;
    drop(keeper);
    if is_gate {
        session.await_the_rest();
    }

    let mut report = session.report(pid);
    report.signal = status.signal().unwrap_or(0) as u32;
    if let (Some(path), Some(used)) =
        (options.suppress.clone().or(inherited("BINDERY_SUPPRESS")), &report.used_suppressions)
    {
        report.unused_suppressions = suppress::unused(&path, used);
    }
    if !options.quiet
        && let Some(ending) = reports::ending(&report)
    {
        say(&ending);
    }
    if report.contexts == 0 && report.unheard.is_empty() {
        explain_no_context(options, &report, obstacle);
    }
    if !options.quiet && (report.contexts > 0 || !report.findings.is_empty() || !report.unheard.is_empty()) {
        for line in summary::whole(&report, is_set(options.verbose, "BINDERY_VERBOSE")) {
            say(&line);
        }
    }
    let has_error = report.findings.iter().any(|finding| finding.severity == "error");
    if is_gate && !has_error && !report.unheard.is_empty() {
        let what = if options.quiet { text::printable(&report.unheard.join("; ")) } else { "see above".into() };
        say(&format!("the run does not pass, since part of it went unwatched: {what}"));
    }
    let fails = has_error || report.contexts == 0 || !report.unheard.is_empty();
    session.save(pid, &mut report)?;
    drop(session);
    Ok(match (options.error_exitcode, status.signal()) {
        (Some(code), _) if fails => code,
        (_, Some(signal)) => die_by(signal),
        (_, None) => status.code().unwrap_or(0) as u8,
    })
}
