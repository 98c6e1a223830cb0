/* Pairs in which the mistake is known to happen, and its correction only might be one, or is one that the program has
 * checked for. */
#include "mistakes.h"

static const GLbitfield PERSISTENT = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;

CASE(appending_to_a_uniform_array, "core", "unsynchronized-write", "strict") {
    triangle();
    program("layout(std140) uniform B { vec4 w[16]; }; uniform int i;", bug ? "p + w[1]" : "p + w[i] + w[0]");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, generated());
    glBufferStorage(GL_UNIFORM_BUFFER, 256, ZEROS, PERSISTENT);
    float *w = glMapBufferRange(GL_UNIFORM_BUFFER, 0, 256, PERSISTENT);
    for (int i = 0; i < 4; i++) w[4 * i] = 0.01f, draw();
}

CASE(uniform_block_never_written, ALL, "uninitialized-read", "check") {
    triangle();
    program("layout(std140) uniform B { vec4 light[64]; }; uniform int n;"
            "vec4 sum() { vec4 s = vec4(0); for (int i = 0; i < n; i++) s += light[i]; return s; }",
            bug ? "p + sum() + light[0]" : "p + sum()");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 1024, NULL));
    draw();
}

static void run_on_storage(const char *members, const char *body) {
    char source[512];
    snprintf(source, sizeof source,
             "layout(local_size_x=4) in; uniform int to; struct S { float a, b; };"
             "layout(std430) buffer B { %s }; void main() { uint i = gl_LocalInvocationID.x; %s }",
             members, body);
    compute(source);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, 32, ZEROS));
    glDispatchCompute(1, 1, 1);
}

CASE(upload_over_part_of_what_a_shader_could_write, "core,es", "missing-barrier", "strict") {
    run_on_storage("float v[];", "v[uint(to) + i] = 1.0;");
    glBufferSubData(GL_SHADER_STORAGE_BUFFER, bug ? 0 : 16, bug ? 32 : 16, ZEROS);
}

CASE(upload_over_another_member, "core", "missing-barrier", "strict") {
    run_on_storage("uint count; uint flag; float v[];", "atomicAdd(count, 1u); if (to > 0) flag = 1u;");
    glBufferSubData(GL_SHADER_STORAGE_BUFFER, bug ? 0 : 4, 4, ZEROS);
}

CASE(vertices_from_another_field, "core", "missing-barrier", "strict") {
    run_on_storage("S s[];", "if (i >= 4u) return; s[i].b = 1.0;");
    GLuint written = integer(GL_SHADER_STORAGE_BUFFER_BINDING);
    triangle();
    glBindBuffer(GL_ARRAY_BUFFER, written);
    glVertexAttribPointer(0, 1, GL_FLOAT, GL_FALSE, 8, OFFSET(bug ? 4 : 0));
    glDrawArrays(GL_POINTS, 0, 4);
}

CASE(offset_from_a_queried_alignment, "core", "unportable", "strict") {
    integer(bug ? GL_MAX_UNIFORM_BLOCK_SIZE : GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT);
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, generated(), 64, 16);
    glBindBufferRange(GL_UNIFORM_BUFFER, 1, generated(), 128, 16);
}

CASE(many_calls_beyond_one_version, "es20", "unportable", "strict") {
    if (!bug) glGetString(GL_VERSION);
    vertex_array();
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_COPY_READ_BUFFER, 16, ZEROS));
}

LEGAL(buffers_by_extension, "compat12") { glBindBufferARB(GL_ARRAY_BUFFER_ARB, 0); }

CASE(base_vertex_that_wraps, "core,es", "vertex-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 24, (GLuint[]){-16, -15, -14, -1, 0, 1});
    glDrawElementsBaseVertex(GL_TRIANGLES, 3, GL_UNSIGNED_INT, 0, 16 + bug);
    glDrawElementsBaseVertex(GL_TRIANGLES, 3, GL_UNSIGNED_INT, OFFSET(12), 1);
}

CASE(enum_that_may_be_a_vendors, "core", "bad-argument", "check") {
    triangle();
    glVertexAttribPointer(0, 4, bug ? GL_ARRAY_BUFFER : 0x9fff, GL_FALSE, 0, 0);
    glGetError();
}

CASE(flag_that_may_be_a_vendors, "core", "bad-argument", "check") {
    filled(GL_ARRAY_BUFFER, 0);
    glBufferStorage(GL_ARRAY_BUFFER, 64, ZEROS, bug ? GL_STATIC_DRAW : GL_PER_GPU_STORAGE_BIT_NV);
    glGetError();
}
