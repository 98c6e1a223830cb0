//! GLSL's built-in types, as GL's queries name them.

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

/// The kinds of image, in the order of their enums. Those of `iimage` and of `uimage` follow in the same order.
const IMAGES: [&str; 11] =
    ["1D", "2D", "3D", "2DRect", "Cube", "Buffer", "1DArray", "2DArray", "CubeArray", "2DMS", "2DMSArray"];

/// For each of those, the types of `sampler`, `isampler` and `usampler`.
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

const OTHERS: [(&str, u32); 9] = [
    ("sampler1DShadow", GL_SAMPLER_1D_SHADOW),
    ("sampler2DShadow", GL_SAMPLER_2D_SHADOW),
    ("sampler2DRectShadow", GL_SAMPLER_2D_RECT_SHADOW),
    ("samplerCubeShadow", GL_SAMPLER_CUBE_SHADOW),
    ("sampler1DArrayShadow", GL_SAMPLER_1D_ARRAY_SHADOW),
    ("sampler2DArrayShadow", GL_SAMPLER_2D_ARRAY_SHADOW),
    ("samplerCubeArrayShadow", GL_SAMPLER_CUBE_MAP_ARRAY_SHADOW),
    ("samplerExternalOES", GL_SAMPLER_EXTERNAL_OES),
    ("atomic_uint", GL_UNSIGNED_INT_ATOMIC_COUNTER),
];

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
    ["", "i", "u"].into_iter().enumerate().find_map(|(column, prefix)| {
        let row = |noun| {
            IMAGES
                .iter()
                .position(|&kind| name.strip_prefix(prefix).and_then(|rest| rest.strip_prefix(noun)) == Some(kind))
        };
        let image = || row("image").map(|row| GL_IMAGE_1D + (column * IMAGES.len() + row) as u32);
        row("sampler").map(|row| SAMPLERS[row][column]).or_else(image)
    })
}

/// The type that is written as `name`.
pub fn built_in(name: &str) -> Option<u32> {
    let other = || OTHERS.into_iter().find(|&(other, _)| other == name).map(|(_, kind)| kind);
    vector(name).or_else(|| matrix(name)).or_else(|| opaque(name)).or_else(other)
}

/// Any type that is no vector or matrix takes one word.
pub fn shape(kind: u32) -> Shape {
    match enum_meaning(kind) {
        Meaning::GlslType(shape) => shape,
        _ => Shape { columns: 1, rows: 1, scalar: 4 },
    }
}
