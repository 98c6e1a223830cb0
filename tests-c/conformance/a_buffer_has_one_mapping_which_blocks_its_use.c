#include "harness.h"

void test(void) {
    needs(30, 30);
    filled(GL_ARRAY_BUFFER, 1);
    void *pointer;
    char *mapped = glMapBufferRange(GL_ARRAY_BUFFER, 8, 16, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT);
    EXPECT(((uintptr_t)mapped - 8) % 64, 0);
    glGetBufferPointerv(GL_ARRAY_BUFFER, GL_BUFFER_MAP_POINTER, &pointer);
    EXPECT(pointer, mapped);
    EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_MAP_OFFSET), 8);
    EXPECT_ERROR(glMapBufferRange(GL_ARRAY_BUFFER, 32, 4, GL_MAP_READ_BIT), GL_INVALID_OPERATION);
    EXPECT_ERROR(glBufferSubData(GL_ARRAY_BUFFER, 8, 4, ZEROS), GL_INVALID_OPERATION);
    mapped[15] = 5;
    glFlushMappedBufferRange(GL_ARRAY_BUFFER, 15, 1);
    EXPECT_ERROR(glFlushMappedBufferRange(GL_ARRAY_BUFFER, 15, 2), GL_INVALID_VALUE);
    EXPECT(glUnmapBuffer(GL_ARRAY_BUFFER), GL_TRUE);
    EXPECT_ERROR(glUnmapBuffer(GL_ARRAY_BUFFER), GL_INVALID_OPERATION);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 22), 1);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 23), 5);
}
