/* A buffer mistake: the draw's count is in floats, and should be in vertices. */
#include "example.h"

static const float VERTICES[] = {-1, -1, 0, 1, -1, 0, 0, 1, 0};
static const char VERTEX[] = "#version 330\nlayout(location = 0) in vec3 position;\n"
                             "void main() { gl_Position = vec4(position, 1); }\n";
static const char FRAGMENT[] = "#version 330\nout vec4 colour;\nvoid main() { colour = vec4(0.2, 0.6, 0.2, 1); }\n";

static void load_terrain(void) {
    GLuint terrain;
    bind_new_vertex_array();
    glGenBuffers(1, &terrain);
    glBindBuffer(GL_ARRAY_BUFFER, terrain);
    glBufferData(GL_ARRAY_BUFFER, sizeof VERTICES, VERTICES, GL_STATIC_DRAW);
    glObjectLabel(GL_BUFFER, terrain, -1, "terrain");
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, 0, 0);
    glEnableVertexAttribArray(0);
}

static void draw_terrain(GLuint program) {
    glUseProgram(program);
    glDrawArrays(GL_TRIANGLES, 0, sizeof VERTICES / sizeof *VERTICES);
}

int main(void) {
    open_context(64, 64);
    GLuint program = make_program(VERTEX, FRAGMENT);
    load_terrain();
    for (int frame = 0; frame < 60; frame++) {
        draw_terrain(program);
        swap();
    }
}
