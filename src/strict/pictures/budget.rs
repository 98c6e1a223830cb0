//! How much time one slow kind of looking may take: some at first, and after that a share of the run.

use std::time::{Duration, Instant};

use crate::limits::{self, Limit};

pub struct Budget {
    /// Its value is the milliseconds that are free.
    limit: Limit,
    /// After that it may take one part in so many.
    share: u32,
    started: Instant,
    spent: Duration,
}

impl Budget {
    pub fn for_replicas() -> Self {
        Self { limit: limits::REPLICA_TIME, share: 10, started: Instant::now(), spent: Duration::ZERO }
    }

    pub fn for_captures() -> Self {
        Self { limit: limits::CAPTURE_TIME, share: 3, ..Self::for_replicas() }
    }

    fn free(&self) -> Duration {
        Duration::from_millis(self.limit.value as u64)
    }

    /// Nothing need be left out yet.
    pub fn is_ample(&self) -> bool {
        limits::is_exhaustive() || self.spent < self.free()
    }

    /// Counts a refusal.
    fn allows(&self, extra: Duration) -> bool {
        let allows = limits::is_exhaustive() || self.spent < self.free() + self.started.elapsed() / self.share + extra;
        if !allows {
            self.limit.reach();
        }
        allows
    }

    pub fn allows_starting(&self) -> bool {
        self.allows(Duration::ZERO)
    }

    /// Work that is of no use unless it is finished gets some more.
    pub fn allows_finishing(&self) -> bool {
        self.allows(self.free())
    }

    pub fn spend_since(&mut self, start: Instant) {
        self.spent += start.elapsed();
    }
}
