/* Whole frames in the styles of real engines. With GALLIUM_NOOP=1 Mesa does its usual CPU work and renders nothing, as
 * if a GPU kept up. Prints "style nanoseconds-a-draw" a line, the best of some frames.
 *
 * STYLE    Runs only that one.
 * SCALE    Multiplies the draws, meshes and buffers.
 * FRAMES   How many to run.
 * DRAWS    How many each frame has.
 * THREADS  With 2, a second context of the share group draws the same with objects of its own.
 * TURNS    Times each style so often, and waits for a line on standard input before each time.
 * DEBUG    Turns the driver's debug output on.
 * MEMORY   Prints the growth in bytes over the second half of the frames, in place of the time.
 */
#include "timing.h"
#include <malloc.h>
#include <pthread.h>
#include <stdatomic.h>

enum { MOST_MESHES = 2560, PROGRAMS = 15, RING = 1 << 20, INDEX_COUNT = 1536, COMMANDS = 64, CYCLE = 20480 };

static int meshes = 256, draws = 2048, frames = 9;
static GLushort indices[INDEX_COUNT];
static int threads = 1, turns = 1;
static pthread_barrier_t start_of_turn;

static _Thread_local GLuint programs[PROGRAMS], pulling, spare_array, uniforms, storage, stream, stream_elements, ring;
static _Thread_local GLuint arrays[MOST_MESHES], vertices[MOST_MESHES], elements[MOST_MESHES];
static _Thread_local char *ring_bytes;

static void layout(void) {
    for (int i = 0; i < 3; i++) {
        glVertexAttribPointer(i, i < 2 ? 3 : 2, GL_FLOAT, GL_FALSE, 32, OFFSET(i * 12));
        glEnableVertexAttribArray(i);
    }
}

static void draw_part(int i) { glDrawElements(GL_TRIANGLES, 96, GL_UNSIGNED_SHORT, OFFSET(i % 16 * 192)); }

/* A vertex array for each mesh, a uniform range for each draw, and programs that change. */
static void scene(int i) {
    if (i % 8 == 0) glUseProgram(programs[i / 8 % PROGRAMS]);
    glBindVertexArray(arrays[i % meshes]);
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, uniforms, i % 1024 * 256, 64);
    draw_part(i / 3);
}

/* The same, with a little streamed geometry now and then, as for text or particles. */
static void mixed(int i) {
    if (i % 128 >= 4) {
        scene(i);
        return;
    }
    glBindVertexArray(spare_array);
    if (i % 128 == 0) glBufferData(GL_ARRAY_BUFFER, sizeof ZEROS, ZEROS, GL_STREAM_DRAW);
    glDrawArrays(GL_TRIANGLES, i % 4 * 30, 30);
}

/* As ES 2 and WebGL engines draw: one vertex array, pointed anew for each mesh. */
static void repoint(int i) {
    glBindBuffer(GL_ARRAY_BUFFER, vertices[i % meshes]);
    layout();
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, elements[i % meshes]);
    draw_part(i / 3);
}

/* The same by direct state access and multi-bind, with instances and a base vertex. */
static void direct(int i) {
    glVertexArrayVertexBuffer(spare_array, 0, vertices[i % meshes], 0, 32);
    glVertexArrayElementBuffer(spare_array, elements[i % meshes]);
    glBindBuffersRange(GL_UNIFORM_BUFFER, 0, 1, &uniforms, (GLintptr[]){i % 1024 * 256}, (GLsizeiptr[]){64});
    glDrawElementsInstancedBaseVertex(GL_TRIANGLES, 96, GL_UNSIGNED_SHORT, OFFSET(i % 16 * 192), 2, 0);
}

/* As immediate-mode interfaces draw: both buffers are given anew for each list. */
static void interface(int i) {
    if (i % 4 == 0) {
        glBufferData(GL_ARRAY_BUFFER, sizeof ZEROS, ZEROS, GL_STREAM_DRAW);
        glBufferData(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices, GL_STREAM_DRAW);
    }
    draw_part(i);
}

