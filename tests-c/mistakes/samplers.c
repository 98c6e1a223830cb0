/* Samplers that cannot read their textures, and the names of textures, samplers, framebuffers and shaders. */
#include "mistakes.h"
#include "pictures.h"

CASE(two_types_of_sampler_on_one_unit, ALL, "sampler-conflict", "check") {
    GLuint name = painted("uniform sampler2D image; uniform samplerCube sky; uniform bool shiny;",
                          "shiny ? texture(sky, vec3(1)) : texture(image, vec2(0))");
    GLint sky = glGetUniformLocation(name, "sky");
    picture();
    glUniform1i(sky, 1);
    OFTEN(draw());
    glUniform1i(sky, bug ? 0 : 1); /* blames */
    draw();                        /* says: both on unit 0 */
}

CASE(integers_sampled_as_floats, ALL, "sampler-conflict", "check") {
    textured();
    picture();
    OFTEN(draw());
    if (bug) store(GL_RGBA8UI, GL_RGBA_INTEGER, GL_UNSIGNED_BYTE); /* blames */
    draw();                                                        /* says: declare "image" as usampler2D */
}

CASE(floats_sampled_as_integers_through_a_function, ALL, "sampler-conflict", "check") {
    painted("struct Layer { highp isampler2D ids[2]; }; uniform Layer layer;"
            "ivec4 fetch(highp isampler2D from) { return texelFetch(from, ivec2(0), 0); }",
            "vec4(fetch(layer.ids[0]))");
    picture();
    if (!bug) store(GL_R32I, GL_RED_INTEGER, GL_INT);
    draw(); /* says: isampler2D "layer.ids[0]" */
}

static void depth_picture(void) {
    new_texture(GL_TEXTURE_2D);
    store(GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT);
}

