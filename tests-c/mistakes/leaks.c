/* Leaks in programs that use wrappers or never swap, and loading that looks like them. */
#include "mistakes.h"

CASE(leak_through_the_loaders_wrapper, "core", "leak", "check") {
    for (int i = 0; i < 100; i++) filled(GL_ARRAY_BUFFER, 0); /* innocent */
    for (int frame = 0; frame < 300; frame++) {
        GLuint name = filled(GL_ARRAY_BUFFER, 0); /* shows */
        if (!bug) glDeleteBuffers(1, &name);
        swap_buffers();
    }
}

static GLuint draw_new_mesh(void) {
    GLuint name = filled(GL_ARRAY_BUFFER, 0);
    attribute(0, 0);
    draw();
    return name;
}

CASE(leak_in_a_headless_renderer, ALL, "leak", "check") {
    triangle();
    for (int image = 0; image < 400; image++) {
        GLuint name = draw_new_mesh(); /* shows */
        drawn();
        if (!bug) glDeleteBuffers(1, &name);
    }
}

static GLuint run_job(void) {
    GLuint name = filled(GL_SHADER_STORAGE_BUFFER, 0);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, name);
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    return name;
}

static void wait_for_fence(void) {
    GLsync fence = glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0);
    glClientWaitSync(fence, GL_SYNC_FLUSH_COMMANDS_BIT, GL_TIMEOUT_IGNORED);
    glDeleteSync(fence);
}

static void read_result(void) { byte_at(GL_SHADER_STORAGE_BUFFER, 0); }

#define KERNEL "layout(local_size_x=1) in; layout(binding=0) buffer B { int n; }; void main() { n++; }"

static void run_jobs(bool leak, void (*wait)(void)) {
    compute(KERNEL);
    for (int job = 0; job < 400; job++) {
        GLuint name = run_job();
        wait();
        if (!leak) glDeleteBuffers(1, &name);
    }
}

CASE(leak_in_jobs_that_read_back, "core,es", "leak", "check") { run_jobs(bug, read_result); }
CASE(leak_in_jobs_that_finish, "core", "leak", "check") { run_jobs(bug, glFinish); }
CASE(leak_in_jobs_that_wait_for_a_fence, "core", "leak", "check") { run_jobs(bug, wait_for_fence); }

LEGAL(scene_loaded_as_it_is_drawn_once, "core") {
    triangle();
    for (int mesh = 0; mesh < 3000; mesh++) draw_new_mesh();
    drawn();
}

LEGAL(scene_loaded_with_a_wait_for_each_mesh, "core") {
    for (int mesh = 0; mesh < 3000; mesh++) filled(GL_ARRAY_BUFFER, 0), glFinish();
}

LEGAL(scene_baked_mesh_by_mesh_and_then_drawn, "core") {
    GLuint meshes[400];
    triangle();
    for (size_t mesh = 0; mesh < COUNT(meshes); mesh++) meshes[mesh] = draw_new_mesh(), drawn();
    for (size_t mesh = 0; mesh < COUNT(meshes); mesh++) {
        glBindBuffer(GL_ARRAY_BUFFER, meshes[mesh]);
        attribute(0, 0);
        draw();
    }
}

LEGAL(scene_baked_before_the_first_swap, "core") {
    triangle();
    for (int mesh = 0; mesh < 2000; mesh++) draw_new_mesh(), drawn();
    swap_buffers();
}

LEGAL(results_kept_and_read_at_the_end, "core") {
    GLuint results[400];
    compute(KERNEL);
    for (size_t job = 0; job < COUNT(results); job++) results[job] = run_job(), glFinish();
    for (size_t job = 0; job < COUNT(results); job++)
        glBindBuffer(GL_SHADER_STORAGE_BUFFER, results[job]), read_result();
}
