//! The debug callback that Bindery gives a context's driver, and what it keeps for that context.

use std::ffi::{CStr, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Mutex, MutexGuard};

use super::held::{Errors, Heard};
use crate::config::{self, Mode};
use crate::driver::ask;
use crate::driver::debug_output::{self, Functions};
use crate::driver::system::{self};
use crate::entry::failure;
use crate::entry::thread::Thread;
use crate::gl::context::state::debug_output::{Callback, DebugOutput, Message};
use crate::gl::driver_errors::DriverError;
use crate::registry::Profile;
use crate::registry::enums::*;
use crate::report::{self, CallCounters};
use crate::sys::List;
use crate::sys::{KeptErrno, arch, lock};

/// How a context's errors are heard.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub enum Method {
    #[default]
    NotAtAll,
    /// By the callback, within the call that fails.
    Sync,
    /// By the callback, at any time and on any thread.
    Async,
    /// By `glGetError`, round each call that takes the careful entry. Every draw does then.
    Polling,
    /// Bindery raises them itself.
    WithoutDriver,
}

#[derive(Default)]
pub struct Listening {
    pub method: Method,
    /// As the program has set it. The driver's is always on, and always admits errors.
    pub output: DebugOutput,
    /// Set while the driver has the callback.
    pub functions: Option<Functions>,
    pub errors: Errors,
    /// A rule has explained the call in progress. Only `Method::Async` needs this.
    pub expects_error: bool,
    /// A display list switches the driver's debug output, and will do so unseen whenever it is called.
    pub is_switched_by_list: bool,
    /// The callback is being tried out, and has been called this often.
    trial: Option<u32>,
    pub calls: Option<&'static CallCounters>,
    /// Without a driver: the messages that began each debug group, and those that the program's callback is yet to have.
    pub groups: Vec<Message>,
    pub undelivered: Vec<(Callback, Message)>,
    /// A forked child has its parent's listeners, whose errors are not its own.
    pub process: u32,
}

/// Listeners are reused and never freed, since a driver may send messages while it destroys a context.
#[derive(Default)]
pub struct Listener {
    in_use: AtomicBool,
    /// The context's next call must take the careful entry, and see to its errors.
    has_work: AtomicBool,
    state: Mutex<Listening>,
}

static ALL: List<Listener> = List::new();

pub const BYPASSED: &str = "where calls may go round Bindery";

fn choose_method(profile: &Profile) -> Method {
    let why_not = match config::get() {
        _ if profile.driverless => return Method::WithoutDriver,
        config if config.mode == Mode::Fast => return Method::NotAtAll,
        config if config.errors == config::Errors::Off => "with --errors off",
        _ if profile.no_error => "in a no-error context, which has none",
        _ if system::is_bypassed() => BYPASSED,
        _ if Functions::of(profile).is_none() => return Method::Polling,
        config if config.errors == config::Errors::Async => return Method::Async,
        _ => return Method::Sync,
    };
    report::note_errors_unheard(why_not);
    Method::NotAtAll
}

impl Listener {
    /// For a new context. One that has a driver must be current, and the thread busy.
    pub fn start(profile: &Profile, calls: &'static CallCounters) -> &'static Self {
        let free = ALL.iter().find(|listener| !listener.in_use.swap(true, Acquire));
        let listener = free.unwrap_or_else(|| ALL.push(Self { in_use: AtomicBool::new(true), ..Self::default() }));
        let method = choose_method(profile);
        *listener.lock() =
            Listening { method, calls: Some(calls), process: std::process::id(), ..Listening::default() };
        match (method, Functions::of(profile)) {
            (Method::Sync | Method::Async, Some(functions)) => listener.install(functions, method),
            (Method::WithoutDriver, _) => listener.lock().output = super::without_driver::first_output(profile),
            _ => {}
        }
        listener.set_work(false);
        listener
    }

    fn install(&'static self, functions: Functions, method: Method) {
        let output = functions.take_over();
        let mut state = self.lock();
        state.output = output;
        state.functions = Some(functions);
        state.trial = Some(0);
        drop(state);
        functions
            .set_callback(Callback { function: hear as *const () as usize, user: std::ptr::from_ref(self) as usize });
        debug_output::switch(GL_DEBUG_OUTPUT, true);
        if method == Method::Sync {
            debug_output::switch(GL_DEBUG_OUTPUT_SYNCHRONOUS, true);
        }
        // A driver need say nothing outside a debug context.
        functions.insert_marker();
        debug_output::await_messages();
        ask::take_errors();
        if self.lock().trial.take() == Some(0) {
            self.step_aside(Method::Polling);
        }
    }

    /// Gives the driver the debug output that the program has set, and hears by `method` from now on.
    pub fn step_aside(&self, method: Method) {
        let mut state = self.lock();
        state.method = method;
        state.is_switched_by_list = false;
        let Some(functions) = state.functions.take() else { return };
        let DebugOutput { is_on, is_synchronous, callback, .. } = state.output;
        let filters = state.output.error_filters();
        drop(state);
        debug_output::switch(GL_DEBUG_OUTPUT, is_on);
        debug_output::switch(GL_DEBUG_OUTPUT_SYNCHRONOUS, is_synchronous);
        functions.set_callback(callback);
        for (selector, is_enabled) in filters {
            functions.control(selector, is_enabled);
        }
    }

    /// The context is gone.
    pub fn end(&self) {
        self.release(|_| true);
        self.in_use.store(false, Release);
    }

    pub fn all() -> impl Iterator<Item = &'static Self> {
        ALL.iter()
    }

