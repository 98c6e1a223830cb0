//! Writes the checked version of a program's shaders. Their own tokens stay as they are, and calls are put round them.
//!
//! Each index passes through a function that returns it unchanged, so its side effects happen once, where they did
//! before, and the access has the result that it always had. An invocation keeps its first two faults in variables, and
//! reports them as it ends: drivers that run invocations in step pay for a store even in a branch that none takes.

use super::Outcome;
use super::plan::{Length, Plan, Probe, ProbedIndex, spelled};
use super::records::FAULT_WORDS;
use super::sources::{Shader, Sources};
use super::syntax::Span;
use crate::glsl::{Obstacle, Source, Unchecked};
use crate::registry::Stage;
use std::collections::BTreeMap;

pub const RECORDS_BLOCK: &str = "BinderyRecords";
/// An array with a `Map::entry` for each channel, and after those the first word of the run.
pub const CHANNELS_UNIFORM: &str = "bindery_channels";

const STORAGE_EXTENSION: &str = "GL_ARB_shader_storage_buffer_object";
/// A name that a shader may use until it has storage blocks.
const STORAGE_KEYWORD: &str = "buffer";
/// These give uniforms values that cannot be read back and copied.
const HANDLE_EXTENSIONS: [&str; 3] = ["GL_ARB_bindless_texture", "GL_NV_bindless_texture", "GL_NV_shader_buffer_load"];

/// GLSL 1.30 has `layout` and the instance's number only by these.
const EXTENSIONS_OF_130: [&str; 2] = ["GL_ARB_uniform_buffer_object", "GL_ARB_draw_instanced"];

/// A `uvec3` that tells one invocation from another.
fn invocation(shader: &Shader) -> &'static str {
    match shader.stage {
        Stage::Vertex if shader.text.language.version == 130 => "uvec3(gl_VertexID, gl_InstanceIDARB, 0)",
        Stage::Vertex => "uvec3(gl_VertexID, gl_InstanceID, 0)",
        Stage::TessellationControl => "uvec3(gl_PrimitiveID, gl_InvocationID, 0)",
        Stage::TessellationEvaluation => "uvec3(gl_PrimitiveID, 0, 0)",
        Stage::Geometry => "uvec3(gl_PrimitiveIDIn, 0, 0)",
        Stage::Fragment => "uvec3(gl_FragCoord.xy, 0)",
        Stage::Compute => "gl_GlobalInvocationID",
    }
}

fn has_storage_blocks(shader: &Shader) -> bool {
    let language = &shader.text.language;
    language.version >= if language.is_es { 310 } else { 430 } || shader.text.names_extension(STORAGE_EXTENSION)
}

fn gains_keyword(shader: &Shader, is_checked: bool) -> bool {
    !has_storage_blocks(shader) && (is_checked || shader.text.language.version == 300)
}

pub(super) fn header(shader: &Shader, is_checked: bool) -> Outcome<String> {
    let (text, language) = (&shader.text, &shader.text.language);
    if let Some(extension) = HANDLE_EXTENSIONS.iter().find(|extension| text.names_extension(extension)) {
        return Err(Unchecked::new(Obstacle::Unsupported, format!("it uses {extension}")));
    }
    if is_checked && language.version < if language.is_es { 300 } else { 130 } {
        return Err(Unchecked::new(Obstacle::Unsupported, format!("it is GLSL {}", language.version)));
    }
    let mut lines = vec![match language.version {
        // All the stages of a program must have one version, and ES 3.00 has no storage blocks.
        300 => "#version 310 es".into(),
        version @ 310.. if language.is_es => format!("#version {version} es"),
        version if language.is_compatibility => format!("#version {version} compatibility"),
        version => format!("#version {version}"),
    }];
    lines.extend(text.directives.iter().cloned());
    if is_checked && !language.is_es && language.version < 430 {
        lines.push(format!("#extension {STORAGE_EXTENSION} : require"));
        lines.push("#extension GL_ARB_shader_image_size : enable".into());
    }
    if is_checked && language.version == 130 {
        lines.extend(EXTENSIONS_OF_130.map(|extension| format!("#extension {extension} : enable")));
    }
    // If the driver's preprocessor would have gone another way, this version must not compile.
    for (name, &is_defined) in &text.assumed {
        let (test, verdict) = if is_defined { ("ifndef", "not defined") } else { ("ifdef", "defined") };
        lines.push(format!("#{test} {name}\n#error {name} is {verdict}\n#endif"));
    }
    Ok(lines.join("\n") + "\n")
}

