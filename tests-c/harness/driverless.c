/* Driverless contexts. $LIMITS sets their limits, as pairs of a query and a value. */
#include "harness.h"
#include <bindery.h>

bool driverless = true;
const bool has_shaders = false;

void *create_context(void *share) {
    bindery_api apis[] = {[CORE] = BINDERY_API_CORE, [COMPAT] = BINDERY_API_COMPAT, [ES] = BINDERY_API_ES};
    bindery_context *context = bindery_context_create(apis[api], version / 10, version % 10, share);
    if (!context) puts(bindery_last_error()), finish("fail");
    unsigned query, value;
    int used;
    for (const char *limits = getenv("LIMITS"); limits && sscanf(limits, "%u %u%n", &query, &value, &used) == 2;
         limits += used)
        EXPECT(bindery_context_set_limit(context, query, value), true);
    return context;
}

void make_current(void *context) { EXPECT(bindery_make_current(context), true); }
void destroy_context(void *context) { bindery_context_destroy(context); }
void swap_buffers(void) { bindery_end_frame(); }
