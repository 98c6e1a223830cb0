//! The front end, from source to footprints, plans and rewritten text.

use super::preprocess::preprocess;
use super::tokens::join;
use super::{Indexed, Plan, Sources, Use, rewrite, stage_at_risk};
use crate::glsl::{Array, Block, Footprint, Member, Obstacle, Source};
use crate::registry::{Api, Profile, Shape, Stage, Target, Version};
use crate::sys::bytes::Strided;

pub(super) fn profile() -> Profile {
    Profile::new(Api::Core, Version(45), ["GL_ARB_gpu_shader5"])
}

fn expanded(source: &str) -> String {
    join(&preprocess(source, &profile()).unwrap().tokens)
}

#[test]
fn macros_expand_as_the_c_preprocessor_has_them() {
    let cases = [
        ("#define M(a, b) max(a, b)\nM(M(1, 2), 3)", "max ( max ( 1 , 2 ) , 3 )"),
        ("#define J(a, b) a ## b\n#define C(a, b) J(a, b)\n#define N 3\nC(vec, N) J(vec, N) J(, x)", "vec3 vecN x"),
        ("#define A A B\n#define B A\nA", "A A"),
        ("#define F(x) x\n#define G F\nG(1) F F\n(2)", "1 F 2"),
        ("#define P (x)\n#define E\nP E.y 1.e+3f 0x1e+1", "( x ) . y 1.e+3f 0x1e + 1"),
        ("#define L a \\\n b /* \n */ c // d\nL lo\\\r\nng", "a b c long"),
    ];
    for (source, expected) in cases {
        assert_eq!(expanded(source), expected, "{source}");
    }
}

#[test]
fn conditions_see_the_version_and_the_extensions_and_say_what_they_assumed() {
    let source = "#version 330\n#define OWN 0\n#if __VERSION__ > 400 || OWN\na\n#elif defined(GL_ARB_gpu_shader5) && \
        !defined OTHER\n#ifdef GL_ES\nb\n#else\nc\n#endif\n#else\n#bad\n#endif";
    let text = preprocess(source, &profile()).unwrap();
    assert_eq!(join(&text.tokens), "c");
    let assumed: Vec<_> = text.assumed.iter().map(|(name, &is_defined)| (name.as_str(), is_defined)).collect();
    assert_eq!(assumed, [("GL_ARB_gpu_shader5", true), ("GL_ES", false), ("OTHER", false), ("__VERSION__", true)]);
}

#[test]
fn line_directives_number_the_next_line_from_glsl_330_on_and_their_own_before() {
    assert_eq!(expanded("#version 330\n__LINE__\n#line 10 4\n__LINE__ __FILE__"), "2 10 4");
    assert_eq!(expanded("#version 150\n#line 10\n__LINE__"), "11");
}

/// `uint n; uint m[2]; mat2x3 r; struct { vec4 a; float b[3]; } v[];` in std430.
fn members(instance: &str) -> Vec<Member> {
    let prefix = if instance.is_empty() { "" } else { "B." };
    let member = |name, offset, [columns, rows]: [u8; 2], inner, outer| Member {
        name: format!("{prefix}{name}"),
        kind: 0,
        offset,
        width: u64::from(16 * (columns - 1) + 4 * rows),
        shape: Shape { columns, rows, scalar: 4 },
        matrix_stride: 16,
        is_row_major: false,
        inner,
        outer,
    };
    let (floats, open) = (|length| Some(Array { stride: 4, length }), Some(Array { stride: 32, length: None }));
    vec![
        member("n", 0, [1, 1], None, None),
        member("m[0]", 4, [1, 1], floats(Some(2)), None),
        member("r", 16, [2, 3], None, None),
        member("v[0].a", 48, [1, 4], None, open),
        member("v[0].b[0]", 64, [1, 1], floats(Some(3)), open),
    ]
}

pub(super) fn shader(instance: &str, code: &str) -> [Source; 1] {
    let block = format!("layout(std430) buffer B {{ uint n, m[2]; mat2x3 r; S v[]; }} {instance};");
    [Source { stage: Stage::Compute, text: format!("#version 450\n{block}\n{code}") }]
}

