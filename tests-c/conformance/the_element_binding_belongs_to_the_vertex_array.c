#include "harness.h"

void test(void) {
    needs(30, 30);
    GLuint one = filled(GL_ARRAY_BUFFER, 1), two = filled(GL_ARRAY_BUFFER, 2), first = vertex_array();
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, one);
    GLuint second = vertex_array();
    EXPECT(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING), 0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, two);
    glBindVertexArray(first);
    EXPECT(byte_at(GL_ELEMENT_ARRAY_BUFFER, 0), 1);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), two);
    glBindVertexArray(second);
    EXPECT(byte_at(GL_ELEMENT_ARRAY_BUFFER, 0), 2);
    glDeleteVertexArrays(1, &second);
    EXPECT(integer(GL_VERTEX_ARRAY_BINDING), 0);
    EXPECT(integer(GL_ELEMENT_ARRAY_BUFFER_BINDING), 0);
}
