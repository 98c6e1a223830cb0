//! What a share group knows of its shaders and programs.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::usage::InputKinds;
use crate::gl::context::{Model, Objects};
use crate::gl::objects::rules::bad_names;
use crate::gl::objects::{AnyNames, Names, ObjectCounts, ObjectKind, Origin};
use crate::gl::programs::{
    BlockBindings, GivenBinding, KnownLocations, LateLocation, Linked, Lookups, MissingInputs, ProgramUsage, Uniforms,
};
use crate::glsl::Block;
use crate::registry::Stage;

/// The last compile of a shader.
#[derive(Clone, Default)]
pub struct Shader {
    pub compiled_by: Origin,
    /// The program has asked for its log, or how long that is. It may do so after the link.
    pub is_log_read: Arc<AtomicBool>,
}

/// A shader that had not been compiled when a program was linked from it. Programs often delete it right after.
pub struct CompileFailure {
    pub shader: u32,
    pub stage: Option<Stage>,
    pub log: String,
    pub source: String,
    pub compiled_by: Origin,
}

pub struct Shaders {
    pub names: Names<Shader>,
    pub programs: Names<()>,
    /// These three are by program.
    pub usages: BTreeMap<u32, Arc<ProgramUsage>>,
    pub linked: BTreeMap<u32, Arc<Linked>>,
    pub uniforms: BTreeMap<u32, Arc<Uniforms>>,
    pub lookups: Lookups,
    /// What shaders were compiled from, of those that have been given other source since. Empty if unknown.
    pub compiled: BTreeMap<u32, String>,
    /// By program and input.
    pub late_locations: BTreeMap<u32, BTreeMap<String, LateLocation>>,
    pub block_bindings: BTreeMap<u32, BlockBindings>,
    pub missing_inputs: MissingInputs,
    pub known_locations: KnownLocations,

    /// Shaders can reach some texture through a handle, and so any sampler may have no unit.
    pub has_texture_handles: bool,
    stamps: u64,
    /// For what programs ask of a vertex array: their `attributes`, `input_kinds` and `has_misplaced_input`.
    inputs_numbers: BTreeMap<(u64, InputKinds, bool), u64>,
}

impl Shaders {
    /// `program 3 "water"`.
    pub fn title(&self, program: u32) -> String {
        bad_names::title(ObjectKind::Program, program, self.programs.label(program))
    }

    /// A shader is in use for as long as a program that was linked from it is alive.
    pub fn mark_linked_used(&mut self, counts: &mut ObjectCounts) {
        for &shader in self.linked.values().flat_map(|linked| &linked.shaders) {
            self.names.mark_used(shader, counts);
        }
    }

    pub fn given_binding(&self, block: &Block) -> Option<GivenBinding> {
        self.block_bindings.get(&block.program)?.given.get(&(block.target, block.index)).copied()
    }

    pub fn stamp(&mut self, usage: ProgramUsage) -> Arc<ProgramUsage> {
        self.stamps += 1;
        let late = self.late_locations.get(&usage.vertex_program).into_iter().flatten();
        let has_misplaced_input = late
            .filter(|(_, late)| !late.was_asked_for)
            .any(|(name, late)| usage.location_of(name).is_some_and(|actual| actual != late.location));
        let inputs = (usage.attributes, usage.input_kinds, has_misplaced_input);
        let inputs_number = *self.inputs_numbers.entry(inputs).or_insert(self.stamps);
        let has_block_conflict = usage.blocks.iter().any(|block| self.rival(&usage, block).is_some());
        let mut usage =
            ProgramUsage { stamp: self.stamps, has_misplaced_input, has_block_conflict, inputs_number, ..usage };
        usage.derive();
        Arc::new(usage)
    }
}

impl Objects {
    /// Changes what is known of a program, with no need to ask the driver again.
    pub fn revise_usage(&mut self, program: u32, revise: impl FnOnce(&mut ProgramUsage)) {
        if let Some(mut usage) = self.shaders.usages.remove(&program).map(Arc::unwrap_or_clone) {
            revise(&mut usage);
            let usage = self.shaders.stamp(usage);
            self.shaders.usages.insert(program, usage);
        }
        self.programs_changed();
    }
}

impl Default for Shaders {
    fn default() -> Self {
        Self {
            names: Names::new(ObjectKind::Shader),
            programs: Names::new(ObjectKind::Program),
            usages: BTreeMap::new(),
            linked: BTreeMap::new(),
            uniforms: BTreeMap::new(),
            lookups: Lookups::default(),
            compiled: BTreeMap::new(),
            late_locations: BTreeMap::new(),
            block_bindings: BTreeMap::new(),
            missing_inputs: MissingInputs::default(),
            known_locations: KnownLocations::default(),
            has_texture_handles: false,
            stamps: 0,
            inputs_numbers: BTreeMap::new(),
        }
    }
}

impl Model {
    /// Counts the programs of `usage` as used.
    #[inline]
    pub fn mark_programs_used(&self, usage: &ProgramUsage) {
        if usage.used_in.load(Relaxed) != self.versions.period.get() {
            usage.used_in.store(self.versions.period.get(), Relaxed);
            let Objects { shaders, counts, .. } = &mut *self.group.lock();
            for part in &usage.parts {
                shaders.programs.mark_used(part.program, counts);
            }
        }
    }
}
