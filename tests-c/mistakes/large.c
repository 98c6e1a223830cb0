/* Mistakes in buffers and mappings that are too large to be copied whole. */
#include "mistakes.h"

enum { MIB = 1 << 20, LONG = 4 * MIB, MANY_INDICES = 10 * MIB };

/* More indices than there is room to copy. They are all 1, but for `value` at `position`. */
static void many_indices(int position, GLuint value) {
    GLuint *indices = malloc(MANY_INDICES * sizeof *indices);
    for (int i = 0; i < MANY_INDICES; i++) indices[i] = i == position ? value : 1;
    triangle(), buffer(GL_ELEMENT_ARRAY_BUFFER, MANY_INDICES * sizeof *indices, indices);
    free(indices);
}

static void draw_from(int first, int count) { glDrawElements(GL_TRIANGLES, count, GL_UNSIGNED_INT, OFFSET(4 * first)); }

CASE(overrun_among_very_many_indices, "core", "vertex-overrun", "check") {
    many_indices(MANY_INDICES - 5000, bug ? 3 : 2);
    OFTEN(draw_from(MANY_INDICES - 9000, 9000));
}

CASE(overrun_at_the_edge_of_a_part_of_very_many_indices, "es", "vertex-overrun", "check") {
    many_indices(MANY_INDICES - 5000, 3);
    OFTEN(draw_from(MANY_INDICES - 8000, 3000));
    draw_from(MANY_INDICES - 4999 - bug, 3000); /* shows */
}

CASE(overrun_uploaded_into_very_many_indices, "core", "vertex-overrun", "strict") {
    many_indices(0, 0);
    OFTEN(draw_from(MANY_INDICES - 9000, 9000));
    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 4 * (MANY_INDICES - 5000), 4, &(GLuint){bug ? 3 : 2});
    draw_from(MANY_INDICES - 9000, 9000);
}

CASE(unwritten_vertex_among_very_many_indices, "core", "uninitialized-read", "check") {
    many_indices(MANY_INDICES - 5000, bug ? 2 : 1);
    glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 4 * (MANY_INDICES - 1), 4, &(GLuint){3});
    glBufferData(GL_ARRAY_BUFFER, 64, NULL, GL_STATIC_DRAW);
    glBufferSubData(GL_ARRAY_BUFFER, 16, 16, ZEROS), glBufferSubData(GL_ARRAY_BUFFER, 48, 16, ZEROS);
    draw_from(MANY_INDICES - 9000, 9000);
}

static char *map_long(GLbitfield access) {
    return glMapBufferRange(GL_ARRAY_BUFFER, 0, LONG, GL_MAP_WRITE_BIT | access);
}

CASE(overrun_of_a_long_mapping_that_is_written_often, "core", "mapping-overrun", "strict") {
    buffer(GL_ARRAY_BUFFER, LONG, NULL);
    for (int frame = 1; frame < 5; frame++) {
        memset(map_long(0), frame, LONG + (bug && frame == 4));
        glUnmapBuffer(GL_ARRAY_BUFFER);
    }
}

LEGAL(long_mappings_keep_the_bytes_that_are_not_written, "core") {
    const GLbitfield ways[] = {0, GL_MAP_READ_BIT, GL_MAP_UNSYNCHRONIZED_BIT, GL_MAP_FLUSH_EXPLICIT_BIT};
    buffer(GL_ARRAY_BUFFER, LONG, memset(malloc(LONG), 9, LONG));
    for (int turn = 0; turn < 8; turn++) {

        int length = turn < 4 ? LONG / 2 : 3;
        memset(map_long(ways[turn % 4]) + 5, turn, length);
        if (turn % 4 == 3) glFlushMappedBufferRange(GL_ARRAY_BUFFER, 5, length);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        EXPECT(byte_at(GL_ARRAY_BUFFER, 4), 9), EXPECT(byte_at(GL_ARRAY_BUFFER, 4 + length), turn);
        EXPECT(byte_at(GL_ARRAY_BUFFER, 5 + length), turn < 4 ? 9 : 3);
    }
}

CASE(late_write_to_a_long_mapping_that_is_seldom_filled, "core", "stale-mapping", "strict") {
    char *bytes = NULL;
    buffer(GL_ARRAY_BUFFER, LONG, NULL);
    for (int frame = 1; frame < 9; frame++) *(bytes = map_long(0)) = frame, glUnmapBuffer(GL_ARRAY_BUFFER);
    if (bug) *bytes = 0; /* shows */
}

static void *persistent(GLenum target, GLuint *name) {
    const GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    glBindBuffer(target, *name = generated());
    glBufferStorage(target, 64, ZEROS, access);
    return glMapBufferRange(target, 0, 64, access);
}

LEGAL(each_of_many_persistent_mappings_reaches_the_call_that_reads_it, "core") {
    GLuint vertices, block, source, other;
    triangle();
    void *positions = persistent(GL_ARRAY_BUFFER, &vertices);
    attribute(0, 0);
    float *scale = persistent(GL_UNIFORM_BUFFER, &block);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, block), glBindBuffer(GL_UNIFORM_BUFFER, 0);
    char *bytes = persistent(GL_ARRAY_BUFFER, &source);
    persistent(GL_ARRAY_BUFFER, &other);
    program("uniform U { float scale; };", "vec4(p.xyz * scale, 1)");
    memcpy(positions, TRIANGLE, sizeof TRIANGLE), *scale = 1;
    draw();
    EXPECT(driverless || drawn(), true);
    GLuint copy = buffer(GL_COPY_WRITE_BUFFER, 64, ZEROS);
    bytes[3] = 7;
    glCopyNamedBufferSubData(source, copy, 0, 0, 64);
    EXPECT(byte_at(GL_COPY_WRITE_BUFFER, 3), 7);
}
