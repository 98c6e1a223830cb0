/* Barriers and races go by accesses that happen, to bytes that nothing has replaced since. */
#include "mistakes.h"

#define ONE "layout(local_size_x=1) in;"
#define WORDS "layout(std430, binding=0) buffer Words { int w[]; };"
#define LASTING (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT)

static GLuint bound(GLenum target, GLsizeiptr size, const void *data) {
    GLuint name = buffer(target, size, data);
    glBindBufferBase(target, 0, name);
    return name;
}

static char *mapped_for_good(GLenum target, GLsizeiptr size) {
    glBindBuffer(target, generated());
    glBufferStorage(target, size, ZEROS, LASTING);
    return glMapBufferRange(target, 0, size, LASTING);
}

static void shaders(const char *vertex, const char *fragment) {
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, vertex);
    attach(name, GL_FRAGMENT_SHADER, fragment);
    link_and_use(name);
}

static void read_back(GLenum target) { glGetBufferSubData(target, 0, 4, &(int){0}); }

/* A shader writes all of the triangle's vertices. */
static GLuint computed_triangle(void) {
    GLuint vertices = triangle(), drawing = integer(GL_CURRENT_PROGRAM);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, vertices);
    compute(ONE WORDS "void main() { w[gl_GlobalInvocationID.x] = 0; }");
    glDispatchCompute(12, 1, 1);
    glUseProgram(drawing);
    return vertices;
}

/* `replace` gives the first `size` bytes new values. The mistake leaves the last vertex as the shader wrote it. */
#define REPLACED(name, replace)                                                      \
    CASE(name, "core", "missing-barrier", "strict") {                                \
        GLsizeiptr size = bug ? 32 : 48;                                             \
        computed_triangle();                                                         \
        glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT | GL_PIXEL_BUFFER_BARRIER_BIT); \
        replace;                                                                     \
        draw();                                                                      \
    }

REPLACED(shaders_bytes_uploaded_over, glBufferSubData(GL_ARRAY_BUFFER, 0, size, TRIANGLE))
REPLACED(shaders_bytes_cleared, glClearBufferSubData(GL_ARRAY_BUFFER, GL_R8, 0, size, GL_RED, GL_UNSIGNED_BYTE, NULL))
REPLACED(shaders_bytes_copied_over, (buffer(GL_COPY_READ_BUFFER, 48, TRIANGLE),
                                     glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 0, size)))
REPLACED(shaders_bytes_mapped_over,
         (memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, size, GL_MAP_WRITE_BIT), TRIANGLE, size),
          glUnmapBuffer(GL_ARRAY_BUFFER)))
REPLACED(shaders_bytes_read_over, (glBindBuffer(GL_PIXEL_PACK_BUFFER, integer(GL_ARRAY_BUFFER_BINDING)),
                                   glReadPixels(0, 0, size / 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0)))

LEGAL(shaders_bytes_captured_over, "core") {
    GLuint vertices = computed_triangle(), array = integer(GL_VERTEX_ARRAY_BINDING);
    glMemoryBarrier(GL_TRANSFORM_FEEDBACK_BARRIER_BIT);
    triangle();
    capturing_program();
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, vertices);
    glBeginTransformFeedback(GL_TRIANGLES), draw(), glEndTransformFeedback();
    glBindVertexArray(array);
    draw();
}

LEGAL(upload_compute_and_read_back_in_a_loop, "core") {
    bound(GL_SHADER_STORAGE_BUFFER, 16, NULL);
    compute(ONE WORDS "void main() { w[gl_GlobalInvocationID.x] *= 2; }");
    OFTEN((glBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 16, ZEROS), glDispatchCompute(4, 1, 1),
           glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT), read_back(GL_SHADER_STORAGE_BUFFER)));
}

CASE(compute_in_a_persistent_mapping_with_no_wait, "core", "missing-barrier", "strict") {
    char *bytes = mapped_for_good(GL_SHADER_STORAGE_BUFFER, 16);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, integer(GL_SHADER_STORAGE_BUFFER_BINDING));
    compute(ONE WORDS "void main() { w[0] *= 2; }");
    glDispatchCompute(1, 1, 1);
    if (!bug) glFinish(), bytes[0] = 1;
    glDispatchCompute(1, 1, 1);
}

CASE(rejected_clear_needs_no_barrier, "core", "misaligned-offset", "strict") {
    computed_triangle();
    if (bug) glClearBufferSubData(GL_ARRAY_BUFFER, GL_R32F, 2, 4, GL_RED, GL_FLOAT, NULL);
}

CASE(counter_changed_on_a_condition, "core", "missing-barrier", "strict") {
    bound(GL_ATOMIC_COUNTER_BUFFER, 4, ZEROS);
    compute(ONE "layout(location=0) uniform bool is_seen; layout(binding=0) uniform atomic_uint seen;"
                "void main() { if (is_seen) atomicCounterIncrement(seen); }");
    glUniform1i(0, bug);
    glDispatchCompute(1, 1, 1);
    read_back(GL_ATOMIC_COUNTER_BUFFER);
}

