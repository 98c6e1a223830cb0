#include "harness.h"

void test(void) {
    needs(15, 30);
    GLuint name = filled(GL_ARRAY_BUFFER, 3);
    filled(GL_ARRAY_BUFFER, 4);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    void *sharer = create_context(first_context);
    make_current(sharer);
    glDeleteBuffers(1, &name);
    make_current(first_context);
    destroy_context(sharer);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), name);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 3);
    EXPECT_ERROR(glBindBuffer(GL_ARRAY_BUFFER, name), api == CORE ? GL_INVALID_OPERATION : GL_NO_ERROR);
    EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), api == CORE ? 64 : 0);
}
