/* Draws that leave nothing, and clears that do nothing. `scenery` is always seen, so that the run is not empty. */
#include <math.h>

#include "mistakes.h"
#include "pictures.h"

static const float IDENTITY[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};

/* One line makes all these draws, so only its callers tell them apart. */
static void draw_with(GLuint name) {
    glUseProgram(name);
    draw();
}

static GLuint white(void) { return painted("", "vec4(1)"); }

static GLuint placed(const char *position) {
    char vertex[256];
    snprintf(vertex, sizeof vertex,
             "layout(location=0) in vec4 p; uniform mat4 camera; void main() { gl_Position = %s; }", position);
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, vertex);
    attach(name, GL_FRAGMENT_SHADER, "out vec4 c; void main() { c = vec4(1); }");
    return link_and_use(name);
}

static GLuint deep_target(void) {
    GLuint name = new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    return name;
}

static void read_back(void) { glReadPixels(8, 8, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, (char[4]){0}); }

CASE(camera_is_never_set, ALL, "nothing-drawn", "strict") {
    GLuint scenery = white(), model = placed("camera * p");
    if (!bug) glUniformMatrix4fv(glGetUniformLocation(model, "camera"), 1, GL_FALSE, IDENTITY);
    FRAMES(3) {
        draw_with(scenery); /* innocent */
        draw_with(model);   /* says: uniform "camera" was never set */
    }
}

CASE(camera_is_set_well_at_first_and_then_to_nan, ALL, "nothing-drawn", "strict") {
    GLuint scenery = white(), model = placed("camera * p");
    GLint camera = glGetUniformLocation(model, "camera");
    glUniformMatrix4fv(camera, 1, GL_FALSE, IDENTITY); /* innocent */
    FRAMES(3) {
        glUniformMatrix4fv(camera, 1, GL_FALSE, bug ? (float[16]){NAN} : IDENTITY); /* blames */
        draw();
        draw_with(scenery), glUseProgram(model);
    }
}

CASE(projection_of_an_empty_window_between_begin_and_end, "compat", "nothing-drawn", "strict") {
    glMatrixMode(GL_PROJECTION);
    glOrtho(-1, 1, -1, 1, -1, 1);
    glScalef(bug ? NAN : 1, 1, 1); /* blames */
    glTranslatef(0, 0, 0);         /* innocent */
    FRAMES(3) glBegin(GL_TRIANGLES), glVertex2f(-1, -1), glVertex2f(1, -1), glVertex2f(0, 1), glEnd();
}

CASE(viewport_has_no_height, ALL, "nothing-drawn", "strict") {
    GLuint scenery = white();
    FRAMES(3) {
        glViewport(0, 0, 16, 16), draw_with(scenery);
        glViewport(0, 0, 16, bug ? 0 : 16); /* blames */
        draw();
    }
}

CASE(colour_mask_is_back_after_a_pop, "compat", "nothing-drawn", "strict") {
    white();
    glColorMask(!bug, !bug, !bug, !bug); /* blames */
    FRAMES(3) {
        glPushAttrib(GL_COLOR_BUFFER_BIT);
        glColorMask(1, 1, 1, 1), draw(); /* innocent */
        glPopAttrib();
        draw();
    }
}

CASE(depth_is_cleared_only_at_the_start, ALL, "nothing-drawn", "strict") {
    white();
    deep_target();
    glEnable(GL_DEPTH_TEST);
    FRAMES(8) {
        glClear(GL_COLOR_BUFFER_BIT | (bug ? 0 : GL_DEPTH_BUFFER_BIT)); /* blames */
        draw();
        read_back();
    }
}

CASE(clear_comes_after_the_draw, ALL, "nothing-drawn", "strict") {
    GLuint scenery = white();
    FRAMES(3) {
        draw();
        if (bug) glClearBufferfv(GL_COLOR, 0, (float[4]){0}); /* blames */
        draw_with(scenery);
    }
}

CASE(framebuffer_is_left_bound, ALL, "nothing-drawn", "strict") {
    white();
    deep_target(); /* blames */
    if (!bug) glBindFramebuffer(GL_FRAMEBUFFER, 0);
    FRAMES(3) draw(); /* says: never reaches the window */
}

CASE(all_of_a_run_is_blended_away, ALL, "nothing-drawn", "strict") {
    GLuint name = painted("uniform vec4 tint;", "tint");
    glUniform4f(glGetUniformLocation(name, "tint"), 1, 1, 1, bug ? 0 : 0.5); /* blames */
    glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    FRAMES(3) glClear(GL_COLOR_BUFFER_BIT), draw();
}

