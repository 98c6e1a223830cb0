/* Programs that cannot be used, and uniforms that miss. */
#include "mistakes.h"
#include "pictures.h"

#define VERTEX "layout(location=0) in vec4 p; void main() { gl_Position = p; }"
#define FRAGMENT "out vec4 c; void main() { c = vec4(1); }"

static GLuint unchecked(const char *vertex, const char *fragment) {
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, vertex);
    attach(name, GL_FRAGMENT_SHADER, fragment);
    glLinkProgram(name);
    return name;
}

static void drop_shaders(GLuint name) {
    GLuint shaders[2];
    glGetAttachedShaders(name, 2, NULL, shaders);
    for (int i = 0; i < 2; i++) glDetachShader(name, shaders[i]), glDeleteShader(shaders[i]);
}

CASE(shader_that_failed_is_deleted_before_the_use, ALL, "shader-failed", "check") {
    triangle();
    glUseProgram(0);
    GLuint name = unchecked(VERTEX, bug ? "out vec4 c;\nvoid main() {\n  c = tint;\n}" : FRAGMENT); /* shows */
    drop_shaders(name); /* says: whose fragment shader did not compile */
    FRAMES(3) {
        glUseProgram(name);                                 /* says: of the shader: c = tint; */
        glUniform1f(glGetUniformLocation(name, "time"), 1); /* says: `tint' undeclared */
        draw();
    }
}

CASE(program_that_did_not_link, ALL, "shader-failed", "check") {
    GLuint name = unchecked(VERTEX, bug ? "out vec4 c; void f(); void main() { f(); }" : FRAGMENT); /* blames */
    glUseProgram(name); /* says: which did not link */
}

CASE(program_never_linked, ALL, "shader-failed", "check") {
    GLuint name = glCreateProgram(); /* blames */
    if (bug) glUseProgram(name);     /* says: has not been linked */
}

CASE(shader_never_compiled, "core", "shader-failed", "check") {
    GLuint name = unchecked(VERTEX, FRAGMENT);
    if (bug) glAttachShader(name, glCreateShader(GL_VERTEX_SHADER)); /* says: vertex shader was never compiled */
    glLinkProgram(name);
    glUseProgram(name);
}

CASE(refusal_is_read_and_the_draw_goes_on, "core,es", "shader-failed", "check") {
    triangle();
    glUseProgram(0);
    glUseProgram(unchecked(VERTEX, bug ? "wrong" : FRAGMENT));
    glGetError();
    draw(); /* blames */
}

LEGAL(failed_program_is_never_used, ALL) {
    triangle();
    GLuint name = unchecked(VERTEX, "wrong");
    GLint linked;
    glGetProgramiv(name, GL_LINK_STATUS, &linked);
    glDeleteProgram(name);
    draw();
}

CASE(draw_with_no_program, "core,es", "no-program", "check") {
    triangle();
    OFTEN(draw());
    if (bug) glUseProgram(0); /* blames */
    draw();
}

LEGAL(no_program_where_nothing_needs_one, ALL) {
    triangle();
    glUseProgram(0);
    glDrawArrays(GL_TRIANGLES, 0, api == COMPAT ? 3 : 0);
}

CASE(uniform_set_with_no_program, ALL, "uniform-misdirected", "check") {
    GLint tint = glGetUniformLocation(painted("uniform vec4 tint;", "tint"), "tint");
    OFTEN(glUniform4f(tint, 1, 0.5, 0, 1));
    if (bug) glUseProgram(0);        /* blames */
    glUniform4f(tint, 1, 0.5, 0, 1); /* says: glUniform4f(0, 1, 0.5, 0, 1) sets a uniform while no program */
}

CASE(uniform_set_with_too_few_components, ALL, "uniform-misdirected", "check") {
    GLint tint = glGetUniformLocation(painted("uniform vec4 tint;", "tint"), "tint");
    OFTEN(glUniform4f(tint, 1, 1, 1, 1)); /* says: vec4 "tint" */
    if (bug) glUniform3f(tint, 1, 1, 1);  /* says: set it with glUniform4f */
}

CASE(uniform_count_in_floats, ALL, "uniform-misdirected", "check") {
    GLuint name = painted("uniform mat3 turn;", "vec4(turn[0], 1)");
    GLint turn = glGetUniformLocation(name, "turn"); /* says: pass 1 to glUniformMatrix3fv */
    glUniformMatrix3fv(turn, bug ? 9 : 1, GL_FALSE, (const float *)ZEROS);
}

CASE(sampler_given_the_constant_of_its_unit, ALL, "uniform-misdirected", "check") {
    glUniform1i(glGetUniformLocation(textured(), "image"), bug ? GL_TEXTURE1 : 1); /* says: pass 1, not GL_TEXTURE1 */
}

CASE(location_of_another_program, ALL, "uniform-misdirected", "check") {
    GLint tint = glGetUniformLocation(painted("uniform vec4 tint;", "tint"), "tint"); /* blames */
    OFTEN(glUniform4f(tint, 1, 1, 1, 1));
    GLuint second = painter("uniform vec4 fog, tint;", "fog * 0.5 + tint");
    if (!bug) tint = glGetUniformLocation(second, "tint");
    glUniform4f(tint, 1, 1, 1, 1); /* says: sets "fog" of program */
}

LEGAL(locations_that_the_program_may_know, ALL) {
    GLint tint = glGetUniformLocation(painted("uniform vec4 tint;", "tint"), "tint");
    glGetUniformLocation(painter("uniform vec4 first, second;", "first * second"), "second");
    painter("uniform vec4 tint;", "tint * 0.5");
    glUniform4f(tint, 1, 1, 1, 1);
    painter("layout(location=0) uniform vec4 fixed_here;", "fixed_here");
    glUniform4f(0, 1, 1, 1, 1);
    GLint lights = glGetUniformLocation(painter("uniform vec4 lights[2];", "lights[0] + lights[1]"), "lights");
    glUniform4f(lights + 1, 1, 1, 1, 1);
    glUniform4f(-1, 1, 1, 1, 1);
}

CASE(deleted_shader_is_attached_beside_one_that_may_have_its_name, ALL, "deleted-name", "check") {
    GLuint name = glCreateProgram(), vertex = glCreateShader(GL_VERTEX_SHADER);
    if (bug) glDeleteShader(vertex); /* blames */
    GLuint fragment = glCreateShader(GL_FRAGMENT_SHADER);
    glAttachShader(name, fragment);
    glAttachShader(name, vertex);
}
