/* Persistent mappings: their overruns, and the coherence that guarding them must keep. */
#include "mistakes.h"
#include <unistd.h>

#define LASTING (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT)
#define LARGE (1 << 20)

/* Maps all but the first `offset` bytes of a new buffer, which is left on the array target and the first storage slot. */
static char *map_new(GLsizeiptr size, GLintptr offset) {
    GLuint name = generated();
    glBindBuffer(GL_ARRAY_BUFFER, name), glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, name);
    glBufferStorage(GL_ARRAY_BUFFER, size, NULL, LASTING);
    return glMapBufferRange(GL_ARRAY_BUFFER, offset, size - offset, LASTING);
}

CASE(persistent_overrun_with_no_unmap, DESKTOP, "mapping-overrun", "strict") {
    triangle();
    memset(map_new(LARGE, 0), 0, LARGE + bug); /* shows */
    draw();                                    /* says: at byte 1048576 */
}

CASE(persistent_underrun_of_a_small_range, DESKTOP, "mapping-overrun", "strict") {
    map_new(256, 68)[bug ? -1 : 0] = 0;
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

CASE(persistent_overrun_into_the_fence, DESKTOP, "mapping-overrun", "strict") {
    map_new(LARGE, 0)[bug ? LARGE + 8192 : 0] = 0; /* says: the program writes past the end */
}

CASE(persistent_mapping_used_after_the_delete, DESKTOP, "stale-mapping", "strict") {
    char *bytes = map_new(LARGE, 0);
    if (bug) glDeleteBuffers(1, (GLuint[]){integer(GL_ARRAY_BUFFER_BINDING)}); /* shows */
    bytes[LARGE / 2] = 1;                                                      /* shows */
}

static void wait_by_fence(void) {
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
}

/* Each word goes to a shader and back, three times, and is set to the very same value each time. */
static void expect_coherent(int *words, int count) {
    compute("layout(local_size_x=64) in; layout(std430, binding=0) buffer B { int n[]; };"
            "void main() { n[gl_GlobalInvocationID.x] += 5; }");
    for (int round = 0; round < 3; round++) {
        for (int i = 0; i < count; i++) words[i] = i;
        glDispatchCompute(count / 64, 1, 1);
        wait_by_fence();
        for (int i = 0; i < count; i++) EXPECT(words[i], i + 5);
    }
}

LEGAL(persistent_mappings_stay_coherent_both_ways, DESKTOP) {
    for (int size = 256; size <= LARGE; size *= 8) {
        expect_coherent((int *)map_new(size, 0), size / 4);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        EXPECT(byte_at(GL_ARRAY_BUFFER, size / 2), (size / 8 + 5) & 255);
        expect_coherent(glMapBufferRange(GL_ARRAY_BUFFER, 0, size, LASTING), size / 4);
    }
}

LEGAL(persistent_mapping_filled_by_the_kernel_and_read_by_another_context, DESKTOP) {
    char *bytes = map_new(LARGE, 0);
    GLuint name = integer(GL_ARRAY_BUFFER_BINDING);
    int ends[2];
    EXPECT(pipe(ends) == 0 && write(ends[1], "ab", 2) == 2, true);
    EXPECT(read(ends[0], bytes, 1) + read(ends[0], bytes + LARGE / 2, 1), 2);
    make_current(create_context(first_context));
    destroy_context(first_context);
    glBindBuffer(GL_COPY_READ_BUFFER, name);
    EXPECT(byte_at(GL_COPY_READ_BUFFER, 0) == 'a' && byte_at(GL_COPY_READ_BUFFER, LARGE / 2) == 'b', true);
}

LEGAL(persistent_mapping_of_a_context_that_is_destroyed_while_current, DESKTOP) {
    int *words = (int *)map_new(LARGE, 0);
    destroy_context(first_context);
    expect_coherent(words, LARGE / 4);
    make_current(create_context(NULL));
}

LEGAL(more_persistent_mappings_than_are_guarded, "core") {
    for (int i = 0; i < 40; i++) map_new(256, 0)[255] = i, EXPECT(byte_at(GL_ARRAY_BUFFER, 255), i);
}
