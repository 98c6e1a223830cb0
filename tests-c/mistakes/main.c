#include "mistakes.h"

static struct {
    const char *name, *apis, *rule, *mode;
    void (*run)(bool bug);
} cases[1024];
static size_t count;

void add_case(const char *name, const char *apis, const char *rule, const char *mode, void (*run)(bool bug)) {
    cases[count++] = (__typeof__(*cases)){name, apis, rule, mode, run};
}

int main(int argc, char **argv) {
    for (size_t i = 0; i < count; i++) {
        if (argc == 2) printf("%s %s %s %s\n", cases[i].name, cases[i].rule, cases[i].mode, cases[i].apis);
        if (argc != 4 || strcmp(argv[1], cases[i].name)) continue;
        bool bug = !strcmp(argv[3], "bug");
        if (!strncmp(argv[1], "reused_", 7))
            setenv("force_gl_names_reuse", "true", 1), setenv("reuse_gl_names", "1", 1);
        if (!strncmp(argv[1], "unreused_", 9)) setenv("reuse_gl_names", "0", 1);
        choose_api(argv[2]);
        /* A case that names its version never asks which one it got. */
        if (strpbrk(argv[2], "0123456789")) make_current(first_context = create_context(NULL));
        else start();
        cases[i].run(bug);
        /* A client of virgl survives the first wait after its server has died, and only the second shows that. */
        glFinish(), glFinish();
        if (!bug) EXPECT(glGetError(), GL_NO_ERROR);
        finish("pass");
    }
    return argc == 2 ? 0 : 2;
}
