/* Textures that read as black, or as anything at all. */
#include "mistakes.h"
#include "pictures.h"

static void level(GLenum target, int number, int side, GLenum format) {
    glTexImage2D(target, number, format, side, side, 0, format == GL_RGBA8 ? GL_RGBA : GL_RGB, GL_UNSIGNED_BYTE, ZEROS);
}

CASE(filter_is_left_at_its_default, ALL, "texture-incomplete", "check") {
    textured();
    new_texture(GL_TEXTURE_2D);
    level(GL_TEXTURE_2D, 0, 8, GL_RGBA8); /* blames */
    if (!bug) glGenerateMipmap(GL_TEXTURE_2D);
    draw(); /* says: GL_TEXTURE_MIN_FILTER of texture 1 is GL_NEAREST_MIPMAP_LINEAR, the default */
}

CASE(filter_wants_mipmaps_after_many_draws, ALL, "texture-incomplete", "check") {
    textured();
    picture();
    OFTEN((filter(GL_TEXTURE_2D, repeat % 2 ? GL_LINEAR : GL_NEAREST), draw()));
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, bug ? GL_LINEAR_MIPMAP_LINEAR : GL_LINEAR); /* blames */
    draw();
}

CASE(level_has_another_format, ALL, "texture-incomplete", "check") {
    textured();
    new_texture(GL_TEXTURE_2D);
    level(GL_TEXTURE_2D, 0, 2, GL_RGBA8);
    level(GL_TEXTURE_2D, 1, 1, bug ? GL_RGB8 : GL_RGBA8); /* blames */
    draw();                                               /* says: level 1 is 1 x 1 GL_RGB8, and should be */
}

CASE(picture_grows_and_keeps_its_old_mipmaps, ALL, "texture-incomplete", "check") {
    textured();
    new_texture(GL_TEXTURE_2D);
    level(GL_TEXTURE_2D, 0, 4, GL_RGBA8);
    glGenerateMipmap(GL_TEXTURE_2D); /* blames */
    OFTEN(draw());
    level(GL_TEXTURE_2D, 0, 8, GL_RGBA8); /* blames */
    if (!bug) glGenerateMipmap(GL_TEXTURE_2D);
    draw();
}

CASE(cube_map_lacks_a_face, ALL, "texture-incomplete", "check") {
    painted("uniform samplerCube sky;", "texture(sky, vec3(1))");
    new_texture(GL_TEXTURE_CUBE_MAP);
    filter(GL_TEXTURE_CUBE_MAP, GL_LINEAR);
    for (int face = 0; face < (bug ? 5 : 6); face++) level(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face, 0, 4, GL_RGBA8);
    draw(); /* says: level 0 of GL_TEXTURE_CUBE_MAP_NEGATIVE_Z is missing */
}

CASE(image_is_given_as_level_1, ALL, "texture-incomplete", "check") {
    textured();
    new_texture(GL_TEXTURE_2D);
    filter(GL_TEXTURE_2D, GL_LINEAR);
    level(GL_TEXTURE_2D, bug ? 1 : 0, 4, GL_RGBA8); /* blames */
    draw();                                         /* says: give the image as level 0 */
}

CASE(texture_never_gets_storage, ALL, "texture-incomplete", "check") {
    textured();
    new_texture(GL_TEXTURE_2D); /* says: has no storage */
    FRAMES(3) {
        if (!bug && frame == 2) store(GL_RGBA8, GL_RGBA, GL_UNSIGNED_BYTE);
        draw();
    }
}

