//! Without a driver, a deleted buffer's bytes must last until no context holds it any more.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::context::{Objects, ShareGroup};
use crate::gl::objects::{Deleted, Object};
use crate::sys::lock;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Holders {
    /// For each buffer, the numbers of the contexts that may hold it.
    contexts: BTreeMap<BufferId, BTreeSet<u32>>,
    /// Those that are still held, but no longer count as lately deleted.
    pub forgotten: BTreeMap<BufferId, Object<Buffer>>,
}

impl Holders {
    pub fn hold(&mut self, id: BufferId, context: u32) {
        self.contexts.entry(id).or_default().insert(context);
    }

    pub fn keep_if_held(&mut self, deleted: Deleted<Buffer>) {
        if self.contexts.contains_key(&deleted.id) {
            self.forgotten.insert(deleted.id, deleted.object);
        }
    }

    /// `context` is gone.
    pub fn leave(&mut self, context: u32) {
        for contexts in self.contexts.values_mut() {
            contexts.remove(&context);
        }
    }
}

impl ShareGroup {
    /// `context` holds no deleted buffer but those in `kept`. Frees the bytes of those that nothing holds any more.
    pub fn free_deleted(&self, context: u32, kept: &BTreeSet<BufferId>) {
        let (mut objects, mut freed) = (self.lock(), Vec::new());
        let Objects { names, holders: Some(holders), .. } = &mut *objects else { return };
        holders.contexts.retain(|&id, contexts| {
            let is_deleted = !names.is_alive(id);
            if is_deleted && !kept.contains(&id) {
                contexts.remove(&context);
            }
            if is_deleted && contexts.is_empty() {
                holders.forgotten.remove(&id);
                freed.push(id.serial());
            }
            !contexts.is_empty()
        });
        drop(objects);
        if let Some(host) = &self.host {
            lock(host).free(&freed);
        }
    }
}
