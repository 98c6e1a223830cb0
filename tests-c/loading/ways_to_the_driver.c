/* The program binds, and a plugin that reaches GL in some other way uploads. The upload must go to the bound buffer.
 * build: $CC -shared -DLIBRARY $SOURCE -o plugin.so -Wl,--no-as-needed -lOpenGL
 * build: $CC $SOURCE -o program -lEGL -lOpenGL
 * build: mkdir env && for l in EGL.so.1 OpenGL.so.0 GLdispatch.so.0; do cp -L $($CC -print-file-name=lib$l) env; done
 * build: $CC $SOURCE -o bundled -lEGL -lOpenGL -Wl,--disable-new-dtags,-rpath,$PWD/env
 * checked: WAY=linked DEEP=lazy $RUN ./program
 * checked: WAY=linked DEEP=now $RUN ./program
 * checked: WAY=dlsym DEEP=lazy $RUN ./program
 * checked: WAY=dlsym $RUN ./bundled
 * run: WAY=next $RUN ./program
 * run: WAY=dlvsym $RUN ./program
 * run: WAY=real_dlsym $RUN ./program
 * run: WAY=second_copy $RUN ./program
 */
#define GL_GLEXT_PROTOTYPES
#include "context.h"

#ifdef LIBRARY
static int is(const char *way) { return !strcmp(getenv("WAY"), way); }

void run(void) {
    void *(*look_up)(void *, const char *) = NULL;
    void *library =
        is("next") ? RTLD_NEXT : dlopen(is("second_copy") ? "env/libOpenGL.so.0" : "libOpenGL.so.0", RTLD_LAZY);
    if (is("linked")) return glBufferData(GL_ARRAY_BUFFER, 64, NULL, GL_STATIC_DRAW);
    if (is("dlvsym")) look_up = dlvsym(RTLD_DEFAULT, "dlsym", "GLIBC_2.34");
    if (is("real_dlsym")) look_up = dlsym(dlopen("libc.so.6", RTLD_LAZY), "dlsym");
    PFNGLBUFFERDATAPROC upload = look_up ? look_up(library, "glBufferData") : dlsym(library, "glBufferData");
    upload(GL_ARRAY_BUFFER, 64, NULL, GL_STATIC_DRAW);
}
#else
int main(void) {
    const char *deep = getenv("DEEP");
    GLuint names[2];
    GLint sizes[2];
    start_context();
    glGenBuffers(2, names);
    for (int i = 0; i < 3; i++) glBindBuffer(GL_ARRAY_BUFFER, names[i % 2]);
    run_plugin("./plugin.so", !deep ? RTLD_LAZY : RTLD_DEEPBIND | (strcmp(deep, "now") ? RTLD_LAZY : RTLD_NOW));
    glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof names, names);
    for (int i = 0; i < 2; i++) glGetNamedBufferParameteriv(names[i], GL_BUFFER_SIZE, sizes + i);
    printf("sizes=%d,%d error=%#x\n", sizes[0], sizes[1], glGetError());
}
#endif
