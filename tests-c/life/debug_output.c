/* Seeded random calls on debug output, among calls that fail: PROGRAM API SEED. It prints all that a program can see of
 * them. A third argument leaves out what only one driver has: the text and id of its errors, and the size of its log. */
#include "harness.h"

static unsigned long long seed;
static bool is_portable;

static unsigned below(unsigned limit) {
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (seed >> 33) % limit;
}

#define ONE_OF(...) ((const GLenum[]){__VA_ARGS__}[below(COUNT(((const GLenum[]){__VA_ARGS__})))])

static void print(const char *from, GLenum source, GLenum type, GLuint id, GLenum severity, const char *text) {
    if (source == GL_DEBUG_SOURCE_API && type != GL_DEBUG_TYPE_ERROR) return;
    if (source == GL_DEBUG_SOURCE_API && is_portable) id = 0, text = "";
    printf("%s: %#x %#x %u %#x %s\n", from, source, type, id, severity, text);
}

static void callback(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text,
                     const void *user) {
    char whole[4096];
    snprintf(whole, sizeof whole, "%.*s", length, text);
    print(user, source, type, id, severity, whole);
}

static void control(void) {
    GLuint ids[] = {below(3), below(3)};
    GLenum source = ONE_OF(GL_DONT_CARE, GL_DONT_CARE, GL_DEBUG_SOURCE_API, GL_DEBUG_SOURCE_APPLICATION, GL_BLEND);
    GLenum type = ONE_OF(GL_DONT_CARE, GL_DONT_CARE, GL_DEBUG_TYPE_ERROR, GL_DEBUG_TYPE_MARKER);
    GLenum severity = ONE_OF(GL_DONT_CARE, GL_DONT_CARE, GL_DEBUG_SEVERITY_HIGH, GL_DEBUG_SEVERITY_LOW);
    int listed = is_portable && source == GL_DEBUG_SOURCE_API ? 0 : (int)ONE_OF(0, 0, 0, 2, -1);
    glDebugMessageControl(source, type, severity, listed, ids, below(3) > 0);
}

static void read_log(GLuint most, GLsizei room) {
    GLenum sources[64], types[64], severities[64];
    GLuint ids[64];
    GLsizei lengths[64];
    char all[8192], *text = all;
    GLuint count = glGetDebugMessageLog(most, room, sources, types, ids, severities, lengths, all);
    for (GLuint i = 0; i < count; text += lengths[i++]) print("log", sources[i], types[i], ids[i], severities[i], text);
}

static void ask(void) {
    void *function, *user;
    GLboolean output;
    GLfloat logged;
    glGetPointerv(GL_DEBUG_CALLBACK_FUNCTION, &function);
    glGetPointerv(GL_DEBUG_CALLBACK_USER_PARAM, &user);
    glGetBooleanv(GL_DEBUG_OUTPUT, &output);
    glGetFloatv(GL_DEBUG_LOGGED_MESSAGES, &logged);
    printf("on %d %d, synchronous %d, callback %d %s, logged %g, next %d, depth %d\n", output,
           glIsEnabled(GL_DEBUG_OUTPUT), integer(GL_DEBUG_OUTPUT_SYNCHRONOUS),
           function ? function == (void *)callback ? 1 : 2 : 0, user ? (char *)user : "-", logged,
           is_portable ? 0 : integer(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH), integer(GL_DEBUG_GROUP_STACK_DEPTH));
}

static void insert(void) {
    GLenum source = ONE_OF(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_SOURCE_API);
    GLenum severity = ONE_OF(GL_DEBUG_SEVERITY_HIGH, GL_DEBUG_SEVERITY_LOW);
    GLuint id = below(3);
    glDebugMessageInsert(source, GL_DEBUG_TYPE_MARKER, id, severity, below(2) ? -1 : 4, "marker");
}

static void step(void) {
    switch (below(12)) {
    case 0: (below(4) ? glEnable : glDisable)(GL_DEBUG_OUTPUT); break;
    case 1: (below(2) ? glEnable : glDisable)(GL_DEBUG_OUTPUT_SYNCHRONOUS); break;
    case 2:
        below(2) ? glDebugMessageCallback(NULL, NULL) : glDebugMessageCallback(callback, below(2) ? "a" : "b");
        break;
    case 3: control(); break;
    case 4: insert(); break;
    case 5:
        if (integer(GL_DEBUG_GROUP_STACK_DEPTH) < 9)
            glPushDebugGroup(GL_DEBUG_SOURCE_APPLICATION, below(3), -1, "group");
        break;
    case 6: glPopDebugGroup(); break;
    case 7: is_portable ? read_log(64, below(4) ? 8192 : -1) : read_log(below(4), ONE_OF(8192, 8192, 20, -1)); break;
    case 8: ask(); break;
    case 9: glEnable(0); break;
    case 10: glBindBuffer(GL_BLEND, 0); break;
    case 11: printf("error %#x\n", glGetError()); break;
    }
}

int main(int argc, char **argv) {
    seed = atoi(argv[2]);
    is_portable = argc > 3;
    choose_api(argv[1]);
    start();
    ask();
    for (int i = 0; i < 1500; i++) {
        step();
        /* A threaded driver calls back in its own time, and no log is to fill up. */
        if (integer(GL_DEBUG_LOGGED_MESSAGES) > 6 && is_portable) read_log(64, 8192);
    }
    return 0;
}
