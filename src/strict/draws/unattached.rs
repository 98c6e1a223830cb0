//! A buffer that was filled for an input and never attached, so that the input has no array or reads another's.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::draw::EnabledArray;
use crate::gl::draw::rules::vertices::sources;
use crate::gl::finding::quoted;
use crate::gl::objects::Object;
use crate::gl::programs::{Input, ProgramUsage};
use crate::gl::vertex_arrays::Overlap;
use crate::gl::{Finding, Route, Rule, Topic};
use crate::registry::Target;
use crate::strict::inspection::StrictInspection;
use crate::sys::lock;
use std::collections::BTreeSet;

/// A mesh's buffers are made together, so their names lie within this of each other.
const NEARBY: u32 = 4;

/// Whether `size` bytes are one value for `input` at each of `vertices`, in floats or in four bytes.
fn suits(size: u64, vertices: u64, input: &Input) -> bool {
    let rows = u64::from(input.rows);
    let sizes = [4 * rows, if rows == 4 { 12 } else { 0 }, if rows >= 3 { 4 } else { 0 }];
    size > 0 && sizes.map(|each| each.checked_mul(vertices)).contains(&Some(size))
}

impl StrictInspection<'_, '_> {
    /// The buffers near the draw's own that have data for `input`, which no draw has used and no array has.
    fn unattached_for(&self, input: &Input) -> Vec<BufferId> {
        let Some(vertices) = self.vertices_held() else { return Vec::new() };
        let is_idle = |buffer: &Object<Buffer>| {
            let is_indices = buffer.extras.as_ref().is_some_and(|extras| extras.shadow.is_some());
            let is_filled = |size| suits(size, vertices, input) && buffer.written.covers(&(0..size));
            buffer.used_in == 0 && !is_indices && !buffer.is_unseen() && buffer.size().is_some_and(is_filled)
        };
        let own = self.streams().iter().map(|stream| stream.buffer.name());
        let names: BTreeSet<_> =
            own.flat_map(|name| name.saturating_sub(NEARBY)..=name.saturating_add(NEARBY)).collect();
        let idle = names.into_iter().filter(|&name| self.objects.names.get(name).is_some_and(is_idle));
        let is_attached = |id| {
            self.model.arrays.iter().any(|(_, array)| array.buffers().any(|other| other == id))
                || Target::INDEXED.iter().flat_map(|&target| self.model.slots(target)).any(|slot| slot.buffer.id == id)
        };
        idle.filter_map(|name| self.objects.names.id(name)).filter(|&id| !is_attached(id)).collect()
    }

    /// The buffer may be another mesh's, which is attached only when that is drawn. So it gets a frame's time.
    fn has_stayed_unattached(&mut self, id: BufferId) -> bool {
        let frame = self.objects.counts.frame;
        let has_stayed = *lock(&self.rules.group.unattached_since).entry(id).or_insert(frame) < frame;
        self.awaits_evidence |= !has_stayed;
        has_stayed
    }

    fn input_without_array(&mut self, usage: &ProgramUsage, location: u32) -> Option<Finding> {
        let (input, array) = (usage.inputs.get(&location)?, self.model.arrays.current());
        if !input.is_always_read || array.past(location).format_by.is_some() {
            return None;
        }
        let id = *self.unattached_for(input).first()?;
        let is_at_hand = self.model.arrays.current_name() != 0 && self.model.bound(Target::Array) == id;
        if self.without_constants(1 << location).is_empty() || !is_at_hand && !self.has_stayed_unattached(id) {
            return None;
        }
        let title = self.objects.title(id);
        let headline = format!("reads input {} from attribute {location}, which was never set up", quoted(&input.name));
        let help = format!(
            "with {title} bound, call glVertexAttribPointer({location}, ...) and glEnableVertexAttribArray({location})"
        );
        let finding = Finding::new(Rule::AttributeUnset, headline, help)
            .detail(format!("every vertex gets (0, 0, 0, 1); {title} has a value for each, and no array uses it"));
        Some(finding.about(self.objects, id).suspecting(&[Topic::Size]))
    }

    /// Two inputs may well be given one array, unless a buffer for the second was bound just too late.
    fn bound_too_late(&self, usage: &ProgramUsage, first: &EnabledArray, second: &EnabledArray) -> Option<Finding> {
        let place = |array: &EnabledArray| {
            (array.binding.buffer.id, array.bytes.start, array.bytes.stride, array.binding.divisor)
        };
        let (bound, input) = (self.model.binding(Target::Array), usage.inputs.get(&second.location)?);
        if place(first) != place(second)
            || bound.before != first.binding.buffer.id
            || self.unattached_for(input) != [bound.id]
        {
            return None;
        }
        let title = self.objects.title(bound.id);
        let headline = format!("reads {} for two inputs, and nothing of {title}", self.objects.title(bound.before));
        let help =
            format!("a pointer call takes the buffer that is bound at that moment: bind {title} before it, not after");
        let finding = Finding::new(Rule::AttributeOverlap, headline, help)
            .detail(format!("one is {}", first.describe(usage)))
            .detail(format!("the other is {}", second.describe(usage)))
            .noting(Topic::Binding, format!("{title} was bound afterwards, by"), bound.set_by);
        Some(finding.suspecting(&[Topic::Pointer, Topic::Binding]))
    }

    pub fn check_unattached_buffers(&mut self, usage: &ProgramUsage) {
        let array = self.model.arrays.current();
        if array.streams.approved_for == usage.stamp {
            return;
        }
        let unset = self.model.inputs_without_values(usage);
        for &location in usage.inputs.keys().filter(|&location| unset >> location & 1 != 0) {
            if let Some(finding) = self.input_without_array(usage, location) {
                self.route = Some(Route::Array(location));
                return self.found(finding);
            }
        }
        if array.streams.layout.is_some_and(|layout| layout.overlap == Overlap::None) {
            return;
        }
        let arrays: Vec<_> = sources(array, usage).collect();
        for (number, second) in arrays.iter().enumerate() {
            if let Some(finding) = arrays[..number].iter().find_map(|first| self.bound_too_late(usage, first, second)) {
                self.route = Some(Route::Array(second.location));
                return self.found(finding);
            }
        }
    }
}
