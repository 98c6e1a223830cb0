//! What every draw and dispatch goes through on its way to the driver.

use crate::gl::context::Model;
use crate::gl::draw::Work;
use crate::gl::draw::commands::driverless::judge_without_driver;
use crate::gl::draw::limits::is_right;
use crate::gl::errors::require;
use crate::gl::inspection::{inspect_with, rules_for};
use crate::gl::objects::Origin;
use crate::gl::programs::rules::failures;
use crate::gl::textures::rules::samplers;
use crate::gl::types::*;
use crate::gl::{Bindings, Call, Command, Group, Outcome, Rejection, Uninspected, Unknown, Verdict};
use crate::registry::Target;
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;

/// A frequent draw or dispatch. This makes it a `Command`.
pub trait DrawCall: Copy {
    type Valid;

    /// The kind of primitive; any for a dispatch.
    fn mode(self) -> GLenum;

    /// GL's rules.
    fn validate_draw(self, gl: &Model, group: &mut impl Group) -> Verdict<Self::Valid>;

    fn work(valid: &Self::Valid) -> Work<'_>;
}

impl<D: DrawCall> Command for D {
    type Valid = D::Valid;
    /// The driver may refuse it for its program or its framebuffer.
    const MAY_FAIL_UNSEEN: bool = true;

    fn look_up(self, call: &mut impl Call) -> Outcome {
        look_up_program(call)
    }

    fn validate(self, gl: &Model, group: &mut impl Group) -> Verdict<D::Valid> {
        self.validate_draw(gl, group)
    }

    fn check(self, valid: &D::Valid, gl: &mut Model, group: &mut impl Group) -> bool {
        is_right(&D::work(valid), gl, group)
    }

    fn inspect(self, valid: &mut D::Valid, passed: bool, call: &mut impl Call) -> Outcome {
        submit(call, self.mode(), &D::work(valid), passed)
    }

    fn apply(self, valid: D::Valid, gl: &mut Model, _: &mut impl Group, origin: Origin) {
        if origin.is_some() && D::work(&valid).is_draw() {
            gl.arrays.current_mut().count_draw();
        }
    }

    fn bindings(self, _: &D::Valid) -> Bindings {
        Bindings::Reads(Target::Element)
    }
}

/// A draw that is only compiled into a display list has its error, and its program, when the list runs.
fn look_up_program(call: &mut impl Call) -> Outcome {
    require(call.model().list.is_none_or(|list| list.executes), Rejection::Unknown(Unknown::DisplayList))?;
    if call.model().checks {
        call.driver().prepare_for_draw(call.model());
    }
    Ok(())
}

/// Inspects valid work, as far as it needs that. The hooks may forward the call.
pub fn submit(call: &mut impl Call, mode: GLenum, work: &Work, is_right: bool) -> Outcome {
    if work.is_draw() {
        judge_without_driver(call, mode, work)?;
    }
    let model = call.model();
    if !model.checks || matches!(work, Work::Dispatch { groups: 0 }) {
        return Ok(());
    }
    let is_empty = matches!(work, Work::One(_) | Work::Many(_)) && !is_right && work.size() == 0;
    if !is_right && !is_empty {
        inspect_shaders(call, work.is_draw())?;
    }
    let model = call.model();
    model.prepare_array();
    let needs_every_read = model.advises || model.profile.driverless;
    let left =
        if is_right && !needs_every_read { call.drawing_within_limits(mode, work)? } else { Uninspected::Everything };
    if left == Uninspected::Nothing {
        call.drawing(Some(work));
    } else {
        inspect_work(call, mode, work, left)?;
    }
    call.drawn();
    Ok(())
}

/// Checks that a draw has a program, and that its samplers or a dispatch's can read their textures.
pub fn inspect_shaders(call: &mut impl Call, is_draw: bool) -> Outcome {
    let Some(usage) = call.model().programs.usage().cloned() else { return Ok(()) };
    if usage.lacks_program && is_draw {
        let finding = failures::no_program(call);
        return call.report([finding]);
    }
    let stages = if is_draw { call.driver().drawing_stages(call.model()) } else { GL_COMPUTE_SHADER_BIT };
    call.model().mark_programs_used(&usage);
    samplers::inspect(call, &usage, stages)
}

#[inline(never)]
fn inspect_work(call: &mut impl Call, mode: GLenum, work: &Work, left: Uninspected) -> Outcome {
    let mut rules = rules_for(call, Some(work));
    let (captured, constants, are_arrays_right) = inspect_with(call, &mut rules, |inspection| {
        inspection.mode = mode;
        inspection.draws = work.is_draw();
        if left == Uninspected::Blocks {
            inspection.check_blocks();
        } else {
            inspection.check_work(work);
        }
        (inspection.captured, inspection.constant_attributes, inspection.approves_arrays())
    })?;
    let model = call.model();
    model.count_captured(captured);
    model.constant_attributes |= constants;
    if are_arrays_right {
        model.arrays.current_mut().streams.approved_for = model.programs.stamp;
    }
    call.drawing(Some(work));
    if let Some(rules) = rules {
        call.submitting(rules, work);
    }
    Ok(())
}

/// The start of a draw or dispatch that is a careful function.
pub fn begin(call: &mut impl Call) -> Outcome {
    call.may_fail_unseen();
    look_up_program(call)
}

/// The end of a draw or dispatch that is a careful function.
pub fn submit_and_finish(call: &mut impl Call, mode: GLenum, work: &Work) -> Outcome {
    call.flush(Target::Element);
    submit(call, mode, work, false)?;
    if work.is_draw() {
        call.model().arrays.current_mut().count_draw();
    }
    call.finish()
}
