//! Displays, the one device, and what EGL says of itself.

use super::types::*;
use super::{Objects, Status, with_thread};
use crate::driverless::prelude::require;
use crate::registry::CommandId;
use crate::registry::egl_enums::*;
use crate::sys::client::pointer::{In, Out, Text};
use crate::sys::modules;
use std::ffi::{CStr, CString};

const DEVICE: EGLDeviceEXT = 0x100;

const CLIENT_EXTENSIONS: &CStr = c"EGL_EXT_client_extensions EGL_EXT_device_base EGL_EXT_device_enumeration \
    EGL_EXT_device_query EGL_EXT_platform_base EGL_EXT_platform_device EGL_KHR_client_get_all_proc_addresses \
    EGL_MESA_platform_surfaceless";

const DISPLAY_EXTENSIONS: &CStr = c"EGL_EXT_create_context_robustness EGL_KHR_create_context EGL_KHR_fence_sync \
    EGL_KHR_get_all_proc_addresses EGL_KHR_no_config_context EGL_KHR_surfaceless_context EGL_KHR_wait_sync \
    EGL_MESA_configless_context";

pub struct Display {
    platform: EGLenum,
    native: usize,
    pub is_initialized: bool,
}

impl Display {
    /// The program got it from a connection to a window system.
    pub fn is_for_windows(&self) -> bool {
        self.native != 0 && self.platform != EGL_PLATFORM_DEVICE_EXT
    }
}

/// Any platform has a display, since a program that asks for a window system's may never make a window.
fn display(platform: EGLenum, native: usize) -> Status<EGLDisplay> {
    require(platform != EGL_PLATFORM_DEVICE_EXT || native == DEVICE, EGL_BAD_PARAMETER)?;
    let mut objects = Objects::all();
    let known = objects.displays.iter().find(|(_, display)| (display.platform, display.native) == (platform, native));
    if let Some((&handle, _)) = known {
        return Ok(handle);
    }
    let handle = objects.new_handle();
    objects.displays.insert(handle, Display { platform, native, is_initialized: false });
    Ok(handle)
}

pub fn eglGetDisplay(native: EGLNativeDisplayType) -> Status<EGLDisplay> {
    display(EGL_NONE, native)
}

pub fn eglGetPlatformDisplay(platform: EGLenum, native: Out<u8>, _: In<EGLAttrib>) -> Status<EGLDisplay> {
    display(platform, native.address())
}

pub fn eglGetPlatformDisplayEXT(platform: EGLenum, native: Out<u8>, _: In<EGLint>) -> Status<EGLDisplay> {
    display(platform, native.address())
}

pub fn eglInitialize(display: EGLDisplay, major: Out<EGLint>, minor: Out<EGLint>) -> Status {
    Objects::all().displays.get_mut(&display).ok_or(EGL_BAD_DISPLAY)?.is_initialized = true;
    major.set(0, 1);
    minor.set(0, 5);
    Ok(true)
}

/// What is current lives on until it is released.
pub fn eglTerminate(display: EGLDisplay) -> Status {
    let mut objects = Objects::all();
    objects.displays.get_mut(&display).ok_or(EGL_BAD_DISPLAY)?.is_initialized = false;
    objects.contexts.retain(|_, context| context.display != display);
    objects.surfaces.retain(|_, surface| surface.display != display);
    objects.fences.retain(|_, &mut owner| owner != display);
    Ok(true)
}

pub fn eglGetError() -> Status<EGLenum> {
    Ok(with_thread(|thread| thread.error))
}

pub fn eglQueryString(display: EGLDisplay, name: EGLint) -> Status<usize> {
    let text = match (display, name.cast_unsigned()) {
        (0, EGL_EXTENSIONS) => CLIENT_EXTENSIONS,
        (0, EGL_VERSION) => c"1.5 Bindery",
        (_, name) => {
            drop(Objects::on(display)?);
            match name {
                EGL_EXTENSIONS => DISPLAY_EXTENSIONS,
                EGL_VERSION => c"1.5 Bindery",
                EGL_VENDOR => c"Bindery",
                EGL_CLIENT_APIS => c"OpenGL OpenGL_ES",
                _ => return Err(EGL_BAD_PARAMETER),
            }
        }
    };
    Ok(text.as_ptr() as usize)
}

/// As with a driver, any GL command has an address, whether or not a context offers it.
pub fn eglGetProcAddress(name: Text) -> Status<usize> {
    let name = CString::new(name.read()).unwrap_or_default();
    let is_there =
        |&command: &CommandId| command.window_system().is_none() || crate::driverless::implemented(command).is_some();
    let found = CommandId::from_name(&name).filter(is_there).and_then(|_| modules::own().dynamic().function(&name));
    Ok(found.unwrap_or(0))
}

pub fn eglQueryDevicesEXT(room: EGLint, devices: Out<EGLDeviceEXT>, count: Out<EGLint>) -> Status {
    require(!count.is_null() && (devices.is_null() || room > 0), EGL_BAD_PARAMETER)?;
    devices.set(0, DEVICE);
    count.set(0, 1);
    Ok(true)
}

pub fn eglQueryDeviceStringEXT(device: EGLDeviceEXT, name: EGLint) -> Status<usize> {
    require(device == DEVICE, EGL_BAD_DEVICE_EXT)?;
    require(name.cast_unsigned() == EGL_EXTENSIONS, EGL_BAD_PARAMETER)?;
    Ok(c"".as_ptr() as usize)
}

pub fn eglQueryDeviceAttribEXT(device: EGLDeviceEXT, _: EGLint, _: Out<EGLAttrib>) -> Status {
    Err(if device == DEVICE { EGL_BAD_ATTRIBUTE } else { EGL_BAD_DEVICE_EXT })
}

pub fn eglQueryDisplayAttribEXT(display: EGLDisplay, name: EGLint, out: Out<EGLAttrib>) -> Status {
    drop(Objects::on(display)?);
    require(name.cast_unsigned() == EGL_DEVICE_EXT, EGL_BAD_ATTRIBUTE)?;
    out.set(0, DEVICE as EGLAttrib);
    Ok(true)
}
