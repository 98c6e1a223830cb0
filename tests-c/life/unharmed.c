/* unharmed NAME API: correct programs that a checker could break. Each passes on the bare driver too. */
#define _GNU_SOURCE
#include "scenarios.h"
#include <EGL/egl.h>
#include <dlfcn.h>
#include <errno.h>
#include <link.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>

/* The first use of many functions, and with $MISTAKE a finding. `after` runs after each step. */
static void varied_calls(void (*after)(void)) {
    GLuint name;
    glCreateBuffers(1, &name), after();
    glNamedBufferData(name, sizeof TRIANGLE, NULL, GL_STATIC_DRAW), after();
    memcpy(glMapNamedBuffer(name, GL_WRITE_ONLY), TRIANGLE, sizeof TRIANGLE), after();
    glUnmapNamedBuffer(name), after();
    glBindBuffer(GL_ARRAY_BUFFER, name), after();
    attribute(0, 0), after();
    glDrawElements(GL_TRIANGLES, 3, GL_UNSIGNED_SHORT, INDICES), after();
    if (getenv("MISTAKE")) glDrawArrays(GL_POINTS, 3, 1), after();
    glClientWaitSync(glFenceSync(GL_SYNC_GPU_COMMANDS_COMPLETE, 0), 0, GL_TIMEOUT_IGNORED), after();
    glDeleteBuffers(1, &name), after();
    glPointSize(1), after();
}

static void nothing(void) {}

/* Has the driver compile its shaders, which uses the loader and many system calls. */
static void warm_up(void) {
    triangle();
    draw();
    glDrawArrays(GL_POINTS, 0, 1);
    EXPECT(drawn(), true);
}

static void check_errno(void) { EXPECT(errno, EDOM); }

static void errors_are_left_alone(void) {
    warm_up();
    EXPECT(eglBindAPI(0), EGL_FALSE);
    EXPECT(dlopen("no such library", RTLD_LAZY), NULL);
    errno = EDOM;
    varied_calls(check_errno);
    EXPECT(dlerror() != NULL, true);
    EXPECT(eglGetError(), EGL_BAD_PARAMETER);
}

static void egl_error_outlives_a_call_with_no_context(void) {
    make_current(NULL);
    EXPECT(eglBindAPI(0), EGL_FALSE);
    glIsBuffer(0);
    EXPECT(eglGetError(), EGL_BAD_PARAMETER);
}

static sem_t locked, done;

static int hold_the_lock(struct dl_phdr_info *info, size_t size, void *data) {
    (void)info, (void)size, (void)data;
    sem_post(&locked), sem_wait(&done);
    return 1;
}

static void *list_modules(void *unused) { return dl_iterate_phdr(hold_the_lock, NULL), unused; }

static void another_thread_lists_the_modules(void) {
    pthread_t thread;
    warm_up();
    pthread_create(&thread, NULL, list_modules, NULL);
    sem_wait(&locked);
    alarm(20);
    varied_calls(nothing);
    sem_post(&done), pthread_join(thread, NULL);
}

#define ALLOW(name) BPF_JUMP(BPF_JMP | BPF_JEQ, SYS_##name, 0, 1), BPF_STMT(BPF_RET, SECCOMP_RET_ALLOW)

static void sandbox_allows_only_memory_signals_and_waits(void) {
    struct sock_filter rules[] = {BPF_STMT(BPF_LD | BPF_W | BPF_ABS, 0),
                                  ALLOW(brk),
                                  ALLOW(mmap),
                                  ALLOW(munmap),
                                  ALLOW(mprotect),
                                  ALLOW(futex),
                                  ALLOW(rt_sigaction),
                                  ALLOW(clock_gettime),
                                  ALLOW(exit_group),
                                  BPF_STMT(BPF_RET, SECCOMP_RET_KILL_PROCESS)};
    warm_up();
    EXPECT(prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0), 0);
    EXPECT(prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){COUNT(rules), rules}), 0);
    varied_calls(nothing);
    _exit(0);
}

static ucontext_t outside;

static void in_coroutine(void) {
    /* What called this function becomes rubbish. */
    ((void *volatile *)__builtin_frame_address(0))[1] = (void *)0xdeaddeaddeaddead;
    varied_calls(nothing);
    setcontext(&outside);
}

