/* Attributes that do not fit the shader or each other, and legal ones that look as if they did not. */
#include "mistakes.h"

/* A triangle whose program also reads `v`, declared with this type, at location 1. The buffer is left bound. */
static void with_input(const char *type, const char *use) {
    char declaration[64];
    triangle();
    snprintf(declaration, sizeof declaration, "layout(location=1) in %s v;", type);
    program(declaration, use);
    buffer(GL_ARRAY_BUFFER, 256, ZEROS);
}

CASE(integers_given_as_floats, ALL, "attribute-type", "check") {
    with_input("ivec4", "p + vec4(v)");
    if (bug) glVertexAttribPointer(1, 4, GL_INT, GL_FALSE, 0, 0); /* shows */
    else glVertexAttribIPointer(1, 4, GL_INT, 0, 0);
    glEnableVertexAttribArray(1);
    draw(); /* says: set attribute 1 with glVertexAttribIPointer */
}

CASE(floats_given_as_integers_by_format, ALL, "attribute-type", "check") {
    with_input("vec4", "p + v");
    attribute(1, 0);
    draw();
    if (bug) glVertexAttribIFormat(1, 4, GL_UNSIGNED_BYTE, 0); /* shows */
    draw();
}

CASE(doubles_given_as_floats_by_name, DESKTOP, "attribute-type", "check") {
    with_input("dvec2", "p + vec4(v, v)");
    attribute(1, 0);
    GLuint array = integer(GL_VERTEX_ARRAY_BINDING);
    if (bug) glVertexArrayAttribFormat(array, 1, 2, GL_DOUBLE, GL_FALSE, 0); /* shows */
    else glVertexArrayAttribLFormat(array, 1, 2, GL_DOUBLE, 0);
    draw();
}

LEGAL(integers_and_doubles_converted_for_a_float_input, DESKTOP) {
    with_input("vec2", "p + v.xyxy");
    glEnableVertexAttribArray(1);
    glVertexAttribPointer(1, 2, GL_INT, GL_TRUE, 0, 0), draw();
    glVertexAttribPointer(1, 2, GL_DOUBLE, GL_FALSE, 0, 0), draw();
}

LEGAL(doubles_that_outlive_a_read_back, "compat") {
    with_input("dvec2", "p + vec4(v, v)");
    glEnableVertexAttribArray(1);
    glVertexAttribLPointer(1, 2, GL_DOUBLE, 0, 0);
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT), glPopClientAttrib();
    draw();
}

LEGAL(wrong_kind_of_array_that_the_shader_does_not_read, ALL) {
    with_input("ivec4", "p");
    attribute(1, 0);
    draw();
}

/* Returns a program whose input `v` is at location 1, with arrays at 1 and 2. */
static GLuint with_movable_input(void) {
    triangle();
    GLuint name = program("in vec4 v;", "p + v");
    glBindAttribLocation(name, 1, "v");
    attribute(1, 0), attribute(2, 0);
    return link_and_use(name);
}

CASE(location_bound_after_the_link, ALL, "attribute-location", "check") {
    GLuint name = with_movable_input();
    draw();
    glBindAttribLocation(name, 2, "v"); /* shows */
    if (!bug) link_and_use(name);
    draw(); /* says: "v" from attribute 1, not 2 */
}

LEGAL(location_bound_again_or_for_a_later_link, ALL) {
    GLuint name = with_movable_input();
    glBindAttribLocation(name, 1, "v"), glBindAttribLocation(name, 2, "absent"), draw();
    glBindAttribLocation(name, 5, "v"), draw();
    glBindAttribLocation(name, 2, "v"), glGetAttribLocation(name, "v"), draw();
}

CASE(array_never_enabled, ALL, "attribute-unset", "check") {
    with_input("vec4", "p + v");
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 0, 0); /* shows */
    glEnableVertexAttribArray(bug ? 0 : 1);
    draw();
}

CASE(array_disabled_at_the_end_of_its_setup, ALL, "attribute-unset", "check") {
    with_input("vec4", "p + v");
    attribute(1, 0);
    if (bug) glDisableVertexAttribArray(0), glDisableVertexAttribArray(1); /* shows */
    draw();
}

