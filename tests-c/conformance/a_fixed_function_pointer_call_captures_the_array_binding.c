#include "harness.h"

void test(void) {
    if (api == CORE || (api == ES && version > 11)) finish("skip");
    GLuint one = filled(GL_ARRAY_BUFFER, 1), two = filled(GL_ARRAY_BUFFER, 2);
    glBindBuffer(GL_ARRAY_BUFFER, one);
    glVertexPointer(3, GL_FLOAT, 0, 0);
    glBindBuffer(GL_ARRAY_BUFFER, two);
    glClientActiveTexture(GL_TEXTURE1);
    glTexCoordPointer(2, GL_FLOAT, 0, 0);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glColorPointer(4, GL_FLOAT, 0, TRIANGLE);
    EXPECT(integer(GL_VERTEX_ARRAY_BUFFER_BINDING), one);
    EXPECT(integer(GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING), two);
    EXPECT(integer(GL_COLOR_ARRAY_BUFFER_BINDING), 0);
}
