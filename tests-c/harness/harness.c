#include "harness.h"

enum api api;
int version;
bool robust, takes_any_version;
void *first_context;
const float TRIANGLE[12] = {-1, -1, 0, 1, 1, -1, 0, 1, 0, 1, 0, 1};
const GLushort INDICES[3] = {0, 1, 2};
const char ZEROS[8192];

void choose_api(const char *name) {
    api = !strncmp(name, "es", 2) ? ES : !strncmp(name, "core", 4) ? CORE : COMPAT;
    version = atoi(name + strcspn(name, "0123456789"));
    takes_any_version = !version;
    if (!version) version = api == ES ? 32 : 45;
}

void start(void) {
    make_current(first_context = create_context(NULL));
    const char *text = (const char *)glGetString(GL_VERSION);
    text += strcspn(text, "0123456789");
    version = (text[0] - '0') * 10 + text[2] - '0';
}

_Noreturn void finish(const char *result) {
    printf("PIGLIT: {\"result\": \"%s\"}\n", result);
    exit(!strcmp(result, "fail"));
}

bool at_least(int gl, int es) { return version >= (api == ES ? es : gl); }

bool has_extension(const char *name) {
    if (version < 30) {
        const char *found = strstr((const char *)glGetString(GL_EXTENSIONS), name);
        return found && (found[strlen(name)] == ' ' || !found[strlen(name)]);
    }
    for (int i = 0; i < integer(GL_NUM_EXTENSIONS); i++)
        if (!strcmp((const char *)glGetStringi(GL_EXTENSIONS, i), name)) return true;
    return false;
}

void needs(int gl, int es) {
    if (!at_least(gl, es)) finish("skip");
}

void expect_equal(long long actual, long long expected, const char *text, const char *file, int line) {
    if (actual == expected) return;
    printf("%s:%d: %s is %lld (%#llx), not %lld (%#llx)\n", file, line, text, actual, actual, expected, expected);
    finish("fail");
}

GLint integer(GLenum query) {
    GLint value = -1;
    glGetIntegerv(query, &value);
    return value;
}

GLint indexed(GLenum query, GLuint index) {
    GLint value = -1;
    glGetIntegeri_v(query, index, &value);
    return value;
}

GLint parameter(GLenum target, GLenum query) {
    GLint value = -1;
    glGetBufferParameteriv(target, query, &value);
    return value;
}

GLint attribute_parameter(GLuint index, GLenum query) {
    GLint value = -1;
    glGetVertexAttribiv(index, query, &value);
    return value;
}

int byte_at(GLenum target, GLintptr offset) {
    GLubyte value = 0xee;
    if (api != ES) return glGetBufferSubData(target, offset, 1, &value), value;
    const GLubyte *mapped = glMapBufferRange(target, offset, 1, GL_MAP_READ_BIT);
    if (mapped) value = *mapped, glUnmapBuffer(target);
    return value;
}

GLuint generated(void) {
    GLuint name;
    glGenBuffers(1, &name);
    return name;
}

GLuint buffer(GLenum target, GLsizeiptr size, const void *data) {
    GLuint name = generated();
    glBindBuffer(target, name);
    glBufferData(target, size, data, GL_DYNAMIC_DRAW);
    return name;
}

GLuint filled(GLenum target, int value) {
    char bytes[64];
    return buffer(target, sizeof bytes, memset(bytes, value, sizeof bytes));
}

GLuint vertex_array(void) {
    GLuint name;
    glGenVertexArrays(1, &name);
    glBindVertexArray(name);
    return name;
}

void attribute(GLuint index, const void *pointer) {
    glVertexAttribPointer(index, 4, GL_FLOAT, GL_FALSE, 0, pointer);
    glEnableVertexAttribArray(index);
}

void attach(GLuint program, GLenum stage, const char *body) {
    char head[1024] = "#version 310 es\nprecision highp float;\n";
    /* Older drivers have much of what the shaders need as extensions. */
    const char *later[] = {"shading_language_420pack",
                           "shader_storage_buffer_object",
                           "compute_shader",
                           "gpu_shader5",
                           "shader_atomic_counters",
                           "shader_image_load_store",
                           "explicit_uniform_location",
                           "separate_shader_objects",
                           "arrays_of_arrays",
                           "gpu_shader_fp64",
                           "vertex_attrib_64bit"};
    int language = takes_any_version && version < 45 ? version * 10 : 450;
    if (api != ES) sprintf(head, "#version %d\n", language);
    /* These lines get numbers that the body's do not have. */
    if (api != ES && language < 450) strcat(head, "#line 10000\n");
    for (size_t i = 0; api != ES && language < 450 && i < COUNT(later); i++)
        sprintf(head + strlen(head), "#extension GL_ARB_%s : enable\n", later[i]);
    if (api != ES && language < 450) strcat(head, "#line 2\n");
    const char *text[] = {head, body};
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 2, text, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

GLuint link_and_use(GLuint program) {
    GLint linked;
    glLinkProgram(program);
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    EXPECT(linked, GL_TRUE);
    glUseProgram(program);
    return program;
}

GLuint program(const char *declarations, const char *position) {
    if (!has_shaders) return 0;
    char vertex[1024];
    snprintf(vertex, sizeof vertex, "layout(location=0) in vec4 p; %s void main() { gl_Position = %s; }", declarations,
             position);
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, vertex);
    attach(name, GL_FRAGMENT_SHADER, "out vec4 c; void main() { c = vec4(1); }");
    return link_and_use(name);
}

GLuint compute(const char *source) {
    GLuint name = glCreateProgram();
    attach(name, GL_COMPUTE_SHADER, source);
    return link_and_use(name);
}

GLuint capturing_program(void) {
    if (!has_shaders) return 0;
    const char *captured = "gl_Position";
    GLuint name = program("", "p");
    glTransformFeedbackVaryings(name, 1, &captured, GL_INTERLEAVED_ATTRIBS);
    return link_and_use(name);
}

GLuint triangle(void) {
    program("", "p");
    vertex_array();
    GLuint name = buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE);
    attribute(0, 0);
    return name;
}

void draw(void) { glDrawArrays(GL_TRIANGLES, 0, 3); }
void draw_indexed(GLsizei count) { glDrawElements(GL_TRIANGLES, count, GL_UNSIGNED_SHORT, 0); }

bool drawn(void) {
    GLubyte pixel[4] = {0};
    glReadPixels(8, 8, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    glClear(GL_COLOR_BUFFER_BIT);
    return pixel[0] == 255;
}
