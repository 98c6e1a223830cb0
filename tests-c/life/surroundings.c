/* Programs that make a mistake, `vertex-overrun`, where it is hard to tell of it. */
#include "paths.h"
#include "scenarios.h"
#include <fcntl.h>
#include <signal.h>
#include <sys/resource.h>
#include <unistd.h>

OWN_FRAME static void overrun(void) { glDrawArrays(GL_TRIANGLES, 0, 12); }

static void limit(int resource, rlim_t most) {
    struct rlimit limits;
    getrlimit(resource, &limits);
    limits.rlim_cur = most;
    EXPECT(setrlimit(resource, &limits), 0);
}

static void after_many_warnings(void) {
    triangle();
    for (int path = 0; path < 1010; path++)
        glBufferData(GL_ARRAY_BUFFER, 48, NULL, GL_STREAM_DRAW), by_path(path, draw);
    glBufferData(GL_ARRAY_BUFFER, 48, TRIANGLE, GL_STREAM_DRAW);
    overrun();
    _exit(0);
}

static void from_many_stacks(void) {
    triangle();
    for (int frame = 0; frame < 3; frame++)
        for (int path = 0; path < 5000; path++) by_path(path, overrun);
}

static void nothing(void) { triangle(), draw(); }

static void before_an_exec(void) {
    triangle(), overrun();
    execl("/proc/self/exe", "surroundings", "nothing", "core", NULL);
}

/* Returns the first descriptor that it took. */
static int use_up_descriptors(void) {
    limit(RLIMIT_NOFILE, 64);
    int first = open("/dev/null", O_RDONLY);
    while (open("/dev/null", O_RDONLY) >= 0) {
    }
    return first;
}

static void while_descriptors_are_out(void) {
    triangle();
    int first = use_up_descriptors();
    overrun();
    while (first < 64) close(first++);
}

static void while_descriptors_are_out_for_good(void) { triangle(), use_up_descriptors(), overrun(), _exit(0); }

static void while_no_file_can_grow(void) { triangle(), draw(), limit(RLIMIT_FSIZE, 16), overrun(), _exit(0); }

static void with_a_broken_stderr(void) {
    int ends[2];
    EXPECT(pipe(ends), 0);
    signal(SIGPIPE, SIG_DFL), close(ends[0]), dup2(ends[1], 2);
    triangle(), overrun();
}

/* Takes all the memory that there is, in ever smaller blocks. */
static void *use_up_memory(void) {
    long pages;
    void *last = NULL;
    EXPECT(fscanf(fopen("/proc/self/statm", "r"), "%ld", &pages), 1);
    limit(RLIMIT_AS, pages * getpagesize());
    for (size_t size = 1 << 20; size >= sizeof last; size -= size > 2048 ? size / 2 : 8)
        for (void **block; (block = malloc(size)); last = block) *block = last;
    return last;
}

static void while_memory_is_out(void) {
    triangle(), draw();
    void *last = use_up_memory();
    overrun();
    for (void *next; last; last = next) next = *(void **)last, free(last);
}

/* A correct program, with too little room for a copy of its mapping. */
static void with_little_memory(void) {
    enum { SIZE = 32 << 20 };
    long pages;
    triangle(), draw(), glFinish();
    buffer(GL_COPY_WRITE_BUFFER, SIZE, NULL);
    EXPECT(fscanf(fopen("/proc/self/statm", "r"), "%ld", &pages), 1);
    limit(RLIMIT_AS, pages * getpagesize() + SIZE * 3 / 2);
    memset(glMapBufferRange(GL_COPY_WRITE_BUFFER, 0, SIZE, GL_MAP_WRITE_BIT), 7, SIZE);
    void *volatile own = malloc(SIZE);
    EXPECT(own != NULL, true);
    glUnmapBuffer(GL_COPY_WRITE_BUFFER);
    EXPECT(byte_at(GL_COPY_WRITE_BUFFER, SIZE - 1), 7);
}

/* The mistake is a shader's, and nothing waits for that. */
static void just_before_the_end(void) {
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer(GL_SHADER_STORAGE_BUFFER, 16, ZEROS));
    compute("layout(local_size_x=8) in; layout(std430, binding=0) buffer B { int n[]; };"
            "void main() { n[gl_LocalInvocationID.x] = 1; }");
    glDispatchCompute(1, 1, 1), _exit(0);
}

/* It runs until its standard input ends. */
static void and_then_wait(void) { triangle(), overrun(), puts("ready"), fflush(stdout), getchar(); }

/* A correct program, which runs for as long as the file `running` is there. */
static void in_the_background(void) {
    nothing(), fclose(fopen("running", "w"));
    for (int turn = 0; turn < 600 && access("running", F_OK) == 0; turn++) usleep(100000);
}

int main(int argc, char **argv) {
    const struct scenario all[] = {
        SCENARIO(after_many_warnings),
        SCENARIO(from_many_stacks),
        SCENARIO(nothing),
        SCENARIO(before_an_exec),
        SCENARIO(while_descriptors_are_out),
        SCENARIO(while_descriptors_are_out_for_good),
        SCENARIO(while_no_file_can_grow),
        SCENARIO(with_a_broken_stderr),
        SCENARIO(while_memory_is_out),
        SCENARIO(with_little_memory),
        SCENARIO(just_before_the_end),
        SCENARIO(and_then_wait),
        SCENARIO(in_the_background),
    };
    return run_scenario(all, COUNT(all), argc, argv);
}
