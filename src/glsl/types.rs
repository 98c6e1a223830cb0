//! GLSL's built-in types, as GL's queries name them.

use crate::registry::TextureTarget;
use crate::registry::enums::*;
use crate::registry::{Meaning, Shape, enum_meaning};

/// A scalar, the prefix of its vectors, and the types with one to four components.
#[rustfmt::skip]
const VECTORS: [(&str, &str, [u32; 4]); 5] = [
    ("float", "vec", [GL_FLOAT, GL_FLOAT_VEC2, GL_FLOAT_VEC3, GL_FLOAT_VEC4]),
    ("double", "dvec", [GL_DOUBLE, GL_DOUBLE_VEC2, GL_DOUBLE_VEC3, GL_DOUBLE_VEC4]),
    ("int", "ivec", [GL_INT, GL_INT_VEC2, GL_INT_VEC3, GL_INT_VEC4]),
    ("uint", "uvec", [GL_UNSIGNED_INT, GL_UNSIGNED_INT_VEC2, GL_UNSIGNED_INT_VEC3, GL_UNSIGNED_INT_VEC4]),
    ("bool", "bvec", [GL_BOOL, GL_BOOL_VEC2, GL_BOOL_VEC3, GL_BOOL_VEC4]),
];

/// The sides of a matrix, and its types of floats and of doubles.
const MATRICES: [(&str, [u32; 2]); 9] = [
    ("2x2", [GL_FLOAT_MAT2, GL_DOUBLE_MAT2]),
    ("2x3", [GL_FLOAT_MAT2x3, GL_DOUBLE_MAT2x3]),
    ("2x4", [GL_FLOAT_MAT2x4, GL_DOUBLE_MAT2x4]),
    ("3x2", [GL_FLOAT_MAT3x2, GL_DOUBLE_MAT3x2]),
    ("3x3", [GL_FLOAT_MAT3, GL_DOUBLE_MAT3]),
    ("3x4", [GL_FLOAT_MAT3x4, GL_DOUBLE_MAT3x4]),
    ("4x2", [GL_FLOAT_MAT4x2, GL_DOUBLE_MAT4x2]),
    ("4x3", [GL_FLOAT_MAT4x3, GL_DOUBLE_MAT4x3]),
    ("4x4", [GL_FLOAT_MAT4, GL_DOUBLE_MAT4]),
];

/// For each `TextureTarget` that has images, the types of `sampler`, `isampler` and `usampler`.
#[rustfmt::skip]
const SAMPLERS: [[u32; 3]; 11] = [
    [GL_SAMPLER_1D, GL_INT_SAMPLER_1D, GL_UNSIGNED_INT_SAMPLER_1D],
    [GL_SAMPLER_2D, GL_INT_SAMPLER_2D, GL_UNSIGNED_INT_SAMPLER_2D],
    [GL_SAMPLER_3D, GL_INT_SAMPLER_3D, GL_UNSIGNED_INT_SAMPLER_3D],
    [GL_SAMPLER_2D_RECT, GL_INT_SAMPLER_2D_RECT, GL_UNSIGNED_INT_SAMPLER_2D_RECT],
    [GL_SAMPLER_CUBE, GL_INT_SAMPLER_CUBE, GL_UNSIGNED_INT_SAMPLER_CUBE],
    [GL_SAMPLER_BUFFER, GL_INT_SAMPLER_BUFFER, GL_UNSIGNED_INT_SAMPLER_BUFFER],
    [GL_SAMPLER_1D_ARRAY, GL_INT_SAMPLER_1D_ARRAY, GL_UNSIGNED_INT_SAMPLER_1D_ARRAY],
    [GL_SAMPLER_2D_ARRAY, GL_INT_SAMPLER_2D_ARRAY, GL_UNSIGNED_INT_SAMPLER_2D_ARRAY],
    [GL_SAMPLER_CUBE_MAP_ARRAY, GL_INT_SAMPLER_CUBE_MAP_ARRAY, GL_UNSIGNED_INT_SAMPLER_CUBE_MAP_ARRAY],
    [GL_SAMPLER_2D_MULTISAMPLE, GL_INT_SAMPLER_2D_MULTISAMPLE, GL_UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE],
    [GL_SAMPLER_2D_MULTISAMPLE_ARRAY, GL_INT_SAMPLER_2D_MULTISAMPLE_ARRAY, GL_UNSIGNED_INT_SAMPLER_2D_MULTISAMPLE_ARRAY],
];

/// The types of shadow samplers.
const SHADOWS: [(TextureTarget, u32); 7] = [
    (TextureTarget::Line, GL_SAMPLER_1D_SHADOW),
    (TextureTarget::Plane, GL_SAMPLER_2D_SHADOW),
    (TextureTarget::Rectangle, GL_SAMPLER_2D_RECT_SHADOW),
    (TextureTarget::Cube, GL_SAMPLER_CUBE_SHADOW),
    (TextureTarget::Lines, GL_SAMPLER_1D_ARRAY_SHADOW),
    (TextureTarget::Planes, GL_SAMPLER_2D_ARRAY_SHADOW),
    (TextureTarget::Cubes, GL_SAMPLER_CUBE_MAP_ARRAY_SHADOW),
];