pub(super) fn blocks() -> Vec<Block> {
    let block = Block {
        has_loose_layout: false,
        target: Target::Storage,
        name: "B".into(),
        program: 1,
        index: 0,
        binding: 0,
        members: members("").into(),
        may_declare_binding: false,
        size: 80,
        needed: 76,
        unpadded: 0,
        stages: Stage::Compute.bit(),
        is_hidden: false,
        footprint: Footprint::default(),
    };
    vec![block]
}

fn footprint(instance: &str, code: &str) -> Footprint {
    Sources::read(&shader(instance, code), &profile()).unwrap().block(Target::Storage, "B", &members(instance))
}

fn reads(code: &str) -> Vec<(u64, u64)> {
    footprint("", code).reads.into_iter().map(|(_, range)| (range.start, range.end)).collect()
}

/// The start and count of each write.
fn writes(instance: &str, body: &str) -> Vec<(u64, u64)> {
    let writes = footprint(instance, &format!("void main() {{ {body} }}")).writes;
    writes.into_iter().map(|(_, place)| (place.start, place.count)).collect()
}

#[test]
fn assignments_atomics_and_output_arguments_are_writes_and_other_uses_are_reads() {
    for body in ["m[1] = 2u;", "m[1] += 2u;", "++m[1];", "m[1u]--;", "atomicAdd(m[2 - 1], 1u);", "modf(x, m[01]);"] {
        assert_eq!(writes("", body), [(8, 1)], "{body}");
    }
    assert_eq!(writes("b", "b.v[2].b[1] = n;"), [(132, 1)]);
    assert!(footprint("b", "void main() { n = b.n; if (b.n == 1u || b.m[0] <= 2u) discard; }").is_read_only);
    assert!(!footprint("", "void set(out uint x) { x = 1u; } void main() { set(n); }").is_read_only);
    assert_eq!(
        reads("void main() { m[1] += 2u; n = 1u; c = v[1].a.zy + r[1][2]; atomicAdd(m[0], 1u); }"),
        [(8, 12), (40, 44), (84, 92)]
    );
}

#[test]
fn a_computed_index_writes_some_element_and_may_read_none() {
    assert_eq!(writes("", "v[k[0]].a.x = 1.0;"), [(48, u64::MAX)]);
    assert_eq!(writes("", "m[1 - k] = 1u;"), [(4, 2)]);
    assert_eq!(reads("void main() { c = v[k].a + f(m) + g(v[0]) + m[010]; }"), [(36, 40)]);
}

#[test]
fn a_write_counts_only_if_every_invocation_makes_it() {
    assert_eq!(writes("", "if (k) n = 1u; else m[0] = 1u;"), []);
    assert_eq!(writes("", "n = 1u; if (k) { m[0] = 1u; }"), [(0, 1)]);
}

#[test]
fn steps_after_a_swizzle_choose_among_its_components() {
    assert_eq!(writes("", "v[0].a.zw[k] = 1.0;"), [(56, 2)]);
    assert_eq!(writes("", "v[0].a.wzx.yx[1] = 1.0;"), [(60, 1)]);
    assert_eq!(writes("", "v[0].a.wx[k] = 1.0;"), []);
}

/// What keeps a compute shader on llvmpipe from being checked.
fn obstacle(code: &str) -> Option<Obstacle> {
    let source = shader("", &format!("uniform int count; int g; int next() {{ return g++; }}\n{code}"));
    let check = || {
        let sources = Sources::read(&source, &profile())?;
        let plan = Plan::new(&sources, &blocks(), &[], true)?;
        stage_at_risk(&sources, &plan).map_or(rewrite(&sources, &plan, 0, false), |_| Err(Obstacle::Loops.into()))
    };
    check().err().map(|unchecked| unchecked.obstacle)
}

