#include "harness.h"

void test(void) {
    needs(44, NEVER);
    GLuint names[] = {filled(GL_UNIFORM_BUFFER, 1), generated(), filled(GL_UNIFORM_BUFFER, 2)},
           generic = filled(GL_UNIFORM_BUFFER, 3);
    GLintptr offsets[] = {0, 0, 1};
    GLsizeiptr sizes[] = {16, 16, 16};
    EXPECT_ERROR(glBindBuffersBase(GL_UNIFORM_BUFFER, 1, 3, names), GL_INVALID_OPERATION);
    for (int i = 0; i < 3; i++) EXPECT(indexed(GL_UNIFORM_BUFFER_BINDING, 1 + i), i == 1 ? 0 : names[i]);
    EXPECT(glIsBuffer(names[1]), GL_FALSE);
    names[1] = generic;
    EXPECT_ERROR(glBindBuffersRange(GL_UNIFORM_BUFFER, 1, 3, names, offsets, sizes), GL_INVALID_VALUE);
    for (int i = 0; i < 3; i++) EXPECT(indexed(GL_UNIFORM_BUFFER_SIZE, 1 + i), i == 2 ? 0 : 16);
    glBindBuffersBase(GL_UNIFORM_BUFFER, 1, 3, NULL);
    EXPECT(indexed(GL_UNIFORM_BUFFER_BINDING, 3), 0);
    EXPECT(byte_at(GL_UNIFORM_BUFFER, 0), 3);
    EXPECT_ERROR(glBindBuffersBase(GL_UNIFORM_BUFFER, integer(GL_MAX_UNIFORM_BUFFER_BINDINGS) - 2, 3, names),
                 GL_INVALID_OPERATION);
}
