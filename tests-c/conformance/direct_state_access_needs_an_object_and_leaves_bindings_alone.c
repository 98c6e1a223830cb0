#include "harness.h"

void test(void) {
    needs(45, NEVER);
    GLuint bound = filled(GL_ARRAY_BUFFER, 1), name, array = vertex_array();
    EXPECT_ERROR(glNamedBufferData(generated(), 4, ZEROS, GL_STATIC_DRAW), GL_INVALID_OPERATION);
    glCreateBuffers(1, &name);
    glNamedBufferData(name, 1, "\x06", GL_STATIC_DRAW);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, bound);
    glVertexArrayElementBuffer(array, name);
    EXPECT(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING), name);
    EXPECT(byte_at(GL_ELEMENT_ARRAY_BUFFER, 0), 6);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), bound);
}
