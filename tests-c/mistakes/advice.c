/* Uploads that are correct and slow, and the usual ways of streaming, which are not. */
#include "mistakes.h"

#define FRAMES(count) for (int frame = 0; frame < (count); frame++, swap_buffers())
#define NEW_DATA ((float[12]){frame + 1})

CASE(update_of_bytes_in_flight, ALL, "upload-stall", "advice") {
    triangle();
    FRAMES(70) {
        if (!bug) glBufferData(GL_ARRAY_BUFFER, 48, NULL, GL_DYNAMIC_DRAW);
        glBufferSubData(GL_ARRAY_BUFFER, 0, 48, NEW_DATA); /* shows */
        draw();                                            /* says: 48 bytes a frame, in 1 call */
    }
}

CASE(mapping_of_bytes_in_flight, ALL, "upload-stall", "advice") {
    triangle();
    FRAMES(70) {
        memcpy(glMapBufferRange(GL_ARRAY_BUFFER, 0, 48, GL_MAP_WRITE_BIT | (bug ? 0 : GL_MAP_INVALIDATE_BUFFER_BIT)),
               NEW_DATA, 48);
        glUnmapBuffer(GL_ARRAY_BUFFER);
        draw();
    }
}

CASE(ring_of_too_few_parts, ALL, "upload-stall", "advice") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 3 * 48, NULL, GL_STREAM_DRAW);
    FRAMES(70) {
        int part = frame % (bug ? 2 : 3);
        glBufferSubData(GL_ARRAY_BUFFER, 48 * part, 48, NEW_DATA);
        glDrawArrays(GL_TRIANGLES, 3 * part, 3);
    }
}

CASE(static_buffer_updated, ALL, "static-buffer-updated", "advice") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 48, ZEROS, bug ? GL_STATIC_DRAW : GL_DYNAMIC_DRAW); /* shows */
    FRAMES(70) glBufferSubData(GL_ARRAY_BUFFER, 0, 48, NEW_DATA), draw(), glFinish();
}

CASE(static_buffer_made_anew, ALL, "static-buffer-updated", "advice") {
    triangle();
    FRAMES(70) glBufferData(GL_ARRAY_BUFFER, 48, NEW_DATA, bug ? GL_STATIC_DRAW : GL_STREAM_DRAW), draw();
}

CASE(same_bytes_uploaded_again, ALL, "redundant-upload+redundant-upload", "advice") {
    GLuint small = triangle(), large = buffer(GL_COPY_WRITE_BUFFER, 4096, ZEROS);
    FRAMES(70) {
        glBindBuffer(GL_ARRAY_BUFFER, small), glBindBuffer(GL_COPY_WRITE_BUFFER, large);
        if (bug || frame == 0) glBufferSubData(GL_ARRAY_BUFFER, 0, 48, TRIANGLE);
        if (bug || frame == 0) glBufferData(GL_COPY_WRITE_BUFFER, 4096, ZEROS, GL_DYNAMIC_DRAW);
        draw();
    }
}

CASE(counter_that_a_shader_changes_between_resets, "core,es", "-", "advice") {
    compute("layout(local_size_x=1) in; layout(binding=0) buffer B { int n; }; void main() { n++; }");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, 4, ZEROS));
    FRAMES(70) {
        glBufferSubData(GL_SHADER_STORAGE_BUFFER, 0, 4, ZEROS);
        glDispatchCompute(1, 1, 1), glMemoryBarrier(GL_ALL_BARRIER_BITS), glFinish();
    }
}

CASE(static_pool_filled_over_many_frames, "core", "-", "advice") {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, 100 * 48, NULL, GL_STATIC_DRAW);
    FRAMES(100)
    glBufferSubData(GL_ARRAY_BUFFER, 48 * frame, 48, TRIANGLE), glDrawArrays(GL_TRIANGLES, 0, 3 * frame + 3);
}

CASE(waste_that_stops_after_loading, "core", "-", "advice") {
    triangle();
    FRAMES(120) {
        if (frame < 40) glBufferSubData(GL_ARRAY_BUFFER, 0, 48, TRIANGLE);
        draw();
    }
}
