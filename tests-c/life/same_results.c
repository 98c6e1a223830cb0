/* Programs whose checked versions could compute something else, or disturb their state. Each prints its results. */
#define _GNU_SOURCE
#include "scenarios.h"
#include <EGL/egl.h>
#include <dlfcn.h>

#define HEAD "layout(local_size_x=1) in; layout(std430, binding=0) buffer Out { int result[]; };"

static void run(int count) {
    int words[8];
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, 256, ZEROS));
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    glGetBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, count * 4, words);
    for (int i = 0; i < count; i++) printf("%d ", words[i]);
    printf("error %x\n", glGetError());
}

static GLuint separate(GLenum stage, const char *source) { return glCreateShaderProgramv(stage, 1, &source); }

static void pipeline(GLuint vertex, GLbitfield stage, GLuint other) {
    GLuint name;
    glGenProgramPipelines(1, &name);
    glUseProgramStages(name, GL_VERTEX_SHADER_BIT, vertex), glUseProgramStages(name, stage, other);
    glUseProgram(0), glBindProgramPipeline(name);
}

static void short_loop_within_a_long_one(void) {
    compute(
        HEAD
        "uniform int turns = 30000; void main() { int sum = 0; for (int i = 0; i < turns; i++)"
        "for (int k = 0; k < 8; k++) sum += result[k + 8] + result[k + 16] * result[k + 24] + 1; result[0] = sum; }");
    run(1);
}

/* It passes llvmpipe's limit, and so shows any turn that the checks add. */
static void return_within_a_long_loop(void) {
    compute(HEAD "uniform int turns = 70000; void main() { int sum = 0; if (turns < 0) return;"
                 "for (int i = 0; i < turns; i++) { if (result[i & 7] < 0) return; sum++; } result[8 + sum % 8] = "
                 "result[0] = sum; }");
    run(1);
}

static void line_within_a_macro(void) {
    compute("#define NOTE(x) result[x] = __LINE__\n" HEAD "void main() { NOTE(\n0\n); }");
    run(1);
}

static void macro_beside_a_paste(void) {
    compute("#define PASTE(a, b) a##b\n#define B 2\n" HEAD
            "void main() { int aB = 1, a2 = 2; result[0] = PASTE(a, B); }");
    run(1);
}

static void index_changes_later_in_its_expression(void) {
    compute(HEAD "void main() { result[result[0] + 1] = ++result[0]; }");
    run(3);
}

static void shader_compiled_again_with_includes(void) {
    PFNGLCOMPILESHADERINCLUDEARBPROC compile = (void *)eglGetProcAddress("glCompileShaderIncludeARB");
    GLuint name = compute(HEAD "void main() { result[0] = 1; }"), shader;
    run(1);
    glGetAttachedShaders(name, 1, NULL, &shader);
    glShaderSource(shader, 1, &(const char *){"#version 450\n" HEAD "void main() { result[0] = 2; }"}, NULL);
    compile(shader, 1, &(const char *){"/shaders"}, NULL);
    link_and_use(name);
    run(1);
}

static void varying_with_the_name_of_a_later_keyword(void) {
    triangle();
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 32, ZEROS));
    pipeline(separate(GL_VERTEX_SHADER,
                      "#version 410\nout gl_PerVertex { vec4 gl_Position; }; layout(location=0) in vec4 p;"
                      "uniform U { vec4 u[2]; }; out vec4 buffer, bright;"
                      "void main() { gl_Position = p; buffer = u[gl_VertexID & 1] + 1; bright = vec4(0); }"),
             GL_FRAGMENT_SHADER_BIT,
             separate(GL_FRAGMENT_SHADER,
                      "#version 410\nin vec4 buffer, bright; out vec4 c; void main() { c = buffer - bright; }"));
    draw();
    printf("%d\n", drawn());
}

#define VERTEX "#version 450\nout gl_PerVertex { vec4 gl_Position; }; layout(binding=0) uniform U { vec4 u[4]; };"

static void subroutine_of_a_stage_that_has_not_run(void) {
    GLuint kernel =
        separate(GL_COMPUTE_SHADER, "#version 450\n" HEAD "subroutine int Get(); subroutine uniform Get get;"
                                    "subroutine(Get) int a() { return 1; } subroutine(Get) int b() { return 2; }"
                                    "void main() { result[0] = get(); }");
    pipeline(separate(GL_VERTEX_SHADER, VERTEX "void main() { gl_Position = u[gl_VertexID]; }"), GL_COMPUTE_SHADER_BIT,
             kernel);
    vertex_array(), glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 64, ZEROS));
    glUniformSubroutinesuiv(GL_COMPUTE_SHADER, 1, &(GLuint){glGetSubroutineIndex(kernel, GL_COMPUTE_SHADER, "b")});
    draw();
    run(1);
}

static void dispatch_while_capturing(void) {
    pipeline(separate(GL_VERTEX_SHADER, "#version 450\nlayout(xfb_offset=0) out float f; void main() { f = 1; }"),
             GL_COMPUTE_SHADER_BIT,
             separate(GL_COMPUTE_SHADER, "#version 450\n" HEAD "void main() { result[0] = 3; }"));
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 16, NULL));
    glBeginTransformFeedback(GL_POINTS), run(1), glEndTransformFeedback();
}

static void own_function_with_a_built_in_name(void) {
    GLuint texture;
    glCreateTextures(GL_TEXTURE_BUFFER, 1, &texture), glBindTextureUnit(0, texture);
    glTextureBuffer(texture, GL_R32I, buffer(GL_TEXTURE_BUFFER, 16, ZEROS));
    compute(HEAD "uniform isamplerBuffer list; int texelFetch(isamplerBuffer from, int at, int spare) {"
                 "return at < textureSize(from) ? 0 : spare; } void main() { result[0] = texelFetch(list, 50, 4); }");
    run(1);
}

/* A block is freed, and its memory allocated again for more bytes, with no hook. */
static void allocator_from_dlsym(void) {
    void *(*allocate)(size_t) = dlsym(RTLD_DEFAULT, "malloc");
    void (*release)(void *) = dlsym(RTLD_DEFAULT, "free");
    void *first = malloc(41);
    release(first);
    void *second = allocate(48);
    buffer(GL_ARRAY_BUFFER, 48, memset(second, 0, 48));
    printf("%d\n", first == second);
}

int main(int argc, char **argv) {
    const struct scenario all[] = {
        SCENARIO(short_loop_within_a_long_one),
        SCENARIO(return_within_a_long_loop),
        SCENARIO(line_within_a_macro),
        SCENARIO(macro_beside_a_paste),
        SCENARIO(index_changes_later_in_its_expression),
        SCENARIO(shader_compiled_again_with_includes),
        SCENARIO(varying_with_the_name_of_a_later_keyword),
        SCENARIO(subroutine_of_a_stage_that_has_not_run),
        SCENARIO(dispatch_while_capturing),
        SCENARIO(own_function_with_a_built_in_name),
        SCENARIO(allocator_from_dlsym),
    };
    return run_scenario(all, COUNT(all), argc, argv);
}