CASE(sampler_object_filters_integers, ALL, "texture-incomplete", "check") {
    painted("uniform highp usampler2D ids;", "vec4(texelFetch(ids, ivec2(0), 0))");
    new_texture(GL_TEXTURE_2D);
    store(GL_R8UI, GL_RED_INTEGER, GL_UNSIGNED_BYTE);
    GLuint sampler;
    glGenSamplers(1, &sampler);
    glSamplerParameteri(sampler, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    if (!bug) glSamplerParameteri(sampler, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    glBindSampler(0, sampler); /* blames */
    draw();                    /* says: GL_TEXTURE_MAG_FILTER of sampler 1 is GL_LINEAR */
}

CASE(fixed_function_texture_lacks_mipmaps, "compat", "texture-incomplete", "check") {
    new_texture(GL_TEXTURE_2D);
    level(GL_TEXTURE_2D, 0, 8, GL_RGBA8); /* blames */
    if (bug) glEnable(GL_TEXTURE_2D);
    glBegin(GL_POINTS), glVertex2f(0, 0), glEnd(); /* says: is not applied */
}

LEGAL(mipmaps_that_the_model_does_not_see, "compat") {
    textured();
    new_texture(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_GENERATE_MIPMAP, GL_TRUE);
    level(GL_TEXTURE_2D, 0, 8, GL_RGBA8);
    FRAMES(4) draw();
    glPushAttrib(GL_TEXTURE_BIT);
    new_texture(GL_TEXTURE_2D);
    level(GL_TEXTURE_2D, 0, 8, GL_RGBA8);
    glPopAttrib();
    FRAMES(4) draw();
}

CASE(texture_goes_to_the_unit_that_was_left_active, ALL, "texture-unbound", "check") {
    textured();
    GLuint name = picture();
    OFTEN(draw());
    glBindTexture(GL_TEXTURE_2D, 0);
    glActiveTexture(bug ? GL_TEXTURE3 : GL_TEXTURE0);
    glBindTexture(GL_TEXTURE_2D, name); /* blames */
    draw();                             /* says: or set "image" to 3 */
}

CASE(texture_goes_to_another_target, ALL, "texture-unbound", "check") {
    painted(bug ? "uniform samplerCube image;" : "uniform sampler2D image;",
            bug ? "texture(image, vec3(1))" : "texture(image, vec2(1))");
    picture();
    draw(); /* says: declare "image" as sampler2D */
}

LEGAL(unit_is_empty_and_nothing_went_astray, ALL) {
    GLuint first = textured();
    glUniform1i(glGetUniformLocation(first, "image"), 2);
    glActiveTexture(GL_TEXTURE2);
    picture();
    draw();
    textured();
    OFTEN(draw());
}

static GLuint canvas(void) {
    GLuint name = picture();
    new_framebuffer();
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, name, 0);
    return name;
}

CASE(pass_samples_its_own_target, ALL, "texture-loop", "check") {
    textured();
    GLuint source = picture(), target = canvas();
    glBindTexture(GL_TEXTURE_2D, source);
    OFTEN(draw());
    glBindTexture(GL_TEXTURE_2D, bug ? target : source); /* blames */
    FRAMES(2) draw();                                    /* says: level 0 is GL_COLOR_ATTACHMENT0 */
}

CASE(mipmap_is_drawn_with_every_level_in_reach, ALL, "texture-loop", "check") {
    textured();
    GLuint name = canvas();
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, name, 1);
    if (!bug) glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, 0);
    draw();
}

LEGAL(target_is_sampled_at_a_level_of_the_shaders_choice_or_not_written, ALL) {
    painted("uniform sampler2D image;", "textureLod(image, vec2(0.5), 1.0)");
    canvas();
    glGenerateMipmap(GL_TEXTURE_2D);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST);
    draw();
    textured();
    glColorMask(0, 0, 0, 0);
    draw();
}

LEGAL(each_fragment_reads_its_own_texel_with_a_barrier_after_each_draw, "core") {
    needs(45, 0);
    painted("uniform sampler2D image;", "texelFetch(image, ivec2(gl_FragCoord), 0) + 0.1");
    canvas();
    OFTEN((draw(), glTextureBarrier()));
}

static GLuint unwritten(void) {
    GLuint name = new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 16, 16, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    filter(GL_TEXTURE_2D, GL_NEAREST);
    return name;
}

CASE(storage_is_sampled_and_never_filled, ALL, "undefined-pixels", "strict") {
    textured();
    unwritten(); /* blames */
    FRAMES(3) {
        if (!bug && frame == 2) glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, ZEROS);
        draw(); /* says: through "image" */
    }
}

CASE(copy_of_unwritten_storage_is_sampled, ALL, "undefined-pixels", "strict") {
    textured();
    new_framebuffer();
    attach_renderbuffer(GL_COLOR_ATTACHMENT0, GL_RGBA8, 0);
    if (!bug) glClear(GL_COLOR_BUFFER_BIT);
    unwritten();
    glCopyTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 0, 0, 16, 16);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    FRAMES(3) draw();
}

CASE(target_is_resized_and_not_drawn_again, ALL, "undefined-pixels", "strict") {
    GLuint plain = painted("", "vec4(1)"), shown = textured();
    canvas();
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 32, 32, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL); /* blames */
    if (!bug) glUseProgram(plain), draw();
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    glUseProgram(shown);
    FRAMES(3) draw();
}
