//! The driver's contexts, by their GLX and EGL handles: which exist, what they share, and which is current.

use super::imports;
use crate::config;
use crate::driver::system;
use crate::driver::{self, ask};
use crate::driverless;
use crate::entry::context::Context;
use crate::entry::group::GroupState;
use crate::entry::thread::Thread;
use crate::gl::objects::Origin;
use crate::limits;
use crate::registry::egl_enums::*;
use crate::registry::{CommandId, Version, WindowSystem};
use crate::report::{self, Loss};
use crate::strict::mappings::guard;
use crate::sys::client::pointer::In;
use crate::sys::modules::{self, Arrival};
use crate::sys::{ProcessLock, lock};
use std::collections::BTreeMap;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Once};

const GLX_NONE: u32 = 0;
const GLX_CONTEXT_MAJOR_VERSION_ARB: u32 = 0x2091;
const GLX_CONTEXT_MINOR_VERSION_ARB: u32 = 0x2092;
const GLX_CONTEXT_FLAGS_ARB: u32 = 0x2094;
/// In the flags of either.
const ROBUST_ACCESS_BIT: i32 = 4;

/// What the program asked of a context.
#[derive(Clone, Copy, Default)]
pub struct Request {
    version: Option<Version>,
    /// Before ES 3.2 the context itself need not tell these.
    robust: bool,
    no_error: bool,
}

