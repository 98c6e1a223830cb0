#include "harness.h"

void test(void) {
    needs(31, 30);
    GLuint name = filled(GL_UNIFORM_BUFFER, 1);
    EXPECT(integer(GL_UNIFORM_BUFFER_BINDING), name);
    EXPECT(indexed(GL_UNIFORM_BUFFER_BINDING, 0), 0);
}
