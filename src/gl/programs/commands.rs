//! Follows the current program, to know which attributes and blocks a draw uses.

use crate::gl::context::Model;
use crate::gl::errors::{require, require_index};
use crate::gl::feedback::{Capture, Feedback, FeedbackError};
use crate::gl::legacy::commands::lists::{LIST_SWITCHES, unless_listed};
use crate::gl::objects::Origin;
use crate::gl::programs::{BlockBindings, LateLocation, Linked, ProgramError, Programs};
use crate::gl::types::*;
use crate::gl::{Call, Command, Driver, ErrorCode, Group, Outcome, Rejection, Verdict};
use crate::glsl::{self, Block, Obstacle, Source};
use crate::registry::enums::*;
use crate::registry::{Limit, Stage, Target};
use crate::sys::client::pointer::{In, Out, Text, Texts};
use std::sync::Arc;

/// Forwards a call on programs, which a context of the C API does not have.
fn forward(call: &mut impl Call) -> usize {
    call.unmodelled(call.command().name());
    call.may_fail_unseen();
    call.forward()
}

/// The error that a driver would give for a change to the shaders in use.
#[inline]
fn check_not_capturing(gl: &Model) -> Verdict {
    let is_refused = gl.profile.driverless && gl.feedbacks.current().capture == Capture::Active;
    require(!is_refused, FeedbackError::OutOfOrder { why: "changes the program while transform feedback is running" })
}

/// While transform feedback runs, GL refuses to change the program.
#[inline]
fn change_selection(gl: &mut Model, change: impl FnOnce(&mut Programs)) {
    match gl.feedbacks.current().capture {
        Capture::Idle | Capture::Paused => change(&mut gl.programs),
        Capture::Active | Capture::Unknown => gl.programs.forget_current(),
    }
}

fn select(call: &mut impl Call, change: impl FnOnce(&mut Programs)) -> Outcome {
    unless_listed(call, LIST_SWITCHES)?;
    forward(call);
    change_selection(call.model(), change);
    Ok(())
}

#[derive(Clone, Copy)]
pub struct UseProgram(GLuint);

impl Command for UseProgram {
    type Valid = ();
    const MAY_FAIL_UNSEEN: bool = true;

    fn look_up(self, call: &mut impl Call) -> Outcome {
        Ok(unless_listed(call, LIST_SWITCHES)?)
    }

    fn validate(self, gl: &Model, _: &mut impl Group) -> Verdict {
        check_not_capturing(gl)
    }

    fn inspect(self, (): &mut (), _: bool, call: &mut impl Call) -> Outcome {
        call.unmodelled(call.command().name());
        Ok(())
    }

    fn apply(self, (): (), gl: &mut Model, _: &mut impl Group, _: Origin) {
        change_selection(gl, |programs| programs.use_program(self.0));
    }
}

pub fn glUseProgram(name: GLuint) -> UseProgram {
    UseProgram(name)
}

pub fn glBindProgramPipeline(call: &mut impl Call, name: GLuint) -> Outcome {
    check_not_capturing(call.model())?;
    select(call, |programs| programs.bind_pipeline(name))
}

pub fn glBindProgramPipelineEXT(call: &mut impl Call, name: GLuint) -> Outcome {
    glBindProgramPipeline(call, name)
}

fn pipeline_changed(call: &mut impl Call) -> Outcome {
    select(call, |_| ())?;
    call.model().programs.forget_all();
    Ok(())
}

pub fn glUseProgramStages(call: &mut impl Call, pipeline: GLuint, _: GLbitfield, _: GLuint) -> Outcome {
    if call.has_stand_in() && call.driver().integer(GL_PROGRAM_PIPELINE_BINDING) == pipeline {
        check_not_capturing(call.model())?;
    }
    pipeline_changed(call)
}

pub fn glUseProgramStagesEXT(call: &mut impl Call, _: GLuint, _: GLbitfield, _: GLuint) -> Outcome {
    pipeline_changed(call)
}

pub fn glDeleteProgramPipelines(call: &mut impl Call, _: GLsizei, _: In<GLuint>) -> Outcome {
    pipeline_changed(call)
}

pub fn glDeleteProgramPipelinesEXT(call: &mut impl Call, _: GLsizei, _: In<GLuint>) -> Outcome {
    pipeline_changed(call)
}

/// Forgets a program's usage. `linked` is what it is now made of, where that is known.
fn replace(call: &mut impl Call, name: GLuint, linked: Option<Linked>) -> Outcome {
    let (keeps_all_sources, origin) = (call.is_strict(), call.origin());
    let mut objects = call.objects();

    objects.shaders.usages.remove(&name);
    objects.shaders.linked.remove(&name);
    objects.shaders.late_locations.remove(&name);
    if let Some(mut linked) = linked {
        if let Ok(sources) = &mut linked.sources
            && !keeps_all_sources
            && !sources.iter().any(|source| glsl::mentions_buffers(&source.text))
        {
            sources.clear();
        }
        objects.shaders.linked.insert(name, Arc::new(Linked { origin, ..linked }));
    }
    objects.programs_changed();
    Ok(())
}

