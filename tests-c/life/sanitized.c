/* sanitized MISTAKE: gives GL memory that is bad in a way that no page shows. */
#include "harness.h"

int main(int argc, char **argv) {
    const char *mistake = argc > 1 ? argv[1] : "";
    choose_api("compat");
    start();
    program("", "p");
    float *volatile vertices = calloc(12, sizeof *vertices);
    attribute(0, vertices);
    draw(), draw();
    buffer(GL_COPY_WRITE_BUFFER, 64, NULL);
    glBufferSubData(GL_COPY_WRITE_BUFFER, 0, 48, vertices);
    if (!strcmp(mistake, "upload")) glBufferSubData(GL_COPY_WRITE_BUFFER, 0, 52, vertices);
    if (!strcmp(mistake, "draw")) glDrawArrays(GL_TRIANGLES, 1, 3);
    free(vertices);
    if (!strcmp(mistake, "freed")) draw();
    finish("pass");
}
