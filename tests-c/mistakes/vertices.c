/* Vertex data and layouts that GL accepts and that cannot be what was meant, with legal look-alikes. */
#include "mistakes.h"

#define COLOURED "layout(location=1) in vec4 colour;"

static void floats(GLuint index, GLint size, GLsizei stride, int offset) {
    glVertexAttribPointer(index, size, GL_FLOAT, GL_FALSE, stride, OFFSET(offset));
    glEnableVertexAttribArray(index);
}

static void draw_frames(int frames) {
    for (int frame = 0; frame < frames; frame++) draw(), swap_buffers();
}

CASE(stride_of_one_array_in_floats, ALL, "attribute-overlap", "check") {
    triangle();
    OFTEN(draw());
    floats(0, 4, bug ? 4 : 16, 0); /* says: pass 16, which is 4 times 4 */
    draw();
}

CASE(second_offset_in_floats, ALL, "attribute-overlap", "check") {
    triangle();
    program("layout(location=1) in vec3 colour;", "vec4(p.xyz + colour, 1)");
    glBufferData(GL_ARRAY_BUFFER, 3 * 24, ZEROS, GL_STATIC_DRAW);
    floats(0, 3, 24, 0);
    floats(1, 3, 24, bug ? 3 : 12); /* says: attribute 1 should start 12 bytes into the vertex, not 3 */
    draw();
}

LEGAL(window_that_slides_along_the_data, ALL) {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 24, ZEROS, GL_STATIC_DRAW);
    floats(0, 4, 4, 0);
    OFTEN(draw());
}

CASE(two_arrays_never_enabled, ALL, "attribute-unset", "check") {
    triangle();
    program(COLOURED "layout(location=2) in vec4 uv;", "p + colour + uv");
    for (int index = 1; index < 3; index++) glVertexAttribPointer(index, 4, GL_FLOAT, GL_FALSE, 0, 0); /* blames */
    if (!bug) glEnableVertexAttribArray(1), glEnableVertexAttribArray(2);
    draw(); /* says: inputs "colour" and "uv" from attributes 1 and 2 */
}

CASE(three_columns_of_a_matrix_left_out, ALL, "attribute-unset", "check") {
    triangle();
    program("layout(location=1) in mat4 m;", "m * p");
    for (int column = 0; column < (bug ? 1 : 4); column++) attribute(1 + column, 0);
    draw(); /* says: for each of 2, 3 and 4 */
}

CASE(columns_without_their_divisor, ALL, "vertex-overrun", "check") {
    triangle();
    program("layout(location=1) in mat4 m;", "m * p");
    buffer(GL_ARRAY_BUFFER, 2 * 64, ZEROS);
    for (int column = 0; column < 4; column++) floats(1 + column, 4, 64, 16 * column);
    for (int column = 0; column < (bug ? 1 : 4); column++) glVertexAttribDivisor(1 + column, 1);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 2); /* says: give every one the divisor */
}

CASE(colours_filled_and_never_attached, ALL, "attribute-unset", "strict") {
    buffer(GL_ARRAY_BUFFER, 48, ZEROS); /* blames */
    GLuint colours = integer(GL_ARRAY_BUFFER_BINDING);
    triangle();
    program(COLOURED, "p + colour");
    if (!bug) glBindBuffer(GL_ARRAY_BUFFER, colours), attribute(1, 0);
    draw_frames(3);
}

LEGAL(next_mesh_attached_only_when_it_is_drawn, "compat,es") {
    program(COLOURED, "p + colour");
    GLuint meshes[] = {buffer(GL_ARRAY_BUFFER, 48, ZEROS), buffer(GL_ARRAY_BUFFER, 48, ZEROS)};
    for (int turn = 0; turn < 6; turn++) {
        glBindBuffer(GL_ARRAY_BUFFER, meshes[turn % 2]);
        attribute(0, 0);
        draw();
        if (turn % 2) swap_buffers();
    }
}

