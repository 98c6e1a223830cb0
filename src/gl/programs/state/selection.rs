//! Which program or pipeline a context has in use.

use crate::gl::Finding;
use crate::gl::context::Model;
use crate::gl::objects::Bound;
use crate::gl::programs::ProgramUsage;
use crate::sys::cache::spread;
use crate::sys::cache::{Cache, Key};
use std::sync::Arc;

/// Where a draw's shaders come from. A pipeline counts only while no program is in use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Selection {
    Nothing,
    Program(u32),
    Pipeline(u32),
}

impl Key for Selection {
    fn hash(&self) -> usize {
        match *self {
            Self::Nothing => 0,
            Self::Program(name) => name as usize,
            Self::Pipeline(name) => !name as usize,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub program: u32,
    pub location: i32,
}

impl Key for Place {
    fn hash(&self) -> usize {
        spread(u64::from(self.program)).wrapping_add(self.location as usize)
    }
}

#[derive(Clone, Copy)]
pub struct PlainUniform {
    /// The group's version of programs for which this holds.
    pub version: u64,
    /// For a sampler, which is plain only while it is set to the unit that it has.
    pub unit: Option<u32>,
}

/// A context's current program, and its own cache of the group's usages. A `None` is asked of the driver at the next
/// draw: `glUseProgram` is believed only of a program that has been seen to work.
#[derive(Default)]
pub struct Programs {
    pub program: Option<u32>,
    pub pipeline: Option<u32>,
    /// What `glUseProgram` last asked for, whether or not it got it.
    pub requested: Bound,
    /// The finding for the last request that the driver refused. What follows from that is the same finding.
    pub refusal: Option<(u32, Box<Finding>)>,
    /// The uniforms that no rule has anything to say of, by program and location.
    pub plain_uniforms: Cache<Place, PlainUniform, { 1 << 16 }>,
    usage: Option<Arc<ProgramUsage>>,
    /// Those of the current usage, or 0.
    pub stamp: u64,
    pub inputs_number: u64,
    usages: Cache<Selection, Arc<ProgramUsage>, { 1 << 16 }>,
    /// The group's version of programs for which all this holds.
    pub version: u64,
}

impl Programs {
    pub fn usage(&self) -> Option<&Arc<ProgramUsage>> {
        self.usage.as_ref()
    }

    /// Lends the usage to `work`, which may change the rest of the model.
    #[inline]
    pub fn lend_usage<T>(gl: &mut Model, work: impl FnOnce(&mut Model, &ProgramUsage) -> T) -> Option<T> {
        gl.current_usage()?;
        let usage = gl.programs.usage.take()?;
        let result = work(gl, &usage);
        gl.programs.usage = Some(usage);
        Some(result)
    }

    /// Takes `usage` as current, without caching it.
    #[inline]
    pub fn set_usage(&mut self, usage: Option<Arc<ProgramUsage>>) {
        self.stamp = usage.as_ref().map_or(0, |usage| usage.stamp);
        self.inputs_number = usage.as_ref().map_or(0, |usage| usage.inputs_number);
        self.usage = usage;
    }

    pub fn selection(&self) -> Option<Selection> {
        Some(match self.program? {
            0 if self.pipeline? == 0 => Selection::Nothing,
            0 => Selection::Pipeline(self.pipeline?),
            program => Selection::Program(program),
        })
    }

    /// Returns whether the cache has the usage of what is selected.
    #[inline]
    pub fn take_usage_from_cache(&mut self) -> bool {
        self.set_usage(self.selection().and_then(|selection| self.usages.get(&selection).cloned()));
        self.usage.is_some()
    }

    pub fn cache(&mut self, selection: Selection, usage: Arc<ProgramUsage>) {
        self.usages.insert(selection, usage.clone());
        self.set_usage(Some(usage));
    }

    #[inline]
    pub fn use_program(&mut self, name: u32) {
        if self.program == Some(name) {
            return;
        }
        self.program = Some(name);
        if !self.take_usage_from_cache() && name != 0 {
            self.program = None;
        }
    }

    pub fn bind_pipeline(&mut self, name: u32) {
        self.pipeline = Some(name).filter(|&name| name == 0 || self.usages.get(&Selection::Pipeline(name)).is_some());
        self.take_usage_from_cache();
    }

    pub fn forget_current(&mut self) {
        self.program = None;
        self.pipeline = None;
        self.set_usage(None);
    }

    pub fn forget_all(&mut self) {
        self.forget_current();
        self.usages.clear();
    }

    /// Drops all that is cached if a program of the group has changed since.
    pub fn catch_up(&mut self, version: u64) {
        if self.version != version {
            self.version = version;
            self.forget_all();
        }
    }
}

impl Model {
    /// The current program's usage, unless a program has changed since the context last looked.
    pub fn current_usage(&self) -> Option<&ProgramUsage> {
        self.programs.usage.as_deref().filter(|_| self.programs.version == self.versions.programs.get())
    }
}
