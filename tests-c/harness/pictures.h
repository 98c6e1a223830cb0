/* Textures, framebuffers and programs that paint, for the tests that are about more than buffers. */
#ifndef PICTURES_H
#define PICTURES_H

#include "harness.h"

#define FRAMES(count) for (int frame = 0; frame < (count); frame++, swap_buffers())

/* Uses a program with this fragment shader, whose output is `c`. */
static inline GLuint painter(const char *declarations, const char *colour) {
    char fragment[1024];
    snprintf(fragment, sizeof fragment, "out vec4 c; %s void main() { c = %s; }", declarations, colour);
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, "layout(location=0) in vec4 p; void main() { gl_Position = p; }");
    attach(name, GL_FRAGMENT_SHADER, fragment);
    return link_and_use(name);
}

/* A triangle that is ready to draw, with such a program. */
static inline GLuint painted(const char *declarations, const char *colour) {
    vertex_array();
    buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE);
    attribute(0, 0);
    return painter(declarations, colour);
}

static inline GLuint textured(void) { return painted("uniform sampler2D image;", "texture(image, vec2(0.5))"); }

/* Each of these is left bound. */
static inline GLuint new_texture(GLenum target) {
    GLuint name;
    glGenTextures(1, &name);
    glBindTexture(target, name);
    return name;
}

static inline void filter(GLenum target, GLenum how) {
    glTexParameteri(target, GL_TEXTURE_MIN_FILTER, how);
    glTexParameteri(target, GL_TEXTURE_MAG_FILTER, how);
}

/* Gives the bound texture 16 x 16 texels of zeros. */
static inline void store(GLenum storage, GLenum format, GLenum type) {
    glTexImage2D(GL_TEXTURE_2D, 0, storage, 16, 16, 0, format, type, ZEROS);
    filter(GL_TEXTURE_2D, GL_NEAREST);
}

static inline GLuint picture(void) {
    GLuint name = new_texture(GL_TEXTURE_2D);
    store(GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE);
    return name;
}

static inline GLuint new_framebuffer(void) {
    GLuint name;
    glGenFramebuffers(1, &name);
    glBindFramebuffer(GL_FRAMEBUFFER, name);
    return name;
}

static inline GLuint new_renderbuffer(void) {
    GLuint name;
    glGenRenderbuffers(1, &name);
    glBindRenderbuffer(GL_RENDERBUFFER, name);
    return name;
}

static inline GLuint attach_renderbuffer(GLenum point, GLenum format, GLsizei samples) {
    GLuint name = new_renderbuffer();
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, 16, 16);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, point, GL_RENDERBUFFER, name);
    return name;
}

#endif
