//! Queries. With a driver only bindings are answered here; without one, everything that the model holds.

use crate::gl::context::Model;
use crate::gl::context::state::debug_output::is_about_debug_output;
use crate::gl::errors::require;
use crate::gl::objects::Origin;
use crate::gl::types::*;
use crate::gl::{Bindings, Call, Command, ErrorCode, Event, Group, Outcome, Rejection, Verdict};
use crate::registry::{Target, enum_name, is_enum};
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
pub fn answer<T: Value>(call: &mut impl Call, out: Out<T>, ask: impl FnOnce(&mut Model) -> Verdict<i64>) -> Outcome {
    if call.is_driverless() {
        out.set(0, T::of(ask(call.model())?));
        call.note(Event::QueryAnswered);
        return Ok(());
    }
    call.may_fail_unseen();
    call.flush_all();
    call.forward();
    Ok(())
}

/// A driverless context's query of what the model does not hold.
pub fn leave_unanswered<T: Value>(call: &mut impl Call, query: GLenum, out: Out<T>) -> Outcome {
    require(is_enum(query), Rejection::Unrelated(ErrorCode::Enum))?;
    if call.has_stand_in() {
        return call.finish();
    }
    call.unmodelled(&format!("the query of {}", enum_name(query)));
    answer(call, out, |_| Ok(0))
}

/// `glGetIntegerv` and its relatives.
#[derive(Clone, Copy)]
pub struct Get<'call, T> {
    query: GLenum,
    index: Option<GLuint>,
    out: Out<'call, T>,
}

impl<T: Value> Get<'_, T> {
    fn answer_without_driver(self, call: &mut impl Call) -> Outcome {
        let (Self { query, index, out }, model) = (self, call.model());
        let modelled = match index {
            Some(index) => model.indexed_integer(query, index),
            None => model.integer(query),
        };
        if let Some(value) = modelled {
            return answer(call, out, |_| value);
        }
        let is_of_other_form = match index {
            Some(_) => Target::from_query(query).is_some(),
            None => model.indexed_integer(query, 0).is_some(),
        };
        require(!is_of_other_form, Rejection::Unrelated(ErrorCode::Enum))?;
        leave_unanswered(call, query, out)
    }
}

impl<T: Value> Command for Get<'_, T> {
    type Valid = ();
    const MAY_FAIL_UNSEEN: bool = true;

    /// Which queries a context takes is left to its driver.
    fn validate(self, _: &Model, _: &mut impl Group) -> Verdict {
        Ok(())
    }

    fn check(self, (): &(), _: &mut Model, _: &mut impl Group) -> bool {
        !is_about_debug_output(self.query)
    }

    fn inspect(self, (): &mut (), _: bool, call: &mut impl Call) -> Outcome {
        call.asking(self.query);
        if call.is_driverless() {
            self.answer_without_driver(call)?;
            call.answer_with(0);
        }
        Ok(())
    }

    fn apply(self, (): (), _: &mut Model, _: &mut impl Group, _: Origin) {}

    fn bindings(self, (): &()) -> Bindings {
        Bindings::Asks
    }

    #[inline]
    fn answer(self, gl: &Model) -> bool {
        let name = match self.index {
            Some(index) => gl.slot_query(self.query, index),
            None => gl.binding_query(self.query),
        };
        let Some(name) = name else { return false };
        self.out.set(0, T::of(name.into()));
        !self.out.is_null()
    }
}

pub fn glGetBooleanv(query: GLenum, out: Out<'_, GLboolean>) -> Get<'_, GLboolean> {
    Get { query, index: None, out }
}

pub fn glGetIntegerv(query: GLenum, out: Out<'_, GLint>) -> Get<'_, GLint> {
    Get { query, index: None, out }
}

pub fn glGetInteger64v(query: GLenum, out: Out<'_, GLint64>) -> Get<'_, GLint64> {
    Get { query, index: None, out }
}

pub fn glGetFloatv(query: GLenum, out: Out<'_, GLfloat>) -> Get<'_, GLfloat> {
    Get { query, index: None, out }
}

pub fn glGetDoublev(query: GLenum, out: Out<'_, GLdouble>) -> Get<'_, GLdouble> {
    Get { query, index: None, out }
}

pub fn glGetBooleani_v(query: GLenum, index: GLuint, out: Out<'_, GLboolean>) -> Get<'_, GLboolean> {
    Get { query, index: Some(index), out }
}

pub fn glGetIntegeri_v(query: GLenum, index: GLuint, out: Out<'_, GLint>) -> Get<'_, GLint> {
    Get { query, index: Some(index), out }
}

pub fn glGetInteger64i_v(query: GLenum, index: GLuint, out: Out<'_, GLint64>) -> Get<'_, GLint64> {
    Get { query, index: Some(index), out }
}

pub fn glGetFloati_v(query: GLenum, index: GLuint, out: Out<'_, GLfloat>) -> Get<'_, GLfloat> {
    Get { query, index: Some(index), out }
}

pub fn glGetDoublei_v(query: GLenum, index: GLuint, out: Out<'_, GLdouble>) -> Get<'_, GLdouble> {
    Get { query, index: Some(index), out }
}
