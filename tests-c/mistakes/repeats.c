/* Mistakes that come after many right calls, when all that can be remembered has been, and the short ways are in use. */
#include "mistakes.h"

static const GLbitfield UNSYNCHRONIZED = GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT;

/* A triangle, and a buffer that is too short for it. */
static GLuint drawn_often(GLuint *short_one) {
    *short_one = buffer(GL_ARRAY_BUFFER, 40, ZEROS);
    GLuint vertices = triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    OFTEN(draw_indexed(3));
    return vertices;
}

CASE(shrunk_after_right_draws, ALL, "vertex-overrun", "check") {
    drawn_often(&(GLuint){0});
    glBufferData(GL_ARRAY_BUFFER, bug ? 40 : 48, ZEROS, GL_STATIC_DRAW);
    draw_indexed(3);
}

CASE(index_changed_after_right_draws, ALL, "vertex-overrun", "check") {
    drawn_often(&(GLuint){0});
    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 2, 2, &(GLushort){bug ? 3 : 1});
    draw_indexed(3);
}

CASE(shrunk_by_a_sharer_after_right_draws, "core", "vertex-overrun", "check") {
    GLuint vertices = drawn_often(&(GLuint){0});
    make_current(create_context(first_context));
    glNamedBufferData(vertices, bug ? 40 : 48, ZEROS, GL_STATIC_DRAW);
    glFinish();
    make_current(first_context);
    glBindBuffer(GL_ARRAY_BUFFER, vertices);
    draw_indexed(3);
}

CASE(vertex_buffer_exchanged_by_name, "core", "vertex-overrun", "check") {
    GLuint short_one, vertices = drawn_often(&short_one), array = integer(GL_VERTEX_ARRAY_BINDING);
    glVertexArrayVertexBuffer(array, 0, bug ? short_one : vertices, 0, 16); /* shows */
    draw_indexed(3);
}

CASE(vertex_buffer_moved_by_multi_bind, "core", "vertex-overrun", "check") {
    GLuint vertices = drawn_often(&(GLuint){0});
    glBindVertexBuffers(0, 1, &vertices, (GLintptr[]){bug ? 4 : 0}, (GLsizei[]){16}); /* shows */
    draw_indexed(3);
}

CASE(stride_changed_after_right_draws, "core,es", "vertex-overrun", "check") {
    GLuint vertices = drawn_often(&(GLuint){0});
    glBindVertexBuffer(0, vertices, 0, bug ? 20 : 12); /* shows */
    draw_indexed(3);
}

CASE(element_buffer_exchanged_by_name, "core", "index-overrun", "check") {
    GLuint other = buffer(GL_COPY_READ_BUFFER, bug ? 4 : 6, INDICES);
    drawn_often(&(GLuint){0});
    glVertexArrayElementBuffer(integer(GL_VERTEX_ARRAY_BINDING), other); /* shows */
    draw_indexed(3);
}

CASE(divisor_set_after_right_draws, ALL, "vertex-overrun", "check") {
    triangle();
    OFTEN(glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 4));
    glVertexAttribDivisor(0, bug ? 1 : 2);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 4);
}

CASE(integers_given_after_right_draws, ALL, "attribute-type", "check") {
    triangle();
    OFTEN(draw());
    if (bug) glVertexAttribIPointer(0, 4, GL_INT, 0, 0); /* shows */
    draw();
}

CASE(block_narrowed_by_multi_bind, "core", "block-too-small", "check") {
    triangle();
    program("layout(std140, binding=0) uniform Object { mat4 place; };", "place * p");
    GLuint block = buffer(GL_UNIFORM_BUFFER, 64, ZEROS);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, block);
    OFTEN(draw());
    glBindBuffersRange(GL_UNIFORM_BUFFER, 0, 1, &block, (GLintptr[]){0}, (GLsizeiptr[]){bug ? 48 : 64}); /* shows */
    draw();
}

CASE(last_of_a_multi_draw_after_right_ones, DESKTOP, "vertex-overrun", "check") {
    triangle();
    OFTEN(glMultiDrawArrays(GL_POINTS, (GLint[]){0, 1}, (GLsizei[]){3, 2}, 2));
    glMultiDrawArrays(GL_POINTS, (GLint[]){0, 1}, (GLsizei[]){3, 2 + bug}, 2);
}

static void draw_indirect_often(void) {
    buffer(GL_DRAW_INDIRECT_BUFFER, 20, (GLuint[]){3, 1, 0, 0, 0});
    OFTEN(glDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT, 0));
}

CASE(command_changed_after_right_draws, "core,es", "vertex-overrun", "check") {
    drawn_often(&(GLuint){0});
    draw_indirect_often();
    glBufferSubData(GL_DRAW_INDIRECT_BUFFER, 12, 4, &(GLuint){bug});
    glDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT, 0);
}

