//! Notes which uniforms the program sets, so that checked versions can copy just those.

use crate::driver::programs;
use crate::gl::programs::commands::uniforms::SetUniform;
use crate::strict::state::{StrictCall, StrictGroup};
use crate::sys::lock;
use std::sync::atomic::Ordering::Relaxed;

/// The call is about to set a uniform.
pub fn note_uniform(call: &mut impl StrictCall) {
    if !call.strict().group.follows_uniforms.load(Relaxed) {
        return;
    }
    // Nothing can be asked here, not even whether the call is an error.
    if call.model().in_begin_end.is_some() {
        note_all_uniforms(&call.strict().group);
        return;
    }
    let SetUniform { program, location, count, .. } = SetUniform::new(|role| call.argument(role));
    let (program, context) = (program.unwrap_or_else(|| programs::uniform_owner(call.model())), call.model().number);
    if let Some(changes) = lock(&call.strict().group.uniform_changes).get_mut(&program) {
        changes.note(context, location, count);
    }
}

/// The program calls a display list.
pub fn list_may_set_uniforms(call: &mut impl StrictCall) {
    if call.strict().group.lists_set_uniforms.load(Relaxed) {
        note_all_uniforms(&call.strict().group);
    }
}

fn note_all_uniforms(group: &StrictGroup) {
    for changes in lock(&group.uniform_changes).values_mut() {
        changes.note_all();
    }
}