CASE(shadow_sampler_with_no_compare_mode, ALL, "sampler-conflict", "check") {
    painted("uniform highp sampler2DShadow shadows;", "vec4(texture(shadows, vec3(0.5)))");
    depth_picture();
    if (!bug) glTexParameterf(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    draw(); /* says: set GL_TEXTURE_COMPARE_MODE to GL_COMPARE_REF_TO_TEXTURE */
}

CASE(sampler_object_that_compares_for_a_plain_sampler, ALL, "sampler-conflict", "check") {
    GLuint sampler;
    textured();
    depth_picture();
    glGenSamplers(1, &sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glSamplerParameteri(sampler, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glBindSampler(0, sampler);
    OFTEN(draw());
    if (bug) glSamplerParameteri(sampler, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE); /* blames */
    draw(); /* says: GL_TEXTURE_COMPARE_MODE of sampler 1 */
}

CASE(texture_name_given_as_its_unit, ALL, "sampler-conflict", "check") {
    GLint image = glGetUniformLocation(textured(), "image");
    GLuint name = picture();
    glUniform1i(image, bug ? name : 0); /* blames */
    draw();                             /* says: set "image" to 0 */
}

LEGAL(samples_that_are_no_evidence, ALL) {
    painted("uniform highp usampler2D ids; uniform bool picks;", "picks ? vec4(texture(ids, vec2(0))) : vec4(1)");
    picture();
    draw();
    painter("uniform highp usampler2D ids;", "vec4(textureSize(ids, 0), 0, 1)");
    draw();
    painter("uniform highp sampler2D depths;", "texelFetch(depths, ivec2(0), 0)");
    depth_picture();
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_COMPARE_MODE, GL_COMPARE_REF_TO_TEXTURE);
    draw();
}

LEGAL(textures_changed_behind_the_models_back, "compat") {
    textured();
    GLuint colours = picture(), integers = new_texture(GL_TEXTURE_2D);
    store(GL_RGBA8UI, GL_RGBA_INTEGER, GL_UNSIGNED_BYTE);
    glBindTexture(GL_TEXTURE_2D, colours);
    glPushAttrib(GL_TEXTURE_BIT);
    glBindTexture(GL_TEXTURE_2D, integers);
    glPopAttrib();
    draw();
    glNewList(glGenLists(1), GL_COMPILE);
    glBindTexture(GL_TEXTURE_2D, integers);
    glEndList();
    draw();
}

CASE(deleted_texture_is_sampled, "compat,es", "deleted-name", "check") {
    textured();
    GLuint name = picture();
    glObjectLabel(GL_TEXTURE, name, -1, "bricks");
    OFTEN(draw());
    if (bug) glDeleteTextures(1, &name); /* blames */
    glBindTexture(GL_TEXTURE_2D, name);  /* blames */
    draw();                              /* says: samples texture 1 "bricks", which was deleted */
}

CASE(deleted_texture_is_sampled_by_fixed_function, "compat", "deleted-name", "check") {
    GLuint name = picture();
    glDeleteTextures(1, &name); /* blames */
    glBindTexture(GL_TEXTURE_2D, name);
    if (bug) glEnable(GL_TEXTURE_2D);
    glBegin(GL_POINTS), glVertex2f(0, 0), glEnd();
}

CASE(texture_of_another_context_is_sampled, "compat,es", "unknown-name", "check") {
    GLuint name = picture(); /* shows */
    glFinish();
    make_current(create_context(bug ? NULL : first_context));
    textured();
    glBindTexture(GL_TEXTURE_2D, name);
    draw(); /* says: belongs to another context */
}

LEGAL(dead_texture_names_that_do_no_harm, "compat,es") {
    textured();
    GLuint name = picture();
    glDeleteTextures(1, &name);
    glDeleteTextures(1, &name);
    glBindTexture(GL_TEXTURE_2D, name);
    store(GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE);
    draw();
    glBindTexture(GL_TEXTURE_2D, 4000);
    store(GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE);
    draw();
}

LEGAL(texture_deleted_by_another_context_stays_bound, ALL) {
    textured();
    GLuint name = picture();
    draw();
    glFinish();
    make_current(create_context(first_context));
    glDeleteTextures(1, &name);
    glFinish();
    make_current(first_context);
    draw();
}

CASE(deleted_texture_is_bound, "core", "deleted-name", "check") {
    GLuint name = picture();             /* shows */
    if (bug) glDeleteTextures(1, &name); /* blames */
    glBindTexture(GL_TEXTURE_2D, name);
}

CASE(reused_texture_name_is_held_back, "compat", "deleted-name", "strict") {
    textured();
    GLuint old = picture();
    if (bug) glDeleteTextures(1, &old);
    picture();
    glBindTexture(GL_TEXTURE_2D, old);
    draw();
}

CASE(deleted_framebuffer_is_drawn_to, ALL, "deleted-name", "check") {
    GLuint name = new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    if (bug) glDeleteFramebuffers(1, &name); /* blames */
    glBindFramebuffer(GL_FRAMEBUFFER, name);
    glClear(GL_COLOR_BUFFER_BIT);
}

CASE(renderbuffer_deleted_twice, ALL, "deleted-name", "check") {
    GLuint name = new_renderbuffer();
    glDeleteRenderbuffers(1, &name); /* blames */
    if (bug) glDeleteRenderbuffers(1, &name);
}

CASE(deleted_program_is_used, ALL, "deleted-name", "check") {
    GLuint name = program("", "p");
    triangle();
    if (bug) glDeleteProgram(name); /* blames */
    glUseProgram(name);
}

CASE(shader_given_as_program, ALL, "unknown-name", "check") {
    GLuint shader = glCreateShader(GL_VERTEX_SHADER), name = glCreateProgram();
    bug ? glAttachShader(shader, name) : glAttachShader(name, shader); /* says: is the name of a shader */
}

CASE(sampler_that_was_never_made, ALL, "unknown-name", "check") {
    glBindSampler(0, bug ? 7 : 0); /* says: uses sampler 7 */
}

CASE(texture_that_is_only_reserved, "core", "unknown-name", "check") {
    GLuint name;
    bug ? glGenTextures(1, &name) : glCreateTextures(GL_TEXTURE_2D, 1, &name);
    glTextureStorage2D(name, 1, GL_RGBA8, 4, 4); /* says: use glCreateTextures */
}

CASE(texture_made_with_no_context, ALL, "no-context", "check") {
    if (bug) make_current(NULL);
    picture(); /* blames */
    make_current(first_context);
}

CASE(uniform_set_with_no_context, "core", "no-context", "check") {
    triangle();
    make_current(NULL);
    glGetString(GL_VERSION), glGetError(); /* innocent */
    if (bug) glUniform1f(-1, 0);           /* blames */
    make_current(first_context);
}

CASE(leak_of_textures, ALL, "leak", "check") {
    textured();
    FRAMES(240) {
        GLuint name = picture(); /* shows */
        draw();                  /* says: makes textures that pile up */
        if (!bug) glDeleteTextures(1, &name);
    }
}

CASE(leak_of_framebuffers_and_not_of_what_they_hold, "core", "leak", "check") {
    FRAMES(240) {
        GLuint name = new_framebuffer(), colour = attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
        glClear(GL_COLOR_BUFFER_BIT); /* says: makes framebuffers that pile up */
        if (!bug) glDeleteFramebuffers(1, &name), glDeleteRenderbuffers(1, &colour);
    }
}

CASE(leak_of_shaders, "core", "leak", "check") {
    FRAMES(240) {
        GLuint name = glCreateShader(GL_VERTEX_SHADER); /* blames */
        if (!bug) glDeleteShader(name);
    }
}

LEGAL(ever_more_textures_that_are_all_drawn, "core") {
    GLuint names[240];
    textured();
    FRAMES(240) {
        names[frame] = picture();
        for (int i = frame % 16; i <= frame; i += 16) glBindTexture(GL_TEXTURE_2D, names[i]), draw();
    }
}
