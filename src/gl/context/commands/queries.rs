//! Queries. With a driver only bindings are answered here; without one, everything that the model holds.

use crate::entry::call::{Call, Outcome};
use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::registry::{Target, enum_name, is_enum};
use crate::strict::portability;
use crate::sys::client::pointer::Out;

/// A type that a query can return its integer as.
pub trait Value: Copy {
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
pub fn answer<T: Value>(call: &mut Call, out: Out<T>, ask: impl FnOnce(&mut Model) -> Verdict<i64>) -> Outcome {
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
pub fn leave_unanswered<T: Value>(call: &mut Call, query: GLenum, out: Out<T>) -> Outcome {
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
