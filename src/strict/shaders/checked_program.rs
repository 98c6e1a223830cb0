//! Builds the checked version of a program, as a program of Bindery's own. The original is never changed, so all that
//! can be asked of it, and its binary, stay as they would be.

use crate::driver::reflect::Program;
use crate::driver::{self, ask, gl};
use crate::gl::programs::{Linked, ProgramUsage};
use crate::glsl::{Block, CHANNELS_UNIFORM, Obstacle, RECORDS_BLOCK, Source, Sources, Unchecked};
use crate::registry::enums::*;
use crate::registry::{Api, CommandId, Feature, Profile, Stage, Target};
use crate::strict::shaders::uniforms::{Subroutines, Uniforms};

/// Of the driver's log, this much is kept.
const LOG_BYTES: usize = 300;

/// Whether the context has all that a checked version needs.
pub fn is_possible(profile: &Profile) -> bool {
    [Feature::StorageBuffers, Feature::ProgramInterface, Feature::Pipelines].iter().all(|&feature| profile.has(feature))
}

/// Keeps Bindery's own work out of the program's debug output while it lives.
pub struct Muted(bool);

impl Muted {
    pub fn new(profile: &Profile) -> Self {
        let was_on = profile.has(Feature::Labels) && ask::is_enabled(GL_DEBUG_OUTPUT);
        if was_on {
            // SAFETY: it takes an integer.
            unsafe { gl!(glDisable, GL_DEBUG_OUTPUT) };
        }
        Self(was_on)
    }
}

impl Drop for Muted {
    fn drop(&mut self) {
        if self.0 {
            // SAFETY: it takes an integer.
            unsafe { gl!(glEnable, GL_DEBUG_OUTPUT) };
        }
    }
}

/// The first error in the log of a shader or a program.
fn refusal(get_log: CommandId, name: u32) -> Unchecked {
    let mut bytes = vec![0u8; 1 << 16];
    // SAFETY: it writes no more than it is told to.
    unsafe { driver::call(get_log, [name as usize, bytes.len() - 1, 0, bytes.as_mut_ptr() as usize]) };
    let log = String::from_utf8_lossy(&bytes);
    let log = log.trim_end_matches('\0');
    let error = log.lines().find(|line| line.to_lowercase().contains("error")).unwrap_or(log);
    Unchecked::new(Obstacle::Compile, error.chars().take(LOG_BYTES).collect::<String>())
}

fn attach(program: u32, Source { stage, text }: &Source) -> Result<(), Unchecked> {
    let (start, length, mut compiled) = (text.as_ptr(), text.len() as i32, 0u32);
    // SAFETY: the source is one string of that length, and the query has one value.
    unsafe {
        let shader = gl!(glCreateShader, stage.value()) as u32;
        gl!(glShaderSource, shader, 1, &raw const start, &raw const length);
        gl!(glCompileShader, shader);
        gl!(glGetShaderiv, shader, GL_COMPILE_STATUS, &raw mut compiled);
        let outcome = if compiled == 0 { Err(refusal(CommandId::glGetShaderInfoLog, shader)) } else { Ok(()) };
        gl!(glAttachShader, program, shader);
        gl!(glDeleteShader, shader);
        outcome
    }
}

#[derive(PartialEq, Eq)]
struct Output {
    name: String,
    location: u32,
    /// 1 for the second source of blending.
    index: u32,
}

fn outputs(program: &Program, profile: &Profile) -> Vec<Output> {
    let has_indices = profile.api != Api::Es || profile.has_extension("GL_EXT_blend_func_extended");
    let output = |index| {
        let (get, name) = (
            |property| program.property(GL_PROGRAM_OUTPUT, index, property),
            program.resource_name(GL_PROGRAM_OUTPUT, index),
        );
        let index = if has_indices { get(GL_LOCATION_INDEX) } else { 0 };
        Output { name: name.trim_end_matches("[0]").into(), location: get(GL_LOCATION), index }
    };
    let mut outputs: Vec<_> = program.resources(GL_PROGRAM_OUTPUT).map(output).collect();
    outputs.retain(|output| !output.name.starts_with("gl_"));
    outputs.sort_by(|a, b| a.name.cmp(&b.name));
    outputs
}

