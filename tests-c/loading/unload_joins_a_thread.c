/* A plugin's destructor, under the loader's lock, joins a thread that is still making GL calls for the first time.
 * build: $CC -shared -DLIBRARY $SOURCE -o plugin.so -lEGL -lOpenGL -Wl,-z,now
 * build: $CC $SOURCE -o host -Wl,--no-as-needed -lEGL -lOpenGL
 * checked: $RUN ./host
 */
#define GL_GLEXT_PROTOTYPES
#include "context.h"

#ifdef LIBRARY
#include <pthread.h>
#include <semaphore.h>

static pthread_t thread;
static sem_t started, stopping;

static void *render(void *unused) {
    GLuint name;
    start_context();
    sem_post(&started), sem_wait(&stopping);
    glCreateBuffers(1, &name), glDeleteBuffers(1, &name), glDepthMask(GL_TRUE);
    eglReleaseThread();
    return unused;
}

void run(void) { pthread_create(&thread, NULL, render, NULL), sem_wait(&started); }
__attribute__((destructor)) static void end(void) { sem_post(&stopping), pthread_join(thread, NULL), puts("joined"); }
#else
int main(void) { dlclose(run_plugin("./plugin.so", RTLD_NOW)); }
#endif
