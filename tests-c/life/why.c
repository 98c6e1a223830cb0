/* Draws that each stage stops, for --why. It prints the state that measuring them must leave alone, and its pixels.
 *
 *   why stages|layers|uncleared_layers|for_a_while|after_an_error|very_many API
 *   why nameless_pack_buffer|nameless_query_buffer|nameless_renderbuffer compat */
#include <unistd.h>

#include "pictures.h"

static GLuint moved(const char *position) {
    char vertex[256];
    snprintf(vertex, sizeof vertex, "layout(location=0) in vec4 p; void main() { gl_Position = %s; }", position);
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, vertex);
    attach(name, GL_FRAGMENT_SHADER, "out vec4 c; void main() { c = vec4(1, 0, 0, 1); }");
    return link_and_use(name);
}

static void print_state(void) {
    const GLenum queries[] = {GL_COLOR_WRITEMASK,
                              GL_DEPTH_WRITEMASK,
                              GL_STENCIL_PASS_DEPTH_PASS,
                              GL_STENCIL_WRITEMASK,
                              GL_VIEWPORT,
                              GL_CULL_FACE,
                              GL_SCISSOR_TEST,
                              GL_DEPTH_TEST,
                              GL_STENCIL_TEST,
                              GL_READ_BUFFER,

                              GL_PIXEL_PACK_BUFFER_BINDING,
                              GL_PACK_ROW_LENGTH};
    for (size_t i = 0; i < COUNT(queries); i++) {
        GLint values[4] = {0};
        glGetIntegerv(queries[i], values);
        printf("%d %d %d %d, ", values[0], values[1], values[2], values[3]);
    }
    printf("%d, error %#x\n", integer(GL_READ_FRAMEBUFFER_BINDING) != 0, glGetError());
}

#define TRY(name) (glUseProgram(name), draw(), print_state())

static void stages(void) {
    GLuint green = painted("", "vec4(0, 1, 0, 1)"), clear = painter("", "vec4(1, 1, 1, 0)"), plain = moved("p");
    GLuint aside = moved("p + vec4(9, 0, 0, 0)"), near = moved("p - vec4(0, 0, 2, 0)");
    GLuint tiny = moved("p * vec4(1e-4, 1e-4, 1, 1)"), target = new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    attach_renderbuffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, 0);
    buffer(GL_PIXEL_PACK_BUFFER, 64, ZEROS);
    glPixelStorei(GL_PACK_ROW_LENGTH, 999);
    FRAMES(3) {
        glBindFramebuffer(GL_FRAMEBUFFER, target);
        glClearColor(0, 0, frame == 2, 1);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
        glEnable(GL_DEPTH_TEST);
        TRY(green); /* seen */
        TRY(plain), glDisable(GL_DEPTH_TEST);
        glEnable(GL_CULL_FACE), glFrontFace(GL_CW), TRY(plain), glDisable(GL_CULL_FACE); /* culled */
        glEnable(GL_SCISSOR_TEST), glScissor(20, 0, 4, 4), TRY(plain), glDisable(GL_SCISSOR_TEST);
        glStencilFunc(GL_NEVER, 0, 1), glStencilOp(GL_KEEP, GL_KEEP, GL_INCR);
        glEnable(GL_STENCIL_TEST), TRY(plain), glDisable(GL_STENCIL_TEST);
        glViewport(99, 0, 16, 16), TRY(plain), glViewport(0, 0, 16, 16);
        glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA), TRY(clear), glDisable(GL_BLEND);
        TRY(aside);
        TRY(near);
        TRY(tiny);
        glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
        glBlitFramebuffer(0, 0, 16, 16, 0, 0, 16, 16, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    }
    GLuint pixel;
    glBindBuffer(GL_PIXEL_PACK_BUFFER, 0);
    glReadPixels(8, 4, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
    printf("pixel %#x\n", pixel);
}