impl Request {
    /// Reads a list of attributes that the driver has accepted.
    pub fn read(system: WindowSystem, attributes: In<i32>) -> Self {
        let end = if system == WindowSystem::Egl { EGL_NONE } else { GLX_NONE };
        let (mut major, mut minor, mut robust, mut no_error) = (0, 0, false, false);
        for at in (0..).step_by(2) {
            let Some(key) = attributes.get(at).map(i32::cast_unsigned).filter(|&key| key != end) else { break };
            let value = attributes.get(at + 1).unwrap_or(0);
            match key {
                EGL_CONTEXT_MAJOR_VERSION | GLX_CONTEXT_MAJOR_VERSION_ARB => major = value,
                EGL_CONTEXT_MINOR_VERSION | GLX_CONTEXT_MINOR_VERSION_ARB => minor = value,
                EGL_CONTEXT_FLAGS_KHR | GLX_CONTEXT_FLAGS_ARB => robust |= value & ROBUST_ACCESS_BIT != 0,
                EGL_CONTEXT_OPENGL_ROBUST_ACCESS | EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT => robust |= value != 0,
                // GLX gives its attribute the same value.
                EGL_CONTEXT_OPENGL_NO_ERROR_KHR => no_error = value != 0,
                _ => {}
            }
        }
        // Asking for version 1.0, the default, is asking for whatever there is.
        Self { version: Version::new(major, minor).filter(|&version| version > Version(10)), robust, no_error }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Handle {
    pub system: WindowSystem,
    pub address: usize,
}

struct Record {
    display: usize,
    group: Arc<GroupState>,
    request: Request,
    /// Made when the context is first current, since only then can the driver describe it.
    context: Option<Arc<Context>>,
    /// Its display was terminated, but not as often as it was initialized. Some drivers count, and some do not.
    may_be_gone: bool,
}

pub struct Contexts {
    /// Those that were created through the shim and not yet destroyed.
    records: BTreeMap<Handle, Record>,
    /// Every handle that has been given out, while there is room; `None` once there is not.
    ever_made: Option<BTreeSet<Handle>>,
    /// For each EGL display, how many more times it was initialized than terminated.
    references: BTreeMap<usize, u64>,
}

impl Contexts {
    pub const NONE: Self =
        Self { records: BTreeMap::new(), ever_made: Some(BTreeSet::new()), references: BTreeMap::new() };
}

pub static CONTEXTS: ProcessLock<Contexts> = ProcessLock::new(Contexts::NONE);

pub fn any_is_left() -> bool {
    lock(&CONTEXTS).records.values().any(|record| !record.may_be_gone)
}

/// Whether no call has returned this handle, as far as that can be known.
pub fn was_never_made(handle: Handle) -> bool {
    let has_seen_all = !system::is_bypassed() && modules::own().arrival != Arrival::Opened && !report::has_lost_track();
    handle.address != 0
        && has_seen_all
        && lock(&CONTEXTS).ever_made.as_ref().is_some_and(|handles| !handles.contains(&handle))
}

pub fn group_of(handle: Handle) -> Option<Arc<GroupState>> {
    Some(lock(&CONTEXTS).records.get(&handle)?.group.clone())
}

/// Gets ready for a context that shares with `share`, unless that is null. Returns its group; `None` if it shares with
/// an unknown context, and so has unknown objects.
pub fn prepare(share: Handle) -> Option<Arc<GroupState>> {
    static LOADED: AtomicBool = AtomicBool::new(false);
    static FOUND_ALL: Once = Once::new();
    imports::prepare_for_context();
    let is_driverless = config::get().driverless;
    if !is_driverless && !LOADED.swap(true, Relaxed) {
        driver::load_functions();
    }
    if !is_driverless && (imports::stands_in() || modules::own().arrival == Arrival::Opened) {
        // The program may call any of our exports, whether or not a library of the system's has it.
        FOUND_ALL.call_once(|| driver::find_all(share.system, |_| true));
    }
    if share.address == 0 {
        return Some(if is_driverless { GroupState::driverless() } else { GroupState::on_driver() });
    }
    let group = group_of(share)?;
    group.share();
    Some(group)
}

pub fn created(handle: Handle, display: usize, group: Option<Arc<GroupState>>, request: Request) {
    let mut contexts = lock(&CONTEXTS);
    if let Some(handles) = &mut contexts.ever_made {
        handles.insert(handle);
    }
    contexts.ever_made.take_if(|handles| limits::CONTEXT_HANDLES.refuses(handles.len()));
    let replaced = match group {
        Some(group) => {
            contexts.records.insert(handle, Record { display, group, request, context: None, may_be_gone: false })
        }
        None => contexts.records.remove(&handle),
    };
    // The end of a group may be reported, which must not happen under the lock.
    drop(contexts);
    drop(replaced);
}

fn remove(origin: Origin, is_doomed: impl Fn(&Handle, &Record) -> bool) {
    let mut contexts = lock(&CONTEXTS);
    let removed: Vec<_> = contexts.records.extract_if(.., |handle, record| is_doomed(handle, record)).collect();
    for (_, Record { group, .. }) in &removed {
        if !contexts.records.values().any(|other| Arc::ptr_eq(&other.group, group) && !other.may_be_gone) {
            guard::let_go(Some(group.model.address()));
        }
    }
    drop(contexts);
    for (_, record) in removed {
        record.group.model.lock().destroyed = origin;
    }
}

/// Call this before the driver has the call, since it may give another thread the same handle at once.
pub fn destroy(handle: Handle, display: usize, origin: Origin) {
    remove(origin, |&other, record| {
        other == handle && (handle.system == WindowSystem::Glx || record.display == display)
    });
}

pub fn display_initialized(display: usize) {
    *lock(&CONTEXTS).references.entry(display).or_default() += 1;
}

pub fn terminate_display(display: usize, origin: Origin) {
    let is_on_display =
        |handle: &Handle, record: &Record| handle.system == WindowSystem::Egl && record.display == display;
    let mut contexts = lock(&CONTEXTS);
    if let Some(references @ 2..) = contexts.references.get_mut(&display) {
        *references -= 1;
        guard::let_go(None);
        for (handle, record) in &mut contexts.records {
            record.may_be_gone |= is_on_display(handle, record);
        }
        return;
    }
    contexts.references.remove(&display);
    drop(contexts);
    remove(origin, is_on_display);
}

/// The context that has just become current; `None` if it cannot be followed.
fn follow(handle: Handle) -> Option<Arc<Context>> {
    let (group, request) = {
        let mut contexts = lock(&CONTEXTS);
        let record = contexts.records.get_mut(&handle)?;
        record.may_be_gone = false;
        if record.context.is_some() {
            return record.context.clone();
        }
        (record.group.clone(), record.request)
    };
    let mut profile =
        if config::get().driverless { driverless::current_profile()? } else { ask::profile(handle.system)? };
    profile.requested = request.version.filter(|&version| version < profile.version);
    profile.robust |= request.robust;
    profile.no_error |= request.no_error && !profile.driverless;
    let context = Arc::new(Context::new(Some(handle.system), profile, group));
    if let Some(record) = lock(&CONTEXTS).records.get_mut(&handle) {
        record.context = Some(context.clone());
    }
    Some(context)
}

pub fn current_handle(system: WindowSystem) -> Handle {
    let getter = match system {
        WindowSystem::Glx => CommandId::glXGetCurrentContext,
        WindowSystem::Egl => CommandId::eglGetCurrentContext,
    };
    // SAFETY: it takes nothing.
    Handle { system, address: unsafe { driver::call(getter, []) } }
}

/// Follows a call that may have changed the current context from `before`.
pub fn made_current(thread: &Thread, before: Handle) {
    let now = current_handle(before.system);
    let has_one = now.address != 0;
    let had_ours = thread.current().is_some_and(|context| context.system == Some(now.system));
    // A destroyed context has no record, but lives on while it stays current.
    if now == before && has_one == had_ours {
        return;
    }
    let context = if has_one { follow(now) } else { None };
    let is_foreign = has_one && context.is_none();
    thread.foreign.set(is_foreign);
    if is_foreign {
        report::lose_track(Loss::UnknownContext);
    }
    if let Some(previous) = thread.set_driver_context(context) {
        previous.release();
    }
}
