#include "harness.h"

void test(void) {
    needs(44, NEVER);
    GLuint query = 1;
    if (has_shaders) glGenQueries(1, &query), glBeginQuery(GL_SAMPLES_PASSED, query), glEndQuery(GL_SAMPLES_PASSED);
    filled(GL_QUERY_BUFFER, 9);
    EXPECT_ERROR(glGetQueryObjectuiv(query, GL_QUERY_RESULT, OFFSET(60)), GL_NO_ERROR);
    EXPECT(byte_at(GL_QUERY_BUFFER, 60), 0);
    EXPECT(byte_at(GL_QUERY_BUFFER, 59), 9);
    EXPECT_ERROR(glGetQueryObjectui64v(query, GL_QUERY_RESULT, OFFSET(60)), GL_INVALID_OPERATION);
}
