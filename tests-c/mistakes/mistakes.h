/* Small GL programs that each hold one mistake, with its correction, and legal ones that look like mistakes.
 *
 *   mistakes list                   one line a case: its name, its rule ("-" if it is legal), its mode and its APIs
 *   mistakes NAME API bug|fixed     runs one
 *
 * A case that draws several findings joins their rules with "+". Comments in a case's body are marks: its findings must
 * have a frame on each line marked "shows", none on one marked "innocent", and the text that follows "says:". A line
 * marked "blames" must be on the terminal too. */
#ifndef MISTAKES_H
#define MISTAKES_H

#include "harness.h"

void add_case(const char *name, const char *apis, const char *rule, const char *mode, void (*run)(bool bug));

#define CASE(name, apis, rule, mode)                                                                       \
    static void name(bool bug);                                                                            \
    __attribute__((constructor)) static void add_##name(void) { add_case(#name, apis, rule, mode, name); } \
    static void name(__attribute__((unused)) bool bug)

#define LEGAL(name, apis) CASE(name, apis, "-", "strict")
#define ALL "core,compat,es"
#define DESKTOP "core,compat"

/* Enough for all that can be remembered of a call to have been. */
#define OFTEN(call) \
    for (int repeat = 0; repeat < 4; repeat++) call

#endif
