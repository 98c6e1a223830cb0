//! Holds deleted names back in `strict` mode. A driver that gives a name out again at once hides every use of the old
//! object, so the shim keeps such a name reserved for itself, and asks for another.

use crate::driver::{self, system};
use crate::gl::objects::ObjectKind;
use crate::limits;
use crate::registry::CommandId;
use crate::strict::state::{StrictCall, StrictState};
use crate::sys::lock;
use std::collections::VecDeque;

/// For each kind of object, in each share group or context.
const HELD_NAMES: usize = limits::DELETED_OBJECTS.value;

/// The commands that reserve and that free names of this kind, if it has names with no object.
fn commands(kind: ObjectKind) -> Option<(CommandId, CommandId)> {
    Some(match kind {
        ObjectKind::Buffer => (CommandId::glGenBuffers, CommandId::glDeleteBuffers),
        ObjectKind::VertexArray => (CommandId::glGenVertexArrays, CommandId::glDeleteVertexArrays),
        ObjectKind::Feedback => (CommandId::glGenTransformFeedbacks, CommandId::glDeleteTransformFeedbacks),
        ObjectKind::Framebuffer => (CommandId::glGenFramebuffers, CommandId::glDeleteFramebuffers),
        ObjectKind::Renderbuffer => (CommandId::glGenRenderbuffers, CommandId::glDeleteRenderbuffers),
        ObjectKind::Texture => (CommandId::glGenTextures, CommandId::glDeleteTextures),
        ObjectKind::Sampler | ObjectKind::Shader | ObjectKind::Program => return None,
    })
}

/// Calls a command that makes or frees one name.
fn with_name(command: CommandId, mut name: u32) -> u32 {
    // SAFETY: each of these commands takes a count and a list.
    unsafe { driver::call(command, [1, &raw mut name as usize]) };
    name
}

fn with_held<T>(strict: &mut StrictState, kind: ObjectKind, work: impl FnOnce(&mut VecDeque<u32>) -> T) -> T {
    if ObjectKind::SHARED.contains(&kind) {
        work(lock(&strict.group.held_names).entry(kind).or_default())
    } else {
        work(strict.held_names.entry(kind).or_default())
    }
}

/// A name for a buffer of Bindery's own.
pub fn own_buffer_name(call: &mut impl StrictCall) -> u32 {
    let command = CommandId::glGenBuffers;
    replace_if_lately_deleted(call, ObjectKind::Buffer, with_name(command, 0), false, command)
}

/// The name to give the program in place of `name`, which `command` has just made. `has_object` is set if it made an
/// object too.
pub fn replace_if_lately_deleted(
    call: &mut impl StrictCall,
    kind: ObjectKind,
    mut name: u32,
    has_object: bool,
    command: CommandId,
) -> u32 {
    // glCreateTextures also takes a target.
    let Some((reserve, free)) = commands(kind).filter(|_| !system::is_bypassed() && command.words() == 2) else {
        return name;
    };
    let (model, strict) = call.parts();
    for _ in 0..HELD_NAMES {
        if name == 0 || model.names(kind, &model.group.lock()).deletion(name).is_none() {
            break;
        }
        if has_object {
            with_name(free, name);
            name = with_name(reserve, 0);
        }
        let oldest = with_held(strict, kind, |held| {
            held.push_back(name);
            if held.len() > HELD_NAMES { held.pop_front() } else { None }
        });
        // A program may have bound the name, and so made it its own again.
        if let Some(oldest) = oldest.filter(|&oldest| !model.names(kind, &model.group.lock()).is_in_use(oldest)) {
            with_name(free, oldest);
        }
        name = with_name(command, 0);
    }
    name
}

/// The program deletes these names, so the driver no longer keeps them for the shim.
pub fn release_held_names(call: &mut impl StrictCall, kind: ObjectKind, names: &[u32]) {
    with_held(call.strict(), kind, |held| held.retain(|name| !names.contains(name)));
}
