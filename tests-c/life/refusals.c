/* Prints which contexts EGL gives, and the errors of draws that have nowhere to go. It is the same on Mesa and with no
 * driver. */
#include "pictures.h"
#include <EGL/egl.h>
#include <EGL/eglext.h>

#define VERSION(major, minor) EGL_CONTEXT_MAJOR_VERSION, major, EGL_CONTEXT_MINOR_VERSION, minor
#define TRY(share, ...) try(#__VA_ARGS__, share, (EGLint[]){__VA_ARGS__, EGL_NONE})

static void try(const char *text, EGLContext share, const EGLint *attributes) {
    EGLDisplay display = eglGetCurrentDisplay();
    EGLContext context = eglCreateContext(display, NULL, share, attributes);
    printf("%s: %d %#x\n", text, context != NULL, eglGetError());
    if (context) eglDestroyContext(display, context);
}

static void ask_for_contexts(void) {
    TRY(NULL, VERSION(0, 0)), TRY(NULL, VERSION(1, -1)), TRY(NULL, VERSION(1, 2)), TRY(NULL, VERSION(1, 6));
    TRY(NULL, VERSION(2, 1)), TRY(NULL, VERSION(2, 2)), TRY(NULL, VERSION(3, 3)), TRY(NULL, VERSION(3, 4));
    TRY(NULL, VERSION(5, 0)), TRY(NULL, VERSION(3, 0), EGL_WIDTH, 1);
    for (int mask = 0; mask < 5; mask++) {
        TRY(NULL, VERSION(3, 2), EGL_CONTEXT_OPENGL_PROFILE_MASK, mask);
        TRY(NULL, VERSION(3, 0), EGL_CONTEXT_OPENGL_PROFILE_MASK, mask);
    }
    for (int bit = 1; bit < 16; bit *= 2) {
        TRY(NULL, VERSION(3, 0), EGL_CONTEXT_FLAGS_KHR, bit);
        TRY(NULL, VERSION(2, 0), EGL_CONTEXT_FLAGS_KHR, bit);
    }
    TRY(NULL, VERSION(3, 0), EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE, EGL_TRUE);
    TRY(NULL, VERSION(3, 0), EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, 7);
    TRY(NULL, VERSION(3, 0), EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT, EGL_NO_RESET_NOTIFICATION);
    TRY(NULL, VERSION(3, 0), EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_TRUE);
    TRY(NULL, VERSION(3, 0), EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_TRUE, EGL_CONTEXT_OPENGL_DEBUG, EGL_TRUE);
    TRY(NULL, VERSION(3, 0), EGL_CONTEXT_PRIORITY_LEVEL_IMG, 1);
    TRY(NULL, VERSION(3, 0), EGL_CONTEXT_RELEASE_BEHAVIOR_KHR, 1);
    TRY(eglGetCurrentContext(), VERSION(3, 0));
    TRY(eglGetCurrentContext(), VERSION(3, 0), EGL_CONTEXT_OPENGL_NO_ERROR_KHR, EGL_TRUE);
    TRY(eglGetCurrentContext(), VERSION(3, 0), EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY,
        EGL_LOSE_CONTEXT_ON_RESET);
}

#define SHOW(call) ((call), printf("%s: %#x\n", #call, glGetError()))

static void draw_in_each_way(void) {
    printf("status %#x\n", glCheckFramebufferStatus(GL_FRAMEBUFFER));
    SHOW(glClear(GL_COLOR_BUFFER_BIT));
    SHOW(glClear(1));
    SHOW(glDrawArrays(GL_TRIANGLES, 0, 3));
    SHOW(glDrawArraysInstanced(GL_POINTS, 0, 1, 1));
    SHOW(glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, 0));
    SHOW(glDrawRangeElements(GL_TRIANGLES, 0, 2, 3, GL_UNSIGNED_SHORT, 0));
    SHOW(glDrawArraysIndirect(GL_TRIANGLES, 0));
    SHOW(glDrawArrays(-1, 0, 3));
}

static void draw_through_stages(const char *tessellation, const char *geometry) {
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, "void main() { gl_Position = vec4(0); }");
    attach(name, GL_TESS_EVALUATION_SHADER, tessellation);
    attach(name, GL_GEOMETRY_SHADER, geometry);
    attach(name, GL_FRAGMENT_SHADER, "void main() {}");
    link_and_use(name);
    SHOW(glDrawArrays(GL_PATCHES, 0, 3));
}

int main(int argc, char **argv) {
    choose_api(argv[argc - 1]);
    start();
    ask_for_contexts();
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    buffer(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){3, 1, 0, 0});
    draw_in_each_way();
    if (api != ES) {
        const char *of_lines = "layout(lines) in; layout(points, max_vertices = 1) out; void main() {}";
        draw_through_stages("layout(isolines) in; void main() { gl_Position = vec4(0); }", of_lines);
        draw_through_stages("layout(quads) in; void main() { gl_Position = vec4(0); }", of_lines);
        program("", "p");
    }
    new_framebuffer();
    draw_in_each_way();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    draw_in_each_way();
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    eglMakeCurrent(eglGetCurrentDisplay(), NULL, NULL, eglGetCurrentContext());
    draw_in_each_way();
    return 0;
}
