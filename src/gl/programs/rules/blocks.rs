//! Checks the uniform, storage and atomic counter blocks of a draw or dispatch, and notes what its shaders write.

use crate::gl::buffers::BufferId;
use crate::gl::finding::quoted;
use crate::gl::programs::ProgramUsage;
use crate::gl::{Inspection, Reader, Route};
use crate::glsl::Block;
use crate::registry::Target;
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::sys::bytes::{ByteRange, Strided};

pub fn describe(block: &Block) -> String {
    match block.target {
        Target::Uniform => format!("uniform block {}", quoted(&block.name)),
        Target::Storage => format!("storage block {}", quoted(&block.name)),
        _ => "a block of atomic counters".into(),
    }
}

impl Inspection<'_> {
    pub fn runs(&self, stages: u32) -> bool {
        stages & self.stages != 0
    }

    /// Drivers call every element of an array of storage blocks used if one is. So one is enough to be bound.
    pub fn may_be_spare(&self, usage: &ProgramUsage, block: &Block) -> bool {
        if block.target != Target::Storage || !block.name.ends_with(']') {
            return false;
        }
        let array = block.name.split_once('[').map_or("", |(array, _)| array);
        let is_bound = |block: &Block| self.model.slot(block.target, block.binding).buffer.id != BufferId::NONE;
        let mut elements =
            usage.blocks.iter().filter(|other| other.name.split_once('[').is_some_and(|(name, _)| name == array));
        !is_bound(block) && elements.any(is_bound)
    }

    pub fn check_blocks(&mut self) {
        if self.blocks_checked {
            return;
        }
        self.blocks_checked = true;
        if self.usage.is_none() || !self.model.profile.has_programs() {
            // Any shader may be running, and may write wherever it can.
            for slot in [Target::Storage, Target::Atomic].into_iter().flat_map(|target| self.model.slots(target)) {
                self.objects.expose_to_shader(slot);
            }
        }
        let Some(usage) = self.usage else { return };
        self.stages = if self.draws { self.environment.drawing_stages() } else { GL_COMPUTE_SHADER_BIT };
        self.hook(|hooks, inspection| hooks.before_blocks(inspection));
        for block in &usage.blocks {
            if self.runs(block.stages) && !self.may_be_spare(usage, block) {
                self.check_block(block);
            } else if block.target == Target::Storage
                && block.may_be_written()
                && (block.stages == 0 || self.runs(block.stages))
            {
                // It may be written to all the same, in a way that neither the driver nor the source shows.
                self.objects.expose_to_shader(&self.model.slot(block.target, block.binding));
            }
        }
        self.route = None;
        self.hook(|hooks, inspection| hooks.after_blocks(inspection));
        if self.is_capturing() {
            for (index, slot) in (0..usage.feedback_slots).zip(self.model.slots(Target::Feedback)) {
                self.route = Some(Route::Feedback(index));
                self.usable(slot.buffer.id);
                self.objects.gpu_writes(slot.buffer.id, |size| slot.range(size));
            }
        }
    }

    fn check_block(&mut self, block: &Block) {
        let Block { target, program, index, binding, .. } = *block;
        self.route = Some(Route::Block { target, program, index, binding });
        let slot = self.model.slot(block.target, block.binding);
        let id = slot.buffer.id;
        if id == BufferId::NONE {
            return self.found(self.unbound(block));
        }
        let Some(size) = self.usable(id) else { return };
        let range = slot.range(size);
        let available = range.end - range.start;
        // A conflict explains all else that may be wrong with the block.
        let finding = self
            .conflict(block)
            .or_else(|| block.is_too_large_for(available).then(|| self.too_small(block, slot, size, available)));
        let is_right = finding.is_none();
        if let Some(finding) = finding {
            self.found(finding);
        }
        self.hook(|hooks, inspection| hooks.uses_block(inspection, block, id, &range, is_right));
        let sized = range.start..range.end.min(range.start.saturating_add(block.size));

        self.record_traffic(id, sized.clone());
        if block.target == Target::Uniform {
            return self.read_uniforms(id, block, &sized);
        }
        let range = if block.target == Target::Atomic { sized } else { range };

        if block.may_be_written() {
            self.objects.change(id, |buffer| buffer.expose_to_shader(range));
        }
    }

    fn read_uniforms(&mut self, id: BufferId, block: &Block, range: &ByteRange) {
        let mut reads = block.footprint.reads_within(self.stages & block.stages, range, 1).peekable();
        if reads.peek().is_none() {
            return;
        }
        // Members that no shader reads are often left unwritten, so only a block with nothing in it counts.
        if self.objects.get(id).is_some_and(|buffer| buffer.undefined(range).contains(range)) {
            self.found_undefined(id, range, &describe(block));
        }
        if self.is_strict || self.is_capturing() {
            for read in reads {
                self.gpu_reads(id, Strided::solid(&read), Reader::Block(Target::Uniform));
            }
        }
    }
}
