//! Lets the contexts of a share group work on different buffers at once.
//!
//! A context that needs only one buffer takes it out of the group's table, and keeps it under a lock of its own. Whoever
//! takes the group's lock first recalls every such loan, and so sees all the buffers in their places.

use super::{Buffer, BufferId, ByteRange, FactTable, Model, Objects, Rejection, ShareGroup, Storage, Unknown, Verdict};
use crate::sys::{SpinGuard, SpinLock};
use std::sync::Arc;

/// The most that a group has out at once.
const MOST_LOANS: usize = 32;

const UNKNOWN: Rejection = Rejection::Unknown(Unknown::Storage);

type Borrowed = Vec<(BufferId, Box<Buffer>)>;

/// The buffers that one context has on loan. Nothing waits for the group's lock while it holds this one.
#[derive(Default)]
#[repr(align(64))]
pub struct Loans(SpinLock<Borrowed>);

/// A group's record of one loan.
pub(super) struct Lent {
    name: u32,
    to: Arc<Loans>,
}

impl Objects {
    /// Brings the loans back, as far as `lock` gets at them.
    #[cold]
    fn recall_with(&mut self, lock: fn(&Loans) -> Option<SpinGuard<'_, Borrowed>>) -> Option<()> {
        while let Some(Lent { to, .. }) = self.lent.last() {
            for (id, buffer) in lock(to)?.drain(..) {
                self.names.give_back(id.name(), buffer);
            }
            self.lent.pop();
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn recall(&mut self) {
        if !self.lent.is_empty() {
            self.recall_with(|loans| Some(loans.0.lock()));
        }
    }

    pub(super) fn try_recall(&mut self) -> Option<()> {
        self.recall_with(|loans| loans.0.try_lock())
    }

    /// `None` for a buffer that has lost its name.
    fn lend<'a>(&mut self, id: BufferId, to: &'a Arc<Loans>) -> Option<SpinGuard<'a, Borrowed>> {
        // Only one thread at a time may publish a row of facts.
        if self.lent.len() == MOST_LOANS || self.lent.iter().any(|lent| FactTable::share_a_row(lent.name, id.name())) {
            self.recall();
        }
        (self.id(id.name()) == Some(id)).then_some(())?;
        let (buffer, mut borrowed) = (self.names.lend(id.name())?, to.0.lock());
        borrowed.push((id, buffer));
        self.lent.push(Lent { name: id.name(), to: to.clone() });
        Some(borrowed)
    }
}

/// A buffer on loan, with the lock that it is under.
struct Loan<'a> {
    borrowed: SpinGuard<'a, Borrowed>,
    position: usize,
}

impl Loan<'_> {
    #[inline(always)]
    fn buffer(&mut self) -> &mut Buffer {
        &mut self.borrowed[self.position].1
    }
}

impl ShareGroup {
    /// Gives the group's lock instead for a buffer that has lost its name, or is not on loan yet and not `is_worth_it`.
    #[inline(never)]
    fn borrow<'a>(
        &'a self,
        loans: &'a Arc<Loans>,
        id: BufferId,
        is_worth_it: fn(&Buffer) -> bool,
    ) -> Result<Loan<'a>, SpinGuard<'a, Objects>> {
        let find = |borrowed: SpinGuard<'a, Borrowed>| {
            borrowed.iter().position(|&(held, _)| held == id).map(|position| Loan { borrowed, position })
        };
        if let Some(loan) = find(loans.0.lock()) {
            return Ok(loan);
        }
        let mut objects = self.lock_without_recall();
        if objects.names.get(id.name()).is_some_and(is_worth_it)
            && let Some(loan) = objects.lend(id, loans).and_then(find)
        {
            return Ok(loan);
        }
        objects.recall();
        Err(objects)
    }

    #[inline(never)]
    fn with_shared_buffer<T>(
        &self,
        loans: &Arc<Loans>,
        id: BufferId,
        work: impl FnOnce(&mut Buffer) -> T,
    ) -> Option<T> {
        match self.borrow(loans, id, |_| true) {
            Ok(mut loan) => Some(work(loan.buffer())),
            Err(mut objects) => objects.get_keeping_facts(id).map(work),
        }
    }

    /// `Model::with_buffer` for the context that has these `loans`.
    #[inline(always)]
    pub fn with_buffer<T>(&self, loans: &Arc<Loans>, id: BufferId, work: impl FnOnce(&mut Buffer) -> T) -> Option<T> {
        if self.epochs.is_shared() {
            return self.with_shared_buffer(loans, id, work);
        }
        Some(work(self.lock().get_keeping_facts(id)?))
    }
}

