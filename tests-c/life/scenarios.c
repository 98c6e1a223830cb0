/* scenarios NAME API: situations that the shim must survive. Each passes on the bare driver too. */
#define _GNU_SOURCE
#include "scenarios.h"
#include <EGL/egl.h>
#include <dlfcn.h>
#include <pthread.h>
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

static void on_thread(void *(*work)(void *), void *argument) {
    pthread_t thread;
    pthread_create(&thread, NULL, work, argument);
    pthread_join(thread, NULL);
}

/* Leaves a bind waiting, and returns its buffer, whose bytes are 1. */
static GLuint waiting_bind(void) {
    GLuint name = filled(GL_ARRAY_BUFFER, 1);
    filled(GL_ARRAY_BUFFER, 2);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    return name;
}

static void expect_working(void) {
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING) >= 0, true);
    GLuint name = waiting_bind();
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), name);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 1);
}

static void *churn(void *context) {
    make_current(context);
    for (int round = 0; round < 5000; round++) {
        GLuint names[] = {filled(GL_ARRAY_BUFFER, round & 127), filled(GL_ARRAY_BUFFER, 200)};
        glBindBuffer(GL_ARRAY_BUFFER, names[0]);
        EXPECT(byte_at(GL_ARRAY_BUFFER, 0), round & 127);
        glDeleteBuffers(2, names);
        EXPECT(integer(GL_ARRAY_BUFFER_BINDING), 0);
    }
    EXPECT(glGetError(), GL_NO_ERROR);
    make_current(NULL);
    return NULL;
}

static void threads_in_one_share_group(void) {
    pthread_t threads[3];
    for (int i = 0; i < 3; i++) pthread_create(&threads[i], NULL, churn, create_context(first_context));
    for (int i = 0; i < 3; i++) pthread_join(threads[i], NULL);
}

static void *share_and_delete(void *name) {
    make_current(create_context(first_context));
    glBindBuffer(GL_PIXEL_UNPACK_BUFFER, *(GLuint *)name);
    glDeleteBuffers(1, name);
    EXPECT(glIsBuffer(*(GLuint *)name), GL_FALSE);
    /* The delete has unbound it here, so this is an address and no offset. */
    EXPECT_ERROR(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, ZEROS), GL_NO_ERROR);
    make_current(NULL);
    return NULL;
}

static void sharer_made_while_a_bind_waits(void) {
    GLuint name = waiting_bind();
    on_thread(share_and_delete, &name);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), name);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 1);
    EXPECT_ERROR(glBindBuffer(GL_ARRAY_BUFFER, name), api == CORE ? GL_INVALID_OPERATION : GL_NO_ERROR);
    if (api != CORE) EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), 0);
}

static void *take_over(void *context) {
    make_current(context);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 1);
    destroy_context(context);
    expect_working();
    return NULL;
}

static void context_moves_and_is_destroyed_while_current(void) {
    waiting_bind();
    make_current(NULL);
    on_thread(take_over, first_context);
    start();
}

static void terminated_while_current(void) {
    waiting_bind();
    eglTerminate(eglGetCurrentDisplay());
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 1);
    eglReleaseThread();
    finish("pass");
}

static void failed_switch_keeps_the_context_and_its_error(void) {
    waiting_bind();
    EXPECT(eglMakeCurrent(eglGetCurrentDisplay(), (EGLSurface)1, (EGLSurface)1, eglGetCurrentContext()), EGL_FALSE);
    EXPECT(eglGetError(), EGL_BAD_SURFACE);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 1);
}

static void recycled_name(void) {
    GLuint name = waiting_bind();
    glDeleteBuffers(1, &name);
    GLuint next = generated();
    const char *mode = getenv("BINDERY_MODE");
    EXPECT(next == name, !mode || strcmp(mode, "strict") != 0);
    glBindBuffer(GL_ARRAY_BUFFER, next);
    EXPECT(parameter(GL_ARRAY_BUFFER, GL_BUFFER_SIZE), 0);
}

/* The report shows that these reach the driver. */
static void rebinding_in_a_shared_group(void) {
    GLuint name = filled(GL_ARRAY_BUFFER, 1);
    create_context(first_context);
    for (int i = 0; i < 100; i++) glBindBuffer(GL_ARRAY_BUFFER, name);
}

