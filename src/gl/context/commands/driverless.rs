//! Commands that a driver's context is not followed through, but that the model has to answer where there is no driver.

use crate::gl::buffers::Slot;
use crate::gl::buffers::commands::arguments::resolve;
use crate::gl::context::commands::queries::answer;
use crate::gl::errors::{count, require};
use crate::gl::legacy::state::client::is_modelled_capability;
use crate::gl::objects::commands::{check_labelled, label_of};
use crate::gl::sync::commands::fences;
use crate::gl::sync::state::waits;
use crate::gl::textures::Texels;
use crate::gl::types::*;
use crate::gl::vertex_arrays::WhichArray;
use crate::gl::vertex_arrays::commands::queries::attribute;
use crate::gl::{Call, ErrorCode, LazyLock, Outcome, Rejection};
use crate::registry::enums::*;
use crate::registry::{enum_name, is_enum};
use crate::sys::client::pointer::Out;

const UNKNOWN_QUERY: Rejection = Rejection::Unrelated(ErrorCode::Enum);

pub fn glIsSync(call: &mut impl Call, sync: GLsync) -> Outcome<bool> {
    Ok(waits::find(fences::key(call, sync)).is_some())
}

pub fn glGetObjectLabel(
    call: &mut impl Call,
    kind: GLenum,
    name: GLuint,
    room: GLsizei,
    length: Out<GLsizei>,
    out: Out<u8>,
) -> Outcome {
    check_labelled(call, kind, name)?;
    if let Some(label) = label_of(call, kind, name) {
        length.set(0, out.give_label(&label, count(room)?));
        return Ok(());
    }
    call.unmodelled_command();
    call.finish()
}

/// Binds all of a buffer from `offset` on.
pub fn glBindBufferOffsetEXT(
    call: &mut impl Call,
    target: GLenum,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
) -> Outcome {
    let wanted = Some("GL_TRANSFORM_FEEDBACK_BUFFER");
    require(target == GL_TRANSFORM_FEEDBACK_BUFFER, Rejection::BadTarget { target, wanted })?;
    let model = &*call.model();
    let (target, _) = model.check_slot(target, index, name, Some((offset, 4)), &mut LazyLock::new(&model.group))?;
    let id = resolve(call, name)?;
    let model = call.model();
    model.set_slot(target, index, Slot::new(id, Some((offset, 0))), model.origin);
    model.bind(target, id, model.origin);
    Ok(())
}

pub fn glIsEnabled(call: &mut impl Call, capability: GLenum) -> Outcome<bool> {
    if !is_modelled_capability(capability) {
        require(is_enum(capability), UNKNOWN_QUERY)?;
        call.unmodelled(&format!("the capability {}", enum_name(capability)));
        return Ok(call.forward() != 0);
    }
    Ok(call.model().integer(capability).unwrap_or(Err(UNKNOWN_QUERY))? != 0)
}

