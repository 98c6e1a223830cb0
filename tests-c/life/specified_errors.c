/* Errors that the specification gives and Mesa does not, or not in the versions that it offers: PROGRAM API[VERSION]. */
#include "harness.h"

static void attribute_calls_need_a_vertex_array_in_core(void) {
    GLenum error = api == CORE ? GL_INVALID_OPERATION : GL_NO_ERROR;
    GLfloat current[4];
    EXPECT_ERROR(glEnableVertexAttribArray(1), error);
    EXPECT_ERROR(glDisableVertexAttribArray(1), error);
    EXPECT_ERROR(glVertexAttribDivisor(1, 0), error);
    EXPECT_ERROR(attribute_parameter(1, GL_VERTEX_ATTRIB_ARRAY_ENABLED), error);
    EXPECT_ERROR(glGetVertexAttribPointerv(1, GL_VERTEX_ATTRIB_ARRAY_POINTER, &(void *){0}), error);
    EXPECT_ERROR(glGetVertexAttribfv(1, GL_CURRENT_VERTEX_ATTRIB, current), GL_NO_ERROR);
}

static void a_draw_cannot_use_a_mapped_buffer(void) {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    glMapBufferRange(GL_ELEMENT_ARRAY_BUFFER, 0, 2, GL_MAP_READ_BIT);
    EXPECT_ERROR(draw(), GL_NO_ERROR);
    EXPECT_ERROR(draw_indexed(3), GL_INVALID_OPERATION);
    glUnmapBuffer(GL_ELEMENT_ARRAY_BUFFER);
    glMapBufferRange(GL_ARRAY_BUFFER, 0, 2, GL_MAP_READ_BIT);
    EXPECT_ERROR(draw(), GL_INVALID_OPERATION);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    EXPECT_ERROR(draw_indexed(3), GL_NO_ERROR);
}

static void es_captures_strictly_until_it_has_geometry_shaders(void) {
    GLenum error = at_least(0, 32) ? GL_NO_ERROR : GL_INVALID_OPERATION;
    capturing_program();
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, filled(GL_TRANSFORM_FEEDBACK_BUFFER, 0));
    glBeginTransformFeedback(GL_POINTS);
    EXPECT_ERROR(glDrawElements(GL_POINTS, 1, GL_UNSIGNED_SHORT, 0), error);
    EXPECT_ERROR(glDrawArrays(GL_POINTS, 0, 3), GL_NO_ERROR);
    if (has_shaders) EXPECT_ERROR(glDrawArrays(GL_POINTS, 0, 2), error);
    EXPECT_ERROR(glDrawArrays(GL_POINTS, 0, 1), GL_NO_ERROR);
    glEndTransformFeedback();
}

static void barriers_and_dispatches_have_their_limits(void) {
    EXPECT_ERROR(glMemoryBarrier(GL_ALL_BARRIER_BITS), GL_NO_ERROR);
    EXPECT_ERROR(glMemoryBarrier(1 << 20), GL_INVALID_VALUE);
    EXPECT_ERROR(glMemoryBarrierByRegion(GL_COMMAND_BARRIER_BIT), GL_INVALID_VALUE);
    if (has_shaders) EXPECT_ERROR(glDispatchCompute(1, 1, 1), GL_INVALID_OPERATION);
    EXPECT_ERROR(glDispatchCompute(1, 65536, 1), GL_INVALID_VALUE);
}

static void an_indirect_draw_in_es_needs_every_array_in_a_buffer(void) {
    buffer(GL_DRAW_INDIRECT_BUFFER, 64, ZEROS);
    glEnableVertexAttribArray(2);
    EXPECT_ERROR(glDrawArraysIndirect(GL_POINTS, 0), api == ES ? GL_INVALID_OPERATION : GL_NO_ERROR);
    if (api != ES) EXPECT_ERROR(glMultiDrawArraysIndirect(GL_POINTS, 0, 1, -16), GL_INVALID_VALUE);
}

static void a_label_needs_an_object(void) {
    EXPECT_ERROR(glObjectLabel(GL_BUFFER, generated(), -1, "reserved"), GL_INVALID_VALUE);
    EXPECT_ERROR(glObjectLabel(GL_ARRAY_BUFFER, filled(GL_ARRAY_BUFFER, 0), -1, "target"), GL_INVALID_ENUM);
    EXPECT_ERROR(glObjectLabel(GL_BUFFER, filled(GL_ARRAY_BUFFER, 0), 256, ZEROS), GL_INVALID_VALUE);
}

void test(void) {
    attribute_calls_need_a_vertex_array_in_core();
    a_draw_cannot_use_a_mapped_buffer();
    es_captures_strictly_until_it_has_geometry_shaders();
    if (!at_least(45, 31)) return;
    barriers_and_dispatches_have_their_limits();
    an_indirect_draw_in_es_needs_every_array_in_a_buffer();
    if (at_least(45, 32)) a_label_needs_an_object();
}
