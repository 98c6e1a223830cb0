//! Reads state back from the driver, adopts it, and says where the model differed.

use crate::driver::ask;
use crate::entry::call::CarefulCall;
use crate::gl::buffers::{BufferId, Mapping, Slot, Storage};
use crate::gl::context::Model;
use crate::gl::feedback::Capture;
use crate::gl::objects::{Binding, ObjectKind};
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{ArrayKind, Attribute, VertexBinding};
use crate::gl::{Call, Hooks, Touched};
use crate::limits;
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Limit, Target, enum_name};
use crate::report::Loss;
use crate::strict::state::StrictCall;
use crate::sys::bytes::ByteRange;

/// Whether the model knows what a call did.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effect {
    /// What the driver confirms is kept, and so is what it cannot be asked.
    Known,
    /// Only what the driver says counts.
    Unknown,
}

struct Reconciler<'a> {
    model: &'a mut Model,
    /// The call's effect is known.
    trusts_model: bool,
    differences: Vec<String>,
}

/// Whether a name has an object, according to the model and to the driver.
struct Existence {
    believed: bool,
    actual: bool,
}

/// Mesa gives only the low half of an offset or size, so a known value with that low half is taken for it.
fn widen<const N: usize>(given: u64, known: [u64; N]) -> u64 {
    known.into_iter().find(|&known| known as u32 == given as u32).unwrap_or(given)
}

/// What GL's queries can show of a buffer.
fn queryable(storage: Storage, mapping: &Option<Mapping>) -> (Storage, Option<(ByteRange, u32)>) {
    let flags = if storage.immutable { storage.flags } else { 0 };
    (Storage { flags, ..storage }, mapping.as_ref().map(|mapping| (mapping.range.clone(), mapping.access)))
}