/// Gives `program` the locations that the original was linked with.
fn bind_locations(program: u32, usage: &ProgramUsage, outputs: &[Output], profile: &Profile) {
    // An input that takes several locations is bound to its first last.
    for (location, input) in usage.inputs.iter().rev() {
        let name = format!("{}\0", input.name.trim_end_matches("[0]"));
        // SAFETY: the name is a C string.
        unsafe { gl!(glBindAttribLocation, program, *location, name.as_ptr()) };
    }
    let bind = [CommandId::glBindFragDataLocationIndexed, CommandId::glBindFragDataLocationIndexedEXT];
    let Some(bind) = bind.into_iter().find(|&command| profile.offers(command)) else { return };
    for Output { name, location, index } in outputs.iter().filter(|output| output.index <= 1) {
        let name = format!("{name}\0");
        // SAFETY: the name is a C string.
        unsafe { driver::call(bind, [program as usize, *location as usize, *index as usize, name.as_ptr() as usize]) };
    }
}

/// The subroutine uniforms of each stage that has any.
pub fn subroutines(program: &Program, profile: &Profile) -> Vec<Subroutines> {
    // Mesa refuses these queries once the extension has been hidden, whatever its version.
    let has_any = profile.has(Feature::Subroutines) && profile.has_extension("GL_ARB_shader_subroutine");
    let stages = Stage::ALL.into_iter().filter(|&stage| has_any && profile.has_stage(stage));
    stages.filter_map(|stage| Subroutines::of(program, stage)).collect()
}

/// A block of the checked version, and which of the original's it stands for.
struct PairedBlock {
    target: Target,
    original: u32,
    index: u32,
    binding: u32,
}

pub struct CheckedProgram {
    pub name: u32,
    pub uniforms: Uniforms,
    /// That of Bindery's own storage block.
    pub binding: u32,
    records_block: Option<u32>,
    /// The location of Bindery's uniform, and its value.
    channels: i32,
    entries: Vec<[u32; 4]>,
    blocks: Vec<PairedBlock>,
}

/// A check keeps alive the code that works out its index. If the driver had dropped that code, the program need not
/// supply what it reads.
fn check_inputs(original: &ProgramUsage, checked: &ProgramUsage) -> Result<(), Unchecked> {
    let differs = |what: String| Err(Unchecked::new(Obstacle::Interface, what));
    for (location, input) in &checked.inputs {
        if original.inputs.get(location).is_none_or(|own| own.name != input.name) {
            return differs(format!("the input {}", input.name));
        }
    }
    if checked.attributes & !original.attributes != 0 {
        return differs("a built-in attribute".into());
    }
    for block in checked.blocks.iter().filter(|block| block.name != RECORDS_BLOCK) {
        let is_same = |own: &&Block| {
            (own.target, &own.name, own.size) == (block.target, &block.name, block.size)
                && (block.target != Target::Atomic || own.binding == block.binding)
        };
        let own = original.blocks.iter().find(is_same);
        if own.is_none_or(|own| block.target != Target::Storage && own.stages == 0 && block.stages != 0) {
            return differs(format!("the block {}", block.name));
        }
    }
    Ok(())
}

