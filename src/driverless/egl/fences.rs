//! Fences and waits. Nothing is ever left to wait for.

use super::types::*;
use super::{Objects, Status, current_context};
use crate::driverless::prelude::require;
use crate::registry::egl_enums::*;
use crate::sys::client::pointer::{In, Out};

fn check(display: EGLDisplay, fence: EGLSync) -> Status<()> {
    require(Objects::on(display)?.fences.get(&fence) == Some(&display), EGL_BAD_PARAMETER)
}

fn attribute(display: EGLDisplay, fence: EGLSync, name: EGLint) -> Status<EGLenum> {
    check(display, fence)?;
    match name.cast_unsigned() {
        EGL_SYNC_TYPE => Ok(EGL_SYNC_FENCE),
        EGL_SYNC_STATUS => Ok(EGL_SIGNALED),
        EGL_SYNC_CONDITION => Ok(EGL_SYNC_PRIOR_COMMANDS_COMPLETE),
        _ => Err(EGL_BAD_ATTRIBUTE),
    }
}

pub fn eglCreateSync(display: EGLDisplay, kind: EGLenum, _: In<EGLAttrib>) -> Status<EGLSync> {
    let mut objects = Objects::on(display)?;
    require(kind == EGL_SYNC_FENCE, EGL_BAD_PARAMETER)?;
    require(current_context().is_some(), EGL_BAD_MATCH)?;
    let handle = objects.new_handle();
    objects.fences.insert(handle, display);
    Ok(handle)
}

pub fn eglCreateSyncKHR(display: EGLDisplay, kind: EGLenum, _: In<EGLint>) -> Status<EGLSync> {
    eglCreateSync(display, kind, In::NULL)
}

pub fn eglDestroySync(display: EGLDisplay, fence: EGLSync) -> Status {
    check(display, fence)?;
    Ok(Objects::all().fences.remove(&fence).is_some())
}

pub fn eglClientWaitSync(display: EGLDisplay, fence: EGLSync, _: EGLint, _: EGLTime) -> Status<EGLenum> {
    check(display, fence).map(|()| EGL_CONDITION_SATISFIED)
}

pub fn eglWaitSync(display: EGLDisplay, fence: EGLSync, _: EGLint) -> Status {
    check(display, fence).map(|()| true)
}

pub fn eglWaitSyncKHR(display: EGLDisplay, fence: EGLSync, flags: EGLint) -> Status {
    eglWaitSync(display, fence, flags)
}

pub fn eglGetSyncAttrib(display: EGLDisplay, fence: EGLSync, name: EGLint, out: Out<EGLAttrib>) -> Status {
    out.set(0, attribute(display, fence, name)? as EGLAttrib);
    Ok(true)
}

pub fn eglGetSyncAttribKHR(display: EGLDisplay, fence: EGLSync, name: EGLint, out: Out<EGLint>) -> Status {
    out.set(0, attribute(display, fence, name)?.cast_signed());
    Ok(true)
}

pub fn eglWaitClient() -> Status {
    Ok(true)
}

pub fn eglWaitGL() -> Status {
    Ok(true)
}

pub fn eglWaitNative(_: EGLint) -> Status {
    Ok(true)
}