impl Reconciler<'_> {
    fn compare<T: PartialEq + std::fmt::Debug>(&mut self, what: impl FnOnce() -> String, believed: T, actual: T) {
        if believed != actual {
            self.differences.push(format!("{}: the model has {believed:?}; the driver has {actual:?}", what()));
        }
    }

    /// The object in a slot for which the driver gives `name`. A name that was ever deleted may be an old object's.
    fn identify(&mut self, what: impl FnOnce() -> String, held: BufferId, name: u32) -> BufferId {
        if held != BufferId::UNKNOWN {
            self.compare(what, held.name(), name);
        }
        if name == 0 {
            return BufferId::NONE;
        }
        if self.trusts_model && held.name() == name {
            return held;
        }
        self.model.buffers.may_hold_unknown = true;
        // Popping client attributes on Mesa binds a deleted buffer's name again, which makes a new object.
        self.quietly(|this| this.used_name(ObjectKind::Buffer, name));
        let objects = self.model.group.lock();
        objects
            .names
            .id(name)
            .filter(|&id| id == held || objects.names.last_deleted(name).is_none())
            .unwrap_or(BufferId::UNKNOWN)
    }

    /// A name that the call may have given an object.
    fn used_name(&mut self, kind: ObjectKind, name: u32) {
        if name == 0 || self.trusts_model && kind == ObjectKind::VertexArray {
            return;
        }
        if let Existence { believed: true, actual: false } = self.existence(kind, name) {
            self.forget(kind, name);
        }
    }

    /// A name that the call may have freed.
    fn freed_name(&mut self, kind: ObjectKind, name: u32) {
        if self.trusts_model {
            // Another thread may have been given the name already.
            if !self.model.group.lock().is_shared() {
                self.used_name(kind, name);
            }
            return;
        }
        if name == 0 {
            return;
        }
        let Existence { believed, actual } = self.existence(kind, name);
        if !actual {
            self.forget(kind, name);
            // A reserved name leaves no trace in the driver, so whether it was freed stays open.
            if !believed {
                self.generated(kind);
            }
        }
    }

    /// Asks whether `name` has an object, and adopts one that the model lacks.
    fn existence(&mut self, kind: ObjectKind, name: u32) -> Existence {
        let exists = ask::exists(&self.model.profile, kind, name);
        let believed = self.model.names(kind, &self.model.group.lock()).has_object(name);
        self.compare(|| format!("whether {kind:?} {name} exists"), believed, exists);
        if exists && !believed {
            self.adopt(kind, name);
        }
        Existence { believed, actual: exists }
    }

    fn adopt(&mut self, kind: ObjectKind, name: u32) {
        match kind {
            ObjectKind::Buffer => {
                let id = self.model.resolve(name, None);
                self.model.group.lock().adopt_storage(id, None);
            }
            ObjectKind::VertexArray => self.model.arrays.adopt(name),
            ObjectKind::Feedback => self.model.feedbacks.adopt(name),
            _ => {}
        }
    }

    fn forget(&mut self, kind: ObjectKind, name: u32) {
        match kind {
            ObjectKind::Buffer => {
                self.model.delete_buffer(name, None);
            }
            ObjectKind::VertexArray => {
                self.model.delete_array(name);
            }
            ObjectKind::Feedback => {
                if let Ok(container) = self.model.feedbacks.generated_mut(name) {
                    container.is_stale = false;
                    container.capture = Capture::Idle;
                }
                self.model.delete_feedback(name).ok();
            }
            _ => {}
        }
    }

    fn generated(&mut self, kind: ObjectKind) {
        match kind {
            ObjectKind::Buffer => self.model.group.lock().names.is_complete = false,
            ObjectKind::VertexArray => self.model.arrays.is_complete = false,
            ObjectKind::Feedback => self.model.feedbacks.is_complete = false,
            _ => {}
        }
    }

    fn bindings(&mut self) {
        if self.model.profile.has(Feature::VertexArrays) {
            let name = ask::integer(GL_VERTEX_ARRAY_BINDING);
            self.compare(|| "the vertex array".into(), self.model.arrays.current_name(), name);
            self.model.arrays.adopt(name);
            if name != self.model.arrays.current_name() {
                self.model.bind_array(name, self.model.origin);
            }
            if self.model.arrays.current().is_stale {
                self.model.arrays.current_mut().replace_buffers(|_| BufferId::UNKNOWN);
                self.quietly(|this| this.array(name));
                self.model.binding_mut(Target::Element).id = BufferId::UNKNOWN;
            }
        }
        if self.model.profile.has(Feature::FeedbackObjects) {
            let name = ask::integer(GL_TRANSFORM_FEEDBACK_BINDING);
            self.compare(|| "the feedback object".into(), self.model.feedbacks.current_name(), name);
            self.model.feedbacks.adopt(name);
            if name != self.model.feedbacks.current_name() {
                self.model.feedbacks.bind(name, self.model.origin);
            }
            if self.model.feedbacks.current().is_stale {
                self.quietly(|this| this.feedback(name));
            }
        }
        for target in self.model.profile.targets().collect::<Vec<_>>() {
            let held = self.model.bound(target);
            let actual = match target.query() {
                Some(query) => self.identify(|| enum_name(query), held, ask::integer(query)),
                None if self.trusts_model => held,
                None => BufferId::UNKNOWN,
            };
            if held == BufferId::UNKNOWN {
                self.model.binding_mut(target).id = actual;
            }
            self.model.rebind_if_changed(target, actual);
        }
    }

    /// Reads state of which the model knew nothing, so that no difference counts.
    fn quietly(&mut self, read: impl FnOnce(&mut Reconciler)) {
        read(&mut Reconciler { model: self.model, trusts_model: false, differences: Vec::new() });
    }

    fn slots(&mut self, target: Target) {
        self.model.buffers.may_hold_unknown |= !self.trusts_model;
        if !Target::INDEXED.contains(&target) {
            return;
        }
        for index in 0..self.model.slot_count(target) {
            let Some((name, offset, size)) = ask::slot(&self.model.profile, target, index) else { return };
            let (held, what) =
                (self.model.slot(target, index), || format!("{} binding {index}", enum_name(target.value())));
            let (offset, size) = (widen(offset, [held.offset]), widen(size, [held.size]));
            let slot = Slot::new(self.identify(what, held.buffer.id, name), Some((offset as i64, size as i64)));
            if held.buffer.id == slot.buffer.id {
                self.compare(what, (held.offset, held.size), (slot.offset, slot.size));
            }
            if held != slot {
                self.model.set_slot(target, index, slot, self.model.origin);
            }
        }
    }

    fn feedback(&mut self, name: u32) {
        let current = name == self.model.feedbacks.current_name();
        self.model.buffers.may_hold_unknown |= !self.trusts_model;
        let Ok(container) = self.model.feedbacks.generated_mut(name) else { return };
        // Whether capture has ever ended cannot be asked.
        container.may_have_ended |= !self.trusts_model;
        container.is_stale = !current && (container.is_stale || !self.trusts_model);
        if current {
            let (believed, actual) = (container.capture, ask::capture(&self.model.profile));
            if believed != Capture::Unknown && actual != Capture::Unknown {
                self.compare(|| "transform feedback".into(), believed, actual);
            }
            if actual != Capture::Unknown || !self.trusts_model {
                self.model.feedbacks.current_mut().capture = actual;
                self.model.draw_caches.forget_blocks();
            }
            self.slots(Target::Feedback);
            if matches!(actual, Capture::Active | Capture::Unknown) && believed != actual {
                self.model.gpu_may_write(Target::Feedback);
            }
        }
    }

    fn array(&mut self, name: u32) {
        let current = name == self.model.arrays.current_name();
        let Ok(container) = self.model.arrays.generated_mut(name) else { return };
        container.is_stale = !current && (container.is_stale || !self.trusts_model);
        if !self.trusts_model && self.model.profile.has_fixed_function() {
            for location in location::GENERIC..location::END {
                container.binding_mut(location).buffer.id = BufferId::UNKNOWN;
            }
        }
        if !current {
            return;
        }
        for location in 0..self.model.profile.limit(Limit::Attributes).min(location::GENERIC) {
            self.attribute(location);
        }
    }

    fn attribute(&mut self, location: u32) {
        let (enabled, mut attribute) = ask::attribute(&self.model.profile, location);
        let array = self.model.arrays.current();
        let (held, mut binding) = (array.attribute(location), array.binding(location));
        let was_enabled = array.enabled >> location & 1 != 0;
        let shown = |enabled, a: &Attribute| (enabled, a.format.size, a.format.component, a.relative_offset, a.binding);
        self.compare(|| format!("attribute {location}"), shown(was_enabled, &held), shown(enabled, &attribute));
        if held.format.kind == ArrayKind::Double && held.format.component == attribute.format.component {
            attribute.format.kind = ArrayKind::Double;
        }
        attribute.binding = attribute.binding.min(location::END - 1);
        match ask::vertex_binding(&self.model.profile, location, &attribute) {
            Some((name, actual)) => {
                let what = || format!("vertex binding {location}");
                let offset = widen(actual.offset, [binding.offset, attribute.given_pointer]);
                // A pointer call may have put another object of the same name there.
                let source = self.model.bound(Target::Array);
                if !self.trusts_model
                    && (source == BufferId::UNKNOWN || source.name() == name && source != binding.buffer.id)
                {
                    binding.buffer.id = BufferId::UNKNOWN;
                }
                let buffer = Binding { id: self.identify(what, binding.buffer.id, name), ..binding.buffer };
                let actual = VertexBinding { buffer, offset, ..actual };
                if binding.buffer.id == actual.buffer.id {
                    self.compare(what, binding, actual);
                }
                binding = actual;
            }
            None if self.trusts_model => {}
            None => binding.buffer.id = BufferId::UNKNOWN,
        }
        let (array, origin) = (self.model.arrays.current_mut(), self.model.origin);
        let before = std::mem::replace(array.binding_mut(location), binding);
        if (before.buffer.id, before.offset) != (binding.buffer.id, binding.offset) {
            array.binding_mut(location).buffer =
                Binding { id: binding.buffer.id, set_by: origin, before: before.buffer.id };
            array.past_mut(location).captured = Binding::EMPTY;
        }
        if std::mem::replace(array.attribute_mut(location), attribute).format.component != attribute.format.component {
            array.past_mut(location).format_by = None;
        }
        if enabled != was_enabled {
            array.enable(location, enabled, origin);
        }
    }

    fn buffer(&mut self, id: BufferId) {
        let (group, profile) = (self.model.group.clone(), &self.model.profile);
        let mut objects = group.lock();
        let Some(buffer) = objects.get(id) else { return };
        let (believed, mapping) = (buffer.storage, buffer.mapping().cloned());
        let bound = profile.targets().find(|&target| self.model.bound(target) == id).map(ask::Via::Target);
        let named = (profile.has(Feature::DirectAccess) && objects.names.id(id.name()) == Some(id))
            .then_some(ask::Via::Name(id.name()));
        // Immutable storage has this usage.
        let is_doubtful = objects.may_hide_immutable && (!self.trusts_model || believed.is_none());
        let is_certain = |(storage, _): &(Storage, _)| !is_doubtful || u32::from(storage.usage) != GL_DYNAMIC_DRAW;
        let actual = bound.or(named).and_then(|via| ask::storage(profile, via)).filter(is_certain);
        let mut same = false;
        if let (Some(believed), Some((actual, actual_mapping))) = (believed, &actual) {
            let (believed, actual) = (queryable(believed, &mapping), queryable(*actual, actual_mapping));
            same = believed == actual;
            self.compare(|| format!("buffer {}", id.name()), believed, actual);
        }
        if !self.trusts_model || actual.is_some() && !same {
            let (storage, actual_mapping) = actual.unzip();
            let mapping = if same { mapping } else { actual_mapping.flatten() };
            if let Some(buffer) = objects.adopt_storage(id, storage)
                && mapping.is_some()
            {
                buffer.extras().mapping = mapping;
            }
        }
    }

    fn read(&mut self, touched: Touched) {
        let named = |model: &Model, name| model.group.lock().names.id(name).unwrap_or_default();
        match touched {
            Touched::Generated(kind) => self.generated(kind),
            Touched::Freed(kind, name) => self.freed_name(kind, name),
            Touched::Name(kind, name) => self.used_name(kind, name),
            Touched::Bindings => self.bindings(),
            Touched::Slots(target) => self.slots(target),
            Touched::Array(name) => self.array(name),
            Touched::Feedback(name) => self.feedback(name),
            Touched::Named(name) => self.buffer(named(self.model, name)),
            Touched::Buffer(id) => self.buffer(id),
            Touched::Behind(target) => {
                let name = target.query().map_or(0, ask::integer);
                self.model.group.lock().forget_deleted(name);
                self.buffer(named(self.model, name));
            }
            Touched::Volatile(id) => self.model.group.lock().make_volatile(id),
            Touched::BehindVendorTarget => self.model.group.lock().forget_volatile_storage(),
            Touched::NamedVolatile(name) => {
                let id = named(self.model, name);
                self.model.group.lock().make_volatile(id);
            }
            Touched::Program => {
                self.model.programs.forget_current();
                let mut objects = self.model.group.lock();
                objects.shaders.usages.clear();
                objects.programs_changed();
            }
            Touched::Switches => {
                self.model.client.restart = None;
                self.model.client.pixel_store = None;
            }
            Touched::List => {}
            Touched::Client if self.trusts_model => {}
            Touched::Client => {
                let has_stack = self.model.profile.api == Api::Compatibility;
                self.model.client.forget(if has_stack { ask::integer(GL_CLIENT_ATTRIB_STACK_DEPTH) } else { 0 });
            }
        }
    }
}

