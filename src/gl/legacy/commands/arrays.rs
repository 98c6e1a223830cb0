//! The fixed-function arrays of compatibility and ES 1 contexts.

use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::vertex_arrays::ArrayKind::{
    Color, EdgeFlag, Fog, Index, Normal, PointSize, SecondaryColor, TexCoord, Vertex,
};
use crate::gl::vertex_arrays::commands::pointers::point_named;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{Format, GivenFormat, Place, SetPointer, WhichArray};
use crate::gl::{Call, ErrorCode, Outcome, Rejection, Unknown, Verdict};
use crate::registry::Target;
use crate::registry::enums::*;

/// The location of the texture coordinate array for a unit's number.
pub fn texture_location(unit: u32) -> Verdict<u32> {
    require(unit < location::END - location::TEXTURE, Rejection::Unknown(Unknown::TextureUnit))?;
    Ok(location::TEXTURE + unit)
}

pub fn client_texture(call: &mut impl Call) -> Verdict<u32> {
    let driver = call.driver();
    let unit = call
        .model()
        .client
        .texture
        .get_or_insert_with(|| driver.integer(GL_CLIENT_ACTIVE_TEXTURE).wrapping_sub(GL_TEXTURE0));
    texture_location(*unit)
}

pub fn glClientActiveTexture(call: &mut impl Call, unit: GLenum) -> Outcome {
    let (number, driverless) = (unit.wrapping_sub(GL_TEXTURE0), call.is_driverless());
    require(!driverless || texture_location(number).is_ok(), Rejection::Unrelated(ErrorCode::Enum))?;
    // Every driver has two units. Whether it takes a higher one is asked when that matters.
    call.model().client.texture = (number < 2 || driverless).then_some(number);
    call.may_fail_unseen();
    call.finish()
}

pub fn glVertexPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::Location(location::VERTEX),
        format: GivenFormat::unnormalized(Vertex, size, kind),
        stride,
        pointer,
    }
}

pub fn glNormalPointer(kind: GLenum, stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::Location(location::NORMAL),
        format: GivenFormat::normalized(Normal, 3, kind),
        stride,
        pointer,
    }
}

pub fn glColorPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::Location(location::COLOR),
        format: GivenFormat::normalized(Color, size, kind),
        stride,
        pointer,
    }
}

pub fn glSecondaryColorPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::Location(location::SECONDARY_COLOR),
        format: GivenFormat::normalized(SecondaryColor, size, kind),
        stride,
        pointer,
    }
}

pub fn glFogCoordPointer(kind: GLenum, stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::Location(location::FOG),
        format: GivenFormat::unnormalized(Fog, 1, kind),
        stride,
        pointer,
    }
}

pub fn glIndexPointer(kind: GLenum, stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::Location(location::INDEX),
        format: GivenFormat::unnormalized(Index, 1, kind),
        stride,
        pointer,
    }
}

pub fn glEdgeFlagPointer(stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::Location(location::EDGE_FLAG),
        format: GivenFormat::unnormalized(EdgeFlag, 1, GL_UNSIGNED_BYTE),
        stride,
        pointer,
    }
}

pub fn glPointSizePointerOES(kind: GLenum, stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::Location(location::POINT_SIZE),
        format: GivenFormat::unnormalized(PointSize, 1, kind),
        stride,
        pointer,
    }
}

pub fn glTexCoordPointer(size: GLint, kind: GLenum, stride: GLsizei, pointer: Pointer) -> SetPointer {
    SetPointer {
        place: Place::TextureUnit(None),
        format: GivenFormat::unnormalized(TexCoord, size, kind),
        stride,
        pointer,
    }
}

pub fn glMultiTexCoordPointerEXT(
    unit: GLenum,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: Pointer,
) -> SetPointer {
    SetPointer {
        place: Place::TextureUnit(Some(unit.wrapping_sub(GL_TEXTURE0))),
        format: GivenFormat::unnormalized(TexCoord, size, kind),
        stride,
        pointer,
    }
}

pub fn glVertexArrayVertexOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(location::VERTEX), GivenFormat::unnormalized(Vertex, size, kind), stride, offset)
}

pub fn glVertexArrayNormalOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(location::NORMAL), GivenFormat::normalized(Normal, 3, kind), stride, offset)
}

pub fn glVertexArrayColorOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(location::COLOR), GivenFormat::normalized(Color, size, kind), stride, offset)
}

pub fn glVertexArraySecondaryColorOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(
        call,
        array,
        name,
        Ok(location::SECONDARY_COLOR),
        GivenFormat::normalized(SecondaryColor, size, kind),
        stride,
        offset,
    )
}

pub fn glVertexArrayFogCoordOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(location::FOG), GivenFormat::unnormalized(Fog, 1, kind), stride, offset)
}

pub fn glVertexArrayIndexOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(location::INDEX), GivenFormat::unnormalized(Index, 1, kind), stride, offset)
}

pub fn glVertexArrayEdgeFlagOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(
        call,
        array,
        name,
        Ok(location::EDGE_FLAG),
        GivenFormat::unnormalized(EdgeFlag, 1, GL_UNSIGNED_BYTE),
        stride,
        offset,
    )
}

pub fn glVertexArrayTexCoordOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let location = client_texture(call);
    point_named(call, array, name, location, GivenFormat::unnormalized(TexCoord, size, kind), stride, offset)
}

