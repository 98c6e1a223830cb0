//! Making contexts, and making them current.

use super::requests::{self, Sharing};
use super::types::*;
use super::{Objects, Status, configs, surfaces, with_thread};
use crate::config;
use crate::driverless::context::Context;
use crate::driverless::offer::{self};
use crate::driverless::prelude::require;
use crate::registry::egl_enums::*;
use crate::registry::enums::{GL_SCISSOR_BOX, GL_VIEWPORT};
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
    sharing: Sharing,
}

pub struct Current {
    handle: EGLContext,
    pub record: Record,
    draw: EGLSurface,
    read: EGLSurface,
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
    let sharer = (share != 0).then(|| find(&objects, display, share)).transpose()?;
    let (request, sharing) = requests::read(is_es, list)?;
    require(sharer.as_ref().is_none_or(|sharer| sharer.sharing == sharing), EGL_BAD_MATCH)?;
    let shared = sharer.map(|sharer| sharer.context.shared.clone()).unwrap_or_default();
    let versions = config::get().versions;
    let held_to = if is_es { versions.es } else { versions.gl }.map(Version);
    let profile = offer::profile(request, held_to).map_err(note_once).or(Err(EGL_BAD_MATCH))?;
    let (handle, context) = (objects.new_handle(), Arc::new(Context::new(profile, held_to.is_some(), shared)));
    objects.contexts.insert(handle, Record { display, config, context, is_current: Arc::default(), sharing });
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
    record.context.with_gl(|gl| gl.own.has_surface = surface.is_some());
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
