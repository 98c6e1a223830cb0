//! Which program or pipeline a context has in use.

use crate::gl::programs::ProgramUsage;
use std::collections::BTreeMap;
use std::sync::Arc;

/// A program's name chooses its row among this many.
const RECENT_PROGRAMS: usize = 1024;

/// Where a draw's shaders come from. A pipeline counts only while no program is in use.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Selection {
    Nothing,
    Program(u32),
    Pipeline(u32),
}

/// A context's current program, and its own cache of the group's usages. A `None` is asked of the driver at the
/// next draw: `glUseProgram` is believed only of a program that has been seen to work.
#[derive(Default)]
pub struct Programs {
    usages: Vec<Arc<ProgramUsage>>,
    /// A position in `usages`.
    current: Option<usize>,
    positions: BTreeMap<Selection, usize>,
    /// The same for programs, by name, where a fast path can find them.
    recent: Vec<Option<(u32, u32)>>,
    /// For each of `usages`, whether its draws are known to have no shader to check.
    are_unchecked: Vec<bool>,
    /// Where the one usage is kept that may not be found again.
    passing: Option<usize>,
    /// Those of the current usage, or 0.
    pub stamp: u64,
    pub input_signature: u64,
    pub program: Option<u32>,
    pub pipeline: Option<u32>,
    pub epoch: u64,
}

impl Programs {
    pub fn usage(&self) -> Option<&Arc<ProgramUsage>> {
        self.usages.get(self.current?)
    }

    fn set_current(&mut self, position: Option<usize>) {
        self.current = position;
        (self.stamp, self.input_signature) = self.usage().map_or((0, 0), |usage| (usage.stamp, usage.input_signature));
    }

    pub fn selection(&self) -> Option<Selection> {
        Some(match self.program? {
            0 if self.pipeline? == 0 => Selection::Nothing,
            0 => Selection::Pipeline(self.pipeline?),
            program => Selection::Program(program),
        })
    }

    /// Returns whether the cache has the usage of what is selected.
    pub fn take_usage_from_cache(&mut self) -> bool {
        self.set_current(self.selection().and_then(|selection| self.positions.get(&selection).copied()));
        if let (Some(position), Some(name @ 1..)) = (self.current, self.program) {
            self.recent.resize(RECENT_PROGRAMS, None);
            self.recent[name as usize % RECENT_PROGRAMS] = Some((name, position as u32));
        }
        self.current.is_some()
    }

    #[inline]
    pub fn runs_unchecked(&self) -> bool {
        let is_known = self.current.and_then(|position| self.are_unchecked.get(position)) == Some(&true);
        is_known || self.usage().is_some_and(|usage| usage.blocks.is_empty() && usage.texels.is_empty())
    }

    pub fn note_unchecked(&mut self) {
        if let Some(position) = self.current.filter(|_| self.current != self.passing) {
            self.are_unchecked.resize(self.usages.len(), false);
            self.are_unchecked[position] = true;
        }
    }

    pub fn cache(&mut self, selection: Selection, usage: Arc<ProgramUsage>) {
        self.positions.insert(selection, self.usages.len());
        self.usages.push(usage);
        self.take_usage_from_cache();
    }

    /// Takes `usage` as current, without caching it.
    pub fn set_usage(&mut self, usage: Arc<ProgramUsage>) {
        match self.passing {
            Some(position) => self.usages[position] = usage,
            None => {
                self.passing = Some(self.usages.len());
                self.usages.push(usage);
            }
        }
        self.set_current(self.passing);
    }

    pub fn use_program(&mut self, name: u32) {
        if self.program != Some(name) {
            self.program =
                Some(name).filter(|&name| name == 0 || self.positions.contains_key(&Selection::Program(name)));
            self.take_usage_from_cache();
        }
    }

    pub fn bind_pipeline(&mut self, name: u32) {
        self.pipeline = Some(name).filter(|&name| name == 0 || self.positions.contains_key(&Selection::Pipeline(name)));
        self.take_usage_from_cache();
    }

    pub fn forget_current(&mut self) {
        (self.program, self.pipeline) = (None, None);
        self.set_current(None);
    }

    pub fn forget_all(&mut self) {
        *self = Self { epoch: self.epoch, ..Self::default() };
    }

    /// Drops all that is cached if a program of the group has changed since.
    #[inline]
    pub fn catch_up(&mut self, epoch: u64) {
        if self.epoch != epoch {
            self.epoch = epoch;
            self.forget_all();
        }
    }
}
