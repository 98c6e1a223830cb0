/* loader ROUTE [LIBRARY]: a program that links no GL, and loads it as SDL and GLFW do. */
#define _GNU_SOURCE
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glcorearb.h>
#include <assert.h>
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#define FROM(handle, name) ((__typeof__(&name))dlsym(handle, #name))

/* Loaders keep their pointers under GL's own names, and -rdynamic exports them. */
PFNGLBINDBUFFERPROC glBindBuffer;

static void *egl, *gl;
static const char *route;

static void *load(const char *name) {
    if (!strcmp(route, "egl")) return FROM(egl, eglGetProcAddress)(name);
    if (!strcmp(route, "glx")) return ((void *(*)(const char *))dlsym(gl, "glXGetProcAddressARB"))(name);
    return dlsym(gl, name);
}

static int is_in(const void *address, const char *library) {
    Dl_info info;
    return dladdr(address, &info) && strstr(info.dli_fname, library);
}

int main(int argc, char **argv) {
    route = argv[1];
    if (!strcmp(route, "none")) {
        assert(!dlsym(RTLD_DEFAULT, "glXGetProcAddress") && dlerror());
        assert(!dlsym(dlopen(NULL, RTLD_LAZY), "glDrawArrays") && dlerror());
        assert(dlsym(RTLD_DEFAULT, "glob") && !dlerror());
        return !!dlopen("libGLdispatch.so.0", RTLD_LAZY | RTLD_NOLOAD);
    }
    if (!strcmp(route, "private")) return ((int (*)(void))dlsym(dlopen(argv[2], RTLD_LAZY), "glBindBuffer"))() != 42;

    egl = dlopen(argc > 2 ? argv[2] : "libEGL.so.1", RTLD_LAZY);
    gl = dlopen(argc > 2 ? argv[2] : !strcmp(route, "gles") ? "libGLESv2.so.2" : "libGL.so.1", RTLD_LAZY);
    EGLDisplay display = FROM(egl, eglGetPlatformDisplay)(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    if (!display) return puts("no display"), 3;
    FROM(egl, eglInitialize)(display, NULL, NULL);
    EGLContext context =
        FROM(egl, eglCreateContext)(display, NULL, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE});
    assert(FROM(egl, eglMakeCurrent)(display, NULL, NULL, context));

    assert(!dlsym(gl, "glNoSuchFunction") && dlerror());
    assert(!FROM(egl, eglGetProcAddress)("eglNoSuchFunction"));
    assert(is_in(FROM(egl, eglGetProcAddress)("eglGetProcAddress"), "bindery"));
    assert(!is_in(FROM(egl, eglGetProcAddress)("glDepthMask"), "bindery"));
    void (*unregistered)(void) = FROM(egl, eglGetProcAddress)("glFunctionFromTheFuture");
    PFNGLBUFFERDATAPROC data = load("glBufferData");
    PFNGLGETBUFFERPARAMETERIVPROC parameter = load("glGetBufferParameteriv");
    glBindBuffer = load("glBindBuffer");
    assert(!dlerror());
    if (argc > 2) dlclose(egl), dlclose(gl);

    GLint size;
    for (int name = 1; name <= 2; name++)
        glBindBuffer(GL_ARRAY_BUFFER, name), data(GL_ARRAY_BUFFER, 10 * name, NULL, GL_STATIC_DRAW);
    for (int i = 0; i < 10; i++) glBindBuffer(GL_ARRAY_BUFFER, 2 - i % 2);
    parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE, &size);
    glBindBuffer(GL_ARRAY_BUFFER, 2);
    unregistered();
    return size != 10;
}
