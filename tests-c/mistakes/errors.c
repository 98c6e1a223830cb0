/* Calls that only the driver rejects, and programs that probe it. */
#include "mistakes.h"
#include "pictures.h"

CASE(texturing_switched_on_with_no_fixed_function, "core,es", "gl-error", "check") {
    OFTEN(glEnable(GL_BLEND));
    if (bug) glEnable(GL_TEXTURE_2D); /* blames */
    triangle();                       /* says: glEnable(GL_TEXTURE_2D) is rejected with GL_INVALID_ENUM */
    draw();                           /* says: has no GL_TEXTURE_2D to switch */
}

CASE(error_in_a_command_that_is_not_followed, ALL, "gl-error", "check") {
    glClear(GL_COLOR_BUFFER_BIT); /* innocent */
    glLineWidth(bug ? -1 : 1);    /* blames */
    triangle();                   /* says: glLineWidth is rejected with GL_INVALID_VALUE */
    draw();
}

CASE(error_at_the_thousandth_quick_call, ALL, "gl-error", "check") {
    for (int call = 0; call < 2000; call++) {
        glActiveTexture(bug && call == 1000 ? 3 : GL_TEXTURE3); /* says: glActiveTexture(3) is rejected */
        glDisable(GL_BLEND);                                    /* says: pass GL_TEXTURE3 */
    }
}

CASE(function_of_another_profile, "core", "gl-error", "check") {
    if (bug) glMatrixMode(GL_PROJECTION); /* says: this context lacks the function */
}

CASE(extensions_asked_for_as_one_string, "core", "gl-error", "check") {
    bug ? glGetString(GL_EXTENSIONS) : glGetStringi(GL_EXTENSIONS, 0); /* says: call glGetStringi */
}

CASE(immutable_texture_given_storage_again, ALL, "gl-error", "check") {
    new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 4, 4); /* blames */
    if (!bug) new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 8, 8); /* says: has immutable storage */
}

CASE(update_outside_the_texture, ALL, "gl-error", "check") {
    picture(); /* says: 16 x 16 GL_RGBA8 */
    glTexSubImage2D(GL_TEXTURE_2D, 0, bug ? 12 : 8, 0, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, ZEROS); /* says: 12, 0, 8, 8, */
}

CASE(texture_bound_to_a_second_target, ALL, "gl-error", "check") {
    GLuint name = new_texture(GL_TEXTURE_2D);
    glBindTexture(bug ? GL_TEXTURE_CUBE_MAP : GL_TEXTURE_2D, name); /* says: is a GL_TEXTURE_2D for good */
}

CASE(error_read_only_after_the_next_draw, ALL, "gl-error", "check") {
    triangle();
    OFTEN(draw());
    glLineWidth(bug ? -1 : 1); /* blames */
    draw();
    glGetError();
}

CASE(error_read_in_each_of_three_frames, ALL, "gl-error", "check") {
    FRAMES(bug ? 3 : 2) {
        glLineWidth(-1); /* blames */
        glGetError();
    }
}

CASE(error_that_the_programs_filters_leave_out, ALL, "gl-error", "check") {
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "quiet"); /* says: in "quiet" */
    glDebugMessageControl(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 0, NULL, GL_FALSE);
    glDisable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(NULL, NULL);
    glLineWidth(bug ? -1 : 1); /* blames */
    glPopDebugGroup();
}

LEGAL(largest_texture_found_by_trying, ALL) {
    new_texture(GL_TEXTURE_2D);
    for (int side = 1 << 20; side; side /= 2) {
        glTexImage2D(GL_TEXTURE_2D, 0, GL_R8, side, 1, 0, GL_RED, GL_UNSIGNED_BYTE, NULL);
        if (!glGetError()) break;
    }
    triangle();
    FRAMES(3) draw();
}

LEGAL(framebuffer_tried_by_clearing_it, ALL) {
    new_framebuffer();
    glClear(GL_COLOR_BUFFER_BIT);
    EXPECT(glGetError(), GL_INVALID_FRAMEBUFFER_OPERATION);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    triangle();
    draw();
}

CASE(nothing_attached, ALL, "framebuffer-incomplete", "check") {
    triangle();
    new_framebuffer(); /* says: GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT */
    if (!bug) attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    FRAMES(3) glClear(GL_COLOR_BUFFER_BIT), draw();
}

CASE(attachment_with_no_storage, ALL, "framebuffer-incomplete", "check") {
    triangle();
    new_framebuffer();
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16, 0);
    GLuint colour = bug ? new_texture(GL_TEXTURE_2D) : picture(); /* says: on GL_COLOR_ATTACHMENT0 has no storage */
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, colour, 0); /* blames */
    draw();
}

CASE(attachment_resized_to_nothing, ALL, "framebuffer-incomplete", "check") {
    triangle();
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    OFTEN(draw());
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, bug ? 0 : 8, 8); /* blames */
    draw();                                                           /* says: is 0 x 8 GL_RGBA8 */
}

CASE(colour_attached_as_depth, ALL, "framebuffer-incomplete", "check") {
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);                             /* innocent */
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, bug ? GL_RGBA8 : GL_DEPTH_COMPONENT16, 0); /* blames */
    glClear(GL_COLOR_BUFFER_BIT); /* says: on GL_DEPTH_ATTACHMENT is GL_RGBA8, which has no depth */
}

CASE(attachments_differ_in_samples, "core", "framebuffer-incomplete", "check") {
    if (integer(GL_MAX_SAMPLES) < 4) finish("skip");
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    attach_renderbuffer(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24, bug ? 4 : 0); /* blames */
    glClear(GL_COLOR_BUFFER_BIT); /* says: GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE */
}

CASE(only_attachment_deleted, ALL, "framebuffer-incomplete", "check") {
    new_framebuffer();
    GLuint colour = attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    if (bug) glDeleteRenderbuffers(1, &colour); /* blames */
    glClear(GL_COLOR_BUFFER_BIT);               /* says: deleting it detached it */
}

CASE(read_from_an_empty_framebuffer, "core,es", "framebuffer-incomplete", "check") {
    GLuint pixel, empty = new_framebuffer();
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, bug ? empty : 0);
    glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel); /* says: reads from framebuffer 1 */
}
