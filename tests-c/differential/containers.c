/* Steps on vertex arrays and feedback objects, draws, and the compatibility profile. */
#include "random.h"

static GLuint any_index(void) { return one_in(20) ? PICK(16, 40, -1) : below(3); }
static GLint any_size(void) { return one_in(10) ? PICK(0, 5, portable && api == ES ? -1 : GL_BGRA) : 1 + below(4); }
static GLsizei any_stride(void) { return one_in(15) ? PICK(-4, portable ? -1 : 4000) : PICK(0, 0, 16, 24); }

static GLenum any_type(void) {
    return one_in(2) ? GL_FLOAT
                     : PICK(GL_UNSIGNED_BYTE, GL_SHORT, GL_INT, GL_HALF_FLOAT, GL_DOUBLE, GL_FIXED,
                            GL_INT_2_10_10_10_REV, GL_UNSIGNED_INT_10F_11F_11F_REV, GL_RGBA);
}

/* Mesa applies some pointer calls for which it raises an error. */
static bool fails_halfway(GLsizei stride, GLintptr offset) {
    return stride < 0 || (integer(GL_VERTEX_ARRAY_BINDING) ? offset && !integer(GL_ARRAY_BUFFER_BINDING) : api == CORE);
}

bool lacks_vertex_array(void) { return api == CORE && !integer(GL_VERTEX_ARRAY_BINDING); }

static void step_on_array_names(void) {
    GLuint name = any_name(&arrays), *slot = &arrays.names[below(8)];
    if (one_in(8)) {
        NOTE(glDeleteVertexArrays, name);
        glDeleteVertexArrays(1, &name);
    } else if (!one_in(4)) {
        CALL(glBindVertexArray, name);
    } else if (!CALL(glIsVertexArray, *slot)) {
        if (desktop_form(2)) CALL_WITH(glCreateVertexArrays, (1), slot);
        else CALL_WITH(glGenVertexArrays, (1), slot);
        observe("name", *slot);
    }
    /* Mesa's direct state access takes the array that was last looked up, even if it was never bound. */
    if (portable) glIsVertexArray(999);
}

void step_on_arrays(void) {
    GLuint array = any_name(&arrays), name = any_name(&buffers), index = any_index(), binding = any_index();
    GLuint divisor = below(3), relative = PICK(0, 4, 4, 70000);
    GLint size = any_size(), stride = any_stride(), normalized = below(2);
    GLenum type = any_type();
    GLintptr offset = any_offset();
    bool named = desktop_form(3), extension = named && !portable && one_in(3);
    if (portable && !glIsBuffer(name)) name = 0;
    switch (below(14)) {
    case 0 ... 3: return step_on_array_names();
    case 4 ... 6:
        if (extension)
            return CALL(glVertexArrayVertexAttribOffsetEXT, array, name, index, size, type, normalized, stride, offset);
        if (portable && fails_halfway(stride, offset)) return;
        NOTE(offset, offset);
        if (one_in(4)) return CALL_WITH(glVertexAttribIPointer, (index, size, type, stride), OFFSET(offset));
        return CALL_WITH(glVertexAttribPointer, (index, size, type, normalized, stride), OFFSET(offset));
    case 7:
        if (portable && !named && lacks_vertex_array()) return;
        if (named)
            return one_in(2) ? CALL(glEnableVertexArrayAttrib, array, index)
                             : CALL(glDisableVertexArrayAttrib, array, index);
        return one_in(3) ? CALL(glDisableVertexAttribArray, index) : CALL(glEnableVertexAttribArray, index);
    case 8:
        if (portable)
            named ? glVertexArrayVertexBuffer(array, binding, 0, offset, stride)
                  : glBindVertexBuffer(binding, 0, offset, stride);
        if (extension) return CALL(glVertexArrayBindVertexBufferEXT, array, binding, name, offset, stride);
        return named ? CALL(glVertexArrayVertexBuffer, array, binding, name, offset, stride)
                     : CALL(glBindVertexBuffer, binding, name, offset, stride);
    case 9:
        /* Of several faults in one call, a driver may report any. */
        if (relative > 4 || type == GL_FIXED) size = 4, type = relative > 4 ? GL_FLOAT : type;
        if (named) return CALL(glVertexArrayAttribFormat, array, index, size, type, normalized, relative);
        if (portable && api == ES && type == GL_FIXED) return;
        return CALL(glVertexAttribFormat, index, size, type, normalized, relative);
    case 10:
        return named ? CALL(glVertexArrayAttribBinding, array, index, binding)
                     : CALL(glVertexAttribBinding, index, binding);
    case 11:
        if (portable && !named && lacks_vertex_array()) return;
        if (named) return CALL(glVertexArrayBindingDivisor, array, binding, divisor);
        return one_in(2) ? CALL(glVertexAttribDivisor, index, divisor) : CALL(glVertexBindingDivisor, binding, divisor);
    case 12:
        if (desktop_form(1)) CALL(glVertexArrayElementBuffer, array, name);
        return;
    default:
        if (!desktop_form(1)) return;
        if (portable) glBindVertexBuffers(binding % 100, 2, NULL, NULL, NULL);
        NOTE(entries, name, offset, stride);
        CALL_WITH(glBindVertexBuffers, (binding % 100, 2), one_in(5) ? NULL : (GLuint[]){name, 0},
                  (GLintptr[]){offset, 8}, (GLsizei[]){stride, 8});
    }
}