CASE(buffer_bound_just_after_its_pointer_call, ALL, "attribute-overlap", "strict") {
    GLuint colours = buffer(GL_ARRAY_BUFFER, 48, ZEROS);
    triangle();
    program(COLOURED, "p + colour");
    if (!bug) glBindBuffer(GL_ARRAY_BUFFER, colours);
    attribute(1, 0);                        /* blames */
    glBindBuffer(GL_ARRAY_BUFFER, colours); /* blames */
    draw();
}

LEGAL(key_frame_at_rest_beside_others, ALL) {
    buffer(GL_ARRAY_BUFFER, 48, ZEROS);
    triangle();
    program(COLOURED, "mix(p, colour, 0.5)");
    attribute(1, 0);
    draw_frames(3);
}

static GLuint with_inputs(const char *inputs) {
    char source[256];
    triangle();
    GLuint name = glCreateProgram();
    snprintf(source, sizeof source, "%s void main() { gl_Position = a + b; }", inputs);
    attach(name, GL_VERTEX_SHADER, source);
    attach(name, GL_FRAGMENT_SHADER, "out vec4 c; void main() { c = vec4(1); }");
    attribute(1, 0);
    return name;
}

CASE(locations_never_fixed, ALL, "unportable", "strict") {
    GLuint name = with_inputs("in vec4 a; in vec4 b;");
    if (!bug) glBindAttribLocation(name, 0, "a"), glBindAttribLocation(name, 1, "b");
    link_and_use(name); /* blames */
    OFTEN(draw());
}

LEGAL(locations_asked_for_or_left_to_one_input, ALL) {
    link_and_use(with_inputs("in vec4 a; layout(location=1) in vec4 b;"));
    draw();
    GLuint name = link_and_use(with_inputs("in vec4 a; in vec4 b;"));
    EXPECT(glGetAttribLocation(name, "a") + glGetProgramResourceLocation(name, GL_PROGRAM_INPUT, "b"), 1);
    draw();
}

CASE(block_layout_never_fixed, ALL, "unportable", "strict") {
    triangle();
    program(bug ? "uniform B { float f; vec4 v; };" : "layout(std140) uniform B { float f; vec4 v; };", "p * f + v");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, filled(GL_UNIFORM_BUFFER, 0)); /* blames */
    draw();
}

LEGAL(block_with_no_gaps_in_any_layout, ALL) {
    triangle();
    program("struct S { vec3 a; }; uniform B { mat4 m; vec3 v; float f; vec4 w[2]; S s; };",
            "m * p + vec4(v + s.a, f) + w[1]");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 128, ZEROS));
    draw();
}

static void draw_with_constant_at_0(void) {
    triangle();
    program(COLOURED, "p + colour");
    attribute(1, 0);
    draw();
    glDisableVertexAttribArray(0);
    glVertexAttrib4f(0, 1, 0, 0, 1);
    draw();
}

CASE(attribute_0_as_a_constant, "compat", "unportable", "strict") {
    if (bug) draw_with_constant_at_0(); /* says: which is attribute 0 */
}

LEGAL(attribute_0_as_a_constant_elsewhere, "core,es") { draw_with_constant_at_0(); }

CASE(attribute_disabled_after_its_array_is_unbound, "core", "unportable", "strict") {
    triangle();
    if (bug) glBindVertexArray(0); /* blames */
    glDisableVertexAttribArray(0);
}

CASE(count_that_ends_inside_a_triangle, ALL, "partial-primitive", "strict") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 1600, ZEROS, GL_STATIC_DRAW);
    OFTEN(draw());
    glDrawArrays(GL_TRIANGLES, 0, bug ? 100 : 99); /* says: drops the last 1 of the 100 */
}

CASE(count_in_triangles, ALL, "partial-primitive", "strict") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 12, (GLushort[]){0, 1, 2, 2, 1, 0});
    draw_indexed(bug ? 2 : 6); /* says: not in triangles: pass 6 */
}

