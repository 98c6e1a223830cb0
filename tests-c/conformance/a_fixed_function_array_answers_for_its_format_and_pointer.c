#include "harness.h"

void test(void) {
    if (api != COMPAT) finish("skip");
    EXPECT(integer(GL_SECONDARY_COLOR_ARRAY_SIZE), 3);
    filled(GL_ARRAY_BUFFER, 0);
    glClientActiveTexture(GL_TEXTURE1);
    glTexCoordPointer(2, GL_SHORT, 12, OFFSET(8));
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    void *pointer = NULL;
    glGetPointerv(GL_TEXTURE_COORD_ARRAY_POINTER, &pointer);
    EXPECT(pointer, 8);
    EXPECT(integer(GL_TEXTURE_COORD_ARRAY_SIZE), 2);
    EXPECT(integer(GL_TEXTURE_COORD_ARRAY_TYPE), GL_SHORT);
    EXPECT(integer(GL_TEXTURE_COORD_ARRAY_STRIDE), 12);
    EXPECT(glIsEnabled(GL_TEXTURE_COORD_ARRAY), GL_TRUE);
    glClientActiveTexture(GL_TEXTURE0);
    EXPECT(glIsEnabled(GL_TEXTURE_COORD_ARRAY), GL_FALSE);
    EXPECT_ERROR(glGetPointerv(GL_VERTEX_ARRAY_SIZE, &pointer), GL_INVALID_ENUM);
    EXPECT_ERROR(glPixelStorei(GL_VERTEX_ARRAY, 1), GL_INVALID_ENUM);
}
