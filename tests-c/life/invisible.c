/* What a program can see of its shaders. Each scenario prints it, and must print the same when they are checked. */
#define _GNU_SOURCE
#include "scenarios.h"

#define HEAD "layout(local_size_x=1) in; layout(std430, binding=0) buffer Out { float result[]; };"

static void results(int count) {
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    const float *values = glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, count * 4, GL_MAP_READ_BIT);
    for (int i = 0; i < count; i++) printf("%g ", values[i]);
    glUnmapBuffer(GL_SHADER_STORAGE_BUFFER);
    printf("error %x\n", glGetError());
}

static GLuint output(void) {
    GLuint name = buffer(GL_SHADER_STORAGE_BUFFER, 256, ZEROS);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, name);
    return name;
}

static void run(int count) {
    glDispatchCompute(1, 1, 1);
    results(count);
}

static void describe(GLuint name) {
    static const GLenum interfaces[] = {GL_UNIFORM, GL_UNIFORM_BLOCK, GL_BUFFER_VARIABLE, GL_SHADER_STORAGE_BLOCK};
    char text[1024];
    GLuint shader;
    GLint count;
    for (size_t i = 0; i < COUNT(interfaces); i++) {
        glGetProgramInterfaceiv(name, interfaces[i], GL_ACTIVE_RESOURCES, &count);
        for (int index = 0; index < count; index++) {
            glGetProgramResourceName(name, interfaces[i], index, sizeof text, NULL, text);
            printf("%d %s %d\n", index, text, glGetUniformLocation(name, text));
        }
    }
    glGetAttachedShaders(name, 1, &count, &shader);
    glGetShaderSource(shader, sizeof text, NULL, text);
    printf("%d %s\n", count, text);
    glGetProgramInfoLog(name, sizeof text, NULL, text);
    printf("%s %d %d\n", text, integer(GL_CURRENT_PROGRAM) == (GLint)name,
           integer(GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS));
}

static void resources_source_and_bindings(void) {
    GLuint name = compute(HEAD "uniform int at; void main() { int i = at; result[i++] = 1.0; result[i] += float(i); }");
    GLuint other = filled(GL_COPY_READ_BUFFER, 0), last = integer(GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS) - 1;
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, last, other, 0, 32);
    GLuint out = output();
    run(3);
    glFinish();
    describe(name);
    EXPECT(indexed(GL_SHADER_STORAGE_BUFFER_BINDING, last), other);
    EXPECT(indexed(GL_SHADER_STORAGE_BUFFER_SIZE, last), 32);
    EXPECT(integer(GL_SHADER_STORAGE_BUFFER_BINDING), out);
    EXPECT(integer(GL_COPY_READ_BUFFER_BINDING), other);
}

static void uniforms_of_every_kind(void) {
    GLuint name = compute(HEAD "struct S { bool on; uvec2 u; }; uniform S s[2]; uniform mat2x3 m; uniform float f[4];"
                               "uniform dvec2 d = dvec2(1.5, 2.5); uniform int at; void main() { result[at] = f[at];"
                               "result[4] = m[1][0] + float(d.y); result[5] = s[1].on ? float(s[1].u.y) : -1.0; }");
    output();
    glUniform1fv(glGetUniformLocation(name, "f"), 4, (float[]){1, 2, 3, 4});
    run(6);
    glUniformMatrix2x3fv(glGetUniformLocation(name, "m"), 1, GL_TRUE, (float[]){1, 2, 3, 4, 5, 6});
    glUniform1f(glGetUniformLocation(name, "s[1].on"), 0.5f);
    glProgramUniform2ui(name, glGetUniformLocation(name, "s[1].u"), 7, 8);
    glUniform1fv(glGetUniformLocation(name, "f[1]"), 2, (float[]){20, 30});
    glUniform1i(glGetUniformLocation(name, "at"), 2);
    run(6);
    EXPECT_ERROR(glUniform1f(glGetUniformLocation(name, "at"), 1), GL_INVALID_OPERATION);
    glUniform2d(glGetUniformLocation(name, "d"), 0, 100);
    run(6);
}