LEGAL(warming_draw_and_restart_between_triangles, ALL) {
    triangle();
    glDrawArrays(GL_TRIANGLES, 0, 2);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    buffer(GL_ELEMENT_ARRAY_BUFFER, 14, (GLushort[]){0, 1, 2, 0xffff, 2, 1, 0});
    draw_indexed(7);
}

CASE(long_indices_read_as_ints, ALL, "suspect-indices", "strict") {
    triangle();
    if (bug) buffer(GL_ELEMENT_ARRAY_BUFFER, 24, (uint64_t[]){0, 1, 2}); /* blames */
    else buffer(GL_ELEMENT_ARRAY_BUFFER, 12, (GLuint[]){0, 1, 2});
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, 0); /* says: 64-bit */
}

CASE(int_indices_read_as_bytes, ALL, "suspect-indices", "strict") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 24, (GLuint[]){0, 1, 2, 2, 1, 0});
    glDrawElements(GL_TRIANGLES, 6, bug ? GL_UNSIGNED_BYTE : GL_UNSIGNED_INT, 0); /* says: pass GL_UNSIGNED_INT */
}

CASE(indices_stored_as_floats, ALL, "vertex-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 12, bug ? (void *)(float[]){0, 1, 2} : (GLuint[]){0, 1, 2}); /* blames */
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_INT, 0); /* says: stored as floats */
}

static void draw_from_a_ring(GLbitfield access, bool flushes, GLbitfield barrier) {
    triangle();
    glBindBuffer(GL_ARRAY_BUFFER, generated());
    access |= GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT;
    glBufferStorage(GL_ARRAY_BUFFER, 48, NULL, access);
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, access | GL_MAP_FLUSH_EXPLICIT_BIT), TRIANGLE, 48);
    if (flushes) glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, 48);
    if (barrier) glMemoryBarrier(barrier);
    attribute(0, 0);
    draw();
}

CASE(persistent_mapping_never_flushed, DESKTOP, "unflushed-mapping", "strict") {
    draw_from_a_ring(0, !bug, 0); /* blames */
}

LEGAL(persistent_mapping_that_is_coherent_or_has_a_barrier, DESKTOP) {
    draw_from_a_ring(GL_MAP_COHERENT_BIT, false, 0);
    draw_from_a_ring(0, false, GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT);
}

CASE(one_block_given_two_bindings, ALL, "block-conflict", "check") {
    triangle();
    GLuint name = program("layout(std140) uniform A { vec4 a; }; layout(std140) uniform B { vec4 b; };", "p + a + b");
    GLuint a = glGetUniformBlockIndex(name, "A"), b = glGetUniformBlockIndex(name, "B");
    for (int index = 0; index < 2; index++) glBindBufferBase(GL_UNIFORM_BUFFER, index, filled(GL_UNIFORM_BUFFER, 0));
    glUniformBlockBinding(name, a, 1);
    glUniformBlockBinding(name, bug ? a : b, 0); /* blames */
    draw();                                      /* says: one of the calls should name "B" */
}

CASE(elements_packed_tighter_than_the_shaders, ALL, "shader-overrun", "strict") {
    compute("layout(local_size_x=1) in; struct P { vec3 a; vec3 b; }; layout(std430) buffer B { P p[]; };"
            "void main() { p[gl_WorkGroupID.x].b.x += 1.0; }");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, 8 * (bug ? 24 : 32), ZEROS));
    glDispatchCompute(8, 1, 1); /* says: elements of 24 bytes */
}

CASE(one_component_too_many, ALL, "vertex-overrun", "check") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 36, ZEROS, GL_STATIC_DRAW);
    glVertexAttribPointer(0, bug ? 4 : 3, GL_FLOAT, GL_FALSE, 0, 0); /* blames */
    draw();                                                          /* says: pass 3 as the size */
}
