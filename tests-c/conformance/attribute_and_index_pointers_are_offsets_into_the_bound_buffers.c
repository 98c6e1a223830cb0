#include "harness.h"

void test(void) {
    needs(45, 31);
    float vertices[16] = {0};
    GLushort indices[] = {0, 0, 0, 0, 1, 2};
    memcpy(vertices + 4, TRIANGLE, sizeof TRIANGLE);
    triangle();
    GLuint good = buffer(GL_ARRAY_BUFFER, sizeof vertices, vertices), blank = filled(GL_ARRAY_BUFFER, 0);
    GLuint elements = buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices);
    for (int round = 0; round < 4; round++) {
        glBindBuffer(GL_ARRAY_BUFFER, round & 1 ? good : blank);
        attribute(0, OFFSET(16));
        glBindBuffer(GL_ARRAY_BUFFER, 0);
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, round & 2 ? elements : blank);
        glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, OFFSET(6));
        if (!driverless) EXPECT(drawn(), round == 3);
    }
}
