/* Random GL calls, legal and illegal. Each step has a random stream of its own, so that leaving steps out does not
 * change what the others choose. */
#ifndef RANDOM_H
#define RANDOM_H

#include "harness.h"

/* Keeps to what the specification settles, leaving out the quirks listed in docs/conformance.md. */
extern bool portable;

uint32_t below(uint32_t limit);
bool one_in(uint32_t times);
#define PICK(...) ((const long long[]){__VA_ARGS__}[below(COUNT(((const long long[]){__VA_ARGS__})))])

/* Adds to the transcript that two runs must agree on. */
void observe(const char *what, long long value);
void observe_bytes(const void *bytes, size_t length);
void note_call(const char *function, const long long *arguments, size_t count);

/* Makes a call whose first arguments are the integers in the parentheses. They must have no side effects. */
#define UNWRAP(...) __VA_ARGS__
#define NOTE(function, ...) note_call(#function, (long long[]){0, __VA_ARGS__}, COUNT(((long long[]){0, __VA_ARGS__})))
#define CALL(function, ...) (NOTE(function, __VA_ARGS__), function(__VA_ARGS__))
#define CALL_WITH(function, integers, ...) (NOTE(function, UNWRAP integers), function(UNWRAP integers, __VA_ARGS__))

/* Names that were generated lately, whether or not they still exist. */
struct pool {
    GLuint names[8];
};
extern struct pool buffers, arrays, feedbacks;

GLuint any_name(const struct pool *pool);
GLenum any_target(void);
GLenum indexed_target(void);
GLintptr any_offset(void);
/* Whether to use a form of call that ES lacks. It is rarely tried there too, unless `portable`. */
bool desktop_form(uint32_t times);

/* Mesa takes attribute calls then, which the specification refuses. */
bool lacks_vertex_array(void);

void step_on_names(void);
void step_on_bindings(void);
void step_on_data(void);
void step_on_mappings(void);
void step_on_arrays(void);
void step_on_feedback(void);
void step_on_legacy(void);
void step_on_client_stack(void);
void step_on_draws(void);
void step_on_queries(void);

#endif