CASE(same_commands_on_a_shorter_buffer, "core,es", "vertex-overrun", "check") {
    GLuint short_one, vertices = drawn_often(&short_one);
    draw_indirect_often();
    glBindVertexBuffer(0, bug ? short_one : vertices, 0, 16);
    OFTEN(glDrawArrays(GL_POINTS, 0, 2));
    glDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT, 0);
}

CASE(first_unsynchronized_mapping_after_many_draws, ALL, "unsynchronized-write", "strict") {
    GLuint short_one, vertices = drawn_often(&short_one);
    glBindBuffer(GL_ARRAY_BUFFER, short_one);
    attribute(0, 0);
    for (int other = 0; other < 1000; other++) glDrawArrays(GL_POINTS, other % 2, 1);
    if (!bug) glFinish();
    glBindBuffer(GL_ARRAY_BUFFER, vertices);
    *(char *)glMapBufferRange(GL_ARRAY_BUFFER, 16, 4, UNSYNCHRONIZED) ^= 1;
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

CASE(stale_write_at_a_busy_call_site, "core", "stale-mapping", "strict") {
    filled(GL_ARRAY_BUFFER, 0);
    for (int round = 0; round < 400; round++) {
        volatile char *bytes = glMapBufferRange(GL_ARRAY_BUFFER, 0, 64, GL_MAP_WRITE_BIT);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        if (bug && round == 300) bytes[9] = 1;
    }
}

CASE(overrun_at_a_busy_call_site, "core", "mapping-overrun", "strict") {
    filled(GL_ARRAY_BUFFER, 0);
    for (int round = 0; round < 400; round++) {
        volatile char *bytes = glMapBufferRange(GL_ARRAY_BUFFER, 0, 40, GL_MAP_WRITE_BIT);
        bytes[39 + (bug && round == 350)] = 1;
        glUnmapBuffer(GL_ARRAY_BUFFER);
    }
}

__attribute__((noinline)) static void point_at(int offset) {
    attribute(0, OFFSET(offset));
    EXPECT(glGetError(), GL_NO_ERROR);
}

CASE(wrapper_that_others_have_called_often, "core", "vertex-overrun", "strict") {
    triangle();
    OFTEN(point_at(0));    /* innocent */
    point_at(bug ? 4 : 0); /* shows */
    draw();
}

CASE(one_bad_entry_among_vertex_buffers, "core", "bad-argument", "check") {
    GLuint other, vertices = drawn_often(&other);
    glBindVertexBuffers(0, 2, (GLuint[]){vertices, other}, (GLintptr[]){4, 0}, (GLsizei[]){12, bug ? -4 : 4});
}

CASE(draw_with_seven_arguments, "core", "vertex-overrun", "check") {
    drawn_often(&(GLuint){0});
    glDrawRangeElementsBaseVertex(GL_TRIANGLES, 0, 2, 3, GL_UNSIGNED_SHORT, 0, bug); /* shows */
    EXPECT(glGetError(), GL_NO_ERROR);
}

CASE(block_shrunk_after_right_draws, ALL, "block-too-small", "check") {
    triangle();
    program("layout(std140, binding=0) uniform Object { mat4 place; };", "place * p");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 64, ZEROS));
    for (int size = 0; size < 3; size++) {
        glBufferData(GL_UNIFORM_BUFFER, bug && size == 2 ? 48 : 64, ZEROS, GL_STREAM_DRAW);
        OFTEN(draw());
    }
}

CASE(indices_changed_under_the_same_commands, "core,es", "vertex-overrun", "check") {
    drawn_often(&(GLuint){0});
    for (int change = 0; change < 3; change++) {
        glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 2, 2, &(GLushort){bug && change == 2 ? 3 : 1});
        if (!change) draw_indirect_often();
        glDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT, 0);
    }
}

CASE(index_changed_through_a_mapping_after_right_draws, ALL, "vertex-overrun", "check") {
    drawn_often(&(GLuint){0});
    for (GLbitfield flushes = 0; flushes <= GL_MAP_FLUSH_EXPLICIT_BIT; flushes += GL_MAP_FLUSH_EXPLICIT_BIT) {
        *(GLushort *)glMapBufferRange(GL_ELEMENT_ARRAY_BUFFER, 2, 2, GL_MAP_WRITE_BIT | flushes) =
            bug && flushes ? 3 : 1;
        if (flushes) glFlushMappedBufferRange(GL_ELEMENT_ARRAY_BUFFER, 0, 2);
        glUnmapBuffer(GL_ELEMENT_ARRAY_BUFFER);
        OFTEN(draw_indexed(3));
    }
}

