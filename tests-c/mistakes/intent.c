/* Indices, blocks, feedback and names that GL accepts and that cannot be what was meant, with legal look-alikes. */
#include "mistakes.h"

CASE(int_indices_read_as_shorts, ALL, "suspect-indices", "strict") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 24, (GLuint[]){0, 1, 2, 2, 1, 0});
    glDrawElements(GL_TRIANGLES, 6, bug ? GL_UNSIGNED_SHORT : GL_UNSIGNED_INT, 0);
}

CASE(short_indices_of_lines_read_as_bytes, ALL, "suspect-indices", "strict") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 12, (GLushort[]){1, 2, 2, 0, 0, 1});
    glDrawElements(GL_LINES, 6, bug ? GL_UNSIGNED_BYTE : GL_UNSIGNED_SHORT, 0);
}

LEGAL(spokes_and_unused_triangles, ALL) {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, 12, (GLushort[]){1, 0, 2, 0, 1, 0});
    glDrawElements(GL_LINES, 6, GL_UNSIGNED_SHORT, 0);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, 12, ZEROS, GL_STATIC_DRAW);
    draw_indexed(6);
}

/* Draws the triangles of a ribbon of `used` vertices, from arrays of `held`, with indices of this type. */
static void draw_ribbon(int used, int held, GLenum type) {
    static GLubyte bytes[3 * 400];
    static GLushort shorts[3 * 400];
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 16 * held, ZEROS, GL_STATIC_DRAW);
    for (int i = 0; i < 3 * (used - 2); i++) bytes[i] = shorts[i] = i / 3 + i % 3;
    if (type == GL_UNSIGNED_BYTE) buffer(GL_ELEMENT_ARRAY_BUFFER, 3 * (used - 2), bytes);
    else buffer(GL_ELEMENT_ARRAY_BUFFER, 6 * (used - 2), shorts);
    glDrawElements(GL_TRIANGLES, 3 * (used - 2), type, 0);
}

CASE(indices_that_wrap, ALL, "suspect-indices", "strict") {
    draw_ribbon(300, 300, bug ? GL_UNSIGNED_BYTE : GL_UNSIGNED_SHORT); /* says: wrap round after 255 */
}

CASE(last_vertex_taken_for_a_restart, ALL, "suspect-indices", "strict") {
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);                        /* shows */
    draw_ribbon(256, 256, bug ? GL_UNSIGNED_BYTE : GL_UNSIGNED_SHORT); /* says: takes vertex 255 */
}

LEGAL(closed_mesh_and_restarts_in_a_larger_pool, ALL) {
    draw_ribbon(258, 400, GL_UNSIGNED_BYTE);
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    buffer(GL_ELEMENT_ARRAY_BUFFER, 9, (GLubyte[]){0, 1, 2, 255, 3, 4, 5, 255, 255});
    glDrawElements(GL_TRIANGLES, 9, GL_UNSIGNED_BYTE, 0);
    glDrawElements(GL_TRIANGLE_STRIP, 7, GL_UNSIGNED_BYTE, 0);
}

#define TWO_BLOCKS(first, second) \
    "layout(std140" first ") uniform A { mat4 m; }; layout(std140" second ") uniform B { vec4 v; };"

static GLuint with_two_blocks(const char *blocks) {
    triangle();
    for (int index = 0; index < 2; index++) glBindBufferBase(GL_UNIFORM_BUFFER, index, filled(GL_UNIFORM_BUFFER, 0));
    return program(blocks, "m * p + v");
}

CASE(second_block_never_given_a_binding, ALL, "block-conflict", "check") {
    GLuint name = with_two_blocks(TWO_BLOCKS(", binding=0", ""));
    if (!bug) glUniformBlockBinding(name, glGetUniformBlockIndex(name, "B"), 1);
    draw(); /* says: give "B" a binding of its own */
}

CASE(blocks_of_one_shape_and_different_members, ALL, "block-conflict", "check") {
    GLuint name = with_two_blocks("uniform A { mat4 m; }; uniform B { mat4 n; };\n#define v n[0]\n");
    for (int index = 0; !bug && index < 2; index++) glUniformBlockBinding(name, index, index);
    draw();
}

CASE(storage_blocks_with_no_bindings, "core,es", "block-conflict", "check") {
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, filled(GL_SHADER_STORAGE_BUFFER, 0));
    compute(bug ? "layout(local_size_x=1) in; buffer A { vec4 v; }; buffer B { int n; }; void main() { n += int(v.x); }"
                : "layout(local_size_x=1) in; layout(binding=0) buffer A { vec4 v; }; layout(binding=0) buffer B { int "
                  "n; };"
                  "void main() { n += int(v.x); }");
    glDispatchCompute(1, 1, 1);
}