pub fn glBindAttribLocation(call: &mut impl Call, name: GLuint, location: GLuint, input: Text) -> Outcome {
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

pub fn glGetAttribLocation(call: &mut impl Call, name: GLuint, input: Text) -> Outcome<usize> {
    let location = forward(call);
    let mut objects = call.objects();
    let late = objects.shaders.late_locations.get_mut(&name).and_then(|all| all.get_mut(&input.read()));
    if late.is_some_and(|late| !std::mem::replace(&mut late.was_asked_for, true)) {
        objects.revise_usage(name, |_| ());
    }
    Ok(location)
}

pub fn glGetActiveUniformsiv(
    call: &mut impl Call,
    _: GLuint,
    _: GLsizei,
    _: In<GLuint>,
    query: GLenum,
    _: Out<GLint>,
) -> Outcome {
    if matches!(query, GL_UNIFORM_OFFSET | GL_UNIFORM_ARRAY_STRIDE) {
        call.asking_for_layout();
    }
    forward(call);
    Ok(())
}

pub fn glGetProgramResourceiv(
    call: &mut impl Call,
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
        call.asking_for_layout();
    }
    Ok(())
}

/// A shader keeps what it was compiled to when it is given other source.
pub fn glShaderSource(call: &mut impl Call, shader: GLuint, _: GLsizei, _: In<usize>, _: In<GLint>) -> Outcome {
    if let Some(source) = call.driver().compiled_source(call.profile(), shader) {
        call.objects().shaders.compiled.entry(shader).or_insert(source);
    }
    forward(call);
    Ok(())
}

pub fn glCompileShader(call: &mut impl Call, shader: GLuint) -> Outcome {
    call.objects().shaders.compiled.remove(&shader);
    forward(call);
    Ok(())
}

/// It may be rejected for its paths, so it is not known afterwards which of two sources counts.
pub fn glCompileShaderIncludeARB(
    call: &mut impl Call,
    shader: GLuint,
    _: GLsizei,
    _: In<usize>,
    _: In<GLint>,
) -> Outcome {
    if let Some(source) = call.objects().shaders.compiled.get_mut(&shader) {
        source.clear();
    }
    forward(call);
    Ok(())
}

pub fn glLinkProgram(call: &mut impl Call, name: GLuint) -> Outcome {
    let is_captured = |feedback: &Feedback| feedback.capture != Capture::Idle && feedback.program == Some(name);
    let is_refused = call.has_stand_in() && call.model().feedbacks.iter().any(|(_, feedback)| is_captured(feedback));
    require(!is_refused, FeedbackError::OutOfOrder { why: "links a program that transform feedback is using" })?;
    call.replacing_program(name);
    forward(call);
    let linked = call.driver().linked(call.model(), name);
    if call.objects().shaders.block_bindings.contains_key(&name) {
        let undone = BlockBindings { reset_by: call.origin(), ..BlockBindings::default() };
        call.objects().shaders.block_bindings.insert(name, undone);
    }
    replace(call, name, linked)
}

pub fn glCreateShaderProgramv(call: &mut impl Call, kind: GLenum, _: GLsizei, strings: Texts) -> Outcome<usize> {
    let name = forward(call) as GLuint;
    let source = |stage| vec![Source { stage, text: strings.iter().map(Text::read).collect() }];
    let sources = || Stage::from_value(kind).map(source).ok_or(Obstacle::NoSource);
    let linked = || Linked { sources: sources(), is_separable: true, ..Linked::default() };
    replace(call, name, (name != 0).then(linked))?;
    Ok(name as usize)
}

pub fn glDeleteProgram(call: &mut impl Call, name: GLuint) -> Outcome {
    call.replacing_program(name);
    forward(call);
    call.objects().shaders.block_bindings.remove(&name);
    replace(call, name, None)
}

pub fn glDeleteObjectARB(call: &mut impl Call, name: GLhandleARB) -> Outcome {
    glDeleteProgram(call, name)
}

pub fn glProgramBinary(call: &mut impl Call, name: GLuint, _: GLenum, _: Pointer, _: GLsizei) -> Outcome {
    glDeleteProgram(call, name)?;
    replace(call, name, Some(Linked::default()))
}

fn check_block_binding(
    driver: &dyn Driver,
    model: &Model,
    name: GLuint,
    target: Target,
    index: GLuint,
    binding: GLuint,
) -> Verdict {
    let Some(blocks) = driver.block_count(&model.profile, name, target) else {
        return Err(if driver.is_shader(name) {
            Rejection::BadArgument { code: ErrorCode::Operation, why: "is given a shader in place of a program" }
        } else {
            Rejection::BadArgument { code: ErrorCode::Value, why: "is given a name that is no program's" }
        });
    };

    require(index < blocks, ProgramError::NoSuchBlock { target, index, binding, blocks })?;
    require_index("binding index", binding, model.slot_count(target))
}

/// Many programs repeat their block bindings before every draw, and then nothing need be asked again.
fn bind_block(call: &mut impl Call, name: GLuint, target: Target, index: GLuint, binding: GLuint) -> Outcome {
    unless_listed(call, LIST_SWITCHES)?;
    let is_this = |block: &Block| (block.target, block.index, block.binding) == (target, index, binding);
    let is_repeat = call.objects().shaders.usages.get(&name).is_some_and(|usage| usage.blocks.iter().any(is_this));
    if !is_repeat && call.profile().has_programs() {
        check_block_binding(call.driver(), call.model(), name, target, index, binding)?;
    }
    if !is_repeat || call.is_strict() {
        call.origin();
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

pub fn glUniformBlockBinding(call: &mut impl Call, name: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    bind_block(call, name, Target::Uniform, index, binding)
}

pub fn glShaderStorageBlockBinding(call: &mut impl Call, name: GLuint, index: GLuint, binding: GLuint) -> Outcome {
    bind_block(call, name, Target::Storage, index, binding)
}
