/* The program's fork handlers take a lock that its GL thread holds, and a library's use the heap in the child while
 * other threads of the parent were in the middle of doing so.
 * build: $CC -shared -DLIBRARY $SOURCE -o libpool.so
 * build: $CC $SOURCE -o program ./libpool.so -lEGL -lGL -pthread
 * checked: $RUN ./program
 */
#include "context.h"
#include <pthread.h>

#ifdef LIBRARY
static void *volatile spare;

void renew_spare(void) { free(spare), spare = malloc(80000); }

__attribute__((constructor)) static void load(void) { pthread_atfork(NULL, NULL, renew_spare); }
#else
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

void renew_spare(void);

static pthread_mutex_t rendering = PTHREAD_MUTEX_INITIALIZER;
static atomic_int frames, is_over;

static void take(void) { pthread_mutex_lock(&rendering); }
static void give(void) { pthread_mutex_unlock(&rendering); }

static void *render(void *unused) {
    start_context();
    EGLDisplay display = eglGetCurrentDisplay();
    EGLContext context = eglGetCurrentContext();
    for (; !is_over; frames++) {
        take(), usleep(1000);
        eglMakeCurrent(display, NULL, NULL, NULL), eglMakeCurrent(display, NULL, NULL, context);
        give(), usleep(1000);
    }
    return unused;
}

static void *allocate(void *unused) {
    for (void *volatile block; !is_over; free(block)) block = malloc(90000);
    return unused;
}

int main(void) {
    pthread_t threads[2];
    int status = 0;
    renew_spare();
    pthread_atfork(take, give, give);
    pthread_create(&threads[0], NULL, render, NULL), pthread_create(&threads[1], NULL, allocate, NULL);
    while (!frames) usleep(1000);
    for (int child = 0; child < 100 && !status; child++, wait(&status))
        if (!fork()) _exit(0);
    is_over = 1;
    pthread_join(threads[0], NULL), pthread_join(threads[1], NULL);
    return status;
}
#endif