CASE(array_with_a_separate_format_never_enabled, ALL, "attribute-unset", "check") {
    with_input("vec4", "p + v");
    glVertexAttribFormat(1, 4, GL_FLOAT, GL_FALSE, 0); /* shows */
    glVertexAttribBinding(1, 0);
    if (!bug) glEnableVertexAttribArray(1);
    draw();
}

CASE(matrix_with_only_its_first_column, ALL, "attribute-unset", "check") {
    with_input("mat4", "v * p");
    for (int column = 0; column < (bug ? 1 : 4); column++) {
        glVertexAttribPointer(1 + column, 4, GL_FLOAT, GL_FALSE, 64, OFFSET(16 * column));
        glEnableVertexAttribArray(1 + column);
    }
    draw(); /* says: each column of a matrix */
}

LEGAL(constants_in_place_of_arrays, ALL) {
    with_input("vec4", "p + v");
    draw();
    attribute(1, 0), glDisableVertexAttribArray(1), draw();
    attribute(1, 0), draw();
    glDisableVertexAttribArray(1), draw();
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 0, 0);
    glVertexAttrib4f(1, 1, 1, 1, 1), draw();
}

LEGAL(array_set_up_for_a_branch_that_is_not_taken, ALL) {
    triangle();
    program("layout(location=1) in vec4 v; uniform bool lit;", "lit ? v : p");
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 0, 0);
    draw();
}

/* Draws 6 vertices from a buffer of `size` bytes: 3 floats at 0 with `stride`, and `v` as given. */
static void draw_pair(GLsizeiptr size, GLsizei stride, GLint components, GLsizei second_stride, int offset) {
    with_input("vec3", "p + v.xyzz");
    glBufferData(GL_ARRAY_BUFFER, size, ZEROS, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, stride, 0);
    glVertexAttribPointer(1, components, GL_FLOAT, GL_FALSE, second_stride, OFFSET(offset));
    glEnableVertexAttribArray(1);
    glDrawArrays(GL_TRIANGLES, 0, 6);
}

CASE(interleaved_arrays_with_no_stride, ALL, "attribute-overlap", "check") {
    draw_pair(6 * 24, bug ? 0 : 24, 3, bug ? 0 : 24, 12); /* says: exactly 6 vertices of 24 bytes */
}

CASE(one_array_with_the_stride_of_its_member, ALL, "attribute-overlap", "check") {
    draw_pair(256, 20, 2, bug ? 8 : 20, 12);
}

CASE(offset_in_floats, ALL, "attribute-overlap", "check") { draw_pair(256, 24, 3, 24, bug ? 3 : 12); }
CASE(stride_shorter_than_the_vertex, ALL, "attribute-overlap", "check") {
    draw_pair(256, bug ? 20 : 24, 3, bug ? 20 : 24, 12);
}

LEGAL(arrays_that_share_bytes_on_purpose, ALL) {
    draw_pair(7 * 12, 12, 3, 12, 12); /* the next vertex */
    draw_pair(256, 12, 2, 12, 4);     /* part of the other */
    draw_pair(256, 12, 2, 8, 0);      /* an alias */
    draw_pair(256, 12, 2, 8, 72);     /* one after the other */
    draw_pair(256, 24, 4, 24, 12);    /* a fourth component that the shader does not take */
}

static void draw_instances(void) {
    with_input("vec4", "p + v");
    attribute(1, 0);
    glVertexAttribDivisor(1, 1);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 4);
}

CASE(divisor_left_on_an_interleaved_array, ALL, "stale-divisor", "check") {
    draw_instances();
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 32, 0);
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 32, OFFSET(16));
    if (!bug) glVertexAttribDivisor(1, 0);
    draw(); /* says: got its divisor from glVertexAttribDivisor */
}

CASE(divisor_left_on_a_vertex_binding, ALL, "stale-divisor", "check") {
    draw_instances();
    glBindVertexBuffer(1, buffer(GL_COPY_WRITE_BUFFER, 48, ZEROS), 0, 16); /* shows */
    if (!bug) glVertexBindingDivisor(1, 0);
    draw();
}

LEGAL(divisor_kept_for_the_next_batch_even_of_one, ALL) {
    draw_instances();
    attribute(1, OFFSET(64)), glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 2);
    attribute(1, OFFSET(96)), draw();
}
