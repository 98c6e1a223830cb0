//! Exchanges bytes with the driver round each call, while the program has guarded persistent mappings.

use super::unfollowed::finish_here;
use crate::entry::thread::Thread;
use crate::registry::{Class, CommandId, Family, Property};
use crate::report::describe;
use crate::strict::mappings::guard;
use crate::sys::arch::{Exit, Frame};

/// Whether the program may count on seeing the GPU's writes once `command` has returned.
fn may_bring_results(command: CommandId) -> bool {
    matches!(
        command.family(),
        Some(Family::Sync | Family::QueryObject | Family::Pixels | Family::Data | Family::Mapping)
    ) || command.has(Property::MayWait)
}

/// Of the commands that set state, only those of transform feedback touch any bytes.
fn may_read_bytes(command: CommandId) -> bool {
    match command.family() {
        Some(Family::Feedback) => true,
        Some(Family::Program | Family::Switches | Family::Query | Family::Status) => false,
        _ => !command.has(Property::SetsState) && command.class() != Class::Uniform,
    }
}

/// Whether the call has to go through `keep_coherent`.
pub fn needs_coherence(command: CommandId) -> bool {
    guard::has_persistent() && (may_read_bytes(command) || may_bring_results(command))
}

/// Runs `dispatch`, which deals with a call to `command`.
#[inline(never)]
pub fn keep_coherent(command: CommandId, frame: Frame, thread: &Thread, dispatch: impl FnOnce() -> Exit) -> Exit {
    let push = || {
        for finding in guard::push_persistent() {
            describe::emit(command, frame, finding);
        }
    };
    if may_read_bytes(command) {
        thread.guarded(push).ok();
    }
    let mut exit = dispatch();
    if may_bring_results(command) {
        exit = finish_here(exit, command, frame);
    }
    if may_bring_results(command) || command.window_system().is_some() {
        thread.guarded(|| guard::pull_persistent(thread.current().map(|context| context.group.model.address()))).ok();
    }
    exit
}
