/* What draws find in buffers: index values, and bytes that were never written. */
#include "mistakes.h"

static const GLbitfield PERSISTENT = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;

/* Draws with good indices, has `change` make the last one `*last`, and draws again. */
#define CHANGED(name, apis, mode, change)                                   \
    CASE(name, apis, "vertex-overrun", mode) {                              \
        const GLushort last[] = {bug ? 3 : 2, 0}, all[] = {0, 1, *last, 0}; \
        triangle();                                                         \
        buffer(GL_COPY_READ_BUFFER, sizeof all, all);                       \
        GLuint indices = buffer(GL_ELEMENT_ARRAY_BUFFER, 8, ZEROS);         \
        glBindBuffer(GL_COPY_WRITE_BUFFER, indices);                        \
        draw_indexed(3), draw_indexed(3), glFinish();                       \
        change;                                                             \
        draw_indexed(3);                                                    \
    }

static void through_mapping(GLbitfield access, const GLushort *last) {
    memcpy(glMapBufferRange(GL_COPY_WRITE_BUFFER, 4, 2, GL_MAP_WRITE_BIT | access), last, 2);
    if (access & GL_MAP_FLUSH_EXPLICIT_BIT) glFlushMappedBufferRange(GL_COPY_WRITE_BUFFER, 0, 2);
    glUnmapBuffer(GL_COPY_WRITE_BUFFER);
}

static void through_shader(GLuint indices, GLushort last) {
    GLint drawing = integer(GL_CURRENT_PROGRAM);
    glUniform1ui((compute("layout(local_size_x=1) in; layout(location=0) uniform uint u; layout(std430) buffer B { "
                          "uint n[2]; }; void main() { n[1] = u; }"),
                  0),
                 last);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, indices);
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_ELEMENT_ARRAY_BARRIER_BIT);
    glUseProgram(drawing);
}

CHANGED(indices_uploaded, ALL, "check", glBufferSubData(GL_COPY_WRITE_BUFFER, 4, 2, last))
CHANGED(indices_reallocated, ALL, "check", glBufferData(GL_COPY_WRITE_BUFFER, sizeof all, all, GL_STATIC_DRAW))
CHANGED(indices_copied, ALL, "check", glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_COPY_WRITE_BUFFER, 4, 4, 2))
CHANGED(indices_cleared, "core", "check",
        glClearNamedBufferData(indices, GL_R16UI, GL_RED_INTEGER, GL_UNSIGNED_SHORT, last))
CHANGED(indices_mapped, ALL, "check", through_mapping(0, last))
CHANGED(indices_flushed, ALL, "check", through_mapping(GL_MAP_FLUSH_EXPLICIT_BIT, last))
CHANGED(indices_from_another_buffer, ALL, "check",
        glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, integer(GL_COPY_READ_BUFFER_BINDING)))
CHANGED(indices_from_a_shader, ALL, "strict", through_shader(indices, *last))
CHANGED(indices_from_a_persistent_mapping, "core", "strict",
        (glBufferStorage(GL_COPY_WRITE_BUFFER, 8, NULL, PERSISTENT),
         memcpy(glMapBufferRange(GL_COPY_WRITE_BUFFER, 0, 8, PERSISTENT), all, 8)))

LEGAL(bad_indices_that_a_shader_replaces, ALL) {
    triangle();
    through_shader(buffer(GL_ELEMENT_ARRAY_BUFFER, 8, (GLushort[]){0, 1, 99, 0}), 2);
    draw_indexed(3);
}

CASE(indirect_command_from_a_shader, "core", "vertex-overrun", "strict") {
    GLuint commands = buffer(GL_DRAW_INDIRECT_BUFFER, 16, (GLuint[]){4, 0, 0, 0});
    triangle();
    through_shader(commands, bug);
    glMemoryBarrier(GL_COMMAND_BARRIER_BIT);
    glDrawArraysIndirect(GL_POINTS, 0);
}

CASE(restart_turned_off, DESKTOP, "vertex-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 8, (GLushort[]){0, 1, 2, 7});
    glPrimitiveRestartIndex(7);
    glEnable(GL_PRIMITIVE_RESTART);
    draw_indexed(4);
    if (bug) glDisable(GL_PRIMITIVE_RESTART);
    draw_indexed(4);
}

/* Has `change` leave some of the triangle without a value when `bug` is set. */
#define UNWRITTEN(name, apis, change)                         \
    CASE(name, apis, "uninitialized-read", "check") {         \
        __attribute__((unused)) GLuint vertices = triangle(); \
        draw();                                               \
        change;                                               \
        draw();                                               \
    }
#define ORPHAN glBufferData(GL_ARRAY_BUFFER, 48, NULL, GL_STREAM_DRAW)

static void map_and_write(GLsizeiptr length, GLbitfield access) {
    memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, length, GL_MAP_WRITE_BIT | access), 0, length);
    glUnmapBuffer(GL_ARRAY_BUFFER);
}

