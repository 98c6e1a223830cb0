//! Indexed binding points: `glBindBufferBase`, `glBindBufferRange` and multi-bind.

use crate::gl::buffers::BufferId;
use crate::gl::context::{Model, Naming};
use crate::gl::errors::{count, require, require_aligned, require_index};
use crate::gl::objects::{Origin, Past};
use crate::gl::{ErrorCode, Quirk, Rejection, Verdict};
use crate::registry::{Profile, Target};
use crate::sys::bytes::ByteRange;

/// One indexed binding point. A size of 0 is the whole buffer, whatever its size is at the time of use.
#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub buffer: BufferId,
    pub offset: u64,
    pub size: u64,
    pub past: Past,
}

/// An offset and a size as the program gave them; `None` for the whole buffer.
pub type Extent = Option<(i64, i64)>;

impl Slot {
    pub const EMPTY: Self =
        Self { buffer: BufferId::NONE, offset: 0, size: 0, past: Past { set_by: None, before: BufferId::NONE } };
    pub fn new(buffer: BufferId, extent: Extent) -> Self {
        let (offset, size) = if buffer == BufferId::NONE { (0, 0) } else { extent.unwrap_or_default() };
        Self { buffer, offset: offset as u64, size: size as u64, past: Past::default() }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        (self.buffer, self.offset, self.size) == (other.buffer, other.offset, other.size)
    }

    pub fn set(&mut self, new: Self, origin: Origin) {
        if origin.is_some() {
            self.past.note(self.buffer, new.buffer, origin);
        }
        (self.buffer, self.offset, self.size) = (new.buffer, new.offset, new.size);
    }

    /// The bytes that the slot exposes of a buffer of `size`.
    pub fn range(&self, size: u64) -> ByteRange {
        let end = if self.size == 0 { size } else { self.offset.saturating_add(self.size).min(size) };
        self.offset.min(end)..end
    }
}

impl Model {
    /// The slots of an indexed target up to the highest one ever set.
    pub fn slots(&self, target: Target) -> &[Slot] {
        match self.indexed.get((target as usize).wrapping_sub(Target::Uniform as usize)) {
            Some(slots) => slots,
            None => &self.feedbacks.current().slots,
        }
    }

    pub fn slots_mut(&mut self, target: Target) -> &mut Vec<Slot> {
        self.spoil_blocks();
        match self.indexed.get_mut((target as usize).wrapping_sub(Target::Uniform as usize)) {
            Some(slots) => slots,
            None => &mut self.feedbacks.current_mut().slots,
        }
    }

    #[inline]
    pub fn slot(&self, target: Target, index: u32) -> Slot {
        self.slots(target).get(index as usize).copied().unwrap_or_default()
    }

    pub fn set_slot(&mut self, target: Target, index: u32, slot: Slot) {
        let origin = self.origin;
        if self.replace_slot(target, index, slot, origin).is_none() {
            grown(self.slots_mut(target), index).set(slot, origin);
        }
    }

    /// Sets a slot that has been set before, and so is known to be valid, and returns whether that changed it.
    /// Transform feedback slots have rules of their own, and give `None` too.
    pub fn replace_slot(&mut self, target: Target, index: u32, slot: Slot, origin: Origin) -> Option<bool> {
        let held =
            self.indexed.get_mut((target as usize).wrapping_sub(Target::Uniform as usize))?.get_mut(index as usize)?;
        let changed = !held.is_same(&slot);
        // A range has usually moved, but a whole buffer is often bound again. The driver makes light of that, and so must we.
        if slot.size == 0 && changed {
            std::hint::cold_path();
        }
        if changed {
            // A block that was right stays so with as many defined bytes of the same buffer. With no origin, none is checked.
            let is_as_good = origin.is_some()
                && held.buffer == slot.buffer
                && (1..=slot.size).contains(&held.size)
                && self.group.facts.get(slot.buffer).is_some_and(|facts| facts.covers(&slot.range(u64::MAX)));
            held.set(slot, origin);
            if !is_as_good {
                self.spoil_blocks();
            }
        } else if origin.is_some() && slot.buffer != BufferId::NONE {
            held.past.set_by = origin;
        }
        Some(changed)
    }

    /// Counts all that the slots of `target` expose as written by the GPU, since how much it writes is not known.
    pub fn gpu_may_write(&self, target: Target) {
        for slot in self.slots(target).iter().filter(|slot| slot.buffer != BufferId::NONE) {
            self.group.lock().gpu_writes(slot.buffer, |size| slot.range(size));
        }
    }

