//! Clears and blits. The driver judges them, and only the hooks follow their pixels.

use crate::gl::objects::ObjectKind;
use crate::gl::objects::judged::{forward, is_accepted, note};
use crate::gl::types::*;
use crate::gl::{Call, Outcome, PixelEvent};
use crate::registry::Role;
use crate::registry::enums::*;
use crate::sys::client::pointer::In;

/// A call that works on a framebuffer by its name counts as a use of it.
fn follow(call: &mut impl Call, event: PixelEvent) -> Outcome {
    for name in [Role::Framebuffer, Role::Source].map(|role| call.argument(role)).into_iter().flatten() {
        let model = call.model();
        let mut objects = model.group.lock();
        let (names, counts) = objects.names_mut(ObjectKind::Framebuffer, model.number);
        names.mark_used(name as u32, counts);
    }
    if !call.is_strict() {
        return note(call);
    }
    if matches!(event, PixelEvent::Clear { framebuffer: None, .. }) {
        call.handling_pixels(event);
        return note(call);
    }
    call.handling_pixels(PixelEvent::Retarget);
    forward(call);
    if is_accepted(call) {
        call.handling_pixels(event);
    }
    Ok(())
}

pub fn glClear(call: &mut impl Call, planes: GLbitfield) -> Outcome {
    follow(call, PixelEvent::Clear { framebuffer: None, planes, draw_buffer: None })
}

fn clear_buffer(call: &mut impl Call, framebuffer: Option<GLuint>, buffer: GLenum, number: GLint) -> Outcome {
    let planes = match buffer {
        GL_COLOR => GL_COLOR_BUFFER_BIT,
        GL_DEPTH => GL_DEPTH_BUFFER_BIT,
        GL_STENCIL => GL_STENCIL_BUFFER_BIT,
        GL_DEPTH_STENCIL => GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT,
        _ => 0,
    };
    follow(call, PixelEvent::Clear { framebuffer, planes, draw_buffer: Some(number as u32) })
}

pub fn glClearBufferfv(call: &mut impl Call, buffer: GLenum, number: GLint, _: In<u32>) -> Outcome {
    clear_buffer(call, None, buffer, number)
}

pub fn glClearBufferfi(call: &mut impl Call, buffer: GLenum, number: GLint, _: GLfloat, _: GLint) -> Outcome {
    clear_buffer(call, None, buffer, number)
}

pub fn glClearNamedFramebufferfv(
    call: &mut impl Call,
    name: GLuint,
    buffer: GLenum,
    number: GLint,
    _: In<u32>,
) -> Outcome {
    clear_buffer(call, Some(name), buffer, number)
}

pub fn glClearNamedFramebufferfi(
    call: &mut impl Call,
    name: GLuint,
    buffer: GLenum,
    number: GLint,
    _: GLfloat,
    _: GLint,
) -> Outcome {
    clear_buffer(call, Some(name), buffer, number)
}

pub fn blit(call: &mut impl Call) -> Outcome {
    let [from, to, planes] =
        [Role::Source, Role::Framebuffer, Role::Planes].map(|role| call.argument(role).map(|word| word as u32));
    follow(call, PixelEvent::Blit { from, to, planes: planes.unwrap_or(0) })
}
