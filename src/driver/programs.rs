//! Finds out which program or pipeline is in use, and what that needs of buffers.

use crate::config::{self, Mode};
use crate::driver::uniforms;
use crate::driver::{ask, reflect, system};
use crate::gl::context::Model;
use crate::gl::programs::{KnownLocations, Part, ProgramUsage, Selection, Shaders};
use crate::gl::programs::{Sampled, SamplerUniform};
use crate::gl::vertex_arrays::state::array::location;
use crate::glsl::{Block, ImageUniform, LooseEnds, Source, Sources, TexelUniform};
use crate::registry::enums::*;
use crate::registry::{Feature, Profile};
use crate::sys::arch;
use std::sync::Arc;

/// What the driver says that some shaders use.
struct Reflected {
    usage: Arc<ProgramUsage>,
    /// False for a deleted program, whose name is freed, unseen, when it is no longer in use.
    may_be_cached: bool,
}

fn mark_loose_ends(usage: &mut ProgramUsage, sources: &[Source], profile: &Profile, known: &KnownLocations) {
    if usage.inputs.len() < 2 && usage.blocks.is_empty() {
        return;
    }
    let ends = arch::on_large_stack(|| LooseEnds::read(sources, profile));
    usage.guessed_inputs = known.guessed(usage, &ends.inputs);
    for block in &mut usage.blocks {
        block.has_loose_layout = ends.has_block(block.target, &block.name);
    }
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
    let mut usage = program.usage(&linked, &sources)?;
    if config::get().mode == Mode::Strict
        && let Ok(texts) = &linked.sources
    {
        mark_loose_ends(&mut usage, texts, profile, &shaders.known_locations);
        usage.may_overrun_arrays = sources.may_overrun_arrays();
        let locate = |image: ImageUniform| ImageUniform {
            program: name,
            location: program.uniform_location(&image.name),
            ..image
        };
        usage.images = sources.images(profile).into_iter().map(locate).filter(|image| image.location >= 0).collect();
    }
    if let Some(uniforms) = uniforms::of(profile, shaders, name)
        .filter(|uniforms| !uniforms.samplers.is_empty() && !shaders.has_texture_handles)
    {
        let samples = sources.samples();
        let sampled = |sampler: &Arc<SamplerUniform>| {
            Some(Sampled { sampler: sampler.clone(), samples: *samples.get(&sampler.name)? })
        };
        usage.sampled = uniforms.samplers.iter().filter_map(sampled).collect();
        usage.uniforms = vec![uniforms];
    }
    let usage = shaders.stamp(usage);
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
        let texels = part.texels.iter().filter(|uniform| uniform.stages & stage != 0);
        whole.texels.extend(texels.map(|uniform| TexelUniform { stages: stage, ..uniform.clone() }));
        let sampled = part.sampled.iter().filter(|sampled| sampled.samples.stages & stage != 0);
        whole
            .sampled
            .extend(sampled.map(|sampled| Sampled { samples: sampled.samples.within(stage), ..sampled.clone() }));
        whole.uniforms.extend(part.uniforms.iter().cloned());
        whole
            .images
            .extend(part.images.iter().map(|image| ImageUniform { stages: image.stages & stage, ..image.clone() }));
        whole.may_overrun_arrays |= part.may_overrun_arrays;
        if stage == GL_VERTEX_SHADER_BIT {
            whole.attributes = part.attributes;
            whole.inputs = part.inputs.clone();
            whole.vertex_program = name;
            whole.guessed_inputs = part.guessed_inputs.clone();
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
        Selection::Nothing => ProgramUsage { lacks_program: true, ..ProgramUsage::default() },
        Selection::Pipeline(pipeline) => pipeline_usage(profile, shaders, pipeline)?,
        Selection::Program(program) => return program_usage(profile, shaders, program),
    };
    Some(Reflected { usage: shaders.stamp(usage), may_be_cached: true })
}

/// Asks for whatever the checks of a draw need and the model does not know.
pub fn prepare_for_draw(model: &mut Model) {
    if model.current_usage().is_none() || model.client.restart.is_none() || system::is_bypassed() {
        ask_driver(model);
    }
}

#[inline(never)]
fn ask_driver(model: &mut Model) {
    let Model { programs, profile, client, group, versions, .. } = model;
    if client.restart.is_none() {
        client.restart = Some(ask::restart(profile));
    }
    programs.catch_up(versions.programs.get());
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
        Some(Reflected { usage, may_be_cached: false }) => programs.set_usage(Some(usage)),
        None => {}
    }
}

/// The program whose uniforms `glUniform*` sets, or 0.
pub fn uniform_owner(model: &mut Model) -> u32 {
    let Model { programs, profile, versions, .. } = model;
    programs.catch_up(versions.programs.get());
    if programs.program.is_none() && profile.has(Feature::Shaders) {
        programs.program = Some(ask::integer(GL_CURRENT_PROGRAM));
        programs.take_usage_from_cache();
    }
    match programs.program.unwrap_or(0) {
        0 if profile.has(Feature::Pipelines) => match ask::integer(GL_PROGRAM_PIPELINE_BINDING) {
            0 => 0,
            pipeline => reflect::active_program(pipeline),
        },
        program => program,
    }
}
