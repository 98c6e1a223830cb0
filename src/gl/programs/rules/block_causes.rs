//! `block-unbound` and `block-too-small`, with the cause where the bindings or the layout single one out.

use crate::gl::buffers::{BufferId, Slot};
use crate::gl::draw::rules::overrun_causes::sizeof_mistake;
use crate::gl::finding::quoted;
use crate::gl::history::{is_by, is_delete};
use crate::gl::programs::rules::blocks::describe;
use crate::gl::{Diagnosis, Finding, Inspection, Route, Rule, Topic};
use crate::glsl::{Block, Member};
use crate::registry::{Property, Shape, Target, enum_name};

/// The bytes of a member with no gaps.
pub fn packed_size(member: &Member) -> u64 {
    let Shape { columns, rows, scalar } = member.shape;
    u64::from(columns * rows * scalar) * member.inner.and_then(|array| array.length).unwrap_or(1)
}

/// How to put a block on `binding`.
pub fn how_to_move(block: &Block, binding: u32) -> String {
    let function =
        if block.target == Target::Uniform { "glUniformBlockBinding" } else { "glShaderStorageBlockBinding" };
    format!("call {function}(program, {}, {binding}), or declare it layout(binding = {binding})", block.index)
}

impl Inspection<'_> {
    pub fn blocks(&self) -> impl Iterator<Item = &Block> {
        self.usage.into_iter().flat_map(|usage| &usage.blocks)
    }

    pub fn is_read_through(&self, target: Target, binding: u32) -> bool {
        self.blocks().any(|block| (block.target, block.binding) == (target, binding))
    }

    /// The slots of `target` that have a buffer which no block of the program reads.
    pub fn idle_slots(&self, target: Target) -> impl Iterator<Item = (u32, &Slot)> {
        let slots = (0..).zip(self.model.slots(target));
        slots.filter(move |&(index, slot)| slot.buffer.id != BufferId::NONE && !self.is_read_through(target, index))
    }

    /// The help for a block that is on binding 0 only because it was never given another.
    fn left_on_default(&self, block: &Block) -> Option<String> {
        let bindings = self.objects.shaders.block_bindings.get(&block.program);

        let (index, _) = self
            .idle_slots(block.target)
            .next()
            .filter(|_| block.binding == 0 && self.objects.shaders.given_binding(block).is_none())?;
        let why = if bindings.is_some_and(|bindings| bindings.reset_by.is_some()) {
            "linking reset the block's binding to 0"
        } else {
            "no call has moved the block from binding 0"
        };
        Some(format!("{why}, and binding {index} has a buffer that no block uses: {}", how_to_move(block, index)))
    }

    pub fn unbound(&self, block: &Block) -> Finding {
        let (model, objects, target, binding) = (self.model, &*self.objects, block.target, block.binding);
        let (past, name) = (model.slot(target, binding).buffer, enum_name(target.value()));
        let headline = format!("uses {}, whose binding {binding} has no buffer", describe(block));
        let finding = |help| {
            Finding::diagnosed(
                Rule::BlockUnbound,
                headline,
                Diagnosis::new(help, &[Topic::Binding, Topic::BlockBinding]),
            )
        };
        let fix = format!("call glBindBufferBase({name}, {binding}, buffer)");
        if past.set_by.is_some() {
            return finding(if is_delete(past.set_by) { format!("deleting a buffer unbinds it; {fix}") } else { fix });
        }
        if let Some((index, slot)) = self.idle_slots(target).next() {
            let mismatch =
                || format!("binding {index} has a buffer that no block uses: bind it to {binding}, where the block is");
            let told = format!("{} was bound to binding {index} by", objects.title(slot.buffer.id));
            return finding(self.left_on_default(block).unwrap_or_else(mismatch)).after(told, slot.buffer.set_by);
        }
        let other = if target == Target::Uniform { Target::Storage } else { Target::Uniform };
        if let Some((_, slot)) = self.idle_slots(other).find(|&(index, _)| index == binding) {
            let other = enum_name(other.value());
            return finding(format!("binding {binding} of {other} has a buffer that no block uses; {fix}"))
                .after(format!("{} was bound to {other} by", objects.title(slot.buffer.id)), slot.buffer.set_by);
        }
        let (generic, by) = (model.bound(target), model.binding(target).set_by);
        let is_only_generic = generic != BufferId::NONE && !is_by(by, Property::BindsSlot);
        if is_only_generic && model.slots(target).iter().all(|slot| slot.buffer.id != generic) {
            let finding = finding(format!("glBindBuffer does not reach the shader; {fix}"));
            return finding.reached_by(Route::Bound(target), model, objects);
        }
        finding(fix)
    }

    fn why_too_small(&self, block: &Block, slot: Slot, size: u64, available: u64) -> Option<Diagnosis> {
        let is_neighbour = |other: &&Block| {
            (other.target, other.binding) == (block.target, block.binding) && other.needed <= available
        };
        let packed: u64 = block.members.iter().map(packed_size).sum();
        if let Some(other) = self.blocks().find(is_neighbour) {
            let help = format!("{} is on the same binding, and fits: give each block its own", describe(other));
            Some(Diagnosis::new(help, &[Topic::BlockBinding, Topic::Binding]))
        } else if slot.size != 0 && slot.size < block.needed && size.saturating_sub(slot.offset) >= block.needed {
            let help = format!(
                "the buffer is large enough, but the range that was bound has only {} bytes: bind {}",
                slot.size, block.size
            );
            Some(Diagnosis::new(help, &[Topic::Binding]))
        } else if slot.offset > 0 && size >= block.needed && slot.size >= block.needed {
            let help = format!("the range at offset {} runs past the end of the buffer", slot.offset);
            Some(Diagnosis::new(help, &[Topic::Binding, Topic::Size]))
        } else if packed <= available {
            let help = format!(
                "the members take {packed} bytes with no gaps, but the block's layout pads them to {}: pad the data in the same way",
                block.size
            );
            Some(Diagnosis::new(help, &[Topic::Size]))
        } else {
            sizeof_mistake(size, u64::MAX)
        }
    }

    pub fn too_small(&self, block: &Block, slot: Slot, size: u64, available: u64) -> Finding {
        let title = self.objects.title(slot.buffer.id);
        let neutral = || {
            let help = format!("bind at least {} bytes to binding {}", block.size, block.binding);
            Diagnosis::new(help, &[Topic::Size, Topic::Binding])
        };
        let diagnosis = self.why_too_small(block, slot, size, available).unwrap_or_else(neutral);
        let part = if available < size { "its range of " } else { "" };
        let headline = format!("uses {}, which is larger than {part}{title}", describe(block));
        let mut finding = Finding::diagnosed(Rule::BlockTooSmall, headline, diagnosis).detail(format!(
            "the block takes {} bytes; binding {} has {available} at offset {}",
            block.size, block.binding, slot.offset
        ));
        let outside = block.members.iter().filter(|member| member.end() > available);
        if let Some(member) = outside.min_by_key(|member| member.offset) {
            let (name, length) = (quoted(&member.name), member.end() - member.offset);
            let stride = member.inner.map(|array| format!(", with elements {} bytes apart", array.stride));
            finding = finding.detail(format!(
                "the first member that does not fit is {name}: {length} bytes at offset {}{}",
                member.offset,
                stride.unwrap_or_default()
            ));
        }
        let touched = slot.offset..slot.offset.saturating_add(block.needed);
        finding.overruns(self.objects, self.environment, slot.buffer.id, touched).warning_if(self.model.profile.robust)
    }
}
