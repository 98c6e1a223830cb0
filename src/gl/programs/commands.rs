//! Follows the current program, to know which attributes and blocks a draw uses.

use crate::driver::{ask, reflect, system};
use crate::entry::call::{Call, Outcome};
use crate::gl::context::Model;
use crate::gl::errors::{require, require_index};
use crate::gl::feedback::{Capture, Feedback};
use crate::gl::legacy::commands::lists::{LIST_SWITCHES, unless_listed};
use crate::gl::programs::{BlockBindings, LateLocation, Linked, Part, ProgramUsage, Programs, Selection, Shaders};
use crate::gl::types::*;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::glsl::{self, Block, Obstacle, Source, Sources};
use crate::registry::enums::*;
use crate::registry::{Feature, Limit, Profile, Stage, Target, Version};
use crate::strict::portability;
use crate::sys::arch;
use crate::sys::client::pointer::{In, Out, Text, Texts};
use std::sync::Arc;

/// What the driver says that some shaders use.
struct Reflected {
    usage: Arc<ProgramUsage>,
    /// False for a deleted program, whose name is freed, unseen, when it is no longer in use.
    may_be_cached: bool,
}

fn program_usage(profile: &Profile, shaders: &mut Shaders, name: u32) -> Option<Reflected> {
    if let Some(usage) = shaders.usages.get(&name) {
        return Some(Reflected { usage: usage.clone(), may_be_cached: true });
    }
    let program = reflect::Program::new(profile, name)?;
    let linked = shaders.linked.get(&name).cloned().unwrap_or_default();
    let sources = match linked.sources.as_deref() {
        Ok(sources @ [_, ..]) => arch::on_large_stack(|| Sources::read(sources, profile)).unwrap_or_default(),
        _ => Sources::default(),
    };
    let usage = shaders.stamp(program.usage(&linked, &sources)?);
    let may_be_cached = program.parameter(GL_DELETE_STATUS) == 0;
    if may_be_cached {
        shaders.usages.insert(name, usage.clone());
    }
    Some(Reflected { usage, may_be_cached })
}

fn pipeline_usage(profile: &Profile, shaders: &mut Shaders, pipeline: u32) -> Option<ProgramUsage> {
    let mut whole = ProgramUsage::default();
    for (stage, name) in reflect::pipeline_stages(profile, pipeline) {
        let part = program_usage(profile, shaders, name)?.usage;
        match whole.parts.iter_mut().find(|known| known.program == name) {
            Some(known) => known.stages |= stage,
            None => whole.parts.push(Part { program: name, stages: stage }),
        }
        let blocks = part.blocks.iter().filter(|block| block.stages & stage != 0 || block.stages == 0);
        whole.blocks.extend(blocks.map(|block| Block { stages: block.stages & stage, ..block.clone() }));
        whole.texels.extend(part.texels.iter().filter(|uniform| uniform.stages & stage != 0).cloned());
        if stage == GL_VERTEX_SHADER_BIT {
            (whole.attributes, whole.inputs, whole.vertex_program) = (part.attributes, part.inputs.clone(), name);
            whole.input_kinds = part.input_kinds;
        }
        if stage & (GL_FRAGMENT_SHADER_BIT | GL_COMPUTE_SHADER_BIT) == 0 {
            whole.feedback_slots = part.feedback_slots;
        }
    }
    Some(whole)
}

fn usage(profile: &Profile, shaders: &mut Shaders, selection: Selection) -> Option<Reflected> {
    let usage = match selection {
        _ if !profile.has_programs() => {
            ProgramUsage { attributes: u64::MAX, feedback_slots: u32::MAX, ..ProgramUsage::default() }
        }
        Selection::Nothing if profile.has_fixed_function() => ProgramUsage {
            attributes: u64::MAX << location::GENERIC | 1,
            fixed_function: true,
            ..ProgramUsage::default()
        },
        Selection::Nothing => ProgramUsage::default(),
        Selection::Pipeline(pipeline) => pipeline_usage(profile, shaders, pipeline)?,
        Selection::Program(program) => return program_usage(profile, shaders, program),
    };
    Some(Reflected { usage: shaders.stamp(usage), may_be_cached: true })
}

