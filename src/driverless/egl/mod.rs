//! EGL 1.5 with surfaceless and pbuffer contexts: its objects, and what each thread has current.

pub mod configs;
pub mod contexts;
pub mod displays;
pub mod fences;
mod requests;
pub mod surfaces;
pub mod types;

use super::Word;
use super::context::Context;
use crate::registry::egl_enums::*;
use crate::sys::client::pointer::In;
use crate::sys::lock;
use contexts::{Current, Record};
use displays::Display;
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::mem::ManuallyDrop;
use std::sync::{Arc, Mutex, MutexGuard};
use surfaces::Surface;
use types::*;

/// An error is one of EGL's codes.
pub type Status<T = bool> = Result<T, EGLenum>;

/// Objects by their handles, which are never reused.
struct Objects {
    displays: BTreeMap<EGLDisplay, Display>,
    contexts: BTreeMap<EGLContext, Record>,
    surfaces: BTreeMap<EGLSurface, Surface>,
    /// Each with its display.
    fences: BTreeMap<EGLSync, EGLDisplay>,
    last_handle: usize,
}

impl Objects {
    fn all() -> MutexGuard<'static, Self> {
        static ALL: Mutex<Objects> = Mutex::new(Objects {
            displays: BTreeMap::new(),
            contexts: BTreeMap::new(),
            surfaces: BTreeMap::new(),
            fences: BTreeMap::new(),
            last_handle: 0x1_0000,
        });
        lock(&ALL)
    }

    /// Takes the lock for a call on a display, which must have been initialized.
    fn on(display: EGLDisplay) -> Status<MutexGuard<'static, Self>> {
        let objects = Self::all();
        let is_initialized = objects.displays.get(&display).ok_or(EGL_BAD_DISPLAY)?.is_initialized;
        if is_initialized { Ok(objects) } else { Err(EGL_NOT_INITIALIZED) }
    }

    fn new_handle(&mut self) -> usize {
        self.last_handle += 16;
        self.last_handle
    }
}

struct ThreadState {
    error: EGLenum,
    api: EGLenum,
    current: Option<Box<Current>>,
}

fn with_thread<T>(work: impl FnOnce(&mut ThreadState) -> T) -> T {
    thread_local! {
        /// It is never dropped, since calls may come after a thread's destructors.
        static STATE: ManuallyDrop<RefCell<ThreadState>> = const {
            ManuallyDrop::new(RefCell::new(ThreadState { error: EGL_SUCCESS, api: EGL_OPENGL_ES_API, current: None }))
        };
    }
    STATE.with(|state| work(&mut state.borrow_mut()))
}

pub(super) fn current_context() -> Option<Arc<Context>> {
    with_thread(|thread| Some(thread.current.as_ref()?.record.context.clone()))
}

/// Runs an EGL function, and keeps its error.
pub(super) fn run<T: Word>(function: impl FnOnce() -> Status<T>) -> usize {
    let status = function();
    with_thread(|thread| thread.error = status.as_ref().err().copied().unwrap_or(EGL_SUCCESS));
    status.map_or(0, Word::into_word)
}

/// Takes the place of every function that is not here.
pub(super) extern "C" fn refuse() -> usize {
    run(|| Err::<bool, _>(EGL_BAD_PARAMETER))
}

/// The keys and values in a list that ends with `EGL_NONE`.
fn pairs(list: In<EGLint>) -> impl Iterator<Item = (EGLenum, EGLint)> {
    (0..).step_by(2).map_while(move |at| {
        let key = Some(list.get(at)?.cast_unsigned()).filter(|&key| key != EGL_NONE)?;
        Some((key, list.get(at + 1)?))
    })
}
