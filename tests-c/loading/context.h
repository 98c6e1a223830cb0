/* What the programs in this folder share. Each chooses for itself how it reaches GL, and has at its top the commands
 * that build it and run it. With $RUN, a run must print what it prints bare. */
#define _GNU_SOURCE
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void start_context(void) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE,
                   eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, NULL));
}

/* Opens a plugin, and calls its `run`. */
static inline void *run_plugin(const char *path, int flags) {
    void *plugin = dlopen(path, flags);
    if (!plugin) puts(dlerror()), exit(1);
    ((void (*)(void))dlsym(plugin, "run"))();
    return plugin;
}
