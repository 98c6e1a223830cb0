/* The C API. */
#define _GNU_SOURCE
#include "harness.h"
#include <bindery.h>
#include <dlfcn.h>
#include <pthread.h>

#define EXPECT_FAILURE(call, reason) (EXPECT(call, 0), EXPECT(strstr(bindery_last_error(), reason) != NULL, true))

static void *claim(void *context) { return bindery_make_current(context) ? context : NULL; }

static bool another_thread_can_claim(void *context) {
    pthread_t thread;
    pthread_create(&thread, NULL, claim, context);
    pthread_join(thread, &context);
    return context;
}

static void contexts(void) {
    EXPECT_FAILURE(bindery_context_create(BINDERY_API_CORE, 3, 4, NULL), "no version 3.4");
    EXPECT_FAILURE(bindery_context_create(BINDERY_API_ES, -1, 99, NULL), "2.0 and 3.0 to 3.2");
    EXPECT_FAILURE(bindery_context_create(7, 3, 3, NULL), "7 is not a bindery_api");
    EXPECT_FAILURE(bindery_context_create(BINDERY_API_ES, 3, 0, first_context), "cannot share");
    EXPECT(another_thread_can_claim(first_context), false);
    bindery_context *other = create_context(first_context);
    EXPECT(another_thread_can_claim(other), true);
    make_current(other);
    filled(GL_ARRAY_BUFFER, 1);
    destroy_context(other);
    destroy_context(other);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), -1);
    EXPECT_FAILURE(bindery_make_current(other), "destroyed");
    make_current(first_context);
}

static void limits(void) {
    EXPECT(integer(GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT), 256);
    EXPECT(integer(GL_MAX_UNIFORM_BUFFER_BINDINGS), 36);
    EXPECT_ERROR(glBindBufferRange(GL_UNIFORM_BUFFER, 0, generated(), 48, 16), GL_INVALID_VALUE);
    EXPECT(bindery_context_set_limit(first_context, GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT, 48), true);
    EXPECT_ERROR(glBindBufferRange(GL_UNIFORM_BUFFER, 0, generated(), 48, 16), GL_NO_ERROR);
    EXPECT_FAILURE(bindery_context_set_limit(first_context, GL_MAX_VERTEX_ATTRIBS, 0), "from 1 to 32");
    EXPECT_FAILURE(bindery_context_set_limit(first_context, GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS, 9),
                   "version has no");
}

static void memory(void) {
    GLuint name = filled(GL_ARRAY_BUFFER, 4);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, (2ll << 30) + 1, ZEROS, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 63), 4);
    bindery_context_set_memory_limit(first_context, 1000);
    glBufferData(GL_ARRAY_BUFFER, 800, ZEROS, GL_STATIC_DRAW);
    GLuint holder = vertex_array();
    attribute(0, 0);
    glBindVertexArray(0);
    glDeleteBuffers(1, &name);
    EXPECT_ERROR(buffer(GL_ARRAY_BUFFER, 800, ZEROS), GL_OUT_OF_MEMORY);
    glDeleteVertexArrays(1, &holder);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, 800, ZEROS, GL_STATIC_DRAW), GL_NO_ERROR);
}

static void functions(void) {
    EXPECT(bindery_get_proc_address("glBindBuffer"), glBindBuffer);
    EXPECT(bindery_get_proc_address("glClear") != NULL, true);
    EXPECT(bindery_get_proc_address("glBufferStorage") || bindery_get_proc_address("glBegin") ||
               bindery_get_proc_address(NULL),
           false);
    EXPECT(strncmp((const char *)glGetString(GL_VERSION), "3.3 ", 4), 0);
    EXPECT(strcmp((const char *)glGetString(GL_SHADING_LANGUAGE_VERSION), "3.30"), 0);
    for (int i = 0; i < 2; i++) EXPECT(glCreateShader(GL_VERTEX_SHADER), 0);
}

static void keep_finding(const bindery_finding *finding, void *kept) {
    snprintf(kept, 99, "%s %s %d %d", finding->rule, finding->function, (int)finding->count, finding->line > 0);
}

static void findings_and_counters(void) {
    char kept[99] = "";
    bindery_set_finding_callback(keep_finding, kept);
    bindery_counters before = bindery_get_counters();
    vertex_array();
    attribute(3, 0);
    for (int i = 0; i < 2; i++) draw();
    bindery_counters after = bindery_get_counters();
    EXPECT(strcmp(kept, "offset-as-pointer glDrawArrays 2 1"), 0);
    EXPECT(after.draws - before.draws, 2);
    EXPECT(after.errors - before.errors, 2);
    bindery_set_finding_callback(NULL, NULL);
}

int main(void) {
    void (*const parts[])(void) = {contexts, limits, memory, functions, findings_and_counters};
    for (size_t i = 0; i < COUNT(parts); i++) {
        choose_api("core33");
        start();
        parts[i]();
        destroy_context(first_context);
    }
    EXPECT(bindery_get_counters().buffers, 0);
    EXPECT(dlopen("libGLdispatch.so.0", RTLD_LAZY | RTLD_NOLOAD), NULL);
    finish("pass");
}
