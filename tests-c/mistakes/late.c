/* Mistakes that are made once, after or before thousands of right calls. */
#include "mistakes.h"
#include <sys/mman.h>

#define ONE "layout(local_size_x=1) in;"
#define AT "layout(location=0) uniform int at;"
#define UNSYNCHRONIZED (GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT)

enum { MANY = 5000, PAGE = 4096 };

static void write_unsynchronized(GLuint name, GLintptr offset) {
    memset(glMapNamedBufferRange(name, offset, 4, UNSYNCHRONIZED), 1, 4);
    glUnmapNamedBuffer(name);
}

/* Has a dispatch of its own write each of many vertices in the current array buffer. */
static void generate_each(const void *data, int first, int count) {
    glBufferData(GL_ARRAY_BUFFER, count * 16, data, GL_DYNAMIC_COPY);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, integer(GL_ARRAY_BUFFER_BINDING));
    compute(ONE AT "layout(std430, binding=0) buffer B { vec4 v[]; }; void main() { v[at] = vec4(0); }");
    for (int at = first; at < count; at++) glUniform1i(0, at), glDispatchCompute(1, 1, 1);
    program("", "p");
}

CASE(barrier_for_the_first_of_many_dispatches, "core", "missing-barrier", "strict") {
    triangle();
    generate_each(calloc(MANY, 16), bug ? 2 : 3, MANY);
    draw();
}

CASE(vertex_that_none_of_many_dispatches_wrote, "core", "uninitialized-read", "strict") {
    triangle();
    generate_each(NULL, bug, 500); /* With many more, the limit shader-elements applies. */
    glMemoryBarrier(GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
    draw();
}

CASE(race_with_the_first_of_many_different_draws, "core", "unsynchronized-write", "strict") {
    GLuint first = triangle();
    draw(); /* shows */
    buffer(GL_ARRAY_BUFFER, 4 * MANY * 16, calloc(4 * MANY, 16)), attribute(0, 0);
    for (int step = 0; step < 8 * MANY; step++) glDrawArrays(GL_POINTS, step % (4 * MANY), 1);
    if (!bug) glFinish();
    write_unsynchronized(first, 0);
}

CASE(race_with_the_first_of_many_draws_from_a_ring, "core", "unsynchronized-write", "strict") {
    triangle();
    GLuint ring = buffer(GL_ARRAY_BUFFER, 4 * MANY * 16, calloc(4 * MANY, 16));
    attribute(0, 0), write_unsynchronized(ring, 0);
    for (int step = !bug; step < 4 * MANY; step++) glDrawArrays(GL_POINTS, step, 1);
    write_unsynchronized(ring, 4);
}

CASE(race_with_one_of_many_shader_reads, "core", "unsynchronized-write", "strict") {
    triangle();
    program(AT "layout(std430, binding=0) readonly buffer B { vec4 v[]; };", "p + v[at]");
    GLuint list = buffer(GL_SHADER_STORAGE_BUFFER, 64, ZEROS);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, list);
    for (int step = 0; step < MANY; step++) glUniform1i(0, step == MANY / 2), glDrawArrays(GL_POINTS, 0, 1);
    write_unsynchronized(list, bug ? 16 : 32);
}

/* Returns the last pointer of many mappings from one line. */
static char *map_often(void) {
    char *bytes = NULL;
    buffer(GL_ARRAY_BUFFER, 64, ZEROS);
    for (int step = 0; step < 1001; step++)
        bytes = glMapBufferRange(GL_ARRAY_BUFFER, 0, 64, GL_MAP_WRITE_BIT), glUnmapBuffer(GL_ARRAY_BUFFER);
    return bytes;
}

/* `then` is the last chance to find the write. */
#define LATE_WRITE(name, then)                      \
    CASE(name, "core", "stale-mapping", "strict") { \
        char *bytes = map_often();                  \
        if (bug) bytes[8] = 1, then;                \
    }

LATE_WRITE(write_to_a_frequent_mapping_before_a_wait, (glFinish(), _Exit(0)))
LATE_WRITE(write_to_a_frequent_mapping_before_a_swap, (swap_buffers(), _Exit(0)))
LATE_WRITE(write_to_a_frequent_mapping_before_the_exit, exit(0))

static char *pages(int count) {
    return mmap(NULL, count * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

CASE(fault_in_an_array_that_was_long_right, "compat", "stale-client-memory", "strict") {
    char *vertices = memcpy(pages(1), TRIANGLE, sizeof TRIANGLE);
    program("", "p"), attribute(0, vertices);
    for (int step = 0; step < 50; step++) draw();
    if (bug) munmap(vertices, PAGE);
    draw(); /* shows */
}

CASE(fault_in_the_middle_of_an_upload, "core", "client-overrun", "strict") {
    char *data = pages(4);
    buffer(GL_ARRAY_BUFFER, 4 * PAGE, data);
    if (bug) munmap(data + PAGE, PAGE);
    glBufferSubData(GL_ARRAY_BUFFER, 0, 4 * PAGE, data); /* says: the call takes exactly 4 times the 4096 bytes */
}

CASE(crash_on_a_uniforms_values, "core", "crash", "strict") {
    triangle();
    program("layout(location=0) uniform vec4 shift;", "p + shift");
    glUniform4fv(0, 1, bug ? OFFSET(16) : TRIANGLE); /* shows */
    /* says: Segmentation fault at address 0x10 */
}

CASE(block_freed_in_the_frame_after_a_flood_of_them, "compat", "stale-client-memory", "strict") {
    float *vertices = NULL;
    for (int step = 0; step < 100000; step++) {
        if (step == 90000) swap_buffers();
        free(vertices), vertices = calloc(1, 16);
    }
    program("", "p"), attribute(0, vertices);
    if (bug) free(vertices); /* shows */
    glDrawArrays(GL_POINTS, 0, 1);
}

CASE(block_of_a_busy_line_freed, "compat", "stale-client-memory", "strict") {
    float *vertices = NULL;
    for (int step = 0; step < MANY; step++) free(vertices), vertices = calloc(1, 16); /* shows */
    program("", "p"), attribute(0, vertices);
    if (bug) free(vertices); /* shows */
    glDrawArrays(GL_POINTS, 0, 1);
}