LEGAL(blocks_on_one_binding_on_purpose, ALL) {
    with_two_blocks(TWO_BLOCKS(", binding=0", ", binding=0")), draw();
    with_two_blocks("\n#define SLOT binding=0\n" TWO_BLOCKS(", SLOT", ", SLOT")), draw();
    GLuint name = with_two_blocks(TWO_BLOCKS("", ""));
    glUniformBlockBinding(name, 0, 0), glUniformBlockBinding(name, 1, 0), draw();
}

static GLuint draw_with_range(const char *block, GLsizeiptr size) {
    triangle();
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, size, ZEROS));
    GLuint name = program(block, "p * w[gl_VertexID]");
    draw();
    return name;
}

CASE(range_without_the_blocks_trailing_padding, ALL, "unportable", "strict") {
    draw_with_range("layout(std140) uniform B { vec4 v; vec3 w; };", bug ? 28 : 32); /* says: at least 32 bytes */
}

CASE(shared_layout_never_asked_for, ALL, "unportable", "strict") {
    GLint size, stride;
    GLuint name = program("uniform B { float w[4]; };", "p * w[1]");
    glGetActiveUniformBlockiv(name, 0, GL_UNIFORM_BLOCK_DATA_SIZE, &size);
    /* The mistake works only where the driver packs the array. */
    if (size > 16) finish("skip");
    if (!bug) glGetActiveUniformsiv(name, 1, (GLuint[]){0}, GL_UNIFORM_ARRAY_STRIDE, &stride);
    draw_with_range("uniform B { float w[4]; };", 16); /* says: layout(std140) */
}

static void begin_capture(GLsizeiptr size, GLenum primitive) {
    triangle();
    capturing_program();
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer(GL_COPY_WRITE_BUFFER, size, NULL));
    glBeginTransformFeedback(primitive);
}

CASE(capture_that_overflows_on_the_second_draw, ALL, "feedback-overrun", "check") {
    begin_capture(bug ? 80 : 96, GL_TRIANGLES);
    draw(), draw(); /* says: 6 vertices of 16 bytes need 96 */
}

CASE(capture_of_a_strips_separate_lines, DESKTOP, "feedback-overrun", "check") {
    begin_capture(bug ? 96 : 128, GL_LINES);
    glDrawArraysInstanced(GL_LINE_STRIP, 0, 3, 2);
}

LEGAL(capture_that_is_paused_restarted_or_counted, DESKTOP) {
    GLuint query;
    begin_capture(48, GL_TRIANGLES);
    draw(), glPauseTransformFeedback(), draw(), glEndTransformFeedback();
    glBeginTransformFeedback(GL_TRIANGLES), draw();
    glGenQueries(1, &query), glBeginQuery(GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN, query), draw();
}

LEGAL(capture_of_what_a_geometry_shader_lets_through, DESKTOP) {
    triangle();
    GLuint name = capturing_program();
    attach(name, GL_GEOMETRY_SHADER,
           "layout(triangles) in; layout(points, max_vertices=1) out; void main() { gl_Position = vec4(0); "
           "EmitVertex(); }");
    link_and_use(name);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, buffer(GL_COPY_WRITE_BUFFER, 16, NULL));
    glBeginTransformFeedback(GL_POINTS), draw();
}

CASE(buffer_deleted_twice, ALL, "deleted-name", "check") {
    GLuint names[] = {filled(GL_ARRAY_BUFFER, 0), filled(GL_ARRAY_BUFFER, 0)};
    glDeleteBuffers(1, &names[0]);    /* shows */
    glDeleteBuffers(1, &names[!bug]); /* says: already deleted */
}

CASE(vertex_array_deleted_twice, ALL, "deleted-name", "check") {
    GLuint names[] = {vertex_array(), vertex_array()};
    glDeleteVertexArrays(1, &names[0]); /* shows */
    glDeleteVertexArrays(1, &names[!bug]);
}

/* The cases named unreused_* run on a driver that does not give a deleted name out again. */
CASE(unreused_name_deleted_in_a_loop, ALL, "deleted-name", "check") {
    GLuint name = filled(GL_ARRAY_BUFFER, 0);
    for (int pass = 0; pass < 2; pass++) {
        glDeleteBuffers(1, &name);
        if (bug) filled(GL_ARRAY_BUFFER, 0);
    }
}

CASE(server_wait_with_a_timeout, ALL, "bad-argument", "strict") {
    GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glWaitSync(fence, 0, bug ? 1000000 : GL_TIMEOUT_IGNORED); /* says: GL_TIMEOUT_IGNORED */
}

CASE(draw_from_feedback_that_never_ended, DESKTOP, "bad-feedback-call", "check") {
    GLuint feedbacks[2];
    triangle();
    capturing_program();
    glCreateTransformFeedbacks(2, feedbacks);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedbacks[0]);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, filled(GL_TRANSFORM_FEEDBACK_BUFFER, 0));
    glBeginTransformFeedback(GL_TRIANGLES), draw(), glEndTransformFeedback();
    glDrawTransformFeedback(GL_TRIANGLES, feedbacks[bug]); /* says: has never ended */
}

