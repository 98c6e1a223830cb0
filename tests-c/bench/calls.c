/* Times single calls through pointers from eglGetProcAddress, as real programs make them.
 * An argument divides the number of rounds, for slow setups. */
#include "timing.h"
#include <EGL/egl.h>

#define LOAD(name) __typeof__(&name) const name##_ = (__typeof__(&name))eglGetProcAddress(#name)

int main(int argc, char **argv) {
    int rounds = 200000 / (argc > 1 ? atoi(argv[1]) : 1);
    choose_api("core");
    start();
    LOAD(glBindBuffer);
    LOAD(glBindBufferBase);
    LOAD(glBindBufferRange);
    LOAD(glBindVertexArray);
    LOAD(glBufferData);
    LOAD(glBufferSubData);
    LOAD(glDeleteBuffers);
    LOAD(glDepthMask);
    LOAD(glDrawElements);
    LOAD(glGenBuffers);
    LOAD(glGetIntegerv);
    LOAD(glVertexAttribPointer);

    GLuint b[1024], arrays[2], name;
    GLint saved[3];
    program("", "p");
    for (int i = 0; i < 1024; i++) b[i] = buffer(GL_ARRAY_BUFFER, 1024, ZEROS);
    for (int i = 0; i < 2; i++)
        arrays[i] = vertex_array(), buffer(GL_ELEMENT_ARRAY_BUFFER, 1024, ZEROS), attribute(0, 0);

    TIME("bind-same", 7, rounds, glBindBuffer_(GL_ARRAY_BUFFER, b[0]));
    TIME("bind-changing", 7, rounds, glBindBuffer_(GL_ARRAY_BUFFER, b[i & 1023]));
    TIME("base-same", 7, rounds, glBindBufferBase_(GL_UNIFORM_BUFFER, 1, b[0]));
    TIME("query-binding", 7, rounds, glGetIntegerv_(GL_ELEMENT_ARRAY_BUFFER_BINDING, saved));
    TIME("save-restore", 7, rounds / 10, glGetIntegerv_(GL_ARRAY_BUFFER_BINDING, &saved[0]);
         glGetIntegerv_(GL_VERTEX_ARRAY_BINDING, &saved[1]); glGetIntegerv_(GL_UNIFORM_BUFFER_BINDING, &saved[2]);
         glBindBuffer_(GL_ARRAY_BUFFER, b[i & 1023]); glBindBuffer_(GL_UNIFORM_BUFFER, b[~i & 1023]);
         glBindVertexArray_(saved[1]); glBindBuffer_(GL_ARRAY_BUFFER, saved[0]);
         glBindBuffer_(GL_UNIFORM_BUFFER, saved[2]));
    TIME("bind-use-unbind", 7, rounds / 2, glBindBuffer_(GL_ARRAY_BUFFER, b[i & 1023]);
         glVertexAttribPointer_(0, 4, GL_FLOAT, GL_FALSE, 0, 0); glBindBuffer_(GL_ARRAY_BUFFER, 0));
    TIME("range-changing", 7, rounds / 2, glBindBufferRange_(GL_UNIFORM_BUFFER, 1, b[i & 1023], 256, 64));
    TIME("upload", 7, rounds / 20, glBindBuffer_(GL_ARRAY_BUFFER, b[i & 1023]);
         glBufferSubData_(GL_ARRAY_BUFFER, 0, 64, ZEROS));
    TIME("draw", 7, rounds / 64, glBindVertexArray_(arrays[i & 1]);
         glDrawElements_(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, 0));
    TIME("untracked", 7, rounds, glDepthMask_(GL_TRUE));
    TIME("create-delete", 7, rounds / 40, glGenBuffers_(1, &name); glBindBuffer_(GL_ARRAY_BUFFER, name);
         glBufferData_(GL_ARRAY_BUFFER, 64, ZEROS, GL_STREAM_DRAW); glDeleteBuffers_(1, &name));
    return glGetError() != GL_NO_ERROR;
}
