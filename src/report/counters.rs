//! Counts of calls. Each context raises its own without a lock, and the report adds them up.

use super::format::Calls;
use once_cell::race::OnceRef;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// A count that one thread raises and any may read.
#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    #[inline(always)]
    pub fn raise(&self) {
        self.0.store(self.get().wrapping_add(1), Relaxed);
    }

    #[inline(always)]
    fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

#[derive(Default)]
pub struct CallCounters {
    pub binds: Counter,
    pub binds_forwarded: Counter,
    pub queries_answered: Counter,
    pub draws: Counter,
    next: OnceRef<'static, CallCounters>,
}

static FIRST: OnceRef<'static, CallCounters> = OnceRef::new();

impl CallCounters {
    /// Includes these counters in the totals, unless they already are.
    pub fn enlist(&'static self) {
        let mut last = FIRST.get_or_init(|| self);
        while !std::ptr::eq(last, self) {
            last = last.next.get_or_init(|| self);
        }
    }
}

/// The totals over all the contexts that the process has had.
pub fn all_calls() -> Calls {
    let mut total = Calls::default();
    for counters in std::iter::successors(FIRST.get(), |counters| counters.next.get()) {
        let calls = Calls {
            binds: counters.binds.get(),
            binds_forwarded: counters.binds_forwarded.get(),
            queries_answered: counters.queries_answered.get(),
            draws: counters.draws.get(),
        };
        total = total.combine(calls, u64::wrapping_add);
    }
    total
}
