//! A further process that keeps the report up to date while the program runs, and finishes it if the launcher is killed.

use crate::signals::rename_process;
use std::io::{ErrorKind, Read, Write};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

const INTERVAL: Duration = Duration::from_millis(200);

/// What the keeper does for the launcher. `pid` is the program's.
pub trait Duties {
    /// Saves what has been heard so far, if that has changed.
    fn save_progress(&mut self, pid: u32);
    /// Whether some process may still have findings to make.
    fn has_running(&self) -> bool;
    /// Does all that the launcher would have done at the end.
    fn finish(&mut self, pid: u32);
}

pub struct Keeper {
    pid: i32,
    socket: UnixStream,
}

fn has_ended(pid: u32) -> bool {
    let status = std::fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
    status.rsplit_once(") ").is_none_or(|(_, rest)| rest.starts_with(['Z', 'X']))
}

/// The launcher sends the program's id, and then one more byte when it has no more need of the keeper.
fn keep(mut socket: UnixStream, duties: &mut impl Duties) {
    let mut pid = [0; 4];
    let pid = socket.read_exact(&mut pid).map_or(0, |()| u32::from_ne_bytes(pid));
    let mut pause = INTERVAL;
    let save = |duties: &mut _| {
        let start = Instant::now();
        Duties::save_progress(duties, pid);
        INTERVAL.max(20 * start.elapsed())
    };
    loop {
        socket.set_read_timeout(Some(pause)).ok();
        match socket.read(&mut [0]) {
            Ok(1..) => return,
            Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {
                pause = save(duties)
            }
            _ => break,
        }
    }
    while !has_ended(pid) || duties.has_running() {
        std::thread::sleep(save(duties));
    }
    duties.finish(pid);
}

impl Keeper {
    /// The launcher must have no other thread.
    pub fn start(duties: &mut impl Duties) -> Option<Self> {
        let (socket, own) = UnixStream::pair().ok()?;
        // SAFETY: there is no other thread.
        let pid = unsafe { libc::fork() };
        if pid != 0 {
            return (pid > 0).then_some(Self { pid, socket });
        }
        drop(socket);
        // SAFETY: it takes nothing. Out of the launcher's group, this process outlives a kill of that.
        unsafe { libc::setsid() };
        rename_process(c"report-keeper");
        keep(own, duties);
        // SAFETY: the launcher's own clean-up must not run twice.
        unsafe { libc::_exit(0) }
    }

    pub fn pid(&self) -> i32 {
        self.pid
    }

    pub fn follow(&mut self, program: u32) {
        self.socket.write_all(&program.to_ne_bytes()).ok();
    }
}

impl Drop for Keeper {
    /// Waits until it has put down whatever it is writing.
    fn drop(&mut self) {
        // As many bytes as it needs even if it has been given no program.
        self.socket.write_all(&[0; 5]).ok();
        // SAFETY: the process is our own child.
        unsafe { libc::waitpid(self.pid, std::ptr::null_mut(), 0) };
    }
}
