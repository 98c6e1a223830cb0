//! Waits for the program, which gets each signal just as often as it would without the launcher.

use std::ffi::{CStr, c_char};
use std::io::{Read, Write};
use std::os::unix::net::UnixStream;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, ExitStatus};

const FORWARDED: [i32; 6] = [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGUSR1, libc::SIGUSR2];

/// Has the program's orphans become the launcher's children, so that it can wait for them.
pub fn adopt_orphans() {
    // SAFETY: it takes integers.
    unsafe { libc::prctl(libc::PR_SET_CHILD_SUBREAPER, 1) };
}

/// A child that has ended. The error is for having no children at all.
fn reap() -> std::io::Result<Option<(u32, ExitStatus)>> {
    let mut status = 0;
    // SAFETY: it writes only the status.
    match unsafe { libc::waitpid(-1, &mut status, libc::WNOHANG) } {
        ..0 => Err(std::io::Error::last_os_error()),
        0 => Ok(None),
        pid => Ok(Some((pid as u32, ExitStatus::from_raw(status)))),
    }
}

/// Whether the launcher has a child other than its `own`.
pub fn has_running_children(own: Option<i32>) -> bool {
    while let Ok(Some(_)) = reap() {}
    let has_launcher_as_parent = |pid: &i32| {
        let status = std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
        let parent = status.rsplit_once(") ").and_then(|(_, rest)| rest.split(' ').nth(1)?.parse().ok());
        parent == Some(std::process::id())
    };
    let entries = std::fs::read_dir("/proc").into_iter().flatten().flatten();
    let mut others =
        entries.filter_map(|entry| entry.file_name().to_str()?.parse().ok()).filter(|&pid| Some(pid) != own);
    others.any(|pid| has_launcher_as_parent(&pid))
}

/// Waits a moment for a signal that would end a program, after `supervise` has blocked those.
pub fn is_asked_to_stop() -> bool {
    [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM].into_iter().any(|signal| take_pending(signal, 5))
}

/// Runs the program to its end, passing on the signals that are sent to the launcher. `started` gets its id.
pub fn supervise(command: &mut Command, started: impl FnOnce(u32)) -> std::io::Result<(u32, ExitStatus)> {
    // SAFETY: these are plain calls on local values, and sigprocmask may be called between fork and exec.
    unsafe {
        let (mut watched, mut original, mut info) = std::mem::zeroed();
        libc::sigemptyset(&mut watched);
        for signal in FORWARDED.into_iter().chain([libc::SIGCHLD]) {
            libc::sigaddset(&mut watched, signal);
        }
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
        libc::sigprocmask(libc::SIG_BLOCK, &watched, &mut original);
        command.pre_exec(move || {
            libc::sigprocmask(libc::SIG_SETMASK, &original, std::ptr::null_mut());
            Ok(())
        });
        let mut witness = Witness::start();
        let program = command.spawn()?.id();
        started(program);
        loop {
            while let Some((pid, status)) = reap()? {
                if pid == program {
                    return Ok((pid, status));
                }
            }
            let signal = libc::sigwaitinfo(&watched, &mut info);
            if !FORWARDED.contains(&signal) {
                continue;
            }
            // Without a witness, only the terminal's signals are known to go to the group.
            let went_to_group =
                witness.as_mut().map_or(info.si_code == libc::SI_KERNEL, |witness| witness.confirms(signal));
            if !went_to_group || libc::getpgid(program as i32) != libc::getpgrp() {
                libc::kill(program as i32, signal);
            }
        }
    }
}

/// Ends by the signal that ended the program, so that whoever waits sees the same, without a second core dump.
pub fn die_by(signal: i32) -> u8 {
    // SAFETY: these are plain calls on local values.
    unsafe {
        let mut only = std::mem::zeroed();
        libc::setrlimit(libc::RLIMIT_CORE, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
        libc::signal(signal, libc::SIG_DFL);
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, signal);
        libc::sigprocmask(libc::SIG_UNBLOCK, &only, std::ptr::null_mut());
        libc::raise(signal);
    }
    128 + signal as u8
}

