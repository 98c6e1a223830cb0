//! Queries. With a driver only bindings are answered here; without one, everything that the model holds.

use super::mapping;
use super::prelude::*;
use crate::checks::portability;
use crate::registry::{enum_name, is_enum};

use WhichBuffer::{Bound, Named, NamedExt};

/// A type that a query can return its integer as.
pub(super) trait Value: Copy {
    fn of(value: i64) -> Self;
}

macro_rules! values {
    ($($kind:ty: $convert:expr;)*) => {
        $(impl Value for $kind {
            fn of(value: i64) -> Self {
                $convert(value)
            }
        })*
    };
}

values! {
    GLboolean: |value| u8::from(value != 0);
    GLint: |value: i64| value.clamp(i32::MIN.into(), i32::MAX.into()) as i32;
    GLuint: |value| value as u32;
    GLint64: |value| value;
    GLuint64: |value| value as u64;
    GLfloat: |value| value as f32;
    GLdouble: |value| value as f64;
    usize: |value| value as usize;
}

/// Answers from the model without a driver, and otherwise forwards.
pub(super) fn answer<T: Value>(call: &mut Call, out: Out<T>, ask: impl FnOnce(&mut Model) -> Verdict<i64>) -> Outcome {
    if call.is_driverless() {
        out.set(0, T::of(ask(call.model())?));
        call.calls().queries_answered.raise();
        return Ok(());
    }
    call.unpredictable();
    call.flush_all();
    call.forward();
    Ok(())
}

/// A driverless context's query of what the model does not hold.
fn leave_unanswered<T: Value>(call: &mut Call, query: GLenum, out: Out<T>) -> Outcome {
    require(is_enum(query), Rejection::Unrelated(ErrorCode::Enum))?;
    if call.has_stand_in() {
        return call.finish();
    }
    call.unmodelled(&format!("the query of {}", enum_name(query)));
    answer(call, out, |_| Ok(0))
}

fn state<T: Value>(call: &mut Call, query: GLenum, index: Option<GLuint>, out: Out<T>) -> Outcome {
    if call.state().strict {
        portability::note_query(query);
    }
    if call.state().driver.deferral().answers_queries() && !out.is_null() {
        let binding = match index {
            Some(index) => call.model().slot_query(query, index),
            None => call.model().binding_query(query),
        };
        if let Some(name) = binding {
            out.set(0, T::of(name.into()));
            call.calls().queries_answered.raise();
            return Ok(());
        }
    }
    let modelled = match index {
        _ if !call.is_driverless() => Some(Ok(0)),
        Some(index) => call.model().indexed_integer(query, index),
        None => call.model().integer(query),
    };
    match modelled {
        Some(value) => answer(call, out, |_| value),
        None => {
            let is_of_other_form = match index {
                Some(_) => Target::from_query(query).is_some(),
                None => call.model().indexed_integer(query, 0).is_some(),
            };
            require(!is_of_other_form, Rejection::Unrelated(ErrorCode::Enum))?;
            leave_unanswered(call, query, out)
        }
    }
}

pub fn glGetBooleanv(call: &mut Call, query: GLenum, out: Out<GLboolean>) -> Outcome {
    state(call, query, None, out)
}

pub fn glGetIntegerv(call: &mut Call, query: GLenum, out: Out<GLint>) -> Outcome {
    state(call, query, None, out)
}

#[inline(always)]
pub fn glGetIntegerv_fast(fast: &mut FastPath, query: GLenum, out: Out<GLint>) -> Next {
    let (is_twin, ContextState { may_defer, driver, .. }) = (fast.is_twin, fast.state());
    // The twin is laid out for `fast` mode, and the export for `check` mode.
    if is_twin {
        if driver.deferral().answers_queries() {
            return answer_binding(fast, query, out);
        }
        std::hint::cold_path();
    } else if driver.deferral().answers_queries() {
        std::hint::cold_path();
        return answer_binding(fast, query, out);
    }
    if *may_defer { slow() } else { Next::Driver }
}

#[inline(always)]
fn answer_binding(fast: &mut FastPath, query: GLenum, out: Out<GLint>) -> Next {
    let name = or_slow!(fast.model().binding_query(query));
    if out.is_null() {
        return slow();
    }
    out.set(0, name);
    fast.state().driver.calls().queries_answered.raise();
    Next::Return
}

pub fn glGetInteger64v(call: &mut Call, query: GLenum, out: Out<GLint64>) -> Outcome {
    state(call, query, None, out)
}

pub fn glGetFloatv(call: &mut Call, query: GLenum, out: Out<GLfloat>) -> Outcome {
    state(call, query, None, out)
}

pub fn glGetDoublev(call: &mut Call, query: GLenum, out: Out<GLdouble>) -> Outcome {
    state(call, query, None, out)
}

pub fn glGetBooleani_v(call: &mut Call, query: GLenum, index: GLuint, out: Out<GLboolean>) -> Outcome {
    state(call, query, Some(index), out)
}

pub fn glGetIntegeri_v(call: &mut Call, query: GLenum, index: GLuint, out: Out<GLint>) -> Outcome {
    state(call, query, Some(index), out)
}

