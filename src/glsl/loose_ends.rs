//! What a program's source leaves to the driver: the locations of inputs, and the layout of blocks.

use super::declarations::{Base, Declarations, Variable};
use super::packing::Packing;
use super::sources::base_name;
use super::types::shape;
use crate::glsl::Source;
use crate::registry::{Profile, Stage, Target};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct LooseEnds {
    /// The vertex shader's inputs that have no `location`.
    pub inputs: BTreeSet<String>,
    /// Blocks that are neither `std140` nor `std430`, and whose members could have gaps between them.
    blocks: BTreeSet<(Target, String)>,
}

/// The bytes that a variable takes with no gaps. An array with no size counts as one element.
fn tight_size(variable: &Variable) -> u64 {
    let each = match &variable.base {
        &Base::BuiltIn(kind) => {
            let shape = shape(kind);
            [shape.columns, shape.rows, shape.scalar].map(u64::from).iter().product()
        }
        Base::Struct(fields) => fields.iter().map(tight_size).fold(0, u64::saturating_add),
    };
    variable.dimensions.iter().fold(each, |size, &length| size.saturating_mul(length.max(1).into()))
}

/// Whether `std140` leaves any gap before the end of the last of `fields`.
fn has_gaps(packing: Packing, fields: &[Variable]) -> bool {
    let mut end = 0;
    for (number, (field, packing, offset)) in packing.fields(fields).0.into_iter().enumerate() {
        let is_padded = match &field.base {
            Base::Struct(inner) if field.dimensions.is_empty() && number + 1 == fields.len() => {
                has_gaps(packing, inner)
            }
            base => u64::from(packing.room(base, &field.dimensions).size) != tight_size(field),
        };
        if is_padded || u64::from(offset) != end {
            return true;
        }
        end += tight_size(field);
    }
    false
}

impl LooseEnds {
    /// A shader that cannot be read has none.
    pub fn read(sources: &[Source], profile: &Profile) -> Self {
        let (mut ends, mut placed) = (Self::default(), BTreeSet::new());
        for source in sources {
            let Ok(declarations) = Declarations::read(&source.text, profile) else { return Self::default() };
            let is_input = |variable: &&Variable| {
                source.stage == Stage::Vertex && variable.qualifiers.last_of(&["in", "attribute"]).is_some()
            };
            for input in declarations.variables.iter().filter(is_input) {
                let names = if input.qualifiers.has("location") { &mut placed } else { &mut ends.inputs };
                names.insert(input.name.clone());
            }
            for block in &declarations.blocks {
                ends.add_block(&block.variable);
            }
        }
        ends.inputs.retain(|name| !placed.contains(name));
        ends
    }

    fn add_block(&mut self, Variable { name, base, qualifiers, .. }: &Variable) {
        let target = match qualifiers.last_of(&["uniform", "buffer"]) {
            Some("uniform") => Target::Uniform,
            Some(_) => Target::Storage,
            None => return,
        };
        let is_fixed =
            matches!(qualifiers.last_of(&["std140", "std430", "shared", "packed"]), Some("std140" | "std430"));
        if let (Base::Struct(fields), false) = (base, is_fixed)
            && has_gaps(Packing::default().under(qualifiers), fields)
        {
            self.blocks.insert((target, name.clone()));
        }
    }

    pub fn has_block(&self, target: Target, name: &str) -> bool {
        self.blocks.contains(&(target, base_name(name).into()))
    }
}