/// What every shader of a checked stage declares. Shaders of one stage share their global variables, but each must have
/// functions of its own. A fault whose first word is 0 is none.
fn declarations(plan: &Plan, binding: Option<u32>, number: usize) -> String {
    let binding = binding.map(|binding| format!(", binding = {binding}")).unwrap_or_default();
    format!(
        "layout(std430{binding}) buffer {RECORDS_BLOCK} {{ highp uint bindery_words[]; }};
uniform highp uvec4 {CHANNELS_UNIFORM}[{}];
highp uvec4 bindery_first = uvec4(0u);
highp uvec4 bindery_second = uvec4(0u);
void bindery_report();
#define bindery_note bindery_note{number}
void bindery_note(highp uvec4 fault) {{
  highp uint is_first = 0u - uint(bindery_first.x == 0u);
  highp uint is_second = (0u - uint(bindery_second.x == 0u)) & (0u - uint(fault.x != bindery_first.x)) & ~is_first;
  bindery_second = (fault & is_second) | (bindery_second & ~is_second);
  bindery_first = (fault & is_first) | (bindery_first & ~is_first);
}}
",
        plan.channels.len() + 1
    )
}

/// Goes last, since a shader may redeclare the variables that it uses. It has no loop, since llvmpipe would count its
/// turns against the shader's own.
fn report_function(plan: &Plan, shader: &Shader) -> String {
    let (slots, run, invocation) = (plan.fault_slots(), plan.channels.len(), invocation(shader));
    if slots == 0 {
        return "void bindery_report() {}\n".into();
    }
    let second = if slots > 1 { "  bindery_save(bindery_second);\n" } else { "" };
    format!(
        "void bindery_save(highp uvec4 fault) {{
  highp uint at = {CHANNELS_UNIFORM}[{run}].x + (fault.x - 1u) % {slots}u * {FAULT_WORDS}u;
  if (fault.x != 0u && atomicCompSwap(bindery_words[at], 0u, fault.x) == 0u) {{
    highp uvec3 invocation = {invocation};
    bindery_words[at + 1u] = fault.y;
    bindery_words[at + 2u] = fault.z;
    bindery_words[at + 3u] = fault.w;
    bindery_words[at + 4u] = invocation.x;
    bindery_words[at + 5u] = invocation.y;
    bindery_words[at + 6u] = invocation.z;
  }}
}}
void bindery_report() {{
  bindery_save(bindery_first);
{second}}}
"
    )
}

/// `path` has how far the indices so far have moved through the blocks and the elements, and whether one was outside.
/// llvmpipe takes a block's index from its first lane, which has no value in a variable that outlives a branch. So this
/// has no branches, and the fault that it notes is never the index's own value unchanged.
fn hold(probe: &Probe, index: &ProbedIndex, path: &str) -> String {
    let claim = if index.may_be_outside { 0 } else { index.checkpoint + 1 };
    let (blocks, elements) = (index.blocks, index.elements);
    let length = match (&index.length, probe.channel) {
        (Length::Fixed(length), _) => format!("{length}u"),
        (Length::OfChannel, Some(channel)) => format!("{}.x", entry(probe, channel, path)),
        _ => "size".into(),
    };
    format!(
        "  highp uint is_outside = uint(index >= {length});
    bindery_note(uvec4({claim}u, index, {length}, {path}.x) & (0u - is_outside * (1u - {path}.z)));
  {path} = uvec3({path}.xy + (1u - is_outside) * index * uvec2({blocks}u, {elements}u), {path}.z | is_outside);
"
    )
}

fn entry(probe: &Probe, channel: usize, path: &str) -> String {
    if probe.indices.iter().any(|index| index.blocks > 0) {
        format!("{CHANNELS_UNIFORM}[{channel}u + {path}.x]")
    } else {
        format!("{CHANNELS_UNIFORM}[{channel}]")
    }
}

fn touch(probe: &Probe, path: &str) -> String {
    let Some(channel) = probe.channel else { return String::new() };
    format!(
        "  highp uvec4 map = {};
  if (({path}.y | (0u - {path}.z)) < map.w) bindery_words[map.y + ({path}.y & map.z)] = {path}.y + 1u;
",
        entry(probe, channel, path)
    )
}

/// Text to put round some tokens.
pub(super) struct Wrapping {
    pub span: Span,
    pub before: String,
    pub after: String,
}

/// Adds the functions of the probe numbered `number` to `functions`, and their calls to `wrappings`.
fn add_probe(number: usize, probe: &Probe, functions: &mut String, wrappings: &mut Vec<Wrapping>) {
    if probe.indices.is_empty() {
        *functions += &format!("int bindery_touch{number}() {{\n{}  return 0;\n}}\n", touch(probe, "uvec3(0u)"));
        let before = format!("(bindery_touch{number}(),");
        return wrappings.push(Wrapping { span: probe.consumer.clone(), before, after: ")".into() });
    }
    let path = format!("bindery_path{number}");
    *functions += &format!("highp uvec3 {path};\n");
    for (depth, index) in probe.indices.iter().enumerate() {
        let name = format!("bindery_index{}", index.checkpoint);
        let (parameter, argument) = match &index.length {
            Length::Asked(size) => (", highp uint size", format!(", uint({size})")),
            _ => ("", String::new()),
        };
        *functions += &format!("highp int {name}(highp uint index{parameter}) {{\n");
        if depth == 0 {
            *functions += &format!("  {path} = uvec3(0u);\n");
        }
        *functions += &hold(probe, index, &path);
        if depth + 1 == probe.indices.len() {
            *functions += &touch(probe, &path);
        }
        *functions += "  return int(index);\n}\n";
        // An index that is plain arithmetic stays where it was, so that the driver knows as much of it as before.
        let kept = index.pure.as_ref().map(|pure| format!(", {pure}")).unwrap_or_default();
        let (before, after) = (format!("({name}(uint(("), format!(")){argument}){kept})"));
        wrappings.push(Wrapping { span: index.span.clone(), before, after });
    }
}

