/* A program whose files change while it runs: `rebuilt COMMAND` runs COMMAND between making a buffer and overrunning
 * it, and `rebuilt COMMAND PLUGIN` has a plugin do each, which it reloads in between. With -DPLUGIN this is that. */
#include "harness.h"
#include <dlfcn.h>

void make(void) {
    glBindBuffer(GL_ARRAY_BUFFER, 1);
    glBufferData(GL_ARRAY_BUFFER, 16, NULL, GL_STATIC_DRAW); /* made */
}

void overrun(void) {
    static const char zeros[64];
    glBufferSubData(GL_ARRAY_BUFFER, 0, sizeof zeros, zeros); /* mistake */
    __asm__ volatile("");
}

#ifndef PLUGIN
static void call_in(const char *path, const char *name) {
    void *plugin = dlopen(path, RTLD_NOW);
    ((void (*)(void))dlsym(plugin, name))();
    dlclose(plugin);
}

int main(int argc, char **argv) {
    choose_api("core");
    start();
    EXPECT(generated(), 1);
    argc > 2 ? call_in(argv[2], "make") : make();
    for (int round = 0; round < (argc > 3 ? 2 : 1); round++) {
        EXPECT(system(argv[1]), 0);
        argc > 2 ? call_in(argv[2], "overrun") : overrun();
    }
}
#endif
