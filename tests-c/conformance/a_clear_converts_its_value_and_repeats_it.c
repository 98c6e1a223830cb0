#include "harness.h"

void test(void) {
    needs(43, NEVER);
    float colour[] = {1, 0, 0.2f};
    GLuint name = filled(GL_ARRAY_BUFFER, 9);
    glClearBufferSubData(GL_ARRAY_BUFFER, GL_RGBA8, 4, 8, GL_BGR, GL_FLOAT, colour);
    for (int i = 0; i < 10; i++)
        EXPECT(byte_at(GL_ARRAY_BUFFER, 3 + i), (GLubyte) "\x09\x33\0\xff\xff\x33\0\xff\xff\x09"[i]);
    EXPECT_ERROR(glClearBufferSubData(GL_ARRAY_BUFFER, GL_RGBA8, 2, 8, GL_RGB, GL_FLOAT, colour), GL_INVALID_VALUE);
    glClearBufferData(GL_ARRAY_BUFFER, GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT, NULL);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 63), 0);
    EXPECT_ERROR(glInvalidateBufferSubData(name, 60, 8), GL_INVALID_VALUE);
    EXPECT_ERROR(glInvalidateBufferData(name), GL_NO_ERROR);
}
