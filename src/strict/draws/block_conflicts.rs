//! `block-conflict`: two different blocks that are both left on binding 0.

use crate::gl::finding::quoted;
use crate::gl::programs::rules::blocks::describe;
use crate::gl::{Finding, Rule};
use crate::glsl::Block;
use crate::registry::Target;
use crate::strict::inspection::StrictInspection;

/// Whether two blocks have the same members in the same places, as the elements of an array of blocks do.
fn is_same_block(a: &Block, b: &Block) -> bool {
    fn layout(block: &Block) -> impl Iterator<Item = (Option<&str>, u64, u64)> {
        block.members.iter().map(|member| (member.name.rsplit('.').next(), member.offset, member.end()))
    }
    layout(a).eq(layout(b))
}

impl StrictInspection<'_, '_> {
    /// `block` shares binding 0 with a different block, for want of one of its own.
    pub fn conflict(&self, block: &Block) -> Option<Finding> {
        let is_rival = |other: &&Block| {
            (other.target, other.binding) == (block.target, 0) && other.stages != 0 && !is_same_block(block, other)
        };
        if block.binding != 0 || block.may_declare_binding || self.was_given_binding(block) {
            return None;
        }
        let other = self.blocks().find(is_rival)?;
        let function =
            if block.target == Target::Uniform { "glUniformBlockBinding" } else { "glShaderStorageBlockBinding" };
        let headline = format!("feeds {} and {} from the same buffer", describe(block), describe(other));
        let help = format!("give {} a binding of its own, with {function} or layout(binding = N)", quoted(&block.name));
        Some(
            Finding::new(Rule::BlockConflict, headline, help)
                .detail("a block is on binding 0 until it is given another"),
        )
    }
}