/// Asks the driver for whatever the checks of a draw need and the model does not know.
#[inline]
pub fn learn_program(call: &mut Call) {
    let model = call.model();
    if model.current_usage().is_none() || model.client.restart().is_none() || system::is_bypassed() {
        ask_driver(call);
    }
}

#[inline(never)]
fn ask_driver(call: &mut Call) {
    let Model { programs, profile, client, group, epochs, .. } = call.model();
    if client.restart().is_none() {
        client.set_restart(Some(ask::restart(profile)));
    }
    programs.catch_up(epochs.programs.get());
    if system::is_bypassed() {
        programs.forget_current();
    }
    if programs.usage().is_some() {
        return;
    }
    let asked = |feature, query| if profile.has_programs() && profile.has(feature) { ask::integer(query) } else { 0 };
    if *programs.program.get_or_insert_with(|| asked(Feature::Shaders, GL_CURRENT_PROGRAM)) == 0 {
        programs.pipeline.get_or_insert_with(|| asked(Feature::Pipelines, GL_PROGRAM_PIPELINE_BINDING));
    }
    let Some(selection) = programs.selection() else { return };
    if programs.take_usage_from_cache() {
        return;
    }
    match usage(profile, &mut group.lock().shaders, selection) {
        Some(Reflected { usage, may_be_cached: true }) => programs.cache(selection, usage),
        Some(Reflected { usage, may_be_cached: false }) => programs.set_usage(usage),
        None => {}
    }
}

/// Forwards a call on programs, which a context of the C API does not have.
fn forward(call: &mut Call) -> usize {
    call.unmodelled(call.command.name());
    call.unpredictable();
    call.forward()
}

/// The error that a driver would give for a change to the shaders in use.
fn check_not_capturing(call: &mut Call) -> Verdict {
    let is_refused = call.is_driverless() && call.model().feedbacks.current().capture == Capture::Active;
    require(!is_refused, Rejection::FeedbackState { why: "changes the program while transform feedback is running" })
}

fn select(call: &mut Call, change: impl FnOnce(&mut Programs)) -> Outcome {
    unless_listed(call, LIST_SWITCHES)?;
    forward(call);
    let model = call.model();
    // While transform feedback runs, GL refuses to change the program.
    match model.feedbacks.current().capture {
        Capture::Idle | Capture::Paused => change(&mut model.programs),
        Capture::Active | Capture::Unknown => model.programs.forget_current(),
    }
    Ok(())
}

pub fn glUseProgram(call: &mut Call, name: GLuint) -> Outcome {
    check_not_capturing(call)?;
    select(call, |programs| programs.use_program(name))
}

pub fn glBindProgramPipeline(call: &mut Call, name: GLuint) -> Outcome {
    check_not_capturing(call)?;
    select(call, |programs| programs.bind_pipeline(name))
}

pub fn glBindProgramPipelineEXT(call: &mut Call, name: GLuint) -> Outcome {
    glBindProgramPipeline(call, name)
}

fn pipeline_changed(call: &mut Call) -> Outcome {
    select(call, |_| ())?;
    call.model().programs.forget_all();
    Ok(())
}

pub fn glUseProgramStages(call: &mut Call, pipeline: GLuint, _: GLbitfield, _: GLuint) -> Outcome {
    if call.has_stand_in() && ask::integer(GL_PROGRAM_PIPELINE_BINDING) == pipeline {
        check_not_capturing(call)?;
    }
    pipeline_changed(call)
}

pub fn glUseProgramStagesEXT(call: &mut Call, _: GLuint, _: GLbitfield, _: GLuint) -> Outcome {
    pipeline_changed(call)
}

pub fn glDeleteProgramPipelines(call: &mut Call, _: GLsizei, _: In<GLuint>) -> Outcome {
    pipeline_changed(call)
}

pub fn glDeleteProgramPipelinesEXT(call: &mut Call, _: GLsizei, _: In<GLuint>) -> Outcome {
    pipeline_changed(call)
}

