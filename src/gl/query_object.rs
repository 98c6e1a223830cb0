//! Results of query objects, which go to a buffer when one is bound for them.

use super::prelude::WhichBuffer::Named;
use super::prelude::*;
use crate::runtime::unmodelled;

/// A query object's result of `width` bytes goes to `offset` in a buffer.
fn result_to_buffer(call: &mut Call, id: BufferId, offset: i64, width: u64) -> Outcome {
    call.unpredictable();
    require(offset >= 0, Rejection::BadRange { offset, length: width as i64 })?;
    let range = offset as u64..offset as u64 + width;
    call.objects().check_transfer(Target::Query, id, range.start, Strided::solid(&range), 1)?;
    call.objects().gpu_writes(id, |_| range);
    call.finish()
}

fn query_result<T: Copy + Default + PartialEq>(call: &mut Call, query: GLenum, out: Out<T>) -> Outcome {
    let id = call.model().bound[Target::Query as usize];
    match id {
        BufferId::NONE if call.is_driverless() => {
            unmodelled(call.command.name());
            out.set(0, T::default());
        }
        BufferId::NONE if query == GL_QUERY_RESULT => call.finish_all(),
        BufferId::NONE
            if matches!(query, GL_QUERY_RESULT_AVAILABLE | GL_QUERY_RESULT_NO_WAIT) && call.state().strict =>
        {
            call.unpredictable();
            call.forward();
            // A poll that succeeds is a wait. One that does not wait may leave the result as it was.
            if query == GL_QUERY_RESULT_NO_WAIT || out.written().get(0).is_some_and(|result| result != T::default()) {
                call.finish_all();
            }
            return Ok(());
        }
        BufferId::NONE => {}
        id => return result_to_buffer(call, id, out.address() as i64, size_of::<T>() as u64),
    }
    call.unpredictable();
    call.finish()
}

pub fn glGetQueryObjectiv(call: &mut Call, _: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    query_result(call, query, out)
}

pub fn glGetQueryObjectuiv(call: &mut Call, _: GLuint, query: GLenum, out: Out<GLuint>) -> Outcome {
    query_result(call, query, out)
}

pub fn glGetQueryObjecti64v(call: &mut Call, _: GLuint, query: GLenum, out: Out<GLint64>) -> Outcome {
    query_result(call, query, out)
}

pub fn glGetQueryObjectui64v(call: &mut Call, _: GLuint, query: GLenum, out: Out<GLuint64>) -> Outcome {
    query_result(call, query, out)
}

fn result_to_named(call: &mut Call, name: GLuint, offset: GLintptr, width: u64) -> Outcome {
    let id = call.buffer(Named(name))?;
    result_to_buffer(call, id, offset, width)
}

pub fn glGetQueryBufferObjectiv(call: &mut Call, _: GLuint, name: GLuint, _: GLenum, offset: GLintptr) -> Outcome {
    result_to_named(call, name, offset, 4)
}

pub fn glGetQueryBufferObjectuiv(call: &mut Call, _: GLuint, name: GLuint, _: GLenum, offset: GLintptr) -> Outcome {
    result_to_named(call, name, offset, 4)
}

pub fn glGetQueryBufferObjecti64v(call: &mut Call, _: GLuint, name: GLuint, _: GLenum, offset: GLintptr) -> Outcome {
    result_to_named(call, name, offset, 8)
}

pub fn glGetQueryBufferObjectui64v(call: &mut Call, _: GLuint, name: GLuint, _: GLenum, offset: GLintptr) -> Outcome {
    result_to_named(call, name, offset, 8)
}
