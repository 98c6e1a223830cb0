/* A coroutine uses the heap from lines that are new to the unwinder, and takes little more of its stack than bare.
 * build: $CC -Wl,-z,now $SOURCE -o program
 * run: $RUN ./program
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>

static unsigned char stack[64 << 10];

static void body(void) {
    char *blocks[500];
    for (int i = 0; i < 500; i++) blocks[i] = realloc(strdup("text"), 100 + i);
    for (int i = 0; i < 500; i++) free(blocks[i]);
}

int main(void) {
    ucontext_t caller, coroutine;
    size_t untouched = 0, allowed = 500 * sizeof(char *) + 3072;
    memset(stack, 0xa5, sizeof stack);
    getcontext(&coroutine);
    coroutine.uc_stack = (stack_t){.ss_sp = stack, .ss_size = sizeof stack};
    coroutine.uc_link = &caller;
    makecontext(&coroutine, body, 0);
    swapcontext(&caller, &coroutine);
    while (stack[untouched] == 0xa5) untouched++;
    if (sizeof stack - untouched > allowed) printf("%zu bytes too many\n", sizeof stack - untouched - allowed);
}