static void uniforms_from_a_list_and_another_context(void) {
    GLuint name = compute(HEAD "layout(location=0) uniform int at; void main() { result[at] = 1.0; }");
    output();
    glNewList(1, GL_COMPILE);
    glUniform1i(0, 1);
    glEndList();
    run(3);
    glCallList(1);
    run(3);
    make_current(create_context(first_context));
    glProgramUniform1i(name, 0, 2);
    glFinish();
    make_current(first_context);
    /* Mesa looks at the uniforms again only once another program has run. */
    compute("layout(local_size_x=1) in; void main() {}");
    glDispatchCompute(1, 1, 1);
    glUseProgram(name);
    run(3);
}

static void block_bindings_that_move(void) {
    GLuint name = compute(HEAD "uniform U { vec4 u[2]; }; uniform int at; void main() { result[at] = u[at].x; }");
    GLuint last = integer(GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS) - 1;
    for (int i = 0; i < 2; i++) glBindBufferBase(GL_UNIFORM_BUFFER, i, filled(GL_UNIFORM_BUFFER, 0x40 + i));
    output();
    run(1);
    glUniformBlockBinding(name, 0, 1);
    glShaderStorageBlockBinding(name, 0, last);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, last, buffer(GL_SHADER_STORAGE_BUFFER, 64, ZEROS));
    run(16);
}

static void subroutines_keep_their_choice(void) {
    GLuint name = compute(HEAD "subroutine float T(); subroutine(T) float one() { return 1.0; } uniform int at;"
                               "subroutine(T) float two() { return result[at + 1] + 2.0; } subroutine uniform T f[2];"
                               "void main() { result[at] += 10.0 * f[0]() + f[1](); }");
    GLuint choice[] = {glGetSubroutineIndex(name, GL_COMPUTE_SHADER, "one"),
                       glGetSubroutineIndex(name, GL_COMPUTE_SHADER, "two")},
           kept;
    output();
    glUniformSubroutinesuiv(GL_COMPUTE_SHADER, 2, choice);
    run(1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    run(1);
    glGetUniformSubroutineuiv(GL_COMPUTE_SHADER, 1, &kept);
    EXPECT(kept, choice[1]);
}

static void locations_given_by_calls(void) {
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER,
           "in vec4 shift, p; uniform U { vec4 u[4]; };"
           "void main() { gl_Position = p + shift * u[gl_VertexID]; }");
    attach(name, GL_FRAGMENT_SHADER, "out vec4 a, b; void main() { a = vec4(0); b = vec4(1); }");
    glBindAttribLocation(name, 0, "p");
    glBindAttribLocation(name, 5, "shift");
    glBindFragDataLocation(name, 0, "b");
    glBindFragDataLocation(name, 1, "a");
    triangle();
    link_and_use(name);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, filled(GL_UNIFORM_BUFFER, 0));
    draw();
    EXPECT(drawn(), true);
}

static void source_changed_after_compiling(void) {
    GLuint name = glCreateProgram(), shader;
    attach(name, GL_COMPUTE_SHADER, HEAD "uniform int at; void main() { result[at] = 1.0; }");
    glGetAttachedShaders(name, 1, NULL, &shader);
    const char *other = "#version 450\n" HEAD "uniform int at; void main() { result[at] = 2.0; }";
    glShaderSource(shader, 1, &other, NULL);
    output();
    link_and_use(name);
    run(1);
    glCompileShader(shader);
    link_and_use(name);
    run(1);
}

static void program_deleted_while_in_use(void) {
    GLuint name = compute(HEAD "uniform int at; void main() { result[at] += 1.0; }");
    output();
    run(1);
    glDeleteProgram(name);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    run(1);
    EXPECT(glIsProgram(name), GL_TRUE);
    glUseProgram(0);
    EXPECT(glIsProgram(name), GL_FALSE);
}

