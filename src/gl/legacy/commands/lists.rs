//! The compatibility profile's ways of changing state behind the model's back: `glBegin`, display lists and the
//! client attribute stack.

use crate::gl::PixelEvent;
use crate::gl::draw::commands::submit::inspect_shaders;
use crate::gl::legacy::DisplayList;
use crate::gl::types::*;
use crate::gl::{Call, Event, Outcome, Rejection, Touched, Unknown, Verdict};
use crate::registry::enums::*;
use crate::registry::{CommandId, Target};
use std::sync::atomic::Ordering::Relaxed;

/// A list changes the program or primitive restart.
pub const LIST_SWITCHES: u8 = 1;
/// A list changes transform feedback or a divisor.
pub const LIST_BINDINGS: u8 = 2;
/// A list has a `glBegin` or a `glEnd` without its partner.
pub const LIST_SPLIT: u8 = 4;

fn lists_may(call: &mut impl Call, effect: u8) {
    call.model().group.list_effects.fetch_or(effect, Relaxed);
}

/// Leaves a call to the driver if it is going into a display list, and notes what calling lists may do from now on.
#[inline]
pub fn unless_listed(call: &mut impl Call, effect: u8) -> Verdict {
    if call.model().has_open_list && std::mem::take(&mut call.model().checks) {
        call.note(Event::DriverlessList);
    }
    if call.model().list.is_none() {
        return Ok(());
    }
    lists_may(call, effect);
    Err(Rejection::Unknown(Unknown::DisplayList))
}

fn shaders_may_run(call: &mut impl Call) {
    if call.model().checks {
        call.model().shaders_may_write();
    }
}

/// Whether `glBegin` worked cannot be asked: between it and `glEnd`, even `glGetError` is an error.
fn enter_begin_end(call: &mut impl Call) {
    call.flush_all();
    call.model().in_begin_end.get_or_insert_default();
}

pub fn glBegin(call: &mut impl Call, mode: GLenum) -> Outcome {
    call.may_fail_unseen();
    if call.is_driverless() {
        call.unmodelled("glBegin");
    } else if mode <= GL_PATCHES {
        call.note(Event::Draw);
        let model = call.model();
        if model.checks && model.list.is_none() && model.in_begin_end.is_none() {
            call.driver().prepare_for_draw(call.model());
            // The calls up to glEnd would run all the same, so this one cannot be skipped.
            inspect_shaders(call, true).ok();
            call.drawing(None);
        } else if model.list.is_some_and(|list| list.executes) {
            call.handling_pixels(PixelEvent::Paint);
        }
        if let Some(list) = &mut call.model().list {
            list.in_primitive = true;
        }
        shaders_may_run(call);
        enter_begin_end(call);
    }
    call.finish()
}

pub fn glEnd(call: &mut impl Call) -> Outcome {
    call.may_fail_unseen();
    call.forward();
    if call.model().list.as_mut().is_some_and(|list| !std::mem::take(&mut list.in_primitive)) {
        lists_may(call, LIST_SPLIT);
    }
    call.leave_begin_end();
    Ok(())
}

/// Forwards the start or end of a list, and finds out whether one is being compiled.
fn follow_list(call: &mut impl Call) -> Outcome {
    call.may_fail_unseen();
    call.forward();
    if call.is_driverless() {
        call.model().has_open_list = call.command() == CommandId::glNewList;
        call.unmodelled_command();
    } else {
        call.read_back(vec![Touched::List]);
    }
    Ok(())
}

pub fn glNewList(call: &mut impl Call, _: GLuint, _: GLenum) -> Outcome {
    if call.model().in_begin_end.is_some() {
        // Nothing that goes into this list will be seen.
        lists_may(call, u8::MAX);
    }
    follow_list(call)
}

pub fn glEndList(call: &mut impl Call) -> Outcome {
    if let Some(DisplayList { executes, in_primitive: true }) = call.model().list {
        lists_may(call, LIST_SPLIT);
        // The glBegin was only compiled.
        if !executes {
            call.leave_begin_end();
        }
    }
    follow_list(call)
}

pub fn glCallList(call: &mut impl Call, _: GLuint) -> Outcome {
    let effects = call.model().group.list_effects.load(Relaxed);
    call.may_fail_unseen();
    shaders_may_run(call);
    call.calling_list();
    call.handling_pixels(PixelEvent::Paint);
    if effects & LIST_SPLIT != 0 {
        enter_begin_end(call);
    }
    call.forward();
    if effects & LIST_SWITCHES != 0 {
        call.read_back(vec![Touched::Program, Touched::Switches]);
    }
    if effects & LIST_BINDINGS != 0 {
        let model = call.model();
        model.feedbacks.mark_others_stale();
        let current = [Touched::Array(model.arrays.current_name()), Touched::Feedback(model.feedbacks.current_name())];
        call.read_back([Touched::Bindings, Touched::Slots(Target::Feedback)].into_iter().chain(current).collect());
        call.model().feedbacks.current_mut().may_have_ended = true;
        call.model().gpu_may_write(Target::Feedback);
    }
    Ok(())
}

pub fn glCallLists(call: &mut impl Call, _: GLsizei, _: GLenum, _: Pointer) -> Outcome {
    glCallList(call, 0)
}

pub fn glPushClientAttrib(call: &mut impl Call, mask: GLbitfield) -> Outcome {
    call.flush_all();
    call.model().push_client(mask)?;
    call.may_fail_unseen();
    call.finish()
}

pub fn glPopClientAttrib(call: &mut impl Call) -> Outcome {
    call.flush_all();
    call.model().pop_client()?;
    call.mark_all_sent();
    call.may_fail_unseen();
    call.forward();
    let array = Touched::Array(call.model().arrays.current_name());
    call.read_back(vec![Touched::Bindings, array, Touched::Switches]);
    Ok(())
}
