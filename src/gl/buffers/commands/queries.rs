//! Queries of a buffer's parameters, which are answered here only without a driver.

use crate::gl::buffers::WhichBuffer;
use crate::gl::buffers::WhichBuffer::{Bound, Named, NamedExt};
use crate::gl::buffers::commands::arguments::buffer_for;
use crate::gl::context::Value;
use crate::gl::context::commands::queries::answer;
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Outcome, Rejection};
use crate::registry::enums::*;
use crate::sys::client::pointer::Out;
fn buffer_parameter<T: Value>(call: &mut impl Call, buffer: WhichBuffer, query: GLenum, out: Out<T>) -> Outcome {
    let id = buffer_for(call, buffer)?;
    answer(call, out, |model| {
        let objects = model.group.lock();
        objects.peek(id).and_then(|(buffer, storage)| model.profile.buffer_parameter(buffer, storage, query))
    })
}

pub fn glGetBufferParameteriv(call: &mut impl Call, target: GLenum, query: GLenum, out: Out<GLint>) -> Outcome {
    buffer_parameter(call, Bound(target), query, out)
}

pub fn glGetBufferParameteri64v(call: &mut impl Call, target: GLenum, query: GLenum, out: Out<GLint64>) -> Outcome {
    buffer_parameter(call, Bound(target), query, out)
}

pub fn glGetNamedBufferParameteriv(call: &mut impl Call, name: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    buffer_parameter(call, Named(name), query, out)
}

pub fn glGetNamedBufferParameteri64v(call: &mut impl Call, name: GLuint, query: GLenum, out: Out<GLint64>) -> Outcome {
    buffer_parameter(call, Named(name), query, out)
}

pub fn glGetNamedBufferParameterivEXT(call: &mut impl Call, name: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    buffer_parameter(call, NamedExt(name), query, out)
}

fn buffer_pointer(call: &mut impl Call, buffer: WhichBuffer, query: GLenum, out: Out<usize>) -> Outcome {
    require(query == GL_BUFFER_MAP_POINTER, Rejection::Unrelated(ErrorCode::Enum))?;
    let id = buffer_for(call, buffer)?;
    answer(call, out, |model| {
        let objects = model.group.lock();
        let (buffer, _) = objects.peek(id)?;
        Ok(buffer.mapping().map_or(0, |mapping| mapping.memory.address() as i64))
    })?;
    if let Some(address) = out.get(0) {
        out.set(0, call.mapped_address(id, address));
    }
    Ok(())
}

pub fn glGetBufferPointerv(call: &mut impl Call, target: GLenum, query: GLenum, out: Out<usize>) -> Outcome {
    buffer_pointer(call, Bound(target), query, out)
}

pub fn glGetNamedBufferPointerv(call: &mut impl Call, name: GLuint, query: GLenum, out: Out<usize>) -> Outcome {
    buffer_pointer(call, Named(name), query, out)
}

pub fn glGetNamedBufferPointervEXT(call: &mut impl Call, name: GLuint, query: GLenum, out: Out<usize>) -> Outcome {
    buffer_pointer(call, NamedExt(name), query, out)
}