static void coroutine_whose_stack_ends_in_rubbish(void) {
    static ucontext_t inside;
    enum { SIZE = 4 << 20 };
    char *stack = mmap(NULL, SIZE + 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(stack + SIZE, 4096, PROT_NONE);
    warm_up();
    getcontext(&inside);
    inside.uc_stack = (stack_t){.ss_sp = stack, .ss_size = SIZE};
    makecontext(&inside, in_coroutine, 0);
    swapcontext(&outside, &inside);
}

static void *call_with_cancellation_pending(void *reached) {
    make_current(first_context);
    pthread_cancel(pthread_self());
    glBufferSubData(GL_ARRAY_BUFFER, getenv("MISTAKE") ? 99 : 0, 4, ZEROS);
    *(bool *)reached = true;
    pthread_testcancel();
    return NULL;
}

static void wait_in_callback(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length, const char *text,
                             const void *user) {
    (void)source, (void)type, (void)id, (void)severity, (void)length, (void)text, (void)user;
    pthread_cancel(pthread_self());
    pause();
}

static void mark(void *cleaned) { *(bool *)cleaned = true; }

static void *call_and_be_cancelled(void *cleaned) {
    make_current(create_context(NULL));
    glEnable(GL_DEBUG_OUTPUT), glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glDebugMessageCallback(wait_in_callback, NULL);
    pthread_cleanup_push(mark, cleaned);
    glDebugMessageInsert(GL_DEBUG_SOURCE_APPLICATION, GL_DEBUG_TYPE_MARKER, 1, GL_DEBUG_SEVERITY_HIGH, -1, "wait");
    pthread_cleanup_pop(0);
    return NULL;
}

static void threads_are_cancelled_where_they_would_be(void) {
    void *(*works[])(void *) = {call_with_cancellation_pending, call_and_be_cancelled};
    triangle();
    make_current(NULL);
    for (size_t i = 0; i < COUNT(works); i++) {
        pthread_t thread;
        void *result;
        bool reached = false;
        pthread_create(&thread, NULL, works[i], &reached);
        pthread_join(thread, &result);
        EXPECT(reached && result == PTHREAD_CANCELED, true);
    }
}

/* Leaves a triangle's buffer empty and mapped. */
static void *mapped_triangle(GLuint *name, GLbitfield access) {
    *name = triangle();
    glBufferData(GL_ARRAY_BUFFER, sizeof TRIANGLE, ZEROS, GL_STATIC_DRAW);
    return glMapBufferRange(GL_ARRAY_BUFFER, 0, sizeof TRIANGLE, GL_MAP_WRITE_BIT | access);
}

static void mapping_ended_by_a_delete(void) {
    GLuint name;
    memcpy(mapped_triangle(&name, 0), TRIANGLE, sizeof TRIANGLE);
    GLuint array = integer(GL_VERTEX_ARRAY_BINDING);
    glBindVertexArray(0);
    glDeleteBuffers(1, &name);
    glBindVertexArray(array);
    draw();
    EXPECT(drawn(), true);
}

/* Run with BINDERY_TEST_PANIC=glIsBuffer too. */
static void mapping_ended_after_a_failure(void) {
    GLuint name;
    void *bytes = mapped_triangle(&name, GL_MAP_FLUSH_EXPLICIT_BIT);
    glIsBuffer(name);
    memcpy(bytes, TRIANGLE, sizeof TRIANGLE);
    glFlushMappedBufferRange(GL_ARRAY_BUFFER, 0, sizeof TRIANGLE);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    glBufferSubData(GL_ARRAY_BUFFER, 0, 4, TRIANGLE);
    draw();
    EXPECT(drawn(), true);
}

static void mapping_ended_while_the_driver_cannot_be_asked(void) {
    GLuint name, incomplete;
    memcpy(mapped_triangle(&name, 0), TRIANGLE, sizeof TRIANGLE);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glGenFramebuffers(1, &incomplete);
    glBindFramebuffer(GL_FRAMEBUFFER, incomplete);
    glBegin(GL_POINTS);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glUnmapBuffer(GL_ARRAY_BUFFER);
    EXPECT(glGetError(), GL_INVALID_FRAMEBUFFER_OPERATION);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw();
    EXPECT(drawn(), true);
}

static atomic_bool has_drawn;
static GLuint shared_indices;

static void *watch_for_mappings(void *context) {
    make_current(context);
    glBindBuffer(GL_COPY_READ_BUFFER, shared_indices);
    while (!has_drawn) EXPECT(parameter(GL_COPY_READ_BUFFER, GL_BUFFER_MAPPED), GL_FALSE);
    make_current(NULL);
    return NULL;
}

static void another_thread_sees_no_read_back(void) {
    static char restarts[2 << 20];
    pthread_t thread;
    triangle();
    glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX);
    shared_indices = buffer(GL_COPY_WRITE_BUFFER, sizeof restarts, memset(restarts, 0xff, sizeof restarts));
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, shared_indices);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, shared_indices);
    compute("layout(local_size_x=1) in; layout(binding=0) buffer B { uint n; }; void main() { n = ~0u; }");
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    program("", "p");
    pthread_create(&thread, NULL, watch_for_mappings, create_context(first_context));
    for (int i = 0; i < 50; i++) draw_indexed(sizeof restarts / 2), usleep(100);
    has_drawn = true;
    pthread_join(thread, NULL);
}

