/* A mock of a vendor's own library, which counts references to its display, blocks in a swap, and has a target that
 * Mesa lacks. It keeps one binding and no data.
 * build: $CC -shared -DDRIVER $SOURCE -o libEGL.so.1 -Wl,-Bsymbolic,-soname,libEGL.so.1
 * build: $CC $SOURCE -o program ./libEGL.so.1 -Wl,-rpath,$PWD
 * checked: $RUN ./program
 */
#define GL_GLEXT_PROTOTYPES
#include "context.h"
#include <pthread.h>
#include <unistd.h>

#ifdef DRIVER
#pragma GCC diagnostic ignored "-Wunused-parameter"
static _Thread_local GLuint *current;
static GLuint names;

EGLBoolean eglInitialize(EGLDisplay display, EGLint *major, EGLint *minor) { return EGL_TRUE; }
EGLBoolean eglTerminate(EGLDisplay display) { return EGL_TRUE; }
EGLContext eglCreateContext(EGLDisplay display, EGLConfig config, EGLContext share, const EGLint *attributes) {
    return calloc(1, sizeof *current);
}
EGLBoolean eglMakeCurrent(EGLDisplay display, EGLSurface draw, EGLSurface read, EGLContext context) {
    return current = context, EGL_TRUE;
}
EGLContext eglGetCurrentContext(void) { return current; }
EGLBoolean eglSwapBuffers(EGLDisplay display, EGLSurface surface) { return pause(); }
static void nothing(void) {}
void (*eglGetProcAddress(const char *name))(void) { return nothing; }
const GLubyte *glGetString(GLenum name) { return (const GLubyte *)"2.1 Mock"; }
GLenum glGetError(void) { return GL_NO_ERROR; }
GLboolean glIsBuffer(GLuint name) { return name && name <= names; }
void glGetIntegerv(GLenum query, GLint *value) { *value = query == GL_ARRAY_BUFFER_BINDING ? *current : 0; }
void glGenBuffers(GLsizei count, GLuint *out) { *out = ++names; }
void glBindBuffer(GLenum target, GLuint name) { *current = target == GL_ARRAY_BUFFER ? name : *current; }
void glBufferData(GLenum target, GLsizeiptr size, const void *data, GLenum usage) {}
void glBufferSubData(GLenum target, GLintptr offset, GLsizeiptr size, const void *data) {}
#else
static const char ZEROS[256];
static const EGLDisplay DISPLAY = (EGLDisplay)1;
static GLuint name;

static void *grow_and_swap(void *context) {
    eglMakeCurrent(DISPLAY, NULL, NULL, context);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glBufferData(GL_ARRAY_BUFFER, 64, ZEROS, GL_STATIC_DRAW);
    eglSwapBuffers(DISPLAY, NULL);
    return NULL;
}

int main(void) {
    pthread_t thread;
    void *result;
    eglInitialize(DISPLAY, NULL, NULL);
    EGLContext first = eglCreateContext(DISPLAY, NULL, NULL, NULL);
    eglMakeCurrent(DISPLAY, NULL, NULL, first);
    glGenBuffers(1, &name), glBindBuffer(GL_ARRAY_BUFFER, name);
    glBufferData(GL_ARRAY_BUFFER, 16, ZEROS, GL_STATIC_DRAW);

    eglInitialize(DISPLAY, NULL, NULL), eglTerminate(DISPLAY);
    pthread_create(&thread, NULL, grow_and_swap, eglCreateContext(DISPLAY, NULL, first, NULL));
    pthread_cancel(thread), pthread_join(thread, &result);
    glBufferSubData(GL_ARRAY_BUFFER, 0, 64, ZEROS);

    glBindBuffer(GL_VERTEX_PROGRAM_PARAMETER_BUFFER_NV, name);
    glBufferData(GL_VERTEX_PROGRAM_PARAMETER_BUFFER_NV, 256, ZEROS, GL_STATIC_DRAW);
    glBufferSubData(GL_ARRAY_BUFFER, 0, 256, ZEROS);
    printf("cancelled=%d\n", result == PTHREAD_CANCELED);
}
#endif
