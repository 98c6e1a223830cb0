/* Calls GL through code that is in no module and has no tables, as an unknown runtime does. */
#include <sys/mman.h>

#include "harness.h"

/* Each calls its fourth argument. */
#ifdef __x86_64__
static const unsigned char CODE[] = {0x50, 0xff, 0xd1, 0x58, 0xc3};
#else
static const uint32_t CODE[] = {0xa9bf7bfd, 0xd63f0060, 0xa8c17bfd, 0xd65f03c0};
#endif

int main(void) {
    char *code = mmap(NULL, sizeof CODE, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    memcpy(code, CODE, sizeof CODE);
    __builtin___clear_cache(code, code + sizeof CODE);
    void (*call)(GLenum, GLint, GLsizei, void *) = (void (*)(GLenum, GLint, GLsizei, void *))code;
    choose_api("core");
    start();
    triangle();
    for (int turn = 0; turn < 60; turn++) call(GL_TRIANGLES, 0, 6 + turn % 20 * 3, glDrawArrays);
    return 0;
}