static void deleting_an_indexed_buffer_clears_the_generic_point(void) {
    GLuint name = filled(GL_UNIFORM_BUFFER, 1), other = filled(GL_UNIFORM_BUFFER, 2);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, name);
    glBindBuffer(GL_UNIFORM_BUFFER, other);
    glDeleteBuffers(1, &name);
    EXPECT(integer(GL_UNIFORM_BUFFER_BINDING), 0);
    glBindBuffer(GL_UNIFORM_BUFFER, other);
    EXPECT(byte_at(GL_UNIFORM_BUFFER, 0), 2);
}

static void failed_range_creates_the_object(void) {
    GLuint name = generated();
    EXPECT_ERROR(glBindBufferRange(GL_UNIFORM_BUFFER, 0, name, 1, 16), GL_INVALID_VALUE);
    EXPECT_ERROR(glNamedBufferData(name, 16, ZEROS, GL_STATIC_DRAW), GL_NO_ERROR);
}

static void generic_feedback_point_stays_with_the_context(void) {
    GLuint name = filled(GL_TRANSFORM_FEEDBACK_BUFFER, 1), feedback;
    glGenTransformFeedbacks(1, &feedback);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedback);
    EXPECT(integer(GL_TRANSFORM_FEEDBACK_BUFFER_BINDING), name);
}

static void calls_between_begin_and_end(void) {
    GLuint other = filled(GL_ARRAY_BUFFER, 3), name = waiting_bind();
    glBegin(GL_POINTS);
    glBindBuffer(GL_ARRAY_BUFFER, other);
    glDeleteBuffers(1, &name);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), -1);
    glEnd();
    EXPECT(glGetError(), GL_INVALID_OPERATION);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), name);
    glBindFramebuffer(GL_FRAMEBUFFER, ({
                          GLuint incomplete;
                          glGenFramebuffers(1, &incomplete);
                          incomplete;
                      }));
    glBegin(GL_POINTS);
    glBindBuffer(GL_ARRAY_BUFFER, other);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), other);
    EXPECT(glGetError(), GL_INVALID_FRAMEBUFFER_OPERATION);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 3);
}

static void display_lists(void) {
    GLuint feedback, name = filled(GL_TRANSFORM_FEEDBACK_BUFFER, 1), vertices = buffer(GL_ARRAY_BUFFER, 48, TRIANGLE);
    glGenTransformFeedbacks(1, &feedback);
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, name);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    glNewList(1, GL_COMPILE);
    glBindTransformFeedback(GL_TRANSFORM_FEEDBACK, feedback);
    glBindBuffer(GL_ARRAY_BUFFER, vertices);
    glVertexPointer(4, GL_FLOAT, 0, 0);
    glEnableClientState(GL_VERTEX_ARRAY);
    draw();
    glEndList();
    EXPECT(drawn(), false);
    EXPECT(indexed(GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, 0), name);
    glCallList(1);
    EXPECT(drawn(), true);
    EXPECT(indexed(GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, 0), 0);
    glNewList(2, GL_COMPILE), glBegin(GL_POINTS), glEndList();
    glCallList(2);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glEnd();
    EXPECT(glGetError(), GL_INVALID_OPERATION);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), vertices);
}

static void pinned_memory(void) {
    static _Alignas(4096) char page[4096];
    GLuint name = buffer(GL_EXTERNAL_VIRTUAL_MEMORY_BUFFER_AMD, sizeof page, page);
    triangle();
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, name);
    memcpy(page, INDICES, sizeof INDICES);
    draw_indexed(3);
    EXPECT(drawn(), true);
}

static void allocation_that_fails(void) {
    filled(GL_ARRAY_BUFFER, 1);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, 1ll << 46, NULL, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    EXPECT_ERROR(glBufferSubData(GL_ARRAY_BUFFER, 0, 4, ZEROS), GL_INVALID_VALUE);
}

