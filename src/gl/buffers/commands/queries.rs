//! Queries of a buffer's parameters, which are answered here only without a driver.

use crate::entry::call::WhichBuffer::{Bound, Named, NamedExt};
use crate::entry::call::{Call, Outcome, WhichBuffer};
use crate::gl::context::Value;
use crate::gl::context::commands::queries::answer;
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{ErrorCode, Rejection};
use crate::registry::enums::*;
use crate::strict::mappings::hooks::program_address;
use crate::sys::client::pointer::Out;
fn buffer_parameter<T: Value>(call: &mut Call, buffer: WhichBuffer, query: GLenum, out: Out<T>) -> Outcome {
    let id = call.buffer(buffer)?;
    answer(call, out, |model| {
        let mut objects = model.group.lock();
        objects.known(id).and_then(|(buffer, storage)| model.profile.buffer_parameter(buffer, storage, query))
    })
}

pub fn glGetBufferParameteriv(call: &mut Call, target: GLenum, query: GLenum, out: Out<GLint>) -> Outcome {
    buffer_parameter(call, Bound(target), query, out)
}

pub fn glGetBufferParameteri64v(call: &mut Call, target: GLenum, query: GLenum, out: Out<GLint64>) -> Outcome {
    buffer_parameter(call, Bound(target), query, out)
}

pub fn glGetNamedBufferParameteriv(call: &mut Call, name: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    buffer_parameter(call, Named(name), query, out)
}

pub fn glGetNamedBufferParameteri64v(call: &mut Call, name: GLuint, query: GLenum, out: Out<GLint64>) -> Outcome {
    buffer_parameter(call, Named(name), query, out)
}

pub fn glGetNamedBufferParameterivEXT(call: &mut Call, name: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    buffer_parameter(call, NamedExt(name), query, out)
}

fn buffer_pointer(call: &mut Call, buffer: WhichBuffer, query: GLenum, out: Out<usize>) -> Outcome {
    require(query == GL_BUFFER_MAP_POINTER, Rejection::Unrelated(ErrorCode::Enum))?;
    let id = call.buffer(buffer)?;
    answer(call, out, |model| {
        let mut objects = model.group.lock();
        let (buffer, _) = objects.known(id)?;
        Ok(buffer.mapping().map_or(0, |mapping| mapping.address as i64))
    })?;
    if let Some(address) = out.get(0) {
        out.set(0, program_address(call, id, address));
    }
    Ok(())
}

pub fn glGetBufferPointerv(call: &mut Call, target: GLenum, query: GLenum, out: Out<usize>) -> Outcome {
    buffer_pointer(call, Bound(target), query, out)
}

pub fn glGetNamedBufferPointerv(call: &mut Call, name: GLuint, query: GLenum, out: Out<usize>) -> Outcome {
    buffer_pointer(call, Named(name), query, out)
}

pub fn glGetNamedBufferPointervEXT(call: &mut Call, name: GLuint, query: GLenum, out: Out<usize>) -> Outcome {
    buffer_pointer(call, NamedExt(name), query, out)
}