UNWRITTEN(invalidated, "core", glInvalidateBufferSubData(vertices, 47, bug))
UNWRITTEN(invalidated_by_mapping, ALL, map_and_write(48 - bug, GL_MAP_INVALIDATE_BUFFER_BIT))
UNWRITTEN(partly_cleared, "core",
          (ORPHAN, glClearBufferSubData(GL_ARRAY_BUFFER, GL_R8, bug, 48 - bug, GL_RED, GL_UNSIGNED_BYTE, NULL)))
UNWRITTEN(copied_from_unwritten, ALL,
          (buffer(GL_COPY_READ_BUFFER, 48, bug ? NULL : ZEROS),
           glCopyBufferSubData(GL_COPY_READ_BUFFER, GL_ARRAY_BUFFER, 0, 0, 48)))
UNWRITTEN(partly_packed, ALL,
          (ORPHAN, glBindBuffer(GL_PIXEL_PACK_BUFFER, vertices),
           glReadPixels(0, 0, 12 - bug, 1, GL_RGBA, GL_UNSIGNED_BYTE, 0)))
UNWRITTEN(unwritten_indices, ALL, (buffer(GL_ELEMENT_ARRAY_BUFFER, 6, bug ? NULL : INDICES), draw_indexed(3)))
UNWRITTEN(unwritten_block, ALL,
          (program("layout(std140) uniform B { vec4 w; };", "p + w"),
           glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, 16, bug ? NULL : ZEROS))))
UNWRITTEN(unwritten_image, ALL,
          (buffer(GL_PIXEL_UNPACK_BUFFER, 16, bug ? NULL : ZEROS),
           glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, 0)))

CASE(vertex_that_only_some_indices_name, ALL, "uninitialized-read", "check") {
    triangle();
    ORPHAN;
    glBufferSubData(GL_ARRAY_BUFFER, 0, 16, ZEROS);
    glBufferSubData(GL_ARRAY_BUFFER, 32, 16, ZEROS);
    buffer(GL_ELEMENT_ARRAY_BUFFER, 6, (GLushort[]){0, bug, 2});
    draw_indexed(3);
}

CASE(gaps_between_attributes, ALL, "uninitialized-read", "check") {
    triangle();
    ORPHAN;
    for (int vertex = 0; vertex < 3; vertex++) glBufferSubData(GL_ARRAY_BUFFER, 16 * vertex, 8, ZEROS);
    glVertexAttribPointer(0, 2 + bug, GL_FLOAT, GL_FALSE, 16, 0);
    draw();
}

CASE(flush_of_too_little, ALL, "unflushed-mapping", "check") {
    triangle();
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48,
                            GL_MAP_WRITE_BIT | GL_MAP_INVALIDATE_RANGE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT),
           TRIANGLE, 48);
    glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, bug ? 12 : 48);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    draw();
}

CASE(change_left_out_of_the_flush, "core", "unflushed-mapping", "strict") {
    triangle();
    memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT | GL_MAP_FLUSH_EXPLICIT_BIT), 7, bug ? 20 : 16);
    glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, 16);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    draw();
}

CASE(image_of_a_volume, "core", "pixel-overrun", "check") {
    buffer(GL_PIXEL_UNPACK_BUFFER, 64, ZEROS);
    glPixelStorei(GL_UNPACK_SKIP_IMAGES, 2 + bug);
    glTexImage3D(GL_TEXTURE_3D, 0, GL_RGBA, 2, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, 0);
}

CASE(whole_texture_read, "core", "pixel-overrun", "check") {
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 4, 4, 0, GL_RGBA, GL_UNSIGNED_BYTE, ZEROS);
    buffer(GL_PIXEL_PACK_BUFFER, 64 - bug, NULL);
    glGetTexImage(GL_TEXTURE_2D, 0, GL_RGBA, GL_UNSIGNED_BYTE, 0);
}

static void frames(int count, void (*each)(int frame)) {
    for (int frame = 0; frame < count; frame++) each(frame), swap_buffers();
}

static void make_array(int frame) { (void)frame, vertex_array(); }
static void load_for_a_while(int frame) {
    if (frame < 400) buffer(GL_ARRAY_BUFFER, 16, ZEROS);
}
static void remake_array(int frame) { (void)frame, glDeleteVertexArrays(1, (GLuint[]){vertex_array()}); }

static void grow_the_scene(int frame) {
    static GLuint names[300];
    names[frame] = buffer(GL_ARRAY_BUFFER, 48, ZEROS);
    for (int i = 0; i <= frame && frame % 10 == 9; i++)
        glBindBuffer(GL_ARRAY_BUFFER, names[i]), attribute(0, 0), draw();
}

CASE(vertex_array_every_frame, "core", "leak", "check") { frames(1300, bug ? make_array : remake_array); }
LEGAL(level_loaded_over_many_frames, "core") { frames(450, load_for_a_while); }
LEGAL(scene_that_grows_and_is_drawn, "core") { triangle(), frames(300, grow_the_scene); }