/// Forgets a program's usage. `linked` is what it is now made of, where that is known.
fn replace(call: &mut Call, name: GLuint, linked: Option<Linked>) -> Outcome {
    let (strict, origin) = (call.state().strict, call.origin());
    let mut objects = call.objects();
    objects.shaders.uniform_changes.remove(&name);
    objects.shaders.usages.remove(&name);
    objects.shaders.linked.remove(&name);
    objects.shaders.late_locations.remove(&name);
    if let Some(mut linked) = linked {
        if let Ok(sources) = &mut linked.sources
            && !strict
            && !sources.iter().any(|source| glsl::mentions_buffers(&source.text))
        {
            sources.clear();
        }
        objects.shaders.linked.insert(name, Arc::new(Linked { origin, ..linked }));
    }
    objects.programs_changed();
    Ok(())
}

pub fn glBindAttribLocation(call: &mut Call, name: GLuint, location: GLuint, input: Text) -> Outcome {
    forward(call);
    let was_linked = call.objects().shaders.linked.get(&name).is_some_and(|linked| linked.sources.is_ok());
    if was_linked && location < call.profile().limit(Limit::Attributes) {
        let late = LateLocation { location, set_by: call.origin(), was_asked_for: false };
        let mut objects = call.objects();
        let old = objects.shaders.late_locations.entry(name).or_default().insert(input.read(), late);
        if old.is_none_or(|old| old.location != location || old.was_asked_for) {
            objects.revise_usage(name, |_| ());
        }
    }
    Ok(())
}

pub fn glGetAttribLocation(call: &mut Call, name: GLuint, input: Text) -> Outcome<usize> {
    let location = forward(call);
    let mut objects = call.objects();
    let late = objects.shaders.late_locations.get_mut(&name).and_then(|all| all.get_mut(&input.read()));
    if late.is_some_and(|late| !std::mem::replace(&mut late.was_asked_for, true)) {
        objects.revise_usage(name, |_| ());
    }
    Ok(location)
}

pub fn glGetActiveUniformsiv(
    call: &mut Call,
    _: GLuint,
    _: GLsizei,
    _: In<GLuint>,
    query: GLenum,
    _: Out<GLint>,
) -> Outcome {
    if matches!(query, GL_UNIFORM_OFFSET | GL_UNIFORM_ARRAY_STRIDE) {
        portability::note_layout_query();
    }
    forward(call);
    Ok(())
}

pub fn glGetProgramResourceiv(
    call: &mut Call,
    _: GLuint,
    _: GLenum,
    _: GLuint,
    _: GLsizei,
    properties: In<GLenum>,
    _: GLsizei,
    _: Out<GLsizei>,
    _: Out<GLint>,
) -> Outcome {
    forward(call);
    if properties.iter().take(64).any(|property| matches!(property, GL_OFFSET | GL_ARRAY_STRIDE)) {
        portability::note_layout_query();
    }
    Ok(())
}

/// A shader keeps what it was compiled to when it is given other source.
pub fn glShaderSource(call: &mut Call, shader: GLuint, _: GLsizei, _: In<usize>, _: In<GLint>) -> Outcome {
    let is_compiled = call.profile().has_programs()
        && call.profile().version >= Version(20)
        && reflect::is_shader(shader)
        && reflect::shader_parameter(shader, GL_SHADER_SOURCE_LENGTH) > 0
        && reflect::shader_parameter(shader, GL_COMPILE_STATUS) != 0;
    if is_compiled {
        let source = reflect::shader_source(shader);
        call.objects().shaders.compiled.entry(shader).or_insert(source);
    }
    forward(call);
    Ok(())
}

pub fn glCompileShader(call: &mut Call, shader: GLuint) -> Outcome {
    call.objects().shaders.compiled.remove(&shader);
    forward(call);
    Ok(())
}

/// Keeps other threads from running a checked version of a program that is about to change.
fn retire(call: &mut Call, name: GLuint) {
    let mut objects = call.objects();
    if objects.shaders.uniform_changes.contains_key(&name) {
        objects.shaders.linked.remove(&name);
        objects.programs_changed();
        drop(objects);
        call.wait_for_substitutions();
    }
}

