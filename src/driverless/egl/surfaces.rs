//! Pbuffers, which have a size and no pixels, and the windows that cannot be had.

use super::types::*;
use super::{Objects, Status, configs, pairs};
use crate::driverless::prelude::require;
use crate::registry::egl_enums::*;
use crate::sys::client::pointer::{In, Out};
use crate::sys::note_once;

#[derive(Clone, Copy)]
pub struct Surface {
    pub display: EGLDisplay,
    config: EGLConfig,
    pub width: EGLint,
    pub height: EGLint,
}

pub(super) fn find(objects: &Objects, display: EGLDisplay, handle: EGLSurface) -> Status<Surface> {
    objects.surfaces.get(&handle).copied().filter(|surface| surface.display == display).ok_or(EGL_BAD_SURFACE)
}

pub(super) fn explain_no_windows() {
    let why = "the program wants a window, which needs a driver";
    note_once(format!("{why}; without one, only surfaceless and pbuffer contexts can be made"));
}

pub fn eglCreateWindowSurface(
    _: EGLDisplay,
    _: EGLConfig,
    _: EGLNativeWindowType,
    _: In<EGLint>,
) -> Status<EGLSurface> {
    explain_no_windows();
    Err(EGL_BAD_NATIVE_WINDOW)
}

pub fn eglCreatePlatformWindowSurface(
    display: EGLDisplay,
    config: EGLConfig,
    window: Out<u8>,
    _: In<EGLAttrib>,
) -> Status<EGLSurface> {
    eglCreateWindowSurface(display, config, window.address(), In::NULL)
}

pub fn eglCreatePlatformWindowSurfaceEXT(
    display: EGLDisplay,
    config: EGLConfig,
    window: Out<u8>,
    list: In<EGLint>,
) -> Status<EGLSurface> {
    eglCreateWindowSurface(display, config, window.address(), list)
}

pub fn eglCreatePixmapSurface(
    _: EGLDisplay,
    _: EGLConfig,
    _: EGLNativePixmapType,
    _: In<EGLint>,
) -> Status<EGLSurface> {
    Err(EGL_BAD_MATCH)
}

pub fn eglCreatePlatformPixmapSurfaceEXT(
    display: EGLDisplay,
    config: EGLConfig,
    pixmap: Out<u8>,
    list: In<EGLint>,
) -> Status<EGLSurface> {
    eglCreatePixmapSurface(display, config, pixmap.address(), list)
}

pub fn eglCreatePbufferSurface(display: EGLDisplay, config: EGLConfig, list: In<EGLint>) -> Status<EGLSurface> {
    let mut objects = Objects::on(display)?;
    configs::check(config)?;
    let side = |wanted| pairs(list).filter(|&(name, _)| name == wanted).last().map_or(0, |(_, value)| value);
    let (width, height) = (side(EGL_WIDTH), side(EGL_HEIGHT));
    require(width >= 0 && height >= 0, EGL_BAD_PARAMETER)?;
    require(width.max(height).cast_unsigned() <= configs::MAX_SIDE, EGL_BAD_ALLOC)?;
    let handle = objects.new_handle();
    objects.surfaces.insert(handle, Surface { display, config, width, height });
    Ok(handle)
}

pub fn eglDestroySurface(display: EGLDisplay, handle: EGLSurface) -> Status {
    let mut objects = Objects::on(display)?;
    find(&objects, display, handle)?;
    Ok(objects.surfaces.remove(&handle).is_some())
}

pub fn eglQuerySurface(display: EGLDisplay, handle: EGLSurface, name: EGLint, out: Out<EGLint>) -> Status {
    let surface = find(&*Objects::on(display)?, display, handle)?;
    let value = match name.cast_unsigned() {
        EGL_WIDTH => surface.width,
        EGL_HEIGHT => surface.height,
        EGL_CONFIG_ID => surface.config as EGLint,
        EGL_RENDER_BUFFER => EGL_BACK_BUFFER.cast_signed(),
        EGL_SWAP_BEHAVIOR => EGL_BUFFER_DESTROYED.cast_signed(),
        EGL_GL_COLORSPACE => EGL_GL_COLORSPACE_LINEAR.cast_signed(),
        EGL_TEXTURE_FORMAT | EGL_TEXTURE_TARGET => EGL_NO_TEXTURE.cast_signed(),
        EGL_LARGEST_PBUFFER | EGL_MIPMAP_TEXTURE | EGL_MIPMAP_LEVEL => 0,
        _ => return Err(EGL_BAD_ATTRIBUTE),
    };
    out.set(0, value);
    Ok(true)
}

pub fn eglSurfaceAttrib(display: EGLDisplay, handle: EGLSurface, _: EGLint, _: EGLint) -> Status {
    find(&*Objects::on(display)?, display, handle).map(|_| true)
}

pub fn eglSwapBuffers(display: EGLDisplay, handle: EGLSurface) -> Status {
    find(&*Objects::on(display)?, display, handle).map(|_| true)
}

pub fn eglSwapInterval(display: EGLDisplay, _: EGLint) -> Status {
    Objects::on(display).map(|_| true)
}
