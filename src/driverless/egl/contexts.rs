//! Making contexts, and making them current.

use super::types::*;
use super::{Objects, Status, configs, pairs, surfaces, with_thread};
use crate::config;
use crate::driverless::context::Context;
use crate::driverless::offer::{self, Request};
use crate::driverless::prelude::require;
use crate::registry::egl_enums::*;
use crate::registry::enums::{
    GL_CONTEXT_FLAG_DEBUG_BIT, GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT, GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT,
    GL_SCISSOR_BOX, GL_VIEWPORT,
};
use crate::registry::{Api, Version};
use crate::sys::client::pointer::{In, Out};
use crate::sys::note_once;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};

#[derive(Clone)]
pub struct Record {
    pub display: EGLDisplay,
    config: EGLConfig,
    pub context: Arc<Context>,
    is_current: Arc<AtomicBool>,
}

pub struct Current {
    handle: EGLContext,
    pub record: Record,
    draw: EGLSurface,
    read: EGLSurface,
}

/// For each of `GL_CONTEXT_FLAGS`, its bit in `EGL_CONTEXT_FLAGS_KHR` and the attributes that ask for it.
const FLAGS: [(u32, u32, &[EGLenum]); 3] = [
    (GL_CONTEXT_FLAG_DEBUG_BIT, EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR, &[EGL_CONTEXT_OPENGL_DEBUG]),
    (
        GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT,
        EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR,
        &[EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE],
    ),
    (
        GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT,
        EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR,
        &[EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT],
    ),
];

/// Attributes that make no difference here, such as a priority, are passed over.
fn request(is_es: bool, list: In<EGLint>) -> Status<Request> {
    let value = |wanted| pairs(list).filter(|&(name, _)| name == wanted).last().map(|(_, value)| value);
    let version =
        Version::new(value(EGL_CONTEXT_MAJOR_VERSION).unwrap_or(1), value(EGL_CONTEXT_MINOR_VERSION).unwrap_or(0));
    let api = match value(EGL_CONTEXT_OPENGL_PROFILE_MASK).map(EGLint::cast_unsigned) {
        _ if is_es => Api::Es,
        Some(EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT) => Api::Compatibility,
        _ => Api::Core,
    };
    let exists =
        |version: &Version| version.exists(api) || version.exists(Api::Compatibility) && !is_es || version.0 < 15;
    let mut flags = 0;
    for (flag, bit, names) in FLAGS {
        let is_in_mask = value(EGL_CONTEXT_FLAGS_KHR).is_some_and(|mask| mask.cast_unsigned() & bit != 0);
        if is_in_mask || names.iter().any(|&name| value(name).is_some_and(|is_wanted| is_wanted != 0)) {
            flags |= flag;
        }
    }
    Ok(Request { api, version: version.filter(exists).ok_or(EGL_BAD_MATCH)?, flags })
}

fn find(objects: &Objects, display: EGLDisplay, handle: EGLContext) -> Status<Record> {
    objects.contexts.get(&handle).filter(|record| record.display == display).cloned().ok_or(EGL_BAD_CONTEXT)
}

pub fn eglBindAPI(api: EGLenum) -> Status {
    require(matches!(api, EGL_OPENGL_API | EGL_OPENGL_ES_API), EGL_BAD_PARAMETER)?;
    with_thread(|thread| thread.api = api);
    Ok(true)
}

pub fn eglQueryAPI() -> Status<EGLenum> {
    Ok(with_thread(|thread| thread.api))
}

pub fn eglCreateContext(
    display: EGLDisplay,
    config: EGLConfig,
    share: EGLContext,
    list: In<EGLint>,
) -> Status<EGLContext> {
    let (mut objects, is_es) = (Objects::on(display)?, eglQueryAPI()? == EGL_OPENGL_ES_API);
    if config != 0 {
        configs::check(config)?;
    }
    let shared = if share == 0 { Arc::default() } else { find(&objects, display, share)?.context.shared.clone() };
    let versions = config::get().versions;
    let held_to = if is_es { versions.es } else { versions.gl }.map(Version);
    let profile = offer::profile(request(is_es, list)?, held_to).map_err(note_once).or(Err(EGL_BAD_MATCH))?;
    let (handle, context) = (objects.new_handle(), Arc::new(Context::new(profile, held_to.is_some(), shared)));
    objects.contexts.insert(handle, Record { display, config, context, is_current: Arc::default() });
    Ok(handle)
}