LEGAL(write_on_a_condition_in_a_draw_that_goes_unchecked, "core") {
    triangle();
    GLuint name = program("uniform bool logs;" WORDS "vec4 logged() { if (logs) w[0] = 1; return p; }", "logged()");
    glTransformFeedbackVaryings(name, 1, &(const char *){"gl_Position"}, GL_INTERLEAVED_ATTRIBS);
    link_and_use(name);
    bound(GL_SHADER_STORAGE_BUFFER, 4, ZEROS), bound(GL_TRANSFORM_FEEDBACK_BUFFER, 48, NULL);
    glBeginTransformFeedback(GL_TRIANGLES), draw(), glEndTransformFeedback();
    read_back(GL_SHADER_STORAGE_BUFFER);
}

CASE(unwritten_block_of_a_stage_that_runs, "core,es", "uninitialized-read", "check") {
    triangle();
    shaders("layout(location=0) in vec4 p; void main() { gl_Position = p; }",
            "layout(std140, binding=0) uniform U { vec4 tint; }; out vec4 c; void main() { c = tint; }");
    bound(GL_UNIFORM_BUFFER, 16, NULL);
    glEnable(GL_RASTERIZER_DISCARD);
    OFTEN(draw());
    if (bug) glDisable(GL_RASTERIZER_DISCARD);
    draw();
}

/* The vertex shader reads the block's first member, and the fragment shader its second. */
CASE(race_with_the_stage_that_runs, "core", "unsynchronized-write", "strict") {
    triangle();
    shaders(
        "layout(location=0) in vec4 p; layout(std140) uniform U { vec4 a, b; }; void main() { gl_Position = p + a; }",
        "layout(std140) uniform U { vec4 a, b; }; out vec4 c; void main() { c = b; }");
    char *bytes = mapped_for_good(GL_UNIFORM_BUFFER, 32);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, integer(GL_UNIFORM_BUFFER_BINDING));
    glEnable(GL_RASTERIZER_DISCARD);
    OFTEN(draw());
    bytes[bug ? 0 : 16] = 1;
}

CASE(race_with_a_draw_that_is_not_empty, "core", "unsynchronized-write", "strict") {
    triangle();
    program("layout(std140) uniform U { vec4 shift; };", "p + shift");
    char *bytes = mapped_for_good(GL_UNIFORM_BUFFER, 16);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, integer(GL_UNIFORM_BUFFER_BINDING));
    draw(), glFinish();
    glDrawArraysInstanced(GL_TRIANGLES, 0, 3, bug);
    glMultiDrawArrays(GL_TRIANGLES, (GLint[]){0, 0}, (GLsizei[]){0, 0}, 2);
    bytes[0] = 1;
}

LEGAL(read_after_a_function_that_discards, "core") {
    triangle();
    shaders("layout(location=0) in vec4 p; void main() { gl_Position = p; }",
            "layout(std140) uniform U { vec4 tint; }; uniform bool hides = true; out vec4 c; void clip();"
            "void main() { clip(); c = tint; } void clip() { if (hides) discard; }");
    bound(GL_UNIFORM_BUFFER, 16, NULL);
    draw();
}

LEGAL(name_of_an_optional_input_in_another_stage_and_scope, "core") {
    triangle();
    shaders("layout(location=0) in vec4 p; layout(location=1) in vec4 q; uniform bool moves;"
            "vec4 same(vec4 q) { return q; } void main() { gl_Position = same(p); if (moves) gl_Position += q; }",
            "uniform vec4 r; out vec4 c; void main() { vec4 q = r; c = q; }");
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 0, 0);
    draw();
}

CASE(barrier_for_a_component_after_a_swizzle, "core", "missing-barrier", "strict") {
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, triangle());
    glVertexAttribPointer(0, bug ? 4 : 3, GL_FLOAT, GL_FALSE, 16, 0);
    compute(ONE
            "layout(std430, binding=0) buffer B { vec4 v[]; }; uniform int k = 1; void main() { v[1].zw[k] = 1.0; }");
    glDispatchCompute(1, 1, 1);
    program("", "p");
    draw();
}

/* `wait` shows that the draw has finished. */
#define WAIT(name, before, wait)                             \
    CASE(name, "compat", "unsynchronized-write", "strict") { \
        GLuint hits[8];                                      \
        triangle();                                          \
        char *bytes = mapped_for_good(GL_ARRAY_BUFFER, 48);  \
        attribute(0, 0);                                     \
        glSelectBuffer(COUNT(hits), hits), before, draw();   \
        if (!bug) wait;                                      \
        bytes[0] = 1;                                        \
    }

WAIT(selection_is_a_wait, glRenderMode(GL_SELECT), glRenderMode(GL_RENDER))
WAIT(persistent_mapping_for_reading_is_a_wait, glFlush(), mapped_for_good(GL_PIXEL_PACK_BUFFER, 16))
