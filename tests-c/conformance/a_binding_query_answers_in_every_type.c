#include "harness.h"

void test(void) {
    needs(41, NEVER);
    GLuint name = filled(GL_UNIFORM_BUFFER, 1);
    GLboolean boolean[2];
    GLint64 wide[2];
    GLfloat single[2];
    GLdouble twice[2];
    glBindBufferBase(GL_UNIFORM_BUFFER, 3, name);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glGetBooleanv(GL_ARRAY_BUFFER_BINDING, boolean), glGetBooleani_v(GL_UNIFORM_BUFFER_BINDING, 3, boolean + 1);
    glGetInteger64v(GL_ARRAY_BUFFER_BINDING, wide), glGetInteger64i_v(GL_UNIFORM_BUFFER_BINDING, 3, wide + 1);
    glGetFloatv(GL_ARRAY_BUFFER_BINDING, single), glGetFloati_v(GL_UNIFORM_BUFFER_BINDING, 3, single + 1);
    glGetDoublev(GL_ARRAY_BUFFER_BINDING, twice), glGetDoublei_v(GL_UNIFORM_BUFFER_BINDING, 3, twice + 1);
    for (int i = 0; i < 2; i++)
        EXPECT(boolean[i] == GL_TRUE && wide[i] == name && single[i] == name && twice[i] == name, true);
}
