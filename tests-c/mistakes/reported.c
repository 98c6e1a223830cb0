/* Mistakes of the kinds that GL programmers report, and legal patterns that a careless checker would flag. */
#include "mistakes.h"
#include <pthread.h>

CASE(element_bound_before_vao, "compat", "offset-as-pointer", "check") {
    if (bug) buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    triangle();
    if (!bug) buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    draw_indexed(3);
}

CASE(attribute_without_buffer, "es31", "offset-as-pointer", "check") {
    program("", "p");
    buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE);
    if (bug) glBindBuffer(GL_ARRAY_BUFFER, 0);
    attribute(0, (void *)16);
    glDrawArrays(GL_POINTS, 0, 2);
}

CASE(client_array_with_buffer_bound, "compat", "pointer-as-offset", "check") {
    buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE);
    if (!bug) glBindBuffer(GL_ARRAY_BUFFER, 0);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(4, GL_FLOAT, 0, TRIANGLE);
    draw();
}

CASE(unpack_buffer_left_bound, "core", "pointer-as-offset", "check") {
    buffer(GL_PIXEL_UNPACK_BUFFER, 64, ZEROS);
    if (!bug) glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, ZEROS);
}

CASE(pack_rows_padded, "core", "pixel-overrun", "check") {
    buffer(GL_PIXEL_PACK_BUFFER, 5 * 5 * 3, NULL);
    if (!bug) glPixelStorei(GL_PACK_ALIGNMENT, 1);
    glReadPixels(0, 0, 5, 5, GL_RGB, GL_UNSIGNED_BYTE, 0);
}

CASE(count_in_floats, "core", "vertex-overrun", "check") {
    triangle();
    glDrawArrays(GL_TRIANGLES, 0, bug ? 12 : 3);
}

CASE(upload_sized_by_pointer, "es31", "vertex-overrun", "check") {
    const float *vertices = TRIANGLE;
    triangle();
    glBufferData(GL_ARRAY_BUFFER, bug ? sizeof(vertices + 0) : sizeof TRIANGLE, vertices, GL_STATIC_DRAW);
    draw();
}

CASE(one_based_indices, "es31", "vertex-overrun", "check") {
    GLushort from_one[] = {1, 2, 3};
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, bug ? from_one : INDICES);
    draw_indexed(3);
}

CASE(too_many_instances, "core", "vertex-overrun", "check") {
    triangle();
    program("layout(location=1) in vec4 q;", "p + q");
    buffer(GL_ARRAY_BUFFER, 4 * 16, ZEROS);
    attribute(1, 0);
    glVertexAttribDivisor(1, 1);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, bug ? 5 : 4);
}

CASE(index_count_in_bytes, "core", "index-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    draw_indexed(bug ? sizeof INDICES : 3);
}

CASE(uniform_block_packed_tightly, "core", "block-too-small", "check") {
    triangle();
    program("layout(std140, binding=0) uniform B { float w[4]; };", "p * w[3]");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, bug ? 16 : 64, ZEROS));
    draw();
}

CASE(uniform_buffer_on_generic_point_only, "core", "block-unbound", "check") {
    triangle();
    program("layout(std140, binding=0) uniform B { vec4 w; };", "p + w");
    GLuint name = buffer(GL_UNIFORM_BUFFER, 16, ZEROS);
    if (!bug) glBindBufferBase(GL_UNIFORM_BUFFER, 0, name);
    draw();
}

CASE(base_moves_generic_binding, "core", "range-outside-buffer", "check") {
    GLuint small = buffer(GL_UNIFORM_BUFFER, 16, ZEROS), large = buffer(GL_UNIFORM_BUFFER, 256, ZEROS);
    glBindBufferBase(GL_UNIFORM_BUFFER, 1, small);
    if (!bug) glBindBuffer(GL_UNIFORM_BUFFER, large);
    glBufferSubData(GL_UNIFORM_BUFFER, 0, 256, ZEROS);
}

CASE(misaligned_range, "core", "misaligned-offset", "check") {
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 1024, ZEROS), bug ? 36 : 256, 36);
}

CASE(upload_to_immutable_storage, "core", "immutable-storage", "check") {
    buffer(GL_ARRAY_BUFFER, 0, NULL);
    glBufferStorage(GL_ARRAY_BUFFER, 64, ZEROS, bug ? 0 : GL_DYNAMIC_STORAGE_BIT);
    glBufferSubData(GL_ARRAY_BUFFER, 0, 64, ZEROS);
}

CASE(named_upload_before_first_bind, "core", "unknown-name", "check") {
    GLuint name;
    (bug ? glGenBuffers : glCreateBuffers)(1, &name);
    glNamedBufferData(name, 64, ZEROS, GL_STATIC_DRAW);
}

CASE(bind_after_delete, "compat", "deleted-name", "check") {
    GLuint name = buffer(GL_ARRAY_BUFFER, 64, ZEROS);
    if (bug) glDeleteBuffers(1, &name);
    glBindBuffer(GL_ARRAY_BUFFER, name);
}