/* As sprite batches and emulators draw: append through an unsynchronized mapping, and orphan when it is full. */
static void append(int i) {
    GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_UNSYNCHRONIZED_BIT;
    if (i % 1024 == 0) glBufferData(GL_ARRAY_BUFFER, RING, NULL, GL_STREAM_DRAW);
    memcpy(glMapBufferRange(GL_ARRAY_BUFFER, i % 1024 * 1024, 1024, access), ZEROS, 1024);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glDrawArrays(GL_TRIANGLES, i % 1024 * 32, 30);
}

static void persistent(int i) {
    if (i % 1024 == 0) glFinish();
    memset(ring_bytes + i % 1024 * 1024, i, 1024);
    glDrawArrays(GL_TRIANGLES, i % 1024 * 32, 30);
}

static void constants(int i) {
    glBufferSubData(GL_UNIFORM_BUFFER, 0, 64, ZEROS);
    glBindVertexArray(arrays[i % meshes]);
    draw_part(0);
}

/* The shader takes its vertices from a storage block, by a computed index. */
static void pulled(int i) {
    glBindBufferRange(GL_SHADER_STORAGE_BUFFER, 0, storage, i % 256 * 256, 4096);
    glDrawArraysInstanced(GL_TRIANGLES, 0, 6, 16);
}

static void multi(int i) {
    static const GLsizei counts[8] = {96, 96, 96, 96, 96, 96, 96, 96};
    const void *offsets[8];
    if (i % 8) return;
    for (int part = 0; part < 8; part++) offsets[part] = OFFSET((i / 8 + part) % 16 * 192);
    glMultiDrawElements(GL_TRIANGLES, counts, GL_UNSIGNED_SHORT, offsets, 8);
}

static void indirect(int i) {
    if (i % COMMANDS == 0) glMultiDrawElementsIndirect(GL_TRIANGLES, GL_UNSIGNED_SHORT, 0, COMMANDS, 0);
}

static void client(int i) { glDrawElements(GL_TRIANGLES, 96, GL_UNSIGNED_SHORT, indices + i % 16 * 96); }

static void transient(int i) {
    GLuint name = buffer(GL_ARRAY_BUFFER, 1024, ZEROS);
    layout();
    glDrawArrays(GL_TRIANGLES, i % 2, 30);
    glDeleteBuffers(1, &name);
}

static void load(void) {
    static const char zeros[RING];
    GLuint commands[COMMANDS][5] = {0};
    GLbitfield flags = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    for (int i = 0; i < COMMANDS; i++) commands[i][0] = 96, commands[i][1] = 1, commands[i][2] = i % 16 * 96;
    for (int i = 0; i < PROGRAMS; i++)
        programs[i] = program("layout(location=1) in vec4 n; layout(location=2) in vec4 t;"
                              "layout(std140, binding=0) uniform Object { mat4 place; };",
                              "place * (p + n + t)");
    pulling = program("layout(std430, binding=0) readonly buffer Quads { vec4 scale; vec4 quad[]; };",
                      "scale * quad[gl_InstanceID]");
    for (int i = 0; i < meshes; i++) {
        arrays[i] = vertex_array();
        vertices[i] = buffer(GL_ARRAY_BUFFER, sizeof ZEROS, ZEROS);
        elements[i] = buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices);
        layout();
    }
    spare_array = vertex_array();
    stream = buffer(GL_ARRAY_BUFFER, RING, zeros);
    stream_elements = buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof indices, indices);
    uniforms = buffer(GL_UNIFORM_BUFFER, RING, zeros);
    storage = buffer(GL_SHADER_STORAGE_BUFFER, RING, zeros);
    buffer(GL_DRAW_INDIRECT_BUFFER, sizeof commands, commands);
    glCreateBuffers(1, &ring);
    glNamedBufferStorage(ring, RING, NULL, flags);
    ring_bytes = glMapNamedBufferRange(ring, 0, RING, flags);
}

static void reset(GLuint program, GLuint array, GLuint vertex_buffer, GLuint element_buffer) {
    glUseProgram(program);
    glBindBufferRange(GL_UNIFORM_BUFFER, 0, uniforms, 0, 64);
    glBindVertexArray(array);
    glBindBuffer(GL_ARRAY_BUFFER, vertex_buffer);
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, element_buffer);
    layout();
}