pub fn glLinkProgram(call: &mut Call, name: GLuint) -> Outcome {
    let is_captured = |feedback: &Feedback| feedback.capture != Capture::Idle && feedback.program == Some(name);
    let is_refused = call.has_stand_in() && call.model().feedbacks.objects().any(is_captured);
    require(!is_refused, Rejection::FeedbackState { why: "links a program that transform feedback is using" })?;
    retire(call, name);
    forward(call);
    let Model { profile, group, .. } = call.model();
    let program = if profile.has_programs() { reflect::Program::new(profile, name) } else { None };
    let linked = program.map(|program| program.linked(|shader| group.lock().shaders.compiled.get(&shader).cloned()));
    if call.objects().shaders.block_bindings.contains_key(&name) {
        let undone = BlockBindings { reset_by: call.origin(), ..BlockBindings::default() };
        call.objects().shaders.block_bindings.insert(name, undone);
    }
    replace(call, name, linked)
}

pub fn glCreateShaderProgramv(call: &mut Call, kind: GLenum, _: GLsizei, strings: Texts) -> Outcome<usize> {
    let name = forward(call) as GLuint;
    let source = |stage| vec![Source { stage, text: strings.iter().map(Text::read).collect() }];
    let sources = || Stage::from_value(kind).map(source).ok_or(Obstacle::NoSource);
    let linked = || Linked { sources: sources(), is_separable: true, ..Linked::default() };
    replace(call, name, (name != 0).then(linked))?;
    Ok(name as usize)
}

pub fn glDeleteProgram(call: &mut Call, name: GLuint) -> Outcome {
    retire(call, name);
    forward(call);
    call.objects().shaders.block_bindings.remove(&name);
    replace(call, name, None)
}

pub fn glDeleteObjectARB(call: &mut Call, name: GLhandleARB) -> Outcome {
    glDeleteProgram(call, name)
}

pub fn glProgramBinary(call: &mut Call, name: GLuint, _: GLenum, _: Pointer, _: GLsizei) -> Outcome {
    glDeleteProgram(call, name)?;
    replace(call, name, Some(Linked::default()))
}

fn check_block_binding(model: &Model, name: GLuint, target: Target, index: GLuint, binding: GLuint) -> Verdict {
    let Some(program) = reflect::Program::new(&model.profile, name) else {
        return Err(if reflect::is_shader(name) {
            Rejection::BadArgument { code: ErrorCode::Operation, why: "is given a shader in place of a program" }
        } else {
            Rejection::BadArgument { code: ErrorCode::Value, why: "is given a name that is no program's" }
        });
    };
    let blocks = program.block_count(target);
    require(index < blocks, Rejection::NoSuchBlock { target, index, binding, blocks })?;
    require_index("binding index", binding, model.slot_count(target))
}

/// Many programs repeat their block bindings before every draw, and then nothing need be asked again.
fn bind_block(call: &mut Call, name: GLuint, target: Target, index: GLuint, binding: GLuint) -> Outcome {
    unless_listed(call, LIST_SWITCHES)?;
    let is_this = |block: &Block| (block.target, block.index, block.binding) == (target, index, binding);
    let is_repeat = call.objects().shaders.usages.get(&name).is_some_and(|usage| usage.blocks.iter().any(is_this));
    if !is_repeat && call.profile().has_programs() {
        check_block_binding(call.model(), name, target, index, binding)?;
    }
    if !is_repeat || call.state().keeps_all_stacks {
        call.take_stack();
    }
    forward(call);
    let origin = call.model().origin;
    let mut objects = call.objects();
    objects.shaders.block_bindings.entry(name).or_default().set_by.insert((target, index), origin);
    if !is_repeat {
        objects.revise_usage(name, |usage| {
            for block in usage.blocks.iter_mut().filter(|block| (block.target, block.index) == (target, index)) {
                block.binding = binding;
            }
        });
    }
    Ok(())
}

pub fn glUniformBlockBinding(call: &mut Call, name: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    bind_block(call, name, Target::Uniform, index, binding)
}

pub fn glShaderStorageBlockBinding(call: &mut Call, name: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    bind_block(call, name, Target::Storage, index, binding)
}
