//! Copies the values of a program's uniforms, and its choice of subroutines, to its checked version.

use crate::driver::reflect::{Program, scalar};
use crate::driver::{self, gl};
use crate::gl::programs::Scalar;
use crate::glsl::{Obstacle, Unchecked, shape};
use crate::registry::enums::*;
use crate::registry::{CommandId, Shape, Stage};
use crate::strict::shaders::uniform_changes::Stale;
use std::collections::BTreeMap;

/// How values of one type are read and set.
#[derive(Clone, Copy)]
struct Transfer {
    get: CommandId,
    set: CommandId,
    is_matrix: bool,
}

/// By columns, and then by rows.
const FLOAT_SETTERS: [[CommandId; 4]; 4] = [
    [
        CommandId::glProgramUniform1fv,
        CommandId::glProgramUniform2fv,
        CommandId::glProgramUniform3fv,
        CommandId::glProgramUniform4fv,
    ],
    [
        CommandId::glProgramUniform2fv,
        CommandId::glProgramUniformMatrix2fv,
        CommandId::glProgramUniformMatrix2x3fv,
        CommandId::glProgramUniformMatrix2x4fv,
    ],
    [
        CommandId::glProgramUniform3fv,
        CommandId::glProgramUniformMatrix3x2fv,
        CommandId::glProgramUniformMatrix3fv,
        CommandId::glProgramUniformMatrix3x4fv,
    ],
    [
        CommandId::glProgramUniform4fv,
        CommandId::glProgramUniformMatrix4x2fv,
        CommandId::glProgramUniformMatrix4x3fv,
        CommandId::glProgramUniformMatrix4fv,
    ],
];
const DOUBLE_SETTERS: [[CommandId; 4]; 4] = [
    [
        CommandId::glProgramUniform1dv,
        CommandId::glProgramUniform2dv,
        CommandId::glProgramUniform3dv,
        CommandId::glProgramUniform4dv,
    ],
    [
        CommandId::glProgramUniform2dv,
        CommandId::glProgramUniformMatrix2dv,
        CommandId::glProgramUniformMatrix2x3dv,
        CommandId::glProgramUniformMatrix2x4dv,
    ],
    [
        CommandId::glProgramUniform3dv,
        CommandId::glProgramUniformMatrix3x2dv,
        CommandId::glProgramUniformMatrix3dv,
        CommandId::glProgramUniformMatrix3x4dv,
    ],
    [
        CommandId::glProgramUniform4dv,
        CommandId::glProgramUniformMatrix4x2dv,
        CommandId::glProgramUniformMatrix4x3dv,
        CommandId::glProgramUniformMatrix4dv,
    ],
];

impl Transfer {
    /// `None` for a type that only an extension has.
    fn of(kind: u32) -> Option<Self> {
        let Shape { columns, rows, scalar: width } = shape(kind);

        let (get, setters): (_, &[[CommandId; 4]]) = match scalar(kind) {
            Some(Scalar::Float) => (CommandId::glGetUniformfv, &FLOAT_SETTERS),
            Some(Scalar::Double) => (CommandId::glGetUniformdv, &DOUBLE_SETTERS),
            _ if matches!(kind, GL_UNSIGNED_INT | GL_UNSIGNED_INT_VEC2..=GL_UNSIGNED_INT_VEC4) => (
                CommandId::glGetUniformuiv,
                &[[
                    CommandId::glProgramUniform1uiv,
                    CommandId::glProgramUniform2uiv,
                    CommandId::glProgramUniform3uiv,
                    CommandId::glProgramUniform4uiv,
                ]],
            ),
            // Booleans, samplers and images are set as integers.
            _ if width == 4 => (
                CommandId::glGetUniformiv,
                &[[
                    CommandId::glProgramUniform1iv,
                    CommandId::glProgramUniform2iv,
                    CommandId::glProgramUniform3iv,
                    CommandId::glProgramUniform4iv,
                ]],
            ),
            _ => return None,
        };
        let set = *setters.get(columns as usize - 1)?.get(rows as usize - 1)?;
        driver::function(get).and(driver::function(set)).map(|_| Self { get, set, is_matrix: columns > 1 })
    }
}

/// Room for a `dmat4`.
type Value = [u64; 16];

fn read(transfer: Transfer, program: u32, location: i32) -> Value {
    let mut value = Value::default();
    // SAFETY: there is room for any one value.
    unsafe { driver::call(transfer.get, [program as usize, location as usize, value.as_mut_ptr() as usize]) };
    value
}

/// A uniform, or one element of an array.
struct Uniform {
    from: i32,
    to: i32,
    transfer: Transfer,
    /// How many elements its array has from here on.
    rest: usize,
    /// What the checked version has. ES refuses to set an image's unit even to that.
    value: Value,
}

