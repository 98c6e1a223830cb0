//! `block-conflict`: two different blocks that are both left on binding 0.

use crate::gl::finding::quoted;
use crate::gl::programs::rules::block_causes::how_to_move;
use crate::gl::programs::rules::blocks::describe;
use crate::gl::programs::{ProgramUsage, Shaders};
use crate::gl::{Finding, Inspection, Rule, Topic};
use crate::glsl::Block;

/// Whether two blocks have the same members in the same places, as the elements of an array of blocks do.
fn is_same_block(a: &Block, b: &Block) -> bool {
    fn layout(block: &Block) -> impl Iterator<Item = (Option<&str>, u64, u64)> {
        block.members.iter().map(|member| (member.name.rsplit('.').next(), member.offset, member.end()))
    }
    layout(a).eq(layout(b))
}

impl Shaders {
    /// A different block with which `block` shares binding 0, for want of one of its own.
    pub fn rival<'a>(&self, usage: &'a ProgramUsage, block: &Block) -> Option<&'a Block> {
        if block.binding != 0 || block.stages == 0 || block.may_declare_binding || self.given_binding(block).is_some() {
            return None;
        }
        let is_rival = |other: &&Block| {
            (other.target, other.binding) == (block.target, 0) && other.stages != 0 && !is_same_block(block, other)
        };
        usage.blocks.iter().find(is_rival)
    }
}

impl Inspection<'_> {
    pub fn conflict(&self, block: &Block) -> Option<Finding> {
        let (usage, shaders) = (self.usage?, &self.objects.shaders);
        let other = shaders.rival(usage, block)?;
        let (name, other_name, given) = (quoted(&block.name), quoted(&other.name), shaders.given_binding(other));
        let headline = format!("feeds {} and {} from the same buffer", describe(block), describe(other));
        let help = match given.and_then(|given| given.before) {
            Some(before) => {
                format!(
                    "{other_name} was given binding {before} and then 0, and {name} none: one of the calls should name {name}"
                )
            }
            None => {
                let is_free = |binding: &u32| !self.is_read_through(block.target, *binding);
                let idle = self.idle_slots(block.target).map(|(binding, _)| binding);
                let free = idle.chain(1..).find(is_free).unwrap_or(1);
                format!("give {name} a binding of its own: {}", how_to_move(block, free))
            }
        };
        let finding = Finding::new(Rule::BlockConflict, headline, help)
            .detail("a block is on binding 0 until it is given another")
            .after(format!("{other_name} was given binding 0 by"), given.and_then(|given| given.by));
        Some(finding.suspecting(if given.is_some() {
            &[Topic::BlockBinding]
        } else {
            &[Topic::BlockBinding, Topic::Binding]
        }))
    }
}
