//! Follows GLX and EGL: which contexts exist, what they share, and which is current.

use super::lookup;
use crate::backend::{ask, driver};
use crate::config::{self, Mode};
use crate::registry::{Command, WindowSystem};
use crate::report;
use crate::runtime::{Call, Context, Group, In, System, Thread};
use crate::state::Version;
use crate::sys::arch::{Exit, Frame};
use crate::sys::lock;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

/// What a window-system call means to the shim. The numbers are positions among its arguments.
#[derive(Clone, Copy)]
enum Role {
    Create {
        share: usize,
        attributes: Option<usize>,
    },
    Destroy,
    Terminate,
    MakeCurrent,
    Swap,
    /// Waits for the context's commands.
    Wait,
    /// Copies client state from one context to another, of which the model would know nothing.
    Copy,
    GetProcAddress,
}

fn role(command: Command) -> Option<Role> {
    Some(match command {
        Command::glXCreateContext => Role::Create { share: 2, attributes: None },
        Command::glXCreateNewContext | Command::glXCreateContextWithConfigSGIX => {
            Role::Create { share: 3, attributes: None }
        }
        Command::glXCreateContextAttribsARB => Role::Create { share: 2, attributes: Some(4) },
        Command::eglCreateContext => Role::Create { share: 2, attributes: Some(3) },
        Command::glXDestroyContext | Command::eglDestroyContext => Role::Destroy,
        Command::eglTerminate => Role::Terminate,
        Command::glXMakeCurrent | Command::glXMakeContextCurrent | Command::glXMakeCurrentReadSGI => Role::MakeCurrent,
        Command::eglMakeCurrent | Command::eglReleaseThread => Role::MakeCurrent,
        Command::glXSwapBuffers | Command::glXSwapBuffersMscOML | Command::eglSwapBuffers => Role::Swap,
        Command::eglSwapBuffersWithDamageKHR | Command::eglSwapBuffersWithDamageEXT => Role::Swap,
        Command::glXWaitGL | Command::eglWaitGL | Command::eglWaitClient => Role::Wait,
        Command::eglClientWaitSync | Command::eglClientWaitSyncKHR => Role::Wait,
        Command::glXCopyContext => Role::Copy,
        Command::glXGetProcAddress | Command::glXGetProcAddressARB | Command::eglGetProcAddress => Role::GetProcAddress,
        _ => return None,
    })
}

pub fn is_followed(command: Command) -> bool {
    role(command).is_some_and(|role| !matches!(role, Role::Wait) || config::get().mode == Mode::Strict)
}

pub struct Record {
    display: usize,
    group: Arc<Group>,
    requested: Option<Version>,
    /// Made when the context is first current, since only then can the driver describe it.
    context: Option<Arc<Context>>,
}

/// The contexts that were created through the shim and not yet destroyed, by handle.
pub static RECORDS: Mutex<BTreeMap<(System, usize), Record>> = Mutex::new(BTreeMap::new());

/// The version in a list of attributes that the driver has accepted.
fn requested_version(system: System, attributes: In<i32>) -> Option<Version> {
    let (end, major, minor) = if system == System::Egl { (0x3038, 0x3098, 0x30fb) } else { (0, 0x2091, 0x2092) };
    let keys = (0..).step_by(2).map_while(|at| Some((attributes.get(at).filter(|&key| key != end)?, at)));
    let value =
        |wanted| keys.clone().filter(|&(key, _)| key == wanted).last().and_then(|(_, at)| attributes.get(at + 1));
    // Asking for version 1.0, the default, is asking for whatever there is.
    Version::new(value(major)?, value(minor).unwrap_or(0)).filter(|&version| version > Version(10))
}

fn create(
    system: System,
    frame: Frame,
    share: usize,
    attributes: Option<usize>,
    forward: impl FnOnce() -> usize,
) -> usize {
    let group = match frame.word(share) {
        0 => Some(Group::on_driver()),
        share => lock(&RECORDS).get(&(system, share)).map(|record| record.group.clone()).inspect(|group| group.share()),
    };
    let handle = forward();
    // A context that shares with an unknown one has unknown objects, and is not followed.
    let record = group.filter(|_| handle != 0).map(|group| {
        // SAFETY: an argument of this call.
        let requested = attributes.and_then(|at| requested_version(system, unsafe { In::new(frame.word(at)) }));
        Record { display: frame.word(0), group, requested, context: None }
    });
    let mut records = lock(&RECORDS);
    let replaced = records.remove(&(system, handle));
    records.extend(record.map(|record| ((system, handle), record)));
    drop((records, replaced));
    handle
}

