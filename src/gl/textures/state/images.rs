//! The storage of textures and renderbuffers: what a call has given them, and what kind of values that holds.

use std::fmt;
use std::ops::Range;

use crate::gl::Call;
use crate::gl::objects::Origin;
use crate::gl::textures::Level;
use crate::registry::enums::*;
use crate::registry::{Property, Target};
use crate::registry::{Role, TextureTarget, enum_name};

#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub enum Holds {
    /// It has no storage.
    #[default]
    Nothing,
    Unknown,
    /// Normalized ones too.
    Floats,
    Signed,
    Unsigned,
    Depth,
    DepthStencil,
    Stencil,
}

impl Holds {
    pub fn of(format: u32) -> Self {
        match format {
            0 => Self::Unknown,
            // Signed and unsigned formats take turns.
            GL_R8I..=GL_RG32UI if (format - GL_R8I).is_multiple_of(2) => Self::Signed,
            GL_R8I..=GL_RG32UI | GL_RGBA32UI..=GL_LUMINANCE_ALPHA8UI_EXT | GL_RGB10_A2UI => Self::Unsigned,
            GL_RGBA32I..=GL_LUMINANCE_ALPHA8I_EXT => Self::Signed,
            GL_DEPTH_COMPONENT | GL_DEPTH_COMPONENT16..=GL_DEPTH_COMPONENT32 => Self::Depth,
            GL_DEPTH_COMPONENT32F | GL_DEPTH_COMPONENT32F_NV => Self::Depth,
            GL_DEPTH_STENCIL | GL_DEPTH24_STENCIL8 | GL_DEPTH32F_STENCIL8 | GL_DEPTH32F_STENCIL8_NV => {
                Self::DepthStencil
            }
            GL_STENCIL_INDEX | GL_STENCIL_INDEX1..=GL_STENCIL_INDEX16 => Self::Stencil,
            _ => Self::Floats,
        }
    }

    #[inline]
    pub fn is_integers(self) -> bool {
        matches!(self, Self::Signed | Self::Unsigned | Self::Stencil)
    }

    pub fn has_depth(self) -> bool {
        matches!(self, Self::Depth | Self::DepthStencil)
    }

    pub fn has_stencil(self) -> bool {
        matches!(self, Self::Stencil | Self::DepthStencil)
    }
}

/// A call that has left an image's pixels undefined.
#[derive(Clone, Copy, Debug)]
pub struct Spoilt {
    pub by: Origin,
    pub how: Spoiling,
}

#[derive(Clone, Copy, Debug)]
pub enum Spoiling {
    /// By this context, in this `Units::epoch`.
    Invalidated { context: u32, epoch: u32 },
    /// It was a draw buffer, for which the program had no output.
    NoOutput { draw_buffer: u32, program: u32, listed_by: Origin },
}

/// The levels that one call has defined.
#[derive(Clone, Debug)]
pub struct StoredImage {
    pub levels: Range<u32>,
    /// `None` unless it is one face of a cube map.
    pub face: Option<u32>,
    /// 0 where the call does not say.
    pub format: u32,
    /// The width and height of the first level, where the call says.
    pub size: Option<[u32; 2]>,
    pub depth: u32,
    pub samples: u32,
    pub is_immutable: bool,
    /// It was given no pixels, and nothing has written to it since. Only `strict` mode keeps this true.
    pub is_blank: bool,
    pub spoilt: Option<Spoilt>,
    pub by: Origin,
}

impl StoredImage {
    pub fn of_call(call: &mut impl Call) -> Self {
        let (by, is_strict) = (call.origin(), call.is_strict());
        let has_no_pixels = !call.command().has(Property::ReadsFramebuffer)
            && call
                .argument(Role::Pixels)
                .is_none_or(|at| at == 0 && call.model().bound(Target::PixelUnpack).is_none());
        let argument = |role| call.argument(role).map(|word| word as u32);
        let (first, levels) = (argument(Role::Level).unwrap_or(0), argument(Role::Levels));
        Self {
            levels: first..first.saturating_add(levels.unwrap_or(1)),
            face: argument(Role::ImageTarget).and_then(TextureTarget::face),
            format: argument(Role::InternalFormat).unwrap_or(0),
            size: argument(Role::Width).map(|width| [width, argument(Role::Height).unwrap_or(1)]),
            depth: argument(Role::Depth).unwrap_or(1),
            samples: argument(Role::Samples).unwrap_or(0),
            is_blank: is_strict && has_no_pixels && argument(Role::Width).is_some(),
            spoilt: None,
            is_immutable: levels.is_some(),
            by,
        }
    }

    /// `None` if it is empty, or the call does not say how large.
    pub fn level(&self, target: TextureTarget, level: u32) -> Option<Level> {
        let [width, height] = self.size.filter(|_| !self.is_empty())?;
        Some(Level { size: [width, height, self.depth], format: self.format }.below(target, level - self.levels.start))
    }

    pub fn is_empty(&self) -> bool {
        self.size.is_some_and(|size| size.contains(&0))
    }
}

/// `16 x 16 GL_RGBA8 with 4 samples`.
impl fmt::Display for StoredImage {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let size = self.size.map(|[width, height]| format!("{width} x {height}"));
        let format = match self.format {
            0 => "an image from outside GL".into(),
            components @ 1..=4 => format!("with {components} components"),
            format => enum_name(format),
        };
        let samples = (self.samples > 0).then(|| format!("with {} samples", self.samples));
        f.write_str(&Vec::from_iter(size.into_iter().chain([format]).chain(samples)).join(" "))
    }
}
