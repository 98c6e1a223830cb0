/* Indices in shaders: every stage, kind of array and way of writing a program. */
#include "mistakes.h"

#define ONE "layout(local_size_x=1) in;"
#define LIST "layout(std430, binding=0) buffer List { vec4 v[]; };"
#define AT "layout(location=0) uniform int at;"

static GLuint bound(GLenum target, GLuint binding, GLsizeiptr size) {
    GLuint name = buffer(target, size, ZEROS);
    glBindBufferBase(target, binding, name);
    return name;
}

/* Runs the current compute program with `at` set, over a list of four. */
static void run_at(int at) {
    bound(GL_SHADER_STORAGE_BUFFER, 0, 64);
    glUniform1i(0, at);
    glDispatchCompute(1, 1, 1);
}

static GLuint from_source(GLenum stage, const char *source) { return glCreateShaderProgramv(stage, 1, &source); }

CASE(last_group_runs_past_the_list, ALL, "shader-overrun", "strict") {
    GLuint list = buffer(GL_SHADER_STORAGE_BUFFER, 42 * 16, ZEROS);
    compute(bug ? "layout(local_size_x=64) in;" LIST "\nvoid main() { v[gl_GlobalInvocationID.x].y = 1.0; }"
                : "layout(local_size_x=64) in;" LIST "void main() { uint i = gl_GlobalInvocationID.x;"
                  "if (i >= 42u) return; v[i].y = 1.0; }");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, list); /* shows */
    glDispatchCompute(1, 1, 1);                          /* shows */
    /* says: compute shader that writes outside "v" in storage block "List" */
    /* says: in v[gl_GlobalInvocationID.x].y, the index is 42 and the length is 42, for invocation (42, 0, 0) */
    /* says: the dispatch has 64 invocations for 42 elements */
    glFinish(); /* innocent */
}

CASE(range_is_shorter_than_the_buffer, ALL, "shader-overrun", "strict") {
    compute(ONE LIST "void main() { v[0] = v[4]; }");
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, 1024, ZEROS), 256, bug ? 64 : 80);
    glDispatchCompute(1, 1, 1); /* says: the range that was bound is not */
}

CASE(negative_index, ALL, "shader-overrun", "strict") {
    compute(ONE LIST AT "void main() { v[0] = v[at - 1]; }");
    run_at(!bug); /* says: the index is -1 */
}

CASE(two_overruns_in_one_invocation, "core", "shader-overrun+shader-overrun", "strict") {
    compute(ONE LIST AT "void main() { for (int k = 0; k < 3; k++) v[0] += v[at]; v[at + 1].x = 1.0; }");
    run_at(bug ? 4 : 2);
}

#define NESTED                                                                                              \
    "struct Item { float w[3]; mat3 m; }; layout(std430, binding=0) buffer Items { uint n; Item item[]; };" \
    "layout(std140, binding=0) uniform Table { Item row[2]; vec4 grid[2][3]; } table;"

/* `access` may use `at` up to `last`. */
#define INNER(name, access, last)                             \
    CASE(name, "core,es", "shader-overrun", "strict") {       \
        compute(ONE NESTED AT "void main() { " access "; }"); \
        bound(GL_UNIFORM_BUFFER, 0, 512);                     \
        bound(GL_SHADER_STORAGE_BUFFER, 0, 16 + 2 * 64);      \
        glUniform1i(0, last + bug);                           \
        glDispatchCompute(1, 1, 1);                           \
    }

INNER(array_of_structures, "item[at].w[2] = 1.0", 1)
INNER(array_in_a_structure, "item[at & 1].w[at] = 1.0", 2)
INNER(column_of_a_matrix, "item[1].m[at].y = 1.0", 2)
INNER(component_of_a_column, "n = uint(item[0].m[1][at])", 2)
INNER(whole_structure, "item[0] = table.row[at]", 1)
INNER(array_in_a_uniform_structure, "n = uint(table.row[1].w[at])", 2)
INNER(outer_of_two_dimensions, "n = uint(table.grid[at][2].x)", 1)
INNER(inner_of_two_dimensions, "n = uint(table.grid[1][at].x)", 2)
INNER(output_argument, "modf(1.5, item[at].w[0])", 1)
INNER(index_inside_an_index, "item[int(table.row[at].w[0])].w[0] = 1.0", 1)

