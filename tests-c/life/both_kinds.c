/* A driverless context over a driver's, on one thread. */
#include "harness.h"
#include <bindery.h>

static void count_finding(const bindery_finding *finding, void *count) {
    *(int *)count += !strcmp(finding->rule, "vertex-overrun");
}

void test(void) {
    int findings = 0;
    GLuint name = triangle();
    filled(GL_ARRAY_BUFFER, 1);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    bindery_context *context = bindery_context_create(BINDERY_API_ES, 2, 0, NULL);
    bindery_make_current(context);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), 0);
    glClearColor(1, 1, 1, 1);
    bindery_context_destroy(context);
    EXPECT(drawn() || drawn(), false);
    EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), 48);
    bindery_set_finding_callback(count_finding, &findings);
    glDrawArrays(GL_POINTS, 0, 4);
    EXPECT(findings, 1);
    EXPECT(bindery_get_counters().draws, 1);
}
