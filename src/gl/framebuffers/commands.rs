//! The commands for framebuffers and renderbuffers. The driver judges them all.

use super::{Attached, Attachment};
use crate::gl::context::Objects;
use crate::gl::objects::judged::{delete, forward, generate, is_accepted};
use crate::gl::objects::{AnyNames, Birth, Id, ObjectKind, Setting};
use crate::gl::textures::StoredImage;
use crate::gl::types::*;
use crate::gl::{Call, Outcome, PixelEvent};
use crate::registry::enums::*;
use crate::registry::{Role, TextureTarget};
use crate::sys::client::pointer::{In, Out};

pub fn glGenFramebuffers(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, ObjectKind::Framebuffer, Birth::AtFirstBind, n, names)
}

pub fn glCreateFramebuffers(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, ObjectKind::Framebuffer, Birth::AtOnce, n, names)
}

pub fn glDeleteFramebuffers(call: &mut impl Call, _: GLsizei, names: In<GLuint>) -> Outcome {
    delete(call, ObjectKind::Framebuffer, names, |call, name| {
        let model = call.model();
        for bound in
            [&mut model.framebuffers.draw, &mut model.framebuffers.read].into_iter().filter(|bound| bound.value == name)
        {
            *bound = Setting { value: 0, set_by: model.origin };
        }
        model.follow_draw_framebuffer();
    })
}

pub fn glBindFramebuffer(call: &mut impl Call, target: GLenum, name: GLuint) -> Outcome {
    forward(call);
    if !is_accepted(call) {
        return Ok(());
    }
    call.bound(ObjectKind::Framebuffer, name);
    let model = call.model();
    let bound = Setting { value: name, set_by: model.origin };
    if matches!(target, GL_FRAMEBUFFER | GL_DRAW_FRAMEBUFFER) {
        model.framebuffers.draw = bound;
    }
    if matches!(target, GL_FRAMEBUFFER | GL_READ_FRAMEBUFFER) {
        model.framebuffers.read = bound;
    }
    model.follow_draw_framebuffer();
    let mut objects = model.group.lock();
    let (names, counts) = objects.names_mut(ObjectKind::Framebuffer, model.number);
    names.mark_used(name, counts);
    Ok(())
}

pub fn glGenRenderbuffers(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, ObjectKind::Renderbuffer, Birth::AtFirstBind, n, names)
}

pub fn glCreateRenderbuffers(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate(call, ObjectKind::Renderbuffer, Birth::AtOnce, n, names)
}

pub fn glDeleteRenderbuffers(call: &mut impl Call, _: GLsizei, names: In<GLuint>) -> Outcome {
    delete(call, ObjectKind::Renderbuffer, names, |call, name| {
        let bindings = &mut call.model().framebuffers;
        if bindings.renderbuffer.name() == name {
            bindings.renderbuffer = Id::NONE;
        }
    })
}

pub fn glBindRenderbuffer(call: &mut impl Call, _: GLenum, name: GLuint) -> Outcome {
    forward(call);
    if is_accepted(call) {
        call.bound(ObjectKind::Renderbuffer, name);
        let (by, model) = (call.origin(), call.model());
        let Objects { renderbuffers, counts, .. } = &mut *model.group.lock();
        model.framebuffers.renderbuffer = match name {
            0 => Id::NONE,
            _ => Id::new(name, renderbuffers.accepted(name, by, counts).serial),
        };
    }
    Ok(())
}

/// Any call that gives a renderbuffer its storage.
pub fn define(call: &mut impl Call) -> Outcome {
    call.handling_pixels(PixelEvent::Retarget);
    forward(call);
    let bound = call.model().framebuffers.renderbuffer;
    let name = match call.argument(Role::Renderbuffer) {
        Some(name) => name as u32,
        None if call.objects().renderbuffers.is_alive(bound) => bound.name(),
        None => 0,
    };
    if name != 0 && is_accepted(call) {
        let image = StoredImage::of_call(call);
        call.model().framebuffers.version += 1;
        let Objects { renderbuffers, counts, .. } = &mut *call.objects();
        renderbuffers.accepted(name, image.by, counts).image = Some(image.clone());
    }
    Ok(())
}

/// Any call that attaches a texture or a renderbuffer, or with 0 detaches one.
pub fn attach(call: &mut impl Call) -> Outcome {
    call.handling_pixels(PixelEvent::Retarget);
    forward(call);
    if is_accepted(call) {
        follow_attachment(call);
        call.model().follow_draw_framebuffer();
    }
    Ok(())
}

fn follow_attachment(call: &mut impl Call) {
    let by = call.origin();
    let [framebuffer, target, point, texture, renderbuffer, level, image_target] = [
        Role::Framebuffer,
        Role::FramebufferTarget,
        Role::Attachment,
        Role::TextureName,
        Role::Renderbuffer,
        Role::Level,
        Role::ImageTarget,
    ]
    .map(|role| call.argument(role).map(|word| word as u32));
    let model = call.model();
    let name = framebuffer.unwrap_or(model.framebuffers.of(target.unwrap_or(0)).value);
    let Objects { framebuffers, texture_names, renderbuffers, counts, .. } = &mut *model.group.lock();
    let object = match (texture, renderbuffer) {
        (Some(name @ 1..), _) => {
            let id = Id::new(name, texture_names.accepted(name, by, counts).serial);
            texture_names.mark_used(name, counts);
            Some(Attached::Texture { id, level: level.unwrap_or(0), face: image_target.and_then(TextureTarget::face) })
        }
        (_, Some(name @ 1..)) => {
            let id = Id::new(name, renderbuffers.accepted(name, by, counts).serial);
            renderbuffers.mark_used(name, counts);
            Some(Attached::Renderbuffer(id))
        }
        _ => None,
    };
    let (Some(names), Some(point), 1..) = (framebuffers.get_mut(&model.number), point, name) else { return };
    let attachments = &mut names.accepted(name, by, counts).attachments;
    let points: &[u32] =
        if point == GL_DEPTH_STENCIL_ATTACHMENT { &[GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT] } else { &[point] };
    for &point in points {
        match object {
            Some(object) => attachments.insert(point, Attachment { object, by }),
            None => attachments.remove(&point),
        };
    }
}
