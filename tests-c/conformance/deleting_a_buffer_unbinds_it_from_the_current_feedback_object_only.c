#include "harness.h"

void test(void) {
    needs(40, 30);
    GLuint name = filled(GL_ARRAY_BUFFER, 1), feedbacks[2];
    glGenTransformFeedbacks(2, feedbacks);
    for (int i = 0; i < 2; i++) {
        glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedbacks[i]);
        glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 1, name);
    }
    glBindBufferBase(GL_UNIFORM_BUFFER, 2, name);
    glDeleteBuffers(1, &name);
    EXPECT(indexed(GL_UNIFORM_BUFFER_BINDING, 2), 0);
    EXPECT(indexed(GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, 1), 0);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedbacks[0]);
    EXPECT(indexed(GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, 1), name);
}
