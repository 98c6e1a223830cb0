/* Draws one triangle with no window, and gives the draw's count in floats instead of vertices. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <stdio.h>

static const float VERTICES[] = {-1, -1, 0, 1, -1, 0, 0, 1, 0};
static EGLDisplay display;
static EGLSurface surface;

static int open_context(void) {
    EGLint found, wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE, EGL_OPENGL_BIT, EGL_NONE};
    EGLConfig config;
    display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    if (!eglInitialize(display, NULL, NULL) || !eglChooseConfig(display, wanted, &config, 1, &found) || !found)
        return 0;
    eglBindAPI(EGL_OPENGL_API);
    surface = eglCreatePbufferSurface(display, config, (EGLint[]){EGL_WIDTH, 64, EGL_HEIGHT, 64, EGL_NONE});
    return eglMakeCurrent(display, surface, surface, eglCreateContext(display, config, NULL, NULL));
}

static GLuint load_terrain(void) {
    GLuint terrain;
    glGenBuffers(1, &terrain);
    glBindBuffer(GL_ARRAY_BUFFER, terrain);
    glBufferData(GL_ARRAY_BUFFER, sizeof VERTICES, VERTICES, GL_STATIC_DRAW);
    glObjectLabel(GL_BUFFER, terrain, -1, "terrain");
    return terrain;
}

static void draw_terrain(GLuint terrain) {
    glBindBuffer(GL_ARRAY_BUFFER, terrain);
    glVertexPointer(3, GL_FLOAT, 0, 0);
    glEnableClientState(GL_VERTEX_ARRAY);
    glDrawArrays(GL_TRIANGLES, 0, sizeof VERTICES / sizeof *VERTICES);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
}

int main(void) {
    if (!open_context()) return fputs("terrain: no GL context\n", stderr), 1;
    GLuint terrain = load_terrain();
    for (int frame = 0; frame < 60; frame++) {
        draw_terrain(terrain);
        eglSwapBuffers(display, surface);
    }
}
