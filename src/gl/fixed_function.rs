//! The fixed-function arrays of compatibility and ES 1 contexts.

use super::attributes::{Given, point, point_named};
use super::prelude::{ArrayKind::*, *};
use crate::backend::ask;

/// The place of the texture coordinate array for a unit's number.
fn texture_place(unit: u32) -> Verdict<u32> {
    (unit < place::END - place::TEXTURE).then(|| place::TEXTURE + unit).ok_or(Rejection::Unknown("texture-unit"))
}

fn client_texture(call: &mut Call) -> Verdict<u32> {
    let unit = call
        .model()
        .client
        .texture
        .get_or_insert_with(|| ask::integer(GL_CLIENT_ACTIVE_TEXTURE).wrapping_sub(GL_TEXTURE0));
    texture_place(*unit)
}

pub fn glClientActiveTexture(call: &mut Call, unit: GLenum) -> Outcome {
    let (number, driverless) = (unit.wrapping_sub(GL_TEXTURE0), call.is_driverless());
    require(!driverless || texture_place(number).is_ok(), Rejection::Unrelated(Code::Enum))?;
    // Every driver has two units. Whether it takes a higher one is asked when that matters.
    call.model().client.texture = (number < 2 || driverless).then_some(number);
    call.unpredictable();
    call.finish()
}

pub fn glVertexPointer(call: &mut Call, size: GLint, kind: GLenum, stride: GLsizei, pointer: In<u8>) -> Outcome {
    point(call, place::VERTEX, Given(Vertex, size, kind, false), stride, pointer)
}

pub fn glNormalPointer(call: &mut Call, kind: GLenum, stride: GLsizei, pointer: In<u8>) -> Outcome {
    point(call, place::NORMAL, Given(Normal, 3, kind, true), stride, pointer)
}

pub fn glColorPointer(call: &mut Call, size: GLint, kind: GLenum, stride: GLsizei, pointer: In<u8>) -> Outcome {
    point(call, place::COLOR, Given(Color, size, kind, true), stride, pointer)
}

pub fn glSecondaryColorPointer(
    call: &mut Call,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: In<u8>,
) -> Outcome {
    point(call, place::SECONDARY_COLOR, Given(SecondaryColor, size, kind, true), stride, pointer)
}

pub fn glFogCoordPointer(call: &mut Call, kind: GLenum, stride: GLsizei, pointer: In<u8>) -> Outcome {
    point(call, place::FOG, Given(Fog, 1, kind, false), stride, pointer)
}

pub fn glIndexPointer(call: &mut Call, kind: GLenum, stride: GLsizei, pointer: In<u8>) -> Outcome {
    point(call, place::INDEX, Given(Index, 1, kind, false), stride, pointer)
}

pub fn glEdgeFlagPointer(call: &mut Call, stride: GLsizei, pointer: In<u8>) -> Outcome {
    point(call, place::EDGE_FLAG, Given(EdgeFlag, 1, GL_UNSIGNED_BYTE, false), stride, pointer)
}

pub fn glPointSizePointerOES(call: &mut Call, kind: GLenum, stride: GLsizei, pointer: In<u8>) -> Outcome {
    point(call, place::POINT_SIZE, Given(PointSize, 1, kind, false), stride, pointer)
}

pub fn glTexCoordPointer(call: &mut Call, size: GLint, kind: GLenum, stride: GLsizei, pointer: In<u8>) -> Outcome {
    let place = client_texture(call)?;
    point(call, place, Given(TexCoord, size, kind, false), stride, pointer)
}

pub fn glMultiTexCoordPointerEXT(
    call: &mut Call,
    unit: GLenum,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    pointer: In<u8>,
) -> Outcome {
    point(call, texture_place(unit.wrapping_sub(GL_TEXTURE0))?, Given(TexCoord, size, kind, false), stride, pointer)
}

pub fn glVertexArrayVertexOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(place::VERTEX), Given(Vertex, size, kind, false), stride, offset)
}

pub fn glVertexArrayNormalOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(place::NORMAL), Given(Normal, 3, kind, true), stride, offset)
}

pub fn glVertexArrayColorOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(place::COLOR), Given(Color, size, kind, true), stride, offset)
}

pub fn glVertexArraySecondaryColorOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(place::SECONDARY_COLOR), Given(SecondaryColor, size, kind, true), stride, offset)
}

pub fn glVertexArrayFogCoordOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(place::FOG), Given(Fog, 1, kind, false), stride, offset)
}

pub fn glVertexArrayIndexOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(place::INDEX), Given(Index, 1, kind, false), stride, offset)
}

pub fn glVertexArrayEdgeFlagOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    point_named(call, array, name, Ok(place::EDGE_FLAG), Given(EdgeFlag, 1, GL_UNSIGNED_BYTE, false), stride, offset)
}

pub fn glVertexArrayTexCoordOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let place = client_texture(call);
    point_named(call, array, name, place, Given(TexCoord, size, kind, false), stride, offset)
}