fn followed_context(system: System, handle: usize) -> Option<Arc<Context>> {
    let (group, requested) = match lock(&RECORDS).get(&(system, handle))? {
        Record { context: Some(context), .. } => return Some(context.clone()),
        Record { group, requested, .. } => (group.clone(), *requested),
    };
    let mut profile = ask::profile().filter(|_| driver::function(Command::glBindBuffer).is_some())?;
    profile.requested = requested.filter(|&version| version < profile.version);
    let context = Arc::new(Context::new(system, profile, group));
    if let Some(record) = lock(&RECORDS).get_mut(&(system, handle)) {
        record.context = Some(context.clone());
    }
    Some(context)
}

fn current_handle(system: System) -> usize {
    let getter = if system == System::Egl { Command::eglGetCurrentContext } else { Command::glXGetCurrentContext };
    // SAFETY: it takes nothing.
    unsafe { driver::call(getter, []) }
}

/// Follows a call that may have changed the current context. One that failed may have too, or not.
fn made_current(system: System, thread: &Thread, before: usize) {
    let handle = current_handle(system);
    let is_ours = thread.current().is_some_and(|context| context.system == system);
    // A destroyed context has no record, but lives on while it stays current.
    if handle == before && (is_ours || handle == 0) && (handle != 0 || !is_ours) {
        return;
    }
    let context = (handle != 0).then(|| followed_context(system, handle)).flatten();
    thread.foreign.set(handle != 0 && context.is_none());
    if thread.foreign.get() {
        report::count_untracked_context();
    }
    if let Some(previous) = thread.set_driver_context(context) {
        previous.release();
    }
}

/// `forwarded` is set as soon as the driver has had the call.
pub fn run(command: Command, frame: Frame, thread: &Thread, forwarded: &mut Option<usize>) -> Exit {
    let (Some(role), Some(function)) = (role(command), driver::function(command)) else {
        return Exit::to(driver::function(command));
    };
    let system = if command.window_system() == Some(WindowSystem::Egl) { System::Egl } else { System::Glx };
    if let Some(context) = thread.current() {
        // SAFETY: the context is current, the thread is busy, and the frame is this command's.
        let mut call = unsafe { Call::new(command, frame, context) };
        match role {
            Role::Swap => call.end_frame(),
            Role::Wait => call.finish_all(),
            _ => call.flush_all(),
        }
    }
    // The thread stays busy: the driver and the layers below the shim make GL calls of their own in here.
    // SAFETY: the function is the driver's for this very command.
    let mut forward = || *forwarded.insert(unsafe { frame.forward(function, command.words()) });
    match role {
        Role::Create { share, attributes } => Exit::with(create(system, frame, share, attributes, forward)),
        Role::MakeCurrent => {
            // Asking for the context afterwards would clear the error that a failed call leaves for eglGetError.
            let (before, result) = (current_handle(system), forward());
            if result as u32 != 0 || system == System::Glx {
                made_current(system, thread, before);
            }
            Exit::with(result)
        }
        Role::Destroy | Role::Terminate => {
            let (display, handle) = (frame.word(0), matches!(role, Role::Destroy).then(|| frame.word(1)));
            let doomed = |key: &(System, usize), record: &Record| {
                key.0 == system
                    && handle.map_or(record.display == display, |h| {
                        h == key.1 && (system == System::Glx || record.display == display)
                    })
            };
            // The driver may give another thread the same handle as soon as it has the call.
            let mut records = lock(&RECORDS);
            let keys: Vec<_> =
                records.iter().filter(|(key, record)| doomed(key, record)).map(|(&key, _)| key).collect();
            let removed: Vec<_> = keys.iter().map(|key| records.remove(key)).collect();
            drop((records, removed));
            Exit::to(Some(function))
        }
        Role::Copy => {
            if let Some(record) = lock(&RECORDS).get(&(system, frame.word(2))) {
                record.group.abandon();
            }
            Exit::to(Some(function))
        }
        Role::GetProcAddress => Exit::with(lookup::proc_address(frame, forward())),
        Role::Swap => {
            report::count_frame();
            Exit::with(forward())
        }
        Role::Wait => Exit::to(Some(function)),
    }
}
