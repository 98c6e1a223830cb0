#include "harness.h"

void test(void) {
    needs(45, 31);
    GLuint commands[] = {0, 3, 1, 0, 0};
    triangle();
    GLuint name = buffer(GL_DRAW_INDIRECT_BUFFER, sizeof commands, commands);
    EXPECT_ERROR(glDrawArraysIndirect(GL_TRIANGLES, OFFSET(4)), GL_NO_ERROR);
    if (!driverless) EXPECT(drawn(), true);
    EXPECT_ERROR(glDrawArraysIndirect(GL_TRIANGLES, OFFSET(8)), GL_INVALID_OPERATION);
    EXPECT_ERROR(glDrawArraysIndirect(GL_TRIANGLES, OFFSET(2)), GL_INVALID_VALUE);
    if (has_shaders) compute("layout(local_size_x=1) in; void main() {}");
    EXPECT_ERROR(glDispatchComputeIndirect(0), GL_INVALID_OPERATION);
    glBindBuffer(GL_DISPATCH_INDIRECT_BUFFER, name);
    EXPECT_ERROR(glDispatchComputeIndirect(8), GL_NO_ERROR);
    EXPECT_ERROR(glDispatchComputeIndirect(12), GL_INVALID_OPERATION);
}
