/* Mistakes whose numbers single out a cause, and others like them whose numbers do not. */
#include "mistakes.h"

CASE(help_for_a_count_in_bytes, "core", "vertex-overrun", "check") {
    triangle();
    glDrawArrays(GL_TRIANGLES, 0, bug ? sizeof TRIANGLE : 3); /* says: exactly the buffer's size in bytes */
}

CASE(help_for_a_count_in_floats, "core", "vertex-overrun", "check") {
    triangle();
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, 0);
    glDrawArrays(GL_TRIANGLES, 0, bug ? 12 : 3); /* says: GL_FLOAT values in the buffer: it should be in vertices */
}

CASE(no_guess_for_a_count_that_is_only_too_large, "core", "vertex-overrun", "check") {
    triangle();
    glDrawArrays(GL_TRIANGLES, 0, bug ? 7 : 3); /* says: help: the buffer holds 3 vertices for this array, and the */
}

CASE(help_for_a_size_in_floats, "core", "vertex-overrun", "check") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, bug ? COUNT(TRIANGLE) : sizeof TRIANGLE, TRIANGLE, GL_STATIC_DRAW);
    draw(); /* says: size, 12, is exactly the number of values */
}

CASE(help_for_the_size_of_a_vector, "core", "vertex-overrun", "check") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, bug ? 24 : sizeof TRIANGLE, TRIANGLE, GL_STATIC_DRAW);
    draw(); /* says: sizeof a std::vector */
}

CASE(help_for_a_first_in_bytes, "core", "vertex-overrun", "check") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 96, ZEROS, GL_STATIC_DRAW);
    glDrawArrays(GL_TRIANGLES, bug ? 48 : 3, 3); /* says: first, 48, fits as an offset in bytes */
}

CASE(help_for_a_stride_that_is_too_long, "core", "vertex-overrun", "check") {
    triangle();
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, bug ? 20 : 16, 0);
    draw(); /* says: exactly if they are 16 bytes apart */
}

CASE(help_for_a_forgotten_divisor, "core", "vertex-overrun", "check") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 32, ZEROS, GL_STATIC_DRAW);
    if (!bug) glVertexAttribDivisor(0, 1);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 2); /* says: one element for each instance */
}

CASE(help_for_storage_given_to_another_buffer, "core", "vertex-overrun", "check") {
    GLuint first = triangle(), second = generated();
    glBindBuffer(GL_ARRAY_BUFFER, second);
    attribute(0, 0);
    glBindBuffer(GL_ARRAY_BUFFER, bug ? first : second);
    glBufferData(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE, GL_STATIC_DRAW);
    draw(); /* says: never given storage */
}

static void draw_strip(GLushort last) {
    buffer(GL_ELEMENT_ARRAY_BUFFER, 10, (GLushort[]){0, 1, 2, 0xffff, last});
    glDrawElements(GL_TRIANGLE_STRIP, 5, GL_UNSIGNED_SHORT, 0);
}

CASE(help_for_a_restart_index_that_was_never_set, "core", "vertex-overrun", "check") {
    triangle();
    glEnable(GL_PRIMITIVE_RESTART); /* shows */
    if (!bug) glPrimitiveRestartIndex(0xffff);
    draw_strip(0); /* says: none was set: call glPrimitiveRestartIndex(65535) */
}

CASE(help_for_a_restart_index_of_another_width, "core", "vertex-overrun", "check") {
    triangle();
    glEnable(GL_PRIMITIVE_RESTART);
    glPrimitiveRestartIndex(bug ? 0xffffffff : 0xffff); /* shows */
    draw_strip(0);                                      /* says: but glPrimitiveRestartIndex set 4294967295 */
}

CASE(no_guess_at_restart_when_other_indices_are_wrong_too, "core", "vertex-overrun", "check") {
    triangle();
    if (!bug) glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    draw_strip(bug ? 9 : 0); /* says: help: the buffer holds 3 vertices */
}

CASE(help_for_indices_that_count_from_one, "core", "vertex-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 6, (GLushort[]){1, 2, bug ? 3 : 0});
    draw_indexed(3); /* says: GL counts from 0 */
}

CASE(help_for_a_base_vertex, "core", "vertex-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    glDrawElementsBaseVertex(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, 0, bug ? 3 : 0); /* says: until the base vertex, 3 */
}

CASE(help_for_short_indices_read_as_ints, "core", "index-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 12, (GLushort[]){0, 1, 2, 2, 1, 0});
    glDrawElements(GL_TRIANGLES, 6, bug ? GL_UNSIGNED_INT : GL_UNSIGNED_SHORT, 0);
    /* says: good indices as GL_UNSIGNED_SHORT */
}

CASE(help_for_byte_indices_read_as_shorts, "core", "index-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 6, (GLubyte[]){0, 1, 2, 2, 1, 0});
    glDrawElements(GL_TRIANGLES, 6, bug ? GL_UNSIGNED_SHORT : GL_UNSIGNED_BYTE, 0);
    /* says: good indices as GL_UNSIGNED_BYTE */
}

CASE(help_for_a_count_of_indices_in_bytes, "core", "index-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    draw_indexed(bug ? sizeof INDICES : 3); /* says: exactly the buffer's size in bytes */
}

CASE(help_for_a_target_that_an_indexed_bind_took, "core", "range-outside-buffer", "check") {
    GLuint small = buffer(GL_UNIFORM_BUFFER, 16, ZEROS), large = buffer(GL_UNIFORM_BUFFER, 64, ZEROS);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, bug ? small : large); /* shows */
    glBufferSubData(GL_UNIFORM_BUFFER, 0, 64, ZEROS);            /* says: it replaced buffer 2 */
}

