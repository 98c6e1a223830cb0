//! What a program's blocks need of their buffers, worked out once so that a draw has little to look at.

use crate::gl::programs::ProgramUsage;
use crate::glsl::Block;
use crate::registry::Target;
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;

/// What a block needs of its bytes.
#[derive(Clone, Copy, Debug)]
pub enum Contents {
    Any,
    SomeValue,
    /// They all count as written by the GPU already.
    Written,
}

#[derive(Clone, Copy, Debug)]
pub struct BlockNeed {
    pub target: Target,
    pub binding: u32,
    /// The fewest bytes that will do, and the most that it uses.
    pub least: u64,
    pub size: u64,
    pub contents: Contents,
    /// It may have no buffer.
    pub is_optional: bool,
}

impl Block {
    /// `None` if a call that runs `stages` has nothing to do with the block.
    fn need(&self, stages: u32) -> Option<BlockNeed> {
        let runs = self.stages & stages != 0;
        let contents = match self.target {
            _ if self.may_be_written() => Contents::Written,
            Target::Uniform if !self.footprint.reads.is_empty() => Contents::SomeValue,
            _ => Contents::Any,
        };
        (runs || self.stages == 0 && self.may_be_written()).then(|| BlockNeed {
            target: self.target,
            binding: self.binding,
            least: if runs && self.is_too_large_for(0) { self.needed } else { 0 },
            size: if self.target == Target::Storage { u64::MAX / 2 } else { self.size },
            contents,
            is_optional: !runs,
        })
    }
}

impl ProgramUsage {
    /// Fills in the fields that follow from the others.
    pub fn derive(&mut self) {
        let needs = |stages| self.blocks.iter().filter_map(|block| block.need(stages)).collect();
        self.draw_needs = needs(!GL_COMPUTE_SHADER_BIT);
        self.dispatch_needs = needs(GL_COMPUTE_SHADER_BIT);
    }
}