CASE(client_index_too_high_after_right_draws, "compat", "vertex-overrun", "check") {
    GLushort indices[99] = {0, 1, 2};
    triangle();
    OFTEN(glDrawElements(GL_TRIANGLES, COUNT(indices), GL_UNSIGNED_SHORT, indices));
    indices[98] = bug ? 3 : 2;
    glDrawElements(GL_TRIANGLES, COUNT(indices), GL_UNSIGNED_SHORT, indices);
}

CASE(first_unsynchronized_mapping_in_a_sharer, "core", "unsynchronized-write", "strict") {
    void *sharer = create_context(first_context);
    GLuint vertices = drawn_often(&(GLuint){0});
    if (!bug) glFinish();
    make_current(sharer);
    *(char *)glMapNamedBufferRange(vertices, 16, 4, UNSYNCHRONIZED) ^= 1;
    glUnmapNamedBuffer(vertices);
}

LEGAL(first_unsynchronized_mapping_after_orphaning, ALL) {
    drawn_often(&(GLuint){0});
    glBufferData(GL_ARRAY_BUFFER, sizeof TRIANGLE, NULL, GL_STREAM_DRAW);
    memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof TRIANGLE, UNSYNCHRONIZED), 1, sizeof TRIANGLE);
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

/* A shader that takes a vector for each instance from a list of 16, of which it has been given the first 4. */
static GLuint pulled_often(void) {
    triangle();
    program("layout(std430, binding=0) readonly buffer Quads { vec4 quad[]; };", "p + quad[gl_InstanceID]");
    GLuint list = buffer(GL_SHADER_STORAGE_BUFFER, 256, ZEROS);
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, list, 0, 64);
    for (int round = 0; round < 300; round++) glDrawArraysInstanced(GL_POINTS, 0, 1, 4);
    return list;
}

CASE(shader_range_narrowed_after_many_draws, "core", "shader-overrun", "strict") {
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, pulled_often(), 0, bug ? 48 : 80); /* shows */
    glDrawArraysInstanced(GL_POINTS, 0, 1, 4);                                        /* shows */
}

CASE(one_short_shader_range_among_many, "core", "shader-overrun", "strict") {
    GLuint list = pulled_often();
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, 512, ZEROS), 256, 80); /* shows */
    glDrawArraysInstanced(GL_POINTS, 0, 1, bug ? 6 : 5);                                                   /* shows */
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, list, 0, 64); /* innocent */
    OFTEN(glDrawArraysInstanced(GL_POINTS, 0, 1, 4));            /* innocent */
    /* says: glDrawArraysInstanced(GL_POINTS, 0, 1, 6) */
    /* says: the index is 5 and the length is 5 */
    /* says: sees 80 bytes at offset 256 */
}

CASE(shader_list_orphaned_after_many_draws, "core", "uninitialized-read", "strict") {
    pulled_often();
    glBufferData(GL_SHADER_STORAGE_BUFFER, 256, bug ? NULL : ZEROS, GL_STREAM_DRAW);
    glDrawArraysInstanced(GL_POINTS, 0, 1, 4); /* shows */
}

CASE(one_of_two_interleaved_arrays_pointed_at_another_buffer, ALL, "vertex-overrun", "check") {
    GLuint short_one = buffer(GL_ARRAY_BUFFER, bug ? 80 : 96, ZEROS);
    triangle();
    program("layout(location=1) in vec4 n;", "p + n");
    for (int mesh = 0; mesh < 4; mesh++) {
        buffer(GL_ARRAY_BUFFER, 96, ZEROS);
        for (int index = 0; index < 2; index++) {
            if (mesh == 3 && index == 1) glBindBuffer(GL_ARRAY_BUFFER, short_one);
            glVertexAttribPointer(index, 4, GL_FLOAT, GL_FALSE, 32, OFFSET(16 * index));
            glEnableVertexAttribArray(index);
        }
        draw();
    }
}

/* Four commands, of which none reads vertex 2 or instance 1. */
static void multi_draw_indirect(void) { glMultiDrawElementsIndirect(GL_POINTS, GL_UNSIGNED_SHORT, 0, 4, 0); }

/* The earlier draws have finished, so only a later one can be raced with. */
static void batch_drawn_often(void) {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 64, ZEROS, GL_STREAM_DRAW);
    buffer(GL_ELEMENT_ARRAY_BUFFER, 8, (GLushort[]){0, 1, 2, 3});
    buffer(GL_DRAW_INDIRECT_BUFFER, 80, (GLuint[4][5]){{2, 1, 0}, {1, 1, 3}, {1, 1, 0}, {1, 1, 1, 0, 2}});
    OFTEN(multi_draw_indirect());
    glFinish();
}

static void write_unsynchronized(GLenum target, GLintptr offset) {
    *(char *)glMapBufferRange(target, offset, 1, UNSYNCHRONIZED) ^= 1;
    glUnmapBuffer(target);
}