CASE(depth_clear_is_undone_by_its_mask, ALL, "clear-masked", "strict") {
    white();
    deep_target();
    glEnable(GL_DEPTH_TEST);
    FRAMES(5) {
        if (!bug) glDepthMask(GL_TRUE);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        glDepthMask(GL_TRUE), draw(), read_back();
        glDepthMask(GL_FALSE); /* blames */
    }
}

CASE(stencil_clear_is_undone_by_its_mask, ALL, "clear-masked", "strict") {
    white();
    deep_target();
    glEnable(GL_STENCIL_TEST), glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
    FRAMES(5) {
        glClear(GL_COLOR_BUFFER_BIT | GL_STENCIL_BUFFER_BIT); /* says: glStencilMask(0xff) */
        glStencilMask(0xff), draw(), read_back();
        if (bug) glStencilMask(0); /* blames */
    }
}

CASE(stencil_is_tested_with_no_buffer, ALL, "stencil-missing", "strict") {
    white();
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    if (!bug) attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_EQUAL, 0, 0xff); /* blames */
    FRAMES(3) glClear(GL_STENCIL_BUFFER_BIT), draw(), read_back();
}

LEGAL(draws_that_may_be_meant_to_leave_nothing, ALL) {
    GLuint scenery = white(), offscreen = placed("p + vec4(9, 0, 0, 0) + camera[0]");
    FRAMES(5) {
        draw_with(offscreen);
        glEnable(GL_CULL_FACE), glCullFace(GL_FRONT), draw_with(scenery), glDisable(GL_CULL_FACE);
        glViewport(0, 0, frame == 4 ? 16 : 0, 16), draw_with(scenery), glViewport(0, 0, 16, 16);
        draw_with(scenery);
    }
}

LEGAL(clears_that_nothing_depends_on, ALL) {
    white();
    deep_target();
    glEnable(GL_DEPTH_TEST);
    glDepthMask(GL_FALSE);
    FRAMES(5) glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT), draw(), read_back();
    glDepthMask(GL_TRUE);
    FRAMES(5) glClear(GL_COLOR_BUFFER_BIT), draw(), read_back(), glClear(GL_DEPTH_BUFFER_BIT);
}

LEGAL(pixels_are_sampled_before_their_target_is_cleared, ALL) {
    GLuint plain = white(), shown = textured(), name = picture(), framebuffer = new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, name, 0);
    FRAMES(5) {
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer), draw_with(plain);
        glBindFramebuffer(GL_FRAMEBUFFER, 0), draw_with(shown);
        glBindFramebuffer(GL_FRAMEBUFFER, framebuffer), glClear(GL_COLOR_BUFFER_BIT);
    }
}

/* One site fills a texture and then shows it, so it has been seen before any of its pixels get out of GL. */
static void passes_from_one_site(void (*end_frame)(void), GLuint last_target) {
    GLuint offscreen = placed("p + vec4(9, 0, 0, 0) + camera[0]"), shown = textured();
    GLuint sources[] = {picture(), picture()}, targets[] = {new_framebuffer(), last_target};
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, sources[1], 0);
    for (int frame = 0; frame < 5; frame++, end_frame()) {
        for (int pass = 0; pass < 2; pass++) {
            glBindFramebuffer(GL_FRAMEBUFFER, targets[pass]), glBindTexture(GL_TEXTURE_2D, sources[pass]);
            glClear(GL_COLOR_BUFFER_BIT), draw_with(shown);
        }
        draw_with(offscreen);
    }
}

LEGAL(only_a_site_that_has_been_seen_reaches_the_swap, ALL) { passes_from_one_site(swap_buffers, 0); }
LEGAL(only_a_site_that_has_been_seen_reaches_the_read_back, ALL) { passes_from_one_site(read_back, deep_target()); }

CASE(scene_is_sampled_only_into_a_framebuffer_that_nothing_reads, ALL, "nothing-drawn", "strict") {
    GLuint plain = white(), shown = textured(), name = picture(), last = deep_target(), first = new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, name, 0);
    FRAMES(5) {
        glBindFramebuffer(GL_FRAMEBUFFER, first), draw_with(plain);
        glBindFramebuffer(GL_FRAMEBUFFER, bug ? last : 0), draw_with(shown); /* says: nothing reads it */
    }
}

LEGAL(fade_in_takes_longer_than_the_run_is_compared_for, "core") {
    GLuint name = painted("uniform vec4 tint;", "tint");
    glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    FRAMES(100) {
        glUniform4f(glGetUniformLocation(name, "tint"), 1, 1, 1, frame == 99);
        glClear(GL_COLOR_BUFFER_BIT), draw();
    }
}
