//! Whether a texture has the levels and faces that its filters need. GL gives black for one that has not.

use std::fmt;
use std::ops::RangeInclusive;

use crate::registry::enums::*;
use crate::registry::{TextureTarget, enum_name};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Filters {
    pub min: u32,
    pub mag: u32,
}

impl Default for Filters {
    fn default() -> Self {
        Self { min: GL_NEAREST_MIPMAP_LINEAR, mag: GL_LINEAR }
    }
}

impl Filters {
    #[inline]
    pub fn use_mipmaps(self) -> bool {
        !matches!(self.min, GL_NEAREST | GL_LINEAR)
    }

    pub fn min_interpolates(self) -> bool {
        !matches!(self.min, GL_NEAREST | GL_NEAREST_MIPMAP_NEAREST)
    }

    #[inline]
    pub fn interpolate(self) -> bool {
        self.mag != GL_NEAREST || self.min_interpolates()
    }
}

/// With which filters a texture can be sampled, going by its images.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Usable {
    /// Also for one of which too little is known.
    #[default]
    Always,
    WithoutMipmaps,
    Never,
}

impl Usable {
    #[inline]
    pub fn with(self, filters: Filters) -> bool {
        self == Self::Always || self == Self::WithoutMipmaps && !filters.use_mipmaps()
    }
}

/// One level of one face.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Level {
    pub size: [u32; 3],
    pub format: u32,
}

/// `16 x 16 GL_RGBA8`.
impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [width, height, depth] = self.size;
        let depth = if depth > 1 { format!(" x {depth}") } else { String::new() };
        let format = if self.format > 4 { enum_name(self.format) } else { format!("with {} components", self.format) };
        write!(f, "{width} x {height}{depth} {format}")
    }
}

impl Level {
    /// How many of its sides, from the first, shrink from one level to the next.
    fn shrinking_sides(target: TextureTarget) -> usize {
        match target {
            TextureTarget::Rectangle => 0,
            TextureTarget::Line | TextureTarget::Lines => 1,
            TextureTarget::Volume => 3,
            _ => 2,
        }
    }

    /// How many levels a whole chain has below this one.
    pub fn levels_below(self, target: TextureTarget) -> u32 {
        self.size[..Self::shrinking_sides(target)].iter().map(|side| side.max(&1).ilog2()).max().unwrap_or(0)
    }

    pub fn below(mut self, target: TextureTarget, levels: u32) -> Self {
        for side in &mut self.size[..Self::shrinking_sides(target)] {
            *side = side.checked_shr(levels).unwrap_or(0).max(1);
        }
        self
    }
}

/// The first image that is missing, or that does not match the base level.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Gap {
    pub level: u32,
    pub face: Option<u32>,
    pub is_in_base: bool,
    /// `None` if the base level has no image at all.
    pub expected: Option<Level>,
    pub actual: Option<Level>,
}

impl Gap {
    /// `levels` are the base level and the maximum. `image` is given a level and a face.
    pub fn find(
        target: TextureTarget,
        levels: RangeInclusive<u32>,
        image: impl Fn(u32, Option<u32>) -> Option<Level>,
    ) -> Option<Self> {
        let (base, is_cube) = (*levels.start(), target == TextureTarget::Cube);
        let faces = || (0..if is_cube { 6 } else { 1 }).map(|face| is_cube.then_some(face));
        let Some(first) = faces().find_map(|face| image(base, face)) else {
            return Some(Self { level: base, face: None, is_in_base: true, expected: None, actual: None });
        };
        let last = base.saturating_add(first.levels_below(target)).min(*levels.end()).max(base);
        (base..=last).flat_map(|level| faces().map(move |face| (level, face))).find_map(|(level, face)| {
            let (expected, actual) = (Some(first.below(target, level - base)), image(level, face));
            (expected != actual).then_some(Self { level, face, is_in_base: level == base, expected, actual })
        })
    }

    pub fn leaves(gap: Option<Self>) -> Usable {
        gap.map_or(Usable::Always, |gap| if gap.is_in_base { Usable::Never } else { Usable::WithoutMipmaps })
    }
}

#[cfg(test)]
mod tests {
    use super::{Gap, Level, TextureTarget};

    fn gap(target: TextureTarget, max: u32, sizes: &[[u32; 3]]) -> Option<u32> {
        let image = |level: u32, _| sizes.get(level as usize).map(|&size| Level { size, format: 4 });
        Gap::find(target, 0..=max, image).map(|gap| gap.level)
    }

    #[test]
    fn a_chain_ends_at_one_texel_or_at_the_maximum_level() {
        let sizes = [[5, 2, 1], [2, 1, 1], [1, 1, 1]];
        assert_eq!(gap(TextureTarget::Plane, 1000, &sizes), None);
        assert_eq!(gap(TextureTarget::Plane, 1000, &sizes[..2]), Some(2));
        assert_eq!(gap(TextureTarget::Plane, 1, &sizes[..2]), None);
        assert_eq!(gap(TextureTarget::Plane, 1000, &[]), Some(0));
    }

    #[test]
    fn layers_do_not_shrink_and_a_volumes_depth_does() {
        let sizes = [[2, 2, 4], [1, 1, 4]];
        assert_eq!(gap(TextureTarget::Planes, 1000, &sizes), None);
        assert_eq!(gap(TextureTarget::Volume, 1000, &sizes), Some(1));
        assert_eq!(gap(TextureTarget::Rectangle, 1000, &sizes[..1]), None);
    }
}
