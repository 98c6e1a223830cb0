//! The C API of `include/bindery.h`: driverless contexts, findings and counters.
#![allow(non_camel_case_types, clippy::missing_safety_doc)]

use super::{imports, lookup};
use crate::driver;
use crate::entry::context::Context;
use crate::entry::current::CurrentContext;
use crate::entry::errors;
use crate::entry::group::GroupState;
use crate::entry::thread::{Interruption, Thread};
use crate::registry::{Api, CommandId, Limit, Profile, Version, enum_name};
use crate::report;
use crate::report::FrameEnd;
use crate::strict::mappings::calls::check_ended_mappings;
use crate::sys::lock;
use once_cell::sync::Lazy;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// A GL context that has no driver: Bindery is its implementation.
pub struct bindery_context;

#[repr(C)]
#[allow(dead_code)]
pub enum bindery_api {
    /// OpenGL 1.5 to 4.6, core profile. As in GLX and EGL, versions before 3.1 have no profiles and lose nothing.
    BINDERY_API_CORE,
    /// OpenGL 1.5 to 4.6, compatibility profile.
    BINDERY_API_COMPAT,
    /// OpenGL ES 2.0 to 3.2.
    BINDERY_API_ES,
}

/// A finding. Its strings last until the callback returns.
#[repr(C)]
pub struct bindery_finding {
    pub rule: *const c_char,
    /// "error", "warning" or "advice".
    pub severity: *const c_char,
    /// The GL function, or "" for a fault on mapped memory.
    pub function: *const c_char,
    /// One line.
    pub message: *const c_char,
    /// All that Bindery would print.
    pub text: *const c_char,
    /// Where the call was made; "" and 0 without debug information.
    pub file: *const c_char,
    pub line: u32,
    /// How often the rule has been broken at this call site.
    pub count: u64,
}

/// Totals over every context that the process has had.
#[repr(C)]
pub struct bindery_counters {
    pub binds: u64,
    pub binds_forwarded: u64,
    pub queries_answered: u64,
    pub draws: u64,
    pub frames: u64,
    /// Buffers alive now, and their bytes.
    pub buffers: u64,
    pub buffer_bytes: u64,
    /// Findings, with their repeats.
    pub errors: u64,
    pub warnings: u64,
}

pub type bindery_finding_callback = Option<unsafe extern "C" fn(finding: *const bindery_finding, user: *mut c_void)>;

/// Handles are numbers that are never reused, so that a stale one is an error and not a crash.
static CONTEXTS: Mutex<BTreeMap<usize, (Arc<Context>, Api)>> = Mutex::new(BTreeMap::new());

thread_local! {
    static LAST_ERROR: RefCell<CString> = RefCell::default();
}

fn c_string(text: &str) -> CString {
    CString::new(text.replace('\0', "")).unwrap_or_default()
}

/// Runs an API function, and keeps the reason if it fails.
fn attempt<T>(work: impl FnOnce(&Thread) -> Result<T, String>) -> Option<T> {
    let thread = Thread::get();
    let outcome = if thread.is_in_call() {
        Err("this cannot be called from a finding callback".into())
    } else {
        match thread.guarded(|| work(thread)) {
            Ok(outcome) => outcome,
            Err(Interruption::Panic(cause)) => Err(cause),
            Err(Interruption::Exception(_)) => Err("a callback threw an exception".into()),
        }
    };
    if let Err(reason) = &outcome {
        LAST_ERROR.try_with(|last| last.replace(c_string(reason))).ok();
    }
    outcome.ok()
}

fn find_unless_null(handle: *const bindery_context) -> Result<Option<(Arc<Context>, Api)>, String> {
    if handle.is_null() { Ok(None) } else { find(handle).map(Some) }
}

fn find(handle: *const bindery_context) -> Result<(Arc<Context>, Api), String> {
    lock(&CONTEXTS)
        .get(&(handle as usize))
        .cloned()
        .ok_or("the context is not one that exists: it is null, or was destroyed".into())
}

