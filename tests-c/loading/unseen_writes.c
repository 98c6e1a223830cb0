/* A layer over Mesa stands for a driver with a command newer than the registry, with bindless images, and for CUDA.
 * Each replaces indices that were uploaded as a filler.
 * build: $CC -shared -DLAYER $SOURCE -o layer.so && cp layer.so libcuda.so.1
 * build: $CC $SOURCE $HARNESS/harness.c $HARNESS/window.c -o program -lEGL -lGL -lX11
 * checked: LAYERS=./layer.so $RUN ./program glWriteBufferFromTheFuture
 * checked: LAYERS=./layer.so $RUN ./program bindless
 * checked: LAYERS=./libcuda.so.1 $RUN ./program cudaKernel
 */
#define GL_GLEXT_PROTOTYPES
#include "context.h"

#ifdef LAYER
static void write_indices(GLuint name) {
    ((PFNGLNAMEDBUFFERSUBDATAPROC)dlsym(RTLD_NEXT, "glNamedBufferSubData"))(name, 0, 6, (GLushort[]){0, 1, 2});
}

void (*eglGetProcAddress(const char *name))(void) {
    if (!strcmp(name, "glWriteBufferFromTheFuture") || !strcmp(name, "cudaKernel"))
        return (void (*)(void))write_indices;
    return ((PFNEGLGETPROCADDRESSPROC)dlsym(RTLD_NEXT, "eglGetProcAddress"))(name);
}

GLuint64 glGetImageHandleARB(GLuint texture, GLint level, GLboolean layered, GLint layer, GLenum format) {
    return texture + level + layered + layer + format;
}
#else
#include "harness.h"

int main(int argc, char **argv) {
    const char *way = argv[argc - 1];
    choose_api("core");
    make_current(create_context(NULL));
    triangle();
    GLuint texture, name = buffer(GL_ELEMENT_ARRAY_BUFFER, 6, (GLushort[]){999, 999, 999});
    if (!strcmp(way, "bindless")) {
        glCreateTextures(GL_TEXTURE_BUFFER, 1, &texture);
        glTextureBuffer(texture, GL_R16UI, name);
        glGetImageHandleARB(texture, 0, GL_FALSE, 0, GL_R16UI);
        way = "cudaKernel";
    }
    ((void (*)(GLuint))eglGetProcAddress(way))(name);
    draw_indexed(3);
    printf("drawn=%d\n", drawn());
}
#endif