static double heap_in_use(void) {
    glFinish();
    return mallinfo2().uordblks + mallinfo2().hblkhd;
}

/* Waits for the other thread. Sleeping would add the time that it takes to wake, which is as long as a short frame. */
static void keep_in_step(void) {
    static atomic_int arrivals;
    int round = atomic_fetch_add(&arrivals, 1) / threads;
    while (atomic_load(&arrivals) < (round + 1) * threads) continue;
}

static double run_frames(void (*one_draw)(int), int first_frame, bool is_first) {
    double best = 1e18, held = 0;
    for (int frame = 0; frame < frames; frame++) {
        if (frame == frames / 2 && getenv("MEMORY")) held = heap_in_use();
        keep_in_step();
        double begun = nanoseconds();
        for (int i = 0; i < draws; i++) one_draw(((first_frame + frame) * draws + i) % CYCLE);
        if (is_first) swap_buffers();
        /* With two threads, a frame lasts until both have finished. */
        keep_in_step();
        double each = (nanoseconds() - begun) / draws;
        if (each < best) best = each;
    }
    EXPECT(glGetError(), GL_NO_ERROR);
    return getenv("MEMORY") ? heap_in_use() - held : best;
}

static void measure(const char *name, void (*one_draw)(int), bool is_first) {
    if (getenv("STYLE") && strcmp(getenv("STYLE"), name)) return;
    for (int turn = 0; turn < turns; turn++) {
        if (is_first && getenv("TURNS") && getchar() == EOF) exit(2);
        pthread_barrier_wait(&start_of_turn);
        double figure = run_frames(one_draw, turn * frames, is_first);
        if (is_first) printf("%s %.2f\n", name, figure);
        fflush(stdout);
    }
}

#define MEASURE(style) measure(#style, style, !context)

/* The first thread has no `context`, since its own is current already. */
static void *run(void *context) {
    if (context) make_current(context);
    if (getenv("DEBUG")) glEnable(GL_DEBUG_OUTPUT), glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    load();
    reset(programs[0], spare_array, vertices[0], elements[0]), MEASURE(scene);
    reset(programs[0], spare_array, stream, 0), MEASURE(mixed);
    reset(programs[0], spare_array, vertices[0], elements[0]), MEASURE(repoint);
    for (int i = 0; i < 3; i++) {
        glVertexArrayAttribFormat(spare_array, i, i < 2 ? 3 : 2, GL_FLOAT, GL_FALSE, i * 12);
        glVertexArrayAttribBinding(spare_array, i, 0);
    }
    MEASURE(direct);
    reset(programs[0], spare_array, stream, stream_elements), MEASURE(interface);
    reset(programs[0], spare_array, stream, 0), MEASURE(append);
    reset(programs[0], spare_array, ring, 0), MEASURE(persistent);
    reset(programs[0], spare_array, vertices[0], 0), MEASURE(constants);
    reset(pulling, spare_array, vertices[0], 0), MEASURE(pulled);
    reset(programs[0], spare_array, vertices[0], elements[0]), MEASURE(multi), MEASURE(indirect);
    reset(programs[0], 0, vertices[0], 0), MEASURE(client);
    reset(programs[0], spare_array, vertices[0], 0), MEASURE(transient);
    return NULL;
}

static int setting(const char *name, int usual) { return getenv(name) ? atoi(getenv(name)) : usual; }

int main(void) {
    int scale = setting("SCALE", 1);
    pthread_t second;
    threads = setting("THREADS", 1), meshes *= scale, draws = setting("DRAWS", draws * scale),
    frames = setting("FRAMES", frames), turns = setting("TURNS", turns);
    if (meshes > MOST_MESHES || threads > 2) return 2;
    pthread_barrier_init(&start_of_turn, NULL, threads);
    for (int i = 0; i < INDEX_COUNT; i++) indices[i] = i * 7 % 256;
    choose_api("compat");
    start();

    if (threads == 2) pthread_create(&second, NULL, run, create_context(first_context));
    run(NULL);
    if (threads == 2) pthread_join(second, NULL);
}
