#include "harness.h"

void test(void) {
    needs(30, 30);
    GLuint name = filled(GL_ARRAY_BUFFER, 5), arrays[2];
    for (int i = 0; i < 2; i++) {
        arrays[i] = vertex_array();
        attribute(1, 0);
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, name);
    }
    glDeleteBuffers(1, &name);
    EXPECT(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING), 0);
    EXPECT(attribute_parameter(1, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), 0);
    glBindVertexArray(arrays[0]);
    EXPECT(glIsBuffer(name), GL_FALSE);
    EXPECT(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING), name);
    EXPECT(attribute_parameter(1, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), name);
    EXPECT(byte_at(GL_ELEMENT_ARRAY_BUFFER, 0), 5);
}