pub fn glVertexArrayMultiTexCoordOffsetEXT(
    call: &mut impl Call,
    array: GLuint,
    name: GLuint,
    unit: GLenum,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let location = texture_location(unit.wrapping_sub(GL_TEXTURE0));
    point_named(call, array, name, location, GivenFormat::unnormalized(TexCoord, size, kind), stride, offset)
}

/// For each of the formats from `GL_V2F` on, the components of its texture coordinate, colour, normal and vertex.
/// A colour of -4 is four bytes.
const INTERLEAVED: [[i32; 4]; 14] = [
    [0, 0, 0, 2],
    [0, 0, 0, 3],
    [0, -4, 0, 2],
    [0, -4, 0, 3],
    [0, 3, 0, 3],
    [0, 0, 3, 3],
    [0, 4, 3, 3],
    [2, 0, 0, 3],
    [4, 0, 0, 4],
    [2, -4, 0, 3],
    [2, 3, 0, 3],
    [2, 0, 3, 3],
    [2, 4, 3, 3],
    [4, 4, 3, 4],
];

pub fn glInterleavedArrays(call: &mut impl Call, format: GLenum, stride: GLsizei, pointer: Pointer) -> Outcome {
    let locations = [
        (client_texture(call)?, TexCoord),
        (location::COLOR, Color),
        (location::NORMAL, Normal),
        (location::VERTEX, Vertex),
    ];
    let model = call.model();
    let (name, id, mut at) = (model.arrays.current_name(), model.bound(Target::Array), pointer);
    model.check_stride(stride)?;
    let sizes = INTERLEAVED.get(format.wrapping_sub(GL_V2F) as usize).ok_or(Rejection::Unrelated(ErrorCode::Enum))?;
    // A driver sets the arrays one by one, and may stop part of the way.
    if model.check_source(name, stride, id, 1).is_err() {
        model.profile.leave_to_driver(Unknown::InterleavedArrays)?;
        model.check_source(name, stride, id, at.max(1))?;
    }
    let stride = if stride > 0 { stride } else { sizes.iter().map(|&size| if size < 0 { 4 } else { 4 * size }).sum() };
    let (captured, origin) = (*model.binding(Target::Array), model.origin);
    let array = model.array(name);
    for location in [location::EDGE_FLAG, location::INDEX, location::SECONDARY_COLOR, location::FOG] {
        array.enable(location, false, origin);
    }
    for ((location, kind), &size) in locations.into_iter().zip(sizes) {
        array.enable(location, size != 0, origin);
        if size != 0 {
            let format = Format::of(kind, size.abs(), if size < 0 { GL_UNSIGNED_BYTE } else { GL_FLOAT }, size < 0);
            array.point(location, format, stride, at, captured, origin);
            at = at.wrapping_add(format.width.into());
        }
    }
    call.flush(Target::Array);
    call.finish()
}

fn set_enabled(call: &mut impl Call, which: WhichArray, capability: GLenum, unit: Option<u32>, on: bool) -> Outcome {
    let array = call.model().select_or_create(which)?;
    let location = match (location::of_capability(capability), capability) {
        (Some(location::TEXTURE), _) => Some(unit.map_or_else(|| client_texture(call), texture_location)?),
        (None, GL_TEXTURE0..=GL_TEXTURE31) if which != WhichArray::Current => {
            Some(texture_location(capability - GL_TEXTURE0)?)
        }
        _ if unit.is_some() => None,
        (location, _) => location,
    };
    let origin = call.model().origin;
    match location {
        Some(location) => call.model().array(array).enable(location, on, origin),
        None if call.is_driverless() => return Err(Rejection::Unrelated(ErrorCode::Enum).into()),
        None if capability == GL_PRIMITIVE_RESTART_NV => {
            if let Some(restart) = &mut call.model().client.restart {
                restart.enabled = on;
            }
        }
        None => {}
    }
    call.may_fail_unseen();
    call.finish()
}

pub fn glEnableClientState(call: &mut impl Call, capability: GLenum) -> Outcome {
    set_enabled(call, WhichArray::Current, capability, None, true)
}

pub fn glDisableClientState(call: &mut impl Call, capability: GLenum) -> Outcome {
    set_enabled(call, WhichArray::Current, capability, None, false)
}

pub fn glEnableClientStateiEXT(call: &mut impl Call, capability: GLenum, unit: GLuint) -> Outcome {
    set_enabled(call, WhichArray::Current, capability, Some(unit), true)
}

pub fn glDisableClientStateiEXT(call: &mut impl Call, capability: GLenum, unit: GLuint) -> Outcome {
    set_enabled(call, WhichArray::Current, capability, Some(unit), false)
}

pub fn glEnableClientStateIndexedEXT(call: &mut impl Call, capability: GLenum, unit: GLuint) -> Outcome {
    glEnableClientStateiEXT(call, capability, unit)
}

pub fn glDisableClientStateIndexedEXT(call: &mut impl Call, capability: GLenum, unit: GLuint) -> Outcome {
    glDisableClientStateiEXT(call, capability, unit)
}

pub fn glEnableVertexArrayEXT(call: &mut impl Call, array: GLuint, capability: GLenum) -> Outcome {
    set_enabled(call, WhichArray::NamedExt(array), capability, None, true)
}

pub fn glDisableVertexArrayEXT(call: &mut impl Call, array: GLuint, capability: GLenum) -> Outcome {
    set_enabled(call, WhichArray::NamedExt(array), capability, None, false)
}
