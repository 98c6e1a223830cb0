/* A GLFW program with a real window.
 *
 *   black_window right|no_swap|no_depth|grows|grows_and_follows */
#include <GLFW/glfw3.h>
#include <string.h>

int main(int argc, char **argv) {
    const char *fault = argv[argc - 1];
    if (!glfwInit()) return 1;
    glfwWindowHint(GLFW_DEPTH_BITS, strcmp(fault, "no_depth") ? 24 : 0);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    GLFWwindow *window = glfwCreateWindow(64, 48, "black", NULL, NULL);
    if (!window) return 1;
    glfwMakeContextCurrent(window);
    glEnable(GL_DEPTH_TEST);
    for (int frame = 0; frame < 9; frame++) {
        int width, height;
        if (frame == 2 && strstr(fault, "grows")) glfwSetWindowSize(window, 80, 60);
        glfwGetFramebufferSize(window, &width, &height);
        if (strstr(fault, "follows")) glViewport(0, 0, width, height);
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
        glBegin(GL_TRIANGLES);
        glVertex2f(-1, -1), glVertex2f(1, -1), glVertex2f(0, 1);
        glEnd();
        if (strcmp(fault, "no_swap")) glfwSwapBuffers(window);
        glfwPollEvents();
    }
    glfwTerminate();
    return 0;
}