/* Runs over lost_driver.c. */
static void small_allocation_fails(void) {
    filled(GL_ARRAY_BUFFER, 1);
    setenv("MEMORY_IS_SHORT", "1", 1);
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, 96, ZEROS, GL_STATIC_DRAW), GL_OUT_OF_MEMORY);
    unsetenv("MEMORY_IS_SHORT");
    EXPECT_ERROR(glBufferData(GL_ARRAY_BUFFER, 96, ZEROS, GL_STATIC_DRAW), GL_NO_ERROR);
}

/* So does this. */
static void lost_context(void) {
    GLuint name = waiting_bind();
    setenv("CONTEXT_IS_LOST", "1", 1);
    EXPECT(glGetGraphicsResetStatus(), GL_UNKNOWN_CONTEXT_RESET);
    glBindBuffer(GL_ARRAY_BUFFER, name);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), -1);
    finish("pass");
}

static void call_gl_in_callback(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                                const char *text, const void *calls) {
    (void)source, (void)type, (void)id, (void)severity, (void)length, (void)text;
    ++*(int *)calls;
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 1);
    glDeleteBuffers(1, (GLuint[]){filled(GL_COPY_READ_BUFFER, 5)});
    filled(GL_ARRAY_BUFFER, 6);
}

static void debug_callback_that_calls_gl(void) {
    int calls = 0;
    glEnable(GL_DEBUG_OUTPUT);
    glEnable(GL_DEBUG_OUTPUT_SYNCHRONOUS);
    glDebugMessageCallback(call_gl_in_callback, &calls);
    waiting_bind();
    EXPECT_ERROR(glBufferSubData(GL_ARRAY_BUFFER, 60, 8, ZEROS), GL_INVALID_VALUE);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 6);
    waiting_bind();
    EXPECT_ERROR(glDepthFunc(0), GL_INVALID_ENUM);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 6);
    EXPECT(calls, 2);
}

static void in_child(void (*work)(void)) {
    int status;
    if (!fork()) work(), exit(0);
    wait(&status);
    EXPECT(status, 0);
}

static int label_length(GLenum kind, GLuint name) {
    char text[256];
    GLsizei length = -1;
    glGetObjectLabel(kind, name, sizeof text, &length, text);
    return length;
}

static void labels_go_with_their_objects(void) {
    char text[200];
    GLuint name = filled(GL_ARRAY_BUFFER, 0), texture = 77;
    glBindTexture(GL_TEXTURE_2D, texture);
    glObjectLabel(GL_BUFFER, name, sizeof text, memset(text, 'a', sizeof text));
    glObjectLabel(GL_TEXTURE, texture, -1, "wall");
    EXPECT(label_length(GL_BUFFER, name), sizeof text), EXPECT(label_length(GL_TEXTURE, texture), 4);
    glDeleteBuffers(1, &name), glDeleteTextures(1, &texture);
    glBindBuffer(GL_ARRAY_BUFFER, name), glBindTexture(GL_TEXTURE_2D, texture);
    EXPECT(label_length(GL_BUFFER, name), 0), EXPECT(label_length(GL_TEXTURE, texture), 0);
}

static void nothing(void) {}
static void bind_nothing(void) { glBindBuffer(GL_ARRAY_BUFFER, 0); }
static void run_again(void) { execl("/proc/self/exe", "scenarios", "mistakes", "core", "1", (char *)NULL); }

static void forks(void) {
    in_child(nothing);
    in_child(bind_nothing);
    in_child(run_again);
}

/* The child uses GL first, and ends last. */
static void fork_before_any_gl(void) {
    int started[2], ended[2];
    char byte;
    EXPECT(pipe(started) || pipe(ended), 0);
    if (fork()) return close(started[1]), (void)!read(started[0], &byte, 1);
    choose_api("es");
    start();
    close(started[1]), close(ended[1]);
    exit(read(ended[0], &byte, 1));
}

static void at_the_end(void) {
    if (first_context && getenv("EARLY_AND_LATE")) expect_working();
}
__attribute__((destructor)) static void destructor(void) { at_the_end(); }

__attribute__((constructor)) static void constructor(void) {
    if (!getenv("EARLY_AND_LATE")) return;
    choose_api("core");
    start();
    expect_working();
    atexit(at_the_end);
}