CASE(no_guess_at_an_indexed_bind_that_took_nothing, "core", "range-outside-buffer", "check") {
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 16, ZEROS));
    glBufferSubData(GL_UNIFORM_BUFFER, 0, bug ? 64 : 16, ZEROS); /* says: help: at most 16 bytes fit */
}

CASE(help_for_a_flush_counted_from_the_buffer, "core", "range-outside-buffer", "check") {
    buffer(GL_ARRAY_BUFFER, 64, ZEROS);
    glMapBufferRange(GL_ARRAY_BUFFER, 32, 16, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT); /* shows */
    glFlushMappedBufferRange(GL_ARRAY_BUFFER, bug ? 32 : 0, 16); /* says: counts from the mapping */
}

CASE(help_for_a_row_length_left_behind, "core", "pixel-overrun", "check") {
    buffer(GL_PIXEL_PACK_BUFFER, 64, NULL);
    if (bug) glPixelStorei(GL_PACK_ROW_LENGTH, 16);         /* shows */
    glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, 0); /* says: the pixels alone take 64 bytes */
}

CASE(no_guess_at_padding_for_an_image_that_is_only_too_large, "core", "pixel-overrun", "check") {
    buffer(GL_PIXEL_PACK_BUFFER, bug ? 48 : 64, NULL);
    glReadPixels(0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, 0); /* says: help: with this offset the buffer must */
}

static void draw_with_block(const char *block, GLsizeiptr size) {
    triangle();
    program(block, "p * w[3]");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, size, ZEROS));
    draw();
}

CASE(help_for_a_packed_array, "core,core33", "block-too-small", "check") {
    draw_with_block("layout(std140) uniform B { float w[4]; };", bug ? 16 : 64); /* says: layout pads them */
    /* says: "w[0]": 52 bytes at offset 0, with elements 16 bytes apart */
}

CASE(no_guess_at_padding_in_a_block_that_has_none, "core", "block-too-small", "check") {
    draw_with_block("layout(std140) uniform B { vec4 w[4]; };", bug ? 48 : 64); /* says: help: bind at least 64 */
}

CASE(help_for_a_block_that_glBindBuffer_does_not_reach, "core", "block-unbound", "check") {
    triangle();
    program("layout(std140) uniform B { vec4 w; };", "p + w");
    GLuint data = buffer(GL_UNIFORM_BUFFER, 16, ZEROS);
    if (!bug) glBindBufferBase(GL_UNIFORM_BUFFER, 0, data);
    draw(); /* says: glBindBuffer does not reach the shader */
}

CASE(help_for_a_storage_buffer_on_the_uniform_target, "core", "block-unbound", "check") {
    compute("layout(local_size_x=1) in; layout(binding=1) buffer B { int n; }; void main() { n++; }");
    GLuint data = buffer(GL_COPY_WRITE_BUFFER, 16, ZEROS);
    glBindBufferBase(bug ? GL_UNIFORM_BUFFER : GL_SHADER_STORAGE_BUFFER, 1, data); /* shows */
    glDispatchCompute(1, 1, 1); /* says: binding 1 of GL_UNIFORM_BUFFER has a buffer that no block uses */
}

CASE(block_binding_with_its_arguments_swapped, ALL, "bad-argument", "check") {
    GLuint name = program("layout(std140) uniform B { vec4 w; };", "p + w");
    glUniformBlockBinding(name, bug ? 5 : 0, bug ? 0 : 5); /* says: the block comes first */
}

CASE(block_binding_for_a_block_that_is_not_there, ALL, "bad-argument", "check") {
    GLuint name = program("layout(std140) uniform B { vec4 w; };", "p + w");
    glUniformBlockBinding(name, glGetUniformBlockIndex(name, bug ? "b" : "B"), 0); /* says: lacks that name */
}

CASE(block_binding_for_a_shader, ALL, "bad-argument", "check") {
    GLuint name = program("layout(std140) uniform B { vec4 w; };", "p + w");
    glUniformBlockBinding(bug ? glCreateShader(GL_VERTEX_SHADER) : name, 0, 0); /* says: a shader in place of */
}

CASE(storage_block_binding_over_the_limit, DESKTOP, "bad-binding-index", "check") {
    GLuint name = compute("layout(local_size_x=1) in; buffer B { int n; }; void main() { n++; }");
    glShaderStorageBlockBinding(name, 0, integer(GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS) - !bug);
}

CASE(help_for_a_vertex_arrays_name_as_a_buffers, "core", "unknown-name", "check") {
    GLuint array = vertex_array();
    glBindBuffer(GL_ARRAY_BUFFER, bug ? array : generated()); /* says: 1 is the name of a vertex array */
}

CASE(buffer_deleted_in_place_of_a_vertex_array, "core", "deleted-name", "check") {
    GLuint array = vertex_array(), name = filled(GL_ARRAY_BUFFER, 0);
    (bug ? glDeleteBuffers : glDeleteVertexArrays)(1, &array); /* shows */
    glBindBuffer(GL_ARRAY_BUFFER, name);                       /* says: also the name of a vertex array */
}

CASE(buffer_target_for_a_texture, ALL, "bad-target", "check") {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(bug ? GL_ARRAY_BUFFER : GL_TEXTURE_2D, texture); /* says: this call takes a texture target */
}
