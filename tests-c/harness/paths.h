/* Makes one call from as many different stacks as are wanted. */
#ifndef PATHS_H
#define PATHS_H

#define OWN_FRAME __attribute__((noinline, optimize("no-optimize-sibling-calls", "no-ipa-icf")))

typedef void step(void *const *next);

/* Each is on a line of its own. Recursion would not do, since repeated frames count as one. */
#define HOP(name) \
    OWN_FRAME static void name(void *const *next) { ((step *)*next)(next + 1); }
HOP(hop0)
HOP(hop1)
HOP(hop2)
HOP(hop3)
HOP(hop4)
HOP(hop5)
HOP(hop6)
HOP(hop7)

OWN_FRAME static void arrive(void *const *next) { ((void (*)(void)) * next)(); }

/* The stack differs for each `path` below 40,320. */
static void by_path(long path, void (*leaf)(void)) {
    void *steps[] = {hop0, hop1, hop2, hop3, hop4, hop5, hop6, hop7, arrive, leaf};
    for (int i = 0; i < 8; path /= 8 - i++) {
        void **other = &steps[i + path % (8 - i)], *chosen = *other;
        *other = steps[i], steps[i] = chosen;
    }
    ((step *)*steps)(steps + 1);
}

#endif
