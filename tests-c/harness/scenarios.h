/* A program of named scenarios: `program NAME API` runs one in a new context. */
#ifndef SCENARIOS_H
#define SCENARIOS_H

#include "harness.h"

struct scenario {
    const char *name;
    void (*run)(void);
};

#define SCENARIO(name) \
    { #name, name }

static inline int run_scenario(const struct scenario *all, size_t count, int argc, char **argv) {
    for (size_t i = 0; argc > 2 && i < count; i++) {
        if (strcmp(argv[1], all[i].name)) continue;
        choose_api(argv[2]);
        start();
        all[i].run();
        finish("pass");
    }
    return 2;
}

#endif
