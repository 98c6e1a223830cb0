/* One mistake that many calls trip on, and help that has to fit the program. */
#include "mistakes.h"

CASE(eleven_calls_with_no_context, ALL, "no-context", "check") {
    GLuint name = 0, array = 0;
    if (bug) make_current(NULL); /* blames */
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    glGenBuffers(1, &name);
    OFTEN(glBindBuffer(GL_ARRAY_BUFFER, name));
    glBufferData(GL_ARRAY_BUFFER, 48, TRIANGLE, GL_STATIC_DRAW);
    attribute(0, 0);
    glDeleteBuffers(1, &name);
}

CASE(many_calls_with_no_vertex_array, "core", "no-vertex-array", "check") {
    program("", "p");
    if (!bug) vertex_array();
    buffer(GL_ARRAY_BUFFER, 48, TRIANGLE);
    attribute(0, 0);
    draw();
}

CASE(draws_after_a_rejected_allocation, ALL, "bad-argument+vertex-overrun", "check") {
    triangle();
    glBindBuffer(GL_ARRAY_BUFFER, generated());
    glBufferData(GL_ARRAY_BUFFER, 48, TRIANGLE, bug ? GL_FLOAT : GL_STATIC_DRAW);
    attribute(0, 0);
    draw(); /* says: follows from a call that GL rejected: glBufferData */
    draw();
}

CASE(draw_after_a_rejected_range, ALL, "misaligned-offset+block-unbound", "check") {
    triangle();
    program("layout(std140) uniform B { vec4 v; };", "p + v");
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer(GL_COPY_WRITE_BUFFER, 512, ZEROS), bug ? 4 : 256, 16);
    draw(); /* says: follows from a call that GL rejected: glBindBufferRange */
}

CASE(overrun_after_a_rejection_that_was_put_right, ALL, "bad-argument+vertex-overrun", "check") {
    triangle();
    if (bug) glBufferData(GL_ARRAY_BUFFER, 48, TRIANGLE, GL_FLOAT);
    glBufferData(GL_ARRAY_BUFFER, 96, ZEROS, GL_STATIC_DRAW);
    glDrawArrays(GL_TRIANGLES, 0, bug ? 9 : 6); /* says: help: the buffer holds 6 vertices */
}

CASE(location_of_a_name_that_the_shader_lacks, ALL, "bad-binding-index", "check") {
    triangle();
    GLint location = glGetAttribLocation(integer(GL_CURRENT_PROGRAM), bug ? "position" : "p"); /* blames */
    attribute(location, 0);
}

CASE(two_barrier_bits_missing, ALL, "missing-barrier", "strict") {
    GLuint vertices = triangle(), drawing = integer(GL_CURRENT_PROGRAM);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, vertices);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, buffer(GL_ELEMENT_ARRAY_BUFFER, 8, (GLushort[]){0, 1, 2, 0}));
    compute("layout(local_size_x=1) in; layout(std430, binding=0) buffer V { vec4 v; };"
            "layout(std430, binding=1) buffer I { uint i; }; void main() { v = vec4(1); i = 0x10000u; }");
    glDispatchCompute(1, 1, 1); /* blames */
    if (!bug) glMemoryBarrier(GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT | GL_ELEMENT_ARRAY_BARRIER_BIT);
    glUseProgram(drawing);
    draw_indexed(3); /* says: (GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT | GL_ELEMENT_ARRAY_BARRIER_BIT) */
}

CASE(address_as_an_offset_in_core, "core", "pointer-as-offset", "check") {
    triangle();
    attribute(0, bug ? TRIANGLE : NULL);
    draw(); /* says: an offset into it: pass where the data starts in the buffer */
}

CASE(null_indices_beside_client_arrays, "compat", "offset-as-pointer", "check") {
    program("", "p");
    attribute(0, TRIANGLE);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, bug ? NULL : INDICES); /* says: the address of the indices */
}

CASE(buffer_sized_with_null_and_never_filled, ALL, "uninitialized-read", "check") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 48, bug ? NULL : TRIANGLE, GL_STATIC_DRAW); /* blames */
    draw();                                                                   /* says: glBufferData was given NULL */
}

CASE(float_as_the_type_of_indices, ALL, "bad-argument", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 6, INDICES);
    glDrawElements(GL_TRIANGLES, 3, bug ? GL_FLOAT : GL_UNSIGNED_SHORT, 0); /* says: indices are whole numbers */
}

CASE(size_in_vertices, ALL, "vertex-overrun", "check") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, bug ? 30 : 30 * 16, ZEROS, GL_STATIC_DRAW); /* blames */
    glDrawArrays(GL_TRIANGLES, 0,
                 30); /* says: number of vertices that the draw needs: it should be in bytes, so pass 480 */
}

CASE(overrun_in_an_included_file_of_a_labelled_shader, ALL, "shader-overrun", "strict") {
    GLuint name = compute("layout(local_size_x=1) in; layout(std430) buffer B { int n[]; };\n"
                          "#line 1 7\n#line 40\nvoid main() { n[gl_WorkGroupID.x] = 1; }");
    glObjectLabel(GL_PROGRAM, name, -1, "fill");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, filled(GL_SHADER_STORAGE_BUFFER, 0));
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, -1, "frame");
    glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, 0, 4, "cull and more");
    glDispatchCompute(bug ? 17 : 16, 1, 1); /* says: line 40 of file 7 in the compute shader of program 1 "fill" */
    glPopDebugGroup();                      /* says: (frame 1, in "frame" > "cull") */
    glPopDebugGroup();
}

CASE(vertex_array_used_after_its_deletion, ALL, "deleted-name", "check") {
    GLuint array = vertex_array();
    if (bug) glDeleteVertexArrays(1, &array); /* blames */
    glBindVertexArray(array);
}
