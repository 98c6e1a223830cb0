//! What a program gives to transform feedback.

use super::link::{Linked, Resource, Wishes};
use crate::glsl::{self, Base, Declarations, Leaf, Variable};
use crate::registry::enums::*;
use std::collections::BTreeMap;

/// Every output of a stage. One in a block goes by the block's name.
fn outputs(declared: &Declarations) -> Vec<Leaf> {
    let is_output = |variable: &&Variable| variable.qualifiers.last_of(&["out", "varying"]).is_some();
    let mut leaves: Vec<_> = declared.variables.iter().filter(is_output).flat_map(Variable::leaves).collect();
    for block in declared.blocks.iter().filter(|block| is_output(&&block.variable)) {
        match &block.variable.base {
            Base::Struct(fields) if !block.has_instance => leaves.extend(fields.iter().flat_map(Variable::leaves)),
            _ => leaves.extend(block.variable.leaves()),
        }
    }
    leaves
}

/// The type and the number of elements that a name captures, if it is known.
fn captured(outputs: &[Leaf], name: &str) -> Option<(u32, u32)> {
    match name {
        "gl_Position" => return Some((GL_FLOAT_VEC4, 1)),
        "gl_PointSize" => return Some((GL_FLOAT, 1)),
        "gl_NextBuffer" => return Some((GL_NONE, 0)),
        _ => {}
    }
    if let Some(skipped) = name.strip_prefix("gl_SkipComponents") {
        return Some((GL_NONE, skipped.parse().ok()?));
    }
    let array = name.strip_suffix(']').and_then(|name| name.rsplit_once('[')).map(|(array, _)| array);
    outputs.iter().find_map(|leaf| match leaf.name.strip_suffix("[0]") {
        Some(whole) if whole == name => Some((leaf.kind, leaf.length?)),
        Some(whole) if Some(whole) == array => Some((leaf.kind, 1)),
        _ => (leaf.name == name).then_some((leaf.kind, 1)),
    })
}

/// Lists the varyings of `last`, the stage before the rasterizer, and the bytes that each slot gets for a vertex. An
/// output that is not known counts as no bytes.
pub(super) fn add(linked: &mut Linked, last: &Declarations, wishes: &Wishes) {
    let (outputs, mut slot, mut strides) = (outputs(last), 0, BTreeMap::<u32, u32>::new());
    let varyings = linked.resources.entry(GL_TRANSFORM_FEEDBACK_VARYING).or_default();
    for name in &wishes.varyings {
        let (kind, length) = captured(&outputs, name).unwrap_or((GL_FLOAT, 0));
        let varying = Resource::new(name, 0).with(GL_TYPE, kind).with(GL_ARRAY_SIZE, length);
        let (shape, stride) = (glsl::shape(kind), strides.get(&slot).copied().unwrap_or(0));
        varyings.push(varying.with(GL_TRANSFORM_FEEDBACK_BUFFER_INDEX, slot).with(GL_OFFSET, stride));
        if length > 0 {
            let bytes = length.saturating_mul((shape.columns * shape.rows * shape.scalar).into());
            strides.insert(slot, stride.saturating_add(bytes));
        }
        slot += u32::from(wishes.are_separate || name == "gl_NextBuffer");
    }
    let buffer = |(slot, stride)| {
        Resource::default().with(GL_BUFFER_BINDING, slot).with(GL_TRANSFORM_FEEDBACK_BUFFER_STRIDE, stride)
    };
    linked.resources.insert(GL_TRANSFORM_FEEDBACK_BUFFER, strides.into_iter().map(buffer).collect());
    let mode = if wishes.are_separate { GL_SEPARATE_ATTRIBS } else { GL_INTERLEAVED_ATTRIBS };
    linked.parameters.insert(GL_TRANSFORM_FEEDBACK_BUFFER_MODE, vec![mode.cast_signed()]);
    linked.may_capture = !wishes.varyings.is_empty() || declares_capture(last);
}

/// What a shader captures by its own layouts is not listed.
fn declares_capture(declared: &Declarations) -> bool {
    let blocks = declared.blocks.iter().map(|block| &block.variable);
    declared.variables.iter().chain(blocks).any(|variable| {
        let fields = if let Base::Struct(fields) = &variable.base { &fields[..] } else { &[] };
        fields.iter().chain([variable]).any(|variable| variable.qualifiers.has("xfb_offset"))
    })
}
