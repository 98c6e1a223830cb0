/* `random_shaders SEED COUNT` runs that many random, valid compute shaders, and prints a digest of what each wrote.
 * Their indices have side effects, and all lie within their arrays. One in three may read what the same expression
 * changes, where Mesa does not keep to the language's order, and one in three has nested loops that turn nearly as often
 * as llvmpipe allows. */
#include "harness.h"

static char source[1 << 16];
static size_t length;
static int depth;
static bool reads_what_it_changes;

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
    static const char *const leaves[] = {"j", "3u", "k++", "--k", "next()", "mode"};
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
    if (reads_what_it_changes && !pick(12)) return emit(pick(2) ? "k" : "counts[1]");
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

/* What a long loop does at each turn. */
static void short_loop(void) {
    static const char *const shapes[] = {
        "for (uint i = 0u; i < 6u; i++) j += parts[0].word[i] ^ parts[1].word[i + 1u];",
        "{ uint i = 0u; while (i < 4u) j += fixed4[i++] * parts[0].word[turn % 16u]; }",
        "j += total(turn);",
        "for (uint i = 0u; i < mode + 2u; i++) j += fixed4[i];",
        "for (uint i = 0u; i < mode + 2u; i++) j += table.rows[i].id;",
        "{ uint own[4]; for (uint i = 0u; i < mode + 2u; i++) own[i] = parts[0].word[i]; j += own[turn % 2u]; }",
        "for (uint i = mode; i < mode + 2u; i++) j += parts[0].word[i];",
        "for (uint i = 0u; i < mode + 9u; i++) { if (i == 3u) break; j += parts[0].word[i]; }",
        "for (uint i = 0u; i < 4u; i++) j += i * turn; j += parts[0].word[j % 16u];",
        "do { j += parts[0].word[turn % 16u]; } while (false);",
        "if (parts[0].word[turn % 16u] == 1000u) return; j++;",
    };
    emit(shapes[pick(COUNT(shapes))]);
}

/* A lone capital stands for a short loop, a statement, a value, an index, or a place to read or to write. */
static void emit(const char *format) {
    for (const char *at = format; *at; at++) {
        bool is_alone = (at == format || at[-1] < 'A' || at[-1] > 'Z') && (at[1] < 'A' || at[1] > 'Z');
        switch (is_alone ? *at : 0) {
        case 'S': statement(), source[length++] = '\n'; break;
        case 'L': short_loop(); break;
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
    "uint fetch(usamplerBuffer from, uint i) { return texelFetch(from, int(i % 16u)).x; }\n"
    "uint total(uint from) { uint sum = 0u; for (uint i = 0u; i < 5u; i++) sum += parts[1].word[(from + i) % 16u]; "
    "return sum; }\n";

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
        reads_what_it_changes = number % 3 == 1;
        emit("void main() { last = mode + texelFetch(texels, 0).x;\n");
        emit(number % 3 == 2 ? "for (uint turn = 0u; turn < 60000u + mode; turn++) { L }\n" : "S S S ");
        emit("last = j + k; }");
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
