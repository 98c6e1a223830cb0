/* A mock of a driver on which valid mappings go wrong at a busy call site: the third finds no memory, and the sixth is
 * made but ends its thread, as a debug callback might. It keeps one buffer.
 * build: $CC -shared -DDRIVER $SOURCE -o libEGL.so.1 -Wl,-Bsymbolic,-soname,libEGL.so.1
 * build: $CC $SOURCE -o program ./libEGL.so.1 -Wl,-rpath,$PWD
 * checked: $RUN ./program
 */
#define GL_GLEXT_PROTOTYPES
#include "context.h"
#include <pthread.h>

enum { SIZE = 64 };

#ifdef DRIVER
#pragma GCC diagnostic ignored "-Wunused-parameter"
static EGLContext current;
static GLuint bound, mappings;
static char bytes[SIZE], *mapped;

EGLContext eglCreateContext(EGLDisplay display, EGLConfig config, EGLContext share, const EGLint *attributes) {
    return &bound;
}
EGLBoolean eglMakeCurrent(EGLDisplay display, EGLSurface draw, EGLSurface read, EGLContext context) {
    return current = context, EGL_TRUE;
}
EGLContext eglGetCurrentContext(void) { return current; }
static void nothing(void) {}
void (*eglGetProcAddress(const char *name))(void) { return nothing; }
const GLubyte *glGetString(GLenum name) { return (const GLubyte *)"2.1 Mock"; }
GLenum glGetError(void) { return GL_NO_ERROR; }
GLboolean glIsBuffer(GLuint name) { return name == 1; }
void glGetIntegerv(GLenum query, GLint *value) { *value = query == GL_ARRAY_BUFFER_BINDING ? bound : 0; }
void glGenBuffers(GLsizei count, GLuint *out) { *out = 1; }
void glBindBuffer(GLenum target, GLuint name) { bound = target == GL_ARRAY_BUFFER ? name : bound; }
void glBufferData(GLenum target, GLsizeiptr size, const void *data, GLenum usage) {}
void glGetBufferPointerv(GLenum target, GLenum query, void **pointer) { *pointer = mapped; }

void glGetBufferParameteriv(GLenum target, GLenum query, GLint *value) {
    if (query == GL_BUFFER_SIZE) *value = SIZE;
    if (query == GL_BUFFER_USAGE) *value = GL_STREAM_DRAW;
    if (query == GL_BUFFER_ACCESS) *value = GL_WRITE_ONLY;
    if (query == GL_BUFFER_MAPPED) *value = mapped != NULL;
}

void *glMapBuffer(GLenum target, GLenum access) {
    mapped = ++mappings == 3 ? NULL : bytes;
    if (mappings == 6) pthread_exit(NULL);
    return mapped;
}

GLboolean glUnmapBuffer(GLenum target) { return mapped = NULL, GL_TRUE; }
#else
static void unmap(__attribute__((unused)) void *nothing) { printf("unmapped=%d\n", glUnmapBuffer(GL_ARRAY_BUFFER)); }

static void *stream(void *display) {
    GLuint name;
    eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, NULL, NULL, NULL));
    glGenBuffers(1, &name), glBindBuffer(GL_ARRAY_BUFFER, name);
    glBufferData(GL_ARRAY_BUFFER, SIZE, NULL, GL_STREAM_DRAW);
    pthread_cleanup_push(unmap, NULL);
    for (;;)
        if (glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY)) unmap(NULL);
    pthread_cleanup_pop(0);
    return NULL;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, stream, (EGLDisplay)1);
    return pthread_join(thread, NULL);
}
#endif
