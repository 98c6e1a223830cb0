//! Exchanges bytes with the driver round each call, while the program has guarded persistent mappings.

use smallvec::SmallVec;

use super::unfollowed::finish_here;
use crate::entry::thread::Thread;
use crate::gl::buffers::BufferId;
use crate::registry::{Class, CommandId, Family, Property, Target};
use crate::report::describe;
use crate::strict::mappings::guard;
use crate::strict::mappings::guard::Chosen;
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
        Some(
            Family::Framebuffer
            | Family::Images
            | Family::Program
            | Family::Raster
            | Family::Switches
            | Family::Query
            | Family::Status,
        ) => false,
        _ => !command.has(Property::SetsState) && !matches!(command.class(), Class::Uniform | Class::Debug),
    }
}

/// Whether the call has to go through `keep_coherent`.
pub fn needs_coherence(command: CommandId) -> bool {
    guard::has_persistent() && (may_read_bytes(command) || may_bring_results(command))
}

/// The buffers that a command can touch, if they are known to be no others than those that are bound, attached or named.
fn within_reach(command: CommandId, frame: Frame, thread: &Thread) -> Option<Chosen> {
    let is_known = matches!(command.family(), Some(Family::Draw | Family::Data | Family::Mapping));
    let context = thread.current().filter(|context| is_known && !context.group.is_abandoned())?;
    let model = &context.state.try_borrow().ok()?.model;
    let array = model.arrays.current();
    if !model.checks || model.ran_anything || model.in_begin_end.is_some() || array.is_stale {
        return None;
    }
    let mut ids: SmallVec<[BufferId; 32]> = model.all_bound().into_iter().collect();
    ids.extend(array.buffers());
    ids.extend(Target::INDEXED.into_iter().flat_map(|target| model.slots(target)).map(|slot| slot.buffer.id));
    ids.extend(model.group.lock().textures.texels.values().map(|texels| texels.buffer));
    // A command that names buffers has them first.
    let named = (0..2).filter(|_| command.family() != Some(Family::Draw)).map(|position| frame.word(position) as u32);
    (!ids.contains(&BufferId::UNKNOWN))
        .then(|| Chosen::Named(ids.iter().map(|id| id.name()).chain(named).filter(|&name| name != 0).collect()))
}

/// Runs `dispatch`, which deals with a call to `command`.
#[inline(never)]
pub fn keep_coherent(command: CommandId, frame: Frame, thread: &Thread, dispatch: impl FnOnce() -> Exit) -> Exit {
    let chosen = guard::is_worth_choosing().then(|| thread.guarded(|| within_reach(command, frame, thread)).ok());
    let chosen = chosen.flatten().flatten().unwrap_or(Chosen::All);
    let push = || {
        for finding in guard::push_persistent(&chosen) {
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
        // A program may take any call that gives it bytes for a wait, but not one that only takes some.
        let only_takes = command.family() == Some(Family::Data) && command.has(Property::ChangesContents);
        let chosen = if only_takes { chosen } else { Chosen::All };
        let group = || thread.current().map(|context| context.group.model.address());
        thread.guarded(|| guard::pull_persistent(group(), &chosen)).ok();
    }
    exit
}
