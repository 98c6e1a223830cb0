/* `random_shaders SEED COUNT` runs that many random, valid compute shaders, and prints a digest of what each wrote.
 * Their indices have side effects, and all lie within their arrays. No expression reads what it also changes, since
 * Mesa does not keep to the language's order there. */
#include "harness.h"

static char source[1 << 16];
static size_t length;
static int depth;

static int pick(int choices) { return rand() % choices; }

static void emit(const char *format);

static void place(bool is_written) {
    static const char *const writable[] = {
        "n",
        "fixed4[I % 4u]",
        "items[I % 8u].id",
        "items[I % 8u].list[I % 3u]",
        "items[2].pair[I % 2u]",
        "AT(grid[I % 2u], I % 3u)",
        "items[I % 8u].pair.y",
        "parts[1].word[I % 16u]",
        "parts[mode].word[I % 16u]",
    };
    static const char *const readable[] = {
        "table.rows[I % 4u].list[I % 3u]",
        "table.quads[I % 2u][I % 4u]",
        "uint(items.length())",
        "texelFetch(texels, int(I % 16u)).x",
        "fetch(texels, I)",
    };
    emit(is_written || pick(2) ? writable[pick(COUNT(writable))] : readable[pick(COUNT(readable))]);
}

static void value(void) {
    static const char *const leaves[] = {"j", "3u", "k++", "--k", "next()", "mode", "uint(__LINE__)"};
    static const char *const branches[] = {
        "R",
        "R",
        "R",
        "(V + V)",
        "(V * 5u ^ V)",
        "(V > V ? V : V)",
        "uint(V % 2u == 0u && V % 3u == 0u)",
        "(V, V)",
        "atomicAdd(counts[I % 4u], V)",
        "MOST(V, MOST(V, 1u))",
        "(counts[I % 4u] = V)",
    };
    depth++;
    emit(depth > 3 || !pick(4) ? leaves[pick(COUNT(leaves))] : branches[pick(COUNT(branches))]);
    depth--;
}

static void statement(void) {
    static const char *const simple[] = {
        "W = V;",
        "W += V;",
        "W++;",
        "j ^= V;",
        "set(W);",
        "twice(W);",
        "items[I % 8u] = items[I % 8u];",
        "if (V % 16u == 0u) return;",
        "{ uint n = V; k += n; }",
    };
    static const char *const compound[] = {
        "if (V % 2u == 0u) S else S",
        "for (uint i = 0u; i < V % 3u && i < 3u; i++) { k += i; S }",
        "switch (V % 3u) { case 0u: S break; default: S }",
        "do S while (false);",
    };
    depth++;
    emit(depth > 2 || pick(3) ? simple[pick(COUNT(simple))] : compound[pick(COUNT(compound))]);
    depth--;
}

/* A lone capital stands for a statement, a value, an index, or a place to read or to write. */
static void emit(const char *format) {
    for (const char *at = format; *at; at++) {
        bool is_alone = (at == format || at[-1] < 'A' || at[-1] > 'Z') && (at[1] < 'A' || at[1] > 'Z');
        switch (is_alone ? *at : 0) {
        case 'S': statement(), source[length++] = '\n'; break;
        case 'V':
        case 'I': source[length++] = '(', value(), source[length++] = ')'; break;
        case 'R':
        case 'W': place(*at == 'W'); break;
        default: source[length++] = *at;
        }
    }
    source[length] = 0;
}

static const char PREAMBLE[] =
    "#define AT(array, i) array[i]\n#define MOST(a, b) max(a, b)\nlayout(local_size_x=1) in;\n"
    "struct Item { uint id; uvec2 pair; uint list[3]; };\n"
    "layout(std430, binding=0) buffer Main { uint n, fixed4[4], grid[2][3], counts[4], last; Item items[]; };\n"
    "layout(std430, binding=1) buffer Part { uint word[]; } parts[2];\n"
    "layout(std140, binding=0) uniform Table { Item rows[4]; uvec4 quads[2]; } table;\n"
    "uniform usamplerBuffer texels; layout(location=0) uniform uint mode; uint j = 2u, k = 1u;\n"
    "uint next() { return k += 7u; } void set(out uint x) { x = k; } void twice(inout uint x) { x *= 2u; }\n"
    "uint fetch(usamplerBuffer from, uint i) { return texelFetch(from, int(i % 16u)).x; }\n";

int main(int argc, char **argv) {
    enum { WORDS = 128 };
    GLuint words[WORDS], buffers[3], texture;
    if (argc != 3) return 2;
    srand(atoi(argv[1]));
    choose_api("core");
    start();
    for (int i = 0; i < WORDS; i++) words[i] = rand() % 1000;
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, buffer(GL_UNIFORM_BUFFER, sizeof words, words));
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_BUFFER, texture);
    glTexBuffer(GL_TEXTURE_BUFFER, GL_R32UI, buffer(GL_TEXTURE_BUFFER, 64, words));
    for (int i = 0; i < 3; i++)
        glBindBufferBase(GL_SHADER_STORAGE_BUFFER, i,
                         buffers[i] = buffer(GL_SHADER_STORAGE_BUFFER, sizeof words, words));
    for (int number = 0; number < atoi(argv[2]); number++) {
        length = strlen(strcpy(source, PREAMBLE));
        emit("void main() { last = mode + texelFetch(texels, 0).x;\nS S S last = j + k; }");
        compute(source);
        glUniform1ui(0, number % 2);
        glDispatchCompute(1, 1, 1);
        glMemoryBarrier(GL_ALL_BARRIER_BITS);
        unsigned digest = 0;
        for (int i = 0; i < 3; i++) {
            glGetNamedBufferSubData(buffers[i], 0, sizeof words, words);
            for (int word = 0; word < WORDS; word++) digest = digest * 31 + words[word];
        }
        printf("%08x %s\n", digest, source + strlen(PREAMBLE));
    }
    return glGetError() != GL_NO_ERROR;
}
