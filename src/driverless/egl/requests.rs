//! Reads the attributes that a context is asked for with, and refuses those that Mesa refuses.

use super::types::EGLint;
use super::{Status, pairs};
use crate::driverless::offer::Request;
use crate::driverless::prelude::*;
use crate::registry::egl_enums::*;
use crate::registry::{Api, Version};

/// For each of `GL_CONTEXT_FLAGS`, its bit in `EGL_CONTEXT_FLAGS_KHR` and the attributes that ask for it.
const FLAGS: [(u32, u32, &[u32]); 3] = [
    (GL_CONTEXT_FLAG_DEBUG_BIT, EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR, &[EGL_CONTEXT_OPENGL_DEBUG]),
    (
        GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT,
        EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE_BIT_KHR,
        &[EGL_CONTEXT_OPENGL_FORWARD_COMPATIBLE],
    ),
    (
        GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT,
        EGL_CONTEXT_OPENGL_ROBUST_ACCESS_BIT_KHR,
        &[EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT],
    ),
];

/// What two contexts must agree on, to share their objects.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sharing {
    no_error: bool,
    is_lost_on_reset: bool,
}

fn is_valid(is_es: bool, name: u32, value: u32) -> bool {
    let is_strategy = matches!(value, EGL_NO_RESET_NOTIFICATION | EGL_LOSE_CONTEXT_ON_RESET);
    match name {
        EGL_CONTEXT_MAJOR_VERSION | EGL_CONTEXT_MINOR_VERSION | EGL_CONTEXT_OPENGL_NO_ERROR_KHR => true,
        EGL_CONTEXT_OPENGL_PROFILE_MASK => !is_es,
        EGL_CONTEXT_FLAGS_KHR if is_es => value & !EGL_CONTEXT_OPENGL_DEBUG_BIT_KHR == 0,
        EGL_CONTEXT_FLAGS_KHR => FLAGS.iter().fold(value, |rest, (_, bit, _)| rest & !bit) == 0,
        EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY => is_strategy,
        EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT => is_es && is_strategy,
        EGL_CONTEXT_PRIORITY_LEVEL_IMG => {
            (EGL_CONTEXT_PRIORITY_HIGH_IMG..=EGL_CONTEXT_PRIORITY_LOW_IMG).contains(&value)
        }
        EGL_CONTEXT_RELEASE_BEHAVIOR_KHR => {
            matches!(value, EGL_CONTEXT_RELEASE_BEHAVIOR_NONE_KHR | EGL_CONTEXT_RELEASE_BEHAVIOR_FLUSH_KHR)
        }
        _ => FLAGS.iter().any(|(.., names)| names.contains(&name)),
    }
}

pub fn read(is_es: bool, list: In<EGLint>) -> Status<(Request, Sharing)> {
    require(pairs(list).all(|(name, value)| is_valid(is_es, name, value.cast_unsigned())), EGL_BAD_ATTRIBUTE)?;
    let value = |wanted| pairs(list).filter(|&(name, _)| name == wanted).last().map(|(_, value)| value);
    let is_set = |name| value(name).is_some_and(|value| value != 0);
    let mask = value(EGL_CONTEXT_FLAGS_KHR).unwrap_or(0).cast_unsigned();
    let asked = FLAGS.into_iter().filter(|&(_, bit, names)| mask & bit != 0 || names.iter().any(|&name| is_set(name)));
    let flags = asked.fold(0, |flags, (flag, ..)| flags | flag);

    let exists = |version: &Version| {
        if is_es {
            version.exists(Api::Es) || version.0 <= 11
        } else {
            version.exists(Api::Compatibility) || version.0 < 15
        }
    };
    let version =
        Version::new(value(EGL_CONTEXT_MAJOR_VERSION).unwrap_or(1), value(EGL_CONTEXT_MINOR_VERSION).unwrap_or(0));
    let version = version.filter(exists).ok_or(EGL_BAD_MATCH)?;
    let api = match value(EGL_CONTEXT_OPENGL_PROFILE_MASK).map(EGLint::cast_unsigned) {
        _ if is_es => Api::Es,
        Some(EGL_CONTEXT_OPENGL_COMPATIBILITY_PROFILE_BIT) => Api::Compatibility,
        None | Some(EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT) => Api::Core,
        // Before there were profiles, the mask is not looked at.
        Some(_) if version < Version(32) => Api::Core,
        Some(_) => return Err(EGL_BAD_MATCH),
    };
    require(flags & GL_CONTEXT_FLAG_FORWARD_COMPATIBLE_BIT == 0 || !is_es && version >= Version(30), EGL_BAD_MATCH)?;

    let no_error = is_set(EGL_CONTEXT_OPENGL_NO_ERROR_KHR);
    require(!no_error || version >= Version(20), EGL_BAD_ATTRIBUTE)?;
    require(!no_error || flags & (GL_CONTEXT_FLAG_DEBUG_BIT | GL_CONTEXT_FLAG_ROBUST_ACCESS_BIT) == 0, EGL_BAD_MATCH)?;
    let strategies =
        [EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT];
    let is_lost_on_reset =
        strategies.into_iter().any(|name| value(name) == Some(EGL_LOSE_CONTEXT_ON_RESET.cast_signed()));
    Ok((Request { api, version, flags }, Sharing { no_error, is_lost_on_reset }))
}