/* One draw covers half of the window, and a later one, which is textured, another half. */
static void layers(bool clears) {
    GLuint flat = painted("uniform vec4 tint; uniform mat2 turn;", "tint + turn[0].xyxy"), patterned = textured();
    glBufferData(GL_ARRAY_BUFFER, 48, (float[]){-1, -1, 0, 1, 3, -1, 0, 1, -1, 3, 0, 1}, GL_STATIC_DRAW);
    picture(); /* binding */
    FRAMES(3) {
        if (clears) glClearColor(0, 0, 1, 1), glClear(GL_COLOR_BUFFER_BIT);
        glUseProgram(flat), glUniformMatrix2fv(glGetUniformLocation(flat, "turn"), 1, GL_FALSE, (float[]){0, 0, 7, 8});
        glUniform4f(glGetUniformLocation(flat, "tint"), 1, 0.25, 0, 1); /* tinting */
        glEnable(GL_CULL_FACE);                                         /* culling */
        glViewport(0, 0, 8, 16), draw();                                /* left */
        glUseProgram(patterned), glViewport(0, 0, 16, 8), draw();       /* bottom */
    }
}

/* It never gets to its exit handlers. */
static void for_a_while(void) {
    GLuint green = painted("", "vec4(0, 1, 0, 1)"), aside = moved("p + vec4(9, 0, 0, 0)");
    FRAMES(35) {
        glClear(GL_COLOR_BUFFER_BIT);
        glUseProgram(green), draw();
        glUseProgram(aside), draw();
        usleep(100000);
    }
    _exit(0);
}

static void after_an_error(void) {
    painted("", "vec4(1)");
    glColorMask(0, 0, 0, 0);
    FRAMES(3) glLineWidth(-1), draw();
    glGetError(), glEnable(GL_TRIANGLES), glGetError();
}

/* Only the last of each frame's draws is seen. */
static void very_many(void) {
    painted("", "vec4(1)");
    FRAMES(3) for (int left = 5000; left >= 0; left--) glViewport(left ? 99 : 0, 0, 16, 16), draw();
}

static void bind_with_size(GLenum target, GLuint name, int size) {
    if (target == GL_RENDERBUFFER) glBindRenderbuffer(target, name), glRenderbufferStorage(target, GL_RGBA8, size, 1);
    else glBindBuffer(target, name), glBufferData(target, size, NULL, GL_STREAM_READ);
}

/* Another context deletes what is bound here, and gives its name to a new object. The old one must stay bound. */
static void nameless(GLenum target) {
    const GLuint name = 77;
    painted("", "vec4(0, 1, 0, 0.5)");
    bind_with_size(target, name, 16);
    make_current(create_context(first_context));
    (target == GL_RENDERBUFFER ? glDeleteRenderbuffers : glDeleteBuffers)(1, &name);
    bind_with_size(target, name, 32);
    make_current(first_context);
    glEnable(GL_BLEND), glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    FRAMES(3) glClear(GL_COLOR_BUFFER_BIT), draw();
    GLint size = 0;
    if (target == GL_RENDERBUFFER) glGetRenderbufferParameteriv(target, GL_RENDERBUFFER_WIDTH, &size);
    else glGetBufferParameteriv(target, GL_BUFFER_SIZE, &size);
    printf("size %d\n", size);
}

int main(int argc, char **argv) {
    choose_api(argv[argc - 1]);
    start();
    if (!strcmp(argv[1], "stages")) stages();
    if (strstr(argv[1], "layers")) layers(!strcmp(argv[1], "layers"));
    if (!strcmp(argv[1], "for_a_while")) for_a_while();
    if (!strcmp(argv[1], "after_an_error")) after_an_error();
    if (!strcmp(argv[1], "very_many")) very_many();
    if (!strcmp(argv[1], "nameless_pack_buffer")) nameless(GL_PIXEL_PACK_BUFFER);
    if (!strcmp(argv[1], "nameless_query_buffer")) nameless(GL_QUERY_BUFFER);
    if (!strcmp(argv[1], "nameless_renderbuffer")) nameless(GL_RENDERBUFFER);
    return 0;
}
