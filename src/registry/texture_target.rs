//! The texture targets, and which feature brings each.

use super::enums::*;
use super::{Api, Feature, Profile};

macro_rules! targets {
    ($($name:ident: $value:ident, $query:ident, $feature:ident, $suffix:literal;)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, Debug)]
        pub enum TextureTarget { $($name),* }

        const TARGETS: [(u32, u32, Feature, &str); TextureTarget::COUNT] = [$(($value, $query, Feature::$feature, $suffix)),*];

        impl TextureTarget {
            pub const ALL: [Self; Self::COUNT] = [$(Self::$name),*];

            #[inline]
            pub fn from_value(value: u32) -> Option<Self> {
                match value {
                    $($value => Some(Self::$name),)*
                    _ => None,
                }
            }
        }
    };
}

// In the order of the enums of GLSL's image types. Last is how the names of its types end.
targets! {
    Line: GL_TEXTURE_1D, GL_TEXTURE_BINDING_1D, Desktop, "1D";
    Plane: GL_TEXTURE_2D, GL_TEXTURE_BINDING_2D, Textures, "2D";
    Volume: GL_TEXTURE_3D, GL_TEXTURE_BINDING_3D, Volumes, "3D";
    Rectangle: GL_TEXTURE_RECTANGLE, GL_TEXTURE_BINDING_RECTANGLE, Rectangles, "2DRect";
    Cube: GL_TEXTURE_CUBE_MAP, GL_TEXTURE_BINDING_CUBE_MAP, CubeMaps, "Cube";
    Buffer: GL_TEXTURE_BUFFER, GL_TEXTURE_BINDING_BUFFER, TextureBuffers, "Buffer";
    Lines: GL_TEXTURE_1D_ARRAY, GL_TEXTURE_BINDING_1D_ARRAY, TextureArrays, "1DArray";
    Planes: GL_TEXTURE_2D_ARRAY, GL_TEXTURE_BINDING_2D_ARRAY, TextureArrays, "2DArray";
    Cubes: GL_TEXTURE_CUBE_MAP_ARRAY, GL_TEXTURE_BINDING_CUBE_MAP_ARRAY, CubeMapArrays, "CubeArray";
    Multisample: GL_TEXTURE_2D_MULTISAMPLE, GL_TEXTURE_BINDING_2D_MULTISAMPLE, MultisampleTextures, "2DMS";
    Multisamples: GL_TEXTURE_2D_MULTISAMPLE_ARRAY, GL_TEXTURE_BINDING_2D_MULTISAMPLE_ARRAY, MultisampleArrays, "2DMSArray";
    External: GL_TEXTURE_EXTERNAL_OES, GL_TEXTURE_BINDING_EXTERNAL_OES, ExternalTextures, "ExternalOES";
}

impl TextureTarget {
    pub const COUNT: usize = 12;

    /// The face of a cube map that `value` names, counting from 0.
    pub fn face(value: u32) -> Option<u32> {
        value.checked_sub(GL_TEXTURE_CUBE_MAP_POSITIVE_X).filter(|&face| face < 6)
    }

    /// The target of the texture that an image's target is in.
    pub fn of_image(value: u32) -> Option<Self> {
        if Self::face(value).is_some() { Some(Self::Cube) } else { Self::from_value(value) }
    }

    pub fn value(self) -> u32 {
        let (value, ..) = TARGETS[self as usize];
        value
    }

    pub fn query(self) -> u32 {
        let (_, query, ..) = TARGETS[self as usize];
        query
    }

    pub fn suffix(self) -> &'static str {
        let (.., suffix) = TARGETS[self as usize];
        suffix
    }

    /// Whether its textures have filters and a compare mode.
    pub fn is_filtered(self) -> bool {
        !matches!(self, Self::Buffer | Self::Multisample | Self::Multisamples)
    }
}

impl Profile {
    pub fn has_texture_target(&self, target: TextureTarget) -> bool {
        let (_, _, feature, _) = TARGETS[target as usize];
        self.has(feature) && !(target == TextureTarget::Lines && self.api == Api::Es)
    }
}
