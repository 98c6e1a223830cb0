//! Results of query objects, which go to a buffer when one is bound for them.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::WhichBuffer::Named;
use crate::gl::buffers::commands::arguments::buffer_for;
use crate::gl::context::Value;
use crate::gl::context::commands::queries::answer;
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Outcome, Rejection, Verdict};
use crate::registry::enums::*;
use crate::registry::{Feature, Target};
use crate::sys::bytes::Strided;
use crate::sys::client::pointer::Out;

/// What a call asks of which query object.
#[derive(Clone, Copy)]
struct ResultQuery {
    object: GLuint,
    query: GLenum,
}

/// With no driver nothing is counted, and every result is ready.
fn driverless_result(call: &mut impl Call, ResultQuery { object, query }: ResultQuery) -> Verdict<u64> {
    let is_known = match query {
        GL_QUERY_RESULT | GL_QUERY_RESULT_AVAILABLE => true,
        GL_QUERY_RESULT_NO_WAIT => call.profile().has(Feature::QueryBuffers),
        GL_QUERY_TARGET => call.profile().has(Feature::DirectAccess),
        _ => false,
    };
    require(is_known, Rejection::Unrelated(ErrorCode::Enum))?;
    if call.has_stand_in() {
        let driver = call.driver();
        return call.consult(|| driver.query_object(object, query));
    }
    Ok((query == GL_QUERY_RESULT_AVAILABLE).into())
}

/// A query object's result of `width` bytes goes to `offset` in a buffer.
fn result_to_buffer(call: &mut impl Call, question: ResultQuery, id: BufferId, offset: i64, width: u64) -> Outcome {
    call.may_fail_unseen();
    require(offset >= 0, Rejection::BadRange { offset, length: width as i64 })?;
    let range = offset as u64..offset as u64 + width;
    call.objects().check_transfer(Target::Query, id, range.start, Strided::solid(&range), 1)?;
    let result = if call.is_driverless() { driverless_result(call, question)? } else { 0 };
    call.objects().gpu_writes(id, |_| range);
    if let Some(host) = call.host() {
        host.write(id.serial(), offset as u64, &result.to_le_bytes()[..width as usize]);
        return Ok(());
    }
    call.finish()
}

fn query_result<T: Value + Default + PartialEq>(
    call: &mut impl Call,
    object: GLuint,
    query: GLenum,
    out: Out<T>,
) -> Outcome {
    let question = ResultQuery { object, query };
    let id = call.model().bound(Target::Query);
    if !id.is_none() {
        return result_to_buffer(call, question, id, out.address() as i64, size_of::<T>() as u64);
    }
    if call.is_driverless() {
        call.unmodelled_command();
        let result = driverless_result(call, question)?;
        call.finish_all();
        return answer(call, out, |_| Ok(result as i64));
    }
    if matches!(query, GL_QUERY_RESULT_AVAILABLE | GL_QUERY_RESULT_NO_WAIT) && call.is_strict() {
        call.may_fail_unseen();
        call.forward();
        // A poll that succeeds is a wait. One that does not wait may leave the result as it was.
        if query == GL_QUERY_RESULT_NO_WAIT || out.get(0).is_some_and(|result| result != T::default()) {
            call.finish_all();
        }
        return Ok(());
    }
    if query == GL_QUERY_RESULT {
        call.finish_all();
    }
    call.may_fail_unseen();
    call.finish()
}

pub fn glGetQueryObjectiv(call: &mut impl Call, object: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    query_result(call, object, query, out)
}

pub fn glGetQueryObjectuiv(call: &mut impl Call, object: GLuint, query: GLenum, out: Out<GLuint>) -> Outcome {
    query_result(call, object, query, out)
}

pub fn glGetQueryObjecti64v(call: &mut impl Call, object: GLuint, query: GLenum, out: Out<GLint64>) -> Outcome {
    query_result(call, object, query, out)
}

pub fn glGetQueryObjectui64v(call: &mut impl Call, object: GLuint, query: GLenum, out: Out<GLuint64>) -> Outcome {
    query_result(call, object, query, out)
}

fn result_to_named(call: &mut impl Call, question: ResultQuery, name: GLuint, offset: GLintptr, width: u64) -> Outcome {
    let id = buffer_for(call, Named(name))?;
    result_to_buffer(call, question, id, offset, width)
}

pub fn glGetQueryBufferObjectiv(
    call: &mut impl Call,
    object: GLuint,
    name: GLuint,
    query: GLenum,
    offset: GLintptr,
) -> Outcome {
    result_to_named(call, ResultQuery { object, query }, name, offset, 4)
}

pub fn glGetQueryBufferObjectuiv(
    call: &mut impl Call,
    object: GLuint,
    name: GLuint,
    query: GLenum,
    offset: GLintptr,
) -> Outcome {
    result_to_named(call, ResultQuery { object, query }, name, offset, 4)
}

pub fn glGetQueryBufferObjecti64v(
    call: &mut impl Call,
    object: GLuint,
    name: GLuint,
    query: GLenum,
    offset: GLintptr,
) -> Outcome {
    result_to_named(call, ResultQuery { object, query }, name, offset, 8)
}

pub fn glGetQueryBufferObjectui64v(
    call: &mut impl Call,
    object: GLuint,
    name: GLuint,
    query: GLenum,
    offset: GLintptr,
) -> Outcome {
    result_to_named(call, ResultQuery { object, query }, name, offset, 8)
}
