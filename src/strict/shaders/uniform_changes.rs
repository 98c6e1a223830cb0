//! Which of a program's uniforms have been set since its checked version last copied them.

use std::collections::BTreeMap;

/// Any further locations, which can only be wrong ones, count as a change to all.
const LOCATIONS: usize = 1 << 16;

#[derive(Clone, Copy)]
struct Change {
    at: u64,
    /// The most elements that any call has set from this location on.
    count: u32,
}

#[derive(Default)]
pub struct UniformChanges {
    clock: u64,
    all_at: u64,
    by_location: BTreeMap<i32, Change>,
    /// The numbers of the contexts that have set any.
    setters: Vec<u32>,
}

/// What a checked version has to copy.
pub enum Stale {
    All,
    /// Locations, each with a number of elements.
    Some(Vec<(i32, u32)>),
}

impl UniformChanges {
    pub fn note(&mut self, context: u32, location: i32, count: u32) {
        if !self.setters.contains(&context) {
            self.setters.push(context);
        }
        if self.by_location.len() == LOCATIONS {
            return self.note_all();
        }
        self.clock += 1;
        let change = self.by_location.entry(location).or_insert(Change { at: 0, count });
        *change = Change { at: self.clock, count: count.max(change.count) };
    }

    pub fn note_all(&mut self) {
        self.clock += 1;
        self.all_at = self.clock;
    }

    /// What has changed since `seen`, which is brought up to date. When another context's change takes effect is not
    /// known, so a context that shares the setting of uniforms always copies all.
    pub fn since(&self, seen: &mut Option<u64>, context: u32) -> Stale {
        let is_alone = self.setters.iter().all(|&setter| setter == context);
        match seen.replace(self.clock) {
            Some(seen) if is_alone && seen == self.clock => Stale::Some(Vec::new()),
            Some(seen) if is_alone && seen >= self.all_at => {
                let changed = self.by_location.iter().filter(|(_, change)| change.at > seen);
                Stale::Some(changed.map(|(&location, change)| (location, change.count)).collect())
            }
            _ => Stale::All,
        }
    }
}
