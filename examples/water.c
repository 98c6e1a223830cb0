/* A failed shader: it gives three numbers for a colour, and nothing reads the compiler's log. */
#include "example.h"

static const char VERTEX[] = "#version 330\n"
                             "void main() { gl_Position = vec4(gl_VertexID & 1, gl_VertexID >> 1, 0, 1); }\n";
static const char FRAGMENT[] = "#version 330\n"
                               "out vec4 colour;\n"
                               "void main() {\n"
                               "    colour = vec3(0.1, 0.3, 0.8);\n"
                               "}\n";

int main(void) {
    open_context(64, 64);
    bind_new_vertex_array();
    GLuint water = make_program(VERTEX, FRAGMENT);
    glUseProgram(water);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    swap();
}
