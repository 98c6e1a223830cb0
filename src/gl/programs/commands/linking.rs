//! Making, compiling, linking and deleting.

use crate::gl::errors::require;
use crate::gl::feedback::{Capture, Feedback, FeedbackError};
use crate::gl::objects::ObjectKind;
use crate::gl::objects::judged::forward;
use crate::gl::objects::judged::{free, made, note};
use crate::gl::programs::state::shaders::Shader;
use crate::gl::programs::{BlockBindings, Linked};
use crate::gl::types::*;
use crate::gl::{Call, Outcome};
use crate::glsl::{Obstacle, Source};
use crate::registry::enums::GL_INFO_LOG_LENGTH;
use crate::registry::{Role, Stage};
use crate::sys::client::pointer::{In, Out, Text, Texts};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// Forgets a program's usage. `linked` is what it is now made of, where that is known.
fn replace(call: &mut impl Call, name: GLuint, linked: Option<Linked>) -> Outcome {
    let origin = call.origin();
    let mut objects = call.objects();

    objects.shaders.usages.remove(&name);
    objects.shaders.linked.remove(&name);
    objects.shaders.uniforms.remove(&name);
    objects.shaders.late_locations.remove(&name);
    if let Some(linked) = linked {
        objects.shaders.linked.insert(name, Arc::new(Linked { origin, ..linked }));
    }
    objects.programs_changed();
    Ok(())
}

pub fn glCreateShader(call: &mut impl Call, _: GLenum) -> Outcome<usize> {
    let name = forward(call) as GLuint;
    made(call, ObjectKind::Shader, name);
    Ok(name as usize)
}

pub fn glCreateProgram(call: &mut impl Call) -> Outcome<usize> {
    let name = forward(call) as GLuint;
    made(call, ObjectKind::Program, name);
    Ok(name as usize)
}

pub fn glDeleteShader(call: &mut impl Call, name: GLuint) -> Outcome {
    free(call, ObjectKind::Shader, name);
    note(call)
}

fn note_compile(call: &mut impl Call, name: GLuint) {
    let origin = call.origin();
    if let Some(shader) = call.objects().shaders.names.get_mut(name) {
        shader.state = Shader { compiled_by: origin, ..Shader::default() };
    }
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
    note_compile(call, shader);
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
    note_compile(call, shader);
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
    made(call, ObjectKind::Program, name);
    let source = |stage| vec![Source { stage, text: strings.iter().map(Text::read).collect() }];
    let sources = || Stage::from_value(kind).map(source).ok_or(Obstacle::NoSource);
    let linked = || Linked { sources: sources(), is_separable: true, ..Linked::default() };
    replace(call, name, (name != 0).then(linked))?;
    Ok(name as usize)
}

/// Forwards a call after which nothing is left of the program's last link.
fn unlink(call: &mut impl Call, name: GLuint, linked: Option<Linked>) -> Outcome {
    call.replacing_program(name);
    forward(call);
    call.objects().shaders.block_bindings.remove(&name);
    replace(call, name, linked)
}

pub fn glDeleteProgram(call: &mut impl Call, name: GLuint) -> Outcome {
    free(call, ObjectKind::Program, name);
    unlink(call, name, None)?;
    let shaders = &mut call.objects().shaders;
    shaders.lookups.forget(name);
    shaders.known_locations.forget(name);
    Ok(())
}

pub fn glDeleteObjectARB(call: &mut impl Call, name: GLhandleARB) -> Outcome {
    free(call, ObjectKind::Shader, name);
    glDeleteProgram(call, name)
}

pub fn glProgramBinary(call: &mut impl Call, name: GLuint, _: GLenum, _: Pointer, _: GLsizei) -> Outcome {
    unlink(call, name, Some(Linked::default()))
}

/// Shaders and programs share their names, so one function serves for both.
fn note_log_read(call: &mut impl Call, name: GLuint) {
    let shaders = &call.objects().shaders;
    if let Some(shader) = shaders.names.get(name) {
        shader.is_log_read.store(true, Relaxed);
    }
    if let Some(linked) = shaders.linked.get(&name) {
        linked.is_log_read.store(true, Relaxed);
    }
}

pub fn read_log(call: &mut impl Call) -> Outcome {
    if let Some(name) = call.argument(Role::Shader).or(call.argument(Role::Program)) {
        note_log_read(call, name as GLuint);
    }
    note(call)
}

/// A program that finds a log to be empty need not read it.
pub fn glGetShaderiv(call: &mut impl Call, name: GLuint, query: GLenum, _: Out<GLint>) -> Outcome {
    if query == GL_INFO_LOG_LENGTH {
        note_log_read(call, name);
    }
    note(call)
}

pub fn glGetProgramiv(call: &mut impl Call, name: GLuint, query: GLenum, values: Out<GLint>) -> Outcome {
    glGetShaderiv(call, name, query, values)
}