/// The shader's own code, with a line break wherever it had one.
pub(super) fn body(shader: &Shader, mut wrappings: Vec<Wrapping>, is_checked: bool) -> String {
    wrappings.sort_by_key(|wrapping| (wrapping.span.start, std::cmp::Reverse(wrapping.span.end)));
    let mut between = BTreeMap::<usize, String>::new();
    for Wrapping { span, after, .. } in wrappings.iter().rev() {
        *between.entry(span.end).or_default() += after;
    }
    for Wrapping { span, before, .. } in &wrappings {
        *between.entry(span.start).or_default() += before;
    }
    let gains_keyword = gains_keyword(shader, is_checked);
    let (mut text, mut line) = (String::new(), 0);
    for (position, token) in shader.text.tokens.iter().enumerate() {
        text += between.get(&position).map_or("", String::as_str);
        text.push(if std::mem::replace(&mut line, token.line) == token.line { ' ' } else { '\n' });
        if gains_keyword && token.is(STORAGE_KEYWORD) {
            text += "bindery_";
        }
        text += &token.text;
    }
    text + "\n"
}

fn checked_shader(shader: &Shader, number: usize, plan: &Plan, binding: u32) -> String {
    let mut text = declarations(plan, shader.text.language.is_es.then_some(binding), number);
    let mut wrappings = Vec::new();
    for (probe_number, probe) in plan.probes.iter().enumerate().filter(|(_, probe)| probe.shader == number) {
        add_probe(probe_number, probe, &mut text, &mut wrappings);
    }
    let outline = &shader.outline;
    for exit in outline.bodies.iter().flat_map(|body| &body.exits) {
        wrappings.push(Wrapping { span: exit.clone(), before: "{ bindery_report();".into(), after: "}".into() });
    }
    let Some(end) = outline.end_of_main else { return text + &body(shader, wrappings, true) };
    wrappings.push(Wrapping { span: end..end + 1, before: " bindery_report();".into(), after: String::new() });
    text + &body(shader, wrappings, true) + &report_function(plan, shader)
}

/// Refuses a shader whose rewritten text might mean something else.
fn require_same_meaning(sources: &Sources, shader: &Shader, plan: &Plan, is_separable: bool) -> Outcome {
    let (stage, outline, is_checked) = (shader.stage.name(), &shader.outline, plan.checks(sources, shader.stage));
    let for_arrays = outline.order_matters_for_arrays_in.as_ref().filter(|_| plan.has_arrays);
    if let Some(span) = outline.order_matters_in.as_ref().or(for_arrays).filter(|_| is_checked) {
        return Err(Unchecked::new(Obstacle::Order, format!("{stage} shader: {}", spelled(shader, span))));
    }
    // It is given another name, and stages are matched by their names.
    let has_name = |shader: &Shader| shader.text.tokens.iter().any(|token| token.is(STORAGE_KEYWORD));
    let may_be_shared = || is_separable || sources.0.iter().any(|other| other.stage != shader.stage && has_name(other));
    if gains_keyword(shader, is_checked) && has_name(shader) && may_be_shared() {
        return Err(Unchecked::new(
            Obstacle::Unsupported,
            format!("the {stage} shader may share the name `{STORAGE_KEYWORD}` with another stage"),
        ));
    }
    Ok(())
}

/// `binding` is that of Bindery's storage block in ES, where only the source can give one.
pub fn rewrite(sources: &Sources, plan: &Plan, binding: u32, is_separable: bool) -> Outcome<Vec<Source>> {
    let mut rewritten = Vec::new();
    for (number, shader) in sources.0.iter().enumerate() {
        let is_checked = plan.checks(sources, shader.stage);
        require_same_meaning(sources, shader, plan, is_separable)?;
        let header = header(shader, is_checked)?;
        let text = if is_checked {
            header + &checked_shader(shader, number, plan, binding)
        } else if shader.text.language.version == 300 {
            header + &body(shader, Vec::new(), false)
        } else {
            shader.source.into()
        };
        rewritten.push(Source { stage: shader.stage, text });
    }
    Ok(rewritten)
}
