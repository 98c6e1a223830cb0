/* Preloaded below the shim, this makes the context seem lost once $CONTEXT_IS_LOST is set. Mesa never loses one. */
#define _GNU_SOURCE
#include <GL/glcorearb.h>
#include <dlfcn.h>
#include <stdlib.h>

GLenum glGetGraphicsResetStatus(void) { return getenv("CONTEXT_IS_LOST") ? GL_UNKNOWN_CONTEXT_RESET : GL_NO_ERROR; }

void glGetIntegerv(GLenum query, GLint *value) {
    if (!getenv("CONTEXT_IS_LOST")) ((PFNGLGETINTEGERVPROC)dlsym(RTLD_NEXT, "glGetIntegerv"))(query, value);
}
