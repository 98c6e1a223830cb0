//! The further commands that move pixels, which are followed only for where those go.

use crate::gl::framebuffers::Surface;
use crate::gl::objects::judged::note;
use crate::gl::textures::commands::storage::handle_texture;
use crate::gl::{Call, Outcome, PixelEvent};
use crate::registry::Role;
use crate::registry::enums::GL_RENDERBUFFER;

pub fn clear_texture(call: &mut impl Call) -> Outcome {
    handle_texture(call, PixelEvent::Write);
    note(call)
}

pub fn copy_image(call: &mut impl Call) -> Outcome {
    let surface = |name, target| match [name, target].map(|role| call.argument(role).unwrap_or(0) as u32) {
        [name, GL_RENDERBUFFER] => Surface::Renderbuffer(name),
        [name, _] => Surface::Texture(name),
    };
    let (from, to) = (surface(Role::Source, Role::SourceTarget), surface(Role::Destination, Role::DestinationTarget));
    call.handling_pixels(PixelEvent::Copy { from, to });
    note(call)
}

pub fn paint(call: &mut impl Call) -> Outcome {
    call.handling_pixels(PixelEvent::Paint);
    note(call)
}

/// A vendor's way to read or write images, or to share them with something else.
pub fn move_unfollowed(call: &mut impl Call) -> Outcome {
    call.handling_pixels(PixelEvent::Anything);
    note(call)
}
