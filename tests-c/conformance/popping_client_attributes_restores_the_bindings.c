#include "harness.h"

void test(void) {
    if (api != COMPAT) finish("skip");
    GLuint one = filled(GL_ARRAY_BUFFER, 1), two = filled(GL_ARRAY_BUFFER, 2);
    glBindBuffer(GL_ARRAY_BUFFER, one);
    glPushClientAttrib(GL_CLIENT_ALL_ATTRIB_BITS);
    glBindBuffer(GL_ARRAY_BUFFER, two);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, two);
    glPopClientAttrib();
    EXPECT(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING), 0);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), one);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 1);
    glBindBuffer(GL_ARRAY_BUFFER, two);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 2);
    EXPECT_ERROR(glPopClientAttrib(), GL_STACK_UNDERFLOW);
}
