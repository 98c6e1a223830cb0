//! `bindery run`.

use crate::cli::Run;
use crate::environment::{self, asks_why, mode};
use crate::format::{Report, expand};
use crate::keeper::{Duties, Keeper};
use crate::rules::Rule;
use crate::scratch::Scratch;
use crate::signals::{adopt_orphans, die_by, has_running_children, is_asked_to_stop, supervise};
use crate::suppress::{self, Suppressions};
use crate::{Failure, debugger, export, program, say, text, verdict};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

/// How long a gate waits for processes that outlive the program.
const GRACE: Duration = Duration::from_secs(3);
/// How long any other run waits for one of them to be the first to use GL.
const GRACE_FOR_THE_FIRST: Duration = Duration::from_secs(10);

fn command(options: &Run, scratch: &Path) -> Result<Command, String> {
    let variables = environment::variables(options, scratch)?;
    if options.gdb {
        return debugger::command(&options.program, variables, scratch);
    }
    let mut command = Command::new(&options.program[0]);
    command.args(&options.program[1..]).envs(variables.0);
    Ok(command)
}

/// Refuses what would spoil the run, before it starts rather than after.
fn check_options(options: &Run, report: Option<&Path>) -> Result<(), String> {
    if let Some(mode) = options.mode.as_ref().filter(|mode| options.why && !mode.eq_ignore_ascii_case("strict")) {
        return Err(format!("--why runs in strict mode, and cannot go with --mode {mode}"));
    }
    if options.frame.is_some() && !asks_why(options) {
        return Err("--frame chooses the frame that --why --html shows; add --why".into());
    }
    if let Some(path) = environment::suppressions_path(options) {
        let (_, mut faults) = Suppressions::load(&path, &Rule::names());
        if let Some(last) = faults.pop() {
            for fault in &faults {
                say(&text::printable(fault));
            }
            return Err(last);
        }
    }
    if options.gdb {
        program::locate("gdb".as_ref()).map_err(|_| "--gdb needs gdb, which is not in PATH".to_owned())?;
    }
    export::check(&options.exports)?;
    options.log.as_deref().into_iter().chain(report).try_for_each(export::check_path)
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
        for finding in &mut report.findings {
            finding.went_elsewhere = false;
        }
        let exported = export::all(report, &self.options.exports);
        self.report_path.as_ref().map_or(Ok(()), |path| export::save(&expand(path, pid), report)).and(exported)
    }

    /// Waits for the processes that have outlived the program, as a game does that a script starts in the background. A
    /// gate must end, so it gives them only a little time.
    fn await_the_rest(&self, is_gate: bool, keeper: Option<&Keeper>) {
        let (start, mut has_told) = (Instant::now(), false);
        loop {
            let (has_orphans, uses_gl, waited) =
                (has_running_children(keeper.map(Keeper::pid)), self.scratch.has_running(), start.elapsed());
            let goes_on = if is_gate {
                (has_orphans || uses_gl) && waited < GRACE
            } else {
                uses_gl || has_orphans && !self.scratch.is_used() && waited < GRACE_FOR_THE_FIRST
            };
            if !goes_on || is_asked_to_stop() {
                break;
            }
            if waited > GRACE && !self.options.quiet && !std::mem::replace(&mut has_told, true) {
                say("the program has ended, and left a process running; waiting for that (Ctrl-C stops waiting)");
            }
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
            export::save(&path, &mut report).ok();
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
    let (path, report_path) = (program::locate(&options.program[0])?, environment::report_path(options));
    check_options(options, report_path.as_deref())?;
    // It is run all the same: the processes that it starts may be fine.
    let obstacle = program::obstacle(&path).map(|obstacle| format!("{} {obstacle}", path.display()));
    let cannot_run = |error| {
        Failure(126, obstacle.iter().fold(format!("cannot run {}: {error}", path.display()), |a, b| a + "; " + b))
    };
    let mut session = Session { options, program: &path, report_path, scratch: Scratch::new()?, saved_size: 0 };
    let mut command = command(options, session.scratch.path())?;
    if let Some(name) = debugger::around_launcher() {
        say(&format!(
            "{name} is watching the launcher, and not the program; to stop at a finding, use: bindery run --gdb -- PROGRAM"
        ));
    }
    let (mut keeper, failing_status) = (Keeper::start(&mut session), verdict::failing_status(options));
    adopt_orphans();
    let (pid, status) =
        supervise(&mut command, |pid| keeper.iter_mut().for_each(|keeper| keeper.follow(pid))).map_err(cannot_run)?;
    if failing_status.is_some() || status.signal().is_none() {
        session.await_the_rest(failing_status.is_some(), keeper.as_ref());
    }
    drop(keeper);

    let mut report = session.report(pid);
    report.signal = status.signal().unwrap_or(0) as u32;
    if let (Some(path), Some(used)) = (environment::suppressions_path(options), &report.used_suppressions) {
        report.unused_suppressions = suppress::unused(&path, used);
    }
    verdict::print_swallowed(options, &report);
    let passes = verdict::announce(options, &report, obstacle.as_deref());
    session.save(pid, &mut report)?;
    drop(session);
    Ok(match (failing_status, status.signal()) {
        (Some(code), _) if !passes => code,
        (_, Some(signal)) => die_by(signal),
        (_, None) => status.code().unwrap_or(0) as u8,
    })
}
