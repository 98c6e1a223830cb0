/* Preloaded below the shim, this makes the context seem lost once $CONTEXT_IS_LOST is set, and has allocations fail while
 * $MEMORY_IS_SHORT is. Mesa never loses a context, and refuses only huge buffers. */
#define _GNU_SOURCE
#include <GL/glcorearb.h>
#include <dlfcn.h>
#include <stdlib.h>

GLenum glGetGraphicsResetStatus(void) { return getenv("CONTEXT_IS_LOST") ? GL_UNKNOWN_CONTEXT_RESET : GL_NO_ERROR; }

void glBufferData(GLenum target, GLsizeiptr size, const void *data, GLenum usage) {
    if (getenv("MEMORY_IS_SHORT")) size = 1ll << 46, data = NULL;
    ((PFNGLBUFFERDATAPROC)dlsym(RTLD_NEXT, "glBufferData"))(target, size, data, usage);
}

void glGetIntegerv(GLenum query, GLint *value) {
    if (!getenv("CONTEXT_IS_LOST")) ((PFNGLGETINTEGERVPROC)dlsym(RTLD_NEXT, "glGetIntegerv"))(query, value);
}
