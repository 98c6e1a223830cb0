// A debug callback throws at each error, through calls that take every path in the shim.
extern "C" {
#define _Noreturn
#include "harness.h"
}
#include <exception>

struct Error {};

template <typename Call> static bool throws(Call call) {
    try {
        call();
    } catch (const Error &) {
        glGetError();
        return true;
    }
    return false;
}

int main() {
    choose_api("core");
    start();
    glEnable(GL_DEBUG_OUTPUT);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glDebugMessageCallback(
        [](GLenum, GLenum type, GLuint, GLenum, GLsizei, const char *, const void *) {
            if (type == GL_DEBUG_TYPE_ERROR) throw Error();
        },
        nullptr);
    GLuint name = triangle();
    draw();
    for (int round = 0; round < 3; round++) {
        EXPECT(throws([] { glBufferSubData(GL_ARRAY_BUFFER, 99, 4, ZEROS); }), true);
        EXPECT(throws([] { glDrawArrays(99, 0, 3); }), true);
        EXPECT(throws([] { glDepthFunc(0); }), true);
        EXPECT(throws([] { glTexImage3D(GL_TEXTURE_3D, -1, GL_RGBA, 1, 1, 1, 0, GL_RGBA, GL_FLOAT, ZEROS); }), true);
        EXPECT(throws([] { glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 0), glUseProgram(999); }), true);
        EXPECT(integer(GL_ARRAY_BUFFER_BINDING), name);
        EXPECT(std::uncaught_exceptions(), 0);
    }
    // The checks go on.
    glDrawArrays(GL_TRIANGLES, 0, 6);
    std::set_terminate([] { finish("pass"); });
    glGetString(0);
    return 1;
}
