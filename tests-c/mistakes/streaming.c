/* Mistakes in the last round of a loop that streams data, when its calls come by stacks that have been seen before. */
#include "mistakes.h"

/* `last` is set in the last round of the faulty version. The compiler cannot unroll this. */
#define ROUNDS for (volatile int round = 0, last = 0; round < 5; round++, last = bug && round == 4)

CASE(left_mapped_in_a_loop, ALL, "mapped-in-use", "check") {
    triangle();
    ROUNDS {
        memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT), TRIANGLE, 48); /* shows */
        if (!last) glUnmapBuffer(GL_ARRAY_BUFFER);
        draw();
    }
}

CASE(orphaned_and_partly_mapped_in_a_loop, ALL, "uninitialized-read", "check") {
    triangle();
    ROUNDS {
        glBufferData(GL_ARRAY_BUFFER, 48, NULL, GL_STREAM_DRAW); /* shows */
        memset(glMapBufferRange(GL_ARRAY_BUFFER, 0, last ? 32 : 48, GL_MAP_WRITE_BIT), 0, 32);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        draw();
    }
}

CASE(mapped_with_no_buffer_in_a_loop, ALL, "no-buffer-bound", "check") {
    GLuint vertices = triangle();
    ROUNDS {
        glBindBuffer(GL_ARRAY_BUFFER, last ? 0 : vertices);
        if (glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT)) glUnmapBuffer(GL_ARRAY_BUFFER);
    }
}

CASE(indices_given_anew_in_a_loop, ALL, "vertex-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    ROUNDS {
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, 6, (GLushort[]){0, 1, 2 + last}, GL_STREAM_DRAW);
        OFTEN(draw_indexed(3));
    }
}

__attribute__((noinline)) static void give(GLsizeiptr size) {
    glBufferData(GL_ARRAY_BUFFER, size, ZEROS, GL_STREAM_DRAW);
    EXPECT(glGetError(), GL_NO_ERROR);
}

CASE(one_of_two_callers_shrinks_in_a_loop, ALL, "vertex-overrun", "check") {
    triangle();
    ROUNDS {
        give(64);             /* innocent */
        give(last ? 40 : 48); /* shows */
        draw();
    }
}

CASE(deleted_twice_in_a_loop, "core", "deleted-name", "check") {
    ROUNDS {
        GLuint name = buffer(GL_ARRAY_BUFFER, 48, ZEROS), other = buffer(GL_COPY_READ_BUFFER, 48, ZEROS);
        glDeleteBuffers(1, &name); /* shows */
        EXPECT(integer(GL_ARRAY_BUFFER_BINDING), 0);
        glDeleteBuffers(1, last ? &name : &other); /* shows */
    }
}

CASE(block_deleted_in_a_loop, "core,es", "block-unbound", "check") {
    triangle();
    program("layout(std140, binding=0) uniform Object { mat4 place; };", "place * p");
    ROUNDS {
        GLuint block = buffer(GL_UNIFORM_BUFFER, 64, ZEROS), other = buffer(GL_UNIFORM_BUFFER, 64, ZEROS);
        glBindBufferBase(GL_UNIFORM_BUFFER, 0, block);
        draw();
        glDeleteBuffers(1, last ? &block : &other); /* shows */
        draw();
    }
}

CASE(immutable_storage_given_twice_in_a_loop, "core", "immutable-storage", "check") {
    GLuint name = 0;
    ROUNDS {
        if (!last) glCreateBuffers(1, &name);
        glNamedBufferStorage(name, 48, ZEROS, 0); /* shows */
    }
}

/* Of 1,056 bytes, the first `written` have values. */
static GLuint uniform_ring(GLsizeiptr written) {
    triangle();
    program("layout(std140, binding=0) uniform Object { mat4 place; };", "place * p");
    GLuint ring = buffer(GL_UNIFORM_BUFFER, 1056, NULL);
    glBufferSubData(GL_UNIFORM_BUFFER, 0, written, ZEROS);
    return ring;
}

CASE(range_moved_over_the_end_in_a_loop, ALL, "block-too-small", "check") {
    GLuint ring = uniform_ring(1056);
    ROUNDS {
        glBindBufferRange(GL_UNIFORM_BUFFER, 0, ring, last ? 1024 : round % 4 * 256, 64); /* shows */
        draw();
    }
}

CASE(range_moved_and_narrowed_in_a_loop, ALL, "block-too-small", "check") {
    GLuint ring = uniform_ring(1056);
    ROUNDS {
        glBindBufferRange(GL_UNIFORM_BUFFER, 0, ring, round % 4 * 256, last ? 48 : 64); /* shows */
        draw();
    }
}

CASE(range_moved_to_unwritten_bytes_in_a_loop, ALL, "uninitialized-read", "check") {
    GLuint ring = uniform_ring(512);
    ROUNDS {
        glBindBufferRange(GL_UNIFORM_BUFFER, 0, ring, last ? 512 : round % 2 * 256, 64);
        draw();
    }
}

/* The vertices keep changing and the indices never have, so they end the draws' clearance in different ways. */
CASE(steady_indices_changed_beside_streamed_vertices, ALL, "vertex-overrun", "check") {
    triangle();
    buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof INDICES, INDICES);
    ROUNDS {
        give(48);
        OFTEN(draw_indexed(3));
        if (last) glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, 2, 2, &(GLushort){3});
        draw_indexed(3);
    }
}

/* More contexts than have epochs of their own. */
CASE(streamed_buffer_shrunk_under_many_sharers, "core", "vertex-overrun", "check") {
    void *sharers[9];
    GLuint vertices = triangle(), shaders = integer(GL_CURRENT_PROGRAM);
    for (size_t each = 0; each < COUNT(sharers); each++) {
        make_current(sharers[each] = create_context(first_context));
        glUseProgram(shaders), vertex_array(), glBindBuffer(GL_ARRAY_BUFFER, vertices), attribute(0, 0);
        give(48);
        OFTEN(draw());
        glFinish();
    }
    make_current(first_context), glBindBuffer(GL_ARRAY_BUFFER, vertices);
    give(bug ? 40 : 48);
    glFinish();
    make_current(sharers[8]), glBindBuffer(GL_ARRAY_BUFFER, vertices);
    draw();
    glFinish();
}

CASE(input_added_by_another_program_in_a_loop, "core,es", "attribute-type", "check") {
    triangle();
    GLuint plain = integer(GL_CURRENT_PROGRAM), other = program("layout(location=1) in ivec4 n;", "p + vec4(n)");
    attribute(1, 0);
    ROUNDS {
        glUseProgram(last ? other : plain);
        give(48);
        draw();
    }
}
