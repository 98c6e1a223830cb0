//! Work on one buffer under the group's lock.

use super::{Buffer, BufferId, ByteRange, Model, Rejection, Storage, Unknown, Verdict};

const UNKNOWN: Rejection = Rejection::Unknown(Unknown::Storage);

impl Model {
    /// Runs `work`, which must take no lock and change nothing that the buffer's facts depend on.
    #[inline(always)]
    pub fn with_buffer<T>(&self, id: BufferId, work: impl FnOnce(&mut Buffer) -> T) -> Option<T> {
        Some(work(self.group.lock().get_keeping_facts(id)?))
    }

    /// `Objects::set_storage` for mutable storage, after which `fill` has the buffer on the terms of `with_buffer`.
    #[inline(always)]
    pub fn reallocate(&self, id: BufferId, storage: Storage, fill: impl FnOnce(&mut Buffer)) -> Verdict {
        let mut objects = self.group.lock();
        objects.peek(id)?.1.check_mutable(id)?;
        fill(objects.set_storage(id, Some(storage)).ok_or(UNKNOWN)?);
        Ok(())
    }

    /// `with_buffer` with its storage, or else the verdict that the model cannot judge a call on it.
    #[inline(always)]
    pub fn judge_buffer<T>(&self, id: BufferId, judge: impl FnOnce(&mut Buffer, Storage) -> Verdict<T>) -> Verdict<T> {
        self.with_buffer(
            id,
            #[inline(always)]
            move |buffer| judge(buffer, buffer.storage.ok_or(UNKNOWN)?),
        )
        .unwrap_or(Err(UNKNOWN))
    }

    /// The same as `with_buffer` for any change, since it withdraws the buffer's facts.
    #[inline(always)]
    pub fn change_buffer<T>(&self, id: BufferId, change: impl FnOnce(&mut Buffer) -> T) -> Option<T> {
        self.with_buffer(
            id,
            #[inline(always)]
            move |buffer| {
                self.group.facts.withdraw(id.name(), &self.epochs);
                change(buffer)
            },
        )
    }

    /// Makes a change, and publishes the facts about the bytes that it returns, which the next draw is likely to want.
    #[inline(always)]
    pub fn change_and_publish(
        &self,
        id: BufferId,
        change: impl FnOnce(&mut Buffer, Storage) -> Verdict<ByteRange>,
    ) -> Verdict {
        self.judge_buffer(
            id,
            #[inline(always)]
            move |buffer, storage| {
                self.group.facts.withdraw(id.name(), &self.epochs);
                let wanted = change(buffer, storage)?;
                self.group.facts.publish(id, buffer, &wanted, self.group.is_counted(buffer));
                Ok(())
            },
        )
    }
}
