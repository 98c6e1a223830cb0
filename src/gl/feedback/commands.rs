//! Transform feedback objects, and starting and stopping capture.

use crate::gl::context::commands::queries::answer;
use crate::gl::context::{Model, Value};
use crate::gl::errors::{require, require_index};
use crate::gl::feedback::Capture;
use crate::gl::legacy::commands::lists::{LIST_BINDINGS, unless_listed};
use crate::gl::objects::commands::{generate, names_to_delete};
use crate::gl::objects::{Birth, ObjectKind};
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Outcome, Rejection, Touched, Verdict};
use crate::registry::Target;
use crate::registry::enums::*;
use crate::sys::client::pointer::{In, Out};

fn generate_feedbacks(call: &mut impl Call, n: GLsizei, names: Out<GLuint>, birth: Birth) -> Outcome {
    generate(
        call,
        n,
        names,
        (ObjectKind::Feedback, birth),
        |model| model.feedbacks.fresh_name(),
        |model, name, origin| {
            model.feedbacks.reserve(name, origin);
            if birth == Birth::AtOnce {
                model.feedbacks.create(name);
            }
            let entry = origin.map(|site| ((ObjectKind::Feedback, name, model.number), site));
            model.group.lock().containers.extend(entry);
        },
    )
}

pub fn glGenTransformFeedbacks(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_feedbacks(call, n, names, Birth::AtFirstBind)
}

pub fn glCreateTransformFeedbacks(call: &mut impl Call, n: GLsizei, names: Out<GLuint>) -> Outcome {
    generate_feedbacks(call, n, names, Birth::AtOnce)
}

/// Forwards a call that may switch the object. Drivers differ on whether the generic binding goes with it.
fn switched(call: &mut impl Call) -> Outcome {
    call.forward();
    call.read_back(vec![Touched::Bindings]);
    Ok(())
}

pub fn glBindTransformFeedback(call: &mut impl Call, target: GLenum, name: GLuint) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    call.model().bind_feedback(target, name)?;
    switched(call)
}

pub fn glDeleteTransformFeedbacks(call: &mut impl Call, n: GLsizei, names: In<GLuint>) -> Outcome {
    for &name in names_to_delete(call, ObjectKind::Feedback, n, names)?.iter().filter(|&&name| name != 0) {
        call.model().delete_feedback(name)?;
    }
    switched(call)
}

pub fn glIsTransformFeedback(call: &mut impl Call, name: GLuint) -> Outcome<bool> {
    Ok(if call.is_driverless() { name != 0 && call.model().feedbacks.exists(name) } else { call.forward() as u8 != 0 })
}

pub fn glTransformFeedbackBufferBase(call: &mut impl Call, feedback: GLuint, index: GLuint, name: GLuint) -> Outcome {
    call.model().attach_to_feedback(feedback, index, name, None)?;
    call.finish()
}

pub fn glTransformFeedbackBufferRange(
    call: &mut impl Call,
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
fn start(call: &mut impl Call, change: impl FnOnce(&mut Model) -> Verdict) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    call.may_fail_unseen();
    if call.has_stand_in() {
        call.driver().prepare_for_draw(call.model());
        call.offer_to_stand_in()?;
    }
    change(call.model())?;
    call.model().gpu_may_write(Target::Feedback);
    for slot in call.model().slots(Target::Feedback).to_vec() {
        call.gpu_will_write(slot.buffer.id);
    }
    call.forward();
    if !call.is_driverless() {
        let capture = call.driver().capture(call.profile());
        call.model().feedbacks.current_mut().capture = capture;
    }
    Ok(())
}

pub fn glBeginTransformFeedback(call: &mut impl Call, mode: GLenum) -> Outcome {
    start(call, |model| model.begin_feedback(mode))
}

pub fn glResumeTransformFeedback(call: &mut impl Call) -> Outcome {
    start(call, Model::resume_feedback)
}

pub fn glPauseTransformFeedback(call: &mut impl Call) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    call.model().pause_feedback()?;
    call.finish()
}

pub fn glEndTransformFeedback(call: &mut impl Call) -> Outcome {
    unless_listed(call, LIST_BINDINGS)?;
    // Whether or not capture had begun, it is over now.
    if call.model().feedbacks.current().capture == Capture::Unknown {
        call.model().feedbacks.current_mut().capture = Capture::Active;
        call.may_fail_unseen();
    }
    call.model().end_feedback()?;
    call.finish()
}

pub fn glGetTransformFeedbackiv(call: &mut impl Call, feedback: GLuint, query: GLenum, out: Out<GLint>) -> Outcome {
    call.model().feedbacks.existing(feedback, ErrorCode::Operation)?;
    answer(call, out, |model| match (query, model.feedbacks.generated(feedback)?.capture) {
        (GL_TRANSFORM_FEEDBACK_ACTIVE, capture) => Ok((capture != Capture::Idle).into()),
        (GL_TRANSFORM_FEEDBACK_PAUSED, capture) => Ok((capture == Capture::Paused).into()),
        _ => Err(Rejection::Unrelated(ErrorCode::Enum)),
    })
}

/// `fits` says whether the query is one that this form of the call takes.
fn feedback_slot<T: Value>(
    call: &mut impl Call,
    feedback: GLuint,
    query: GLenum,
    fits: bool,
    index: GLuint,
    out: Out<T>,
) -> Outcome {
    call.model().feedbacks.existing(feedback, ErrorCode::Operation)?;
    answer(call, out, |model| {
        require_index("binding index", index, model.slot_count(Target::Feedback))?;
        let slots = model.feedbacks.generated(feedback)?.slots.clone();
        require(fits, Rejection::Unrelated(ErrorCode::Enum))?;
        model.slot_field(Target::Feedback, &slots, query, index).ok_or(Rejection::Unrelated(ErrorCode::Enum))?
    })
}

pub fn glGetTransformFeedbacki_v(
    call: &mut impl Call,
    feedback: GLuint,
    query: GLenum,
    index: GLuint,
    out: Out<GLint>,
) -> Outcome {
    feedback_slot(call, feedback, query, query == GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, index, out)
}

pub fn glGetTransformFeedbacki64_v(
    call: &mut impl Call,
    feedback: GLuint,
    query: GLenum,
    index: GLuint,
    out: Out<GLint64>,
) -> Outcome {
    feedback_slot(call, feedback, query, query != GL_TRANSFORM_FEEDBACK_BUFFER_BINDING, index, out)
}
