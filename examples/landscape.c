/* A black screen with no GL error: every triangle runs clockwise, and is culled. With any argument it is corrected. */
#include "example.h"

static const char VERTEX[] = "#version 330\n"
                             "uniform vec4 box;\n"
                             "out vec2 place;\n"
                             "void main() {\n"
                             "    place = vec2(gl_VertexID >> 1, gl_VertexID & 1);\n"
                             "    gl_Position = vec4(mix(box.xy, box.zw, place), 0, 1);\n"
                             "}\n";
static const char FRAGMENT[] = "#version 330\n"
                               "uniform vec3 low, high;\n"
                               "uniform float waves;\n"
                               "in vec2 place;\n"
                               "out vec4 colour;\n"
                               "void main() {\n"
                               "    if (waves > 0 && place.y > 0.75 + 0.25 * sin(waves * place.x)) discard;\n"
                               "    colour = vec4(mix(low, high, place.y), 1);\n"
                               "}\n";

static const struct layer {
    float box[4], low[3], high[3], waves;
} LAYERS[] = {
    {{-1, -1, 1, 1}, {1, 0.75, 0.5}, {0.25, 0.45, 0.85}, 0},
    {{-1, -1, 1, 0.3}, {0.15, 0.2, 0.35}, {0.4, 0.4, 0.6}, 11},
    {{-1, -1, 1, -0.35}, {0.05, 0.3, 0.1}, {0.35, 0.65, 0.2}, 5},
};

static void draw_layer(GLuint program, const struct layer *layer) {
    glUniform4fv(glGetUniformLocation(program, "box"), 1, layer->box);
    glUniform3fv(glGetUniformLocation(program, "low"), 1, layer->low);
    glUniform3fv(glGetUniformLocation(program, "high"), 1, layer->high);
    glUniform1f(glGetUniformLocation(program, "waves"), layer->waves);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

int main(int count, __attribute__((unused)) char **arguments) {
    open_context(480, 200);
    bind_new_vertex_array();
    GLuint program = make_program(VERTEX, FRAGMENT);
    glUseProgram(program);
    glEnable(GL_CULL_FACE);
    if (count > 1) glFrontFace(GL_CW);
    for (int frame = 0; frame < 10; frame++) {
        glClear(GL_COLOR_BUFFER_BIT);
        for (int layer = 0; layer < 3; layer++) draw_layer(program, &LAYERS[layer]);
        swap();
    }
}
