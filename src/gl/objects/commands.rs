//! Generating, deleting and labelling, for every kind of object.

use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::gl::errors::{count, require};
use crate::gl::objects::rules::bad_names::deleted_again;
use crate::gl::objects::{ObjectKind, Origin};
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Event, Outcome, Rejection, Verdict};
use crate::registry::enums::*;
use crate::sys::client::pointer::{In, Out, Text};
use crate::sys::lock;
use std::borrow::Cow;

/// The least `GL_MAX_LABEL_LENGTH` that the specification allows.
const MAX_LABEL: u32 = 256;

/// When a new name gets its object: `glGen*` only reserves it, and `glCreate*` does not wait.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Birth {
    AtFirstBind,
    AtOnce,
}

/// Gives `register` each of `n` new names: the driver's, or without one those that `fresh` makes.
pub fn generate(
    call: &mut impl Call,
    n: GLsizei,
    names: Out<GLuint>,
    (kind, birth): (ObjectKind, Birth),
    fresh: fn(&Model) -> u32,
    register: impl Fn(&mut Model, u32, Origin),
) -> Outcome {
    let (n, origin) = (count(n)?, call.origin());
    call.forward();
    if names.is_null() {
        return Ok(());
    }
    for index in 0..n {
        if call.is_driverless() {
            // Another thread must not pick the same name in between.
            let group = call.model().group.clone();
            let _only_one = group.host.as_ref().map(lock);
            let name = fresh(call.model());
            names.set(index, name);
            register(call.model(), name, origin);
        } else if let Some(name @ 1..) = names.get(index) {
            let name = call.name_made(kind, name, birth == Birth::AtOnce);
            names.set(index, name);
            register(call.model(), name, origin);
        }
    }
    Ok(())
}

/// The names that a call deletes, of which some may be 0. Reports any that is deleted already.
pub fn names_to_delete<'a>(
    call: &mut impl Call,
    kind: ObjectKind,
    n: GLsizei,
    names: In<'a, GLuint>,
) -> Outcome<Cow<'a, [u32]>> {
    count(n)?;
    let names = names.list();
    call.origin();
    if call.model().checks {
        let model = &*call.model();
        let is_doubtful = |&&name: &&u32| name != 0 && (kind != ObjectKind::Buffer || model.cached(name).is_none());
        if let Some(finding) = names.iter().filter(is_doubtful).find_map(|&name| deleted_again(model, kind, name)) {
            call.report([finding])?;
        }
    }
    call.deleting(kind, &names);
    Ok(names)
}

/// `length` is `None` for a text that ends in a NUL.
pub fn label(length: Option<u32>, text: Text) -> Option<String> {
    // A driver may refuse a longer label without reading it.
    length.is_none_or(|length| length < MAX_LABEL).then(|| text.first(length.unwrap_or(MAX_LABEL - 1)))
}

fn label_buffer(call: &mut impl Call, name: GLuint, label: Option<String>) {
    let Some(text) = label else { return };
    let mut objects = call.objects();
    let Some(buffer) = objects.names.get_mut(name) else { return };
    let id = BufferId::new(name, buffer.serial);
    buffer.set_label(text.clone());
    drop(objects);
    call.note(Event::Labelled(id, &text));
}

fn label_array(call: &mut impl Call, name: GLuint, label: Option<String>) {
    if let (Some(array), Some(text)) = (call.model().arrays.get_mut(name), label) {
        array.set_label(text);
    }
}

/// Labels an object that only the driver judges.
fn label_judged(call: &mut impl Call, kind: ObjectKind, name: GLuint, label: Option<String>) {
    let context = call.model().number;
    if let Some(text) = label {
        let mut objects = call.objects();
        let (names, _) = objects.names_mut(kind, context);
        names.set_label(name, text);
    }
}

/// `identifier` is as either extension has it.
fn judged_kind(identifier: GLenum) -> Option<ObjectKind> {
    Some(match identifier {
        GL_PROGRAM | GL_PROGRAM_OBJECT_EXT => ObjectKind::Program,
        GL_SHADER | GL_SHADER_OBJECT_EXT => ObjectKind::Shader,
        GL_TEXTURE => ObjectKind::Texture,
        GL_SAMPLER => ObjectKind::Sampler,
        GL_RENDERBUFFER => ObjectKind::Renderbuffer,
        GL_FRAMEBUFFER => ObjectKind::Framebuffer,
        _ => return None,
    })
}

/// `None` for a kind of object that the model does not follow.
pub fn label_of(call: &mut impl Call, kind: GLenum, name: GLuint) -> Option<String> {
    let label = match kind {
        GL_BUFFER => call.objects().names.get(name)?.label().map(String::from),
        GL_VERTEX_ARRAY => call.model().arrays.get(name)?.label().map(String::from),
        GL_TRANSFORM_FEEDBACK => call.model().feedbacks.get(name)?.label().map(String::from),
        _ => return None,
    };
    Some(label.unwrap_or_default())
}

/// The errors that a driver would give for the object of a label.
pub fn check_labelled(call: &mut impl Call, kind: GLenum, name: GLuint) -> Verdict {
    let exists = match kind {
        GL_BUFFER => call.objects().names.id(name).is_some(),
        GL_VERTEX_ARRAY => name != 0 && call.model().arrays.exists(name),
        GL_TRANSFORM_FEEDBACK => call.model().feedbacks.exists(name),
        GL_SHADER | GL_PROGRAM | GL_QUERY | GL_PROGRAM_PIPELINE | GL_SAMPLER | GL_TEXTURE | GL_RENDERBUFFER
        | GL_FRAMEBUFFER | GL_DISPLAY_LIST => true,
        _ => return Err(Rejection::Unrelated(ErrorCode::Enum)),
    };
    require(exists, Rejection::Unrelated(ErrorCode::Value))
}

pub fn glObjectLabel(call: &mut impl Call, kind: GLenum, name: GLuint, length: GLsizei, text: Text) -> Outcome {
    if call.is_driverless() {
        check_labelled(call, kind, name)?;
        let length = u32::try_from(length).unwrap_or_else(|_| text.first(MAX_LABEL).len() as u32);
        require(text.is_null() || length < MAX_LABEL, Rejection::Unrelated(ErrorCode::Value))?;
    }
    match kind {
        GL_BUFFER => label_buffer(call, name, label(length.try_into().ok(), text)),
        GL_VERTEX_ARRAY => label_array(call, name, label(length.try_into().ok(), text)),
        _ if let Some(kind) = judged_kind(kind) => label_judged(call, kind, name, label(length.try_into().ok(), text)),
        GL_TRANSFORM_FEEDBACK => {
            if let (Some(feedback), Some(text)) =
                (call.model().feedbacks.get_mut(name), label(length.try_into().ok(), text))
            {
                feedback.set_label(text);
            }
        }
        _ => {}
    }
    call.may_fail_unseen();
    call.finish()
}

pub fn glLabelObjectEXT(call: &mut impl Call, kind: GLenum, name: GLuint, length: GLsizei, text: Text) -> Outcome {
    let label = || label((length != 0).then_some(length as u32), text);
    match kind {
        GL_BUFFER_OBJECT_EXT => label_buffer(call, name, label()),
        GL_VERTEX_ARRAY_OBJECT_EXT => label_array(call, name, label()),
        _ if let Some(kind) = judged_kind(kind) => label_judged(call, kind, name, label()),
        _ => {}
    }
    call.may_fail_unseen();
    call.finish()
}
