/* Client memory that is too short or gone, and legal uses of the heap that look like it. */
#include "mistakes.h"
#include <dlfcn.h>
#include <malloc.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE 4096

/* `size` readable bytes, with a page after them that is not. */
static char *before_a_hole(size_t size) {
    size_t whole = (size + PAGE - 1) / PAGE * PAGE;
    char *pages = mmap(NULL, whole + PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(pages + whole, PAGE, PROT_NONE);
    return pages + whole - size;
}

/* The compiler must not know what becomes of a pointer. */
static void *opaque(void *volatile pointer) { return pointer; }

CASE(upload_into_a_hole, ALL, "client-overrun", "check") {
    buffer(GL_ARRAY_BUFFER, bug ? 4 << 20 : 1 << 20, before_a_hole(1 << 20)); /* says: exactly 4 times */
}

CASE(small_update_into_a_hole, ALL, "client-overrun", "check") {
    char *bytes = before_a_hole(32);
    buffer(GL_ARRAY_BUFFER, 64, NULL);
    glBufferSubData(GL_ARRAY_BUFFER, 0, 32, bytes);
    glBufferSubData(GL_ARRAY_BUFFER, 0, bug ? 33 : 32, bytes);
}

CASE(download_into_a_hole, DESKTOP, "client-overrun", "check") {
    filled(GL_ARRAY_BUFFER, 1);
    glGetBufferSubData(GL_ARRAY_BUFFER, 0, 64, before_a_hole(bug ? 48 : 64)); /* says: writes past the end */
}

CASE(padded_rows_into_a_hole, ALL, "client-overrun", "check") {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 5, 5, 0, GL_RGB, GL_UNSIGNED_BYTE, before_a_hole(bug ? 75 : 79));
}

CASE(client_indices_into_a_hole, "compat,es", "client-overrun", "check") {
    triangle();
    glDrawElements(GL_TRIANGLES, 3, bug ? GL_UNSIGNED_INT : GL_UNSIGNED_SHORT, before_a_hole(6));
}

CASE(client_array_into_a_hole, "compat,es", "client-overrun", "check") {
    program("", "p");
    attribute(0, before_a_hole(48));
    draw(), draw();
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, (GLushort[]){0, 1, bug ? 3 : 2});
}

CASE(client_array_unmapped_between_draws, "compat,es", "stale-client-memory", "check") {
    program("", "p");
    char *vertices = before_a_hole(PAGE);
    attribute(0, vertices);
    draw(), draw();
    if (bug) munmap(vertices, PAGE);
    draw();
}

CASE(upload_past_a_heap_block, ALL, "client-overrun", "strict") {
    char *bytes = calloc(100, 1);                       /* shows */
    buffer(GL_ARRAY_BUFFER, bug ? 61 : 60, bytes + 40); /* says: at offset 40 of a heap block of 100 bytes */
}

CASE(pixels_read_past_an_aligned_block, ALL, "client-overrun", "strict") {
    void *pixels = NULL;
    EXPECT(posix_memalign(&pixels, 64, 16 * 16 * 4 - (bug ? 4 : 0)), 0); /* shows */
    glReadPixels(0, 0, 16, 16, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
}

CASE(upload_from_a_large_freed_block, ALL, "stale-client-memory", "strict") {
    char *bytes = calloc(1 << 20, 1); /* shows */
    if (bug) free(opaque(bytes));     /* shows */
    buffer(GL_ARRAY_BUFFER, 1 << 20, bytes);
}

CASE(client_array_left_behind_by_realloc, "compat,es", "stale-client-memory", "strict") {
    program("", "p");
    char *vertices = calloc(48, 1);
    attribute(0, vertices);
    vertices = realloc(vertices, 96); /* shows */
    if (!bug) attribute(0, vertices);
    draw();
}

LEGAL(all_of_a_block_that_the_allocator_says_can_be_used, ALL) {
    char *bytes = calloc(33, 1);
    buffer(GL_ARRAY_BUFFER, malloc_usable_size(bytes), bytes);
    bytes = realloc(bytes, 4000);
    memset(bytes, 0, 4000), buffer(GL_ARRAY_BUFFER, 4000, bytes);
}

LEGAL(blocks_that_come_and_go_round_the_hooks, ALL) {
    void *libc = dlopen("libc.so.6", RTLD_LAZY);
    void *(*own_malloc)(size_t) = dlsym(libc, "malloc");
    void (*own_free)(void *) = dlsym(libc, "free");
    for (int size = 2000; size < 9000; size += 700) {
        own_free(calloc(size, 1));
        char *larger = own_malloc(size + 500);
        buffer(GL_ARRAY_BUFFER, size + 500, memset(larger, 0, size + 500));
        free(larger);
    }
}

LEGAL(heap_used_in_a_child, "core") {
    char *bytes = calloc(64, 1);
    int status;
    if (!fork()) free(bytes), free(malloc(100)), _exit(0);
    EXPECT(wait(&status) > 0 && status == 0, true);
    buffer(GL_ARRAY_BUFFER, 64, bytes);
}

LEGAL(freed_array_that_no_draw_reads, "compat,es") {
    triangle();
    glBindVertexArray(0), glBindBuffer(GL_ARRAY_BUFFER, 0);
    char *unused = calloc(48, 1);
    attribute(0, TRIANGLE), attribute(1, unused);
    free(unused);
    draw();
}

static char *lazy;
static void commit(int signal) { mprotect(lazy, PAGE, signal ? PROT_READ : PROT_NONE); }

LEGAL(page_that_the_programs_handler_opens, ALL) {
    lazy = before_a_hole(PAGE) + PAGE;
    signal(SIGSEGV, commit);
    buffer(GL_ARRAY_BUFFER, 64, lazy - 32);
}