impl CheckedProgram {
    /// `shaders` are the rewritten sources, which in ES have `binding` in them.
    pub fn build(
        profile: &Profile,
        (original, linked, usage): (&Program, &Linked, &ProgramUsage),
        shaders: &[Source],
        binding: u32,
    ) -> Result<Self, Unchecked> {
        let _muted = Muted::new(profile);
        // SAFETY: it takes nothing.
        let name = unsafe { gl!(glCreateProgram) } as u32;
        let program = Program::new(profile, name).ok_or(Obstacle::Compile)?;
        let has_fragments = shaders.iter().any(|shader| shader.stage == Stage::Fragment);
        let outputs = |program| if has_fragments { outputs(program, profile) } else { Vec::new() };
        let link = || {
            for shader in shaders {
                attach(name, shader)?;
            }
            bind_locations(name, usage, &outputs(original), profile);
            // SAFETY: they take integers.
            unsafe {
                gl!(glProgramParameteri, name, GL_PROGRAM_SEPARABLE, linked.is_separable);
                gl!(glLinkProgram, name);
            }
            let own = program.usage(&Linked::default(), &Sources::default());
            let own = own.ok_or_else(|| refusal(CommandId::glGetProgramInfoLog, name))?;
            check_inputs(usage, &own)?;
            if outputs(original) != outputs(&program)
                || subroutines(original, profile) != subroutines(&program, profile)
            {
                return Err(Unchecked::new(Obstacle::Interface, "other outputs or subroutines"));
            }
            let uniforms = Uniforms::pair(original, &program, CHANNELS_UNIFORM)?;
            Ok(Self::new(&program, uniforms, usage, &own, binding))
        };
        link().inspect_err(|_| delete(name))
    }

    fn new(program: &Program, uniforms: Uniforms, original: &ProgramUsage, own: &ProgramUsage, binding: u32) -> Self {
        let mut blocks = Vec::new();
        for block in own.blocks.iter().filter(|block| block.target != Target::Atomic) {
            let paired =
                original.blocks.iter().find(|other| (other.target, &other.name) == (block.target, &block.name));
            let (target, index, binding) = (block.target, block.index, block.binding);
            blocks.extend(paired.map(|paired| PairedBlock { target, original: paired.index, index, binding }));
        }
        let records = own.blocks.iter().find(|block| block.name == RECORDS_BLOCK);
        let mut checked = Self {
            name: program.name,
            uniforms,
            binding: records.map_or(binding, |block| block.binding),
            records_block: records.map(|block| block.index),
            channels: program.uniform_location(CHANNELS_UNIFORM),
            entries: Vec::new(),
            blocks,
        };
        checked.move_records(binding);
        checked
    }

    /// Only desktop GL can give a storage block another binding.
    pub fn move_records(&mut self, binding: u32) {
        if let Some(index) = self.records_block.filter(|_| binding != self.binding) {
            // SAFETY: it takes integers.
            unsafe { gl!(glShaderStorageBlockBinding, self.name, index, binding) };
        }
        self.binding = binding;
    }

    /// Gives the blocks the bindings that those of the program `original` have in `usage`.
    pub fn copy_bindings(&mut self, usage: &ProgramUsage, original: u32) {
        for PairedBlock { target, original: index, index: own, binding } in &mut self.blocks {
            let Some(block) = usage.block(original, *target, *index).filter(|block| block.binding != *binding) else {
                continue;
            };
            *binding = block.binding;
            let bind = if *target == Target::Uniform {
                CommandId::glUniformBlockBinding
            } else {
                CommandId::glShaderStorageBlockBinding
            };
            // SAFETY: either takes three integers.
            unsafe { driver::call(bind, [self.name as usize, *own as usize, *binding as usize]) };
        }
    }

    #[inline]
    pub fn set_channels(&mut self, entries: impl Iterator<Item = [u32; 4]> + Clone) {
        if entries.clone().eq(self.entries.iter().copied()) {
            return;
        }
        self.entries.clear();
        self.entries.extend(entries);
        // SAFETY: it reads that many vectors.
        unsafe { gl!(glProgramUniform4uiv, self.name, self.channels, self.entries.len(), self.entries.as_ptr()) };
    }
}

pub fn delete(program: u32) {
    // SAFETY: it takes an integer.
    unsafe { gl!(glDeleteProgram, program) };
}
