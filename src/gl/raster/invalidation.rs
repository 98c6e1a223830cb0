//! The commands that give up an image's pixels. The driver judges them all.

use crate::gl::framebuffers::{Attached, Surface};
use crate::gl::objects::judged::{forward, is_accepted};
use crate::gl::textures::{Spoiling, Spoilt};
use crate::gl::types::*;
use crate::gl::{Call, Outcome, PixelEvent};
use crate::registry::enums::*;
use crate::sys::client::pointer::In;

/// Forwards the call, and returns whether the model is to follow it.
fn is_made(call: &mut impl Call) -> bool {
    call.handling_pixels(PixelEvent::Retarget);
    forward(call);
    call.is_strict() && !call.is_driverless() && is_accepted(call)
}

fn spoil(call: &mut impl Call, surface: Surface) {
    let (by, model) = (call.origin(), call.model());
    // This tells the binds that come after it from those before, and makes the next draw look at its target.
    model.units.epoch = model.units.epoch.wrapping_add(1);
    model.framebuffers.version += 1;
    let how = Spoiling::Invalidated { context: model.number, epoch: model.units.epoch };
    model.group.lock().spoil(surface, Spoilt { by, how });
}

/// `area` is as a viewport is, and must cover an image for that to count.
fn invalidate(call: &mut impl Call, framebuffer: GLuint, points: In<GLenum>, [x, y, width, height]: [i32; 4]) {
    // A texture with depth and stencil is nearly always sampled for its depth.
    for point in points.iter().filter(|&point| point != GL_STENCIL_ATTACHMENT) {
        let (point, model) =
            (if point == GL_DEPTH_STENCIL_ATTACHMENT { GL_DEPTH_ATTACHMENT } else { point }, call.model());
        let objects = model.group.lock();
        let own = objects.framebuffers.get(&model.number).and_then(|names| names.get(framebuffer));
        let Some(attached) = own.and_then(|own| Some(own.attachments.get(&point)?.object)) else { continue };
        let reaches =
            |start: i32, length: i32, side: u32| start <= 0 && i64::from(start) + i64::from(length) >= side.into();
        let size =
            objects.image_of(attached).and_then(|image| image.size).filter(|_| objects.deletion_of(attached).is_none());
        drop(objects);
        if size.is_some_and(|[across, up]| reaches(x, width, across) && reaches(y, height, up)) {
            match attached {
                Attached::Texture { id, .. } => spoil(call, Surface::Texture(id.name())),
                Attached::Renderbuffer(id) => spoil(call, Surface::Renderbuffer(id.name())),
            }
        }
    }
}

#[allow(clippy::too_many_arguments, reason = "GL's own")]
pub fn glInvalidateSubFramebuffer(
    call: &mut impl Call,
    target: GLenum,
    _: GLsizei,
    points: In<GLenum>,
    x: GLint,
    y: GLint,
    width: GLsizei,
    height: GLsizei,
) -> Outcome {
    if is_made(call) {
        let framebuffer = call.model().framebuffers.of(target).value;
        invalidate(call, framebuffer, points, [x, y, width, height]);
    }
    Ok(())
}

pub fn glInvalidateFramebuffer(call: &mut impl Call, target: GLenum, count: GLsizei, points: In<GLenum>) -> Outcome {
    glInvalidateSubFramebuffer(call, target, count, points, 0, 0, GLsizei::MAX, GLsizei::MAX)
}

pub fn glInvalidateNamedFramebufferData(call: &mut impl Call, name: GLuint, _: GLsizei, points: In<GLenum>) -> Outcome {
    if is_made(call) {
        invalidate(call, name, points, [0, 0, GLsizei::MAX, GLsizei::MAX]);
    }
    Ok(())
}

pub fn glInvalidateTexImage(call: &mut impl Call, name: GLuint, level: GLint) -> Outcome {
    if is_made(call) && level == 0 {
        spoil(call, Surface::Texture(name));
    }
    Ok(())
}
