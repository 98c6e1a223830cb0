/* Every way of waiting for a draw, before its vertices are overwritten. The mistake is to skip the wait. */
#include "mistakes.h"
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <pthread.h>

#define WAIT(name, apis)                                                                                       \
    static void name##_wait(void);                                                                             \
    CASE(name, apis, "unsynchronized-write", "strict") {                                                       \
        triangle();                                                                                            \
        draw();                                                                                                \
        if (!bug) name##_wait();                                                                               \
        memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT), 0, 48); \
        glUnmapBuffer(GL_ARRAY_BUFFER);                                                                        \
    }                                                                                                          \
    static void name##_wait(void)

static EGLDisplay display;

static GLsync gl_fence(void) {
    GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glFlush();
    return fence;
}

static EGLSync egl_fence(void) {
    EGLSync fence = eglCreateSync(display = eglGetCurrentDisplay(), EGL_SYNC_FENCE, NULL);
    glFlush();
    return fence;
}

WAIT(gl_fence_polled, ALL) {
    GLsync fence = gl_fence();
    for (GLint status = 0; status != GL_SIGNALED;) glGetSynciv(fence, GL_SYNC_STATUS, 1, NULL, &status);
}

WAIT(egl_fence_polled, ALL) {
    EGLSync fence = egl_fence();
    for (EGLAttrib status = 0; status != EGL_SIGNALED;) eglGetSyncAttrib(display, fence, EGL_SYNC_STATUS, &status);
}

static void *wait_with_no_context(void *fence) {
    EXPECT(eglClientWaitSync(display, fence, 0, EGL_FOREVER), EGL_CONDITION_SATISFIED);
    return NULL;
}

WAIT(egl_fence_on_a_thread_with_no_context, "core") {
    pthread_t thread;
    pthread_create(&thread, NULL, wait_with_no_context, egl_fence());
    pthread_join(thread, NULL);
}

WAIT(server_wait_and_finish_in_a_sharing_context, "core,es") {
    GLsync fence = gl_fence();
    make_current(create_context(first_context));
    glWaitSync(fence, 0, GL_TIMEOUT_IGNORED);
    glFinish();
    make_current(first_context);
}

WAIT(server_wait_and_a_second_fence_in_another_share_group, "core") {
    EGLSync fence = egl_fence();
    make_current(create_context(NULL));
    eglWaitSync(display, fence, 0);
    glClientWaitSync(gl_fence(), 0, GL_TIMEOUT_IGNORED);
    make_current(first_context);
}

WAIT(query_polled, "core") {
    GLuint query, is_available = 0;
    glGenQueries(1, &query);
    glQueryCounter(query, GL_TIMESTAMP);
    while (!is_available) glFlush(), glGetQueryObjectuiv(query, GL_QUERY_RESULT_AVAILABLE, &is_available);
}

CASE(waiting_for_another_fence_is_no_wait, "core", "unsynchronized-write", "strict") {
    triangle();
    EGLSync before = egl_fence();
    draw();
    eglClientWaitSync(display, bug ? before : egl_fence(), 0, EGL_FOREVER);
    memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT), 0, 48);
    glUnmapBuffer(GL_ARRAY_BUFFER);
}
