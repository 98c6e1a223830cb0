//! Errors, lost contexts, and the strings that describe a context.

use crate::gl::errors::require;
use crate::gl::types::*;
use crate::gl::{Call, ErrorCode, Event, Outcome, Rejection};
use crate::registry::enums::*;
use crate::registry::{Api, Profile, Version};
use crate::sys::lock;
use std::collections::BTreeSet;
use std::ffi::CString;
use std::sync::Mutex;

/// Loaders such as glad fail on a context that has no extension at all.
const EXTENSION: &str = "GL_BINDERY_driverless";

pub fn glGetError(call: &mut impl Call) -> Outcome<usize> {
    let fresh = if call.is_driverless() { GL_NO_ERROR } else { call.forward() as u32 };
    // Inside glBegin and glEnd this call is itself an error, and returns none.
    let may_be_inside = call.model().in_begin_end.is_some() && fresh == GL_NO_ERROR;
    // A query gets no answer there either, and raises only the error that this call has raised already.
    let kept =
        if may_be_inside && (call.model().error == GL_NO_ERROR || call.driver().integer(GL_MAX_TEXTURE_SIZE) == 0) {
            GL_NO_ERROR
        } else {
            std::mem::take(&mut call.model().error)
        };
    // As with Mesa's one flag, the first error stands for any later ones.
    let error = if kept == GL_NO_ERROR { fresh } else { kept };
    match error {
        GL_NO_ERROR => {}
        GL_CONTEXT_LOST => call.note(Event::ContextLost),
        _ => call.leave_begin_end(),
    }
    Ok(error as usize)
}

/// Every call on a lost context is an error that only the driver can give.
pub fn glGetGraphicsResetStatus(call: &mut impl Call) -> Outcome<usize> {
    call.may_fail_unseen();
    let status = call.forward() as u32;
    if status != GL_NO_ERROR {
        call.note(Event::ContextLost);
    }
    Ok(status as usize)
}

pub fn glGetGraphicsResetStatusARB(call: &mut impl Call) -> Outcome<usize> {
    glGetGraphicsResetStatus(call)
}

/// The address of a C string with this text, which lasts as long as the process.
fn lasting(text: String) -> usize {
    static STRINGS: Mutex<BTreeSet<CString>> = Mutex::new(BTreeSet::new());
    let (mut strings, text) = (lock(&STRINGS), CString::new(text).unwrap_or_default());
    strings.insert(text.clone());
    strings.get(&text).map_or(0, |kept| kept.as_ptr() as usize)
}

fn extensions(profile: &Profile) -> impl Iterator<Item = String> {
    profile.extensions().map(|name| format!("GL_{name}")).chain([EXTENSION.into()])
}

fn string(profile: &Profile, name: GLenum) -> Option<String> {
    let (es, version) = (profile.api == Api::Es, profile.version.0);
    let language = match version {
        20 if es => 10,
        _ if es || version >= 33 => version,
        30..=32 => version - 17,
        _ => version.saturating_sub(9),
    };
    Some(match name {
        GL_VENDOR => "Bindery".into(),
        GL_RENDERER => "Bindery driverless".into(),
        GL_VERSION => {
            format!("{}{} Bindery {}", if es { "OpenGL ES " } else { "" }, profile.version, env!("CARGO_PKG_VERSION"))
        }
        GL_SHADING_LANGUAGE_VERSION if version >= 20 => {
            format!("{}{}0", if es { "OpenGL ES GLSL ES " } else { "" }, Version(language))
        }
        GL_EXTENSIONS if profile.api != Api::Core => extensions(profile).collect::<Vec<_>>().join(" "),
        _ => return None,
    })
}

pub fn glGetString(call: &mut impl Call, name: GLenum) -> Outcome<usize> {
    call.asking(name);
    call.may_fail_unseen();
    if !call.is_driverless() {
        return Ok(call.forward());
    }
    Ok(lasting(string(call.profile(), name).ok_or(Rejection::Unrelated(ErrorCode::Enum))?))
}

pub fn glGetStringi(call: &mut impl Call, name: GLenum, index: GLuint) -> Outcome<usize> {
    call.asking(name);
    call.may_fail_unseen();
    if !call.is_driverless() {
        return Ok(call.forward());
    }
    require(name == GL_EXTENSIONS, Rejection::Unrelated(ErrorCode::Enum))?;
    Ok(lasting(extensions(call.profile()).nth(index as usize).ok_or(Rejection::Unrelated(ErrorCode::Value))?))
}