#[test]
fn a_shader_that_drivers_preprocess_differently_is_left_alone() {
    let paste = "#define J(a, b) a ## b\n#define C(a, b) J(a, b)\n#define N 1\n";
    for code in [
        "int x = __LINE__;",
        "int x = __FILE__;",
        "int J(v, N);",
        "int x = 1 J(+, -) 1;",
        "// \\\r\tint x;",
        "#if 1 << 40\n#endif",
        "#define D defined N\n#if D\n#endif",
    ] {
        assert_eq!(obstacle(&format!("{paste}{code}")), Some(Obstacle::Preprocessor), "{code}");
    }
    for code in ["int C(v, N), J(w, 2);", "#define HERE __LINE__\n", "#if defined(N) && \\\n N\n#endif"] {
        assert_eq!(obstacle(&format!("{paste}{code}")), None, "{code}");
    }
}

#[test]
fn a_shader_is_left_alone_where_an_expression_changes_what_a_check_has_read() {
    for body in [
        "m[i] = i++;",
        "v[m[1]].a.x = ++m[1];",
        "m[g] = next();",
        "n = (i > 0 ? m[i] : 0) + (i = 2);",
        "m[g] = later();",
    ] {
        assert_eq!(obstacle(&format!("int later(); void main() {{ int i; {body} }}")), Some(Obstacle::Order), "{body}");
    }
    for body in [
        "m[i++] = i;",
        "i = m[i];",
        "m[i] = next();",
        "m[atomicAdd(n, 1u)] = n;",
        "if (i > 0 && m[--i] > 0) n++;",
        "m[count] = later();",
    ] {
        assert_eq!(obstacle(&format!("int later(); void main() {{ int i; {body} }}")), None, "{body}");
    }
}

#[test]
fn a_shader_is_left_alone_where_checks_may_keep_a_loop_within_a_long_one_from_being_unrolled() {
    let in_long_loop = |body| {
        obstacle(&format!(
            "void f() {{ for (int k = 0; k < 2; k++) m[k]++; }} void main() {{ for (int i = 0; i < count; i++) {{ {body} }} }}"
        ))
    };
    for body in [
        "for (int k = -1; k <= 1; k++) n++;",
        "f();",
        "int k = 0; while (k < 4) m[k++]++;",
        "for (int k = 0; k < min(count, 4); k++) n++;",
        "for (int k = 0; k < count; k++) { if (k == 4) break; n++; }",
    ] {
        assert_eq!(in_long_loop(body), Some(Obstacle::Loops), "{body}");
    }
    for body in [
        "n++;",
        "for (int k = 0; k < 4; k++) g++; n++;",
        "for (int k = 0; k < 64; k++) n++;",
        "for (uint k = m[0]; k < m[1]; k++) v[k].a.x++;",
        "do { n++; } while (false);",
    ] {
        assert_eq!(in_long_loop(body), None, "{body}");
    }
    assert_eq!(obstacle("void main() { for (int i = 0; i < 99; i++) for (int k = 0; k < 9; k++) n++; }"), None);
    assert_eq!(obstacle("void main() { for (int k = 0; k < 9; k++) for (int i = 0; i < count; i++) n++; }"), None);
}

#[test]
fn a_read_counts_only_if_every_invocation_makes_it() {
    let certain = [
        "void main() { if (n > 0u) c = m[0]; }",
        "void main() { for (uint i = 0u; i < n; i++) { c += m[1]; } }",
        "uint f() { return n; } uint g() { return m[0]; } void main() { if (k) { g(); } c = f(); }",
        "void f() { if (k) discard; } void g() { f(); } void main() { c = n; g(); c = m[0]; }",
        "void main() { c = k ? m[0] : m[1]; c += n; if (k) return; c = m[0]; }",
        "void main() { c = n;\n#ifndef X\ndiscard;\n#endif\nc = k && m[0]; c = m[1]; }",
        "#define READ(x) c = x\nconst bool ON = 2 > 1; void main() { if (ON) { READ(n); } else c = m[0]; }",
        "uint f(int i) { return m[0]; } uint f(float x) { return m[1]; } void main() { c = f(1) + n; }",
    ];
    for code in certain {
        assert_eq!(reads(code), [(0, 4)], "{code}");
    }
}

