/* A preloaded library of the usual kind: it wraps functions, and finds what it wraps with RTLD_NEXT. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdio.h>
#include <unistd.h>

uid_t getuid(void) { return ((uid_t(*)(void))dlsym(RTLD_NEXT, "getuid"))() + 4242; }

void glBufferData(unsigned target, long size, const void *data, unsigned usage) {
    printf("layer: %ld bytes\n", size);
    ((void (*)(unsigned, long, const void *, unsigned))dlsym(RTLD_NEXT, "glBufferData"))(target, size, data, usage);
}