CASE(array_of_blocks, "core", "shader-overrun", "strict") {
    compute(ONE AT "layout(std430, binding=0) buffer Part { uint n[]; } part[2];"
                   "void main() { atomicAdd(part[at].n[8], 1u); }");
    bound(GL_SHADER_STORAGE_BUFFER, 1, bug ? 32 : 36); /* shows */
    run_at(1); /* says: reads and writes outside "n" in storage block "Part[1]" */
}

static GLuint texture_of(GLenum format, GLsizeiptr size) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_BUFFER, texture);
    glTexBuffer(GL_TEXTURE_BUFFER, format, buffer(GL_TEXTURE_BUFFER, size, ZEROS));
    return texture;
}

CASE(fetch_from_a_buffer_texture, DESKTOP, "shader-overrun", "strict") {
    triangle();
    program("uniform samplerBuffer bones; vec4 bone(samplerBuffer all, int i) { return texelFetch(all, i); }",
            "p + bone(bones, gl_VertexID)");
    texture_of(GL_RGBA32F, bug ? 32 : 48); /* shows */
    draw();                                /* says: reads outside the buffer texture "bones" */
    /* says: for vertex 2 of instance 0 */
}

LEGAL(atomic_past_the_end_of_a_buffer_image, "core") {
    compute(ONE AT "layout(r32ui, binding=1) uniform uimageBuffer bins; void main() { imageAtomicAdd(bins, at, 1u); }");
    glBindImageTexture(1, texture_of(GL_R32UI, 40), 0, GL_FALSE, 0, GL_READ_WRITE, GL_R32UI);
    run_at(10);
}

CASE(fragment_that_is_then_discarded, ALL, "shader-overrun", "strict") {
    triangle();
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, "layout(location=0) in vec4 p; void main() { gl_Position = p; }");
    attach(name, GL_FRAGMENT_SHADER,
           LIST AT "out vec4 c; void test() { if (v[at].x < 1.0) discard; }"
                   "void main() { test(); c = vec4(1); }");
    link_and_use(name);
    bound(GL_SHADER_STORAGE_BUFFER, 0, 64);
    glUniform1i(0, 3 + bug);
    draw(); /* says: for the fragment at ( */
}

/* Draws a patch through every stage. The one numbered `faulty` reads element `at`. */
static void through_all_stages(size_t faulty, int at) {
    static const GLenum stages[] = {GL_VERTEX_SHADER, GL_TESS_CONTROL_SHADER, GL_TESS_EVALUATION_SHADER,
                                    GL_GEOMETRY_SHADER};
    static const char *const bodies[] = {
        "layout(location=0) in vec4 p; void main() { gl_Position = p + SHIFT; }",
        "layout(vertices=3) out; void main() { gl_TessLevelOuter = float[4](1, 1, 1, 1); barrier();"
        "gl_out[gl_InvocationID].gl_Position = gl_in[gl_InvocationID].gl_Position + SHIFT; }",
        "layout(triangles) in; void main() { gl_Position = gl_in[int(gl_TessCoord.y)].gl_Position + SHIFT; }",
        "layout(triangles) in; layout(points, max_vertices=1) out;"
        "void main() { gl_Position = gl_in[0].gl_Position + SHIFT; EmitVertex(); }",
    };
    triangle();
    GLuint name = glCreateProgram();
    for (size_t i = 0; i < COUNT(stages); i++) {
        char source[512];
        snprintf(source, sizeof source, "#define SHIFT %s\nlayout(std140) uniform U { vec4 u[4]; };" AT "%s",
                 i == faulty ? "u[at]" : "vec4(0)", bodies[i]);
        attach(name, stages[i], source);
    }
    link_and_use(name);
    bound(GL_UNIFORM_BUFFER, 0, 64);
    glUniform1i(0, at);
    glDrawArrays(GL_PATCHES, 0, 3);
}

CASE(tessellation_control_stage, "core", "shader-overrun", "strict") {
    through_all_stages(1, 3 + bug); /* says: runs a tessellation control shader */
}