fn is_current(thread: &Thread, context: &Context) -> bool {
    thread.current().is_some_and(|current| std::ptr::eq(current, context))
}

fn switch(thread: &Thread, context: Option<Arc<Context>>) {
    extern "C" fn at_thread_exit(_: *mut c_void) {
        bindery_make_current(std::ptr::null_mut());
    }

    static KEY: Lazy<libc::pthread_key_t> = Lazy::new(|| {
        let mut key = 0;
        // SAFETY: the destructor stays loaded, since the library is never unloaded.
        unsafe { libc::pthread_key_create(&mut key, Some(at_thread_exit)) };
        key
    });
    // SAFETY: the value only says whether the destructor is to run.
    unsafe { libc::pthread_setspecific(*KEY, std::ptr::without_provenance(context.is_some().into())) };
    if let Some(current) = CurrentContext::of(thread) {
        current.leave();
    }
    if let Some(previous) = thread.set_driverless_context(context) {
        previous.release();
    }
}

/// Creates a driverless context, sharing buffers with `share` unless that is null.
/// Returns null on failure; bindery_last_error() then says why.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_context_create(
    api: bindery_api,
    major: c_int,
    minor: c_int,
    share: *mut bindery_context,
) -> *mut bindery_context {
    const GL_VERSIONS: &str = "OpenGL contexts have versions 1.5, 2.0, 2.1, 3.0 to 3.3 and 4.0 to 4.6";
    static HANDLES: AtomicUsize = AtomicUsize::new(0);
    // C may pass any integer for an enum.
    // SAFETY: the enum has the size of a C int.
    let api = unsafe { (&raw const api).cast::<c_int>().read_volatile() };
    let created = attempt(|_| {
        let (api, offered) = match api {
            0 if (major, minor) >= (3, 1) => (Api::Core, GL_VERSIONS),
            0 | 1 => (Api::Compatibility, GL_VERSIONS),
            2 => (Api::Es, "ES contexts have versions 2.0 and 3.0 to 3.2"),
            other => return Err(format!("{other} is not a bindery_api")),
        };
        let version = Version::new(major, minor).filter(|version| version.exists(api));
        let mut profile =
            Profile::new(api, version.ok_or_else(|| format!("there is no version {major}.{minor}: {offered}"))?, []);
        profile.driverless = true;
        let group = match find_unless_null(share)? {
            Some((_, other)) if (other == Api::Es) != (api == Api::Es) => {
                return Err("OpenGL and OpenGL ES contexts cannot share".into());
            }
            Some((other, _)) => other.group.clone(),
            None => GroupState::driverless(),
        };
        report::activate();
        imports::prepare_for_context();
        let context = Arc::new(Context::new(None, profile, group));
        let handle = HANDLES.fetch_add(1, Relaxed) + 1;
        lock(&CONTEXTS).insert(handle, (context, api));
        Ok(handle)
    });
    std::ptr::without_provenance_mut(created.unwrap_or(0))
}

/// Makes `context` this thread's GL. Null releases it, and goes back to the driver's context if there is one.
/// Fails if the context is current on another thread.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_make_current(context: *mut bindery_context) -> bool {
    let switched = attempt(|thread| {
        match find_unless_null(context)? {
            Some((context, _)) if is_current(thread, &context) => {}
            Some((context, _)) if !context.claim() => return Err("the context is current on another thread".into()),
            found => switch(thread, found.map(|(context, _)| context)),
        }
        Ok(())
    });
    switched.is_some()
}

/// Destroys a context, releasing it if it is current here. On another thread it lasts until that one releases it.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_context_destroy(context: *mut bindery_context) {
    attempt(|thread| {
        let removed = lock(&CONTEXTS).remove(&(context as usize));
        if removed.is_some_and(|(context, _)| is_current(thread, &context)) {
            switch(thread, None);
        }
        Ok(())
    });
}