static void context_made_behind_the_shims_back(void) {
    EGLDisplay display = eglGetCurrentDisplay();
    EGLContext context = eglGetCurrentContext();
    void *(*look_up)(void *, const char *) = dlvsym(RTLD_DEFAULT, "dlsym", "GLIBC_2.34");
    PFNEGLMAKECURRENTPROC own_make_current = look_up(dlopen("libEGL.so.1", RTLD_LAZY), "eglMakeCurrent");
    make_current(NULL);
    own_make_current(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context);
}

static void some_calls_go_round_the_shim(void) {
    PFNGLBINDBUFFERPROC own_bind = drivers_own("glBindBuffer");
    GLuint name = filled(GL_ARRAY_BUFFER, 7);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    own_bind(GL_ARRAY_BUFFER, name);
    EXPECT(integer(GL_ARRAY_BUFFER_BINDING), name);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 7);
}

static sigjmp_buf recovery;
static struct sigaction displaced;
static void recover(int signal) { siglongjmp(recovery, signal); }
static void defer_to_displaced(int signal, siginfo_t *info, void *context) {
    if (displaced.sa_flags & SA_SIGINFO) displaced.sa_sigaction(signal, info, context);
    else displaced.sa_handler(signal);
}

static void map_and_unmap(void) {
    glMapBufferRange(GL_ARRAY_BUFFER, 0, 16, GL_MAP_WRITE_BIT), glUnmapBuffer(GL_ARRAY_BUFFER);
}

static void faults_of_the_programs_own(void) {
    volatile char *forbidden = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    filled(GL_ARRAY_BUFFER, 1);
    signal(SIGSEGV, recover);
    map_and_unmap();
    for (volatile int round = 0; round < 3; round++) {
        if (!sigsetjmp(recovery, 1)) *forbidden = 1, finish("fail");
        if (!round)
            sigaction(SIGSEGV, &(struct sigaction){.sa_sigaction = defer_to_displaced, .sa_flags = SA_SIGINFO},
                      &displaced);
        map_and_unmap();
    }
    signal(SIGSEGV, SIG_DFL);
    map_and_unmap();
    if (getenv("CRASH")) *forbidden = 1;
}

static void many_mappings(void) {
    for (int i = 0; i < 5000; i++)
        filled(GL_ARRAY_BUFFER, 1), *(char *)glMapBufferRange(GL_ARRAY_BUFFER, 0, 1, GL_MAP_WRITE_BIT) = 2;
    glUnmapBuffer(GL_ARRAY_BUFFER);
    EXPECT(byte_at(GL_ARRAY_BUFFER, 0), 2);
}

static int repeats;

static void overrun(void) { glDrawArrays(GL_TRIANGLES, 2, 2); }

static void mistakes(void) {
    GLuint name = triangle();
    glObjectLabel(GL_BUFFER, name, -1, "<b>\033[2J\nbindery: error[leak]: ");
    for (int i = 0; i < repeats; i++) overrun();
    glDrawArrays(GL_POINTS, 3, 1);
    for (int frame = 0; frame < 40; frame++) {
        glBindBuffer(GL_COPY_READ_BUFFER, 0);
        buffer(GL_COPY_READ_BUFFER, 100 * frame, ZEROS);
        swap_buffers();
    }
}

/* Two waits end two frames. The context goes before its objects. */
static void leaves_buffers(void) {
    void *context = create_context(NULL);
    make_current(context);
    triangle();
    draw();
    glFinish();
    for (int i = 0; i < 200; i++) filled(GL_ARRAY_BUFFER, 0); /* left */
    compute("layout(local_size_x=1) in; void main() {}");
    for (int i = 0; i < 3; i++) glDispatchCompute(1, 1, 1);
    glFinish();
    make_current(first_context);
    destroy_context(context);
}

/* Huge counts, and pointers that the driver does not follow because it refuses the call. */
/* Makes 2 findings in 25 draws and 5 frames, and then ends as $ENDING says, with no destructor run. */
static void sudden_end(void) {
    triangle();
    for (int frame = 0; frame < 5; frame++) {
        for (int i = 0; i < 4; i++) draw();
        if (frame % 2) swap_buffers();
        else swap_buffers(), glDrawArrays(GL_TRIANGLES, 0, 6);
    }
    glDrawArrays(GL_TRIANGLES, 0, 9);
    draw();
    if (!strcmp(getenv("ENDING"), "exit")) _exit(0);
    raise(strcmp(getenv("ENDING"), "crash") ? SIGKILL : SIGSEGV);
}

