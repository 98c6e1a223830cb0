/* One frame of 2,000 draws at 1920 x 1080, each from a stack of its own, that fill it with noise. */
#include "pictures.h"

/* The stack spells out the lowest bits of `number`. */
static void draw_by_way_of(int number, int bits) {
    if (!bits) draw();
    else if (number & 1) draw_by_way_of(number >> 1, bits - 1);
    else draw_by_way_of(number >> 1, bits - 1);
}

int main(void) {
    choose_api("core");
    start();
    GLuint name = painted("uniform mat4 mixer;", "fract(mixer * sin(gl_FragCoord.xyxy * gl_FragCoord.yyxx) * 4375.85)");
    glBufferData(GL_ARRAY_BUFFER, 48, (float[]){-1, -1, 0, 1, 3, -1, 0, 1, -1, 3, 0, 1}, GL_STATIC_DRAW);
    new_framebuffer();
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, new_renderbuffer());
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, 1920, 1080);
    glClear(GL_COLOR_BUFFER_BIT);
    for (int number = 0; number < 2000; number++) {
        float mixer[16];
        for (int i = 0; i < 16; i++) mixer[i] = (float)rand() / (float)RAND_MAX;
        glUniformMatrix4fv(glGetUniformLocation(name, "mixer"), 1, GL_FALSE, mixer);
        glViewport(number % 50 * 38, number / 50 * 26, 58, 66);
        draw_by_way_of(number, 11);
    }
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (char[4]){0});
    return 0;
}
