/* A program with no driver: start_up API[VERSION] [window]. It prints the context that it got. */
#include "harness.h"
#include <EGL/egl.h>
#include <pthread.h>

static bool is_loaded(const char *library) {
    char line[999];
    FILE *maps = fopen("/proc/self/maps", "r");
    bool found = false;
    while (fgets(line, sizeof line, maps)) found |= strstr(line, library) != NULL;
    fclose(maps);
    return found;
}

static void *take(void *context) {
    EXPECT(eglMakeCurrent(eglGetDisplay(EGL_DEFAULT_DISPLAY), NULL, NULL, context), EGL_FALSE);
    EXPECT(eglGetError(), EGL_BAD_ACCESS);
    EXPECT(eglGetError(), EGL_SUCCESS);
    return NULL;
}

static void a_context_needs_no_surface_and_is_current_on_one_thread(void) {
    EGLDisplay display = eglGetDisplay(EGL_DEFAULT_DISPLAY);
    EXPECT(eglCreateContext(display, NULL, NULL, NULL), NULL);
    EXPECT(eglGetError(), EGL_NOT_INITIALIZED);
    eglInitialize(display, NULL, NULL);
    eglBindAPI(EGL_OPENGL_API);
    EGLContext context = eglCreateContext(display, NULL, NULL, NULL);
    EXPECT(eglMakeCurrent(display, NULL, NULL, context), EGL_TRUE);
    pthread_t thread;
    pthread_create(&thread, NULL, take, context);
    pthread_join(thread, NULL);
    EXPECT(eglClientWaitSync(display, eglCreateSync(display, EGL_SYNC_FENCE, NULL), 0, 0), EGL_CONDITION_SATISFIED);
    eglTerminate(display);
    EXPECT(glIsBuffer(filled(GL_ARRAY_BUFFER, 0)), GL_TRUE);
    eglReleaseThread();
}

static void objects_get_names_and_framebuffers_are_complete(void) {
    GLuint texture = 0, framebuffer = 0;
    glGenTextures(1, &texture), glGenFramebuffers(1, &framebuffer);
    glBindTexture(GL_TEXTURE_2D, texture), glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    EXPECT(texture && glIsTexture(texture) && (GLuint)integer(GL_FRAMEBUFFER_BINDING) == framebuffer, true);
    EXPECT(glCheckFramebufferStatus(GL_FRAMEBUFFER), GL_FRAMEBUFFER_COMPLETE);
    char log[4] = "???";
    GLsizei length = -1;
    glGetProgramInfoLog(program("", "p"), sizeof log, &length, log);
    EXPECT(length || *log, false);
    *log = '?', length = -1;
    glGetShaderInfoLog(glCreateShader(GL_VERTEX_SHADER), sizeof log, &length, log);
    EXPECT(length || *log, false);
    glClear(GL_COLOR_BUFFER_BIT);
}

int main(int count, char **words) {
    choose_api(words[1]);
    start();
    if (count > 2) return eglCreateWindowSurface(eglGetCurrentDisplay(), NULL, 1, NULL) ? 0 : 3;
    objects_get_names_and_framebuffers_are_complete();
    printf("%d %d %d %d\n", version, has_extension(api == ES ? "GL_EXT_buffer_storage" : "GL_ARB_buffer_storage"),
           integer(GL_MAX_UNIFORM_BUFFER_BINDINGS), integer(GL_MAX_TEXTURE_SIZE));
    EXPECT(glGetError(), GL_NO_ERROR);
    swap_buffers();
    a_context_needs_no_surface_and_is_current_on_one_thread();
    EXPECT(is_loaded("_dri.so") || is_loaded("libEGL_mesa") || is_loaded("libgallium"), false);
    EXPECT(is_loaded("libGLdispatch"), !getenv("BINDERY_LIVE"));
}
