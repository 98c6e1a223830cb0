/* The native side of the programs in other languages. A native method takes JNI's environment and class first. */
#include "harness.h"
#include <unistd.h>

#define JNI __attribute__((unused)) void *environment, __attribute__((unused)) void *class

void Java_Viewer_start(JNI) {
    choose_api("core");
    start();
    triangle();
}

void Java_Viewer_upload(JNI, int vertices) { glBufferData(GL_ARRAY_BUFFER, 16 * vertices, ZEROS, GL_STATIC_DRAW); }

void Java_Viewer_draw(JNI, int vertices) { glDrawArrays(GL_TRIANGLES, 0, vertices); }

/* The places of these two functions in JNI's table. */
enum { GET_CRITICAL = 222, RELEASE_CRITICAL = 223 };

void Java_Critical_upload(void *(***environment)(), __attribute__((unused)) void *class, void *array) {
    void *bytes = (*environment)[GET_CRITICAL](environment, array, NULL);
    glBufferData(GL_ARRAY_BUFFER, 48, bytes, GL_STATIC_DRAW);
    (*environment)[RELEASE_CRITICAL](environment, array, bytes, 0);
}

void start_drawing(void) { Java_Viewer_start(NULL, NULL); }

void draw_vertices(int count) { glDrawArrays(GL_TRIANGLES, 0, count); }

void orphan(void) { glBufferData(GL_ARRAY_BUFFER, 48, NULL, GL_STREAM_DRAW); }

static volatile int frames, must_stop;

static void stop_rendering(void) {
    for (must_stop = 1; must_stop == 1;) usleep(1000);
}

/* For a thread that is still rendering while its runtime shuts down. */
void render_until_exit(void) {
    start_drawing();
    for (atexit(stop_rendering); !must_stop; frames++) orphan(), usleep(200);
    for (must_stop = 2;;) pause();
}

int frames_rendered(void) { return frames; }
