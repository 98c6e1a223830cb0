/* Pictures that are there and wrong, for the state that they are drawn with and for what their shaders compute. */
#include <math.h>

#include "mistakes.h"
#include "pictures.h"

static void clear(void) { glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT); }

static void read_all(void) { glReadPixels(0, 0, 16, 16, GL_RGBA, GL_UNSIGNED_BYTE, (GLuint[256]){0}); }

static GLuint attach_picture(GLenum point, GLsizei side) {
    GLuint name = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, side, side, 0, GL_RGBA, GL_UNSIGNED_BYTE, ZEROS);
    filter(GL_TEXTURE_2D, GL_NEAREST);
    glFramebufferTexture2D(GL_FRAMEBUFFER, point, GL_TEXTURE_2D, name, 0);
    return name;
}

CASE(uniform_has_two_letters_swapped, ALL, "uniform-unset", "strict") {
    GLuint name = painted("uniform float shade;", "vec4(shade + 0.5)");
    GLint location = glGetUniformLocation(name, bug ? "shdae" : "shade"); /* blames */
    glUniform1f(location, 0.5); /* says: look up "shade" in place of "shdae" */
    draw();
}

LEGAL(uniforms_that_are_optional_or_of_one_family, ALL) {
    GLuint name = painted("uniform float light1, gain, rain;", "vec4(light1 + gain + 0.5)");
    glUniform1f(glGetUniformLocation(name, "light2"), 1);
    glUniform1f(glGetUniformLocation(name, "rain"), 1);
    draw();
    glUniform1f(glGetUniformLocation(textured(), "images"), 1);
    picture(), draw();
}

CASE(scissor_test_on_a_target_larger_than_the_window, ALL, "viewport-mismatch", "strict") {
    painted("", "vec4(1)");
    new_framebuffer(), attach_picture(GL_COLOR_ATTACHMENT0, 32);
    glViewport(0, 0, 32, 32);
    glEnable(GL_SCISSOR_TEST);         /* blames */
    if (!bug) glScissor(0, 0, 16, 16); /* says: call glScissor(0, 0, 32, 32) */
    draw(), read_all();
}

CASE(viewport_of_a_shadow_map_is_left_for_the_window, ALL, "viewport-mismatch", "why") {
    painted("", "vec4(1)");
    glViewport(0, 0, bug ? 24 : 16, bug ? 24 : 16); /* blames */
    FRAMES(4) clear(), draw();                      /* says: overhangs */
}

CASE(viewport_is_in_points, ALL, "viewport-mismatch", "why") {
    painted("", "vec4(1)");
    glViewport(0, 0, bug ? 8 : 16, bug ? 8 : 16); /* blames */
    FRAMES(4) clear(), draw();                    /* says: half of each side */
}

CASE(viewports_share_the_window, ALL, "-", "why") {
    painted("", "vec4(1)");
    FRAMES(4) {
        clear();
        for (int part = 0; part < 4; part++) glViewport(part % 2 * 8, part / 2 * 8, 8, 8), draw();
    }
}

CASE(colour_is_invalidated_in_place_of_depth, ALL, "undefined-pixels", "strict") {
    needs(43, 30);
    GLuint plain = painted("", "vec4(1)"), copy = textured(), target = new_framebuffer();
    GLuint colour = attach_picture(GL_COLOR_ATTACHMENT0, 16);
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);
    FRAMES(3) {
        glBindFramebuffer(GL_FRAMEBUFFER, target), glUseProgram(plain), clear(), draw();
        GLenum spent = bug ? GL_COLOR_ATTACHMENT0 : GL_DEPTH_ATTACHMENT;
        glInvalidateFramebuffer(GL_FRAMEBUFFER, 1, &spent); /* blames */
        glBindFramebuffer(GL_FRAMEBUFFER, 0), glBindTexture(GL_TEXTURE_2D, colour), glUseProgram(copy), draw();
    }
}

CASE(second_draw_buffer_has_no_output, DESKTOP, "undefined-pixels", "strict") {
    GLuint plain = painted("", "vec4(1)"), copy = textured(), target = new_framebuffer();
    attach_picture(GL_COLOR_ATTACHMENT0, 16), attach_picture(GL_COLOR_ATTACHMENT1, 16);
    glDrawBuffers(2, (GLenum[]){GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT1}); /* blames */
    glColorMaski(1, bug, bug, bug, bug);                                      /* says: no output for that */
    FRAMES(3) {
        glBindFramebuffer(GL_FRAMEBUFFER, target), glUseProgram(plain), draw(), read_all();
        glBindFramebuffer(GL_FRAMEBUFFER, 0), glUseProgram(copy), draw();
    }
}

