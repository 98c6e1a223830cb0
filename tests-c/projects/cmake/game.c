/* game BYTES: uploads that many to a buffer of 64. It loads GL as glad does, and so names no GL symbol. */
#define GLFW_INCLUDE_GLCOREARB
#include <GLFW/glfw3.h>
#include <stdlib.h>

int main(int count, char **words) {
    static const char bytes[128];
    if (!glfwInit()) return 1;
    glfwMakeContextCurrent(glfwCreateWindow(16, 16, "game", NULL, NULL));
    ((PFNGLBINDBUFFERPROC)glfwGetProcAddress("glBindBuffer"))(GL_ARRAY_BUFFER, 1);
    ((PFNGLBUFFERDATAPROC)glfwGetProcAddress("glBufferData"))(GL_ARRAY_BUFFER, 64, NULL, GL_DYNAMIC_DRAW);
    PFNGLBUFFERSUBDATAPROC upload = (PFNGLBUFFERSUBDATAPROC)glfwGetProcAddress("glBufferSubData");
    upload(GL_ARRAY_BUFFER, 0, atoi(words[count - 1]), bytes); /* mistake */
    glfwTerminate();
    return 0;
}