    /// Shaders of which nothing is known are about to run.
    pub fn shaders_may_write(&self) {
        self.gpu_may_write(Target::Storage);
        self.gpu_may_write(Target::Atomic);
    }

    pub fn slot_count(&self, target: Target) -> u32 {
        self.profile.limit(self.profile.slot_limit(target))
    }

    pub fn check_extent(&self, target: Target, offset: i64, size: i64) -> Verdict {
        require(offset >= 0 && size > 0, Rejection::BadRange { offset, length: size })?;
        require_aligned("offset", offset, self.profile.range_alignment(target))?;
        if target == Target::Feedback { require_aligned("size", size, 4) } else { Ok(()) }
    }

    /// Validates binding `name` to one slot. A range may lie outside the buffer: only its use is judged.
    pub fn check_slot(&self, target: u32, index: u32, name: u32, extent: Extent) -> Verdict<Target> {
        self.admit(name, Naming::Bind)?;
        if let Some((offset, length)) = extent {
            require(name == 0 || length > 0, Rejection::BadRange { offset, length })?;
        }
        let target = self.profile.indexed_target(target)?;
        if target == Target::Feedback {
            self.feedbacks.current().require_idle()?;
        }
        require_index("binding index", index, self.slot_count(target))?;
        if let Some((offset, size)) = extent {
            self.check_bound_extent(target, name, offset, size)?;
        }
        Ok(target)
    }

    /// The specification ignores the range that comes with buffer 0; Mesa checks it.
    pub fn check_bound_extent(&self, target: Target, name: u32, offset: i64, size: i64) -> Verdict {
        match self.check_extent(target, offset, size) {
            Err(_) if name == 0 => self.profile.leave_to_driver(Quirk::RangeOfBufferZero),
            verdict => verdict,
        }
    }

    /// Validates the part of a multi-bind that fails as a whole, and returns the number of entries.
    pub fn check_slots(&self, target: Target, first: u32, entries: i32) -> Verdict<u32> {
        if target == Target::Feedback {
            self.feedbacks.current().require_idle()?;
        }
        check_run("binding index", first, entries, self.slot_count(target))
    }

    /// Applies one entry of a multi-bind, which never creates an object and leaves the generic point alone.
    pub fn bind_entry(&mut self, target: Target, index: u32, name: u32, extent: Extent) -> Verdict {
        if let Some((offset, size)) = extent {
            self.check_bound_extent(target, name, offset, size)?;
        }
        let buffer = self.resolve_entry(name, self.slot(target, index).buffer)?;
        self.set_slot(target, index, Slot::new(buffer, extent));
        Ok(())
    }

    pub fn resolve_entry(&mut self, name: u32, held: BufferId) -> Verdict<BufferId> {
        self.check_rebind(name, held)?;
        self.admit(name, Naming::Existing(ErrorCode::Operation))?;
        Ok(self.resolve(name, None))
    }

    /// Mesa keeps a slot's deleted object when it is given that object's old name again.
    pub fn check_rebind(&self, name: u32, held: BufferId) -> Verdict {
        let same_name = name != 0 && (held.name() == name || held == BufferId::UNKNOWN);
        let deleted = same_name && self.cached(name).or_else(|| self.group.lock().id(name)) != Some(held);
        if deleted { self.profile.leave_to_driver(Quirk::RebindOfDeletedName) } else { Ok(()) }
    }
}

/// Checks that `first..first + entries` lies under `limit`.
pub fn check_run(what: &'static str, first: u32, entries: i32, limit: u32) -> Verdict<u32> {
    let end = u64::from(first) + u64::from(count(entries)?);
    let index = end.saturating_sub(1).max(first.into());
    require(end <= limit.into(), Rejection::BadIndex { code: ErrorCode::Operation, what, index, limit })?;
    Ok(entries as u32)
}

/// The slot at `index`, which the caller has checked against its limit.
pub fn grown(slots: &mut Vec<Slot>, index: u32) -> &mut Slot {
    if slots.len() <= index as usize {
        slots.resize(index as usize + 1, Slot::default());
    }
    &mut slots[index as usize]
}

impl Profile {
    pub fn target(&self, value: u32) -> Verdict<Target> {
        match Target::from_value(value) {
            Some(target) if self.has_target(target) => return Ok(target),
            Some(_) => {}
            None => self.allow_for_vendor(value)?,
        }
        Err(Rejection::BadTarget { target: value, wanted: None })
    }

    pub fn indexed_target(&self, value: u32) -> Verdict<Target> {
        let target = Some(self.target(value)?).filter(|target| Target::INDEXED.contains(target));
        target.ok_or(Rejection::BadTarget { target: value, wanted: Some("a target with indexed binding points") })
    }
}
