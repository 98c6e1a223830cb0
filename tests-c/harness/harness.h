/* What every C test is built on. A platform file supplies the contexts, so that one source runs on Mesa, on Mesa
 * under the shim, and driverless. */
#ifndef HARNESS_H
#define HARNESS_H

#define GL_GLEXT_PROTOTYPES
#include <GL/gl.h>
#include <GL/glext.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))
#define OFFSET(bytes) ((void *)(intptr_t)(bytes))
#define NEVER 99

enum api { CORE, COMPAT, ES };

/* The contexts to make. A version is written as 45 for 4.5. */
extern enum api api;
extern int version;
/* No version was named, so an older one will do where the driver has no better. */
extern bool takes_any_version;
/* Nothing is rendered. */
extern bool driverless;
/* False in a context of the C API. */
extern const bool has_shaders;
/* Makes EGL contexts with robust buffer access. */
extern bool robust;

/* Supplied by the platform. $PLATFORM=glx chooses GLX over EGL. */
void *create_context(void *share);
void make_current(void *context);
void destroy_context(void *context);
void swap_buffers(void);
/* A function of the system's GL that goes round the shim. */
void *drivers_own(const char *name);

extern void *first_context;
extern const float TRIANGLE[12];
extern const GLushort INDICES[3];
extern const char ZEROS[8192];

/* Reads "core", "compat" or "es", with an optional version: "es20". */
void choose_api(const char *name);
/* Makes the first context current, and sets `version` to the one that it has. */
void start(void);
_Noreturn void finish(const char *result);
bool at_least(int gl, int es);
bool has_extension(const char *name);
/* Ends the test as skipped in a version that its rule does not apply to. */
void needs(int gl, int es);

void expect_equal(long long actual, long long expected, const char *text, const char *file, int line);
#define EXPECT(actual, expected) expect_equal((long long)(actual), (long long)(expected), #actual, __FILE__, __LINE__)
#define EXPECT_ERROR(call, error) (EXPECT(glGetError(), GL_NO_ERROR), (void)(call), EXPECT(glGetError(), error))

GLint integer(GLenum query);
GLint indexed(GLenum query, GLuint index);
GLint parameter(GLenum target, GLenum query);
GLint attribute_parameter(GLuint index, GLenum query);
/* The byte at `offset` of the buffer on `target`, read back from it. */
int byte_at(GLenum target, GLintptr offset);

GLuint generated(void);
GLuint buffer(GLenum target, GLsizeiptr size, const void *data);
/* A buffer of 64 bytes that all hold `value`. */
GLuint filled(GLenum target, int value);
GLuint vertex_array(void);
void attribute(GLuint index, const void *pointer);

void attach(GLuint program, GLenum stage, const char *body);
GLuint link_and_use(GLuint program);
/* Uses a program that draws white, whose position is `position`, given attribute 0 as `p`. */
GLuint program(const char *declarations, const char *position);
GLuint compute(const char *source);
/* Uses a program that captures its position. */
GLuint capturing_program(void);
/* A program, a vertex array and three vertices, ready to draw. Returns the vertex buffer. */
GLuint triangle(void);
void draw(void);
void draw_indexed(GLsizei count);
/* Whether the middle of the surface is white. Clears it. */
bool drawn(void);

#endif
