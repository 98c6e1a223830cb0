/* Moves 1,000 particles in a compute shader whose last work group runs past them. */
#define GL_GLEXT_PROTOTYPES
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GL/gl.h>
#include <stdio.h>

enum { PARTICLES = 1000, GROUP = 64 };

static const char *const SOURCE = "#version 430\n"
                                  "layout(local_size_x = 64) in;\n"
                                  "layout(std430, binding = 0) buffer Particles { vec4 position[]; };\n"
                                  "void main() {\n"
                                  "    position[gl_GlobalInvocationID.x].y -= 0.1;\n"
                                  "}\n";

int main(void) {
    static const float start[PARTICLES][4];
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    if (!eglInitialize(display, NULL, NULL) || !eglBindAPI(EGL_OPENGL_API) ||
        !eglMakeCurrent(display, NULL, NULL, eglCreateContext(display, NULL, NULL, NULL)))
        return fputs("particles: no GL context\n", stderr), 1;

    GLuint particles;
    glGenBuffers(1, &particles);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, particles);
    glBufferData(GL_SHADER_STORAGE_BUFFER, sizeof start, start, GL_DYNAMIC_COPY);
    glObjectLabel(GL_BUFFER, particles, -1, "particles");
    glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &SOURCE));
    glDispatchCompute((PARTICLES + GROUP - 1) / GROUP, 1, 1);
}
