/* Every form of draw and of vertex array. Each is run correctly first, so that no cached verdict hides the mistake. */
#include "mistakes.h"

#define T GL_TRIANGLES
#define US GL_UNSIGNED_SHORT

static void instanced_triangle(void) {
    triangle();
    program("layout(location=1) in vec4 q;", "p + q");
    buffer(GL_ARRAY_BUFFER, 2 * 16, ZEROS);
    attribute(1, 0);
    glVertexAttribDivisor(1, 2);
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
}

/* Two commands for either kind of indirect draw, 32 bytes apart, and their number. Returns the second's offset. */
static void *commands(GLuint count, GLuint instances, GLuint first, GLuint fourth) {
    buffer(GL_DRAW_INDIRECT_BUFFER, 52, (GLuint[13]){3, 1, [8] = count, instances, first, fourth});
    if (api != ES) buffer(GL_PARAMETER_BUFFER, 4, (GLuint[]){2});
    return OFFSET(32);
}

/* `call` is right while `n` is 0, and one over when it is 1. */
#define FORM(name, apis, rule, call)              \
    CASE(name, apis, rule, "check") {             \
        instanced_triangle();                     \
        for (int round = 0; round < 3; round++) { \
            int n = bug && round == 2;            \
            call;                                 \
        }                                         \
    }
#define OVERRUN(name, apis, call) FORM(name, apis, "vertex-overrun", call)

OVERRUN(arrays, ALL, glDrawArrays(T, n, 3))
OVERRUN(arrays_instanced, ALL, glDrawArraysInstanced(T, 0, 3, 4 + n))
OVERRUN(arrays_base_instance, DESKTOP, glDrawArraysInstancedBaseInstance(T, 0, 3, 2, 1 + n))
OVERRUN(elements_base_vertex, ALL, glDrawElementsBaseVertex(T, 3, US, 0, n))
OVERRUN(elements_negative_base_vertex, "core", glDrawElementsBaseVertex(T, 3, US, 0, -n))
OVERRUN(elements_instanced, ALL, glDrawElementsInstanced(T, 3, US, 0, 4 + n))
OVERRUN(elements_instanced_base_vertex, "es", glDrawElementsInstancedBaseVertex(T, 3, US, 0, 1, n))
OVERRUN(elements_base_instance, "core", glDrawElementsInstancedBaseInstance(T, 3, US, 0, 1, 1 + n))
OVERRUN(elements_both_bases, "core", glDrawElementsInstancedBaseVertexBaseInstance(T, 3, US, 0, 1, 0, 1 + n))
OVERRUN(range_elements_base_vertex, ALL, glDrawRangeElementsBaseVertex(T, 0, 99, 3, US, 0, n))
OVERRUN(multi_arrays, DESKTOP, glMultiDrawArrays(T, (GLint[]){0, n}, (GLsizei[]){3, 3}, 2))
OVERRUN(multi_elements_base_vertex, "core",
        glMultiDrawElementsBaseVertex(T, (GLsizei[]){3, 3}, US, (const void *[]){0, 0}, 2, (GLint[]){0, n}))
OVERRUN(arrays_indirect, ALL, glDrawArraysIndirect(T, commands(3, 1, n, 0)))
OVERRUN(elements_indirect, ALL, glDrawElementsIndirect(T, US, commands(3, 1, 0, n)))
OVERRUN(multi_arrays_indirect, "core", (commands(3, 4 + n, 0, 0), glMultiDrawArraysIndirect(T, 0, 2, 32)))
OVERRUN(multi_arrays_indirect_count, "core",
        (commands(3 + n, 1, 0, 0), glMultiDrawArraysIndirectCountARB(T, 0, 0, 2, 32)))
OVERRUN(indirect_in_client_memory, "compat", glDrawArraysIndirect(T, (GLuint[]){3 + n, 1, 0, 0}))
OVERRUN(largest_counts, "core", glDrawArrays(T, n ? INT32_MAX - 3 : 0, 3))
FORM(elements, ALL, "index-overrun", glDrawElements(T, 3, US, OFFSET(2 * n)))
FORM(range_elements, ALL, "index-overrun", glDrawRangeElements(T, 0, 2, 3 + n, US, 0))
FORM(multi_elements, DESKTOP, "index-overrun",
     glMultiDrawElements(T, (GLsizei[]){3, 3 + n}, US, (const void *[]){0, 0}, 2))
FORM(multi_elements_indirect, "core", "index-overrun",
     (commands(3, 1, n, 0), glMultiDrawElementsIndirect(T, US, 0, 2, 32)))
FORM(multi_elements_indirect_count, "core", "indirect-overrun",
     (commands(3, 1, 0, 0), glMultiDrawElementsIndirectCountARB(T, US, 0, 4 * n, 2, 32)))
