#include "harness.h"

void test(void) {
    static const struct {
        GLenum target, query;
        int gl, es;
        const char *extensions[2];
    } TARGETS[] = {
        {GL_ARRAY_BUFFER, GL_ARRAY_BUFFER_BINDING, 15, 11, {0}},
        {GL_ELEMENT_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER_BINDING, 15, 11, {0}},
        {GL_PIXEL_PACK_BUFFER,
         GL_PIXEL_PACK_BUFFER_BINDING,
         21,
         30,
         {"GL_ARB_pixel_buffer_object", "GL_NV_pixel_buffer_object"}},
        {GL_PIXEL_UNPACK_BUFFER,
         GL_PIXEL_UNPACK_BUFFER_BINDING,
         21,
         30,
         {"GL_ARB_pixel_buffer_object", "GL_NV_pixel_buffer_object"}},
        {GL_TRANSFORM_FEEDBACK_BUFFER, GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, 30, 30, {"GL_EXT_transform_feedback"}},
        {GL_COPY_READ_BUFFER, GL_COPY_READ_BUFFER_BINDING, 31, 30, {"GL_ARB_copy_buffer"}},
        {GL_COPY_WRITE_BUFFER, GL_COPY_WRITE_BUFFER_BINDING, 31, 30, {"GL_ARB_copy_buffer"}},
        {GL_UNIFORM_BUFFER, GL_UNIFORM_BUFFER_BINDING, 31, 30, {"GL_ARB_uniform_buffer_object"}},
        {GL_TEXTURE_BUFFER,
         GL_TEXTURE_BUFFER_BINDING,
         31,
         32,
         {"GL_ARB_texture_buffer_object", "GL_OES_texture_buffer"}},
        {GL_DRAW_INDIRECT_BUFFER, GL_DRAW_INDIRECT_BUFFER_BINDING, 40, 31, {"GL_ARB_draw_indirect"}},
        {GL_ATOMIC_COUNTER_BUFFER, GL_ATOMIC_COUNTER_BUFFER_BINDING, 42, 31, {"GL_ARB_shader_atomic_counters"}},
        {GL_DISPATCH_INDIRECT_BUFFER, GL_DISPATCH_INDIRECT_BUFFER_BINDING, 43, 31, {"GL_ARB_compute_shader"}},
        {GL_SHADER_STORAGE_BUFFER, GL_SHADER_STORAGE_BUFFER_BINDING, 43, 31, {"GL_ARB_shader_storage_buffer_object"}},
        {GL_QUERY_BUFFER, GL_QUERY_BUFFER_BINDING, 44, NEVER, {"GL_ARB_query_buffer_object"}},
        {GL_PARAMETER_BUFFER, GL_PARAMETER_BUFFER_BINDING, 46, NEVER, {"GL_ARB_indirect_parameters"}},
    };
    GLuint name = filled(GL_ARRAY_BUFFER, 1);
    for (size_t i = 0; i < COUNT(TARGETS); i++) {
        bool present = at_least(TARGETS[i].gl, TARGETS[i].es);
        for (int e = 0; e < 2; e++) present |= TARGETS[i].extensions[e] && has_extension(TARGETS[i].extensions[e]);
        /* In its older ES versions Mesa takes targets that it does not advertise. */
        if (!present && !driverless && api == ES && version < 32) continue;
        EXPECT_ERROR(glBindBuffer(TARGETS[i].target, name), present ? GL_NO_ERROR : GL_INVALID_ENUM);
        if (present) EXPECT(integer(TARGETS[i].query), name);
        EXPECT_ERROR(parameter(TARGETS[i].target, GL_BUFFER_SIZE), present ? GL_NO_ERROR : GL_INVALID_ENUM);
    }
    EXPECT_ERROR(glBindBuffer(GL_TEXTURE_2D, name), GL_INVALID_ENUM);
}
