#include "harness.h"

static GLint about(GLsync fence, GLenum query) {
    GLint value = -1;
    GLsizei length = -1;
    glGetSynciv(fence, query, 1, &length, &value);
    return length == 1 ? value : -1;
}

void test(void) {
    needs(32, 30);
    GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    EXPECT(glIsSync(fence), GL_TRUE);
    EXPECT(about(fence, GL_OBJECT_TYPE), GL_SYNC_FENCE);
    EXPECT(about(fence, GL_SYNC_CONDITION), GL_SYNC_GPU_COMMANDS_COMPLETE);
    EXPECT(about(fence, GL_SYNC_FLAGS), 0);
    EXPECT_ERROR(about(fence, GL_BUFFER_SIZE), GL_INVALID_ENUM);
    EXPECT_ERROR(glGetSynciv(fence, GL_SYNC_STATUS, -1, NULL, &(GLint){0}), GL_INVALID_VALUE);
    EXPECT_ERROR(EXPECT(glClientWaitSync(fence, 2, 0), GL_WAIT_FAILED), GL_INVALID_VALUE);
    EXPECT_ERROR(glWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED), GL_INVALID_VALUE);
    EXPECT_ERROR(glWaitSync(fence, 0, 1000), GL_INVALID_VALUE);
    EXPECT_ERROR(glWaitSync(fence, 0, GL_TIMEOUT_IGNORED), GL_NO_ERROR);
    glDeleteSync(fence);
    EXPECT(glIsSync(fence), GL_FALSE);
    EXPECT_ERROR(EXPECT(glClientWaitSync(fence, 0, 0), GL_WAIT_FAILED), GL_INVALID_VALUE);
}
