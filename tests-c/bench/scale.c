/* scale buffers|churn|threads|contexts: prints figures on many buffers, threads and contexts. */
#include "timing.h"
#include <malloc.h>
#include <pthread.h>

static double heap(void) { return mallinfo2().uordblks + mallinfo2().hblkhd; }

static void many_buffers(void) {
    static GLuint names[1000000];
    int made = 0;
    for (int count = 100000; count <= 1000000; count *= 10) {
        while (made < count) names[made++] = buffer(GL_ARRAY_BUFFER, 16, ZEROS);
        printf("bind-%d", count);
        TIME("", 5, 200000, glBindBuffer(GL_ARRAY_BUFFER, names[i * 7919u % count]));
        printf("upload-%d", count);
        TIME("", 5, 200000, glBindBuffer(GL_ARRAY_BUFFER, names[i * 7919u % count]);
             glBufferSubData(GL_ARRAY_BUFFER, 0, 16, ZEROS));
    }
    printf("bytes-a-buffer %.1f\n", heap() / made);
}

static void churn(void) {
    double before = 0;
    for (int cycle = 0; cycle < 1010000; cycle++) {
        if (cycle == 10000) before = heap();
        glDeleteBuffers(1, (GLuint[]){buffer(GL_ARRAY_BUFFER, 16, ZEROS)});
    }
    printf("bytes-grown %.0f\n", heap() - before);
}

static pthread_barrier_t together;
static struct worker {
    void *context;
    int mask;
    double each;
} workers[2];

static void *bind_own_buffers(void *argument) {
    struct worker *worker = argument;
    GLuint names[64];
    make_current(worker->context);
    for (int i = 0; i < 64; i++) names[i] = filled(GL_ARRAY_BUFFER, 0);
    pthread_barrier_wait(&together);
    double start = nanoseconds();
    for (int i = 0, mask = worker->mask; i < 2000000; i++) glBindBuffer(GL_ARRAY_BUFFER, names[i & mask]);
    worker->each = (nanoseconds() - start) / 2000000;
    make_current(NULL);
    return NULL;
}

static void threads(void) {
    pthread_t running[2];
    for (int i = 0; i < 2; i++) workers[i].context = create_context(first_context);
    for (int mask = 0; mask < 64; mask += 63) {
        for (int count = 1; count <= 2; count++) {
            pthread_barrier_init(&together, NULL, count);
            for (int i = 0; i < count; i++)
                workers[i].mask = mask, pthread_create(&running[i], NULL, bind_own_buffers, &workers[i]);
            for (int i = 0; i < count; i++) pthread_join(running[i], NULL);
            printf("%s-%d %.2f\n", mask ? "changing" : "same", count,
                   workers[0].each > workers[count - 1].each ? workers[0].each : workers[count - 1].each);
        }
    }
}

static void use_a_context(void) {
    void *context = create_context(NULL);
    make_current(context);
    filled(GL_ARRAY_BUFFER, 1);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 1);
    make_current(first_context);
    destroy_context(context);
}

int main(int argc, char **argv) {
    if (argc < 2) return 2;
    choose_api("core");
    start();
    if (!strcmp(argv[1], "buffers")) many_buffers();
    if (!strcmp(argv[1], "churn")) churn();
    if (!strcmp(argv[1], "threads")) threads();
    if (!strcmp(argv[1], "contexts")) TIME("context", 5, driverless ? 1000 : 10, use_a_context());
    return glGetError() != GL_NO_ERROR;
}
