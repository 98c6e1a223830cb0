//! EGL's types, as its C headers define them. A handle is a word.

pub type EGLint = i32;
pub type EGLenum = u32;
pub type EGLAttrib = isize;
pub type EGLTime = u64;
pub type EGLDisplay = usize;
pub type EGLDeviceEXT = usize;
pub type EGLConfig = usize;
pub type EGLContext = usize;
pub type EGLSurface = usize;
pub type EGLSync = usize;
pub type EGLSyncKHR = EGLSync;
pub type EGLTimeKHR = EGLTime;
pub type EGLNativeDisplayType = usize;
pub type EGLNativeWindowType = usize;
pub type EGLNativePixmapType = usize;