/// Takes `signal`, which is blocked, if it is pending or comes within the time.
fn take_pending(signal: i32, milliseconds: u8) -> bool {
    let time = libc::timespec { tv_sec: 0, tv_nsec: i64::from(milliseconds) * 1_000_000 };
    // SAFETY: the set is initialized before it is used.
    unsafe {
        let mut only = std::mem::zeroed();
        libc::sigemptyset(&mut only);
        libc::sigaddset(&mut only, signal);
        libc::sigtimedwait(&only, std::ptr::null_mut(), &time) == signal
    }
}

/// A further process in the launcher's group. Nothing tells a signal to the launcher alone from one to its group, which the
/// program has had too, except that this has had the second as well.
struct Witness {
    pid: i32,
    socket: UnixStream,
}

impl Witness {
    /// `timeout` signals its child first and then its group, and a service manager each process in turn.
    const PATIENCE_MS: u8 = 20;

    /// The signals must be blocked, and the launcher have no other thread.
    fn start() -> Option<Self> {
        let (socket, mut own) = UnixStream::pair().ok()?;
        // SAFETY: there is no other thread.
        let pid = unsafe { libc::fork() };
        if pid != 0 {
            return (pid > 0).then_some(Self { pid, socket });
        }
        drop(socket);
        rename_process(c"signal-witness");
        let mut question = [0; 2];
        while own.read_exact(&mut question).is_ok() {
            let [signal, milliseconds] = question;
            own.write_all(&[take_pending(signal.into(), milliseconds).into()]).ok();
        }
        // SAFETY: the launcher's own clean-up must not run twice.
        unsafe { libc::_exit(0) }
    }

    fn takes(&mut self, signal: i32, milliseconds: u8) -> bool {
        let mut answer = [0];
        self.socket.write_all(&[signal as u8, milliseconds]).and_then(|()| self.socket.read_exact(&mut answer)).is_ok()
            && answer == [1]
    }

    /// Whether the whole group has had a signal that the launcher has just taken.
    fn confirms(&mut self, signal: i32) -> bool {
        let has_had_it = self.takes(signal, Self::PATIENCE_MS);
        // The witness may have had as one signal what the launcher gets as two.
        while has_had_it && take_pending(signal, 0) {
            self.takes(signal, 0);
        }
        has_had_it
    }
}

impl Drop for Witness {
    fn drop(&mut self) {
        // SAFETY: the process is killed only if it is still a child that has not been waited for.
        unsafe {
            if libc::waitpid(self.pid, std::ptr::null_mut(), libc::WNOHANG) == 0 {
                libc::kill(self.pid, libc::SIGKILL);
                libc::waitpid(self.pid, std::ptr::null_mut(), 0);
            }
        }
    }
}

/// Keeps `pkill bindery` from signalling this process, with or without `-f`.
pub fn rename_process(name: &CStr) {
    unsafe extern "C" {
        static program_invocation_name: *mut c_char;
    }
    let length: usize = std::env::args_os().map(|argument| argument.len() + 1).sum();
    // SAFETY: the arguments lie one after another from the first, and this process has no more use for them.
    unsafe {
        libc::prctl(libc::PR_SET_NAME, name.as_ptr());
        program_invocation_name.write_bytes(0, length);
        program_invocation_name.copy_from(name.as_ptr(), name.count_bytes().min(length - 1));
    }
}

/// How the program ended, if by a signal.
pub fn ending(signal: u32) -> Option<String> {
    let signal = i32::try_from(signal).ok().filter(|&signal| signal != 0)?;
    let is_crash =
        [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT, libc::SIGTRAP, libc::SIGSYS]
            .contains(&signal);
    // SAFETY: strsignal returns a C string, which is copied at once.
    let name = unsafe { std::ffi::CStr::from_ptr(libc::strsignal(signal)) }.to_string_lossy();
    Some(format!("the program {}: signal {signal}, {name}", if is_crash { "crashed" } else { "was stopped" }))
}
