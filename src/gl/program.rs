//! Follows the current program, to know which attributes and blocks a draw uses.

use super::legacy;
use super::prelude::*;
use crate::backend::{ask, reflect};
use crate::runtime::unmodelled;
use std::sync::Arc;

fn program_usage(profile: &Profile, shaders: &mut Shaders, name: u32) -> Option<(Arc<ProgramUsage>, bool)> {
    if let Some(usage) = shaders.usages.get(&name) {
        return Some((usage.clone(), true));
    }
    let program = reflect::Program::new(profile, name)?;
    let usage = shaders.stamp(program.usage(shaders.sources.get(&name).map_or(&[], Vec::as_slice))?);
    // A deleted program's name is freed, unseen, when it is no longer in use.
    let lasts = program.parameter(GL_DELETE_STATUS) == 0;
    shaders.usages.extend(lasts.then(|| (name, usage.clone())));
    Some((usage, lasts))
}

fn pipeline_usage(profile: &Profile, shaders: &mut Shaders, pipeline: u32) -> Option<ProgramUsage> {
    let mut whole = ProgramUsage::default();
    for (stage, name) in reflect::pipeline_stages(profile, pipeline) {
        let part = program_usage(profile, shaders, name)?.0;
        let blocks = part.blocks.iter().filter(|block| block.stages & stage != 0 || block.stages == 0);
        whole.blocks.extend(blocks.map(|block| Block { stages: block.stages & stage, ..block.clone() }));
        whole.texels.extend(part.texels.iter().filter(|uniform| uniform.stages & stage != 0).cloned());
        if stage == GL_VERTEX_SHADER_BIT {
            (whole.attributes, whole.attribute_names) = (part.attributes, part.attribute_names.clone());
        }
        if stage & (GL_FRAGMENT_SHADER_BIT | GL_COMPUTE_SHADER_BIT) == 0 {
            whole.feedback_slots = part.feedback_slots;
        }
    }
    Some(whole)
}

/// The usage for a program and pipeline, and whether it may be cached under them.
fn usage(profile: &Profile, shaders: &mut Shaders, key: (u32, u32)) -> Option<(Arc<ProgramUsage>, bool)> {
    let usage = match key {
        _ if profile.driverless => {
            ProgramUsage { attributes: u64::MAX, feedback_slots: u32::MAX, ..ProgramUsage::default() }
        }
        (0, 0) if profile.has_fixed_function() => ProgramUsage {
            attributes: u64::MAX << location::GENERIC | 1,
            fixed_function: true,
            ..ProgramUsage::default()
        },
        (0, 0) => ProgramUsage::default(),
        (0, pipeline) => pipeline_usage(profile, shaders, pipeline)?,
        (program, _) => return program_usage(profile, shaders, program),
    };
    Some((shaders.stamp(usage), true))
}

/// Asks the driver for whatever the checks of a draw need and the model does not know.
pub(super) fn prepare(call: &mut Call) {
    let Model { programs, profile, client, group, epochs, .. } = call.model();
    client.restart.get_or_insert_with(|| ask::restart(profile));
    programs.catch_up(epochs.programs.get());
    if programs.usage.is_some() {
        return;
    }
    let asked = |feature, query| if !profile.driverless && profile.has(feature) { ask::integer(query) } else { 0 };
    if *programs.program.get_or_insert_with(|| asked(Feature::Shaders, GL_CURRENT_PROGRAM)) == 0 {
        programs.pipeline.get_or_insert_with(|| asked(Feature::Pipelines, GL_PROGRAM_PIPELINE_BINDING));
    }
    let Some(key) = programs.key() else { return };
    let cached = programs.cache.get(&key).map(|usage| (usage.clone(), true));
    if let Some((usage, lasts)) = cached.or_else(|| usage(profile, &mut group.lock().shaders, key)) {
        programs.cache.extend(lasts.then(|| (key, usage.clone())));
        programs.set_usage(Some(usage));
    }
}

