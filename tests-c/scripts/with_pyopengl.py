"""A headless PyOpenGL script whose uniform buffer is too small for its block."""
import ctypes
import os

os.environ["PYOPENGL_PLATFORM"] = "egl"
from OpenGL import EGL, GL  # noqa: E402
from OpenGL.GL import shaders  # noqa: E402

display, config, found = EGL.eglGetDisplay(EGL.EGL_DEFAULT_DISPLAY), EGL.EGLConfig(), EGL.EGLint()
EGL.eglInitialize(display, None, None)
wanted = (EGL.EGLint * 3)(EGL.EGL_SURFACE_TYPE, EGL.EGL_PBUFFER_BIT, EGL.EGL_NONE)
EGL.eglChooseConfig(display, wanted, ctypes.pointer(config), 1, ctypes.pointer(found))
EGL.eglBindAPI(EGL.EGL_OPENGL_API)
context = EGL.eglCreateContext(display, config, EGL.EGL_NO_CONTEXT, None)
surface = EGL.eglCreatePbufferSurface(display, config, None)
EGL.eglMakeCurrent(display, surface, surface, context)

SOURCE = "#version 330\nuniform Camera { mat4 view; vec4 eye; }; void main() { gl_Position = view * eye; }"
GL.glUseProgram(shaders.compileProgram(shaders.compileShader(SOURCE, GL.GL_VERTEX_SHADER)))
GL.glBindBufferBase(GL.GL_UNIFORM_BUFFER, 0, GL.glGenBuffers(1))
GL.glBufferData(GL.GL_UNIFORM_BUFFER, bytes(range(64)), GL.GL_STATIC_DRAW)
assert bytes(GL.glGetBufferSubData(GL.GL_UNIFORM_BUFFER, 4, 2)) == b"\4\5"
GL.glDrawArrays(GL.GL_POINTS, 0, 1)
