//! Holds deleted names back in `strict` mode. A driver that gives a name out again at once hides every use of the old
//! object, so the shim keeps such a name reserved for itself, and asks for another.

use crate::driver::{self, system};
use crate::entry::call::Call;
use crate::gl::context::Model;
use crate::gl::objects::ObjectKind;
use crate::registry::CommandId;
use std::collections::VecDeque;

/// For each kind of object, in each share group or context.
const HELD_NAMES: usize = 1024;

/// The commands that reserve and that free names of this kind.
fn commands(kind: ObjectKind) -> (CommandId, CommandId) {
    match kind {
        ObjectKind::Buffer => (CommandId::glGenBuffers, CommandId::glDeleteBuffers),
        ObjectKind::VertexArray => (CommandId::glGenVertexArrays, CommandId::glDeleteVertexArrays),
        ObjectKind::Feedback => (CommandId::glGenTransformFeedbacks, CommandId::glDeleteTransformFeedbacks),
    }
}

/// Calls a command that makes or frees one name.
fn with_name(command: CommandId, mut name: u32) -> u32 {
    // SAFETY: each of these commands takes a count and a list.
    unsafe { driver::call(command, [1, &raw mut name as usize]) };
    name
}

fn with_held<T>(model: &mut Model, kind: ObjectKind, work: impl FnOnce(&mut VecDeque<u32>) -> T) -> T {
    match kind {
        ObjectKind::Buffer => work(&mut model.group.lock().names.held),
        ObjectKind::VertexArray => work(model.arrays.held_names()),
        ObjectKind::Feedback => work(model.feedbacks.held_names()),
    }
}

impl Call<'_> {
    /// The name to give the program in place of `name`, which this call has just made. `has_object` is set if it made
    /// an object too.
    pub fn name_not_lately_deleted(&mut self, kind: ObjectKind, name: u32, has_object: bool) -> u32 {
        if self.state().strict { self.replace_if_lately_deleted(kind, name, has_object, self.command) } else { name }
    }

    /// A name for a buffer of Bindery's own.
    pub fn own_buffer_name(&mut self) -> u32 {
        let command = CommandId::glGenBuffers;
        self.replace_if_lately_deleted(ObjectKind::Buffer, with_name(command, 0), false, command)
    }

    /// `command` made the name, and makes the next.
    fn replace_if_lately_deleted(
        &mut self,
        kind: ObjectKind,
        mut name: u32,
        has_object: bool,
        command: CommandId,
    ) -> u32 {
        if system::is_bypassed() {
            return name;
        }
        let ((reserve, free), model) = (commands(kind), self.model());
        for _ in 0..HELD_NAMES {
            if name == 0 || !model.was_lately_deleted(kind, name) {
                break;
            }
            if has_object {
                with_name(free, name);
                name = with_name(reserve, 0);
            }
            let oldest = with_held(model, kind, |held| {
                held.push_back(name);
                if held.len() > HELD_NAMES { held.pop_front() } else { None }
            });
            // A program may have bound the name, and so made it its own again.
            if let Some(oldest) = oldest.filter(|&oldest| !model.has_name(kind, oldest)) {
                with_name(free, oldest);
            }
            name = with_name(command, 0);
        }
        name
    }

    /// The program deletes these names, so the driver no longer keeps them for the shim.
    pub fn release_held_names(&mut self, kind: ObjectKind, names: &[u32]) {
        if self.state().strict {
            with_held(self.model(), kind, |held| held.retain(|name| !names.contains(name)));
        }
    }
}
