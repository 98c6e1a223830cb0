/* Steps on buffers: names, bindings, data and mappings. */
#include "random.h"

static const GLenum INDEXED[] = {GL_UNIFORM_BUFFER, GL_SHADER_STORAGE_BUFFER, GL_ATOMIC_COUNTER_BUFFER,
                                 GL_TRANSFORM_FEEDBACK_BUFFER};

static const void *random_bytes(void) {
    static uint8_t bytes[1024];
    uint32_t value = below(256), step = below(4);
    for (size_t i = 0; i < sizeof bytes; i++) bytes[i] = value += step;
    return bytes;
}

void step_on_names(void) {
    GLuint *slot = &buffers.names[below(8)], names[] = {any_name(&buffers), any_name(&buffers)};
    GLsizei count = one_in(30) ? -1 : 1;
    if (one_in(4)) {
        if (portable && integer(GL_TRANSFORM_FEEDBACK_ACTIVE)) return;
        NOTE(glDeleteBuffers, count, names[0]);
        glDeleteBuffers(count, names);
        for (size_t i = 0; portable && i < COUNT(INDEXED); i++) glBindBuffer(INDEXED[i], 0);
    } else if (one_in(2)) {
        observe("is", CALL(glIsBuffer, names[0]));
    } else if (!glIsBuffer(*slot) || one_in(8)) {
        if (desktop_form(3)) CALL_WITH(glCreateBuffers, (count), slot);
        else CALL_WITH(glGenBuffers, (count), slot);
        observe("name", *slot);
    }
}

void step_on_bindings(void) {
    GLuint name = any_name(&buffers), index = one_in(20) ? PICK(4, 16, 80, 1000, -1) : below(3);
    GLenum target = one_in(3) ? indexed_target() : any_target();
    GLuint names[] = {name, any_name(&buffers), any_name(&buffers)};
    GLintptr offsets[] = {any_offset(), any_offset(), any_offset()};
    GLsizeiptr sizes[] = {any_offset(), 16, any_offset()};
    GLsizei count = below(4);
    if (!one_in(3)) return CALL(glBindBuffer, target, name);
    target = indexed_target();
    for (int i = 0; portable && i < 3; i++)
        if (!glIsBuffer(names[i]) || offsets[i] < 0) names[i] = 0, offsets[i] = 0, sizes[i] = 16;
    name = names[0];
    if (desktop_form(4)) {
        /* Mesa keeps a slot's deleted buffer when it is given that buffer's old name again. */
        if (portable) glBindBuffersBase(target, index % 2000, count, NULL);
        NOTE(entries, names[0], names[1], names[2], offsets[0], offsets[1], offsets[2], sizes[0], sizes[1], sizes[2]);
        if (one_in(2)) CALL_WITH(glBindBuffersBase, (target, index % 2000, count), one_in(6) ? NULL : names);
        else CALL_WITH(glBindBuffersRange, (target, index % 2000, count), names, offsets, sizes);
    } else if (one_in(2)) {
        CALL(glBindBufferBase, target, index, name);
    } else {
        CALL(glBindBufferRange, target, index, name, offsets[0], sizes[0]);
    }
}

static void clear(GLenum target, GLuint name, GLintptr offset, GLsizeiptr size) {
    static const GLenum FORMATS[][3] = {
        {GL_R8, GL_RED, GL_UNSIGNED_BYTE},
        {GL_RGBA8, GL_BGRA, GL_UNSIGNED_BYTE},
        {GL_RG16, GL_RG, GL_UNSIGNED_BYTE},
        {GL_R32UI, GL_RED_INTEGER, GL_UNSIGNED_INT},
        {GL_RGBA32I, GL_RG_INTEGER, GL_SHORT},
        {GL_R8I, GL_RED_INTEGER, GL_INT},
        {GL_RGB32F, GL_RGB, GL_FLOAT},
        {GL_RGBA8, GL_RGBA, GL_UNSIGNED_INT_8_8_8_8},
        {GL_RGBA8, GL_RGBA, GL_UNSIGNED_SHORT_4_4_4_4},
        {GL_R32UI, GL_RED, GL_UNSIGNED_INT},
        {GL_RGB8, GL_RGB, GL_UNSIGNED_BYTE},
        {GL_R8, GL_DEPTH_COMPONENT, GL_FLOAT},
    };
    const GLenum *format = FORMATS[below(COUNT(FORMATS))];
    const void *value = one_in(5) ? NULL : random_bytes();
    if (one_in(3)) CALL_WITH(glClearBufferData, (target, format[0], format[1], format[2]), value);
    else if (one_in(2)) CALL_WITH(glClearBufferSubData, (target, format[0], offset, size, format[1], format[2]), value);
    else CALL_WITH(glClearNamedBufferSubData, (name, format[0], offset, size, format[1], format[2]), value);
}

