/* Compute kernels, from one that only moves memory to one that mostly computes. Prints "name nanoseconds-a-dispatch". */
#include "timing.h"

enum { ELEMENTS = 1 << 18 };

static void measure(const char *name, const char *body) {
    char source[1024];
    snprintf(source, sizeof source,
             "layout(local_size_x=64) in; layout(std430, binding=0) readonly buffer From { vec4 from[]; };"
             "layout(std430, binding=1) buffer To { vec4 to[]; };"
             "void main() { uint i = gl_GlobalInvocationID.x, n = uint(from.length()); %s }",
             body);
    compute(source);
    TIME(name, 4, 2, (glDispatchCompute(ELEMENTS / 64, 1, 1), glMemoryBarrier(GL_SHADER_STORAGE_BARRIER_BIT)));
}

int main(void) {
    static float zeros[ELEMENTS][4];
    choose_api("core");
    start();
    for (int binding = 0; binding < 2; binding++)
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, binding, buffer(GL_SHADER_STORAGE_BUFFER, sizeof zeros, zeros));
    measure("fill", "to[i].x = float(i);");
    measure("axpy", "to[i] += 2.0 * from[i];");
    measure("gather", "to[i] = from[i * 7919u % n];");
    measure("blur", "vec4 sum = vec4(0); for (uint k = 0u; k < 9u; k++) sum += from[min(i + k, n - 1u)]; to[i] = sum;");
    measure("attract", "vec4 own = from[i], force = vec4(0);"
                       "for (uint k = 0u; k < 48u; k++) { vec4 d = from[(i + k * 64u) % n] - own;"
                       "force += d * inversesqrt(dot(d, d) + 1.0); } to[i] = force;");
    return glGetError() != GL_NO_ERROR;
}
