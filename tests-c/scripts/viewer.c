/* The native methods of Viewer.java. Each takes JNI's environment and class first, and uses neither. */
#include "harness.h"

#define JNI __attribute__((unused)) void *environment, __attribute__((unused)) void *class

void Java_Viewer_start(JNI) {
    choose_api("core");
    start();
    triangle();
}

void Java_Viewer_upload(JNI, int vertices) { glBufferData(GL_ARRAY_BUFFER, 16 * vertices, ZEROS, GL_STATIC_DRAW); }

void Java_Viewer_draw(JNI, int vertices) { glDrawArrays(GL_TRIANGLES, 0, vertices); }