void step_on_data(void) {
    GLenum target = any_target(), other = any_target();
    GLenum usage = one_in(30) ? GL_FLOAT : PICK(GL_STATIC_DRAW, GL_STREAM_DRAW, GL_DYNAMIC_READ);
    GLuint name = any_name(&buffers), second = any_name(&buffers);
    GLintptr offset = any_offset(), to = any_offset(), size = any_offset(), whole = PICK(0, 48, 64, 96, 96, 512, -1);
    GLbitfield flags = one_in(3) ? below(0x400) : PICK(0x103, 0x1c3, 0xc2);
    bool named = desktop_form(4), extension = named && !portable && one_in(3);
    uint8_t bytes[512] = {0};
    switch (below(12)) {
    case 0 ... 3:
        if (extension) CALL_WITH(glNamedBufferDataEXT, (name, whole), random_bytes(), usage);
        else if (named) CALL_WITH(glNamedBufferData, (name, whole), random_bytes(), usage);
        else CALL_WITH(glBufferData, (target, whole), random_bytes(), usage);
        break;
    case 4:
        if (!desktop_form(4)) break;
        NOTE(flags, flags);
        if (named) CALL_WITH(glNamedBufferStorage, (name, whole), random_bytes(), flags);
        else CALL_WITH(glBufferStorage, (target, whole), random_bytes(), flags);
        break;
    case 5 ... 6:
        if (extension) CALL_WITH(glNamedBufferSubDataEXT, (name, offset, size), random_bytes());
        else if (named) CALL_WITH(glNamedBufferSubData, (name, offset, size), random_bytes());
        else CALL_WITH(glBufferSubData, (target, offset, size), random_bytes());
        break;
    case 7:
        if (named) CALL(glCopyNamedBufferSubData, name, second, offset, to, size);
        else CALL(glCopyBufferSubData, target, other, offset, to, size);
        break;
    case 8:
        if (!desktop_form(1)) break;
        if (one_in(4)) CALL(glInvalidateBufferSubData, name, offset, size);
        else clear(target, name, offset, size);
        break;
    default:
        if (named) CALL_WITH(glGetNamedBufferSubData, (name, offset, size), bytes);
        else if (desktop_form(1)) CALL_WITH(glGetBufferSubData, (target, offset, size), bytes);
        observe_bytes(bytes, sizeof bytes);
    }
}

void step_on_mappings(void) {
    GLenum target = any_target(), legacy = PICK(GL_READ_ONLY, GL_WRITE_ONLY, GL_READ_WRITE, GL_FLOAT);
    GLuint name = any_name(&buffers);
    GLintptr offset = any_offset(), size = any_offset();
    GLbitfield access = one_in(4) ? below(portable && api == ES ? 0x40 : 0x110) : PICK(1, 1, 2, 3, 0x12, 0x22);
    bool named = desktop_form(4);
    if (one_in(5)) {
        if (named) CALL(glFlushMappedNamedBufferRange, name, offset, size);
        else CALL(glFlushMappedBufferRange, target, offset, size);
        return;
    }
    /* What is written through a mapping that another context ends may be lost. */
    bool stays = portable && !(access & (GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_INVALIDATE_BUFFER_BIT)) && one_in(5);
    if (desktop_form(8)) {
        observe("mapped", !!CALL(glMapBuffer, target, legacy));
    } else if (!one_in(3)) {
        void *mapped = named ? CALL(glMapNamedBufferRange, name, offset, size, access)
                             : CALL(glMapBufferRange, target, offset, size, access);
        observe("alignment", mapped ? (long long)((uintptr_t)mapped % 64) : -1);
        if (mapped && access & GL_MAP_READ_BIT) observe_bytes(mapped, size);
        if (mapped && access & GL_MAP_WRITE_BIT && !stays) memcpy(mapped, random_bytes(), size);
        if (mapped && access & GL_MAP_FLUSH_EXPLICIT_BIT)
            named ? glFlushMappedNamedBufferRange(name, 0, size) : glFlushMappedBufferRange(target, 0, size);
    }
    if (portable ? !stays : !one_in(5))
        observe("unmapped", named ? CALL(glUnmapNamedBuffer, name) : CALL(glUnmapBuffer, target));
}
