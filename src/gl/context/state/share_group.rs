//! A share group: the buffer names and objects that its contexts have in common.

use crate::gl::buffers::{Buffer, BufferId, Extras, FactTable, Facts, Meter, MeterUser, Shadow, Storage, WasteTallies};
use crate::gl::context::{Epochs, Resolved};
use crate::gl::draw::IndexFormat;
use crate::gl::objects::{Census, NameTable, ObjectKind, Origin, Orphan, Orphans, Site};
use crate::gl::programs::Shaders;
use crate::gl::{ErrorCode, Rejection, Unknown, Verdict};
use crate::strict::races::hazards::{Hazards, Timeline};
use crate::sys::bytes::ByteRange;
use crate::sys::{KeptErrno, lock};
use rangemap::RangeInclusiveSet;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard};

/// Forgetting takes a pass over all the buffers, so a program that keeps calling for it gets no more than this.
const FORGETTINGS: u32 = 64;

pub struct ShareGroup {
    objects: Mutex<Objects>,
    pub facts: Arc<FactTable>,
    pub epochs: Arc<Epochs>,
}

/// The numbers of contexts, by the serial number of a buffer.
type Holders = BTreeMap<u32, BTreeSet<u32>>;

pub struct Objects {
    pub names: NameTable<Buffer>,
    /// Every name that `glGenBuffers` ever returned. Those that it counted up from 1, as drivers do, are `counted`.
    generated: RangeInclusiveSet<u32>,
    counted: u32,
    orphans: Orphans,

    /// Without a driver: for each object, the contexts that may hold it. It outlives its name until they let go.
    holders: Option<Holders>,
    /// How often all contents have been forgotten. From `FORGETTINGS` on they are never trusted again.
    forgettings: u32,
    next_serial: u32,
    facts: Arc<FactTable>,
    epochs: Arc<Epochs>,
    meter: MeterUser,
    pub census: Census,
    pub timeline: Timeline,
    pub waste: WasteTallies,
    pub shaders: Shaders,
    /// Where each context's vertex arrays and feedback objects were made, by kind, name and context.
    pub containers: BTreeMap<(ObjectKind, u32, u32), Site>,
    /// A context that cannot be asked whether storage is immutable has been told to make some, which Mesa then does.
    pub may_hide_immutable: bool,
    /// The last call that destroyed one of the group's contexts.
    pub destroyed: Origin,
}

impl ShareGroup {
    pub fn on_driver(meter: &'static Meter) -> Self {
        Self::new(meter, None)
    }

    pub fn driverless(meter: &'static Meter) -> Self {
        Self::new(meter, Some(BTreeMap::new()))
    }

    fn new(meter: &'static Meter, holders: Option<Holders>) -> Self {
        let (epochs, facts) = (Arc::<Epochs>::default(), Arc::<FactTable>::default());
        epochs.window.raise();
        let objects = Objects {
            names: NameTable::default(),
            generated: RangeInclusiveSet::new(),
            counted: 0,
            orphans: Orphans::default(),

            holders,
            forgettings: 0,
            next_serial: 0,
            facts: facts.clone(),
            epochs: epochs.clone(),
            meter: MeterUser::new(meter),
            census: Census::default(),
            timeline: Timeline::new(epochs.clone()),
            waste: WasteTallies::new(),
            shaders: Shaders::default(),
            containers: BTreeMap::new(),
            may_hide_immutable: false,
            destroyed: None,
        };
        Self { objects: Mutex::new(objects), facts, epochs }
    }

    pub fn lock(&self) -> MutexGuard<'_, Objects> {
        lock(&self.objects)
    }

    pub fn try_lock(&self) -> Option<MutexGuard<'_, Objects>> {
        self.objects.try_lock().ok()
    }

    /// Whether the census has counted the buffer as used in this window.
    pub fn is_counted(&self, buffer: &Buffer) -> bool {
        u64::from(buffer.used_in) == self.epochs.window.get()
    }

    /// Spares the next draw or mapping the lock, after a buffer that draws use has been given new storage under it.
    pub fn publish_if_used(&self, id: BufferId, buffer: &Buffer) {
        if self.is_counted(buffer) {
            self.facts.publish(id, buffer, &(0..u64::MAX), true);
        }
    }

    /// Publishes the facts about `wanted` of a buffer that a draw uses, perhaps for indices of `format`.
    pub fn publish_used(&self, id: BufferId, wanted: &ByteRange, format: Option<IndexFormat>) -> Option<&Facts> {
        let (_errno, mut objects) = (KeptErrno::new(), self.lock());
        let Objects { names, orphans, census, .. } = &mut *objects;
        let is_live = names.get(id.name()).is_some_and(|buffer| buffer.serial == id.serial());
        let buffer = Objects::find_mut(names, orphans, id)?;
        if is_live {
            census.used(buffer.created, &mut buffer.used_in);
        }
        if let Some(format) = format
            && let Some(shadow) = buffer.seen_shadow()
        {
            shadow.start_bound(format);
        }
        self.facts.publish(id, buffer, wanted, true)
    }
}

