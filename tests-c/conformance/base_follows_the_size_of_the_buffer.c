#include "harness.h"

void test(void) {
    needs(45, 31);
    float scale[8] = {0, 0, 0, 0, 1, 1, 1, 1};
    triangle();
    program("layout(std140, binding=0) uniform B { vec4 unused, scale; };", "p * scale");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 16, ZEROS));
    glBufferData(GL_UNIFORM_BUFFER, sizeof scale, scale, GL_STATIC_DRAW);
    EXPECT(indexed(GL_UNIFORM_BUFFER_SIZE, 0), 0);
    draw();
    if (!driverless) EXPECT(drawn(), true);
}
