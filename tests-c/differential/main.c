/* random_calls API FLAGS SEED EPISODES [STEP...]
 *
 * Each episode makes STEPS random steps on fresh contexts, and prints its seed, its number of calls and a hash of
 * its transcript. Given steps, one episode makes only those and prints the transcript itself.
 * FLAGS is "portable", "all", or "stack", which dwells on the client attribute stack.
 * With "limits" it prints the driver's limits in the form of $LIMITS. */
#include "random.h"

enum { STEPS = 2000 };

bool portable;
struct pool buffers, arrays, feedbacks;
static uint64_t state, hash, calls;
static bool verbose, dwells_on_stack;

uint32_t below(uint32_t limit) {
    uint64_t mixed = state += 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
    mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
    return (mixed >> 32) % limit;
}

bool one_in(uint32_t times) { return !below(times); }

void observe(const char *what, long long value) {
    hash = (hash ^ value) * 0x100000001b3;
    if (verbose) printf("    %s = %#llx\n", what, value);
}

void observe_bytes(const void *bytes, size_t length) {
    uint64_t sum = 0;
    for (size_t i = 0; i < length; i++) sum = sum * 257 + ((const uint8_t *)bytes)[i];
    observe("bytes", sum);
}

void note_call(const char *function, const long long *arguments, size_t count) {
    calls++;
    if (!verbose) return;
    printf("%s(", function);
    for (size_t i = 1; i < count; i++)
        printf(arguments[i] > 999 ? "%s%#llx" : "%s%lld", i > 1 ? ", " : "", arguments[i]);
    puts(")");
    fflush(stdout);
}

GLuint any_name(const struct pool *pool) {
    return one_in(8) ? 0 : one_in(40) ? PICK(900, 901, 5000000) : pool->names[below(8)];
}

GLenum indexed_target(void) {
    return one_in(40) ? GL_ARRAY_BUFFER
                      : PICK(GL_UNIFORM_BUFFER, GL_UNIFORM_BUFFER, GL_SHADER_STORAGE_BUFFER, GL_ATOMIC_COUNTER_BUFFER,
                             GL_TRANSFORM_FEEDBACK_BUFFER);
}

GLenum any_target(void) {
    if (one_in(2)) return PICK(GL_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER);
    if (one_in(3)) return indexed_target();
    return PICK(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, GL_PIXEL_PACK_BUFFER, GL_PIXEL_UNPACK_BUFFER,
                GL_TEXTURE_BUFFER, GL_DRAW_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER, GL_QUERY_BUFFER,
                portable ? GL_TEXTURE_2D : GL_PARAMETER_BUFFER, GL_COPY_READ_BUFFER, GL_TEXTURE_2D);
}

GLintptr any_offset(void) {
    return one_in(12) ? PICK(-4, 1, 6, 500, 1ll << (portable ? 20 : 40)) : PICK(0, 0, 4, 16, 16, 32, 48, 64);
}
bool desktop_form(uint32_t times) { return one_in(times) && (api != ES || (!portable && one_in(50))); }

static void *context_with_program(void *share) {
    void *context = create_context(share);
    make_current(context);
    if (at_least(45, 31)) capturing_program();
    return context;
}

static void episode(uint64_t seed, const bool *kept) {
    static void (*const KINDS[])(void) = {step_on_names,   step_on_bindings, step_on_bindings, step_on_bindings,
                                          step_on_data,    step_on_data,     step_on_mappings, step_on_arrays,
                                          step_on_arrays,  step_on_feedback, step_on_legacy,   step_on_draws,
                                          step_on_queries, step_on_queries,  step_on_queries};
    /* Binds are deferred only until the second context exists, which in half the episodes is late. */
    int sharer_from = seed % 2 ? 0 : STEPS * 3 / 4, current = 0;
    void *contexts[2] = {context_with_program(NULL), NULL};
    struct pool containers[2][2] = {0};
    buffers = arrays = feedbacks = containers[0][0];
    hash = calls = 0;
    for (int step = 0; step < STEPS; step++) {
        if (kept && !kept[step]) continue;
        state = seed * 0x2545f4914f6cdd1d + step * 0xd1342543de82ef95;
        if (one_in(25) && step >= sharer_from) {
            containers[current][0] = arrays, containers[current][1] = feedbacks;
            current = !current;
            arrays = containers[current][0], feedbacks = containers[current][1];
            NOTE(make_current, current);
            if (portable) glFinish();
            if (contexts[current]) make_current(contexts[current]);
            else contexts[current] = context_with_program(contexts[0]);
            continue;
        }
        if (dwells_on_stack && !one_in(8)) step_on_client_stack();
        else KINDS[below(COUNT(KINDS))]();
        if (!one_in(10)) observe("error", glGetError());
    }
    if (!verbose)
        printf("%llu %llu %llx\n", (unsigned long long)seed, (unsigned long long)calls, (unsigned long long)hash);
    fflush(stdout);
    make_current(NULL);
    for (int i = 0; i < 2; i++)
        if (contexts[i]) destroy_context(contexts[i]);
}

static void print_limits(void) {
    GLenum limits[] = {GL_MAX_VERTEX_ATTRIBS,
                       GL_MAX_VERTEX_ATTRIB_BINDINGS,
                       GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET,
                       GL_MAX_VERTEX_ATTRIB_STRIDE,
                       GL_MAX_UNIFORM_BUFFER_BINDINGS,
                       GL_UNIFORM_BUFFER_OFFSET_ALIGNMENT,
                       GL_MAX_SHADER_STORAGE_BUFFER_BINDINGS,
                       GL_SHADER_STORAGE_BUFFER_OFFSET_ALIGNMENT,
                       GL_MAX_ATOMIC_COUNTER_BUFFER_BINDINGS,
                       GL_MAX_TRANSFORM_FEEDBACK_SEPARATE_ATTRIBS};
    start();
    for (size_t i = 0; i < COUNT(limits); i++) printf("%u %d ", limits[i], integer(limits[i]));
}

int main(int argc, char **argv) {
    static bool kept[STEPS];
    if (argc < 3) return 2;
    choose_api(argv[1]);
    if (!strcmp(argv[2], "limits")) return print_limits(), 0;
    if (argc < 5) return 2;
    portable = !strcmp(argv[2], "portable");
    dwells_on_stack = !strcmp(argv[2], "stack");
    verbose = argc > 5;
    for (int i = 5; i < argc; i++) kept[atoi(argv[i]) % STEPS] = true;
    for (int i = 0; i < atoi(argv[4]); i++) episode(strtoull(argv[3], NULL, 10) + i, verbose ? kept : NULL);
}