/// What a sampler gives its shader.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Returns {
    Floats,
    Signed,
    Unsigned,
    /// The result of comparing depths.
    Shadow,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct SamplerType {
    pub target: TextureTarget,
    pub returns: Returns,
}

impl SamplerType {
    /// Each, with the enum that GL's queries give for it.
    fn all() -> impl Iterator<Item = (Self, u32)> {
        let plain = TextureTarget::ALL.into_iter().zip(SAMPLERS).flat_map(|(target, kinds)| {
            [Returns::Floats, Returns::Signed, Returns::Unsigned]
                .map(|returns| Self { target, returns })
                .into_iter()
                .zip(kinds)
        });
        let shadows = SHADOWS.map(|(target, kind)| (Self { target, returns: Returns::Shadow }, kind));
        let external = Self { target: TextureTarget::External, returns: Returns::Floats };
        plain.chain(shadows).chain([(external, GL_SAMPLER_EXTERNAL_OES)])
    }

    pub fn of(kind: u32) -> Option<Self> {
        Self::all().find(|&(_, other)| other == kind).map(|(sampler, _)| sampler)
    }

    /// As GLSL writes it.
    pub fn name(self) -> String {
        let (prefix, ending) = match self.returns {
            Returns::Floats => ("", ""),
            Returns::Signed => ("i", ""),
            Returns::Unsigned => ("u", ""),
            Returns::Shadow => ("", "Shadow"),
        };
        format!("{prefix}sampler{}{ending}", self.target.suffix())
    }
}

fn vector(name: &str) -> Option<u32> {
    VECTORS.into_iter().find_map(|(scalar, prefix, kinds)| match name.strip_prefix(prefix) {
        _ if name == scalar => Some(kinds[0]),
        Some("2") => Some(kinds[1]),
        Some("3") => Some(kinds[2]),
        Some("4") => Some(kinds[3]),
        _ => None,
    })
}

fn matrix(name: &str) -> Option<u32> {
    let (column, given) =
        ["mat", "dmat"].into_iter().enumerate().find_map(|(at, prefix)| Some((at, name.strip_prefix(prefix)?)))?;
    let (_, kinds) = MATRICES.into_iter().find(|(sides, _)| *sides == given || *sides == format!("{given}x{given}"))?;
    Some(kinds[column])
}

fn opaque(name: &str) -> Option<u32> {
    let image = |(column, prefix)| {
        let suffix = name.strip_prefix(prefix)?.strip_prefix("image")?;
        let row = TextureTarget::ALL[..SAMPLERS.len()].iter().position(|target| target.suffix() == suffix)?;
        Some(GL_IMAGE_1D + (column * SAMPLERS.len() + row) as u32)
    };
    match name {
        "atomic_uint" => Some(GL_UNSIGNED_INT_ATOMIC_COUNTER),
        _ if name.contains("sampler") => {
            SamplerType::all().find(|(sampler, _)| sampler.name() == name).map(|(_, kind)| kind)
        }
        _ => ["", "i", "u"].into_iter().enumerate().find_map(image),
    }
}

/// The type that is written as `name`.
pub fn built_in(name: &str) -> Option<u32> {
    vector(name).or_else(|| matrix(name)).or_else(|| opaque(name))
}

/// How a scalar, a vector, a matrix or a sampler is written, and what follows `glUniform` in the call that sets it.
pub fn name_and_setter(kind: u32) -> Option<(String, String)> {
    for ((scalar, prefix, kinds), letters) in VECTORS.into_iter().zip(["f", "d", "i", "ui", "i"]) {
        match kinds.iter().position(|&other| other == kind) {
            Some(0) => return Some((scalar.into(), format!("1{letters}"))),
            Some(last) => return Some((format!("{prefix}{}", last + 1), format!("{}{letters}", last + 1))),
            None => {}
        }
    }
    if let Some((sides, [floats, _])) = MATRICES.into_iter().find(|(_, kinds)| kinds.contains(&kind)) {
        let sides = if sides[..1] == sides[2..] { &sides[..1] } else { sides };
        let (prefix, letter) = if kind == floats { ("mat", "f") } else { ("dmat", "d") };
        return Some((format!("{prefix}{sides}"), format!("Matrix{sides}{letter}v")));
    }
    Some((SamplerType::of(kind)?.name(), "1i".into()))
}

/// Any type that is no vector or matrix takes one word.
pub fn shape(kind: u32) -> Shape {
    match enum_meaning(kind) {
        Meaning::GlslType(shape) => shape,
        _ => Shape { columns: 1, rows: 1, scalar: 4 },
    }
}
