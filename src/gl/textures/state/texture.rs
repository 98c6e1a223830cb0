//! What explains a mistake with a texture or a sampler object.

use super::images::{Holds, Spoilt, StoredImage};
use crate::gl::context::Objects;
use crate::gl::objects::FrameCount;
use crate::gl::objects::{Object, Origin, Setting};
use crate::gl::textures::{Facts, Filters, Gap};
use crate::registry::TextureTarget;
use std::ops::RangeInclusive;

/// No texture has more.
pub const LEVELS: u32 = 32;

/// The parameters that a sampler object has, and a texture too.
#[derive(Clone, Copy, Debug)]
pub struct Sampler {
    pub compares: Setting<bool>,
    pub min_filter: Setting<u32>,
    pub mag_filter: Setting<u32>,
}

impl Default for Sampler {
    fn default() -> Self {
        let Filters { min, mag } = Filters::default();
        Self { compares: Setting::default(), min_filter: Setting::initial(min), mag_filter: Setting::initial(mag) }
    }
}

/// All that a context caches of them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Sampling {
    pub compares: bool,
    pub filters: Filters,
}

impl Sampler {
    pub fn sampling(&self) -> Sampling {
        let filters = Filters { min: self.min_filter.value, mag: self.mag_filter.value };
        Sampling { compares: self.compares.value, filters }
    }
}

/// `GL_TEXTURE_BASE_LEVEL` and `GL_TEXTURE_MAX_LEVEL`.
#[derive(Clone, Copy)]
pub struct Levels {
    pub base: Setting<u32>,
    pub max: Setting<u32>,
}

impl Default for Levels {
    fn default() -> Self {
        Self { base: Setting::initial(0), max: Setting::initial(1000) }
    }
}

impl Levels {
    pub fn range(&self) -> RangeInclusive<u32> {
        self.base.value..=self.max.value
    }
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
    pub levels: Levels,
    /// The driver has it complete, whatever `images` say.
    pub is_confirmed: bool,
    /// Its pixels can be read and written in ways that are not followed.
    pub is_exposed: bool,
    /// The frames in which it has been sampled with no storage, or with nothing written to that.
    pub sampled_empty: FrameCount,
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
        self.is_confirmed = false;
        self.sampled_empty = FrameCount::default();
        self.holds = self.base().map_or(Holds::Nothing, |base| Holds::of(base.format));
    }

    /// Going by the calls that were seen.
    pub fn gap(&self) -> Option<Gap> {
        let is_whole = |image: &StoredImage| image.is_immutable || image.size.is_none();
        let target = self.target.value.filter(|_| !self.is_confirmed && !self.images.iter().any(is_whole))?;
        Gap::find(target, self.levels.range(), |level, face| self.image(level, face)?.level(target, level))
    }

    pub fn is_blank(&self) -> bool {
        !self.is_exposed
            && !self.has_handle
            && !self.images.is_empty()
            && self.images.iter().all(|image| image.is_blank)
    }

    /// Only for a texture with one image, since which of several is read is not known.
    pub fn spoilt(&self) -> Option<Spoilt> {
        let [image] = &self.images[..] else { return None };
        let is_flat = matches!(
            self.target.value,
            Some(TextureTarget::Plane | TextureTarget::Rectangle | TextureTarget::Multisample)
        );
        image.spoilt.filter(|_| is_flat && image.levels.len() == 1 && !self.is_exposed && !self.has_handle)
    }

    /// All that a context caches of it.
    pub fn facts(&self) -> Facts {
        Facts {
            target: self.target.value,
            holds: if self.holds == Holds::DepthStencil && self.reads_stencil { Holds::Stencil } else { self.holds },
            sampling: self.sampler.sampling(),
            usable: Gap::leaves(self.gap()),
            is_undefined: self.is_blank() || self.spoilt().is_some(),
            is_dead: false,
        }
    }
}

impl Objects {
    /// Changes the texture that the driver has under `name`, which is not 0.
    pub fn change_texture(&mut self, name: u32, origin: Origin, change: impl FnOnce(&mut Object<Texture>)) {
        let before = self.texture_names.get(name).map(|texture| texture.facts());
        let texture = self.texture_names.accepted(name, origin, &mut self.counts);
        change(texture);
        if before != Some(texture.facts()) {
            self.textures_changed();
        }
    }

    pub fn change_sampler(&mut self, name: u32, change: impl FnOnce(&mut Sampler)) {
        let Some(sampler) = self.samplers.get_mut(name) else { return };
        let before = sampler.sampling();
        change(sampler);
        if sampler.sampling() != before {
            self.textures_changed();
        }
    }
}
