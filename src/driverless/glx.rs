//! GLX, which needs a driver. Loaders use a few of its functions with EGL contexts too.

use super::egl::{self, Status};
use super::prelude::*;
use crate::sys::note_once;

/// Takes the place of every function that is not here.
pub(super) extern "C" fn refuse() -> usize {
    note_once(
        "the program uses GLX, which needs a driver; without one, only EGL contexts with no window can be made".into(),
    );
    0
}

pub fn glXGetProcAddress(name: Text) -> Status<usize> {
    egl::displays::eglGetProcAddress(name)
}

pub fn glXGetProcAddressARB(name: Text) -> Status<usize> {
    glXGetProcAddress(name)
}

pub fn glXGetCurrentContext() -> Status<usize> {
    Ok(0)
}

pub fn glXGetCurrentDisplay() -> Status<usize> {
    Ok(0)
}

pub fn glXGetCurrentDrawable() -> Status<usize> {
    Ok(0)
}
