//! A linked program's uniforms, and the units that its samplers are on.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};

use crate::gl::objects::Origin;
use crate::glsl::{SamplerType, Samples};
use crate::sys::lock;

/// A uniform outside any block, or a run of an array's elements whose locations follow each other.
#[derive(Debug)]
pub struct Uniform {
    /// With no index at its end.
    pub name: String,
    pub kind: u32,
    pub location: i32,
    pub count: u32,
    pub is_array: bool,
    /// Its first setter, and while it `is_watched` its last. Only `strict` mode keeps this.
    pub set_by: Mutex<Origin>,
    pub is_watched: AtomicBool,
}

/// One sampler, or one element of an array of them.
#[derive(Debug)]
pub struct SamplerUniform {
    pub program: u32,
    pub name: String,
    pub location: i32,
    pub kind: SamplerType,
    unit: AtomicU32,
    set_by: Mutex<Origin>,
}

impl SamplerUniform {
    pub fn new(program: u32, name: String, location: i32, kind: SamplerType) -> Self {
        Self { program, name, location, kind, unit: AtomicU32::new(0), set_by: Mutex::new(None) }
    }

    /// As the driver last gave it.
    #[inline]
    pub fn unit(&self) -> u32 {
        self.unit.load(Relaxed)
    }

    pub fn set_unit(&self, unit: u32) {
        self.unit.store(unit, Relaxed);
    }

    pub fn set_by(&self) -> Origin {
        *lock(&self.set_by)
    }

    pub fn note_setter(&self, origin: Origin) {
        *lock(&self.set_by) = origin;
    }
}

/// A sampler that every invocation of some stage samples.
#[derive(Clone, Debug)]
pub struct Sampled {
    pub sampler: Arc<SamplerUniform>,
    pub samples: Samples,
}

#[derive(Debug)]
pub struct Uniforms {
    pub program: u32,
    /// In the order of their locations.
    all: Vec<Uniform>,
    /// The elements of an array follow each other.
    pub samplers: Vec<Arc<SamplerUniform>>,
    have_conflict: AtomicBool,
}

impl Uniforms {
    pub fn new(program: u32, mut all: Vec<Uniform>, samplers: Vec<Arc<SamplerUniform>>) -> Self {
        all.sort_by_key(|uniform| uniform.location);
        Self { program, all, samplers, have_conflict: AtomicBool::new(false) }
    }

    pub fn at(&self, location: i32) -> Option<&Uniform> {
        let before = &self.all[..self.all.partition_point(|uniform| uniform.location <= location)];
        before.last().filter(|uniform| location.abs_diff(uniform.location) < uniform.count)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Uniform> {
        self.all.iter()
    }

    pub fn named(&self, name: &str) -> Option<&Uniform> {
        self.all.iter().find(|uniform| uniform.name == name)
    }

    /// Two samplers of different types that are on one unit.
    pub fn conflict(&self) -> Option<[&SamplerUniform; 2]> {
        self.samplers.iter().enumerate().find_map(|(position, second)| {
            let first = self.samplers[..position]
                .iter()
                .find(|first| first.unit() == second.unit() && first.kind != second.kind)?;
            Some([&**first, &**second])
        })
    }

    /// Whether there was a `conflict` when the units were last read.
    #[inline]
    pub fn have_conflict(&self) -> bool {
        self.have_conflict.load(Relaxed)
    }

    pub fn units_changed(&self) {
        self.have_conflict.store(self.conflict().is_some(), Relaxed);
    }
}
