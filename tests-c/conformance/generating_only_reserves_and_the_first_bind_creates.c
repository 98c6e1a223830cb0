#include "harness.h"

void test(void) {
    GLuint name = generated();
    EXPECT(glIsBuffer(name), GL_FALSE);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    EXPECT(glIsBuffer(name), GL_TRUE);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), 0);
    EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_USAGE), GL_STATIC_DRAW);
    if (at_least(15, 30)) EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_MAPPED), GL_FALSE);
    if (api != ES) EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_ACCESS), GL_READ_WRITE);
}