pub fn glVertexArrayMultiTexCoordOffsetEXT(
    call: &mut Call,
    array: GLuint,
    name: GLuint,
    unit: GLenum,
    size: GLint,
    kind: GLenum,
    stride: GLsizei,
    offset: GLintptr,
) -> Outcome {
    let place = texture_place(unit.wrapping_sub(GL_TEXTURE0));
    point_named(call, array, name, place, Given(TexCoord, size, kind, false), stride, offset)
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

pub fn glInterleavedArrays(call: &mut Call, format: GLenum, stride: GLsizei, pointer: In<u8>) -> Outcome {
    let places =
        [(client_texture(call)?, TexCoord), (place::COLOR, Color), (place::NORMAL, Normal), (place::VERTEX, Vertex)];
    let model = call.model();
    let (name, id, mut at) =
        (model.arrays.current_name(), model.bound[Target::Array as usize], pointer.address() as u64);
    model.check_stride(stride)?;
    let sizes = INTERLEAVED.get(format.wrapping_sub(GL_V2F) as usize).ok_or(Rejection::Unrelated(Code::Enum))?;
    // A driver sets the arrays one by one, and may stop part of the way.
    if model.check_source(name, stride, id, 1).is_err() {
        model.profile.quirk("interleaved-arrays")?;
        model.check_source(name, stride, id, at.max(1))?;
    }
    let stride = if stride > 0 { stride } else { sizes.iter().map(|&size| if size < 0 { 4 } else { 4 * size }).sum() };
    let array = model.array(name)?;
    [place::EDGE_FLAG, place::INDEX, place::SECONDARY_COLOR, place::FOG]
        .into_iter()
        .for_each(|place| array.enable(place, false));
    for ((place, kind), &size) in places.into_iter().zip(sizes) {
        array.enable(place, size != 0);
        if size != 0 {
            let format = Format::of(kind, size.abs(), if size < 0 { GL_UNSIGNED_BYTE } else { GL_FLOAT }, size < 0);
            array.point(place, format, stride, id, at);
            at = at.wrapping_add(format.width.into());
        }
    }
    call.flush(Target::Array);
    call.finish()
}

/// The place of the array that a capability names; for texture coordinates, that of unit 0.
#[inline(always)]
pub(super) fn array_place(capability: GLenum) -> Option<u32> {
    Some(match capability {
        GL_VERTEX_ARRAY => place::VERTEX,
        GL_NORMAL_ARRAY => place::NORMAL,
        GL_COLOR_ARRAY => place::COLOR,
        GL_SECONDARY_COLOR_ARRAY => place::SECONDARY_COLOR,
        GL_FOG_COORD_ARRAY => place::FOG,
        GL_INDEX_ARRAY => place::INDEX,
        GL_EDGE_FLAG_ARRAY => place::EDGE_FLAG,
        GL_POINT_SIZE_ARRAY_OES => place::POINT_SIZE,
        GL_TEXTURE_COORD_ARRAY => place::TEXTURE,
        _ => return None,
    })
}

pub(super) fn enable(call: &mut Call, which: Which, capability: GLenum, unit: Option<u32>, on: bool) -> Outcome {
    let array = call.model().select(which)?;
    let place = match (array_place(capability), capability) {
        (Some(place::TEXTURE), _) => Some(unit.map_or_else(|| client_texture(call), texture_place)?),
        (None, GL_TEXTURE0..=GL_TEXTURE31) if which != Which::Current => Some(texture_place(capability - GL_TEXTURE0)?),
        (place, _) => place.filter(|_| unit.is_none()),
    };
    match place {
        Some(place) => call.model().array(array)?.enable(place, on),
        None if call.is_driverless() => return Err(Rejection::Unrelated(Code::Enum).into()),
        None if capability == GL_PRIMITIVE_RESTART_NV => call.model().change_restart(|restart| restart.enabled = on),
        None => {}
    }
    call.unpredictable();
    call.finish()
}

pub fn glEnableClientState(call: &mut Call, capability: GLenum) -> Outcome {
    enable(call, Which::Current, capability, None, true)
}

pub fn glDisableClientState(call: &mut Call, capability: GLenum) -> Outcome {
    enable(call, Which::Current, capability, None, false)
}

pub fn glEnableClientStateiEXT(call: &mut Call, capability: GLenum, unit: GLuint) -> Outcome {
    enable(call, Which::Current, capability, Some(unit), true)
}

pub fn glDisableClientStateiEXT(call: &mut Call, capability: GLenum, unit: GLuint) -> Outcome {
    enable(call, Which::Current, capability, Some(unit), false)
}

pub fn glEnableClientStateIndexedEXT(call: &mut Call, capability: GLenum, unit: GLuint) -> Outcome {
    glEnableClientStateiEXT(call, capability, unit)
}

pub fn glDisableClientStateIndexedEXT(call: &mut Call, capability: GLenum, unit: GLuint) -> Outcome {
    glDisableClientStateiEXT(call, capability, unit)
}

pub fn glEnableVertexArrayEXT(call: &mut Call, array: GLuint, capability: GLenum) -> Outcome {
    enable(call, Which::NamedExt(array), capability, None, true)
}

pub fn glDisableVertexArrayEXT(call: &mut Call, array: GLuint, capability: GLenum) -> Outcome {
    enable(call, Which::NamedExt(array), capability, None, false)
}
