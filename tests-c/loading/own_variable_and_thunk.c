/* A library has a variable and a thunk with GL's names, and its constructor already uses the variable.
 * build: $CC -shared -DLIBRARY $SOURCE -o libown.so -lEGL -lGL && $CC $SOURCE -o host
 * build: $CC -DLINKED $SOURCE -o linked ./libown.so && $CC -shared -DLIBRARY $SOURCE -o now.so -Wl,-z,now -lEGL
 * checked: $RUN ./linked
 * checked: $RUN ./host ./libown.so
 * checked: $RUN ./host ./now.so
 */
#include "context.h"

#ifdef LIBRARY
PFNGLGENBUFFERSARBPROC glGenBuffersARB;
PFNGLISBUFFERARBPROC glIsBufferARB;
static int thunked;

__attribute__((constructor)) static void load(void) {
    glGenBuffersARB = (PFNGLGENBUFFERSARBPROC)eglGetProcAddress("glGenBuffersARB");
}

void glBindBufferARB(GLenum target, GLuint name) {
    thunked++;
    ((PFNGLBINDBUFFERARBPROC)eglGetProcAddress("glBindBufferARB"))(target, name);
}

void run(void) {
    GLuint name = 0;
    start_context();
    glGenBuffersARB(1, &name);
    glBindBufferARB(GL_ARRAY_BUFFER, name);
    printf("name=%u thunked=%d unset=%d\n", name, thunked, !glIsBufferARB);
}
#elif defined LINKED
extern PFNGLISBUFFERARBPROC glIsBufferARB;
void run(void);
int main(void) { return run(), glIsBufferARB != NULL; }
#else
int main(int argc, char **argv) {
    dlclose(run_plugin(argv[argc - 1], RTLD_LAZY)), run_plugin(argv[argc - 1], RTLD_LAZY);
}
#endif
