//! Choosing the program or pipeline, which decides the attributes and blocks that a draw uses.

use crate::gl::context::Model;
use crate::gl::errors::require;
use crate::gl::feedback::{Capture, FeedbackError};
use crate::gl::legacy::commands::lists::{LIST_SWITCHES, unless_listed};
use crate::gl::objects::Origin;
use crate::gl::objects::Setting;
use crate::gl::objects::judged::forward;
use crate::gl::programs::Programs;
use crate::gl::types::*;
use crate::gl::{Call, Command, Group, Outcome, Verdict};
use crate::registry::enums::*;
use crate::sys::client::pointer::In;

/// The error that a driver would give for a change to the shaders in use.
#[inline]
fn check_not_capturing(gl: &Model) -> Verdict {
    let is_refused = gl.profile.driverless && gl.feedbacks.current().capture == Capture::Active;
    require(!is_refused, FeedbackError::OutOfOrder { why: "changes the program while transform feedback is running" })
}

/// While transform feedback runs, GL refuses to change the program.
#[inline]
fn change_selection(gl: &mut Model, change: impl FnOnce(&mut Programs)) {
    match gl.feedbacks.current().capture {
        Capture::Idle | Capture::Paused => change(&mut gl.programs),
        Capture::Active | Capture::Unknown => gl.programs.forget_current(),
    }
}

fn select(call: &mut impl Call, change: impl FnOnce(&mut Programs)) -> Outcome {
    unless_listed(call, LIST_SWITCHES)?;
    forward(call);
    change_selection(call.model(), change);
    Ok(())
}

#[derive(Clone, Copy)]
pub struct UseProgram(GLuint);

impl Command for UseProgram {
    type Valid = ();
    const MAY_FAIL_UNSEEN: bool = true;

    fn look_up(self, call: &mut impl Call) -> Outcome {
        Ok(unless_listed(call, LIST_SWITCHES)?)
    }

    fn validate(self, gl: &Model, _: &mut impl Group) -> Verdict {
        check_not_capturing(gl)
    }

    fn inspect(self, (): &mut (), _: bool, call: &mut impl Call) -> Outcome {
        call.unmodelled_command();
        Ok(())
    }

    fn apply(self, (): (), gl: &mut Model, _: &mut impl Group, origin: Origin) {
        gl.programs.requested = Setting { value: self.0, set_by: origin };
        change_selection(gl, |programs| programs.use_program(self.0));
    }
}

pub fn glUseProgram(name: GLuint) -> UseProgram {
    UseProgram(name)
}

pub fn glBindProgramPipeline(call: &mut impl Call, name: GLuint) -> Outcome {
    check_not_capturing(call.model())?;
    select(call, |programs| programs.bind_pipeline(name))
}

pub fn glBindProgramPipelineEXT(call: &mut impl Call, name: GLuint) -> Outcome {
    glBindProgramPipeline(call, name)
}

fn pipeline_changed(call: &mut impl Call) -> Outcome {
    select(call, |_| ())?;
    call.model().programs.forget_all();
    Ok(())
}

pub fn glUseProgramStages(call: &mut impl Call, pipeline: GLuint, _: GLbitfield, _: GLuint) -> Outcome {
    if call.has_stand_in() && call.driver().integer(GL_PROGRAM_PIPELINE_BINDING) == pipeline {
        check_not_capturing(call.model())?;
    }
    pipeline_changed(call)
}

pub fn glUseProgramStagesEXT(call: &mut impl Call, _: GLuint, _: GLbitfield, _: GLuint) -> Outcome {
    pipeline_changed(call)
}

pub fn glDeleteProgramPipelines(call: &mut impl Call, _: GLsizei, _: In<GLuint>) -> Outcome {
    pipeline_changed(call)
}

pub fn glDeleteProgramPipelinesEXT(call: &mut impl Call, _: GLsizei, _: In<GLuint>) -> Outcome {
    pipeline_changed(call)
}