/// Sets a limit, named by its GL query, of a context that is current here or nowhere.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_context_set_limit(context: *mut bindery_context, query: u32, value: u32) -> bool {
    let set = attempt(|thread| {
        let (context, name) = (find(context)?.0, enum_name(query));
        let limit = Limit::from_query(query).ok_or(format!("{name} is not a limit that can be set"))?;
        if !(1..=limit.ceiling()).contains(&value) {
            return Err(format!("{name} must be from 1 to {}", limit.ceiling()));
        }
        let current = is_current(thread, &context);
        if !current && !context.claim() {
            return Err("the context is current on another thread".into());
        }
        let set = context.set_limit(limit, value);
        if !current {
            context.release();
        }
        if set { Ok(()) } else { Err(format!("the context's version has no {name}")) }
    });
    set.is_some()
}

/// Sets how many bytes of buffers the context's share group may hold; at first, 2 GiB.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_context_set_memory_limit(context: *mut bindery_context, bytes: u64) -> bool {
    let set = attempt(|_| {
        if let Some(host) = &find(context)?.0.group.model.host {
            lock(host).limit = bytes;
        }
        Ok(())
    });
    set.is_some()
}

/// Ends a frame of the current context, as a buffer swap does.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_end_frame() {
    attempt(|thread| {
        CurrentContext::of(thread).ok_or("no context is current")?.end_frame();
        report::count_frame(FrameEnd::Swap);
        Ok(())
    });
}

/// The address of a GL function, for loaders such as glad. Null if there is no such function, or if the current
/// driverless context's version lacks it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bindery_get_proc_address(name: *const c_char) -> *mut c_void {
    // SAFETY: the caller passes a C string or null.
    let command = if name.is_null() { None } else { CommandId::from_name(unsafe { CStr::from_ptr(name) }) };
    let found = attempt(|thread| {
        let offered = |command: &CommandId| {
            !thread.driverless.get() || CurrentContext::of(thread).is_some_and(|context| context.offers(*command))
        };
        command.filter(offered).map(lookup::export).ok_or("the context has no such function".into())
    });
    found.unwrap_or(0) as *mut c_void
}

/// Why this thread's last failed bindery_* call failed; "" if none has. Lasts until the next one fails.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_last_error() -> *const c_char {
    LAST_ERROR.try_with(|last| last.borrow().as_ptr()).unwrap_or(c"".as_ptr())
}

/// Sends every finding of every context, repeats included, to `callback` instead of standard error; null ends that.
/// The callback runs on the thread that made the call, before the call takes effect, and must not call GL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn bindery_set_finding_callback(callback: bindery_finding_callback, user: *mut c_void) {
    let user = user as usize;
    report::set_callback(callback.map(|callback| -> report::Callback {
        Arc::new(move |finding, text| {
            let frame = finding.backtrace.first().cloned().unwrap_or_default();
            let strings = [&finding.rule, &finding.severity, &finding.function, &finding.message, text, &frame.file]
                .map(c_string);
            let [rule, severity, function, message, text, file] = strings.each_ref().map(|string| string.as_ptr());
            let finding = bindery_finding {
                rule,
                severity,
                function,
                message,
                text,
                file,
                line: frame.line,
                count: finding.count,
            };
            // SAFETY: the program gave this function for this purpose.
            unsafe { driver::call_at(callback as usize, [&raw const finding as usize, user]) };
        })
    }));
}

/// Makes findings now of the GL errors that are held, and of the results of this thread's checked shaders. A test runner
/// calls it at the end of each test.
#[unsafe(no_mangle)]
pub extern "C" fn bindery_flush_findings() {
    attempt(|thread| {
        if let Some(context) = CurrentContext::of(thread) {
            context.collect();
        }
        errors::release_all();
        check_ended_mappings();
        Ok(())
    });
}

#[unsafe(no_mangle)]
pub extern "C" fn bindery_get_counters() -> bindery_counters {
    let report::Totals { calls, buffers, buffer_bytes, frames, errors, warnings } = report::totals();
    bindery_counters {
        binds: calls.binds,
        binds_forwarded: calls.binds_forwarded,
        queries_answered: calls.queries_answered,
        draws: calls.draws + calls.dispatches,
        frames,
        buffers,
        buffer_bytes,
        errors,
        warnings,
    }
}