static char *page;
static void open_page(int signal) { (void)signal, mprotect(page, 4096, PROT_READ | PROT_WRITE); }
static void never(int signal) { _exit(signal); }

static void map_and_unmap(void) {
    glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_WRITE_BIT), glUnmapBuffer(GL_ARRAY_BUFFER);
}

static void fault(void) {
    page = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    *(volatile char *)page = 1;
}

static void signal_handlers_stay_as_they_were_set(void) {
    struct sigaction seen, once = {.sa_handler = open_page, .sa_flags = SA_RESETHAND};
    int (*looked_up)(int, const struct sigaction *, struct sigaction *) = dlsym(RTLD_DEFAULT, "sigaction");
    filled(GL_ARRAY_BUFFER, 1);
    map_and_unmap();
    EXPECT(signal(SIGSEGV, open_page), SIG_DFL);
    map_and_unmap();
    looked_up(SIGSEGV, &(struct sigaction){.sa_handler = never}, &seen);
    map_and_unmap();
    looked_up(SIGSEGV, &seen, NULL);
    fault();

    sigaddset(&once.sa_mask, SIGUSR1);
    sigaction(SIGSEGV, &once, &seen);
    EXPECT(seen.sa_handler, open_page);
    map_and_unmap();
    sigaction(SIGSEGV, NULL, &seen);
    EXPECT(seen.sa_handler, open_page);
    EXPECT(seen.sa_flags & (SA_RESETHAND | SA_SIGINFO), SA_RESETHAND);
    EXPECT(sigismember(&seen.sa_mask, SIGUSR1), 1);
    fault();
    EXPECT(signal(SIGSEGV, SIG_DFL), SIG_DFL);
}

static volatile sig_atomic_t handled, answered;

static void ask_for_a_limit(int number) {
    GLint attributes = 0;
    (void)number;
    glGetIntegerv(GL_MAX_VERTEX_ATTRIBS, &attributes);
    handled++;
    answered += attributes >= 16;
}

/* GL promises nothing in a handler, but games shut down in one. Mesa takes no lock for this query. */
static void signal_handler_calls_gl_in_the_middle_of_a_call(void) {
    GLuint names[] = {filled(GL_ARRAY_BUFFER, 1), filled(GL_ARRAY_BUFFER, 2)};
    struct itimerval often = {{0, 1000}, {0, 1000}}, stopped = {0};
    glBindBuffer(GL_ARRAY_BUFFER, names[0]);
    ask_for_a_limit(0);
    signal(SIGALRM, ask_for_a_limit);
    setitimer(ITIMER_REAL, &often, NULL);
    for (unsigned turn = 0; handled < 200; turn++) glBindBuffer(GL_ARRAY_BUFFER, names[turn % 2]);
    setitimer(ITIMER_REAL, &stopped, NULL);
    EXPECT(answered, handled);
}

/* These two have mistakes, which are mild where they are made. */
static void delete_after_the_last_context(void) {
    GLuint name = filled(GL_ARRAY_BUFFER, 1);
    make_current(NULL);
    if (!getenv("MISTAKE")) destroy_context(first_context);
    glDeleteBuffers(1, &name);
}

static void overrun_with_robust_access(void) {
    robust = !getenv("MISTAKE");
    start();
    triangle();
    glDrawArrays(GL_TRIANGLES, 0, 6);
}

static void shader_overrun_with_robust_access(void) {
    robust = true;
    start();
    compute("layout(local_size_x=1) in; buffer B { int n[]; }; void main() { n[16] = 1; }");
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, filled(GL_SHADER_STORAGE_BUFFER, 0));
    glDispatchCompute(1, 1, 1);
    glFinish();
}

static const struct scenario SCENARIOS[] = {
    SCENARIO(errors_are_left_alone),
    SCENARIO(egl_error_outlives_a_call_with_no_context),
    SCENARIO(another_thread_lists_the_modules),
    SCENARIO(sandbox_allows_only_memory_signals_and_waits),
    SCENARIO(coroutine_whose_stack_ends_in_rubbish),
    SCENARIO(threads_are_cancelled_where_they_would_be),
    SCENARIO(mapping_ended_by_a_delete),
    SCENARIO(mapping_ended_after_a_failure),
    SCENARIO(mapping_ended_while_the_driver_cannot_be_asked),
    SCENARIO(another_thread_sees_no_read_back),
    SCENARIO(signal_handlers_stay_as_they_were_set),
    SCENARIO(signal_handler_calls_gl_in_the_middle_of_a_call),
    SCENARIO(delete_after_the_last_context),
    SCENARIO(overrun_with_robust_access),
    SCENARIO(shader_overrun_with_robust_access),
};

int main(int argc, char **argv) { return run_scenario(SCENARIOS, COUNT(SCENARIOS), argc, argv); }
