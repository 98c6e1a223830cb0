/* Heavy loads: `load NAME SIZE` runs one, and `tools/bench.py load` measures its time and memory. */
#define _GNU_SOURCE
#include "harness.h"
#include "paths.h"

#define MIB (1L << 20)
#define REPEAT(i, n) for (long i = 0; i < (n); i++)

static void *persistent(GLenum target, GLsizeiptr size) {
    const GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT | GL_MAP_COHERENT_BIT;
    glBindBuffer(target, generated());
    glBufferStorage(target, size, NULL, access);
    return glMapBufferRange(target, 0, size, access);
}

/* A MiB of them. */
static GLuint *indices(void) {
    static GLuint all[MIB / 4];
    REPEAT(i, MIB / 4) all[i] = i % 3;
    return all;
}

static void draw_indices(void) { glDrawElements(GL_TRIANGLES, MIB / 12 * 3, GL_UNSIGNED_INT, 0); }

static void meshes(long count) {
    GLuint *arrays = calloc(count, sizeof *arrays);
    triangle();
    REPEAT(i, count) arrays[i] = vertex_array(), buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE), attribute(0, 0);
    REPEAT(frame, 10) {
        REPEAT(i, count) glBindVertexArray(arrays[i]), draw();
        swap_buffers();
    }
}

static void static_indices(long mib) {
    GLuint *arrays = calloc(mib, sizeof *arrays), *data = indices();
    triangle();
    REPEAT(i, mib) arrays[i] = vertex_array(), attribute(0, 0), buffer(GL_ELEMENT_ARRAY_BUFFER, MIB, data);
    REPEAT(frame, 30) {
        REPEAT(i, mib) glBindVertexArray(arrays[i]), draw_indices();
        swap_buffers(), glFinish();
    }
}

static void mapped_indices(long frames) {
    triangle();
    memcpy(persistent(GL_ELEMENT_ARRAY_BUFFER, MIB), indices(), MIB);
    REPEAT(frame, frames) draw_indices(), swap_buffers(), glFinish();
}

static void map_each_frame(long mib, long written, int frames) {
    triangle();
    glBufferData(GL_ARRAY_BUFFER, mib * MIB, NULL, GL_DYNAMIC_DRAW);
    REPEAT(frame, frames) {
        memset(glMapBuffer(GL_ARRAY_BUFFER, GL_WRITE_ONLY), frame + 1, frame ? written : mib * MIB);
        glUnmapBuffer(GL_ARRAY_BUFFER), draw(), swap_buffers();
    }
}

static void full_mappings(long mib) { map_each_frame(mib, mib * MIB, 3); }
static void sparse_mappings(long mib) { map_each_frame(mib, 48, 30); }

static void persistent_mappings(long count) {
    triangle();
    REPEAT(i, count) memset(persistent(GL_COPY_WRITE_BUFFER, 16384), 1, 16384);
    REPEAT(frame, 100) {
        REPEAT(i, 1000) draw();
        swap_buffers();
    }
}

static void shader_stores(long count) {
    char *source;
    size_t size;
    FILE *text = open_memstream(&source, &size);
    fputs("layout(local_size_x=1) in; layout(std430, binding=0) buffer B { int n[]; }; uniform int u; void main() {",
          text);
    REPEAT(i, count) fprintf(text, "n[%ld] = u;\n", 2 * i);
    fputs("}", text), fclose(text);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, MIB, calloc(MIB, 1)));
    compute(source), glDispatchCompute(1, 1, 1);
}

OWN_FRAME static void overrun(void) { glDrawArrays(GL_TRIANGLES, 0, 12); }

static void findings(long count) {
    triangle();
    REPEAT(i, count) by_path(i, overrun);
}

static GLsync fence(void) { return glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0); }

/* Each of many short-lived contexts hands the first one a fence, which that waits for on the server. */
static void loaders(long count) {
    triangle();
    REPEAT(i, count) {
        void *loader = create_context(first_context);
        make_current(loader);
        GLsync loaded = fence();
        glFlush(), make_current(first_context), destroy_context(loader);
        glWaitSync(loaded, 0, GL_TIMEOUT_IGNORED), glDeleteSync(loaded);
        REPEAT(frame, 5) draw(), swap_buffers(), glDeleteSync(fence());
    }
}

static void labels(long count) {
    REPEAT(i, count) {
        GLuint name = buffer(GL_ARRAY_BUFFER, sizeof TRIANGLE, TRIANGLE), sampler;
        glObjectLabel(GL_BUFFER, name, -1, "passing"), glDeleteBuffers(1, &name);
        glGenSamplers(1, &sampler), glObjectLabel(GL_SAMPLER, sampler, -1, "passing"), glDeleteSamplers(1, &sampler);
    }
}

int main(int argc, char **argv) {
#define LOAD(run) \
    { #run, run }
    const struct {
        const char *name;
        void (*run)(long);
    } loads[] = {
        LOAD(meshes),        LOAD(static_indices),  LOAD(mapped_indices),
        LOAD(full_mappings), LOAD(sparse_mappings), LOAD(persistent_mappings),
        LOAD(shader_stores), LOAD(findings),        LOAD(loaders),
        LOAD(labels),
    };
    for (size_t i = 0; argc == 3 && i < COUNT(loads); i++) {
        if (strcmp(argv[1], loads[i].name)) continue;
        choose_api("core"), start();
        loads[i].run(atol(argv[2]));
        glFinish();
        return 0;
    }
    return 2;
}
