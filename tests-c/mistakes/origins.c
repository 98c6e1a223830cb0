/* Mistakes whose cause lies away from the call that trips on them. mistakes.h explains the marks. */
#include "mistakes.h"

CASE(array_pointed_at_a_short_buffer, ALL, "vertex-overrun", "check") {
    triangle();
    GLuint small = buffer(GL_COPY_WRITE_BUFFER, bug ? 32 : 48, ZEROS);
    for (int frame = 0; frame < 3; frame++) {
        glBindBuffer(GL_ARRAY_BUFFER, small);                  /* shows */
        glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, 0); /* shows */
        glBindBuffer(GL_ARRAY_BUFFER, 0);                      /* innocent */
        glEnableVertexAttribArray(0);                          /* shows */
    }
    draw();
}

CASE(separate_format_binding_and_divisor, ALL, "vertex-overrun", "check") {
    GLuint vertices = triangle();
    glVertexAttribFormat(0, 4, GL_FLOAT, GL_FALSE, 0); /* shows */
    glVertexAttribBinding(0, 3);                       /* shows */
    glBindVertexBuffer(3, vertices, 0, 16);            /* shows */
    glVertexBindingDivisor(3, 1);                      /* shows */
    glBindVertexBuffer(0, vertices, 0, 16);            /* innocent */
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, bug ? 5 : 3);
}

CASE(array_set_by_name, DESKTOP, "vertex-overrun", "check") {
    GLuint vertices = triangle(), array = integer(GL_VERTEX_ARRAY_BINDING);
    glBindVertexArray(0);
    glVertexArrayVertexBuffer(array, 0, vertices, bug ? 32 : 0, 16); /* shows */
    glEnableVertexArrayAttrib(array, 0);                             /* shows */
    glBindVertexArray(array);                                        /* shows */
    draw();
}

CASE(first_binding_set_by_name, DESKTOP, "vertex-overrun", "check") {
    GLuint vertices = triangle(), array = integer(GL_VERTEX_ARRAY_BINDING);
    glVertexArrayVertexBuffer(array, 5, vertices, bug ? 32 : 0, 16); /* shows */
    glVertexArrayAttribBinding(array, 0, 5);                         /* shows */
    draw();
}

CASE(first_binding_set_by_a_multi_bind, DESKTOP, "vertex-overrun", "check") {
    GLuint vertices = triangle(), array = integer(GL_VERTEX_ARRAY_BINDING);
    glVertexArrayVertexBuffers(array, 5, 1, &vertices, (GLintptr[]){bug ? 32 : 0}, (GLsizei[]){16}); /* shows */
    glVertexArrayAttribBinding(array, 0, 5);
    draw();
}

CASE(array_whose_buffer_was_deleted, "compat,es", "offset-as-pointer", "check") {
    GLuint vertices = triangle();
    if (bug) glDeleteBuffers(1, &vertices); /* shows */
    draw();                                 /* says: whose buffer was deleted */
}

CASE(array_enabled_and_never_pointed, "compat", "offset-as-pointer", "check") {
    glEnableClientState(GL_NORMAL_ARRAY);
    glEnableClientState(GL_COLOR_ARRAY); /* shows */
    glDisableClientState(GL_NORMAL_ARRAY);
    buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE);
    glEnableClientState(GL_VERTEX_ARRAY); /* innocent */
    glVertexPointer(4, GL_FLOAT, 0, 0);
    if (!bug) glDisableClientState(GL_COLOR_ARRAY);
    draw(); /* says: never given a pointer */
}

CASE(pointer_call_after_the_unbind, "compat,es", "offset-as-pointer", "check") {
    program("", "p");
    buffer(GL_ARRAY_BUFFER, 64, ZEROS);
    if (bug) glBindBuffer(GL_ARRAY_BUFFER, 0); /* shows */
    attribute(0, OFFSET(16));
    draw(); /* says: GL_ARRAY_BUFFER had buffer 1 until glBindBuffer */
}

CASE(element_buffer_unbound_inside_its_array, ALL, "offset-as-pointer", "check") {
    triangle();
    glObjectLabel(GL_VERTEX_ARRAY, integer(GL_VERTEX_ARRAY_BINDING), -1, "crate");
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    if (bug) glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 0); /* shows */
    if (bug) glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, 0); /* innocent */
    draw_indexed(3);                                   /* says: vertex array 1 "crate" has no element buffer */
    /* says: unbind the vertex array first */
}

CASE(element_buffer_bound_over_the_last_meshs, ALL, "offset-as-pointer", "check") {
    GLuint indices = buffer(GL_COPY_WRITE_BUFFER, sizeof INDICES, INDICES);
    vertex_array();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    if (bug) glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices); /* shows */
    triangle();
    if (!bug) glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices);
    draw_indexed(3); /* says: bind the array first, and then the buffer */
}

CASE(element_buffer_forgotten_after_a_whole_mesh, ALL, "offset-as-pointer", "check") {
    GLuint indices = buffer(GL_COPY_WRITE_BUFFER, sizeof INDICES, INDICES);
    vertex_array();
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices); /* innocent */
    triangle();
    if (!bug) glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, indices);
    draw_indexed(3); /* says: help: bind a buffer to GL_ELEMENT_ARRAY_BUFFER before */
}

CASE(element_buffer_replaced_by_other_code, ALL, "index-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    GLuint other = buffer(GL_COPY_WRITE_BUFFER, 4, ZEROS);
    if (bug) glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, other); /* shows */
    draw_indexed(3);                                       /* says: had buffer 2 for its indices */
}