#[test]
fn comments_dead_code_lengths_and_shadowed_names_reach_nothing() {
    let silent = [
        "// n = 1;\n/* n = 2; */ void main() {\n#ifdef X\nn = 3u;\n#endif\n}",
        "#define SET \\\n n = 1u\nvoid main() { other.n = v.length(); }",
        "void main() { uint n; n = 1u; for (int m[2];;) m[0]++; }",
        "void unused() { n = 1u; } void f(uint n) { n++; } void main() { f(1u); if (false && n > 0u) return; }",
        "void main() { return; n = 1u; } /* é unfinished",
    ];
    for code in silent {
        assert_eq!(footprint("", code), Footprint { is_read_only: true, ..Footprint::default() }, "{code}");
    }
}

#[test]
fn any_qualifier_type_or_statement_of_the_language_is_read() {
    let code = "struct Light { float a; }; struct S { float Light; } s, t[2]; flat invariant out uint64_t x;
        precision highp float; invariant x; layout(local_size_x = max(1, 2)) in; out gl_PerVertex { vec4 p; };
        subroutine float T(float); subroutine(T) float one(float) { return 1.0; } subroutine uniform T u[2];
        float[2] pair(void); const float[] K = float[](1.0, 2.0lf), L = { 1.0, .5, };
        void main() { Light Light; S[2] both; [[unroll]] for (;;) break; while (bool b = false) continue;
            do u[0](1.0); while (false); switch (1) { case 1 + 1: default: ; } x = (1ul, K.length()); n = 1u; }";
    assert_eq!(footprint("", code).writes, [(Stage::Compute, Strided { start: 0, stride: 1, width: 4, count: 1 })]);
}

#[test]
fn each_computed_index_is_held_against_its_own_array_and_named_with_its_line() {
    let source = shader("", "#line 40\nvoid main() {\n    v[i].b[j++] = r[k][1] + float(m[1]);\n}");
    let sources = Sources::read(&source, &profile()).unwrap();
    let plan = Plan::new(&sources, &blocks(), &[], true).unwrap();
    let held: Vec<_> = plan.checkpoints.iter().map(|point| (point.indexed.clone(), point.usage)).collect();
    let sized = |name: &str| Indexed::Sized(name.into());
    assert_eq!(held, [(sized("r"), Use::Read), (Indexed::Open("v".into()), Use::Write), (sized("v[].b"), Use::Write)]);
    let last = &plan.checkpoints[2];
    assert_eq!((last.line, &*last.text, &*last.line_text), (41, "v[i].b[j++]", "v[i].b[j++] = r[k][1] + float(m[1]);"));
    let elements: Vec<_> = plan.channels.iter().map(|channel| channel.elements).collect();
    let strided = |start, stride, count| Strided { start, stride, width: 4, count };
    assert_eq!(elements, [strided(20, 16, 2), strided(8, 1, 1), strided(64, 4, u64::MAX)]);
    let text = rewrite(&sources, &plan, 7, false).unwrap().remove(0).text.replace(' ', "");
    assert!(text.contains("v[(bindery_index1(uint((i))),i)].b[(bindery_index2(uint((j++))))]="), "{text}");
}

#[test]
fn source_past_a_limit_is_refused() {
    let doubling: String = (1..64).map(|level| format!("#define A{level} A{0} A{0}\n", level - 1)).collect();
    let beyond = [
        " ".repeat(3 << 20),
        format!("{doubling}A63"),
        format!("#define D(x) x ## x\n#define E(x) D(x)\n{}a{}", "E(".repeat(60), ")".repeat(60)),
        format!("#define I(x) x\n{}1{}", "I(".repeat(900), ")".repeat(900)),
        format!("int x = {}1{};", "(".repeat(100_000), ")".repeat(100_000)),
        format!("int x = a{};", "[0]".repeat(100_000)),
        format!("void main() {}", "{".repeat(100_000)),
    ];
    for code in beyond {
        let source = shader("", &code);
        let obstacle = Sources::read(&source, &profile()).err().map(|unchecked| unchecked.obstacle);
        assert_eq!(obstacle, Some(Obstacle::TooLarge), "{}", &code[..40]);
    }
    let long_sum = format!("void main() {{ c = {}n; }}", "1u + ".repeat(100_000));
    assert_eq!(reads(&long_sum), [(0, 4)]);
}
