//! A share group's buffers: finding, creating, changing and deleting them.

use crate::gl::buffers::{Buffer, BufferId, Shadow, Storage};
use crate::gl::context::Objects;
use crate::gl::draw::IndexFormat;
use crate::gl::objects::{Object, ObjectKind, Origin};
use crate::gl::sync::Timeline;
use crate::gl::{Rejection, Unknown, Verdict};
use crate::limits;
use crate::sys::bytes::ByteRange;

/// Forgetting all contents takes a pass over the buffers. After this many, they are never trusted again.
const FORGETTINGS: u32 = limits::UNKNOWN_CALLS.value as u32;

impl Objects {
    #[inline]
    pub fn get(&self, id: BufferId) -> Option<&Object<Buffer>> {
        self.names.live(id).or_else(|| self.get_deleted(id))
    }

    #[cold]
    fn get_deleted(&self, id: BufferId) -> Option<&Object<Buffer>> {
        match self.names.deleted(id) {
            Some(deleted) => Some(&deleted.object),
            None => self.holders.as_ref()?.forgotten.get(&id),
        }
    }

    /// This withdraws the buffer's summary.
    pub fn get_mut(&mut self, id: BufferId) -> Option<&mut Object<Buffer>> {
        self.summaries.withdraw(id.name(), &self.versions);
        self.get_keeping_summary(id)
    }

    /// For a change that the summary does not depend on.
    pub fn get_keeping_summary(&mut self, id: BufferId) -> Option<&mut Object<Buffer>> {
        Some(self.with_timeline(id)?.0)
    }

    /// `get_keeping_summary`, together with the timeline.
    pub fn with_timeline(&mut self, id: BufferId) -> Option<(&mut Object<Buffer>, &mut Timeline)> {
        let buffer = self.names.object_mut(id).or_else(|| self.holders.as_mut()?.forgotten.get_mut(&id))?;
        Some((buffer, &mut self.timeline))
    }

    pub fn seen_shadow(&mut self, id: BufferId) -> Option<&mut Shadow> {
        self.get_keeping_summary(id)?.seen_shadow()
    }

    /// Counts the buffer as used by a draw in this period.
    pub fn mark_used(&mut self, id: BufferId) {
        if let Some(buffer) = self.names.get_mut(id.name()).filter(|buffer| buffer.serial == id.serial()) {
            self.counts.used(buffer.created, &mut buffer.used_in);
        }
    }

    /// Publishes the summary of the bytes `wanted` of a buffer that a draw uses, perhaps for indices of `format`.
    pub fn publish_used(&mut self, id: BufferId, wanted: &ByteRange, format: Option<IndexFormat>) {
        self.mark_used(id);
        if let Some(format) = format
            && let Some(shadow) = self.seen_shadow(id)
        {
            shadow.start_bound(format);
        }
        if let Some(buffer) = self.get(id) {
            self.summaries.publish(id, buffer, wanted, true);
        }
    }

    /// Makes a change, and publishes the summary of the bytes that it returns, which the next draw is likely to want.
    #[inline]
    pub fn change_and_publish(&mut self, id: BufferId, change: impl FnOnce(&mut Object<Buffer>) -> ByteRange) {
        let Some(wanted) = self.get_mut(id).map(change) else { return };
        if let Some(buffer) = self.get(id) {
            self.summaries.publish(id, buffer, &wanted, u64::from(buffer.used_in) == self.versions.period.get());
        }
    }

    /// `glGenBuffers` returned `name`.
    pub fn reserve(&mut self, name: u32, origin: Origin) {
        self.delete(name, None);
        self.counts.made(ObjectKind::Buffer, origin);
        self.names.reserve(name, origin);
    }

    /// The program uses `name`, which it need not have generated.
    pub fn adopt_name(&mut self, name: u32, origin: Origin) {
        if self.names.get(name).is_none() {
            self.counts.made(ObjectKind::Buffer, origin);
            self.names.insert(name, origin);
        }
    }

    /// The object of a name that is in use. One that is only reserved is given its object, as by a first bind.
    pub fn create(&mut self, name: u32) -> Option<BufferId> {
        if let Some(id) = self.names.id(name) {
            return Some(id);
        }
        let (id, volatile) = (self.names.create(name)?, self.has_unseen_writers());
        let buffer = self.names.get_mut(name)?;
        buffer.volatile |= volatile;
        buffer.storage = Some(Storage::EMPTY);
        self.meter.add_buffer();
        Some(id)
    }