pub fn eglDestroyContext(display: EGLDisplay, handle: EGLContext) -> Status {
    let mut objects = Objects::on(display)?;
    find(&objects, display, handle)?;
    Ok(objects.contexts.remove(&handle).is_some())
}

fn switch(new: Option<Current>) {
    let handle = new.as_ref().map(|new| new.handle);
    let old = with_thread(|thread| std::mem::replace(&mut thread.current, new.map(Box::new)));
    if let Some(old) = old.filter(|old| Some(old.handle) != handle) {
        old.record.is_current.store(false, Release);
    }
}

pub fn eglMakeCurrent(display: EGLDisplay, draw: EGLSurface, read: EGLSurface, handle: EGLContext) -> Status {
    if handle == 0 {
        require(Objects::all().displays.contains_key(&display), EGL_BAD_DISPLAY)?;
        require(draw == 0 && read == 0, EGL_BAD_MATCH)?;
        switch(None);
        return Ok(true);
    }
    let objects = Objects::on(display)?;
    let record = find(&objects, display, handle)?;
    require((draw == 0) == (read == 0), EGL_BAD_MATCH)?;
    let surface = if draw == 0 {
        None
    } else {
        Some(surfaces::find(&objects, display, read).and(surfaces::find(&objects, display, draw))?)
    };
    require(eglGetCurrentContext()? == handle || !record.is_current.swap(true, Acquire), EGL_BAD_ACCESS)?;
    drop(objects);
    if let Some(surface) = surface {
        let whole = vec![0.0, 0.0, surface.width.into(), surface.height.into()];
        record.context.with_gl(|gl| {
            for query in [GL_VIEWPORT, GL_SCISSOR_BOX] {
                gl.own.settings.entry(query).or_insert(whole.clone());
            }
        });
    }
    switch(Some(Current { handle, record, draw, read }));
    Ok(true)
}

pub fn eglReleaseThread() -> Status {
    switch(None);
    eglBindAPI(EGL_OPENGL_ES_API)
}

fn of_current(part: impl FnOnce(&Current) -> usize) -> Status<usize> {
    Ok(with_thread(|thread| thread.current.as_deref().map_or(0, part)))
}

pub fn eglGetCurrentContext() -> Status<EGLContext> {
    of_current(|current| current.handle)
}

pub fn eglGetCurrentDisplay() -> Status<EGLDisplay> {
    of_current(|current| current.record.display)
}

pub fn eglGetCurrentSurface(which: EGLint) -> Status<EGLSurface> {
    match which.cast_unsigned() {
        EGL_DRAW => of_current(|current| current.draw),
        EGL_READ => of_current(|current| current.read),
        _ => Err(EGL_BAD_PARAMETER),
    }
}

pub fn eglQueryContext(display: EGLDisplay, handle: EGLContext, name: EGLint, out: Out<EGLint>) -> Status {
    let Record { config, context, .. } = find(&*Objects::on(display)?, display, handle)?;
    let value = match name.cast_unsigned() {
        EGL_CONFIG_ID => config as u32,
        EGL_CONTEXT_CLIENT_TYPE if context.profile.api == Api::Es => EGL_OPENGL_ES_API,
        EGL_CONTEXT_CLIENT_TYPE => EGL_OPENGL_API,
        EGL_CONTEXT_CLIENT_VERSION => (context.profile.version.0 / 10).into(),
        EGL_RENDER_BUFFER => EGL_BACK_BUFFER,
        _ => return Err(EGL_BAD_ATTRIBUTE),
    };
    out.set(0, value.cast_signed());
    Ok(true)
}