LEGAL(deleting_zero_and_names_that_were_never_given_out, ALL) {
    glDeleteBuffers(3, (GLuint[]){0, 0, 77}), glDeleteBuffers(1, (GLuint[]){77});
    glDeleteVertexArrays(2, (GLuint[]){0, 77});
}

/* The cases named reused_* run on a driver that gives deleted names out again at once. */
CASE(reused_buffer_name, ALL, "deleted-name", "strict") {
    GLuint old = filled(GL_ARRAY_BUFFER, 0);
    glDeleteBuffers(1, &old); /* shows */
    GLuint fresh = filled(GL_ARRAY_BUFFER, 0);
    glBindBuffer(GL_COPY_READ_BUFFER, bug ? old : fresh);
}

CASE(reused_name_of_a_created_buffer, DESKTOP, "deleted-name", "strict") {
    GLuint old[3], fresh[5];
    glCreateBuffers(3, old), glDeleteBuffers(3, old), glCreateBuffers(5, fresh);
    for (int i = 0; bug && i < 3; i++) EXPECT(glIsBuffer(old[i]), GL_FALSE), EXPECT(glIsBuffer(fresh[i]), GL_TRUE);
    glNamedBufferData(bug ? old[1] : fresh[1], 64, ZEROS, GL_STATIC_DRAW);
}

CASE(reused_vertex_array_name, ALL, "deleted-name", "strict") {
    GLuint old = vertex_array();
    glDeleteVertexArrays(1, &old); /* shows */
    GLuint fresh = vertex_array();
    glBindVertexArray(bug ? old : fresh);
}

LEGAL(reused_names_are_held_back_only_up_to_the_limit, "core") {
    GLuint kept = filled(GL_COPY_READ_BUFFER, 7), highest = 0;
    for (int i = 0; i < 5000; i++) {
        GLuint name = filled(GL_ARRAY_BUFFER, 0);
        highest = name > highest ? name : highest;
        glDeleteBuffers(1, &name);
    }
    EXPECT(highest < 1100 && glIsBuffer(kept) && byte_at(GL_COPY_READ_BUFFER, 0) == 7, true);
}

/* Has a second context change the bytes from `offset` on. */
static void change_elsewhere(GLuint name, GLintptr offset) {
    glFinish();
    make_current(create_context(first_context));
    glBindBuffer(GL_COPY_WRITE_BUFFER, name);
    glBufferSubData(GL_COPY_WRITE_BUFFER, offset, 16, ZEROS);
    glFinish();
    make_current(first_context);
}

CASE(vertices_changed_by_another_context, ALL, "stale-binding", "strict") {
    GLuint name = triangle();
    change_elsewhere(name, 0); /* shows */
    if (!bug) glBindBuffer(GL_ARRAY_BUFFER, name);
    draw();
}

CASE(block_changed_by_another_context, ALL, "stale-binding", "strict") {
    draw_with_range("layout(std140) uniform B { vec4 w; };", 16);
    GLuint name = integer(GL_UNIFORM_BUFFER_BINDING);
    change_elsewhere(name, 0);
    if (!bug) glBindBufferBase(GL_UNIFORM_BUFFER, 0, name);
    draw();
}

LEGAL(other_bytes_changed_or_the_vertex_array_bound_again, ALL) {
    GLuint name = triangle();
    glBufferData(GL_ARRAY_BUFFER, 64, ZEROS, GL_DYNAMIC_DRAW);
    change_elsewhere(name, 48), draw();
    change_elsewhere(name, 0), glBindVertexArray(integer(GL_VERTEX_ARRAY_BINDING)), draw();
}

CASE(indices_changed_by_another_context, ALL, "stale-binding", "strict") {
    triangle();
    GLuint name = buffer(GL_ELEMENT_ARRAY_BUFFER, 16, ZEROS);
    change_elsewhere(name, 0); /* shows */
    if (!bug) glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, name);
    draw_indexed(3);
}

LEGAL(changed_buffer_attached_again_with_no_bind_to_a_target, ALL) {
    GLuint vertices = triangle(), elements = buffer(GL_ELEMENT_ARRAY_BUFFER, 16, ZEROS);
    change_elsewhere(vertices, 0), glBindVertexBuffer(0, vertices, 0, 16), draw();
    change_elsewhere(elements, 0), glBindVertexArray(integer(GL_VERTEX_ARRAY_BINDING)), draw_indexed(3);
}

LEGAL(changed_block_bound_again_by_a_multi_bind, DESKTOP) {
    draw_with_range("layout(std140) uniform B { vec4 w; };", 16);
    GLuint name = integer(GL_UNIFORM_BUFFER_BINDING);
    change_elsewhere(name, 0), glBindBuffersBase(GL_UNIFORM_BUFFER, 0, 1, &name), draw();
}
