//! Calls that reach the driver with no model to follow them.

use super::{Thread, describe, elsewhere, waits};
use crate::backend::{driver, guard};
use crate::checks::names;
use crate::config::{self, Mode};
use crate::registry::{Command, Family, Property};
use crate::report::{self, Loss};
use crate::sys::arch::{Exit, Frame};

/// Hands a call to the driver unjudged. It may end a mapping, so guarded copies give up their bytes first.
pub fn forward_unseen(command: Command) -> Exit {
    guard::save_before(command);
    Exit::to(driver::function(command))
}

/// A call on a thread for which the shim knows no context. `any_is_left` says whether the process has one elsewhere.
pub fn run_without_context(command: Command, frame: Frame, thread: &Thread, any_is_left: fn() -> bool) -> Exit {
    if command.has(Property::UsesBuffers) && !thread.foreign.get() {
        if driver::has_current_context() {
            thread.foreign.set(true);
            report::lose_track(Loss::UnknownContext);
        } else if config::get().mode >= Mode::Check {
            let is_late = command.has(Property::DeletesNames) && !any_is_left() && !super::Group::any_is_driverless();
            let finding = if is_late {
                names::late_delete(elsewhere::last_destruction())
            } else {
                names::no_context(thread.released_by.get())
            };
            describe::emit(command, frame, finding);
        }
    }
    if config::get().follows_waits() && command.family() == Some(Family::Sync) && driver::has_current_context() {
        waits::finish_everything();
    }
    forward_unseen(command)
}
