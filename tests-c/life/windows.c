/* A Windows program, for Wine. It draws from a buffer, and with an argument draws past the buffer's end. */
#include <GL/gl.h>
#include <GL/glext.h>
#include <stdio.h>
#include <windows.h>

#define LOAD(type, name) type name = (type)(void (*)(void))wglGetProcAddress(#name)

int main(int argc, char **argv) {
    static const float TRIANGLE[] = {-1, -1, 1, -1, 0, 1};
    PIXELFORMATDESCRIPTOR format = {.nSize = sizeof format,
                                    .nVersion = 1,
                                    .dwFlags = PFD_DRAW_TO_WINDOW | PFD_SUPPORT_OPENGL | PFD_DOUBLEBUFFER,
                                    .cColorBits = 24};
    HDC device = GetDC(CreateWindowA("STATIC", argv[0], WS_POPUP | WS_VISIBLE, 0, 0, 64, 64, NULL, NULL, NULL, NULL));
    SetPixelFormat(device, ChoosePixelFormat(device, &format), &format);
    if (!wglMakeCurrent(device, wglCreateContext(device))) return 3;
    LOAD(PFNGLGENBUFFERSPROC, glGenBuffers);
    LOAD(PFNGLBINDBUFFERPROC, glBindBuffer);
    LOAD(PFNGLBUFFERDATAPROC, glBufferData);
    LOAD(PFNGLMAPBUFFERPROC, glMapBuffer);
    LOAD(PFNGLUNMAPBUFFERPROC, glUnmapBuffer);

    GLuint name = 0;
    GLubyte pixel[4] = {0};
    glGenBuffers(1, &name);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glBufferData(GL_ARRAY_BUFFER, sizeof TRIANGLE, NULL, GL_STATIC_DRAW);
    memcpy(glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY), TRIANGLE, sizeof TRIANGLE);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glEnableClientState(GL_VERTEX_ARRAY);
    glVertexPointer(2, GL_FLOAT, 0, NULL);
    glDrawArrays(GL_TRIANGLES, 0, argc > 1 ? 6 : 3);
    glReadPixels(32, 32, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, pixel);
    /* Wine's own fault handler still gets its faults. */
    printf("name=%u pixel=%d bad=%d\n", name, pixel[0], IsBadReadPtr((void *)0x100000001000, 1));
    return 0;
}