CASE(vao_from_sharing_context, "core", "unknown-name", "check") {
    GLuint name = vertex_array();
    make_current(create_context(first_context));
    glBindVertexArray(bug ? name : vertex_array());
}

static void *delete_buffer(void *name) {
    glDeleteBuffers(1, name);
    return NULL;
}

CASE(delete_on_finalizer_thread, "core", "no-context", "check") {
    GLuint name = buffer(GL_ARRAY_BUFFER, 64, ZEROS);
    pthread_t thread;
    if (!bug) delete_buffer(&name);
    else if (!pthread_create(&thread, NULL, delete_buffer, &name)) pthread_join(thread, NULL);
}

CASE(buffer_created_every_frame, "core", "leak", "check") {
    triangle();
    for (int frame = 0; frame < 300; frame++) {
        GLuint name = buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE);
        attribute(0, 0);
        draw();
        if (!bug) glDeleteBuffers(1, &name);
        swap_buffers();
    }
}

CASE(draw_while_mapped, "core", "mapped-in-use", "check") {
    triangle();
    glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_WRITE_BIT);
    if (!bug) glUnmapBuffer(GL_ARRAY_BUFFER);
    draw();
}

CASE(draw_from_unwritten_bytes, "core", "uninitialized-read", "check") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, sizeof TRIANGLE, NULL, GL_STREAM_DRAW);
    glBufferSubData(GL_ARRAY_BUFFER, 0, bug ? 12 : sizeof TRIANGLE, TRIANGLE);
    draw();
}

CASE(explicit_flush_forgotten, "core", "unflushed-mapping", "check") {
    triangle();
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT), TRIANGLE, 48);
    if (!bug) glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, 48);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    draw();
}

CASE(feedback_into_vertex_source, "core", "feedback-loop", "check") {
    const char *captured = "gl_Position";
    GLuint source = triangle(), name = program("", "p");
    glTransformFeedbackVaryings(name, 1, &captured, GL_INTERLEAVED_ATTRIBS);
    link_and_use(name);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, bug ? source : buffer(GL_COPY_WRITE_BUFFER, 48, NULL));
    glBeginTransformFeedback(GL_TRIANGLES);
    draw();
    glEndTransformFeedback();
}

CASE(barrier_for_the_wrong_reader, "core", "missing-barrier", "strict") {
    GLuint vertices = triangle();
    compute("layout(local_size_x=3) in; layout(std430, binding=0) buffer B { vec4 v[]; };"
            "void main() { v[gl_LocalInvocationIndex] = vec4(1); }");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, vertices);
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(bug ? GL_SHADER_STORAGE_BARRIER_BIT : GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
    program("", "p");
    draw();
}

CASE(write_past_mapped_range, "core", "mapping-overrun", "strict") {
    buffer(GL_ARRAY_BUFFER, 256, ZEROS);
    memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT), 1, bug ? 52 : 48);
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

CASE(write_after_unmap, "core", "stale-mapping", "strict") {
    buffer(GL_ARRAY_BUFFER, 256, ZEROS);
    volatile char *bytes = glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY);
    if (!bug) bytes[0] = 1;
    glUnmapBuffer(GL_ARRAY_BUFFER);
    if (bug) bytes[0] = 1;
}

CASE(overwrite_without_fence, "core", "unsynchronized-write", "strict") {
    triangle();
    draw();
    if (!bug) glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT, 5000000000);
    memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT), 0, 48);
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

CASE(alignment_of_this_gpu_only, "core", "unportable", "strict") {
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 1024, ZEROS), bug ? 64 : 256, 64);
}

LEGAL(deleted_buffer_kept_by_vao, "core") {
    GLint vao;
    GLuint name = triangle();
    glGetIntegerv(GL_VERTEX_ARRAY_BINDING, &vao);
    glBindVertexArray(0);
    glDeleteBuffers(1, &name);
    glBindVertexArray(vao);
    draw();
}

LEGAL(short_attribute_the_shader_ignores, "core") {
    triangle();
    buffer(GL_ARRAY_BUFFER, 4, ZEROS);
    attribute(3, 0);
    draw();
}

LEGAL(primitive_restart_index, "es31") {
    GLushort strip[] = {0, 1, 2, 0xffff, 2, 1, 0};
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof strip, strip);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    glDrawElements(GL_TRIANGLE_STRIP, 7, GL_UNSIGNED_SHORT, 0);
}

LEGAL(range_bound_before_storage, "core") {
    triangle();
    program("layout(std140, binding=0) uniform B { vec4 w; };", "p + w");
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 0, NULL), 256, 16);
    glBufferData(GL_UNIFORM_BUFFER, 512, ZEROS, GL_STATIC_DRAW);
    draw();
}

LEGAL(last_vertex_shorter_than_stride, "core") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 2 * 32 + 16, ZEROS, GL_STATIC_DRAW);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 32, 0);
    draw();
}

LEGAL(draw_from_persistent_mapping, "core") {
    GLbitfield flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    triangle();
    glBufferStorage(GL_ARRAY_BUFFER, 48, NULL, flags);
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, flags), TRIANGLE, 48);
    draw();
}