FORM(too_many_commands, "core", "indirect-overrun", (commands(3, 1, 0, 0), glMultiDrawArraysIndirect(T, 0, 2 + n, 32)))
FORM(index_offset_in_indices, "core", "misaligned-offset", glDrawElements(GL_POINTS, 1, US, OFFSET(2 - n)))
FORM(client_indices_with_buffer_bound, "es", "pointer-as-offset", glDrawElements(T, 3, US, n ? INDICES : NULL))

CASE(captured_vertices, "core", "vertex-overrun", "check") {
    instanced_triangle();
    capturing_program();
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer(GL_ARRAY_BUFFER, 48, NULL));
    glBeginTransformFeedback(T), draw(), glEndTransformFeedback();
    attribute(0, 0);
    program("layout(location=1) in vec4 q;", "p + q");
    glDrawTransformFeedbackInstanced(T, 0, 4 + bug);
}

CASE(dispatch, ALL, "block-unbound", "check") {
    compute("layout(local_size_x=1) in; layout(std430, binding=1) buffer B { uint n; }; void main() { n = 1u; }");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, !bug, buffer(GL_SHADER_STORAGE_BUFFER, 16, NULL));
    glDispatchCompute(1, 1, 1);
}

CASE(dispatch_indirect, "core", "block-too-small", "check") {
    compute("layout(local_size_x=1) in; layout(binding=0, offset=4) uniform atomic_uint n; void main() { "
            "atomicCounterIncrement(n); }");
    glBindBufferBase(GL_ATOMIC_COUNTER_BUFFER, 0, buffer(GL_ATOMIC_COUNTER_BUFFER, bug ? 4 : 8, ZEROS));
    buffer(GL_DISPATCH_INDIRECT_BUFFER, 12, (GLuint[]){1, 1, 1});
    glDispatchComputeIndirect(0);
}

CASE(separate_format, ALL, "vertex-overrun", "check") {
    GLuint name = triangle();
    glVertexAttribBinding(0, 5);
    glBindVertexBuffer(5, name, 0, 16);
    draw();
    glVertexAttribFormat(0, 3, GL_FLOAT, GL_FALSE, bug ? 8 : 4);
    draw();
}

CASE(direct_state_access, DESKTOP, "vertex-overrun", "check") {
    GLuint name = triangle(), array;
    glCreateVertexArrays(1, &array);
    glVertexArrayVertexBuffer(array, 0, name, bug ? 4 : 0, 16);
    glEnableVertexArrayAttrib(array, 0);
    glBindVertexArray(array);
    draw();
}

CASE(extension_direct_state_access, "compat", "vertex-overrun", "check") {
    GLuint name = buffer(GL_ARRAY_BUFFER, 48, ZEROS), array;
    glGenVertexArrays(1, &array);
    glVertexArrayVertexOffsetEXT(array, name, 4, GL_FLOAT, 0, bug ? 4 : 0);
    glEnableVertexArrayEXT(array, GL_VERTEX_ARRAY);
    glBindVertexArray(array);
    draw();
}

CASE(packed_type, ALL, "vertex-overrun", "check") {
    triangle();
    glVertexAttribPointer(0, 4, GL_INT_2_10_10_10_REV, GL_TRUE, 0, 0);
    glDrawArrays(GL_POINTS, 0, 12 + bug);
}

CASE(matrix_column, "core", "vertex-overrun", "check") {
    triangle();
    program("layout(location=1) in mat2x4 m;", "p + m[0] + m[1]");
    attribute(1, 0);
    attribute(2, OFFSET(bug ? 16 : 0));
    draw();
}

CASE(fixed_function_texture_coordinates, "compat,es11", "vertex-overrun", "check") {
    buffer(GL_ARRAY_BUFFER, 48, ZEROS);
    glVertexPointer(4, GL_FLOAT, 0, 0);
    glEnableClientState(GL_VERTEX_ARRAY);
    glClientActiveTexture(GL_TEXTURE1);
    glTexCoordPointer(2, GL_FLOAT, 0, OFFSET(32));
    glEnableClientState(GL_TEXTURE_COORD_ARRAY);
    glActiveTexture(bug ? GL_TEXTURE1 : GL_TEXTURE0);
    glEnable(GL_TEXTURE_2D);
    draw();
}

CASE(interleaved_arrays, "compat", "vertex-overrun", "check") {
    buffer(GL_ARRAY_BUFFER, 3 * 24 - bug, ZEROS);
    glInterleavedArrays(GL_T2F_C4UB_V3F, 0, 0);
    draw();
}

