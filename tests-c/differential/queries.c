/* Steps that look at the state. */
#include "random.h"

static GLenum binding_query(void) {
    if (one_in(3)) return PICK(GL_ARRAY_BUFFER_BINDING, GL_ELEMENT_ARRAY_BUFFER_BINDING, GL_VERTEX_ARRAY_BINDING);
    if (one_in(6) && (api == COMPAT || !portable))
        return PICK(GL_VERTEX_ARRAY_BUFFER_BINDING, GL_COLOR_ARRAY_BUFFER_BINDING,
                    GL_TEXTURE_COORD_ARRAY_BUFFER_BINDING);
    return PICK(GL_COPY_READ_BUFFER_BINDING, GL_COPY_WRITE_BUFFER_BINDING, GL_UNIFORM_BUFFER_BINDING,
                GL_TEXTURE_BUFFER_BINDING, GL_SHADER_STORAGE_BUFFER_BINDING, GL_ATOMIC_COUNTER_BUFFER_BINDING,
                GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, GL_PIXEL_PACK_BUFFER_BINDING, GL_PIXEL_UNPACK_BUFFER_BINDING,
                GL_DRAW_INDIRECT_BUFFER_BINDING, GL_DISPATCH_INDIRECT_BUFFER_BINDING, GL_QUERY_BUFFER_BINDING,
                GL_TRANSFORM_FEEDBACK_BINDING, GL_TRANSFORM_FEEDBACK_ACTIVE, GL_TRANSFORM_FEEDBACK_PAUSED);
}

static GLenum indexed_query(void) {
    return PICK(GL_UNIFORM_BUFFER_BINDING, GL_UNIFORM_BUFFER_START, GL_UNIFORM_BUFFER_SIZE,
                GL_SHADER_STORAGE_BUFFER_BINDING, GL_SHADER_STORAGE_BUFFER_SIZE, GL_ATOMIC_COUNTER_BUFFER_BINDING,
                GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, GL_TRANSFORM_FEEDBACK_BUFFER_START, GL_VERTEX_BINDING_BUFFER,
                GL_VERTEX_BINDING_STRIDE, GL_VERTEX_BINDING_DIVISOR);
}

static GLenum buffer_query(void) {
    if (api != ES && one_in(4)) return PICK(GL_BUFFER_ACCESS, GL_BUFFER_IMMUTABLE_STORAGE, GL_BUFFER_STORAGE_FLAGS);
    return PICK(GL_BUFFER_SIZE, GL_BUFFER_SIZE, GL_BUFFER_USAGE, GL_BUFFER_MAPPED, GL_BUFFER_ACCESS_FLAGS,
                GL_BUFFER_MAP_OFFSET, GL_BUFFER_MAP_LENGTH, GL_FLOAT);
}

static GLenum attribute_query(void) {
    if (one_in(2)) return GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING;
    return PICK(GL_VERTEX_ATTRIB_ARRAY_ENABLED, GL_VERTEX_ATTRIB_ARRAY_SIZE, GL_VERTEX_ATTRIB_ARRAY_STRIDE,
                GL_VERTEX_ATTRIB_ARRAY_TYPE, GL_VERTEX_ATTRIB_ARRAY_NORMALIZED, GL_VERTEX_ATTRIB_ARRAY_INTEGER,
                GL_VERTEX_ATTRIB_ARRAY_DIVISOR, GL_VERTEX_ATTRIB_BINDING, GL_VERTEX_ATTRIB_RELATIVE_OFFSET);
}

void step_on_queries(void) {
    GLenum target = any_target(), binding = binding_query(), slot = indexed_query(), about = buffer_query(),
           field = attribute_query();
    GLuint index = one_in(20) ? 1000 : below(3), name = any_name(&buffers), array = any_name(&arrays);
    union {
        GLint integer;
        GLint64 wide;
        GLfloat real;
        GLboolean boolean;
    } value = {.wide = 0x5555};
    switch (below(12)) {
    case 0 ... 2: CALL_WITH(glGetIntegerv, (binding), &value.integer); break;
    case 3:
        if (one_in(3)) CALL_WITH(glGetInteger64v, (binding), &value.wide);
        else if (one_in(2)) CALL_WITH(glGetFloatv, (binding), &value.real);
        else CALL_WITH(glGetBooleanv, (binding), &value.boolean);
        break;
    case 4 ... 5:
        if (portable && lacks_vertex_array()) slot = GL_UNIFORM_BUFFER_BINDING;
        CALL_WITH(glGetInteger64i_v, (slot, index), &value.wide);
        break;
    case 6 ... 8: CALL_WITH(glGetBufferParameteriv, (target, about), &value.integer); break;
    case 9:
        if (!desktop_form(1)) break;
        if (one_in(2)) CALL_WITH(glGetNamedBufferParameteri64v, (name, about), &value.wide);
        else CALL_WITH(glGetVertexArrayiv, (array, GL_ELEMENT_ARRAY_BUFFER_BINDING), &value.integer);
        break;
    default:
        if (!portable || !lacks_vertex_array()) CALL_WITH(glGetVertexAttribiv, (index, field), &value.integer);
    }
    /* Mesa writes to the result of some queries that fail. */
    GLenum error = portable ? glGetError() : GL_NO_ERROR;
    observe("value", error ? error : value.wide);
}
