"""with_ffi.py ctypes|cffi: two mistakes behind one helper, through a foreign function interface."""
import ctypes
import sys

DECLARATIONS = """
void glBindBuffer(unsigned, unsigned);
void glBufferData(unsigned, long, char *, unsigned);
void glEnableClientState(unsigned);
void glVertexPointer(int, unsigned, int, long);
void glDrawArrays(unsigned, int, int);
"""
TRIANGLES, FLOAT, ARRAY_BUFFER, STATIC_DRAW, VERTEX_ARRAY = 4, 0x1406, 0x8892, 0x88E4, 0x8074
SURFACELESS, OPENGL_API = 0x31DD, 0x30A2

egl = ctypes.CDLL("libEGL.so.1")
egl.eglGetPlatformDisplay.restype = egl.eglCreateContext.restype = ctypes.c_void_p
display = ctypes.c_void_p(egl.eglGetPlatformDisplay(SURFACELESS, None, None))
egl.eglInitialize(display, None, None)
egl.eglBindAPI(OPENGL_API)
egl.eglMakeCurrent(display, None, None, ctypes.c_void_p(egl.eglCreateContext(display, None, None, None)))
if sys.argv[1] == "cffi":
    import cffi
    ffi = cffi.FFI()
    ffi.cdef(DECLARATIONS)
    gl = ffi.dlopen("libOpenGL.so.0")
else:
    gl = ctypes.CDLL("libOpenGL.so.0")


def load(name, vertices):
    gl.glBindBuffer(ARRAY_BUFFER, name)
    gl.glBufferData(ARRAY_BUFFER, vertices * 16, bytes(vertices * 16), STATIC_DRAW)
    gl.glEnableClientState(VERTEX_ARRAY)
    gl.glVertexPointer(4, FLOAT, 0, 0)


def show(vertices):
    gl.glDrawArrays(TRIANGLES, 0, vertices)


load(1, 3)  # made first
show(6)  # mistake first
load(2, 6)  # made second
show(60)  # mistake second
