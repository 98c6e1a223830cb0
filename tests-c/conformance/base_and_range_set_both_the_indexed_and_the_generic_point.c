#include "harness.h"

void test(void) {
    needs(31, 30);
    GLuint one = filled(GL_UNIFORM_BUFFER, 1), two = filled(GL_UNIFORM_BUFFER, 2);
    for (int repeat = 0; repeat < 2; repeat++) {
        glBindBuffer(GL_UNIFORM_BUFFER, two);
        EXPECT(byte_at(GL_UNIFORM_BUFFER, 0), 2);
        glBindBufferBase(GL_UNIFORM_BUFFER, 1, one);
        EXPECT(indexed(GL_UNIFORM_BUFFER_BINDING, 1), one);
        EXPECT(byte_at(GL_UNIFORM_BUFFER, 0), 1);
    }
    glBindBufferRange(GL_UNIFORM_BUFFER, 1, two, 256, 32);
    EXPECT(integer(GL_UNIFORM_BUFFER_BINDING), two);
    EXPECT(indexed(GL_UNIFORM_BUFFER_START, 1), 256);
    EXPECT(indexed(GL_UNIFORM_BUFFER_SIZE, 1), 32);
}
