#include "harness.h"

void test(void) {
    needs(44, NEVER);
    GLbitfield flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    glBindBuffer(GL_ARRAY_BUFFER, generated());
    glBufferStorage(GL_ARRAY_BUFFER, 64, ZEROS, flags);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, 4, ZEROS, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    EXPECT_ERROR(glBufferSubData(GL_ARRAY_BUFFER, 0, 4, ZEROS), GL_INVALID_OPERATION);
    EXPECT_ERROR(glMapBufferRange(GL_ARRAY_BUFFER, 0, 4, GL_MAP_READ_BIT), GL_INVALID_OPERATION);
    ((char *)glMapBufferRange(GL_ARRAY_BUFFER, 0, 64, flags))[3] = 8;
    EXPECT(byte_at(GL_ARRAY_BUFFER, 3), 8);
}