/// Forwards a call on programs, which a driverless context does not have.
fn forward(call: &mut Call) -> usize {
    if call.is_driverless() {
        unmodelled(call.command.name());
    }
    call.unpredictable();
    call.forward()
}

fn select(call: &mut Call, change: impl FnOnce(&mut Programs)) -> Outcome {
    legacy::unless_listed(call, legacy::LIST_SWITCHES)?;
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
    select(call, |programs| programs.use_program(name))
}

pub fn glBindProgramPipeline(call: &mut Call, name: GLuint) -> Outcome {
    select(call, |programs| programs.bind_pipeline(name))
}

pub fn glBindProgramPipelineEXT(call: &mut Call, name: GLuint) -> Outcome {
    glBindProgramPipeline(call, name)
}

fn pipeline_changed(call: &mut Call) -> Outcome {
    select(call, |_| ())?;
    let programs = &mut call.model().programs;
    programs.cache.retain(|&(_, pipeline), _| pipeline == 0);
    programs.forget_current();
    Ok(())
}

pub fn glUseProgramStages(call: &mut Call, _: GLuint, _: GLbitfield, _: GLuint) -> Outcome {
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

/// Forgets a program's usage. `sources` is what it is now made of.
fn replace(call: &mut Call, name: GLuint, sources: Vec<String>) -> Outcome {
    let mut objects = call.objects();
    objects.shaders.usages.remove(&name);
    objects.shaders.sources.remove(&name);
    // Only source that declares something to be written is of use.
    let writes = |source: &String| ["buffer", "Buffer", "atomic"].iter().any(|word| source.contains(word));
    objects.shaders.sources.extend(sources.iter().any(writes).then_some((name, sources)));
    objects.programs_changed();
    Ok(())
}

pub fn glLinkProgram(call: &mut Call, name: GLuint) -> Outcome {
    forward(call);
    let wanted = !call.is_driverless()
        && [Feature::StorageBuffers, Feature::AtomicCounters].iter().any(|&feature| call.profile().has(feature));
    let sources =
        wanted.then(|| reflect::Program::new(call.profile(), name)).flatten().map(|program| program.sources());
    replace(call, name, sources.unwrap_or_default())
}

pub fn glCreateShaderProgramv(call: &mut Call, _: GLenum, count: GLsizei, strings: In<usize>) -> Outcome<usize> {
    let name = forward(call) as GLuint;
    let source = (name != 0).then(|| strings.texts(count.max(0) as u32).collect());
    replace(call, name, source.into_iter().collect()).and(Ok(name as usize))
}

pub fn glDeleteProgram(call: &mut Call, name: GLuint) -> Outcome {
    forward(call);
    replace(call, name, Vec::new())
}

pub fn glDeleteObjectARB(call: &mut Call, name: GLhandleARB) -> Outcome {
    glDeleteProgram(call, name)
}

pub fn glProgramBinary(call: &mut Call, name: GLuint, _: GLenum, _: In<u8>, _: GLsizei) -> Outcome {
    glDeleteProgram(call, name)
}

/// Many programs repeat their block bindings before every draw, and then nothing need be asked again.
fn bind_block(call: &mut Call, name: GLuint, target: Target, index: GLuint, binding: GLuint) -> Outcome {
    legacy::unless_listed(call, legacy::LIST_SWITCHES)?;
    forward(call);
    let mut objects = call.objects();
    let usage = objects.shaders.usages.get(&name);
    let block = usage.and_then(|usage| usage.blocks.iter().filter(|block| block.target == target).nth(index as usize));
    if block.is_none_or(|block| block.binding != binding) {
        objects.shaders.usages.remove(&name);
        objects.programs_changed();
    }
    Ok(())
}

pub fn glUniformBlockBinding(call: &mut Call, name: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    bind_block(call, name, Target::Uniform, index, binding)
}

pub fn glShaderStorageBlockBinding(call: &mut Call, name: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    bind_block(call, name, Target::Storage, index, binding)
}
