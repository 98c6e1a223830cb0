//! The order of the commands of a share group, and how far each context is known to have got.

use crate::gl::buffers::Buffer;
use crate::gl::context::Changes;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A point in one context's stream of commands.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Moment {
    pub context: u32,
    pub tick: u64,
}

#[derive(Default)]
pub struct Timeline {
    /// The last that was given out. It is here that a draw reads it without the group's lock.
    pub tick: Arc<Changes>,
    /// By the context's number.
    finished: BTreeMap<u32, u64>,
    /// Every context has got at least this far.
    all_finished: u64,
    /// Some context keeps a record of reads apart from their buffers, and so needs `Extras::idle_since`.
    pub has_journals: bool,
}

impl Timeline {
    fn next_tick(&mut self) -> u64 {
        self.tick.raise();
        self.tick.get()
    }

    pub fn advance(&mut self, context: u32) -> Moment {
        Moment { context, tick: self.next_tick() }
    }

    pub fn finish(&mut self, moment: Moment) {
        let finished = self.finished.entry(moment.context).or_default();
        *finished = moment.tick.max(*finished);
    }

    pub fn finish_all(&mut self) {
        self.all_finished = self.next_tick();
    }

    /// The last tick of the context that is known to have finished.
    pub fn finished_until(&self, context: u32) -> u64 {
        self.finished.get(&context).copied().unwrap_or(0).max(self.all_finished)
    }

    pub fn is_finished(&self, moment: Moment) -> bool {
        moment.tick <= self.finished_until(moment.context)
    }

    /// No command so far reads the buffer any more.
    pub fn mark_idle(&mut self, buffer: &mut Buffer) {
        buffer.forget_reads();
        if self.has_journals {
            buffer.extras().idle_since = self.next_tick();
        }
    }
}
