/* The main function of a conformance test: PROGRAM API[VERSION]. */
#include "harness.h"

void test(void);

int main(int argc, char **argv) {
    choose_api(argc > 1 ? argv[1] : "core");
    start();
    test();
    EXPECT(glGetError(), GL_NO_ERROR);
    make_current(NULL);
    destroy_context(first_context);
    finish("pass");
}