impl CarefulCall<'_> {
    /// Brings the model into line with the driver, which has had every deferred bind. While the driver cannot be
    /// asked, the work is put off.
    pub fn reconcile(&mut self, mut touched: Vec<Touched>, effect: Effect) -> Vec<String> {
        if let Some(pending) = &mut self.model().in_begin_end {
            touched.retain(|part| !pending.contains(part));
            pending.extend(touched);
            if limits::UNREAD_CHANGES.refuses(pending.len()) {
                self.context.group.abandon(Loss::EndlessPrimitive);
            }
            return Vec::new();
        }
        if self.is_driverless() || touched.is_empty() {
            return Vec::new();
        }
        self.flush_all();
        touched.sort_unstable();
        touched.dedup();
        if touched.contains(&Touched::List) {
            self.model().list = ask::display_list();
        }
        if effect == Effect::Unknown && touched.contains(&Touched::Client) {
            // A pop may have restored any of them.
            self.model().arrays.mark_others_stale();
            self.model().arrays.current_mut().replace_buffers(|_| BufferId::UNKNOWN);
        }
        let guarded = self.guarded(&touched);
        let mut reconciler =
            Reconciler { model: self.model(), trusts_model: effect == Effect::Known, differences: Vec::new() };
        for part in touched {
            reconciler.read(part);
        }
        let differences = reconciler.differences;
        self.mark_all_sent();
        for id in guarded {
            // A mapping that the driver could not be asked about may still be open, and keeps its copy.
            if self.objects().get(id).is_none_or(|buffer| buffer.storage.is_some() && buffer.mapping().is_none()) {
                let key = self.model().group.key(id);
                self.strict().guards.close(key, None);
            }
        }
        differences
    }

    /// The touched buffers, in `strict` mode, where any of them may have a guarded mapping.
    fn guarded(&mut self, touched: &[Touched]) -> Vec<BufferId> {
        if !self.is_strict() {
            return Vec::new();
        }
        let objects = self.objects();
        let id = |part: &Touched| match *part {
            Touched::Buffer(id) => Some(id),
            Touched::Named(name) | Touched::Freed(ObjectKind::Buffer, name) => objects.names.id(name),
            _ => None,
        };
        touched.iter().filter_map(id).collect()
    }
}