impl Objects {
    pub fn join(&mut self) -> u32 {
        self.epochs.contexts.raise();
        self.epochs.contexts.get() as u32
    }

    pub fn is_shared(&self) -> bool {
        self.epochs.is_shared()
    }

    /// The census has started a window, in which each buffer and vertex array is counted as used anew.
    pub fn start_window(&self) {
        self.epochs.window.set(self.census.window().into());
        self.withdraw_all();
    }

    fn withdraw(&self, name: u32) {
        self.facts.withdraw(name, &self.epochs);
    }

    fn withdraw_all(&self) {
        self.facts.withdraw_all();
        self.epochs.end_clearances();
    }

    pub fn programs_changed(&self) {
        self.epochs.end_clearances();
        self.epochs.programs.raise();
    }

    pub fn get(&self, id: BufferId) -> Option<&Buffer> {
        let live = self.names.get(id.name()).filter(|buffer| buffer.serial == id.serial());
        live.or_else(|| self.get_unusual(id))
    }

    #[cold]
    fn get_unusual(&self, id: BufferId) -> Option<&Buffer> {
        let live = self.names.get(id.name()).filter(|buffer| buffer.serial == id.serial());
        live.or_else(|| Some(&self.orphans.get(id.serial())?.buffer))
    }

    fn find_mut<'a>(
        names: &'a mut NameTable<Buffer>,
        orphans: &'a mut Orphans,
        id: BufferId,
    ) -> Option<&'a mut Buffer> {
        match names.get_mut(id.name()) {
            Some(buffer) if buffer.serial == id.serial() => Some(buffer),
            _ => orphans.buffer_mut(id.serial()),
        }
    }

    /// This withdraws the buffer's facts.
    pub fn get_mut(&mut self, id: BufferId) -> Option<&mut Buffer> {
        self.withdraw(id.name());
        self.get_keeping_facts(id)
    }

    pub fn get_keeping_facts(&mut self, id: BufferId) -> Option<&mut Buffer> {
        Self::find_mut(&mut self.names, &mut self.orphans, id)
    }

    /// For what the facts do not depend on.
    #[inline]
    pub fn extras_mut(&mut self, id: BufferId) -> Option<&mut Extras> {
        self.get_keeping_facts(id)?.extras.as_deref_mut()
    }

    /// For a buffer's reads, which its facts do not depend on either.
    #[inline]
    pub fn hazards_and_timeline(&mut self, id: BufferId) -> Option<(&mut Hazards, &mut Timeline)> {
        Some((Self::find_mut(&mut self.names, &mut self.orphans, id)?.start_hazards(), &mut self.timeline))
    }

    #[inline]
    pub fn seen_shadow(&mut self, id: BufferId) -> Option<&mut Shadow> {
        self.get_keeping_facts(id)?.seen_shadow()
    }

    /// The buffer and its storage, or the verdict that the model cannot judge a call on it.
    pub fn known(&mut self, id: BufferId) -> Verdict<(&mut Buffer, Storage)> {
        let known = self.get_mut(id).and_then(|buffer| buffer.storage.map(|storage| (buffer, storage)));
        known.ok_or(Rejection::Unknown(Unknown::Storage))
    }

    /// The same for a look that leaves its facts as they are.
    pub fn peek(&self, id: BufferId) -> Verdict<(&Buffer, Storage)> {
        let known = self.get(id).and_then(|buffer| buffer.storage.map(|storage| (buffer, storage)));
        known.ok_or(Rejection::Unknown(Unknown::Storage))
    }

    /// Notes for the census that a draw used the buffer.
    #[inline]
    pub fn mark_used(&mut self, id: BufferId) {
        if let Some(buffer) = self.names.get_mut(id.name()).filter(|buffer| buffer.serial == id.serial()) {
            self.census.used(buffer.created, &mut buffer.used_in);
        }
    }

    /// The object that `name` stands for now.
    pub fn id(&self, name: u32) -> Option<BufferId> {
        self.names.get(name).filter(|buffer| buffer.serial != 0).map(|buffer| BufferId::new(name, buffer.serial))
    }

    /// The object behind a name that must already have one; `code` is the error if it has not.
    pub fn existing(&self, name: u32, code: ErrorCode) -> Verdict<BufferId> {
        let kind = ObjectKind::Buffer;
        self.id(name).ok_or(match self.names.get(name) {
            Some(_) => Rejection::NeverBound { code, kind, name },
            None if self.names.complete || name == 0 => Rejection::UnknownName { code, kind, name },
            None => Rejection::Unknown(Unknown::Name),
        })
    }

    pub fn was_generated(&self, name: u32) -> bool {
        (1..=self.counted).contains(&name) || self.generated.contains(&name)
    }

    /// Where the living object of this kind and name was made, in any of the group's contexts.
    pub fn creation_of(&self, kind: ObjectKind, name: u32) -> Option<Origin> {
        if kind == ObjectKind::Buffer {
            return self.names.get(name).filter(|_| self.was_generated(name)).map(|buffer| buffer.created);
        }
        self.containers.range((kind, name, 0)..=(kind, name, u32::MAX)).next().map(|(_, &site)| Some(site))
    }

    /// The deleted object that last had `name`, if it is still remembered.
    pub fn last_deleted(&self, name: u32) -> Option<&Orphan> {
        self.orphans.latest_first().find(|orphan| orphan.id.name() == name)
    }

    pub fn orphan(&self, id: BufferId) -> Option<&Orphan> {
        self.orphans.get(id.serial())
    }

    /// The last `count` deleted objects, or `None` if that is more than are remembered.
    pub fn last_deletes(&self, count: u64) -> Option<impl Iterator<Item = BufferId>> {
        let all = self.orphans.latest_first();
        (count as usize <= all.len()).then(|| all.take(count as usize).map(|orphan| orphan.id))
    }

    /// `glGenBuffers` returned `name`.
    pub fn reserve(&mut self, name: u32, origin: Origin) {
        if self.names.get(name).is_some() {
            self.delete(name, None);
        }
        match name.saturating_sub(self.counted) {
            0 => {}
            1 if self.generated.is_empty() => self.counted = name,
            1 => self.count_past(name),
            _ => self.generated.insert(name..=name),
        }
        self.add_name(name, origin);
    }

    /// Two threads may report their names out of order, and this one has closed a gap.
    #[cold]
    fn count_past(&mut self, name: u32) {
        self.counted = self.generated.get(&name.saturating_add(1)).map_or(name, |run| *run.end());
        self.generated.remove(1..=self.counted);
    }

    fn add_name(&mut self, name: u32, origin: Origin) {
        self.facts.expect(name);
        self.census.made(ObjectKind::Buffer, origin);
        self.names.insert(name, Buffer { created: origin, ..Buffer::default() });
    }

    /// The program uses `name`, which it need not have generated.
    pub fn adopt_name(&mut self, name: u32, origin: Origin) {
        if self.names.get(name).is_none() {
            self.add_name(name, origin);
        }
    }

    /// The object of a name that is in use. One that is only reserved is given its object, as by a first bind.
    #[inline]
    pub fn realize(&mut self, name: u32) -> Option<Resolved> {
        let volatile = self.has_unseen_writers();
        let buffer = self.names.get_mut(name)?;
        let is_new = buffer.serial == 0;
        if is_new {
            self.next_serial = self.next_serial % (u32::MAX - 1) + 1;
            buffer.volatile |= volatile;
            (buffer.serial, buffer.storage) = (self.next_serial, Some(Storage::EMPTY));
            self.meter.add_buffer();
        }
        Some(Resolved { id: BufferId::new(name, buffer.serial), is_new })
    }

    /// Frees the name, and returns the object that it had.
    pub fn delete(&mut self, name: u32, origin: Origin) -> Option<BufferId> {
        let mut buffer = self.names.remove(name)?;
        self.census.deleted(buffer.created, buffer.used_in);
        let id = Some(BufferId::new(name, buffer.serial)).filter(|id| id.serial() != 0)?;
        self.meter.remove_buffer(buffer.size());
        if let Some(extras) = &mut buffer.extras {
            (extras.mapping, extras.shadow, extras.hazards, extras.traffic) = (None, None, None, None);
        }
        if !self.timeline.watched.is_empty() {
            self.timeline.watched.remove(&id);
        }
        let is_held = |serial| self.holders.as_ref().is_some_and(|holders| holders.contains_key(&serial));
        self.orphans.add(Orphan { id, buffer, deleted: origin, names_made: self.names.made }, is_held);
        self.epochs.deletes.raise();
        self.withdraw(name);
        Some(id)
    }

    /// The buffer has new memory, or the driver waited for the old: no earlier command reads it.
    pub fn settle(&mut self, id: BufferId) {
        self.withdraw(id.name());
        if let Some(buffer) = Self::find_mut(&mut self.names, &mut self.orphans, id) {
            self.timeline.settle(buffer);
        }
    }

    /// Replaces the storage, which ends any mapping and leaves every byte undefined.
    pub fn set_storage(&mut self, id: BufferId, storage: Option<Storage>) -> Option<&mut Buffer> {
        self.withdraw(id.name());
        let is_live = self.id(id.name()) == Some(id);
        let buffer = Self::find_mut(&mut self.names, &mut self.orphans, id)?;
        self.timeline.settle(buffer);
        if is_live {
            self.meter.resize(buffer.size(), storage.map(|storage| storage.size));
        }
        buffer.replace_storage(storage);
        Some(buffer)
    }

    /// The storage changed, or may have, in a way that the model did not follow.
    pub fn adopt_storage(&mut self, id: BufferId, storage: Option<Storage>) -> Option<&mut Buffer> {
        let buffer = self.set_storage(id, storage)?;
        buffer.write_unseen(0..u64::MAX);
        Some(buffer)
    }

    fn buffers_mut(&mut self) -> impl Iterator<Item = &mut Buffer> {
        self.names.values_mut().chain(self.orphans.buffers_mut())
    }

    /// A command has run that may have written to any buffer, and been a wait or a barrier too.
    pub fn forget_contents(&mut self) {
        if self.has_unseen_writers() {
            return;
        }
        self.forgettings += 1;
        self.timeline.clear_journals();
        let for_good = self.has_unseen_writers();
        for buffer in self.buffers_mut() {
            buffer.write_unseen(0..u64::MAX);
            buffer.volatile |= for_good;
            if let Some(extras) = &mut buffer.extras {
                extras.hazards = None;
            }
        }
        self.withdraw_all();
    }

    /// The same can happen at any time from now on.
    pub fn distrust_contents(&mut self) {
        self.forgettings = self.forgettings.max(FORGETTINGS - 1);
        self.forget_contents();
    }

    pub fn has_unseen_writers(&self) -> bool {
        self.forgettings >= FORGETTINGS
    }

    /// A call through a target that the model lacks may have changed any buffer that has been out of its sight.
    pub fn forget_volatile_storage(&mut self) {
        let volatile = self.names.iter().filter(|(_, buffer)| buffer.volatile && buffer.storage.is_some());
        for id in volatile.map(|(name, buffer)| BufferId::new(name, buffer.serial)).collect::<Vec<_>>() {
            self.adopt_storage(id, None);
        }
    }

    /// Any of the deleted objects that had `name` may have changed.
    pub fn forget_deleted(&mut self, name: u32) {
        for id in self.orphans.latest_first().map(|orphan| orphan.id).filter(|id| id.name() == name).collect::<Vec<_>>()
        {
            self.adopt_storage(id, None);
        }
    }

    #[inline]
    pub fn hold(&mut self, id: BufferId, context: u32) {
        if let Some(holders) = &mut self.holders {
            holders.entry(id.serial()).or_default().insert(context);
        }
    }

    /// `context` is gone. Returns the deleted objects that nothing holds any more.
    pub fn leave(&mut self, context: u32) -> Vec<u32> {
        for contexts in self.holders.iter_mut().flat_map(Holders::values_mut) {
            contexts.remove(&context);
        }
        self.release(context, &BTreeSet::new())
    }

    /// `context` holds no deleted object but those in `kept`. Returns those that nothing holds any more.
    pub fn release(&mut self, context: u32, kept: &BTreeSet<u32>) -> Vec<u32> {
        let Some(holders) = &mut self.holders else { return Vec::new() };
        let mut freed = Vec::new();
        holders.retain(|serial, contexts| {
            let deleted = self.orphans.get(*serial).is_some();
            if deleted && !kept.contains(serial) {
                contexts.remove(&context);
            }
            if deleted && contexts.is_empty() {
                freed.push(*serial);
            }
            !contexts.is_empty()
        });
        for &serial in &freed {
            self.orphans.release(serial);
        }
        freed
    }
}

impl Drop for Objects {
    fn drop(&mut self) {
        for buffer in self.names.values().filter(|buffer| buffer.serial != 0) {
            self.meter.remove_buffer(buffer.size());
        }
    }
}