void step_on_feedback(void) {
    GLuint name = any_name(&feedbacks), *slot = &feedbacks.names[below(8)], target = any_name(&buffers),
           index = PICK(0, 0, 1, 9);
    GLintptr offset = any_offset(), size = any_offset();
    switch (below(12)) {
    case 0:
        if (CALL(glIsTransformFeedback, *slot)) return;
        if (desktop_form(2)) CALL_WITH(glCreateTransformFeedbacks, (1), slot);
        else CALL_WITH(glGenTransformFeedbacks, (1), slot);
        return observe("name", *slot);
    case 1:
        if (one_in(3)) NOTE(glDeleteTransformFeedbacks, name), glDeleteTransformFeedbacks(1, &name);
        return;
    case 2 ... 3: return CALL(glBindTransformFeedback, GL_TRANSFORM_FEEDBACK, name);
    case 4 ... 5: return CALL(glBeginTransformFeedback, GL_POINTS);
    case 6: return CALL(glPauseTransformFeedback, );
    case 7: return CALL(glResumeTransformFeedback, );
    case 8:
        if (!desktop_form(1) ||
            (portable && ((name && !glIsTransformFeedback(name)) || (target && !glIsBuffer(target)))))
            return;
        return one_in(2) || (portable && !target)
                   ? CALL(glTransformFeedbackBufferBase, name, index, target)
                   : CALL(glTransformFeedbackBufferRange, name, index, target, offset, size);
    default: return CALL(glEndTransformFeedback, );
    }
}

/* Calls between glBegin and glEnd, in a display list, or both. */
static void enclosed_steps(void) {
    GLenum mode = PICK(GL_POINTS, GL_POINTS, GL_TRIANGLES, GL_PATCHES, GL_FLOAT),
           how = PICK(GL_COMPILE, GL_COMPILE_AND_EXECUTE);
    bool listed = one_in(3), begins = !listed;
    if (listed) CALL(glNewList, 1, how);
    if (begins) CALL(glBegin, mode);
    for (int i = below(3); i >= 0; i--) {
        void (*const steps[])(void) = {step_on_bindings, step_on_feedback, step_on_arrays,
                                       step_on_data,     step_on_queries,  step_on_names};
        steps[below(listed || !one_in(10) ? 5 : 6)]();
    }
    if (begins && (mode == GL_POINTS || mode == GL_TRIANGLES || one_in(2))) CALL(glEnd, );
    if (listed) CALL(glEndList, );
}

/* Mesa restores these bindings by name, which differs from the specification only for a deleted buffer. */
static void rebind_by_name(void) {
    glBindBuffer(GL_ARRAY_BUFFER, integer(GL_ARRAY_BUFFER_BINDING));
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, integer(GL_ELEMENT_ARRAY_BUFFER_BINDING));
    glBindBuffer(GL_PIXEL_PACK_BUFFER, integer(GL_PIXEL_PACK_BUFFER_BINDING));
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, integer(GL_PIXEL_UNPACK_BUFFER_BINDING));
}

void step_on_legacy(void) {
    GLint size = any_size(), stride = any_stride();
    GLenum type = any_type(), unit = GL_TEXTURE0 + below(3), format = GL_V2F + below(15);
    GLbitfield mask = PICK(GL_CLIENT_VERTEX_ARRAY_BIT, GL_CLIENT_PIXEL_STORE_BIT, GL_CLIENT_ALL_ATTRIB_BITS);
    void *pointer = OFFSET(any_offset());
    if (api != COMPAT) return one_in(10) ? swap_buffers() : step_on_bindings();
    if (portable && fails_halfway(stride, (GLintptr)pointer)) stride = 0, pointer = NULL;
    switch (below(10)) {
    case 0: return CALL_WITH(glVertexPointer, (size, type, stride), pointer);
    case 1:
        return one_in(2) ? CALL_WITH(glColorPointer, (size, type, stride), pointer)
                         : CALL_WITH(glNormalPointer, (portable ? GL_SHORT : type, stride), pointer);
    case 2:
        return one_in(2) ? CALL(glClientActiveTexture, unit)
                         : CALL_WITH(glTexCoordPointer, (size, type, stride), pointer);
    case 3:
        if (!portable) CALL_WITH(glInterleavedArrays, (format, stride), pointer), glDisableClientState(GL_VERTEX_ARRAY);
        return;
    case 4:
        if (portable) rebind_by_name();
        CALL(glPushClientAttrib, mask);
        if (portable) CALL(glBindBuffer, GL_PIXEL_PACK_BUFFER, 0), CALL(glPopClientAttrib, );
        return;
    case 5 ... 6: return CALL(glPopClientAttrib, );
    case 7:
        if (!portable) CALL(glCallList, 1);
        return;
    default:
        if (!portable) enclosed_steps();
    }
}

