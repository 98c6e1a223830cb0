//! The locations of uniforms that the program has asked for, which show what it takes a location to be.

use std::collections::{BTreeMap, BTreeSet};

use crate::gl::objects::Origin;
use crate::limits;

/// The last time that a name was found at a location.
pub struct Lookup {
    pub program: u32,
    pub by: Origin,
    /// Rises with each.
    pub number: u64,
}

#[derive(Default)]
pub struct Lookups {
    /// By location and name.
    found: BTreeMap<i32, BTreeMap<String, Lookup>>,
    count: usize,
    numbers: u64,
    /// By program, the variables that it was asked about any part of.
    asked: BTreeMap<u32, BTreeSet<String>>,
    /// Some location has been learnt in a way that is not kept here.
    pub are_incomplete: bool,
}

/// `lights` for `lights[2].colour`. A program may count on from one part's location to another's.
pub fn variable(name: &str) -> &str {
    name.split(['[', '.']).next().unwrap_or(name)
}

impl Lookups {
    pub fn has(&self, program: u32, name: &str, location: i32) -> bool {
        self.found.get(&location).is_some_and(|names| names.contains_key(name)) && self.was_asked(program, name)
    }

    fn was_asked(&self, program: u32, name: &str) -> bool {
        self.asked.get(&program).is_some_and(|variables| variables.contains(variable(name)))
    }

    pub fn add(&mut self, program: u32, name: &str, location: i32, by: Origin) {
        if limits::UNIFORM_LOOKUPS.refuses(self.count + 1) {
            self.are_incomplete = true;
            return;
        }
        self.numbers += 1;
        let old =
            self.found.entry(location).or_default().insert(name.into(), Lookup { program, by, number: self.numbers });
        self.count += usize::from(old.is_none());
        self.asked.entry(program).or_default().insert(variable(name).into());
    }

    pub fn forget(&mut self, program: u32) {
        self.asked.remove(&program);
    }

    /// Each name that has been found at `location`, in any program.
    pub fn at(&self, location: i32) -> impl Iterator<Item = (&str, &Lookup)> {
        self.found.get(&location).into_iter().flatten().map(|(name, lookup)| (name.as_str(), lookup))
    }

    /// Whether the program may know that `program` has `name` at `location`: from there, or from a twin of it.
    pub fn may_know(&self, program: u32, name: &str, location: i32) -> bool {
        self.are_incomplete
            || self.was_asked(program, name)
            || self.at(location).any(|(found, _)| variable(found) == variable(name))
    }
}
