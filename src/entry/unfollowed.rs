//! Calls that reach the driver with no model to follow them.

use crate::config::{self, Mode};
use crate::driver;
use crate::entry::elsewhere;
use crate::entry::group::GroupState;
use crate::entry::thread::Thread;
use crate::gl::objects::rules::bad_names;
use crate::registry::Class;
use crate::registry::{CommandId, Family, Property};
use crate::report::{self, Loss, describe, stacks};
use crate::strict::mappings::guard;
use crate::sys::arch::{Exit, Frame};
use crate::sys::{exceptions, lock};
use std::sync::Weak;

/// Hands a call to the driver unjudged. It may end a mapping, so guarded copies give up their bytes first.
pub fn forward_unseen(command: CommandId) -> Exit {
    guard::save_before(command);
    Exit::to(driver::function(command))
}

/// A call on a thread for which the shim knows no context. `any_is_left` says whether the process has one elsewhere.
pub fn run_without_context(command: CommandId, frame: Frame, thread: &Thread, any_is_left: fn() -> bool) -> Exit {
    // Programs and libraries ask for a string or an error to learn whether there is a context.
    let needs_context =
        matches!(command.class(), Class::Tracked(_) | Class::Uniform) && command.family() != Some(Family::Status);
    if needs_context && !thread.foreign.get() {
        if driver::has_current_context() {
            thread.foreign.set(true);
            report::lose_track(Loss::UnknownContext);
        } else if config::get().mode >= Mode::Check {
            let is_late = command.has(Property::DeletesNames) && !any_is_left() && !GroupState::any_is_driverless();
            let finding = if is_late {
                bad_names::late_delete(elsewhere::last_destruction())
            } else {
                let first_call =
                    thread.first_without_context.get().unwrap_or_else(|| stacks::site(command, frame.caller()));
                thread.first_without_context.set(Some(first_call));
                bad_names::no_context(thread.released_by.get(), first_call)
            };
            describe::emit(command, frame, finding);
        }
    }
    if config::get().follows_waits() && command.family() == Some(Family::Sync) && driver::has_current_context() {
        finish_everything();
    }
    forward_unseen(command)
}

/// A context that the shim does not follow is about to wait, perhaps for any other.
fn finish_everything() {
    let groups: Vec<_> = lock(GroupState::all()).iter().filter_map(Weak::upgrade).collect();
    for group in groups {
        group.model.lock().timeline.finish_all();
    }
}

/// Makes the call to the driver that `exit` would jump to, since something has to come after it.
#[inline]
pub fn finish_here(exit: Exit, command: CommandId, frame: Frame) -> Exit {
    let Some(function) = exit.destination().filter(|&function| Some(function) == driver::function(command)) else {
        return exit;
    };
    // SAFETY: the frame is that of a call to this command.
    let outcome = exceptions::catch(|| unsafe { frame.forward(function, command.words()) });
    outcome.map_or_else(|thrown| thrown.exit(), Exit::with)
}
