#include "harness.h"

void test(void) {
    needs(45, 31);
    triangle();
    capturing_program();
    EXPECT_ERROR(glBeginTransformFeedback(GL_TRIANGLES), GL_INVALID_OPERATION);
    GLuint name = filled(GL_TRANSFORM_FEEDBACK_BUFFER, 1);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, name);
    glBeginTransformFeedback(GL_TRIANGLES);
    draw();
    EXPECT_ERROR(glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, 0), GL_INVALID_OPERATION);
    EXPECT_ERROR(glResumeTransformFeedback(), GL_INVALID_OPERATION);
    glPauseTransformFeedback();
    EXPECT_ERROR(glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, 0), GL_INVALID_OPERATION);
    glResumeTransformFeedback();
    glEndTransformFeedback();
    EXPECT_ERROR(glEndTransformFeedback(), GL_INVALID_OPERATION);
    EXPECT(indexed(GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, 0), name);
    if (!driverless) EXPECT(byte_at(GL_TRANSFORM_FEEDBACK_BUFFER, 3), 0xbf);
}