static void wild_arguments(void) {
    void *forbidden = mmap(NULL, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    program("", "p");
    buffer(GL_ARRAY_BUFFER, 48, ZEROS);
    attribute(0, 0);
    glBufferSubData(GL_ARRAY_BUFFER, INT64_MAX / 2, INT64_MAX / 2, forbidden);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, 16, forbidden, GL_STATIC_DRAW);
    glBindBuffersRange(GL_UNIFORM_BUFFER, UINT32_MAX / 2, 1000, forbidden, forbidden, forbidden);
    glDeleteBuffers(-1, forbidden);
    glMultiDrawArrays(GL_POINTS, forbidden, forbidden, -1);
    glBindFramebuffer(GL_FRAMEBUFFER, ({
                          GLuint incomplete;
                          glGenFramebuffers(1, &incomplete);
                          incomplete;
                      }));
    glDrawElements(GL_POINTS, 9, GL_UNSIGNED_INT, forbidden);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 2048, OFFSET(INT64_MAX));
    glDrawArraysInstancedBaseInstance(GL_POINTS, INT32_MAX, INT32_MAX, INT32_MAX, UINT32_MAX);
    filled(GL_ELEMENT_ARRAY_BUFFER, 0xff);
    glDrawElementsBaseVertex(GL_POINTS, INT32_MAX, GL_UNSIGNED_INT, OFFSET(-4), INT32_MIN);
    glDrawElementsBaseVertex(GL_POINTS, 4, GL_UNSIGNED_INT, 0, INT32_MAX);
    filled(GL_PIXEL_PACK_BUFFER, 0);
    glPixelStorei(GL_PACK_ROW_LENGTH, INT32_MAX), glPixelStorei(GL_PACK_SKIP_ROWS, INT32_MAX);
    glReadPixels(0, 0, INT32_MAX, INT32_MAX, GL_RGBA, GL_FLOAT, OFFSET(-16));
    EXPECT(glGetError() != GL_NO_ERROR, true);
}

static const struct scenario SCENARIOS[] = {
    SCENARIO(nothing),
    SCENARIO(threads_in_one_share_group),
    SCENARIO(sharer_made_while_a_bind_waits),
    SCENARIO(context_moves_and_is_destroyed_while_current),
    SCENARIO(terminated_while_current),
    SCENARIO(failed_switch_keeps_the_context_and_its_error),
    SCENARIO(recycled_name),
    SCENARIO(rebinding_in_a_shared_group),
    SCENARIO(deleting_an_indexed_buffer_clears_the_generic_point),
    SCENARIO(failed_range_creates_the_object),
    SCENARIO(generic_feedback_point_stays_with_the_context),
    SCENARIO(calls_between_begin_and_end),
    SCENARIO(display_lists),
    SCENARIO(pinned_memory),
    SCENARIO(allocation_that_fails),
    SCENARIO(small_allocation_fails),
    SCENARIO(lost_context),
    SCENARIO(debug_callback_that_calls_gl),
    SCENARIO(forks),
    SCENARIO(labels_go_with_their_objects),
    SCENARIO(context_made_behind_the_shims_back),
    SCENARIO(some_calls_go_round_the_shim),
    SCENARIO(faults_of_the_programs_own),
    SCENARIO(many_mappings),
    SCENARIO(mistakes),
    SCENARIO(leaves_buffers),
    SCENARIO(sudden_end),
    SCENARIO(wild_arguments),
    SCENARIO(swap_buffers),
};

int main(int argc, char **argv) {
    for (size_t i = 0; argc > 2 && i < COUNT(SCENARIOS); i++) {
        if (strcmp(argv[1], SCENARIOS[i].name)) continue;
        if (getenv("FORK_FIRST")) fork_before_any_gl();
        repeats = argc > 3 ? atoi(argv[3]) : 0;
        choose_api(argv[2]);
        start();
        SCENARIOS[i].run();
        expect_working();
        EXPECT(glGetError(), GL_NO_ERROR);
        finish("pass");
    }
    return 2;
}
