#include "harness.h"

void test(void) {
    GLuint kept = filled(GL_ARRAY_BUFFER, 1), names[] = {filled(GL_ARRAY_BUFFER, 2), 77, 0x7fffffff, 0xfffffff0};
    glDeleteBuffers(1, &names[0]);
    for (size_t i = 0; i < COUNT(names); i++) {
        glBindBuffer(GL_ARRAY_BUFFER, kept);
        EXPECT_ERROR(glBindBuffer(GL_ARRAY_BUFFER, names[i]), api == CORE ? GL_INVALID_OPERATION : GL_NO_ERROR);
        EXPECT(glIsBuffer(names[i]), api != CORE);
        EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), api == CORE ? 64 : 0);
    }
}
