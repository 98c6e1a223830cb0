//! The runs of checked shaders whose records have not been read yet.

use super::describe::PastCall;
use crate::checks::{ShaderRun, View};
use crate::state::BufferId;
use std::ops::Range;
use std::rc::Rc;

struct Waiting {
    call: PastCall,
    run: ShaderRun,
    /// The positions of the runs that repeat this one.
    repeats: Range<usize>,
}

/// A run that measures nothing. It owns nothing either, so it is looked at again only if its shader found a fault.
struct Repeat {
    call: PastCall,
    start: u32,
    invocations: u64,
    /// The position of its first view.
    views: usize,
}

#[derive(Default)]
pub(super) struct WaitingRuns {
    runs: Vec<Waiting>,
    repeats: Vec<Repeat>,
    views: Vec<Option<View>>,
}

// SAFETY: what runs share by `Rc` is held only by these and by the context's call in progress, so it changes threads as one.
unsafe impl Send for WaitingRuns {}

impl WaitingRuns {
    #[inline]
    pub fn len(&self) -> usize {
        self.runs.len() + self.repeats.len()
    }

    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    /// The last that is no repeat.
    #[inline]
    pub fn last(&self) -> Option<(&PastCall, &ShaderRun)> {
        self.runs.last().map(|Waiting { call, run, .. }| (call, run))
    }

    pub fn add(&mut self, call: PastCall, run: ShaderRun) {
        self.runs.push(Waiting { call, run, repeats: self.repeats.len()..self.repeats.len() });
    }

    /// Returns false, with nothing kept, unless `run` was made by `ShaderRun::repeated` from the last.
    #[inline]
    pub fn add_repeat(&mut self, call: PastCall, run: &ShaderRun) -> bool {
        let Some(last) = self.runs.last_mut().filter(|last| Rc::ptr_eq(&last.run.subject, &run.subject)) else {
            return false;
        };
        last.repeats.end += 1;
        self.repeats.push(Repeat { call, start: run.start, invocations: run.invocations, views: self.views.len() });
        self.views.extend_from_slice(&run.views);
        true
    }

    /// Settles the measurements from the buffer's `words`, and hands `overran` each run with a fault, and its own words.
    pub fn settle(&self, words: &[u32], mut overran: impl FnMut(&PastCall, &ShaderRun, &[u32])) {
        let own_words = |run: &ShaderRun| &words[run.start as usize..][..run.words as usize];
        for Waiting { call, run, repeats } in &self.runs {
            run.settle(own_words(run));
            if run.has_overruns(own_words(run)) {
                overran(call, run, own_words(run));
            }
            let repeats = &self.repeats[repeats.clone()];
            let Some((first, last)) = repeats.first().zip(repeats.last()) else { continue };
            let all = &words[first.start as usize..last.start as usize + run.subject.plan.fault_words()];
            if all.iter().fold(0, |any, word| any | word) == 0 {
                continue;
            }
            for Repeat { call, start, invocations, views } in repeats {
                let mut again = run.repeated(*invocations);
                again.start = *start;
                if again.has_overruns(own_words(&again)) {
                    again.views.extend(self.views[*views..][..run.views.len()].iter().cloned());
                    overran(call, &again, own_words(&again));
                }
            }
        }
    }

    pub fn measured_buffers(&self) -> impl Iterator<Item = BufferId> {
        self.runs.iter().flat_map(|waiting| waiting.run.measured_buffers())
    }

    pub fn clear(&mut self) {
        self.runs.clear();
        self.repeats.clear();
        self.views.clear();
    }
}
