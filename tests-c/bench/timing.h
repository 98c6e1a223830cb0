#ifndef TIMING_H
#define TIMING_H

#include "harness.h"
#include <time.h>

static inline double nanoseconds(void) {
    struct timespec now;
    clock_gettime(getenv("THREAD_TIME") ? CLOCK_THREAD_CPUTIME_ID : CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

/* Prints `name` and the nanoseconds that one round of `body` takes, with `i` counting: the best of several runs. */
#define TIME(name, runs, rounds, body)                        \
    do {                                                      \
        double best = 1e18;                                   \
        for (int run = 0; run < (runs); run++) {              \
            double start = nanoseconds();                     \
            for (int i = 0; i < (rounds); i++) {              \
                body;                                         \
            }                                                 \
            glFinish();                                       \
            double each = (nanoseconds() - start) / (rounds); \
            if (each < best) best = each;                     \
        }                                                     \
        printf("%s %.2f\n", name, best);                      \
    } while (0)

#endif
