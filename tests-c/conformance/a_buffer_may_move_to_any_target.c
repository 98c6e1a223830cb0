#include "harness.h"

void test(void) {
    needs(31, 30);
    vertex_array();
    GLenum targets[] = {GL_ARRAY_BUFFER,   GL_ELEMENT_ARRAY_BUFFER,      GL_COPY_READ_BUFFER,  GL_COPY_WRITE_BUFFER,
                        GL_UNIFORM_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER, GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER};
    GLuint one = filled(GL_ARRAY_BUFFER, 1), two = filled(GL_ARRAY_BUFFER, 2);
    for (size_t i = 0; i < COUNT(targets); i++) {
        glBindBuffer(targets[i], one);
        EXPECT(byte_at(targets[i], 0), 1);
        glBindBuffer(targets[i], 0);
        glBindBuffer(targets[i], two);
        EXPECT(byte_at(targets[i], 0), 2);
    }
}
