#include "harness.h"

void test(void) {
    needs(45, NEVER);
    triangle();
    capturing_program();
    GLuint feedback;
    glCreateTransformFeedbacks(1, &feedback);
    EXPECT_ERROR(glDrawTransformFeedback(GL_TRIANGLES, feedback), GL_INVALID_OPERATION);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedback);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, filled(GL_TRANSFORM_FEEDBACK_BUFFER, 0));
    glBeginTransformFeedback(GL_TRIANGLES);
    draw();
    if (has_shaders) EXPECT_ERROR(glDrawArrays(GL_POINTS, 0, 1), GL_INVALID_OPERATION);
    EXPECT_ERROR(glUseProgram(0), GL_INVALID_OPERATION);
    glEndTransformFeedback();
    EXPECT_ERROR(glDrawTransformFeedback(GL_TRIANGLES, feedback), GL_NO_ERROR);
    GLuint streams = integer(GL_MAX_VERTEX_STREAMS);
    EXPECT_ERROR(glDrawTransformFeedbackStream(GL_TRIANGLES, feedback, streams), GL_INVALID_VALUE);
}
