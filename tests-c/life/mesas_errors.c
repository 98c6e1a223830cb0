/* Errors of tracked commands that hang on programs, textures or an image's own arguments: PROGRAM API. They are the same
 * on Mesa and with no driver. */
#include "harness.h"
#include <EGL/egl.h>

static GLuint with_stage(GLenum stage, const char *body) {
    GLuint name = glCreateProgram();
    attach(name, GL_VERTEX_SHADER, "void main() { gl_Position = vec4(0); }");
    attach(name, GL_FRAGMENT_SHADER, "void main() {}");
    attach(name, stage, body);
    return link_and_use(name);
}

static void the_mode_of_a_draw_suits_its_shaders(void) {
    triangle();
    EXPECT_ERROR(glDrawArrays(GL_PATCHES, 0, 3), GL_INVALID_OPERATION);
    with_stage(GL_GEOMETRY_SHADER, "layout(lines) in; layout(points, max_vertices = 1) out; void main() {}");
    EXPECT_ERROR(glDrawArraysInstanced(GL_LINE_STRIP, 0, 3, 1), GL_NO_ERROR);
    EXPECT_ERROR(glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 1), GL_INVALID_OPERATION);
    with_stage(GL_TESS_EVALUATION_SHADER, "layout(triangles) in; void main() { gl_Position = vec4(0); }");
    EXPECT_ERROR(glDrawArraysInstanced(GL_PATCHES, 0, 3, 1), GL_NO_ERROR);
    EXPECT_ERROR(glDrawArraysInstanced(GL_TRIANGLES, 0, 3, 1), GL_INVALID_OPERATION);
}

static void a_binding_is_asked_for_in_its_own_form(void) {
    GLint value;
    EXPECT_ERROR(glGetIntegeri_v(GL_ARRAY_BUFFER_BINDING, 0, &value), GL_INVALID_ENUM);
    EXPECT_ERROR(glGetIntegerv(GL_UNIFORM_BUFFER_START, &value), GL_INVALID_ENUM);
    EXPECT_ERROR(glGetIntegerv(GL_VERTEX_BINDING_STRIDE, &value), GL_INVALID_ENUM);
    EXPECT_ERROR(glIsEnabled(0), GL_INVALID_ENUM);
    EXPECT_ERROR(glGetObjectLabel(GL_BUFFER, 999, 0, &value, NULL), GL_INVALID_VALUE);
}

static void a_resource_has_only_its_own_properties(void) {
    GLuint name = program("layout(std140) uniform Object { mat4 place; };", "place * p");
    GLenum properties[] = {GL_BUFFER_BINDING, GL_LOCATION, GL_ARRAY_BUFFER};
    GLint value;
    EXPECT_ERROR(glGetProgramResourceiv(name, GL_UNIFORM_BLOCK, 0, 1, properties, 1, NULL, &value), GL_NO_ERROR);
    EXPECT_ERROR(glGetProgramResourceiv(name, GL_UNIFORM_BLOCK, 0, 0, properties, 1, NULL, &value), GL_INVALID_VALUE);
    EXPECT_ERROR(glGetProgramResourceiv(name, GL_UNIFORM_BLOCK, 0, 1, properties + 1, 1, NULL, &value),
                 GL_INVALID_OPERATION);
    EXPECT_ERROR(glGetProgramResourceiv(name, GL_UNIFORM_BLOCK, 0, 1, properties + 2, 1, NULL, &value),
                 GL_INVALID_ENUM);
    EXPECT_ERROR(glGetProgramResourceIndex(name, GL_ARRAY_BUFFER, "place"), GL_INVALID_ENUM);
    EXPECT_ERROR(glGetActiveUniformBlockiv(name, 0, 0, &value), GL_INVALID_ENUM);
    EXPECT_ERROR(glBindAttribLocation(name, 0, "gl_Vertex"), GL_INVALID_OPERATION);
}

static void a_pipeline_takes_known_stages_of_separable_programs(void) {
    GLuint pipeline, whole = program("", "p");
    glGenProgramPipelines(1, &pipeline);
    EXPECT_ERROR(glUseProgramStages(pipeline, GL_ALL_SHADER_BITS, 0), GL_NO_ERROR);
    EXPECT_ERROR(glUseProgramStages(pipeline, 1 << 20, 0), GL_INVALID_VALUE);
    EXPECT_ERROR(glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, whole), GL_INVALID_OPERATION);
}

static void a_shader_can_be_compiled_with_paths(void) {
    PFNGLCOMPILESHADERINCLUDEARBPROC compile = (void *)eglGetProcAddress("glCompileShaderIncludeARB");
    GLuint name = glCreateProgram(), shader = glCreateShader(GL_COMPUTE_SHADER);
    glShaderSource(shader, 1, (const char *[]){"#version 430\nlayout(local_size_x = 1) in; void main() {}"}, NULL);
    compile(shader, 1, (const char *[]){"/shaders"}, NULL);
    glAttachShader(name, shader);
    link_and_use(name);
    EXPECT_ERROR(glDispatchCompute(1, 1, 1), GL_NO_ERROR);
}

static void an_image_unit_takes_a_texture_and_an_image_format(void) {
    GLuint units = integer(GL_MAX_IMAGE_UNITS);
    EXPECT_ERROR(glBindImageTexture(units - 1, 0, 0, GL_FALSE, 0, GL_READ_ONLY, GL_RGBA8_SNORM), GL_NO_ERROR);
    EXPECT_ERROR(glBindImageTexture(units, 0, 0, GL_FALSE, 0, GL_READ_ONLY, GL_R32F), GL_INVALID_VALUE);
    EXPECT_ERROR(glBindImageTexture(0, 999, 0, GL_FALSE, 0, GL_READ_ONLY, GL_R32F), GL_INVALID_VALUE);
    EXPECT_ERROR(glBindImageTexture(0, 0, -1, GL_FALSE, 0, GL_READ_ONLY, GL_R32F), GL_INVALID_VALUE);
    EXPECT_ERROR(glBindImageTexture(0, 0, 0, GL_FALSE, 0, GL_READ_ONLY, GL_RGB32F), GL_INVALID_VALUE);
    EXPECT_ERROR(glBindImageTextures(0, units, NULL), GL_NO_ERROR);
    EXPECT_ERROR(glBindImageTextures(1, units, NULL), GL_INVALID_OPERATION);
    EXPECT_ERROR(glBindImageTextures(0, 1, &(GLuint){999}), GL_INVALID_OPERATION);
}

static void a_transfer_needs_a_size_and_a_type_that_suits_its_format(void) {
    filled(GL_PIXEL_PACK_BUFFER, 0);
    EXPECT_ERROR(glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0), GL_NO_ERROR);
    EXPECT_ERROR(glReadPixels(0, 0, -1, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0), GL_INVALID_VALUE);
    EXPECT_ERROR(glReadPixels(0, 0, 1, 1, GL_RGBA, GL_RGBA, 0), GL_INVALID_ENUM);
    EXPECT_ERROR(glReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_SHORT_5_6_5, 0), GL_INVALID_OPERATION);
}

void test(void) {
    the_mode_of_a_draw_suits_its_shaders();
    a_binding_is_asked_for_in_its_own_form();
    a_resource_has_only_its_own_properties();
    a_pipeline_takes_known_stages_of_separable_programs();
    a_shader_can_be_compiled_with_paths();
    an_image_unit_takes_a_texture_and_an_image_format();
    a_transfer_needs_a_size_and_a_type_that_suits_its_format();
}
