#include "harness.h"

void test(void) {
    GLuint name = filled(GL_ARRAY_BUFFER, 1), other = filled(GL_ARRAY_BUFFER, 2);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glDeleteBuffers(1, &other);
    swap_buffers();
    make_current(NULL);
    make_current(first_context);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), name);
    EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), 64);
    glDeleteBuffers(1, &name);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), 0);
    EXPECT_ERROR(glDeleteBuffers(1, &name), GL_NO_ERROR);
}
