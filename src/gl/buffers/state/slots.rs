//! Indexed binding points: `glBindBufferBase`, `glBindBufferRange` and multi-bind.

use crate::gl::buffers::{Buffer, BufferId, Naming, Summary};
use crate::gl::context::Model;
use crate::gl::errors::{count, require, require_aligned, require_index};
use crate::gl::objects::{Binding, Origin};
use crate::gl::{ErrorCode, Group, LazyLock, Quirk, Rejection, Verdict};
use crate::registry::{Profile, Target};
use crate::sys::KeptErrno;
use crate::sys::bytes::ByteRange;

/// One indexed binding point. A size of 0 is the whole buffer, whatever its size is at the time of use. Two are equal
/// if they expose the same bytes.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Slot {
    pub buffer: Binding<Buffer>,
    pub offset: u64,
    pub size: u64,
}

/// An offset and a size as the program gave them; `None` for the whole buffer.
pub type Extent = Option<(i64, i64)>;

impl Slot {
    pub const EMPTY: Self = Self { buffer: Binding::EMPTY, offset: 0, size: 0 };

    #[inline]
    pub fn new(buffer: BufferId, extent: Extent) -> Self {
        let (offset, size) = if buffer.is_none() { (0, 0) } else { extent.unwrap_or_default() };
        Self { buffer: Binding::of(buffer), offset: offset as u64, size: size as u64 }
    }

    #[inline]
    pub fn set(&mut self, new: Self, origin: Origin) {
        self.buffer.set(new.buffer.id, origin);
        self.offset = new.offset;
        self.size = new.size;
    }

    /// The bytes that the slot exposes of a buffer of `size`.
    #[inline]
    pub fn range(&self, size: u64) -> ByteRange {
        let end = if self.size == 0 { size } else { self.offset.saturating_add(self.size).min(size) };
        self.offset.min(end)..end
    }
}

impl Model {
    /// The slots of an indexed target up to the highest one ever set.
    #[inline(always)]
    pub fn slots(&self, target: Target) -> &[Slot] {
        match self.buffers.slots.get(target.indexed_position()) {
            Some(slots) => slots,
            None => &self.feedbacks.current().slots,
        }
    }

    pub fn slots_mut(&mut self, target: Target) -> &mut Vec<Slot> {
        self.draw_caches.forget_blocks();
        self.slots_keeping_cache(target)
    }

    #[inline(always)]
    fn slots_keeping_cache(&mut self, target: Target) -> &mut Vec<Slot> {
        match self.buffers.slots.get_mut(target.indexed_position()) {
            Some(slots) => slots,
            None => &mut self.feedbacks.current_mut().slots,
        }
    }

    #[inline]
    pub fn slot(&self, target: Target, index: u32) -> Slot {
        self.slots(target).get(index as usize).copied().unwrap_or_default()
    }

    pub fn set_slot(&mut self, target: Target, index: u32, slot: Slot, origin: Origin) {
        self.make_room_for_slot(target, index);
        self.replace_slot(target, index, slot, origin);
    }

    pub fn make_room_for_slot(&mut self, target: Target, index: u32) {
        grown(self.slots_keeping_cache(target), index);
    }

    /// `set_slot`, for one that there is room for.
    #[inline(always)]
    pub fn replace_slot(&mut self, target: Target, index: u32, slot: Slot, origin: Origin) {
        let Some(place) = self.slots_keeping_cache(target).get_mut(index as usize) else { return };
        let held = *place;
        place.set(slot, origin);
        if self.checks {
            self.expect_slot(held, slot);
        }
    }

    /// The slot is given the bytes that it has.
    #[inline]
    pub fn repeat_slot(&mut self, target: Target, index: u32, origin: Origin) {
        if let Some(slot) = self.slots_keeping_cache(target).get_mut(index as usize) {
            slot.buffer.set_by = origin;
        }
    }

