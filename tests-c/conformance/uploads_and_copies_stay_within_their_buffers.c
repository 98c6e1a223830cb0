#include "harness.h"

void test(void) {
    needs(31, 30);
    GLuint source = filled(GL_COPY_WRITE_BUFFER, 1), destination = filled(GL_COPY_READ_BUFFER, 2);
    glBindBuffer(GL_COPY_READ_BUFFER, source);
    glBindBuffer(GL_COPY_WRITE_BUFFER, destination);
    glBufferSubData(GL_COPY_READ_BUFFER, 63, 1, "\x07");
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 62, 10, 2);
    for (int i = 0; i < 4; i++) EXPECT(byte_at(GL_COPY_WRITE_BUFFER, 9 + i), "\2\1\7\2"[i]);
    EXPECT_ERROR(glBufferSubData(GL_COPY_READ_BUFFER, 63, 2, ZEROS), GL_INVALID_VALUE);
    EXPECT_ERROR(glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 60, 8), GL_INVALID_VALUE);
    EXPECT_ERROR(glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER, 0, 4, 8), GL_INVALID_VALUE);
}
