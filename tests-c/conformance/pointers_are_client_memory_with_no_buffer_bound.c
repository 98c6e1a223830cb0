#include "harness.h"

void test(void) {
    needs(45, 31);
    if (api == CORE) finish("skip");
    program("", "p");
    filled(GL_ARRAY_BUFFER, 0);
    filled(GL_ELEMENT_ARRAY_BUFFER, 0);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 0);
    attribute(0, TRIANGLE);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, INDICES);
    if (!driverless) EXPECT(drawn(), true);
}
