//! Notes which uniforms the program sets, so that checked versions can copy just those.

use crate::driver::{ask, reflect};
use crate::registry::Role;
use crate::registry::enums::{GL_CURRENT_PROGRAM, GL_PROGRAM_PIPELINE_BINDING};
use crate::strict::state::{StrictCall, StrictGroup};
use crate::sys::lock;
use std::sync::atomic::Ordering::Relaxed;

/// The program whose uniform this call sets.
fn uniform_owner(call: &mut impl StrictCall) -> u32 {
    if let Some(program) = call.argument(Role::Program) {
        return program as u32;
    }
    match call.model().programs.program.unwrap_or_else(|| ask::integer(GL_CURRENT_PROGRAM)) {
        0 => match ask::integer(GL_PROGRAM_PIPELINE_BINDING) {
            0 => 0,
            pipeline => reflect::active_program(pipeline),
        },
        program => program,
    }
}

/// The call is about to set a uniform.
pub fn note_uniform(call: &mut impl StrictCall) {
    if call.model().list.is_some() {
        call.strict().group.lists_set_uniforms.store(true, Relaxed);
    }
    if !call.strict().group.follows_uniforms.load(Relaxed) {
        return;
    }
    // Nothing can be asked here, not even whether the call is an error.
    if call.model().in_begin_end.is_some() {
        note_all_uniforms(&call.strict().group);
        return;
    }
    let (program, context) = (uniform_owner(call), call.model().number);
    let location = call.argument(Role::UniformLocation).map_or(-1, |location| location as i32);
    let count = call.argument(Role::UniformCount).map_or(1, |count| count as u32);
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