pub fn glGetVertexAttribLdv(call: &mut impl Call, index: GLuint, query: GLenum, out: Out<GLdouble>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetPointerv(call: &mut impl Call, query: GLenum, out: Out<usize>) -> Outcome {
    if matches!(query, GL_DEBUG_CALLBACK_FUNCTION | GL_DEBUG_CALLBACK_USER_PARAM) {
        out.set(0, 0);
        return Ok(());
    }
    answer(call, out, |model| model.fixed_pointer(model.arrays.current_name(), None, query))
}

pub fn glGetPointeri_vEXT(call: &mut impl Call, query: GLenum, unit: GLuint, out: Out<usize>) -> Outcome {
    require(query == GL_TEXTURE_COORD_ARRAY_POINTER, UNKNOWN_QUERY)?;
    answer(call, out, |model| model.fixed_pointer(model.arrays.current_name(), Some(unit), query))
}

pub fn glGetPointerIndexedvEXT(call: &mut impl Call, query: GLenum, unit: GLuint, out: Out<usize>) -> Outcome {
    glGetPointeri_vEXT(call, query, unit, out)
}

pub fn glGetVertexArrayPointervEXT(call: &mut impl Call, array: GLuint, query: GLenum, out: Out<usize>) -> Outcome {
    let array = call.model().select_or_create(WhichArray::NamedExt(array))?;
    answer(call, out, |model| model.fixed_pointer(array, None, query))
}

pub fn glGetVertexArrayPointeri_vEXT(
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    query: GLenum,
    out: Out<usize>,
) -> Outcome {
    let array = call.model().select_or_create(WhichArray::NamedExt(array))?;
    answer(call, out, |model| match query {
        GL_TEXTURE_COORD_ARRAY_POINTER => model.fixed_pointer(array, Some(index), query),
        _ => model.attribute_pointer(array, index, query),
    })
}

pub fn glGetVertexArrayIntegervEXT(call: &mut impl Call, array: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    let array = call.model().select_or_create(WhichArray::NamedExt(array))?;
    answer(call, out, |model| match query {
        GL_ELEMENT_ARRAY_BUFFER_BINDING => Ok(model.array(array).element.id.name().into()),
        GL_CLIENT_ACTIVE_TEXTURE | GL_ARRAY_BUFFER_BINDING => model.integer(query).unwrap_or(Err(UNKNOWN_QUERY)),
        _ => match model.fixed_parameter(array, None, query) {
            Some(value) => value,
            None => Ok(model.fixed_pointer(array, None, query)? as i32 as i64),
        },
    })
}

pub fn glGetVertexArrayIntegeri_vEXT(
    call: &mut impl Call,
    array: GLuint,
    index: GLuint,
    query: GLenum,
    out: Out<GLint>,
) -> Outcome {
    let array = call.model().select_or_create(WhichArray::NamedExt(array))?;
    answer(call, out, |model| match model.fixed_parameter(array, Some(index), query) {
        Some(value) => value,
        None => model.attribute_parameter(array, index, query),
    })
}

pub fn glClientAttribDefaultEXT(call: &mut impl Call, mask: GLbitfield) -> Outcome {
    call.model().reset_client(mask);
    Ok(())
}

pub fn glPushClientAttribDefaultEXT(call: &mut impl Call, mask: GLbitfield) -> Outcome {
    call.model().push_client(mask)?;
    glClientAttribDefaultEXT(call, mask)
}

/// The stand-in knows a texture, except for the size that a buffer gives it. With no `texture`, it is the bound one.
fn texture_level(call: &mut impl Call, texture: Option<GLuint>, query: GLenum, out: Out<GLint>) -> Outcome {
    call.unmodelled_command();
    call.offer_to_stand_in()?;
    let Some(texture) = texture.filter(|_| matches!(query, GL_TEXTURE_BUFFER_SIZE | GL_TEXTURE_WIDTH)) else {
        return Ok(());
    };
    let objects = call.objects();
    if let Some(Texels { buffer, range, width, .. }) = objects.textures.texels.get(&texture) {
        let size = objects.get(*buffer).and_then(|buffer| buffer.size()).unwrap_or(0);
        let bytes = if range.end == u64::MAX { size } else { range.end - range.start };
        out.set(0, if query == GL_TEXTURE_WIDTH { bytes / width } else { bytes } as GLint);
    }
    Ok(())
}

pub fn glGetTexLevelParameteriv(
    call: &mut impl Call,
    target: GLenum,
    _: GLint,
    query: GLenum,
    out: Out<GLint>,
) -> Outcome {
    let is_buffer = target == GL_TEXTURE_BUFFER && call.has_stand_in();
    texture_level(call, is_buffer.then(|| call.driver().integer(GL_TEXTURE_BINDING_BUFFER)), query, out)
}

pub fn glGetTextureLevelParameteriv(
    call: &mut impl Call,
    texture: GLuint,
    _: GLint,
    query: GLenum,
    out: Out<GLint>,
) -> Outcome {
    texture_level(call, Some(texture), query, out)
}
