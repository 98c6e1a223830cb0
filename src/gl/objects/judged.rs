//! The objects whose calls only the driver judges: textures, samplers, renderbuffers, framebuffers, shaders and programs.
//! The model follows what the driver has accepted, to explain what it refuses.

use super::rules::bad_names;
use super::{Birth, NameError, ObjectKind};
use crate::gl::driver_errors::DriverError;
use crate::gl::objects::AnyNames;
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Evidence, Finding, Outcome};
use crate::gl::{Rule, Severity};
use crate::registry::enums::*;
use crate::registry::{CommandId, Role};
use crate::sys::client::pointer::{In, Out};

const ROLES: [(Role, ObjectKind); 6] = [
    (Role::Program, ObjectKind::Program),
    (Role::Shader, ObjectKind::Shader),
    (Role::Framebuffer, ObjectKind::Framebuffer),
    (Role::Renderbuffer, ObjectKind::Renderbuffer),
    (Role::TextureName, ObjectKind::Texture),
    (Role::Sampler, ObjectKind::Sampler),
];

/// Forwards a call on such objects, which a context of the C API does not have.
pub fn forward(call: &mut impl Call) -> usize {
    call.unmodelled_command();
    call.may_fail_unseen();
    call.forward()
}

/// Whether the model is to follow a call that has been forwarded.
pub fn is_accepted(call: &mut impl Call) -> bool {
    call.model().checks && call.profile().has_programs() && !call.was_refused()
}

/// A command that is followed only so that an error in it has its arguments.
pub fn note(call: &mut impl Call) -> Outcome {
    call.unmodelled_command();
    call.may_fail_unseen();
    call.finish()
}

/// This call has just made `name`.
pub fn made(call: &mut impl Call, kind: ObjectKind, name: u32) {
    if name != 0 && is_accepted(call) {
        let (origin, context) = (call.origin(), call.model().number);
        let mut objects = call.objects();
        let (names, counts) = objects.names_mut(kind, context);
        names.make(name, origin, counts);
        // The name may be known as a dead one.
        if matches!(kind, ObjectKind::Texture | ObjectKind::Sampler) {
            objects.textures_changed();
        }
    }
}

pub fn generate(call: &mut impl Call, kind: ObjectKind, birth: Birth, n: GLsizei, names: Out<GLuint>) -> Outcome {
    forward(call);
    if !is_accepted(call) {
        return Ok(());
    }
    for index in 0..n.max(0) as u32 {
        let Some(given) = names.get(index) else { break };
        let name = call.name_made(kind, given, birth == Birth::AtOnce);
        names.set(index, name);
        made(call, kind, name);
    }
    Ok(())
}

/// Frees `name`. This comes before the driver has the call, since that may give another thread the name at once.
pub fn free(call: &mut impl Call, kind: ObjectKind, name: u32) {
    if call.model().checks {
        let (origin, context) = (call.origin(), call.model().number);
        let mut objects = call.objects();
        let (names, counts) = objects.names_mut(kind, context);
        if names.free(name, origin, counts) && matches!(kind, ObjectKind::Texture | ObjectKind::Sampler) {
            objects.textures_changed();
        }
    }
}

/// `unbind` is given each name.
pub fn delete<C: Call>(call: &mut C, kind: ObjectKind, names: In<GLuint>, unbind: impl Fn(&mut C, u32)) -> Outcome {
    let names = names.list();
    // A dead texture name is a mistake only where it is sampled: old programs delete theirs by the hundred.
    if call.model().checks && kind != ObjectKind::Texture && !call.driver().is_bypassed() {
        call.origin();
        let model = &*call.model();
        let finding = names.iter().find_map(|&name| bad_names::deleted_again(model, kind, name));
        call.report(finding)?;
    }
    call.deleting(kind, &names);
    for &name in names.iter().filter(|&&name| name != 0) {
        free(call, kind, name);
        unbind(call, name);
    }
    note(call)
}

/// Explains a refused `glAttachShader` by a name that a driver has given out again: what was meant is gone.
fn explain_reused_shader(call: &mut impl Call) -> Option<Finding> {
    let name = call.argument(Role::Shader).filter(|_| call.command() == CommandId::glAttachShader)? as u32;
    let deletion = call.objects().shaders.names.deletion(name)?;
    let headline = format!("uses shader {name}, which was deleted; GL has since given that name to another object");
    let finding = Finding::new(Rule::DeletedName, headline, bad_names::USE_AFTER_DELETE)
        .detail("GL rejects the call with GL_INVALID_OPERATION");
    Some(bad_names::with_deletion(Finding { severity: Severity::Error, ..finding }, ObjectKind::Shader, Some(deletion)))
}

/// Explains an error by a name that has no object, if the call has one.
pub fn explain(call: &mut impl Call, error: &DriverError) -> Option<Finding> {
    if !matches!(error.code, GL_INVALID_VALUE | GL_INVALID_OPERATION) || call.driver().is_bypassed() {
        return None;
    }
    let (command, driver) = (call.command(), call.driver());
    let lacking = ROLES.into_iter().find_map(|(role, kind)| {
        let name = call.argument(role)? as u32;
        let needs_one = matches!(role, Role::Shader | Role::Program) && error.code == GL_INVALID_VALUE;
        let may_be_zero = !needs_one || command == CommandId::glUseProgramStages;
        (!(name == 0 && may_be_zero) && driver.exists(call.profile(), kind, name) == Some(false))
            .then_some((kind, name))
    });
    let Some((kind, name)) = lacking else { return explain_reused_shader(call) };
    let makes_object = matches!(command, CommandId::glTextureView | CommandId::glBindTexture);
    call.with_environment(|model, objects, environment| {
        let evidence = Evidence { targets: &[], model, objects, environment };
        if !model.names(kind, objects).is_in_use(name) {
            let deletion = model.names(kind, objects).deletion(name);
            let finding = bad_names::unknown(model, objects, environment, kind, name);
            return Some(Finding {
                cause: deletion.map(|deletion| format!("{kind:?} {:?}", deletion.deleted_by)),
                ..finding
            });
        }
        let is_reserved = matches!(kind, ObjectKind::Texture | ObjectKind::Renderbuffer | ObjectKind::Framebuffer);
        (is_reserved && !makes_object)
            .then(|| NameError::NeverBound { code: ErrorCode::Operation, kind, name }.explain(&evidence))
    })
}
