//! Work on one buffer under the group's lock.

use crate::gl::buffers::{Buffer, BufferId, Storage};
use crate::gl::context::Model;
use crate::gl::{Rejection, Unknown, Verdict};
use crate::sys::bytes::ByteRange;

const UNKNOWN: Rejection = Rejection::Unknown(Unknown::Storage);

impl Model {
    /// Runs `work`, which must take no lock and change nothing that the buffer's facts depend on.
    pub fn with_buffer<T>(&self, id: BufferId, work: impl FnOnce(&mut Buffer) -> T) -> Option<T> {
        Some(work(self.group.lock().get_keeping_facts(id)?))
    }

    /// `Objects::set_storage` for mutable storage, after which `fill` has the buffer on the terms of `with_buffer`.
    pub fn reallocate(&self, id: BufferId, storage: Storage, fill: impl FnOnce(&mut Buffer)) -> Verdict {
        let mut objects = self.group.lock();
        objects.peek(id)?.1.check_mutable(id)?;
        fill(objects.set_storage(id, Some(storage)).ok_or(UNKNOWN)?);
        Ok(())
    }

    /// `with_buffer` with its storage, or else the verdict that the model cannot judge a call on it.
    pub fn judge_buffer<T>(&self, id: BufferId, judge: impl FnOnce(&mut Buffer, Storage) -> Verdict<T>) -> Verdict<T> {
        self.with_buffer(id, move |buffer| judge(buffer, buffer.storage.ok_or(UNKNOWN)?)).unwrap_or(Err(UNKNOWN))
    }

    /// The same as `with_buffer` for any change, since it withdraws the buffer's facts.
    pub fn change_buffer<T>(&self, id: BufferId, change: impl FnOnce(&mut Buffer) -> T) -> Option<T> {
        self.with_buffer(id, move |buffer| {
            self.group.facts.withdraw(id.name(), &self.epochs);
            change(buffer)
        })
    }

    /// Makes a change, and publishes the facts about the bytes that it returns, which the next draw is likely to want.
    pub fn change_and_publish(
        &self,
        id: BufferId,
        change: impl FnOnce(&mut Buffer, Storage) -> Verdict<ByteRange>,
    ) -> Verdict {
        self.judge_buffer(id, move |buffer, storage| {
            self.group.facts.withdraw(id.name(), &self.epochs);
            let wanted = change(buffer, storage)?;
            self.group.facts.publish(id, buffer, &wanted, self.group.is_counted(buffer));
            Ok(())
        })
    }
}