/* Pushes and pops, with the few buffers and vertex arrays that they save being deleted and made again in between. */
void step_on_client_stack(void) {
    GLuint *buffer = &buffers.names[below(3)], *array = &arrays.names[below(2)], index = below(3), other = below(3);
    GLenum target = PICK(GL_ARRAY_BUFFER, GL_ARRAY_BUFFER, GL_ELEMENT_ARRAY_BUFFER, GL_PIXEL_PACK_BUFFER);
    GLbitfield mask = PICK(GL_CLIENT_VERTEX_ARRAY_BIT, GL_CLIENT_ALL_ATTRIB_BITS);
    GLintptr offset = 4 * below(4);
    GLuint bound_buffer = one_in(6) ? 0 : *buffer, bound_array = one_in(3) ? 0 : *array;
    switch (below(19)) {
    case 0 ... 1: return CALL(glPushClientAttrib, mask);
    case 2 ... 4: return CALL(glPopClientAttrib, );
    case 5: return CALL_WITH(glGenBuffers, (1), buffer), observe("name", *buffer);
    case 6: return NOTE(glDeleteBuffers, *buffer), glDeleteBuffers(1, buffer);
    case 7: return CALL_WITH(glGenVertexArrays, (1), array), observe("name", *array);
    case 8: return NOTE(glDeleteVertexArrays, *array), glDeleteVertexArrays(1, array);
    case 9 ... 10: return CALL(glBindVertexArray, bound_array);
    case 11 ... 13: return CALL(glBindBuffer, target, bound_buffer);
    case 14: return CALL_WITH(glVertexAttribPointer, (index, 2, GL_FLOAT, 0, 8 * other), OFFSET(offset));
    case 15: return CALL(glBindVertexBuffer, index, bound_buffer, offset, 16);
    case 16: return one_in(2) ? CALL(glVertexAttribBinding, index, other) : CALL(glVertexAttribDivisor, index, other);
    case 17: return CALL_WITH(glVertexPointer, (2, GL_FLOAT, 0), OFFSET(offset));
    default: return one_in(2) ? CALL(glEnableVertexAttribArray, index) : CALL(glDisableVertexAttribArray, index);
    }
}

/* Mesa crashes on the client pointers that these steps make, so a draw with vertices needs every array in a buffer. */
static bool can_fetch(void) {
    for (GLuint i = 0; i < 3; i++)
        if (attribute_parameter(i, GL_VERTEX_ATTRIB_ARRAY_ENABLED) &&
            !attribute_parameter(i, GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING))
            return false;
    return integer(GL_ELEMENT_ARRAY_BUFFER_BINDING) && !integer(GL_TRANSFORM_FEEDBACK_ACTIVE);
}

void step_on_draws(void) {
    GLenum mode = one_in(20) ? GL_FLOAT : GL_POINTS,
           type = one_in(20) && integer(GL_VERTEX_ARRAY_BINDING) ? GL_FLOAT : GL_UNSIGNED_BYTE;
    GLsizei count = one_in(20)                               ? -1
                    : !portable && one_in(60) && can_fetch() ? 3
                                                             : 0,
            side = below(5), alignment = PICK(1, 4, 8, 3);
    GLintptr offset = any_offset() & 0xfff;
    NOTE(offset, offset);
    bool is_upload = one_in(4);
    if (is_upload) {
        CALL(glPixelStorei, GL_UNPACK_ALIGNMENT, alignment);
        if (integer(GL_PIXEL_UNPACK_BUFFER_BINDING) > 0)
            CALL_WITH(glTexImage2D, (GL_TEXTURE_2D, 0, GL_RGB, side + 1, 3, 0, GL_RGB, GL_UNSIGNED_BYTE),
                      OFFSET(offset));
    } else if (one_in(2)) {
        CALL(glDrawArrays, mode, 0, count);
    } else {
        CALL_WITH(glDrawElements, (mode, count, type), OFFSET(offset % 32));
    }
    if (!portable || is_upload) return;
    /* Mesa lets a draw use a mapped buffer, so only the other errors count. */
    GLenum error = glGetError();
    observe("error", error == GL_INVALID_OPERATION && !lacks_vertex_array() ? GL_NO_ERROR : error);
}