CASE(restored_client_state, "compat", "vertex-overrun", "check") {
    buffer(GL_ARRAY_BUFFER, bug ? 32 : 48, ZEROS);
    glVertexPointer(4, GL_FLOAT, 0, 0);
    glEnableClientState(GL_VERTEX_ARRAY);
    glPushClientAttrib(GL_CLIENT_VERTEX_ARRAY_BIT);
    glVertexPointer(2, GL_FLOAT, 0, 0);
    draw();
    glPopClientAttrib();
    draw();
}

CASE(client_indices, "compat,es", "vertex-overrun", "check") {
    program("", "p");
    buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE);
    attribute(0, 0);
    GLubyte indices[] = {0, 1, 2};
    for (int round = 0; round < 2; round++, indices[2] += bug) glDrawElements(T, 3, GL_UNSIGNED_BYTE, indices);
}

CASE(storage_shrinks, ALL, "vertex-overrun", "check") {
    GLuint name = triangle();
    draw();
    glBindBuffer(GL_COPY_WRITE_BUFFER, name);
    glBufferData(GL_COPY_WRITE_BUFFER, 48 - bug, ZEROS, GL_STATIC_DRAW);
    draw();
}

CASE(storage_shrinks_in_another_context, "core", "vertex-overrun", "check") {
    GLuint name = triangle();
    draw();
    make_current(create_context(first_context));
    glNamedBufferData(name, 48 - bug, ZEROS, GL_STATIC_DRAW);
    make_current(first_context);
    if (!bug) glBindBuffer(GL_ARRAY_BUFFER, name);
    draw();
}

CASE(relinking_uses_another_attribute, ALL, "vertex-overrun", "check") {
    GLuint shader, name = (triangle(), integer(GL_CURRENT_PROGRAM));
    attribute(1, OFFSET(bug ? 16 : 0));
    draw();
    glGetAttachedShaders(name, 1, NULL, &shader);
    glDetachShader(name, shader);
    attach(name, GL_VERTEX_SHADER, "layout(location=1) in vec4 q; void main() { gl_Position = q; }");
    glLinkProgram(name);
    draw();
}

CASE(pipeline_stage_changes, "core", "vertex-overrun", "check") {
    const char *sources[] = {"#version 450\nlayout(location=0) in vec4 p; out gl_PerVertex { vec4 gl_Position; }; void "
                             "main() { gl_Position = p; }",
                             "#version 450\nlayout(location=1) in vec4 p; out gl_PerVertex { vec4 gl_Position; }; void "
                             "main() { gl_Position = p; }"};
    GLuint pipeline;
    triangle();
    attribute(1, OFFSET(16));
    glUseProgram(0);
    glGenProgramPipelines(1, &pipeline);
    glBindProgramPipeline(pipeline);
    for (int round = 0; round < 2; round++) {
        glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT,
                           glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &sources[round && bug]));
        draw();
    }
}

CASE(display_list_changes_the_program, "compat", "vertex-overrun", "check") {
    GLuint second = program("layout(location=1) in vec4 q;", "p + q");
    triangle();
    attribute(1, OFFSET(16));
    draw();
    glNewList(1, GL_COMPILE), glUseProgram(second), glEndList();
    draw();
    if (bug) glCallList(1);
    draw();
}

CASE(block_binding_changes, ALL, "block-unbound", "check") {
    triangle();
    GLuint name = program("layout(std140) uniform B { vec4 w; };", "p + w");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 16, ZEROS));
    draw();
    glUniformBlockBinding(name, 0, bug);
    draw();
}

CASE(block_range_changes, ALL, "block-too-small", "check") {
    triangle();
    program("layout(std140) uniform B { mat4 m; };", "m * p");
    GLuint name = buffer(GL_UNIFORM_BUFFER, 512, ZEROS);
    for (int round = 0; round < 3; round++)
        glBindBufferRange(GL_UNIFORM_BUFFER, 0, name, 256, round == 2 && bug ? 60 : 64), draw();
}

LEGAL(blocks_that_no_shader_refers_to, ALL) {
    triangle();
    program("layout(std140) uniform B { vec4 w; };", "p");
    draw();
}

LEGAL(spare_element_of_a_block_array, "core") {
    triangle();
    program("layout(std430, binding=2) buffer B { vec4 w; } b[2];", "p + b[0].w");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 2, buffer(GL_SHADER_STORAGE_BUFFER, 16, ZEROS));
    draw();
}

LEGAL(draws_of_nothing, ALL) {
    triangle();
    glDrawArrays(T, 99, 0);
    glDrawArraysInstanced(T, 0, 99, 0);
    glDrawElements(T, 0, US, OFFSET(64));
}

LEGAL(stride_of_zero_repeats_one_element, ALL) {
    glBindVertexBuffer(0, triangle(), 32, 0);
    glDrawArrays(GL_POINTS, 0, 99);
}
