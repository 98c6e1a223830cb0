//! Choosing and asking where a program's inputs, its uniforms and the members of its blocks lie.

use crate::gl::objects::judged::{forward, is_accepted};
use crate::gl::programs::{LateLocation, MissingInput};
use crate::gl::types::*;
use crate::gl::{Call, Outcome};
use crate::registry::Limit;
use crate::registry::enums::*;
use crate::sys::client::pointer::{In, Out, Text};

pub fn glBindAttribLocation(call: &mut impl Call, name: GLuint, location: GLuint, input: Text) -> Outcome {
    forward(call);
    if call.is_strict() {
        call.objects().shaders.known_locations.bind(name, &input.read());
    }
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
    let (location, input, is_strict) = (forward(call), input.read(), call.is_strict());
    let asked_by = if location as GLint == -1 { call.origin() } else { None };
    let mut objects = call.objects();
    if is_strict {
        objects.shaders.known_locations.ask(&input);
    }
    let late = objects.shaders.late_locations.get_mut(&name).and_then(|all| all.get_mut(&input));
    if late.is_some_and(|late| !std::mem::replace(&mut late.was_asked_for, true)) {
        objects.revise_usage(name, |_| ());
    }
    if asked_by.is_some() {
        objects.shaders.missing_inputs.add(MissingInput { program: name, name: input, asked_by });
    }
    Ok(location)
}

pub fn glGetUniformLocation(call: &mut impl Call, program: GLuint, uniform: Text) -> Outcome<usize> {
    let location = forward(call);
    if location as GLint >= 0 && call.model().checks && !call.is_driverless() {
        let name = uniform.read();
        // Many programs ask before every draw.
        if !call.objects().shaders.lookups.has(program, &name, location as GLint) {
            let origin = call.origin();
            call.objects().shaders.lookups.add(program, &name, location as GLint, origin);
        }
    } else if call.is_strict() && is_accepted(call) && !call.is_driverless() {
        call.lacking_uniform(program, uniform.read());
    }
    Ok(location)
}

pub fn glGetProgramResourceLocation(
    call: &mut impl Call,
    name: GLuint,
    interface: GLenum,
    resource: Text,
) -> Outcome<usize> {
    match interface {
        GL_PROGRAM_INPUT => glGetAttribLocation(call, name, resource),
        GL_UNIFORM => glGetUniformLocation(call, name, resource),
        _ => Ok(forward(call)),
    }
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
    interface: GLenum,
    _: GLuint,
    _: GLsizei,
    properties: In<GLenum>,
    _: GLsizei,
    _: Out<GLsizei>,
    _: Out<GLint>,
) -> Outcome {
    forward(call);
    if properties.iter().take(64).any(|property| property == GL_LOCATION) {
        let shaders = &mut call.objects().shaders;
        shaders.known_locations.are_all_asked |= interface == GL_PROGRAM_INPUT;
        shaders.lookups.are_incomplete |= interface == GL_UNIFORM;
    }
    if properties.iter().take(64).any(|property| matches!(property, GL_OFFSET | GL_ARRAY_STRIDE)) {
        call.asking_for_layout();
    }
    Ok(())
}
