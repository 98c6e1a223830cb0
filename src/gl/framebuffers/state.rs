//! What explains a mistake with a framebuffer: what is attached to it, and where that got its storage.

use std::collections::BTreeMap;

use crate::gl::context::Model;
use crate::gl::context::Objects;
use crate::gl::objects::{AnyNames, Bound, Id, ObjectKind, Origin};
use crate::gl::textures::{StoredImage, Texture};
use crate::registry::enums::*;
use smallvec::SmallVec;

#[derive(Default)]
pub struct Renderbuffer {
    pub image: Option<StoredImage>,
}

#[derive(Clone, Copy)]
pub enum Attached {
    Texture { id: Id<Texture>, level: u32, face: Option<u32> },
    Renderbuffer(Id<Renderbuffer>),
}

impl Attached {
    pub fn kind_and_name(self) -> (ObjectKind, u32) {
        match self {
            Self::Texture { id, .. } => (ObjectKind::Texture, id.name()),
            Self::Renderbuffer(id) => (ObjectKind::Renderbuffer, id.name()),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Attachment {
    pub object: Attached,
    pub by: Origin,
}

#[derive(Default)]
pub struct Framebuffer {
    /// By attachment point. Depth and stencil each have their own.
    pub attachments: BTreeMap<u32, Attachment>,
    pub draw_buffers_by: Origin,
}

#[derive(Default)]
pub struct FramebufferBindings {
    pub draw: Bound,
    pub read: Bound,
    pub renderbuffer: Id<Renderbuffer>,
    /// The names of the textures that are attached to the one for drawing.
    pub drawn_textures: SmallVec<[u32; 4]>,
    /// Rises whenever draws may go to other images than before.
    pub version: u64,
    /// As the window system last gave it. Only `strict` mode asks.
    pub window_size: Option<[i32; 2]>,
}

impl FramebufferBindings {
    /// The binding that a call on `target` works on.
    pub fn of(&self, target: u32) -> Bound {
        if target == GL_READ_FRAMEBUFFER { self.read } else { self.draw }
    }
}

impl Model {
    /// Call this after a change to which framebuffer is drawn to, or to what it has.
    pub fn follow_draw_framebuffer(&mut self) {
        let (bindings, objects) = (&mut self.framebuffers, self.group.lock());
        let framebuffer = objects.framebuffers.get(&self.number).and_then(|names| names.get(bindings.draw.value));
        let attachments = framebuffer.into_iter().flat_map(|framebuffer| framebuffer.attachments.values());
        let living_texture = |attachment: &Attachment| match attachment.object {
            Attached::Texture { id, .. } if objects.texture_names.is_alive(id) => Some(id.name()),
            _ => None,
        };
        bindings.drawn_textures = attachments.filter_map(living_texture).collect();
        bindings.version += 1;
        self.draw_caches.forget_blocks();
    }
}

impl Objects {
    pub fn image_of(&self, attached: Attached) -> Option<&StoredImage> {
        match attached {
            Attached::Texture { id, level, face } => self.texture_names.object(id)?.image(level, face),
            Attached::Renderbuffer(id) => self.renderbuffers.object(id)?.image.as_ref(),
        }
    }

    /// The call that deleted it, if one has.
    pub fn deletion_of(&self, attached: Attached) -> Origin {
        match attached {
            Attached::Texture { id, .. } => self.texture_names.deleted(id)?.deleted_by,
            Attached::Renderbuffer(id) => self.renderbuffers.deleted(id)?.deleted_by,
        }
    }

    /// Counts as used whatever is in use without being bound: what a framebuffer holds, and what has a handle.
    pub fn mark_held_images_used(&mut self) {
        let framebuffers = self.framebuffers.values().flat_map(|names| names.iter());
        for attachment in framebuffers.flat_map(|(_, framebuffer)| framebuffer.attachments.values()) {
            match attachment.object {
                Attached::Texture { id, .. } => self.texture_names.mark_used(id.name(), &mut self.counts),
                Attached::Renderbuffer(id) => self.renderbuffers.mark_used(id.name(), &mut self.counts),
            }
        }
        if self.shaders.has_texture_handles {
            let with_handles = self.texture_names.iter().filter(|(_, texture)| texture.has_handle);
            for name in Vec::from_iter(with_handles.map(|(name, _)| name)) {
                self.texture_names.mark_used(name, &mut self.counts);
            }
        }
    }
}
