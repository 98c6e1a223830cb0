#include "harness.h"

void test(void) {
    filled(GL_ARRAY_BUFFER, 1);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, 4, ZEROS, GL_STREAM_DRAW),
                 at_least(15, 20) ? GL_NO_ERROR : GL_INVALID_ENUM);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, 4, ZEROS, GL_STATIC_READ),
                 at_least(15, 30) ? GL_NO_ERROR : GL_INVALID_ENUM);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, 4, ZEROS, GL_FLOAT), GL_INVALID_ENUM);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, -1, NULL, GL_STATIC_DRAW), GL_INVALID_VALUE);
}
