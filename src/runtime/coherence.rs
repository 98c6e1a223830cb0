//! Exchanges bytes with the driver round each call, while the program has guarded persistent mappings.

use super::{Thread, describe};
use crate::backend::{driver, guard};
use crate::registry::{Command, Family, Property};
use crate::sys::arch::{Exit, Frame};
use crate::sys::exceptions;

/// Whether the program may count on seeing the GPU's writes once `command` has returned.
fn may_bring_results(command: Command) -> bool {
    matches!(
        command.family(),
        Some(Family::Sync | Family::QueryObject | Family::Pixels | Family::Data | Family::Mapping)
    ) || command.has(Property::MayWait)
}

/// Runs `dispatch`, which deals with a call to `command`.
#[cold]
pub fn keep_coherent(command: Command, frame: Frame, thread: &Thread, dispatch: impl FnOnce() -> Exit) -> Exit {
    let push = || {
        for finding in guard::push_persistent() {
            describe::emit(command, frame, finding);
        }
    };
    // Of the commands that set state, only those of transform feedback touch any bytes.
    if !command.has(Property::SetsState) || command.family() == Some(Family::Feedback) {
        thread.guarded(push).ok();
    }
    let mut exit = dispatch();
    if may_bring_results(command)
        && let Some(function) = exit.destination().filter(|&function| Some(function) == driver::function(command))
    {
        // SAFETY: the function is the driver's for this very command.
        let outcome = exceptions::catch(|| unsafe { frame.forward(function, command.words()) });
        exit = outcome.map_or_else(|thrown| thrown.exit(), Exit::with);
    }
    if may_bring_results(command) || command.window_system().is_some() {
        thread.guarded(|| guard::pull_persistent(thread.current().map(|context| context.group.address()))).ok();
    }
    exit
}
