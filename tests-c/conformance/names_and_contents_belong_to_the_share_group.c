#include "harness.h"

void test(void) {
    needs(15, 30);
    GLuint name = filled(GL_ARRAY_BUFFER, 7);
    void *sharer = create_context(first_context), *stranger = create_context(NULL);
    glFinish();
    make_current(stranger);
    EXPECT(glIsBuffer(name), GL_FALSE);
    make_current(sharer);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 7);
    glBufferSubData(GL_ARRAY_BUFFER, 0, 1, "\x09");
    glFinish();
    make_current(first_context);
    destroy_context(sharer);
    destroy_context(stranger);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 9);
}