    /// A block that was right stays so with the same bytes, or with as many defined bytes of the same buffer.
    #[inline(always)]
    fn expect_slot(&mut self, held: Slot, new: Slot) {
        let is_defined = |summary: &Summary| summary.covers(&new.range(u64::MAX));
        let is_as_good =
            || (1..=new.size).contains(&held.size) && self.summaries.get(new.buffer.id).is_some_and(is_defined);
        if held.buffer != new.buffer || held != new && !is_as_good() {
            self.draw_caches.forget_blocks();
        }
    }

    /// Counts all that the slots of `target` expose as written by the GPU, since how much it writes is not known.
    pub fn gpu_may_write(&self, target: Target) {
        for slot in self.slots(target).iter().filter(|slot| slot.buffer.id != BufferId::NONE) {
            self.group.lock().gpu_writes(slot.buffer.id, |size| slot.range(size));
        }
    }

    /// Shaders of which nothing is known are about to run.
    pub fn shaders_may_write(&self) {
        self.gpu_may_write(Target::Storage);
        self.gpu_may_write(Target::Atomic);
    }

    #[inline]
    pub fn slot_count(&self, target: Target) -> u32 {
        self.profile.limit(self.profile.slot_limit(target))
    }

    #[inline]
    pub fn check_extent(&self, target: Target, offset: i64, size: i64) -> Verdict {
        require(offset >= 0 && size > 0, Rejection::BadRange { offset, length: size })?;
        require_aligned("offset", offset, self.profile.range_alignment(target))?;
        if target == Target::Feedback { require_aligned("size", size, 4) } else { Ok(()) }
    }

    /// Validates binding `name` to one slot. A range may lie outside the buffer: only its use is judged.
    pub fn check_slot(
        &self,
        target: u32,
        index: u32,
        name: u32,
        extent: Extent,
        group: &mut impl Group,
    ) -> Verdict<(Target, BufferId)> {
        let id = self.buffer_named(name, Naming::Bind, group)?;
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
        Ok((target, id))
    }

    /// The specification ignores the range that comes with buffer 0; Mesa checks it.
    #[inline]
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
        let buffer = self.resolve_entry(name, self.slot(target, index).buffer.id)?;
        self.set_slot(target, index, Slot::new(buffer, extent), self.origin);
        Ok(())
    }

    pub fn resolve_entry(&mut self, name: u32, held: BufferId) -> Verdict<BufferId> {
        self.check_rebind(name, held, &mut LazyLock::new(&self.group))?;
        self.admit(name, Naming::Existing(ErrorCode::Operation))?;
        Ok(self.resolve(name, None))
    }

    /// Mesa keeps a slot's deleted object when it is given that object's old name again.
    pub fn check_rebind(&self, name: u32, held: BufferId, group: &mut impl Group) -> Verdict {
        let has_same_name = name != 0 && (held.name() == name || held == BufferId::UNKNOWN);
        if !has_same_name || self.cached(name) == Some(held) || group.look_up()?.names.is_alive(held) {
            return Ok(());
        }
        self.profile.leave_to_driver(Quirk::RebindOfDeletedName)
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
#[inline]
pub fn grown(slots: &mut Vec<Slot>, index: u32) -> &mut Slot {
    #[cold]
    fn grow(slots: &mut Vec<Slot>, length: usize) {
        let _errno = KeptErrno::new();
        slots.resize(length, Slot::EMPTY);
    }
    if slots.len() <= index as usize {
        grow(slots, index as usize + 1);
    }
    &mut slots[index as usize]
}

impl Profile {
    #[inline]
    pub fn target(&self, value: u32) -> Verdict<Target> {
        match Target::from_value(value) {
            Some(target) if self.has_target(target) => return Ok(target),
            Some(_) => {}
            None => self.allow_for_vendor(value)?,
        }
        Err(Rejection::BadTarget { target: value, wanted: None })
    }

    #[inline]
    pub fn indexed_target(&self, value: u32) -> Verdict<Target> {
        let target = Some(self.target(value)?).filter(|target| target.indexed_position() < Target::INDEXED.len());
        target.ok_or(Rejection::BadTarget { target: value, wanted: Some("a target with indexed binding points") })
    }
}
