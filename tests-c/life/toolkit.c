/* A GLFW program, or with -DUSE_SDL an SDL2 one, that uploads past the end of a buffer. */
#include <GL/glcorearb.h>
#ifdef USE_SDL
#include <SDL2/SDL.h>
#define LOAD SDL_GL_GetProcAddress
static int open_window(void) {
    return !SDL_Init(SDL_INIT_VIDEO) && SDL_GL_CreateContext(SDL_CreateWindow("", 0, 0, 16, 16, SDL_WINDOW_OPENGL));
}
#else
#define GLFW_INCLUDE_NONE
#include <GLFW/glfw3.h>
#define LOAD glfwGetProcAddress
static int open_window(void) {
    return glfwInit() && (glfwMakeContextCurrent(glfwCreateWindow(16, 16, "", NULL, NULL)), glfwGetCurrentContext());
}
#endif

int main(void) {
    if (!open_window()) return 1;
    ((PFNGLBINDBUFFERPROC)LOAD("glBindBuffer"))(GL_ARRAY_BUFFER, 1);
    ((PFNGLBUFFERDATAPROC)LOAD("glBufferData"))(GL_ARRAY_BUFFER, 4, "abcd", GL_STATIC_DRAW);
    ((PFNGLBUFFERSUBDATAPROC)LOAD("glBufferSubData"))(GL_ARRAY_BUFFER, 0, 8, "abcdefgh");
}
