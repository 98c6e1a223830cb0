//! Finds a name that one context lacks among the objects of the others, and of those lately destroyed.

use crate::entry::group::GroupState;
use crate::gl::context::Objects;
use crate::gl::objects::{Elsewhere, LostNames, ObjectKind, Origin};
use crate::sys::{ProcessLock, lock};
use std::collections::VecDeque;
use std::sync::Weak;

/// Contexts and share groups each count.
const REMEMBERED: usize = 32;

pub static LOST: ProcessLock<VecDeque<LostNames>> = ProcessLock::new(VecDeque::new());

pub fn remember(names: LostNames) {
    let mut lost = lock(&LOST);
    if lost.len() == REMEMBERED {
        lost.pop_front();
    }
    lost.push_back(names);
}

/// The call that destroyed the last context to go.
pub fn last_destruction() -> Origin {
    lock(&LOST).back()?.destroyed
}

/// `own` is the asking context's group, which is locked; any other that is locked just now is passed over.
pub fn find(own: &Objects, kind: ObjectKind, name: u32) -> Option<Elsewhere> {
    let lost = lock(&LOST).iter().rfind(|lost| lost.has(kind, name)).map(|lost| lost.destroyed);
    if let Some(by) = lost {
        return Some(Elsewhere::Destroyed { by });
    }
    let groups: Vec<_> = lock(GroupState::all()).iter().filter_map(Weak::upgrade).collect();
    let in_others = || groups.iter().find_map(|group| group.model.try_lock()?.creation_of(kind, name));
    own.creation_of(kind, name).or_else(in_others).map(|created| Elsewhere::Alive { created })
}
