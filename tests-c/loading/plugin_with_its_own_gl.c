/* Plugins are linked to a GL of their own, to OSMesa, or weakly to none.
 * build: $CC -shared -DOWN_GL $SOURCE -o libown.so && $CC -shared -DOWN $SOURCE -o own.so ./libown.so
 * build: $CC -shared -DOSMESA $SOURCE -o osmesa.so -lOSMesa && $CC -shared -DWEAK $SOURCE -o weak.so
 * build: $CC $SOURCE -o host
 * run: $RUN ./host ./weak.so ./own.so ./osmesa.so
 */
#include "context.h"

#ifdef OWN_GL
const GLubyte *glGetString(GLenum name) { return (const GLubyte *)(name ? "its own GL" : ""); }
#elif defined OWN
void run(void) { printf("%s %d\n", glGetString(GL_RENDERER), dlsym(RTLD_DEFAULT, "glGetString") == glGetString); }
#elif defined OSMESA
#include <GL/osmesa.h>
void run(void) {
    static GLubyte pixel[4];
    OSMesaMakeCurrent(OSMesaCreateContext(OSMESA_RGBA, NULL), pixel, GL_UNSIGNED_BYTE, 1, 1);
    glClearColor(1, 0, 0, 1), glClear(GL_COLOR_BUFFER_BIT), glFinish();
    printf("%s %d\n", glGetString(GL_VENDOR), pixel[0]);
}
#elif defined WEAK
#pragma weak glFlush
void run(void) { printf("has GL: %d\n", glFlush != NULL); }
#else
int main(int argc, char **argv) {
    for (int i = 1; i < argc; i++) run_plugin(argv[i], RTLD_LAZY);
}
#endif
