/* describe API: prints the version that the driver gives, whether it reuses names, and what it calls itself. */
#include "harness.h"

int main(int argc, char **argv) {
    choose_api(argv[argc - 1]);
    start();
    GLuint first = buffer(GL_ARRAY_BUFFER, 4, ZEROS);
    glDeleteBuffers(1, &first);
    printf("%d %d %s; %s\n", version, generated() == first, glGetString(GL_VERSION), glGetString(GL_RENDERER));
}
