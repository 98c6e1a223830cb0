/* What becomes of a GL error, by how the program goes on from it. */
#include "pictures.h"
#include "scenarios.h"
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/glx.h>
#include <signal.h>
#include <unistd.h>

static void fail(void) { glLineWidth(-1); /* the error */ }

static void crashes(void) { fail(), raise(SIGSEGV); }
static void ends_at_once(void) { fail(), _exit(0); }

static void assertion(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text,
                      const void *user) {
    (void)source, (void)id, (void)severity, (void)length, (void)text, (void)user;
    if (type == GL_DEBUG_TYPE_ERROR) abort();
}

static void aborts_in_its_callback(void) {
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(assertion, NULL);
    fail();
}

static void probes(void) {
    struct sigaction action;
    triangle();
    fail(), fail();
    EXPECT(glGetError(), GL_INVALID_VALUE);
    sigaction(SIGSEGV, NULL, &action);
    EXPECT(action.sa_handler, SIG_DFL);
    draw();
}

static void fails_and_draws(void) {
    triangle();
    draw(); /* the last good call */
    for (int i = 0; i < 5; i++) fail();
    puts("before the draw"), fflush(stdout);
    draw(); /* the next draw */
    puts("after the draw"), fflush(stdout);
    swap_buffers();
    EXPECT(glGetError(), GL_INVALID_VALUE);
    EXPECT(glGetError(), GL_NO_ERROR);
}

static void misuses_a_buffer(void) {
    glBufferData(GL_ARRAY_BUFFER, 4, NULL, GL_STATIC_DRAW);
    swap_buffers();
}

static void switches_output_in_a_list(void) {
    GLuint list = glGenLists(1);
    glNewList(list, GL_COMPILE), glEnable(GL_DEBUG_OUTPUT), glEndList();
    EXPECT(glIsEnabled(GL_DEBUG_OUTPUT), false);
    glCallList(list);
    EXPECT(glIsEnabled(GL_DEBUG_OUTPUT), true);
    fails_and_draws();
}

static void goes_round_bindery(void) {
    GLboolean (*is_enabled)(GLenum) = drivers_own("glIsEnabled");
    EXPECT(is_enabled(GL_DEBUG_OUTPUT), false);
    fail();
    EXPECT(((GLenum(*)(void))drivers_own("glGetError"))(), GL_INVALID_VALUE);
}

static void has_no_errors(void) {
    if (glXGetCurrentDisplay()) {
        int found, wanted[] = {GLX_CONTEXT_MAJOR_VERSION_ARB, 3, GLX_CONTEXT_OPENGL_NO_ERROR_ARB, True, None};
        Display *display = glXGetCurrentDisplay();
        GLXFBConfig *configs = glXChooseFBConfig(display, 0, (int[]){None}, &found);
        PFNGLXCREATECONTEXTATTRIBSARBPROC create =
            (PFNGLXCREATECONTEXTATTRIBSARBPROC)glXGetProcAddress((const GLubyte *)"glXCreateContextAttribsARB");
        EXPECT(glXMakeContextCurrent(display, None, None, create(display, configs[0], NULL, True, wanted)), True);
    } else {
        EGLint wanted[] = {EGL_CONTEXT_MAJOR_VERSION, 2, EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_TRUE, EGL_NONE};
        EGLDisplay display = eglGetCurrentDisplay();
        EXPECT(eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, NULL, NULL, wanted)), EGL_TRUE);
    }
    glFlush();
}

static void destroys_a_context_by_its_address(void) {
    void *zeros[64] = {0};
    if (glXGetCurrentDisplay()) glXDestroyContext(glXGetCurrentDisplay(), (GLXContext)zeros);
    else eglDestroyContext(eglGetCurrentDisplay(), zeros);
}

int main(int argc, char **argv) {
    const struct scenario all[] = {
        SCENARIO(crashes),
        SCENARIO(ends_at_once),
        SCENARIO(aborts_in_its_callback),
        SCENARIO(probes),
        SCENARIO(fails_and_draws),
        SCENARIO(misuses_a_buffer),
        SCENARIO(switches_output_in_a_list),
        SCENARIO(goes_round_bindery),
        SCENARIO(has_no_errors),
        SCENARIO(destroys_a_context_by_its_address),
    };
    return run_scenario(all, COUNT(all), argc, argv);
}