CASE(vertex_of_a_repeated_batch_overwritten, "core", "unsynchronized-write", "strict") {
    batch_drawn_often();
    multi_draw_indirect(); /* shows */
    write_unsynchronized(GL_ARRAY_BUFFER, bug ? 48 : 32);
}

CASE(index_of_a_repeated_batch_overwritten, "core", "unsynchronized-write", "strict") {
    batch_drawn_often();
    multi_draw_indirect(); /* shows */
    write_unsynchronized(GL_ELEMENT_ARRAY_BUFFER, bug ? 6 : 4);
}

CASE(command_of_a_repeated_batch_overwritten, "core", "unsynchronized-write", "strict") {
    batch_drawn_often();
    multi_draw_indirect(); /* shows */
    if (!bug) glFinish();
    write_unsynchronized(GL_DRAW_INDIRECT_BUFFER, 68);
}

CASE(instance_of_a_repeated_batch_overwritten, "core", "unsynchronized-write", "strict") {
    batch_drawn_often();
    glVertexAttribDivisor(0, 1);
    OFTEN(multi_draw_indirect());
    glFinish();
    multi_draw_indirect(); /* shows */
    write_unsynchronized(GL_ARRAY_BUFFER, bug ? 32 : 16);
}

CASE(index_changed_under_a_repeated_batch, "core", "vertex-overrun", "strict") {
    batch_drawn_often();
    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 6, 2, &(GLushort){bug ? 4 : 2});
    OFTEN(multi_draw_indirect());
}

CASE(vertices_shrunk_under_a_repeated_batch, "core", "vertex-overrun", "strict") {
    batch_drawn_often();
    glBufferData(GL_ARRAY_BUFFER, bug ? 60 : 80, ZEROS, GL_STREAM_DRAW);
    multi_draw_indirect();
}

static void append_and_draw(int vertex) {
    memset(glMapBufferRange(GL_ARRAY_BUFFER, vertex * 16, 16, UNSYNCHRONIZED), 0, 16);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glDrawArrays(GL_POINTS, vertex, 1);
}

/* More reads than are remembered come with no other call in between, and the latest are the ones that are kept. */
CASE(late_vertex_of_a_long_run_overwritten_by_a_sharer, "core", "unsynchronized-write", "strict") {
    void *sharer = create_context(first_context);
    make_current(sharer), make_current(first_context);
    GLuint vertices = triangle();
    glBufferData(GL_ARRAY_BUFFER, 5000 * 16, NULL, GL_STREAM_DRAW);
    for (int vertex = 0; vertex < 4200; vertex++) append_and_draw(vertex);
    make_current(sharer);
    glBindBuffer(GL_ARRAY_BUFFER, vertices);
    write_unsynchronized(GL_ARRAY_BUFFER, (bug ? 3000 : 4200) * 16);
    /* zink may crash at exit while a context has draws queued. */
    make_current(first_context), glFinish();
}

CASE(mapping_overrun_found_by_the_sharer_that_unmaps, "core", "mapping-overrun", "strict") {
    void *sharer = create_context(first_context);
    GLuint name = filled(GL_ARRAY_BUFFER, 0);
    memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, 40, GL_MAP_WRITE_BIT), 7, 40 + bug);
    make_current(sharer);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 39), 7);
}

/* Storage with these flags that has been drawn from. */
static void drawn_storage(GLbitfield flags) {
    needs(44, NEVER);
    triangle();
    glBufferStorage(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE, flags);
    if (flags & GL_MAP_PERSISTENT_BIT) glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, flags);
    OFTEN(draw());
}

CASE(mapped_again_after_right_draws, DESKTOP, "bad-mapping-call", "check") {
    drawn_storage(GL_MAP_WRITE_BIT | (bug ? GL_MAP_PERSISTENT_BIT : 0));
    glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_WRITE_BIT);
}

CASE(mapped_against_its_flags_after_right_draws, DESKTOP, "bad-mapping-call", "check") {
    drawn_storage(bug ? GL_MAP_READ_BIT : GL_MAP_WRITE_BIT);
    glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_WRITE_BIT);
}

CASE(mapped_past_its_end_after_right_draws, ALL, "range-outside-buffer", "check") {
    drawn_often(&(GLuint){0});
    glMapBufferRange(GL_ARRAY_BUFFER, 16, 32 + bug, GL_MAP_WRITE_BIT);
}

CASE(immutable_storage_replaced_after_right_draws, DESKTOP, "immutable-storage", "check") {
    drawn_storage(GL_DYNAMIC_STORAGE_BIT);
    if (bug) glBufferData(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE, GL_STATIC_DRAW);
}

CASE(indices_given_anew_after_right_draws, ALL, "vertex-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 6, (GLushort[]){0, 1, 2});
    OFTEN(glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, 0));
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, 6, (GLushort[]){0, 1, 2 + bug}, GL_STREAM_DRAW);
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, 0);
}
