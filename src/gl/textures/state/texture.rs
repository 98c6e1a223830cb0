//! What explains a mistake with a texture or a sampler object.

use super::images::{Holds, StoredImage};
use crate::gl::context::Objects;
use crate::gl::objects::{Object, Origin, Setting};
use crate::registry::TextureTarget;

/// No texture has more.
pub const LEVELS: u32 = 32;

/// The parameters that a sampler object has, and a texture too.
#[derive(Clone, Copy, Default, Debug)]
pub struct Sampler {
    pub compares: Setting<bool>,
}

#[derive(Default)]
pub struct Texture {
    /// With the call that fixed it.
    pub target: Setting<Option<TextureTarget>>,
    /// The latest last.
    pub images: Vec<StoredImage>,
    /// Of its base level.
    pub holds: Holds,
    pub sampler: Sampler,
    /// It has depth and stencil, and is sampled for the stencil.
    pub reads_stencil: bool,
    /// Shaders can reach it without a binding.
    pub has_handle: bool,
}

impl Texture {
    pub fn image(&self, level: u32, face: Option<u32>) -> Option<&StoredImage> {
        let has_face = |image: &&StoredImage| face.is_none() || image.face.is_none() || image.face == face;
        self.images.iter().rev().filter(has_face).find(|image| image.levels.contains(&level))
    }

    /// The image of its lowest level.
    pub fn base(&self) -> Option<&StoredImage> {
        self.images.iter().rev().min_by_key(|image| image.levels.start)
    }

    pub fn define(&mut self, image: StoredImage) {
        let is_replaced = |old: &StoredImage| {
            image.levels.start <= old.levels.start
                && old.levels.end <= image.levels.end
                && [None, old.face].contains(&image.face)
        };
        self.images.retain(|old| !is_replaced(old));
        self.images.push(image);
        self.holds = self.base().map_or(Holds::Nothing, |base| Holds::of(base.format));
    }

    /// All that a context caches of it.
    fn cached(&self) -> impl PartialEq + use<> {
        (self.target.value, self.holds, self.sampler.compares.value, self.reads_stencil)
    }
}

impl Objects {
    /// Changes the texture that the driver has under `name`, which is not 0.
    pub fn change_texture(&mut self, name: u32, origin: Origin, change: impl FnOnce(&mut Object<Texture>)) {
        let before = self.texture_names.get(name).map(|texture| texture.cached());
        let texture = self.texture_names.accepted(name, origin, &mut self.counts);
        change(texture);
        if before != Some(texture.cached()) {
            self.textures_changed();
        }
    }

    pub fn set_compare_mode(&mut self, sampler: u32, compares: Setting<bool>) {
        if let Some(sampler) = self.samplers.get_mut(sampler)
            && std::mem::replace(&mut sampler.compares, compares).value != compares.value
        {
            self.textures_changed();
        }
    }
}