/* The first run saves the binary, and a later one in the same directory loads it. */
static void binary_is_the_programs_own(void) {
    static char bytes[1 << 20];
    GLenum format;
    GLsizei length;
    output();
    FILE *file = fopen(getenv("BINARY"), "rb");
    if (!file) {
        GLuint name = compute(HEAD "uniform int at; void main() { result[at + 1] = 5.0; }");
        run(2);
        glGetProgramBinary(name, sizeof bytes, &length, &format, bytes);
        EXPECT(length > 0 && !memmem(bytes, length, "indery", 6), true);
        file = fopen(getenv("BINARY"), "wb");
        fwrite(bytes, 1, length, file);
    } else {
        GLuint name = glCreateProgram();
        glProgramBinary(name, integer(GL_PROGRAM_BINARY_FORMATS), bytes, fread(bytes, 1, sizeof bytes, file));
        glUseProgram(name);
        run(2);
    }
    fclose(file);
}

static void feedback_captures_as_ever(void) {
    const char *captured = "gl_Position";
    triangle();
    GLuint name = program("uniform U { vec4 u[4]; };", "p + u[gl_VertexID]");
    glTransformFeedbackVaryings(name, 1, &captured, GL_INTERLEAVED_ATTRIBS);
    link_and_use(name);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, filled(GL_UNIFORM_BUFFER, 0x40));
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, output());
    glBeginTransformFeedback(GL_TRIANGLES);
    draw();
    glPauseTransformFeedback();
    draw();
    glResumeTransformFeedback();
    glEndTransformFeedback();
    results(12);
}

static void print_message(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const GLchar *message,
                          const void *data) {
    (void)source, (void)id, (void)severity, (void)length, (void)data;
    if (type == GL_DEBUG_TYPE_ERROR) puts(message);
}

static void shader_with_no_storage_block_to_spare(void) {
    char source[512];
    snprintf(source, sizeof source,
             "layout(local_size_x=1) in; layout(std430, binding=0) buffer Out { float result[]; } all[%d];"
             "uniform int at; void main() { all[at].result[at] = 3.0; }",
             integer(GL_MAX_COMPUTE_SHADER_STORAGE_BLOCKS));
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(print_message, NULL);
    compute(source);
    output();
    run(1);
    EXPECT(glIsEnabled(GL_DEBUG_OUTPUT), GL_TRUE);
}

static void dead_code_stays_dead(void) {
    compute(HEAD "uniform int never_set; void main() { float unused = result[never_set - 1]; result[0] = 1.0; }");
    output();
    run(1);
}

static void names_of_the_programs_own(void) {
    compute(HEAD "uniform int at; void main() { result[at] = 1.0; }");
    GLuint first = output();
    glDispatchCompute(1, 1, 1);
    for (GLuint name = first + 1; name < first + 4; name++) {
        EXPECT(glIsBuffer(name), GL_FALSE);
        glBindBuffer(GL_ARRAY_BUFFER, name);
        EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), 0);
        glBufferData(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE, GL_STATIC_DRAW);
        glDispatchCompute(1, 1, 1);
        glFinish();
        EXPECT(byte_at(GL_ARRAY_BUFFER, 3), ((const GLubyte *)TRIANGLE)[3]);
    }
    results(1);
}

static void more_draws_than_the_records_hold(void) {
    compute(HEAD "layout(location=0) uniform int at; void main() { result[at] = float(at); }");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, sizeof ZEROS, ZEROS));
    for (int i = 0; i < 20000; i++) {
        glUniform1i(0, i % 2048);
        glDispatchCompute(1, 1, 1);
    }
    results(4);
}

int main(int argc, char **argv) {
    static const struct scenario all[] = {
        SCENARIO(resources_source_and_bindings),
        SCENARIO(uniforms_of_every_kind),
        SCENARIO(uniforms_from_a_list_and_another_context),
        SCENARIO(block_bindings_that_move),
        SCENARIO(subroutines_keep_their_choice),
        SCENARIO(locations_given_by_calls),
        SCENARIO(source_changed_after_compiling),
        SCENARIO(program_deleted_while_in_use),
        SCENARIO(binary_is_the_programs_own),
        SCENARIO(feedback_captures_as_ever),
        SCENARIO(shader_with_no_storage_block_to_spare),
        SCENARIO(dead_code_stays_dead),
        SCENARIO(names_of_the_programs_own),
        SCENARIO(more_draws_than_the_records_hold),
    };
    return run_scenario(all, COUNT(all), argc, argv);
}
