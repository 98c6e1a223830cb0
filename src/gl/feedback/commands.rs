//! Transform feedback objects, and starting and stopping capture.

use crate::driver::ask;
use crate::entry::call::{Call, Outcome};
use crate::entry::read_back::Effect;
use crate::entry::touched::Touched;
use crate::gl::context::commands::queries::answer;
use crate::gl::context::{Model, Value};
use crate::gl::errors::{require, require_index};
use crate::gl::feedback::Capture;
use crate::gl::legacy::commands::lists::{LIST_BINDINGS, unless_listed};
use crate::gl::objects::commands::{doomed, generate};
use crate::gl::objects::{Birth, ObjectKind};
use crate::gl::programs::commands::learn_program;
use crate::gl::types::*;
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::registry::Target;
use crate::registry::enums::*;
use crate::strict::mappings::hooks::detach_guard;
use crate::sys::client::pointer::{In, Out};

fn generate_feedbacks(call: &mut Call, n: GLsizei, names: Out<GLuint>, birth: Birth) -> Outcome {
    generate(
        call,
        n,
        names,
        (ObjectKind::Feedback, birth),
        |model| model.feedbacks.fresh_name(),
        |model, name, origin| {
            model.feedbacks.insert(name, origin).exists = birth == Birth::AtOnce;
            let entry = origin.map(|site| ((ObjectKind::Feedback, name, model.number), site));
            model.group.lock().containers.extend(entry);
        },
    )
}

pub fn glGenTransformFeedbacks(call: &mut Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_feedbacks(call, n, names, Birth::AtFirstBind)
}

pub fn glCreateTransformFeedbacks(call: &mut Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_feedbacks(call, n, names, Birth::AtOnce)
}

/// Forwards a call that may switch the object. Drivers differ on whether the generic binding goes with it.
fn switched(call: &mut Call) -> Outcome {
    call.forward();
    call.reconcile(vec![Touched::Bindings], Effect::Known);
    Ok(())
}

pub fn glBindTransformFeedback(call: &mut Call, target: GLenum, name: GLuint) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    call.model().bind_feedback(target, name)?;
    switched(call)
}

pub fn glDeleteTransformFeedbacks(call: &mut Call, n: GLsizei, names: In<GLuint>) -> Outcome {
    for &name in doomed(call, ObjectKind::Feedback, n, names)?.iter().filter(|&&name| name != 0) {
        call.model().delete_feedback(name)?;
    }
    switched(call)
}

pub fn glIsTransformFeedback(call: &mut Call, name: GLuint) -> Outcome<bool> {
    Ok(if call.is_driverless() { name != 0 && call.model().feedbacks.exists(name) } else { call.forward() as u8 != 0 })
}

pub fn glTransformFeedbackBufferBase(call: &mut Call, feedback: GLuint, index: GLuint, name: GLuint) -> Outcome {
    call.model().attach_to_feedback(feedback, index, name, None)?;
    call.finish()
}

pub fn glTransformFeedbackBufferRange(
    call: &mut Call,
    feedback: GLuint,
    index: GLuint,
    name: GLuint,
    offset: GLintptr,
    size: GLsizeiptr,
) -> Outcome {
    call.model().attach_to_feedback(feedback, index, name, Some((offset, size)))?;
    call.finish()
}

/// Starts or resumes capture, which a driver can still refuse because of its program.
fn start(call: &mut Call, change: impl FnOnce(&mut Model) -> Verdict) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    call.unpredictable();
    if call.has_stand_in() {
        learn_program(call);
        call.offer_to_stand_in()?;
    }
    change(call.model())?;
    call.model().gpu_may_write(Target::Feedback);
    for slot in call.model().slots(Target::Feedback).to_vec() {
        detach_guard(call, slot.buffer);
    }
    call.forward();
    if !call.is_driverless() {
        let model = call.model();
        model.feedbacks.current_mut().capture = ask::capture(&model.profile);
    }
    Ok(())
}

pub fn glBeginTransformFeedback(call: &mut Call, mode: GLenum) -> Outcome {
    start(call, |model| model.begin_feedback(mode))
}

pub fn glResumeTransformFeedback(call: &mut Call) -> Outcome {
    start(call, Model::resume_feedback)
}

pub fn glPauseTransformFeedback(call: &mut Call) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    call.model().pause_feedback()?;
    call.finish()
}

pub fn glEndTransformFeedback(call: &mut Call) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    // Whether or not capture had begun, it is over now.
    if call.model().feedbacks.current().capture == Capture::Unknown {
        call.model().feedbacks.current_mut().capture = Capture::Active;
        call.unpredictable();
    }
    call.model().end_feedback()?;
    call.finish()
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
