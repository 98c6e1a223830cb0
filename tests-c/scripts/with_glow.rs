//! A test that draws more vertices than it has, through glow.

use glow::HasContext;
use std::ffi::{c_char, c_void};
use std::ptr::null_mut;

type Handle = *mut c_void;
const EGL_PLATFORM_SURFACELESS_MESA: u32 = 0x31dd;
const EGL_OPENGL_API: u32 = 0x30a2;

#[link(name = "EGL")]
unsafe extern "C" {
    fn eglGetPlatformDisplay(platform: u32, native: Handle, attributes: Handle) -> Handle;
    fn eglInitialize(display: Handle, major: Handle, minor: Handle) -> u32;
    fn eglBindAPI(api: u32) -> u32;
    fn eglCreateContext(display: Handle, config: Handle, share: Handle, attributes: Handle) -> Handle;
    fn eglMakeCurrent(display: Handle, draw: Handle, read: Handle, context: Handle) -> u32;
    fn eglGetProcAddress(name: *const c_char) -> *const c_void;
}

fn open_context() -> glow::Context {
    // SAFETY: EGL takes null for each of these.
    unsafe {
        let display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, null_mut(), null_mut());
        eglInitialize(display, null_mut(), null_mut());
        eglBindAPI(EGL_OPENGL_API);
        let context = eglCreateContext(display, null_mut(), null_mut(), null_mut());
        assert_eq!(eglMakeCurrent(display, null_mut(), null_mut(), context), 1);
        glow::Context::from_loader_function_cstr(|name| eglGetProcAddress(name.as_ptr()))
    }
}

struct Mesh {
    vertices: i32,
}

impl Mesh {
    fn new(gl: &glow::Context, bytes: &[u8], vertices: i32) -> Self {
        // SAFETY: the context is current.
        unsafe {
            gl.bind_buffer(glow::ARRAY_BUFFER, gl.create_buffer().ok());
            gl.buffer_data_u8_slice(glow::ARRAY_BUFFER, bytes, glow::STATIC_DRAW); // made
            gl.vertex_attrib_pointer_f32(0, 3, glow::FLOAT, false, 0, 0);
            gl.enable_vertex_attrib_array(0);
        }
        Self { vertices }
    }

    fn draw(&self, gl: &glow::Context) {
        // SAFETY: as above. The driver is given no framebuffer, and so reads nothing.
        unsafe { gl.draw_arrays(glow::TRIANGLES, 0, self.vertices) }; // mistake
    }
}

#[test]
#[ignore = "the suite runs it under the launcher"]
fn draws_a_mesh() {
    let gl = open_context();
    assert!(gl.version().major >= 2);
    Mesh::new(&gl, &[0; 36], 6).draw(&gl);
}
