#include "harness.h"

void test(void) {
    needs(30, 30);
    EXPECT_ERROR(attribute(1, TRIANGLE), api == CORE ? GL_INVALID_OPERATION : GL_NO_ERROR);
    vertex_array();
    EXPECT_ERROR(attribute(1, TRIANGLE), GL_INVALID_OPERATION);
    EXPECT_ERROR(attribute(1, NULL), GL_NO_ERROR);
}
