//! Checks the uniform, storage and atomic counter blocks of a draw or dispatch, and notes what its shaders write.

use crate::gl::buffers::{Buffer, BufferId, Slot};
use crate::gl::finding::quoted;
use crate::gl::programs::{ProgramUsage, Texels};
use crate::gl::{Inspection, Reader, Route};
use crate::glsl::{Block, Footprint, TexelUniform};
use crate::registry::Target;
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::strict::portability;
use crate::sys::bytes::{ByteRange, Strided};

/// Of the members that a shader reads in one block, this many are followed for races and barriers.
pub const FOLLOWED_READS: usize = 8;

pub fn describe(block: &Block) -> String {
    match block.target {
        Target::Uniform => format!("uniform block {}", quoted(&block.name)),
        Target::Storage => format!("storage block {}", quoted(&block.name)),
        _ => "a block of atomic counters".into(),
    }
}

impl Inspection<'_> {
    fn runs(&self, stages: u32) -> bool {
        stages & if self.draws { !GL_COMPUTE_SHADER_BIT } else { GL_COMPUTE_SHADER_BIT } != 0
    }

    /// Drivers call every element of an array of storage blocks used if one is. So one is enough to be bound.
    pub fn may_be_spare(&self, usage: &ProgramUsage, block: &Block) -> bool {
        if block.target != Target::Storage || !block.name.ends_with(']') {
            return false;
        }
        let array = block.name.split_once('[').map_or("", |(array, _)| array);
        let is_bound = |block: &Block| self.model.slot(block.target, block.binding).buffer != BufferId::NONE;
        let mut elements =
            usage.blocks.iter().filter(|other| other.name.split_once('[').is_some_and(|(name, _)| name == array));
        !is_bound(block) && elements.any(is_bound)
    }

    fn may_write(&mut self, slot: Slot) {
        self.objects.gpu_writes(slot.buffer, |size| slot.range(size));
    }

    pub fn check_blocks(&mut self) {
        if self.blocks_checked {
            return;
        }
        self.blocks_checked = true;
        if self.usage.is_none() || !self.model.profile.has_programs() {
            // Any shader may be running, and may write wherever it can.
            for slot in [Target::Storage, Target::Atomic].into_iter().flat_map(|target| self.model.slots(target)) {
                self.may_write(*slot);
            }
        }
        let Some(usage) = self.usage else { return };
        let provisional = self.measure_shaders();
        for block in &usage.blocks {
            if self.runs(block.stages) && !self.may_be_spare(usage, block) {
                self.check_block(block);
            } else if block.target == Target::Storage
                && block.may_be_written()
                && (block.stages == 0 || self.runs(block.stages))
            {
                // It may be written to all the same, in a way that neither the driver nor the source shows.
                self.may_write(self.model.slot(block.target, block.binding));
            }
        }
        self.route = None;
        self.keep_provisional(provisional);
        for uniform in &usage.texels {
            if self.strict.is_some() && self.runs(uniform.stages) && !self.is_checked(uniform.program) {
                self.follow_texels(uniform);
            }
        }
        if self.is_capturing() {
            for (index, slot) in (0..usage.feedback_slots).zip(self.model.slots(Target::Feedback)) {
                self.route = Some(Route::Feedback(index));
                self.usable(slot.buffer);
                self.may_write(*slot);
            }
        }
    }

    fn check_block(&mut self, block: &Block) {
        let Block { target, program, index, binding, .. } = *block;
        self.route = Some(Route::Block { target, program, index, binding });
        let slot = self.model.slot(block.target, block.binding);
        let id = slot.buffer;
        if id == BufferId::NONE {
            return self.found(self.unbound(block));
        }
        let Some(size) = self.usable(id) else { return };
        let range = slot.range(size);
        let available = range.end - range.start;
        let profile = &self.model.profile;
        let finding = match self.strict.and_then(|_| self.conflict(block)) {
            None if block.is_too_large_for(available) => Some(self.too_small(block, slot, size, available)),
            None if self.strict.is_some() => {
                let short = || Some(portability::block_range(block, available)?.about(self.objects, id));
                portability::block(profile, block).or_else(short)
            }
            conflict => conflict,
        };
        if let Some(finding) = finding {
            self.found(finding);
        }
        let sized = range.start..range.end.min(range.start.saturating_add(block.size));
        self.check_rebound(id, Strided::solid(&sized));
        self.record_traffic(id, sized.clone());
        if block.target == Target::Uniform {
            return self.read_uniforms(id, block, &sized);
        }
        let range = if block.target == Target::Atomic { sized } else { range };
        if block.target == Target::Atomic || !self.is_checked(program) {
            self.follow_footprint(id, &block.footprint, &range, 1, Reader::Block(block.target));
        }
        if block.may_be_written() {
            self.objects.gpu_writes(id, |_| range);
        }
    }

    fn read_uniforms(&mut self, id: BufferId, block: &Block, range: &ByteRange) {
        if block.footprint.reads.is_empty() {
            return;
        }
        // Members that no shader reads are often left unwritten, so only a block with nothing in it counts.
        if self.objects.get(id).is_some_and(|buffer| buffer.undefined(range).contains(range)) {
            self.found_undefined(id, range, &describe(block));
        }
        if self.strict.is_some() || self.is_capturing() {
            for read in block.footprint.reads_within(range, 1).take(FOLLOWED_READS) {
                self.gpu_reads(id, Strided::solid(&read), Reader::Block(Target::Uniform));
            }
        }
    }

    /// In `strict` mode, holds a shader's reads against earlier writes, and notes its own.
    fn follow_footprint(&mut self, id: BufferId, footprint: &Footprint, range: &ByteRange, unit: u64, reader: Reader) {
        if self.strict.is_none() {
            return;
        }
        for read in footprint.reads_within(range, unit).take(FOLLOWED_READS) {
            self.check_barrier(id, Strided::solid(&read), reader);
        }
        self.record_writes(id, footprint.writes_within(range, unit));
    }

    fn follow_texels(&mut self, uniform: &TexelUniform) {
        let Some(texture) = self.environment.texture_of(uniform) else { return };
        let Some(Texels { buffer, range, width, .. }) = self.objects.shaders.textures.get(&texture).cloned() else {
            return;
        };
        let Some(size) = self.objects.get(buffer).and_then(Buffer::size) else { return };
        let reader = if uniform.image { Reader::Image } else { Reader::Sampler };
        self.follow_footprint(buffer, &uniform.footprint, &(range.start..range.end.min(size)), width, reader);
    }
}
