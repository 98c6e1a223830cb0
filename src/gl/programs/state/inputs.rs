//! What a program has said and asked about the locations of its shaders' inputs.

use crate::gl::objects::Origin;
use crate::gl::programs::ProgramUsage;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

const REMEMBERED: usize = 16;

/// A name for which `glGetAttribLocation` gave -1.
pub struct MissingInput {
    pub program: u32,
    pub name: String,
    pub asked_by: Origin,
}

/// The latest last.
#[derive(Default)]
pub struct MissingInputs(VecDeque<MissingInput>);

impl MissingInputs {
    pub fn add(&mut self, input: MissingInput) {
        self.0.retain(|known| (known.program, &known.name) != (input.program, &input.name));
        if self.0.len() == REMEMBERED {
            self.0.pop_front();
        }
        self.0.push_back(input);
    }

    /// Those that a location of -1 may have come from: the `current` program's, or else those of the last one asked.
    pub fn suspects(&self, current: Option<u32>) -> Vec<&MissingInput> {
        let has_some = |&program: &u32| self.0.iter().any(|input| input.program == program);
        let program = current.filter(has_some).or(self.0.back().map(|input| input.program));
        let mut suspects: Vec<_> = self.0.iter().filter(|input| Some(input.program) == program).collect();
        suspects.sort_by_key(|input| &input.name);
        suspects
    }
}

/// The inputs whose locations the program has chosen, or may know. Only `strict` mode keeps these.
#[derive(Default)]
pub struct KnownLocations {
    /// By program.
    bound: BTreeMap<u32, BTreeSet<String>>,
    /// In any program: one answer is often taken for all that have the same vertex shader.
    asked: BTreeSet<String>,
    /// Some location was asked for in a way that gives no name.
    pub are_all_asked: bool,
}

fn without_index(name: &str) -> &str {
    name.split('[').next().unwrap_or(name)
}

impl KnownLocations {
    pub fn bind(&mut self, program: u32, name: &str) {
        self.bound.entry(program).or_default().insert(without_index(name).into());
    }

    pub fn ask(&mut self, name: &str) {
        if !self.asked.contains(without_index(name)) {
            self.asked.insert(without_index(name).into());
        }
    }

    pub fn forget(&mut self, program: u32) {
        self.bound.remove(&program);
    }

    /// The active inputs among `unplaced` whose locations the program can only have guessed. Every driver gives a lone
    /// one the first location that is free.
    pub fn guessed(&self, usage: &ProgramUsage, unplaced: &BTreeSet<String>) -> Vec<String> {
        let is_bound = |name: &str| self.bound.get(&usage.vertex_program).is_some_and(|bound| bound.contains(name));
        let names = usage.inputs.values().map(|input| without_index(&input.name));
        let mut guessed: Vec<_> =
            names.filter(|&name| unplaced.contains(name) && !is_bound(name) && !self.asked.contains(name)).collect();
        guessed.dedup();
        if guessed.len() < 2 || self.are_all_asked {
            Vec::new()
        } else {
            guessed.into_iter().map(String::from).collect()
        }
    }
}
