//! Binding textures.

use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::objects::Origin;
use crate::gl::types::*;
use crate::gl::{Command, Group, Rejection, Verdict};
use crate::registry::Target;

#[derive(Clone, Copy)]
pub struct BindTexture {
    target: GLenum,
}

impl Command for BindTexture {
    type Valid = ();

    /// The driver judges the texture, and every target but those of buffers.
    const MAY_FAIL_UNSEEN: bool = true;

    fn validate(self, _: &Model, _: &mut impl Group) -> Verdict {
        let is_for_buffers = Target::from_value(self.target).is_some_and(|target| target != Target::Texture);
        require(!is_for_buffers, Rejection::BadTarget { target: self.target, wanted: Some("a texture target") })
    }

    fn apply(self, (): (), _: &mut Model, _: &mut impl Group, _: Origin) {}
}

pub fn glBindTexture(target: GLenum, _texture: GLuint) -> BindTexture {
    BindTexture { target }
}