CASE(tessellation_evaluation_stage, "core", "shader-overrun", "strict") {
    through_all_stages(2, 3 + bug); /* says: runs a tessellation evaluation shader */
}

CASE(geometry_stage, "core", "shader-overrun", "strict") { through_all_stages(3, 3 + bug); /* says: for primitive 0 */ }

CASE(separate_programs, ALL, "shader-overrun", "strict") {
    GLuint pipeline;
    triangle();
    glUseProgram(0);
    GLuint vertex = from_source(GL_VERTEX_SHADER, "#version 310 es\nlayout(location=0) in vec4 p;"
                                                  "void main() { gl_Position = p; }");
    GLuint fragment = from_source(GL_FRAGMENT_SHADER, "#version 310 es\nprecision highp float;" LIST AT
                                                      "out vec4 c; void main() { c = v[at] + 1.0; }");
    glGenProgramPipelines(1, &pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, vertex);
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, fragment);
    glBindProgramPipeline(pipeline);
    bound(GL_SHADER_STORAGE_BUFFER, 0, 64);
    draw();
    glActiveShaderProgram(pipeline, fragment);
    glUniform1i(0, 3 + bug);
    draw();
    EXPECT(integer(GL_PROGRAM_PIPELINE_BINDING), pipeline);
    EXPECT(drawn(), true);
}

/* Skins three vertices with the version line given. */
static void skinned(const char *version_line, int bones) {
    const char *texts[][2] = {
        {version_line, "in vec4 p; uniform int first; layout(std140) uniform Bones { vec4 bone[4]; };"
                       "void main() { vec4 buffer = bone[first + gl_VertexID]; gl_Position = p + buffer; }"},
        {version_line, "out mediump vec4 c; void main() { c = vec4(1); }"},
    };
    triangle();
    GLuint name = glCreateProgram();
    for (int i = 0; i < 2; i++) {
        GLuint shader = glCreateShader(i ? GL_FRAGMENT_SHADER : GL_VERTEX_SHADER);
        glShaderSource(shader, 2, texts[i], NULL);
        glCompileShader(shader);
        glAttachShader(name, shader);
    }
    link_and_use(name);
    bound(GL_UNIFORM_BUFFER, 0, 64);
    glUniform1i(glGetUniformLocation(name, "first"), bones - 3);
    draw();
    EXPECT(drawn(), true);
}

CASE(glsl_130, "compat", "shader-overrun", "strict") {
    skinned("#version 130\n#extension GL_ARB_uniform_buffer_object : require\n", 4 + bug);
}

CASE(glsl_130_with_a_storage_block, "compat", "shader-overrun", "strict") {
    triangle();
    glUseProgram(from_source(GL_VERTEX_SHADER,
                             "#version 130\n#extension GL_ARB_shader_storage_buffer_object : require\n"
                             "buffer List { vec4 v[]; }; void main() { gl_Position = v[gl_VertexID]; }"));
    bound(GL_SHADER_STORAGE_BUFFER, 0, bug ? 32 : 48);
    draw();
}

CASE(glsl_140, DESKTOP, "shader-overrun", "strict") { skinned("#version 140\n", 4 + bug); }

CASE(glsl_es_300, "es", "shader-overrun", "strict") { skinned("#version 300 es\n", 4 + bug); }

CASE(macros_and_line_directives, "core", "shader-overrun", "strict") {
    compute("#define PICK(list, i) list[i]\n#ifdef GL_ARB_compute_shader\n" ONE LIST AT "\n#endif\n#line 700\n"
            "void main() {\n  v[0] = PICK(v, at + int(PICK(v, 0).x));\n}");
    run_at(3 + bug); /* says: line 701 of the compute shader of program 1: v[0] = PICK(v, at + int(PICK(v, 0).x)); */
}

CASE(function_in_another_shader, "core", "shader-overrun", "strict") {
    GLuint name = glCreateProgram();
    attach(name, GL_COMPUTE_SHADER, ONE LIST AT "vec4 get(int); void main() { v[at & 1] = get(at); }");
    attach(name, GL_COMPUTE_SHADER, LIST "vec4 get(int i) { return v[i]; }");
    link_and_use(name);
    run_at(3 + bug);
}

