#include "harness.h"

void test(void) {
    needs(31, 30);
    GLuint name = filled(GL_ARRAY_BUFFER, 1), limit = integer(GL_MAX_UNIFORM_BUFFER_BINDINGS);
    EXPECT_ERROR(glBindBufferBase(GL_ARRAY_BUFFER, 0, name), GL_INVALID_ENUM);
    EXPECT_ERROR(glBindBufferRange(GL_COPY_READ_BUFFER, 0, name, 0, 16), GL_INVALID_ENUM);
    EXPECT_ERROR(glBindBufferBase(GL_UNIFORM_BUFFER, limit, name), GL_INVALID_VALUE);
    EXPECT(integer(GL_UNIFORM_BUFFER_BINDING), 0);
    EXPECT_ERROR(glBindBufferBase(GL_UNIFORM_BUFFER, limit - 1, name), GL_NO_ERROR);
    EXPECT_ERROR(glBindBufferRange(GL_UNIFORM_BUFFER, 0, name, 1, 16), GL_INVALID_VALUE);
    EXPECT_ERROR(glBindBufferRange(GL_UNIFORM_BUFFER, 0, name, 0, 0), GL_INVALID_VALUE);
    EXPECT_ERROR(indexed(GL_UNIFORM_BUFFER_BINDING, limit), GL_INVALID_VALUE);
}
