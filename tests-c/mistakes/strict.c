/* Mapped memory, races, barriers and portability. */
#include "mistakes.h"

static const GLbitfield PERSISTENT = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;

static volatile char *mapped(GLintptr offset, GLsizeiptr length, GLbitfield access) {
    buffer(GL_ARRAY_BUFFER, sizeof ZEROS, ZEROS);
    return glMapBufferRange(GL_ARRAY_BUFFER, offset, length, access);
}

#define OVERRUN(name, offset, length, access, at)              \
    CASE(name, ALL, "mapping-overrun", "strict") {             \
        volatile char *bytes = mapped(offset, length, access); \
        if (bug) bytes[at] = 0;                                \
        glUnmapBuffer(GL_ARRAY_BUFFER);                        \
    }

OVERRUN(one_byte_after, 3, 10, GL_MAP_WRITE_BIT, 10)
OVERRUN(one_byte_before, 64, 4096, GL_MAP_WRITE_BIT, -1)
OVERRUN(onto_the_guard_page, 0, 64, GL_MAP_WRITE_BIT, 64)
OVERRUN(write_to_read_only_mapping, 0, 64, GL_MAP_READ_BIT, 0)

CASE(read_after_reallocation, ALL, "stale-mapping", "strict") {
    volatile char *bytes = mapped(0, 64, GL_MAP_READ_BIT);
    if (bug) glBufferData(GL_ARRAY_BUFFER, 64, ZEROS, GL_STATIC_DRAW);
    EXPECT(bytes[5], 0);
}

CASE(write_after_deletion, ALL, "stale-mapping", "strict") {
    volatile char *bytes = mapped(0, 64, GL_MAP_WRITE_BIT);
    if (bug) glDeleteBuffers(1, (GLuint[]){integer(GL_ARRAY_BUFFER_BINDING)});
    bytes[5] = 1;
}

/* Three segments, each written and drawn in turn. `persistent` is the mapping, or null to map each segment. */
static void ring(char *persistent, bool fenced) {
    GLsync fences[3] = {0};
    for (int frame = 0; frame < 9; frame++) {
        int segment = frame % 3;
        if (fences[segment] && fenced)
            glClientWaitSync(fences[segment], GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
        glDeleteSync(fences[segment]);
        memset(persistent
                   ? persistent + 48 * segment
                   : glMapBufferRange(GL_ARRAY_BUFFER, 48 * segment, 48, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT),
               persistent ? frame : 0, 48);
        if (!persistent) glUnmapBuffer(GL_ARRAY_BUFFER);
        glDrawArrays(GL_TRIANGLES, 3 * segment, 3);
        fences[segment] = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
        swap_buffers();
    }
}

CASE(ring_of_unsynchronized_mappings, ALL, "unsynchronized-write", "strict") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 3 * 48, NULL, GL_STREAM_DRAW);
    ring(NULL, !bug);
}

CASE(ring_in_a_persistent_mapping, DESKTOP, "unsynchronized-write", "strict") {
    triangle();
    glBufferStorage(GL_ARRAY_BUFFER, 3 * 48, NULL, PERSISTENT);
    ring(glMapBufferRange(GL_ARRAY_BUFFER, 0, 3 * 48, PERSISTENT), !bug);
}

CASE(fence_made_before_the_draw, "core", "unsynchronized-write", "strict") {
    triangle();
    glBufferStorage(GL_ARRAY_BUFFER, 48, ZEROS, PERSISTENT);
    char *bytes = glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, PERSISTENT);
    if (!bug) draw();
    GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    if (bug) draw();
    glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
    bytes[47] = 1;
}

CASE(appending_and_orphaning, ALL, "unsynchronized-write", "strict") {
    triangle();
    for (int batch = 0; batch < 6; batch++) {
        if (!batch || (batch == 3 && !bug)) glBufferData(GL_ARRAY_BUFFER, 4 * 48, NULL, GL_STREAM_DRAW);
        char *bytes = glMapBufferRange(GL_ARRAY_BUFFER, 0, 4 * 48, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT);
        memset(bytes + batch % 3 * 48, batch, 48);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        glDrawArrays(GL_TRIANGLES, batch % 3 * 3, 3);
    }
}

CASE(source_of_a_copy, ALL, "unsynchronized-write", "strict") {
    filled(GL_COPY_READ_BUFFER, 1);
    filled(GL_COPY_WRITE_BUFFER, 2);
    glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 0, 0, 32);
    memset(glMapBufferRange(GL_COPY_READ_BUFFER, 32 - bug, 8, GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT), 0, 8);
    glUnmapBuffer(GL_COPY_READ_BUFFER);
}

