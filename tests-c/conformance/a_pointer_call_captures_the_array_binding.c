#include "harness.h"

void test(void) {
    needs(20, 20);
    if (api == CORE) vertex_array();
    GLuint one = filled(GL_ARRAY_BUFFER, 1), two = filled(GL_ARRAY_BUFFER, 2);
    void *pointer;
    glBindBuffer(GL_ARRAY_BUFFER, one);
    attribute(1, OFFSET(16));
    glBindBuffer(GL_ARRAY_BUFFER, two);
    attribute(2, 0);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    EXPECT(attribute_parameter(1, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), one);
    EXPECT(attribute_parameter(2, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING), two);
    glGetVertexAttribPointerv(1, GL_VERTEX_ATTRIB_ARRAY_POINTER, &pointer);
    EXPECT(pointer, 16);
}
