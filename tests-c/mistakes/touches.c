/* Barriers, races and unwritten bytes, judged by the elements that a shader really touched. */
#include "mistakes.h"

#define PERSISTENT (GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT)

/* Uses a program of eight invocations, each with its number in `i`, over the lists `a` and `b`. */
static void kernel(const char *body) {
    char source[512];
    snprintf(source, sizeof source,
             "layout(local_size_x=8) in; layout(location=0) uniform uint at;"
             "layout(std430, binding=0) buffer A { uint a[]; }; layout(std430, binding=1) buffer B { uint b[]; };"
             "void main() { uint i = gl_GlobalInvocationID.x; %s }",
             body);
    compute(source);
}

static void run(const char *body) {
    kernel(body);
    glDispatchCompute(1, 1, 1);
}

/* Binds both lists, of 64 elements. `a` is left on the generic point, and has `data`. */
static GLuint lists(const void *data) {
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, buffer(GL_SHADER_STORAGE_BUFFER, 256, ZEROS));
    GLuint a = buffer(GL_SHADER_STORAGE_BUFFER, 256, data);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, a);
    return a;
}

CASE(upload_between_the_elements_that_a_shader_wrote, ALL, "missing-barrier", "strict") {
    lists(ZEROS);
    run("a[i * 2u] = 1u;");
    glBufferSubData(GL_SHADER_STORAGE_BUFFER, bug ? 24 : 28, 4, ZEROS); /* shows */
    glFinish();                                                         /* innocent */
}

CASE(second_dispatch_reads_what_the_first_wrote, ALL, "missing-barrier", "strict") {
    lists(ZEROS);
    run("a[i] = 1u;");
    run(bug ? "b[i] = a[i + 7u];" : "b[i] = a[i + 8u];");
}

CASE(write_under_a_condition, ALL, "missing-barrier", "strict") {
    lists(ZEROS);
    kernel("if (i < at) a[0] = 1u;");
    glUniform1ui(0, bug);
    glDispatchCompute(1, 1, 1);
    byte_at(GL_SHADER_STORAGE_BUFFER, 0);
}

LEGAL(atomics_follow_each_other_with_no_barrier, ALL) {
    lists(ZEROS);
    run("atomicAdd(a[i], 1u);");
    glDispatchCompute(1, 1, 1);
}

CASE(shader_reads_past_the_upload, ALL, "uninitialized-read", "strict") {
    lists(NULL);
    glBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 16, ZEROS);
    glBufferSubData(GL_SHADER_STORAGE_BUFFER, 240, 16, ZEROS);
    run(bug ? "b[i] = a[i < 4u ? i : 55u + i];" : "b[i] = a[i < 4u ? i : 56u + i];"); /* says: reads bytes 236 to 239 */
}

CASE(counter_was_never_cleared, ALL, "uninitialized-read", "strict") {
    lists(bug ? NULL : ZEROS);
    run("b[i] = atomicAdd(a[0], 1u);");
}

CASE(sum_starts_from_unwritten_bytes, ALL, "uninitialized-read", "strict") {
    lists(NULL);
    run(bug ? "a[i] = a[i] + 1u;" : "a[i] = 0u; a[i] = a[i] + 1u;");
}

LEGAL(invocations_read_what_others_wrote, ALL) {
    lists(NULL);
    run("for (uint k = 0u; k < 2u; k++) { if (k == 1u) b[i] = a[7u - i]; else a[i] = i; memoryBarrierBuffer(); "
        "barrier(); }");
}

CASE(second_pass_reads_more_than_the_first_wrote, ALL, "uninitialized-read", "strict") {
    lists(NULL);
    run("a[i] = i;");
    glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT);
    run(bug ? "b[i] = a[i + 1u];" : "b[i] = a[7u - i];");
}

/* A shader writes eight words or sixteen, and three vertices take twelve. */
static void draw_from_shader(bool bug, bool waits) {
    triangle();
    GLint drawing = integer(GL_CURRENT_PROGRAM);
    glBindBuffer(GL_ARRAY_BUFFER, lists(NULL));
    attribute(0, 0);
    run(bug ? "a[i] = 0u;" : "a[i] = a[i + 8u] = 0u;");
    glMemoryBarrier(GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
    if (waits) glFinish();
    glUseProgram(drawing);
    draw();
}

CASE(shader_wrote_too_few_vertices, ALL, "uninitialized-read", "strict") { draw_from_shader(bug, false); }

CASE(shader_wrote_too_few_vertices_before_a_wait, ALL, "uninitialized-read", "strict") { draw_from_shader(bug, true); }

CASE(unsynchronized_write_to_an_element_in_use, ALL, "unsynchronized-write", "strict") {
    lists(ZEROS);
    run("b[i] = a[i * 2u];");
    GLuint *words = glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 256, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT);
    words[bug ? 4 : 5] = 1;
    glUnmapBuffer(GL_SHADER_STORAGE_BUFFER); /* shows */
}

CASE(slots_of_one_bound_ring, DESKTOP, "unsynchronized-write", "strict") {
    lists(NULL);
    glBufferStorage(GL_SHADER_STORAGE_BUFFER, 256, ZEROS, PERSISTENT);
    GLuint *words = glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 256, PERSISTENT);
    kernel("b[i] = a[at];");
    for (GLuint step = 0; step < 6; step++) {
        GLuint slot = step % (bug ? 5 : 6);
        words[slot] = step + 1;
        glUniform1ui(0, slot);
        glDispatchCompute(1, 1, 1);
    }
}
