#include "harness.h"

void test(void) {
    needs(21, 30);
    GLuint target = filled(GL_PIXEL_PACK_BUFFER, 9);
    filled(GL_PIXEL_UNPACK_BUFFER, 1);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glBindBuffer(GL_PIXEL_PACK_BUFFER, target);
    EXPECT_ERROR(glReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, OFFSET(48)), GL_NO_ERROR);
    EXPECT(byte_at(GL_PIXEL_PACK_BUFFER, 47), 9);
    if (!driverless) EXPECT(byte_at(GL_PIXEL_PACK_BUFFER, 48), 0);
    EXPECT_ERROR(glReadPixels(0, 0, 2, 2, GL_RGBA, GL_UNSIGNED_BYTE, OFFSET(52)), GL_INVALID_OPERATION);
    EXPECT_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 3, 2, 0, GL_RGB, GL_UNSIGNED_BYTE, OFFSET(43)), GL_NO_ERROR);
    EXPECT_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 3, 2, 0, GL_RGB, GL_UNSIGNED_BYTE, OFFSET(44)),
                 GL_INVALID_OPERATION);
}
