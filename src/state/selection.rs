//! Which program or pipeline a context has in use.

use super::ProgramUsage;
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
    /// Where the one usage is kept that may not be found again.
    passing: Option<usize>,
    pub program: Option<u32>,
    pub pipeline: Option<u32>,
    pub epoch: u64,
}

impl Programs {
    #[inline(always)]
    pub fn usage(&self) -> Option<&Arc<ProgramUsage>> {
        self.usages.get(self.current?)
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
        self.current = self.selection().and_then(|selection| self.positions.get(&selection).copied());
        if let (Some(position), Some(name @ 1..)) = (self.current, self.program) {
            self.recent.resize(RECENT_PROGRAMS, None);
            self.recent[name as usize % RECENT_PROGRAMS] = Some((name, position as u32));
        }
        self.current.is_some()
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
        self.current = self.passing;
    }

    pub fn use_program(&mut self, name: u32) {
        if self.program != Some(name) {
            self.program = Some(name).filter(|&name| name == 0 || self.positions.contains_key(&Selection::Program(name)));
            self.take_usage_from_cache();
        }
    }

    /// The same for 0 or a program that has been used lately, calling nothing; `None` for any other.
    #[inline(always)]
    pub fn use_recent_program(&mut self, name: u32) -> Option<()> {
        self.current = match name {
            // Most programs use another before they draw, and the next draw looks this one up if not.
            0 => None,
            _ => Some((*self.recent.get(name as usize % RECENT_PROGRAMS)?).filter(|&(held, _)| held == name)?.1 as usize),
        };
        self.program = Some(name);
        Some(())
    }

    pub fn bind_pipeline(&mut self, name: u32) {
        self.pipeline = Some(name).filter(|&name| name == 0 || self.positions.contains_key(&Selection::Pipeline(name)));
        self.take_usage_from_cache();
    }

    pub fn forget_current(&mut self) {
        (self.program, self.pipeline, self.current) = (None, None, None);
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
