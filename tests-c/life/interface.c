/* Prints what GL says of a program's inputs, uniforms, blocks and varyings, where the specification settles it. */
#include "harness.h"

static const char VERTEX[] =
    "#define TWICE(n) (2 * (n))\n"
    "const int LIGHTS = TWICE(1) + 1;\n"
    "struct Light { vec3 colour; float range; mat3 basis; float fade[2]; };\n"
    "layout(std140) uniform;\n"
    "uniform Scene { float time; vec3 eye; Light lights[LIGHTS]; layout(row_major) mat2x4 flat_; ivec2 last; } scene;\n"
    "layout(binding = 3) uniform Tile { vec2 corner; dvec3 far; layout(offset = 96) float depth; } tiles[2];\n"
    "layout(std430, binding = 2) buffer Rows { uint count; float grid[2][3]; vec3 points[2]; Light more[]; };\n"
    "layout(binding = 1, offset = 8) uniform atomic_uint hits, misses[2];\n"
    "layout(location = 7) uniform mat4 bones[4];\n"
    "uniform Light sun; uniform float unused; uniform isampler2DArray atlas; layout(r32ui) uniform uimageBuffer "
    "marks;\n"
    "layout(location = 4) in mat3 turn; layout(location = 1) in ivec2 cell; in vec4 bound; in vec4 spare;\n"
    "out vec3 normal; out float weights[3]; out Block { vec2 uv; } block;\n"
    "float never(float x) { return x * unused + spare.x; }\n"
    "vec4 light() { return vec4(sun.colour * sun.basis, sun.range + sun.fade[cell.x]); }\n"
    "void main() {\n"
    "    normal = turn * scene.eye + more[count].colour + points[cell.x] + grid[cell.x][cell.y];\n"
    "    weights = float[](tiles[0].depth, tiles[1].depth, atomicCounter(hits) + atomicCounter(misses[cell.x]));\n"
    "    block.uv = vec2(texelFetch(atlas, ivec3(0), 0).x, imageLoad(marks, 0).x);\n"
    "    gl_Position = bones[cell.y] * bound + light();\n"
    "}\n";

static GLuint name;

static void list(GLenum interface, const GLenum *properties, size_t count) {
    GLint resources = 0;
    glGetProgramInterfaceiv(name, interface, GL_ACTIVE_RESOURCES, &resources);
    for (GLint index = 0; index < resources; index++) {
        char text[99] = "";
        GLint values[9];
        if (interface != GL_ATOMIC_COUNTER_BUFFER && interface != GL_TRANSFORM_FEEDBACK_BUFFER)
            glGetProgramResourceName(name, interface, index, sizeof text, NULL, text);
        glGetProgramResourceiv(name, interface, index, count, properties, COUNT(values), NULL, values);
        printf("%#x %s", interface, text);
        for (size_t i = 0; i < count; i++) printf(" %d", values[i]);
        puts("");
    }
}

#define LIST(interface, ...) list(interface, (GLenum[]){__VA_ARGS__}, COUNT(((GLenum[]){__VA_ARGS__})))
#define LAYOUT GL_TYPE, GL_ARRAY_SIZE, GL_OFFSET, GL_ARRAY_STRIDE, GL_MATRIX_STRIDE, GL_IS_ROW_MAJOR
#define BLOCK GL_BUFFER_BINDING, GL_BUFFER_DATA_SIZE, GL_NUM_ACTIVE_VARIABLES, GL_REFERENCED_BY_VERTEX_SHADER

void test(void) {
    const char *captured[] = {"normal", "gl_SkipComponents2", "weights[1]", "gl_NextBuffer", "Block.uv", "gl_Position"};
    name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, VERTEX);
    glBindAttribLocation(name, 9, "bound");
    glTransformFeedbackVaryings(name, COUNT(captured), captured, GL_INTERLEAVED_ATTRIBS);
    link_and_use(name);
    LIST(GL_PROGRAM_INPUT, GL_TYPE, GL_ARRAY_SIZE, GL_LOCATION);
    LIST(GL_UNIFORM, LAYOUT);
    LIST(GL_BUFFER_VARIABLE, LAYOUT);
    LIST(GL_UNIFORM_BLOCK, BLOCK);
    LIST(GL_SHADER_STORAGE_BLOCK, BLOCK);
    LIST(GL_ATOMIC_COUNTER_BUFFER, BLOCK);
    LIST(GL_TRANSFORM_FEEDBACK_VARYING, GL_TYPE, GL_ARRAY_SIZE);
    LIST(GL_TRANSFORM_FEEDBACK_BUFFER, GL_BUFFER_BINDING, GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE);
    EXPECT(glGetUniformLocation(name, "bones[2]"), 9);
    EXPECT(glGetUniformLocation(name, "bones[4]"), -1);
    EXPECT(glGetUniformLocation(name, "sun.fade[1]"), glGetUniformLocation(name, "sun.fade") + 1);
    EXPECT(glGetAttribLocation(name, "spare"), -1);
}
