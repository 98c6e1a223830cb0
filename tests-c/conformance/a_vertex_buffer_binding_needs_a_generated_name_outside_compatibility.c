#include "harness.h"

void test(void) {
    needs(43, 31);
    GLuint name = generated();
    vertex_array();
    glBindVertexBuffer(2, name, 16, 32);
    glVertexAttribBinding(1, 2);
    EXPECT(glIsBuffer(name), GL_TRUE);
    EXPECT(attribute_parameter(1, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), name);
    EXPECT(indexed(GL_VERTEX_BINDING_STRIDE, 2), 32);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), 0);
    EXPECT_ERROR(glBindVertexBuffer(2, 99, 0, 16), api == COMPAT ? GL_NO_ERROR : GL_INVALID_OPERATION);
}