CASE(window_is_read_and_a_framebuffer_drawn_to, ALL, "undefined-pixels", "strict") {
    painted("", "vec4(1)");
    GLuint target = new_framebuffer();
    attach_picture(GL_COLOR_ATTACHMENT0, 16), draw();
    glBindFramebuffer(GL_READ_FRAMEBUFFER, bug ? 0 : target); /* blames */
    read_all();
}

CASE(window_is_neither_cleared_nor_covered, ALL, "undefined-pixels", "why") {
    GLuint name = painted("uniform float edge;", "vec4(1); if (gl_FragCoord.x > edge) discard");
    glBufferData(GL_ARRAY_BUFFER, 48, (float[]){-1, -1, 0, 1, 3, -1, 0, 1, -1, 3, 0, 1}, GL_STATIC_DRAW);
    glUniform1f(glGetUniformLocation(name, "edge"), bug ? 4 : 16);
    FRAMES(4) draw(); /* says: leaves 75% of it undrawn */
}

CASE(screenshot_comes_after_the_next_clear, ALL, "blank-readback", "why") {
    painted("", "vec4(1)");
    clear(), draw();
    if (bug) glClear(GL_COLOR_BUFFER_BIT); /* blames */
    read_all();
}

CASE(direction_of_no_length_is_normalized, ALL, "nan-output", "why") {
    needs(43, 31);
    GLuint name = painted("uniform vec3 light;", "vec4(sqrt(4.0 + light.y) * normalize(light), 1)");
    glUniform3f(glGetUniformLocation(name, "light"), bug ? 0 : 1, 0, 0);
    clear(), draw(), swap_buffers(); /* says: normalize first gives it */
}

CASE(uniform_brings_nan_to_the_colour, ALL, "nan-output", "why") {
    GLuint name = painted("uniform float fade;", "vec4(fade, 1, 1, 1)");
    glUniform1f(glGetUniformLocation(name, "fade"), bug ? NAN : 1); /* blames */
    clear(), draw(), swap_buffers();
}

CASE(nan_is_kept_out_of_the_colour, ALL, "-", "why") {
    painted("uniform float x;", "vec4(x > 1.0 ? sqrt(x - 1.0) : 1.0)");
    clear(), draw(), swap_buffers();
}

CASE(compilers_warning_is_never_read, DESKTOP, "shader-warning", "why") {
    GLuint name = painted("", "vec4(1); float unset, copy = unset"), shaders[2];
    glGetAttachedShaders(name, 2, NULL, shaders);
    if (!bug) glGetShaderInfoLog(shaders[1], 99, NULL, (char[99]){0});
    clear(), draw(), swap_buffers(); /* says: used uninitialized */
}

CASE(pane_comes_before_the_wall_behind_it, ALL, "transparent-depth", "why") {
    GLuint name = painted("uniform float z, alpha;", "vec4(1, 1, 1, alpha); gl_FragDepth = z");
    new_framebuffer(), attach_picture(GL_COLOR_ATTACHMENT0, 16);
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, 0);
    glEnable(GL_DEPTH_TEST), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    glEnable(GL_BLEND); /* blames */
    clear();
    for (int turn = 0; turn < 2; turn++) {
        bool is_pane = turn != bug;
        glUniform1f(glGetUniformLocation(name, "z"), is_pane ? 0.2 : 0.8);
        glUniform1f(glGetUniformLocation(name, "alpha"), is_pane ? 0.5 : 1);
        draw();
    }
    read_all();
}

CASE(blue_is_read_from_two_channels, ALL, "missing-channel", "why") {
    painted("uniform sampler2D image;", "vec4(texture(image, vec2(0.5)).b + 0.5)");
    new_texture(GL_TEXTURE_2D), store(GL_RG8, GL_RG, GL_UNSIGNED_BYTE); /* blames */
    if (!bug) glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_SWIZZLE_B, GL_GREEN);
    clear(), draw(), swap_buffers(); /* says: uses only the blue */
}

CASE(renderbuffer_is_deleted_as_a_framebuffer, ALL, "unknown-name", "why") {
    GLuint framebuffer = new_framebuffer(), renderbuffer = new_renderbuffer();
    glDeleteFramebuffers(1, bug ? &renderbuffer : &framebuffer); /* says: 2001 is the name of a renderbuffer */
}