CASE(found_at_exit_with_no_wait, "core", "shader-overrun", "strict") {
    compute(ONE LIST AT "void main() { v[at] = vec4(1); }");
    run_at(3 + bug);
    exit(0);
}

CASE(found_before_the_context_goes, "core", "shader-overrun", "strict") {
    compute(ONE LIST AT "void main() { v[at] = vec4(1); }");
    run_at(3 + bug);
    make_current(NULL);
    destroy_context(first_context);
    exit(0);
}

CASE(unbound_list_with_a_computed_index, ALL, "block-unbound", "check") {
    compute(ONE LIST AT "layout(std430, binding=1) readonly buffer From { vec4 from[]; };"
                        "void main() { if (at < 4) v[at] = from[at]; }");
    if (!bug) bound(GL_SHADER_STORAGE_BUFFER, 1, 64);
    run_at(0);
}

LEGAL(guards_keep_an_index_from_being_evaluated, ALL) {
    compute(ONE LIST AT "void main() { v[0] = at < 4 ? v[at] : vec4(0); if (at < 4 && v[at].x > 0.0) v[at].x = 0.0;"
                        "for (int i = at; i < v.length(); i++) v[i].y = 1.0; }");
    run_at(9);
}

LEGAL(last_element_lacks_its_padding, ALL) {
    compute(ONE AT "layout(std430, binding=1) buffer B { vec3 p[]; }; void main() { p[at] = vec3(1); }");
    bound(GL_SHADER_STORAGE_BUFFER, 1, 16 + 12);
    run_at(1);
}

LEGAL(empty_list_that_is_never_read, ALL) {
    compute(ONE LIST AT "layout(std430, binding=1) readonly buffer Lights { vec4 light[]; };"
                        "void main() { v[0].x = 0.0; for (int i = 0; i < at; i++) v[0] += light[i]; }");
    bound(GL_SHADER_STORAGE_BUFFER, 1, 4);
    run_at(0);
}

LEGAL(unbound_list_that_only_dead_code_reads, ALL) {
    compute(ONE LIST AT
            "layout(std430, binding=1) buffer Debug { vec4 log[]; }; const bool LOGS = false;"
            "void unused() { log[at] = vec4(1); } void main() { if (LOGS) log[at] = vec4(2); v[at].x = 1.0; }");
    run_at(0);
}

LEGAL(block_chosen_in_a_branch_that_the_first_lane_skips, "core") {
    triangle();
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, "layout(location=0) in vec4 p; void main() { gl_Position = p; }");
    attach(name, GL_FRAGMENT_SHADER,
           AT "layout(binding=0) uniform B { vec4 colour; } b[2]; layout(location=1) uniform int other; out vec4 c;"
              "void main() { if ((int(gl_FragCoord.x) & 3) == 2) c = b[at].colour; else c = b[other].colour; }");
    link_and_use(name);
    bound(GL_UNIFORM_BUFFER, 0, 16);
    glBindBufferBase(GL_UNIFORM_BUFFER, 1, buffer(GL_UNIFORM_BUFFER, 16, (float[]){1, 1, 1, 1}));
    glUniform1i(0, 1);
    glUniform1i(1, 1);
    draw();
    GLubyte row[4][4];
    GLint viewport[4];
    glGetIntegerv(GL_VIEWPORT, viewport);
    glReadPixels(viewport[2] / 2 - 2, viewport[3] / 2, 4, 1, GL_RGBA, GL_UNSIGNED_BYTE, row);
    for (int x = 0; x < 4; x++) EXPECT(row[x][0], 255);
}

LEGAL(helper_invocations_outside_the_triangle, ALL) {
    triangle();
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER,
           "layout(location=0) in vec4 p; out float t;"
           "void main() { gl_Position = p * vec4(0.77, 0.77, 1, 1); t = float(gl_VertexID & 1); }");
    attach(name, GL_FRAGMENT_SHADER,
           LIST "in float t; out vec4 c;"
                "void main() { c = v[int(floor(t * 63.0 + 0.5))] + dFdx(t); }");
    link_and_use(name);
    bound(GL_SHADER_STORAGE_BUFFER, 0, 64 * 16);
    draw();
}
