//! Which buffer is behind each buffer texture.

use crate::gl::buffers::BufferId;
use crate::gl::context::Objects;
use crate::gl::objects::Origin;
use crate::sys::bytes::ByteRange;
use std::collections::{BTreeMap, BTreeSet};

/// The bytes behind a buffer texture.
#[derive(Clone)]
pub struct Texels {
    pub buffer: BufferId,
    pub range: ByteRange,
    /// Bytes in one texel.
    pub width: u64,
    pub attached_by: Origin,
}

#[derive(Default)]
pub struct BufferTextures {
    pub texels: BTreeMap<u32, Texels>,
    /// Textures that have been bound as writable images.
    writable: BTreeSet<u32>,
}

impl Objects {
    pub fn attach_texture(&mut self, texture: u32, texels: Texels) {
        self.textures.texels.insert(texture, texels);
        if self.textures.writable.contains(&texture) {
            self.expose_texture(texture);
        }
    }

    /// Shaders can write to the texture from now on, and so at any time to its buffer.
    pub fn expose_texture(&mut self, texture: u32) {
        self.textures.writable.insert(texture);
        if let Some(&Texels { buffer: id, .. }) = self.textures.texels.get(&texture) {
            self.make_volatile(id);
        }
    }
}
