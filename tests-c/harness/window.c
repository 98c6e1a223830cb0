/* Contexts from the system's driver, over EGL or GLX, each with a 16 x 16 surface. */
#define _GNU_SOURCE
#include "harness.h"
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glx.h>
#include <dlfcn.h>

bool driverless;
const bool has_shaders = true;

struct context {
    void *handle;
    EGLSurface surface;
    GLXPbuffer pbuffer;
};

static EGLDisplay display;
static Display *x_display;
static _Thread_local struct context *current;

static void create_egl(struct context *context, void *share) {
    EGLint found, size[] = {EGL_WIDTH, 16, EGL_HEIGHT, 16, EGL_NONE};
    EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_RED_SIZE, 8,
                       EGL_NONE};
    EGLint attributes[] = {EGL_CONTEXT_MAJOR_VERSION,
                           version / 10,
                           EGL_CONTEXT_MINOR_VERSION,
                           version % 10,
                           EGL_NONE,
                           0,
                           EGL_NONE,
                           0,
                           EGL_NONE};
    EGLint *more = attributes + 4;
    if (api != ES) *more++ = EGL_CONTEXT_OPENGL_PROFILE_MASK, *more++ = api == CORE ? 1 : 2;
    if (robust)
        *more++ = api == ES ? EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT : EGL_CONTEXT_OPENGL_ROBUST_ACCESS, *more = 1;
    EGLConfig config;
    if (!display) eglInitialize(display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL), NULL, NULL);
    eglBindAPI(api == ES ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
    eglChooseConfig(display, wanted, &config, 1, &found);
    context->surface = eglCreatePbufferSurface(display, config, size);
    context->handle = eglCreateContext(display, config, share, attributes);
}

/* A version that the driver lacks is an X error. */
static int ignore_error(Display *from, XErrorEvent *event) { return (void)from, (void)event, 0; }

static void create_glx(struct context *context, void *share) {
    int found, size[] = {GLX_PBUFFER_WIDTH, 16, GLX_PBUFFER_HEIGHT, 16, None};
    int wanted[] = {GLX_DRAWABLE_TYPE, GLX_PBUFFER_BIT, GLX_RED_SIZE, 8, GLX_DOUBLEBUFFER, False, None};
    int attributes[] = {GLX_CONTEXT_MAJOR_VERSION_ARB,
                        version / 10,
                        GLX_CONTEXT_MINOR_VERSION_ARB,
                        version % 10,
                        GLX_CONTEXT_PROFILE_MASK_ARB,
                        1 << api,
                        None};
    if (!x_display) XInitThreads(), XSetErrorHandler(ignore_error), x_display = XOpenDisplay(NULL);
    EXPECT(x_display != NULL, true);
    GLXFBConfig *configs = glXChooseFBConfig(x_display, DefaultScreen(x_display), wanted, &found);
    PFNGLXCREATECONTEXTATTRIBSARBPROC create =
        (PFNGLXCREATECONTEXTATTRIBSARBPROC)glXGetProcAddress((const GLubyte *)"glXCreateContextAttribsARB");
    context->pbuffer = glXCreatePbuffer(x_display, configs[0], size);
    context->handle = create(x_display, configs[0], share, True, attributes);
    XFree(configs);
}

void *create_context(void *share) {
    const char *platform = getenv("PLATFORM");
    driverless = getenv("BINDERY_DRIVERLESS");
    struct context *context = calloc(1, sizeof *context);
    void (*create)(struct context *, void *) = platform && !strcmp(platform, "glx") ? create_glx : create_egl;
    for (;; version -= version == 40 ? 7 : 1) {
        create(context, share ? ((struct context *)share)->handle : NULL);
        if (context->handle || !takes_any_version || version <= 30) break;
    }
    EXPECT(context->handle != NULL, true);
    return context;
}

void make_current(void *context) {
    struct context c = context ? *(struct context *)context : (struct context){0};
    current = context;
    if (x_display) {
        EXPECT(glXMakeContextCurrent(x_display, c.pbuffer, c.pbuffer, c.handle), True);
    } else {
        eglBindAPI(api == ES ? EGL_OPENGL_ES_API : EGL_OPENGL_API);
        EXPECT(eglMakeCurrent(display, c.surface, c.surface, c.handle), EGL_TRUE);
    }
}

void destroy_context(void *context) {
    struct context *c = context;
    if (x_display) glXDestroyContext(x_display, c->handle), glXDestroyPbuffer(x_display, c->pbuffer);
    else eglDestroyContext(display, c->handle), eglDestroySurface(display, c->surface);
    free(c);
}

void swap_buffers(void) {
    if (x_display) glXSwapBuffers(x_display, current->pbuffer);
    else eglSwapBuffers(display, current->surface);
}

void *drivers_own(const char *name) {
    void *(*look_up)(void *, const char *) = dlvsym(RTLD_DEFAULT, "dlsym", "GLIBC_2.34");
    return look_up(dlopen("libGL.so.1", RTLD_LAZY), name);
}