CASE(feedback_buffer_bound_before_its_object, ALL, "feedback-loop", "check") {
    GLuint object, vertices = triangle(), output = buffer(GL_COPY_WRITE_BUFFER, 48, NULL);
    capturing_program();
    glGenTransformFeedbacks(1, &object);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, object);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, vertices); /* shows */
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, bug ? 0 : object);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, output); /* shows */
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, object);    /* shows */
    glBeginTransformFeedback(GL_TRIANGLES);
    draw(); /* says: bind the object first */
    glEndTransformFeedback();
}

CASE(block_whose_buffer_was_deleted, ALL, "block-unbound", "check") {
    triangle();
    GLuint name = program("layout(std140) uniform B { vec4 w; };", "p + w");
    GLuint data = buffer(GL_UNIFORM_BUFFER, 16, ZEROS);
    glUniformBlockBinding(name, 0, 2); /* shows */
    glBindBufferBase(GL_UNIFORM_BUFFER, 2, data);
    if (bug) glDeleteBuffers(1, &data); /* shows */
    draw();                             /* says: deleting a buffer unbinds it */
}

CASE(block_binding_undone_by_a_link, ALL, "block-unbound", "check") {
    triangle();
    GLuint name = program("layout(std140) uniform B { vec4 w; };", "p + w");
    glUniformBlockBinding(name, 0, 2); /* innocent */
    glBindBufferBase(GL_UNIFORM_BUFFER, 2, buffer(GL_UNIFORM_BUFFER, 16, ZEROS));
    if (bug) glLinkProgram(name); /* shows */
    draw();                       /* says: linking reset the block's binding */
}

CASE(short_range_bound_by_a_fast_path, ALL, "block-too-small", "check") {
    triangle();
    program("layout(std140, binding=1) uniform B { vec4 v, w; };", "p + w");
    GLuint data = buffer(GL_UNIFORM_BUFFER, 32, ZEROS);
    glBindBufferBase(GL_UNIFORM_BUFFER, 1, data);                    /* innocent */
    glBindBufferRange(GL_UNIFORM_BUFFER, 1, data, 0, bug ? 16 : 32); /* shows */
    draw(); /* says: does not fit is "w": 16 bytes at offset 16 */
    /* says: the range that was bound has only 16 bytes */
}

CASE(unpack_buffer_left_by_other_code, ALL, "pointer-as-offset", "check") {
    GLuint name = buffer(GL_COPY_WRITE_BUFFER, 64, ZEROS);
    if (bug) glBindBuffer(GL_PIXEL_UNPACK_BUFFER, name); /* shows */
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, ZEROS);
}

CASE(target_emptied_by_a_pop, "compat", "no-buffer-bound", "check") {
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    buffer(GL_ARRAY_BUFFER, 64, ZEROS);
    if (bug) glPopClientAttrib(); /* shows */
    glBufferSubData(GL_ARRAY_BUFFER, 0, 4, ZEROS);
}

CASE(vertex_array_used_after_its_delete, ALL, "deleted-name", "check") {
    GLuint array = vertex_array();
    if (bug) glDeleteVertexArrays(1, &array); /* shows */
    glBindVertexArray(array);                 /* says: vertex array 1, which was deleted */
}

CASE(vertex_array_unbound_before_the_draw, "core", "no-vertex-array", "check") {
    triangle();
    if (bug) glBindVertexArray(0); /* shows */
    draw();
}

CASE(vertex_array_of_a_living_context, ALL, "unknown-name", "check") {
    GLuint array;
    glGenVertexArrays(1, &array); /* shows */
    if (bug) make_current(create_context(NULL));
    glBindVertexArray(array); /* says: belongs to another context */
}

CASE(buffer_of_a_destroyed_context, "compat,es", "vertex-overrun", "check") {
    GLuint old[] = {filled(GL_ARRAY_BUFFER, 0), filled(GL_ARRAY_BUFFER, 0)};
    make_current(create_context(NULL));
    destroy_context(first_context); /* shows */
    GLuint fresh = triangle();
    glBindBuffer(GL_ARRAY_BUFFER, bug ? old[1] : fresh);
    attribute(0, 0);
    draw(); /* says: buffer 2 belonged to a context that was destroyed */
}

CASE(call_after_the_context_is_released, ALL, "no-context", "check") {
    GLuint name = generated();
    if (bug) make_current(NULL); /* shows */
    glDeleteBuffers(1, &name);
}

static void point(GLintptr offset) { attribute(0, OFFSET(offset)); }

CASE(strict_mode_keeps_the_whole_stack_of_a_pointer_call, ALL, "vertex-overrun", "strict") {
    triangle();
    point(0);            /* innocent */
    point(bug ? 32 : 0); /* shows */
    draw();
}

static void submit(GLsizei count) { glDrawArrays(GL_TRIANGLES, 0, count); }

CASE(two_mistakes_through_one_wrapper, ALL, "vertex-overrun+vertex-overrun", "check") {
    triangle();
    for (int frame = 0; frame < 100; frame++) {
        submit(bug ? 6 : 3);                 /* shows */
        submit(bug && frame == 99 ? 30 : 3); /* shows */
    }
}

CASE(sized_through_a_busy_wrapper, ALL, "vertex-overrun", "check") {
    triangle();
    for (int i = 0; i < 500; i++) buffer(GL_ARRAY_BUFFER, 48, ZEROS); /* innocent */
    buffer(GL_ARRAY_BUFFER, bug ? 32 : 48, ZEROS);                    /* shows */
    attribute(0, 0);
    draw();
}
