#include "harness.h"
#include <pthread.h>

static GLuint doomed, made;

static void *on_other_thread(void *context) {
    make_current(context);
    glDeleteBuffers(1, &doomed);
    made = filled(GL_ARRAY_BUFFER, 8);
    glFinish();
    make_current(NULL);
    return NULL;
}

void test(void) {
    needs(15, 30);
    pthread_t thread;
    void *sharer = create_context(first_context);
    doomed = filled(GL_ARRAY_BUFFER, 3);
    filled(GL_ARRAY_BUFFER, 4);
    glBindBuffer(GL_ARRAY_BUFFER, doomed);
    glFinish();
    pthread_create(&thread, NULL, on_other_thread, sharer);
    pthread_join(thread, NULL);
    destroy_context(sharer);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 3);
    glBindBuffer(GL_ARRAY_BUFFER, made);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 8);
}