pub fn glGetInteger64i_v(call: &mut Call, query: GLenum, index: GLuint, out: Out<GLint64>) -> Outcome {
    state(call, query, Some(index), out)
}

pub fn glGetFloati_v(call: &mut Call, query: GLenum, index: GLuint, out: Out<GLfloat>) -> Outcome {
    state(call, query, Some(index), out)
}

pub fn glGetDoublei_v(call: &mut Call, query: GLenum, index: GLuint, out: Out<GLdouble>) -> Outcome {
    state(call, query, Some(index), out)
}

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
    if let Some(address) = out.written().get(0) {
        out.set(0, mapping::program_address(call, id, address));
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

pub(super) fn attribute<T: Value>(call: &mut Call, index: GLuint, query: GLenum, out: Out<T>) -> Outcome {
    if query == GL_CURRENT_VERTEX_ATTRIB && call.is_driverless() {
        call.model().attribute_location(index)?;
        // There attribute 0 is the vertex itself, which has no current value.
        require(index != 0 || !call.profile().has_fixed_function(), Rejection::Unrelated(ErrorCode::Operation))?;
        return leave_unanswered(call, query, out);
    }
    answer(call, out, |model| {
        let (array, _) = model.select_attribute(WhichArray::Current, index)?;
        model.attribute_parameter(array, index, query)
    })
}

pub fn glGetVertexAttribiv(call: &mut Call, index: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribfv(call: &mut Call, index: GLuint, query: GLenum, out: Out<GLfloat>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribdv(call: &mut Call, index: GLuint, query: GLenum, out: Out<GLdouble>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribIiv(call: &mut Call, index: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribIuiv(call: &mut Call, index: GLuint, query: GLenum, out: Out<GLuint>) -> Outcome {
    attribute(call, index, query, out)
}

pub fn glGetVertexAttribPointerv(call: &mut Call, index: GLuint, query: GLenum, out: Out<usize>) -> Outcome {
    answer(call, out, |model| {
        let (array, _) = model.select_attribute(WhichArray::Current, index)?;
        model.attribute_pointer(array, index, query)
    })
}

pub fn glGetVertexArrayiv(call: &mut Call, array: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    let array = call.model().select(WhichArray::Named(array))?;
    require(query == GL_ELEMENT_ARRAY_BUFFER_BINDING, Rejection::Unrelated(ErrorCode::Enum))?;
    answer(call, out, |model| Ok(model.element_of(array)?.name().into()))
}

pub fn glGetVertexArrayIndexediv(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    query: GLenum,
    out: Out<GLint>,
) -> Outcome {
    let array = call.model().select(WhichArray::Named(array))?;
    answer(call, out, |model| match model.vertex_binding_parameter(array, index, query) {
        Some(value) => value,
        None => model.attribute_parameter(array, index, query),
    })
}

pub fn glGetVertexArrayIndexed64iv(
    call: &mut Call,
    array: GLuint,
    index: GLuint,
    query: GLenum,
    out: Out<GLint64>,
) -> Outcome {
    let array = call.model().select(WhichArray::Named(array))?;
    require(query == GL_VERTEX_BINDING_OFFSET, Rejection::Unrelated(ErrorCode::Enum))?;
    answer(call, out, |model| {
        model.binding_location(index).and_then(|location| Ok(model.array(array)?.binding(location).offset as i64))
    })
}

pub fn glGetTransformFeedbackiv(call: &mut Call, feedback: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    call.model().feedbacks.existing(feedback)?;
    answer(call, out, |model| match (query, model.feedbacks.generated(feedback)?.object.capture) {
        (GL_TRANSFORM_FEEDBACK_ACTIVE, capture) => Ok((capture != Capture::Idle).into()),
        (GL_TRANSFORM_FEEDBACK_PAUSED, capture) => Ok((capture == Capture::Paused).into()),
        _ => Err(Rejection::Unrelated(ErrorCode::Enum)),
    })
}

/// `fits` says whether the query is one that this form of the call takes.
fn feedback_slot<T: Value>(
    call: &mut Call,
    feedback: GLuint,
    query: GLenum,
    fits: bool,
    index: GLuint,
    out: Out<T>,
) -> Outcome {
    call.model().feedbacks.existing(feedback)?;
    answer(call, out, |model| {
        require_index("binding index", index, model.slot_count(Target::Feedback))?;
        let slots = model.feedbacks.generated(feedback)?.object.slots.clone();
        require(fits, Rejection::Unrelated(ErrorCode::Enum))?;
        model.slot_field(Target::Feedback, &slots, query, index).ok_or(Rejection::Unrelated(ErrorCode::Enum))?
    })
}

pub fn glGetTransformFeedbacki_v(
    call: &mut Call,
    feedback: GLuint,
    query: GLenum,
    index: GLuint,
    out: Out<GLint>,
) -> Outcome {
    feedback_slot(call, feedback, query, query == GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, index, out)
}

pub fn glGetTransformFeedbacki64_v(
    call: &mut Call,
    feedback: GLuint,
    query: GLenum,
    index: GLuint,
    out: Out<GLint64>,
) -> Outcome {
    feedback_slot(call, feedback, query, query != GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, index, out)
}