pub struct Uniforms {
    original: u32,
    checked: u32,
    all: Vec<Uniform>,
    /// Positions in `all`, by the location in the original.
    positions: BTreeMap<i32, usize>,
}

impl Uniforms {
    /// Pairs each uniform of `checked`, but for `own`, with the original's.
    pub fn pair(original: &Program, checked: &Program, own: &str) -> Result<Self, Unchecked> {
        let mut all = Vec::new();
        for index in checked.resources(GL_UNIFORM) {
            let (kind, elements) = (checked.property(GL_UNIFORM, index, GL_TYPE), checked.uniform_elements(index));
            for (number, (name, to)) in elements.iter().enumerate().filter(|(_, (name, _))| !name.starts_with(own)) {
                let unsupported = || Unchecked::new(Obstacle::Unsupported, format!("the type of the uniform {name}"));
                let (transfer, from) = (Transfer::of(kind).ok_or_else(unsupported)?, original.uniform_location(name));
                if from < 0 {
                    return Err(Unchecked::new(Obstacle::Interface, format!("the uniform {name}")));
                }
                let value = read(transfer, checked.name, *to);
                all.push(Uniform { from, to: *to, transfer, rest: elements.len() - number, value });
            }
        }
        let positions = all.iter().enumerate().map(|(position, uniform)| (uniform.from, position)).collect();
        Ok(Self { original: original.name, checked: checked.name, all, positions })
    }

    fn copy_run(&mut self, run: std::ops::Range<usize>) {
        for Uniform { from, to, transfer, value, .. } in &mut self.all[run] {
            let new = read(*transfer, self.original, *from);
            if std::mem::replace(value, new) == new {
                continue;
            }
            let (program, location, value) = (self.checked as usize, *to as usize, value.as_ptr() as usize);
            // SAFETY: each takes one value of the uniform's type.
            unsafe {
                if transfer.is_matrix {
                    driver::call(transfer.set, [program, location, 1, 0, value])
                } else {
                    driver::call(transfer.set, [program, location, 1, value])
                }
            };
        }
    }

    pub fn copy(&mut self, stale: Stale) {
        let Stale::Some(changes) = stale else { return self.copy_run(0..self.all.len()) };
        for (location, count) in changes {
            if let Some(&first) = self.positions.get(&location) {
                self.copy_run(first..first + self.all[first].rest.min(count as usize));
            }
        }
    }
}

/// The interfaces of a stage's subroutines and of its subroutine uniforms.
fn subroutine_interfaces(stage: Stage) -> [u32; 2] {
    [GL_VERTEX_SUBROUTINE + stage as u32, GL_VERTEX_SUBROUTINE_UNIFORM + stage as u32]
}

/// One stage's subroutine uniforms. GL forgets their values whenever a program or pipeline is bound.
#[derive(PartialEq, Eq)]
pub struct Subroutines {
    pub stage: Stage,
    functions: Vec<String>,
    /// By location. A shader that gives locations itself may leave gaps.
    uniforms: Vec<Option<String>>,
}

impl Subroutines {
    pub fn of(program: &Program, stage: Stage) -> Option<Self> {
        let ([functions, interface], mut uniforms) = (subroutine_interfaces(stage), Vec::new());
        for index in program.resources(interface) {
            let get = |property| program.property(interface, index, property) as usize;
            let first = Some(get(GL_LOCATION)).filter(|&location| location < 1 << 16)?;
            uniforms.resize(uniforms.len().max(first + get(GL_ARRAY_SIZE)), None);
            uniforms[first..first + get(GL_ARRAY_SIZE)].fill(Some(program.resource_name(interface, index)));
        }
        let functions = program.resources(functions).map(|index| program.resource_name(functions, index)).collect();
        (!uniforms.is_empty()).then_some(Self { stage, functions, uniforms })
    }

    /// The values that the current program has.
    pub fn chosen(&self) -> Choice {
        let mut values = vec![0u32; self.uniforms.len()];
        for (location, value) in values.iter_mut().enumerate().filter(|&(at, _)| self.uniforms[at].is_some()) {
            // SAFETY: the query has one value.
            unsafe { gl!(glGetUniformSubroutineuiv, self.stage.value(), location, &raw mut *value) };
        }
        Choice { stage: self.stage, values }
    }
}

pub struct Choice {
    stage: Stage,
    values: Vec<u32>,
}

impl Choice {
    pub fn apply(&self) {
        // SAFETY: it reads that many values.
        unsafe { gl!(glUniformSubroutinesuiv, self.stage.value(), self.values.len(), self.values.as_ptr()) };
    }
}