    pub fn lock(&self) -> MutexGuard<'_, Listening> {
        lock(&self.state)
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, Listening>> {
        self.state.try_lock().ok()
    }

    #[inline]
    pub fn has_work(&self) -> bool {
        self.has_work.load(Relaxed)
    }

    pub fn set_work(&self, has_work: bool) {
        self.has_work.store(has_work, Relaxed);
    }

    /// Returns once every message of the calls so far has come.
    pub fn catch_up(&self) {
        if self.lock().method == Method::Async {
            debug_output::await_messages();
        }
    }

    pub fn add(&self, heard: Heard) {
        let mut state = self.lock();
        let work = state.calls.map_or(0, CallCounters::work);
        state.errors.add(heard, work);
        self.set_work(true);
    }

    fn hear_error(&self, message: &Message) {
        let text = CStr::from_bytes_until_nul(&message.text).unwrap_or_default().to_string_lossy();
        let Some(error) = DriverError::from_message(message.id, &text) else { return };
        let Listening { method, expects_error, .. } = *self.lock();
        let thread = Thread::get();
        match (method, thread.current()) {
            (Method::Async, _) if !expects_error => self.add(Heard::somewhere(error)),
            (Method::Sync, Some(context)) if std::ptr::eq(context.listener, self) && !thread.is_in_call() => {
                thread.guarded(|| context.hear(error)).ok();
            }
            _ => {}
        }
    }

    /// Returns the program's callback, if the message is for that.
    fn take(&self, message: &Message) -> Option<Callback> {
        if let Some(calls) = &mut self.lock().trial {
            *calls += 1;
            return None;
        }
        if message.is_gl_error() && !failure::has_failed() {
            self.hear_error(message);
        }
        // The driver has applied the program's filters to all but errors.
        let output = &mut self.lock().output;
        if message.is_gl_error() && !output.admits(message) { None } else { output.deliver(message) }
    }
}

/// # Safety
/// The callback must be one that the program has set for debug messages.
pub unsafe fn call_back(Callback { function, user }: Callback, message: &Message) -> usize {
    let [source, kind, id, severity] = [message.source, message.kind, message.id, message.severity].map(|n| n as usize);
    // SAFETY: by the caller's promise.
    unsafe {
        arch::call(
            function,
            &[source, kind, id, severity, message.text.len() - 1, message.text.as_ptr() as usize, user],
            &[],
        )
    }
}

/// The program's own callback may throw, or jump out, so nothing is held while that runs.
unsafe extern "C-unwind" fn hear(
    source: u32,
    kind: u32,
    id: u32,
    severity: u32,
    length: i32,
    text: *const c_char,
    user: usize,
) {
    let take = || {
        let _errno = KeptErrno::new();
        // SAFETY: a driver gives the text with its length or as a C string, and gives back the listener's address.
        let (listener, bytes) = unsafe {
            let length = usize::try_from(length).unwrap_or_else(|_| CStr::from_ptr(text).count_bytes());
            (&*(user as *const Listener), std::slice::from_raw_parts(text.cast::<u8>(), length))
        };
        listener.take(&Message { source, kind, id, severity, text: [bytes, &[0]].concat() })
    };
    if let Ok(Some(Callback { function, user })) = catch_unwind(AssertUnwindSafe(take)) {
        let arguments =
            [source as usize, kind as usize, id as usize, severity as usize, length as usize, text as usize, user];
        // SAFETY: the program has set it for debug messages.
        unsafe { arch::call(function, &arguments, &[]) };
    }
}
