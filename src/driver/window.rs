//! Asks the window system how large the current surface is, which GL cannot be asked. This is only for use after a
//! window-system call that has succeeded: it leaves EGL with no error.

use crate::driver::gl;
use crate::registry::WindowSystem;
use crate::registry::egl_enums::{EGL_DRAW, EGL_HEIGHT, EGL_WIDTH};

const GLX_WIDTH: u32 = 0x801d;
const GLX_HEIGHT: u32 = 0x801e;

pub fn size(system: WindowSystem) -> Option<[i32; 2]> {
    let mut size = [0i32; 2];
    // SAFETY: the handles are the current ones, and each query has one value.
    unsafe {
        if system == WindowSystem::Egl {
            let (display, surface) = (gl!(eglGetCurrentDisplay), gl!(eglGetCurrentSurface, EGL_DRAW));
            for (query, side) in [EGL_WIDTH, EGL_HEIGHT].into_iter().zip(&mut size).filter(|_| surface != 0) {
                gl!(eglQuerySurface, display, surface, query, &raw mut *side);
            }
            gl!(eglGetError);
        } else {
            let (display, drawable) = (gl!(glXGetCurrentDisplay), gl!(glXGetCurrentDrawable));
            for (query, side) in
                [GLX_WIDTH, GLX_HEIGHT].into_iter().zip(&mut size).filter(|_| display != 0 && drawable != 0)
            {
                gl!(glXQueryDrawable, display, drawable, query, &raw mut *side);
            }
        }
    }
    size.iter().all(|&side| side > 0).then_some(size)
}