static GLuint written_by_shader(const char *statement) {
    char source[256];
    snprintf(source, sizeof source,
             "layout(local_size_x=1) in; layout(std430, binding=0) buffer B { uint n[12]; };"
             "layout(std430, binding=1) buffer C { uint other; }; void main() { %s }",
             statement);
    GLuint name = buffer(GL_SHADER_STORAGE_BUFFER, 48, ZEROS);
    compute(source);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, name);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 1, buffer(GL_SHADER_STORAGE_BUFFER, 16, ZEROS));
    glDispatchCompute(1, 1, 1);
    return name;
}

/* `use` needs `bit`, and no other will do. 0x3fef has all those of GL 4.2. */
#define BARRIER(name, bit, use)                           \
    CASE(name, "core", "missing-barrier", "strict") {     \
        GLuint written = written_by_shader("n[0] = 0u;"); \
        glMemoryBarrier(bug ? 0x3fef & ~bit : bit);       \
        triangle();                                       \
        use;                                              \
    }

static void as_texture(GLuint name) { glTexBuffer(GL_TEXTURE_BUFFER, GL_R32F, name); }

BARRIER(barrier_for_indices, GL_ELEMENT_ARRAY_BARRIER_BIT,
        (glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, written), draw_indexed(3)))
BARRIER(barrier_for_commands, GL_COMMAND_BARRIER_BIT,
        (glBindBuffer(GL_DRAW_INDIRECT_BUFFER, written), glDrawArraysIndirect(GL_POINTS, 0)))
BARRIER(barrier_for_uniforms, GL_UNIFORM_BARRIER_BIT,
        (program("layout(std140) uniform B { vec4 w; };", "p + w"), glBindBufferBase(GL_UNIFORM_BUFFER, 0, written),
         draw()))
BARRIER(barrier_for_storage, GL_SHADER_STORAGE_BARRIER_BIT,
        (program("layout(std430) buffer B { vec4 w; };", "p + w"),
         glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, written), draw()))
BARRIER(barrier_for_a_sampler, GL_TEXTURE_FETCH_BARRIER_BIT,
        (program("uniform samplerBuffer s;", "p + texelFetch(s, 0)"), as_texture(written), draw()))
BARRIER(barrier_for_a_copy, GL_BUFFER_UPDATE_BARRIER_BIT,
        glCopyNamedBufferSubData(written, filled(GL_COPY_WRITE_BUFFER, 0), 0, 0, 4))
BARRIER(barrier_for_pixels, GL_PIXEL_BUFFER_BARRIER_BIT,
        (glBindBuffer(GL_PIXEL_UNPACK_BUFFER, written),
         glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, 0)))

CASE(barrier_after_an_image_store, "core", "missing-barrier", "strict") {
    GLuint texture, vertices = triangle(), drawing = integer(GL_CURRENT_PROGRAM);
    glBufferData(GL_ARRAY_BUFFER, 48, NULL, GL_STREAM_COPY);
    glCreateTextures(GL_TEXTURE_BUFFER, 1, &texture);
    glTextureBuffer(texture, GL_RGBA32F, vertices);
    glBindImageTexture(1, texture, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA32F);
    compute("layout(local_size_x=3) in; layout(binding=1, rgba32f) uniform imageBuffer i; void main() { imageStore(i, "
            "int(gl_LocalInvocationIndex), vec4(1)); }");
    glDispatchCompute(1, 1, 1);
    if (!bug) glMemoryBarrier(GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT);
    glUseProgram(drawing);
    draw();
}

LEGAL(storage_block_that_is_only_read, ALL) {
    GLuint name = written_by_shader("other = n[0];");
    triangle();
    glBindBuffer(GL_ARRAY_BUFFER, name);
    attribute(0, 0);
    draw();
}

CASE(high_binding_index, "core", "unportable", "strict") {
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 7 + bug, generated());
}
CASE(target_beyond_the_version, "es20", "unportable", "strict") {
    glBindBuffer(bug ? GL_UNIFORM_BUFFER : GL_PIXEL_PACK_BUFFER, generated());
}
CASE(call_beyond_the_version, "es20", "unportable", "strict") { bug ? glIsVertexArray(1) : glIsBuffer(1); }
CASE(invented_name, "compat,es", "unportable", "strict") { glBindBuffer(GL_ARRAY_BUFFER, bug ? 42 : generated()); }

CASE(element_buffer_with_no_vertex_array, "core", "unportable", "advice") {
    if (!bug) vertex_array();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
}

CASE(large_uniform_block, "core", "unportable", "strict") {
    triangle();
    program(bug ? "layout(std140) uniform B { vec4 w[1025]; };" : "layout(std140) uniform B { vec4 w[1024]; };",
            "p + w[gl_VertexID]");
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 1025 * 16, NULL));
    glBufferSubData(GL_UNIFORM_BUFFER, 0, 48, ZEROS);
    draw();
}

LEGAL(extension_brings_a_later_function, "core33") {
    glBindBuffer(GL_SHADER_STORAGE_BUFFER, generated());
    glBufferStorage(GL_SHADER_STORAGE_BUFFER, 16, ZEROS, 0);
}
