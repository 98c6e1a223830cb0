"""A PyOpenGL script that gives a draw's count in floats."""

import ctypes

from OpenGL import GL

sdl = ctypes.CDLL("libSDL2-2.0.so.0")
sdl.SDL_CreateWindow.restype = ctypes.c_void_p
sdl.SDL_Init(0x20)
sdl.SDL_GL_CreateContext(ctypes.c_void_p(sdl.SDL_CreateWindow(b"", 0, 0, 16, 16, 2)))

GL.glBindBuffer(GL.GL_ARRAY_BUFFER, GL.glGenBuffers(1))
GL.glBufferData(GL.GL_ARRAY_BUFFER, bytes(48), GL.GL_STATIC_DRAW)
GL.glVertexPointer(4, GL.GL_FLOAT, 0, None)
GL.glEnableClientState(GL.GL_VERTEX_ARRAY)
GL.glDrawArrays(GL.GL_TRIANGLES, 0, 12)