impl Model {
    /// Runs `work`, which must take no lock and change nothing that the buffer's facts depend on.
    #[inline(always)]
    pub fn with_buffer<T>(&self, id: BufferId, work: impl FnOnce(&mut Buffer) -> T) -> Option<T> {
        self.group.with_buffer(&self.loans, id, work)
    }

    /// `Objects::set_storage` for mutable storage, after which `fill` has the buffer on the terms of `with_buffer`.
    #[inline(always)]
    pub fn reallocate(&self, id: BufferId, storage: Storage, fill: impl FnOnce(&mut Buffer)) -> Verdict {
        let mut held = if self.epochs.is_shared() {
            // Many buffers are given storage only once, and a loan would cost more than it saves.
            self.group.borrow(&self.loans, id, |buffer| buffer.size() != Some(0))
        } else {
            Err(self.group.lock())
        };
        let buffer = match &mut held {
            Ok(loan) => {
                let buffer = loan.buffer();
                buffer.storage.ok_or(UNKNOWN)?.check_mutable(id)?;
                self.group.facts.withdraw(id.name(), &self.epochs);
                self.group.meter.resize_at_once(buffer.size(), Some(storage.size));
                buffer.settle(self.journal.is_some().then(|| self.epochs.tick.0.raise_at_once()));
                buffer.replace_storage(Some(storage));
                buffer
            }
            Err(objects) => {
                objects.peek(id)?.1.check_mutable(id)?;
                objects.set_storage(id, Some(storage)).ok_or(UNKNOWN)?
            }
        };
        fill(buffer);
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

#[cfg(test)]
mod tests {
    use super::MOST_LOANS;
    use crate::state::{Api, BufferId, Meter, Model, Profile, ShareGroup, Storage, Version};
    use std::sync::Arc;

    static METER: Meter = Meter::new();

    fn sharers() -> [Model; 2] {
        sharers_on(&METER)
    }

    fn sharers_on(meter: &'static Meter) -> [Model; 2] {
        let group = Arc::new(ShareGroup::on_driver(meter));
        [0, 1].map(|_| Model::new(Profile::new(Api::Compatibility, Version(45), []), group.clone()))
    }

    /// Stands for any change to a buffer.
    fn count(model: &Model, id: BufferId) {
        model.change_buffer(id, |buffer| buffer.extras().settled_at += 1).unwrap();
    }

    #[test]
    fn no_change_is_lost_while_two_contexts_borrow_the_same_buffers_and_take_the_groups_lock() {
        let [mut first, second] = sharers();
        let names = (1..2 * MOST_LOANS as u32).chain([1 + (1 << 14), u32::MAX]);
        let ids: Vec<_> = names.map(|name| first.resolve(name, None)).collect();
        let (group, ids) = (first.group.clone(), &ids);
        std::thread::scope(|scope| {
            for model in [first, second] {
                scope.spawn(move || {
                    for round in 0..500 {
                        for &id in ids {
                            count(&model, id);
                            count(&model, id);
                        }
                        assert!(model.group.lock().get(ids[round % ids.len()]).is_some());
                    }
                });
            }
        });
        let mut objects = group.try_lock().unwrap();
        assert!(ids.iter().all(|&id| objects.extras_mut(id).unwrap().settled_at == 2000));
    }

    #[test]
    fn a_buffer_on_loan_gets_new_storage_without_the_groups_lock_and_the_meter_follows() {
        static OWN_METER: Meter = Meter::new();
        let [mut first, second] = sharers_on(&OWN_METER);
        let (id, sized) = (first.resolve(1, None), |size, immutable| Storage { size, immutable, ..Storage::EMPTY });
        assert!(first.reallocate(id, sized(90, false), |_| ()).is_ok());
        assert!(second.group.lock_without_recall().lent.is_empty());
        assert!(first.reallocate(id, sized(100, false), |_| ()).is_ok());
        let held = second.group.lock_without_recall();
        assert!(first.reallocate(id, sized(40, true), |_| ()).is_ok());
        assert!(first.reallocate(id, sized(70, false), |_| ()).is_err());
        drop(held);
        assert_eq!((OWN_METER.bytes.now(), second.group.lock().get(id).unwrap().size()), (40, Some(40)));
        first.delete_buffer(1, None);
        assert_eq!(OWN_METER.bytes.now(), 0);
    }

    #[test]
    fn a_buffer_on_loan_is_reached_without_the_groups_lock_and_lives_on_when_another_context_deletes_it() {
        let [mut first, mut second] = sharers();
        let id = first.resolve(1, None);
        count(&first, id);
        let held = second.group.lock_without_recall();
        count(&first, id);
        drop(held);
        assert_eq!(second.delete_buffer(1, None).map(|deleted| deleted.id), Some(id));
        assert_ne!(second.resolve(1, None), id);
        assert_eq!(first.with_buffer(id, |buffer| buffer.extras().settled_at), Some(2));
    }
}