    /// Frees the name, and returns the object that it had.
    pub fn delete(&mut self, name: u32, origin: Origin) -> Option<BufferId> {
        let mut buffer = self.names.remove(name)?;
        self.counts.deleted(buffer.created, buffer.used_in);
        if !buffer.exists() {
            return None;
        }
        let id = BufferId::new(name, buffer.serial);
        self.meter.remove_buffer(buffer.size());
        if let Some(extras) = &mut buffer.extras {
            extras.mapping = None;
            extras.shadow = None;
            extras.traffic = None;
            if let Some(watcher) = &mut extras.watcher {
                watcher.forget_commands();
            }
        }
        if let Some(oldest) = self.names.remember(name, buffer, origin)
            && let Some(holders) = &mut self.holders
        {
            holders.keep_if_held(oldest);
        }
        self.versions.deletes.raise();
        self.summaries.withdraw(name, &self.versions);
        Some(id)
    }

    /// The buffer has new memory, or the driver waited for the old: no earlier command reads it.
    pub fn mark_idle(&mut self, id: BufferId) {
        self.summaries.withdraw(id.name(), &self.versions);
        if let Some((buffer, timeline)) = self.with_timeline(id) {
            timeline.mark_idle(buffer);
        }
    }

    /// Replaces the storage, which ends any mapping and leaves every byte undefined.
    pub fn set_storage(&mut self, id: BufferId, storage: Option<Storage>) -> Option<&mut Object<Buffer>> {
        self.mark_idle(id);
        if self.names.is_alive(id) {
            let old = self.get(id)?.size();
            self.meter.resize(old, storage.map(|storage| storage.size));
        }
        let buffer = self.get_keeping_summary(id)?;
        buffer.replace_storage(storage);
        Some(buffer)
    }

    /// A command has run that may have written to any buffer, and been a wait or a barrier too.
    pub fn forget_contents(&mut self) {
        if self.has_unseen_writers() {
            return;
        }
        self.forgettings += 1;
        let for_good = self.has_unseen_writers();
        if for_good {
            limits::UNKNOWN_CALLS.reach();
        }
        let forgotten = self.holders.iter_mut().flat_map(|holders| holders.forgotten.values_mut());
        for buffer in self.names.objects_mut().chain(forgotten) {
            buffer.write_unseen(0..u64::MAX);
            buffer.volatile |= for_good;
            self.timeline.mark_idle(buffer);
            if let Some(watcher) = buffer.extras.as_mut().and_then(|extras| extras.watcher.as_mut()) {
                watcher.forget_commands();
            }
        }
        self.withdraw_summaries();
    }

    /// Such a command can run at any time from now on.
    pub fn distrust_contents(&mut self) {
        self.forgettings = self.forgettings.max(FORGETTINGS - 1);
        self.forget_contents();
    }

    pub fn has_unseen_writers(&self) -> bool {
        self.forgettings >= FORGETTINGS
    }

    /// Any of the deleted objects that had `name` may have changed.
    pub fn forget_deleted(&mut self, name: u32) {
        let ids: Vec<_> =
            self.names.lately_deleted().map(|deleted| deleted.id).filter(|id| id.name() == name).collect();
        for id in ids {
            self.adopt_storage(id, None);
        }
    }

    /// The buffer and its storage, or the verdict that the model cannot judge a call on it.
    pub fn known(&mut self, id: BufferId) -> Verdict<(&mut Object<Buffer>, Storage)> {
        let known = self.get_mut(id).and_then(|buffer| buffer.storage.map(|storage| (buffer, storage)));
        known.ok_or(Rejection::Unknown(Unknown::Storage))
    }

    /// `known` for a look that changes nothing, and so leaves its summary as it is.
    pub fn peek(&self, id: BufferId) -> Verdict<(&Object<Buffer>, Storage)> {
        let known = self.get(id).and_then(|buffer| buffer.storage.map(|storage| (buffer, storage)));
        known.ok_or(Rejection::Unknown(Unknown::Storage))
    }

    /// The storage changed, or may have, in a way that the model did not follow.
    pub fn adopt_storage(&mut self, id: BufferId, storage: Option<Storage>) -> Option<&mut Object<Buffer>> {
        let buffer = self.set_storage(id, storage)?;
        buffer.write_unseen(0..u64::MAX);
        Some(buffer)
    }

    /// A call through a target that the model lacks may have changed any buffer that has been out of its sight.
    pub fn forget_volatile_storage(&mut self) {
        let volatile = self.names.iter().filter(|(_, buffer)| buffer.volatile && buffer.storage.is_some());
        for id in volatile.map(|(name, buffer)| BufferId::new(name, buffer.serial)).collect::<Vec<_>>() {
            self.adopt_storage(id, None);
        }
    }

    /// Keeps a copy of the buffer's bytes from now on.
    pub fn start_shadow(&mut self, id: BufferId) {
        if self.get_keeping_summary(id).is_some_and(|buffer| buffer.shadow().is_none()) {
            self.change(id, |buffer| _ = buffer.start_shadow());
        }
    }
}
