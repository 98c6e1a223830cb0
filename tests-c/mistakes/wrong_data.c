/* Pictures that are wrong for the data that they are made of: its layout, its size, and when it is ready. */
#include "mistakes.h"
#include "pictures.h"

CASE(row_length_of_an_atlas_is_left_for_a_read, ALL, "pixel-layout", "check") {
    glPixelStorei(GL_PACK_ROW_LENGTH, bug ? 4 : 0); /* blames */
    glClear(GL_COLOR_BUFFER_BIT);
    glReadPixels(0, 0, 8, 8, GL_RGBA, GL_UNSIGNED_BYTE, (GLuint[64]){0});
}

LEGAL(short_row_length_with_one_row_or_no_pixels, ALL) {
    glPixelStorei(GL_UNPACK_ROW_LENGTH, 4);
    new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, 16, 16, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 16, 1, GL_RGBA, GL_UNSIGNED_BYTE, ZEROS);
}

CASE(part_of_an_image_comes_from_null, ALL, "offset-as-pointer", "check") {
    picture();
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 4, 4, GL_RGBA, GL_UNSIGNED_BYTE, bug ? NULL : ZEROS); /* blames */
}

CASE(tight_rows_of_three_channels, ALL, "client-overrun", "strict") {
    void *pixels = calloc(3 * 7, 9);
    new_texture(GL_TEXTURE_2D);
    if (!bug) glPixelStorei(GL_UNPACK_ALIGNMENT, 1); /* says: GL_UNPACK_ALIGNMENT, 1 */
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB8, 7, 9, 0, GL_RGB, GL_UNSIGNED_BYTE, pixels);
}

CASE(static_image_has_three_channels_and_not_four, ALL, "client-overrun", "strict") {
    static const GLubyte logo[8 * 8 * 3] = {1}; /* says: the static variable "logo" */
    GLenum format = bug ? GL_RGBA : GL_RGB;     /* says: 3 channels */
    new_texture(GL_TEXTURE_2D);
    glTexImage2D(GL_TEXTURE_2D, 0, format, 8, 8, 0, format, GL_UNSIGNED_BYTE, logo);
}

static __attribute__((noinline)) void upload_local_array(GLsizeiptr size) {
    float corners[12] = {0};
    glBufferData(GL_ARRAY_BUFFER, size, corners, GL_STATIC_DRAW);
}

CASE(upload_runs_past_a_stack_frame, ALL, "client-overrun", "strict") {
    glBindBuffer(GL_ARRAY_BUFFER, generated());
    upload_local_array(bug ? 4 * 48 : 48); /* says: stack */
}

CASE(second_mesh_starts_at_a_count_of_indices, ALL, "suspect-indices", "strict") {
    painted("", "vec4(1)");
    buffer(GL_ELEMENT_ARRAY_BUFFER, 24, (GLushort[]){0, 1, 2, 0, 1, 2, 2, 1, 0, 2, 1, 0});
    glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_SHORT, 0);
    glDrawElements(GL_TRIANGLES, 6, GL_UNSIGNED_SHORT, OFFSET(bug ? 6 : 12)); /* says: multiply it by 2 */
}

CASE(normal_has_the_offset_of_the_position, ALL, "attribute-overlap", "strict") {
    vertex_array(), buffer(GL_ARRAY_BUFFER, 96, ZEROS);
    program("layout(location=1) in vec4 normal;", "p + normal");
    glEnableVertexAttribArray(0), glEnableVertexAttribArray(1);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 32, 0);
    glVertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, 32, OFFSET(bug ? 0 : 16)); /* blames */
    draw();
}

#define STORES                                                                         \
    "layout(local_size_x=1) in; layout(rgba8) writeonly uniform highp image2D canvas;" \
    "void main() { imageStore(canvas, ivec2(0), vec4(1)); }"

static GLuint canvas(void) {
    needs(43, 31);
    GLuint name = new_texture(GL_TEXTURE_2D);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGBA8, 1, 1);
    return name;
}

CASE(stored_image_is_sampled, ALL, "missing-barrier", "strict") {
    glBindImageTexture(0, canvas(), 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    compute(STORES);
    glDispatchCompute(1, 1, 1); /* blames */
    glMemoryBarrier(bug ? GL_SHADER_IMAGE_ACCESS_BARRIER_BIT : GL_TEXTURE_FETCH_BARRIER_BIT);
    textured(), draw(); /* says: add GL_TEXTURE_FETCH_BARRIER_BIT */
}

CASE(stored_image_is_read_back, DESKTOP, "missing-barrier", "strict") {
    glBindImageTexture(0, canvas(), 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    compute(STORES), glDispatchCompute(1, 1, 1);
    if (!bug) glMemoryBarrier(GL_TEXTURE_UPDATE_BARRIER_BIT); /* says: GL_TEXTURE_UPDATE_BARRIER_BIT */
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, (GLuint[1]){0});
}

CASE(image_is_bound_for_reading_and_stored_to, ALL, "image-mismatch", "strict") {
    glBindImageTexture(0, canvas(), 0, GL_FALSE, 0, bug ? GL_READ_ONLY : GL_READ_WRITE, GL_RGBA8); /* blames */
    compute(STORES), glDispatchCompute(1, 1, 1); /* says: bind it as GL_WRITE_ONLY */
}

CASE(bone_past_a_uniform_array, ALL, "shader-overrun", "strict") {
    needs(43, 31);
    GLuint name = painted("uniform vec4 tints[3]; uniform int chosen;", "tints[chosen] + 0.5");
    glUniform1i(glGetUniformLocation(name, "chosen"), bug ? 3 : 2);
    draw(); /* says: the index is 3 and the length is 3 */
}

CASE(invocation_past_a_shared_array, ALL, "shader-overrun", "strict") {
    needs(43, 31);
    GLuint name = compute("layout(local_size_x=8) in; shared uint sums[8]; uniform uint reach; buffer B { uint n; };"
                          "void main() { sums[gl_LocalInvocationIndex] = 1u; barrier();"
                          "n = sums[gl_LocalInvocationIndex + reach]; }");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, 16, ZEROS));
    glUniform1ui(glGetUniformLocation(name, "reach"), bug);
    glDispatchCompute(1, 1, 1); /* says: the array "sums" */
}
