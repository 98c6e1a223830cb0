#include "harness.h"

void test(void) {
    needs(40, 30);
    GLuint name = filled(GL_ARRAY_BUFFER, 1), array = vertex_array(), feedback;
    glGenTransformFeedbacks(1, &feedback);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedback);
    void *sharer = create_context(first_context);
    make_current(sharer);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), 0);
    EXPECT_ERROR(glBindVertexArray(array), GL_INVALID_OPERATION);
    EXPECT_ERROR(glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedback), GL_INVALID_OPERATION);
    make_current(first_context);
    destroy_context(sharer);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), name);
    EXPECT(integer(GL_VERTEX_ARRAY_BINDING), array);
    EXPECT(integer(GL_TRANSFORM_FEEDBACK_BINDING), feedback);
}
