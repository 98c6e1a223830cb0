//! What GL's queries return, according to the model.

use crate::gl::buffers::{Buffer, Slot, Storage};
use crate::gl::context::Model;
use crate::gl::errors::{require, require_index};
use crate::gl::feedback::Capture;
use crate::gl::legacy::state::client::STACK_DEPTH;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{ArrayKind, WhichArray};
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Limit, Profile, Target, Version};

const UNKNOWN_QUERY: Rejection = Rejection::Unrelated(ErrorCode::Enum);

impl Profile {
    fn gate(&self, feature: Feature, value: impl Into<i64>) -> Verdict<i64> {
        require(self.has(feature), UNKNOWN_QUERY)?;
        Ok(value.into())
    }

    pub fn buffer_parameter(&self, buffer: &Buffer, storage: Storage, query: u32) -> Verdict<i64> {
        let (access, range) = buffer.mapping().map_or((0, 0..0), |mapping| (mapping.access, mapping.range.clone()));
        let legacy_access = match access & (GL_MAP_READ_BIT | GL_MAP_WRITE_BIT) {
            GL_MAP_READ_BIT => GL_READ_ONLY,
            GL_MAP_WRITE_BIT => GL_WRITE_ONLY,
            0 if self.api == Api::Es => GL_WRITE_ONLY,
            _ => GL_READ_WRITE,
        };
        match query {
            GL_BUFFER_SIZE => Ok(storage.size as i64),
            GL_BUFFER_USAGE => Ok(storage.usage.into()),
            GL_BUFFER_ACCESS => self.gate(Feature::MapAccessQuery, legacy_access),
            GL_BUFFER_MAPPED => self.gate(Feature::MapBuffer, access != 0),
            GL_BUFFER_ACCESS_FLAGS => self.gate(Feature::MapRange, access),
            GL_BUFFER_MAP_OFFSET => self.gate(Feature::MapRange, range.start as i64),
            GL_BUFFER_MAP_LENGTH => self.gate(Feature::MapRange, (range.end - range.start) as i64),
            GL_BUFFER_IMMUTABLE_STORAGE => self.gate(Feature::BufferStorage, storage.immutable),
            GL_BUFFER_STORAGE_FLAGS => self.gate(Feature::BufferStorage, storage.flags),
            _ => Err(UNKNOWN_QUERY),
        }
    }
}

impl Model {
    /// The name that a binding query gives, where the model can answer in a driver's place.
    #[inline]
    pub fn binding_query(&self, query: u32) -> Option<i32> {
        let name = match Target::from_query(query) {
            Some(target) if self.profile.has_target(target) => self.bound(target).known()?.name(),
            None if query == GL_VERTEX_ARRAY_BINDING && self.profile.has(Feature::VertexArrays) => {
                self.arrays.current_name()
            }
            _ => return None,
        };
        // Drivers differ in how they convert a name that does not fit an int.
        name.try_into().ok()
    }

    /// `binding_query`, for an indexed binding point.
    pub fn slot_query(&self, query: u32, index: u32) -> Option<i32> {
        let target = self.profile.indexed_target(Target::from_query(query)?.value()).ok()?;
        if index >= self.slot_count(target) {
            return None;
        }
        self.slot(target, index).buffer.id.known()?.name().try_into().ok()
    }

    /// Any query that the model covers; `None` for the others.
    pub fn integer(&self, query: u32) -> Option<Verdict<i64>> {
        let profile = &self.profile;
        let (restart, capture) = (self.client.restart?, self.feedbacks.current().capture);
        let fixed = |value: usize| require(profile.has_fixed_function(), UNKNOWN_QUERY).map(|()| value as i64);
        Some(match query {
            GL_MAJOR_VERSION => profile.gate(Feature::Version3, profile.version.0 / 10),
            GL_MINOR_VERSION => profile.gate(Feature::Version3, profile.version.0 % 10),
            GL_NUM_EXTENSIONS => profile.gate(Feature::Version3, profile.extensions().count() as i64 + 1),
            GL_CONTEXT_FLAGS => profile.gate(Feature::ContextFlags, profile.flags),
            GL_CONTEXT_PROFILE_MASK if profile.api == Api::Es || profile.version < Version(32) => Err(UNKNOWN_QUERY),
            GL_CONTEXT_PROFILE_MASK if profile.api == Api::Core => Ok(GL_CONTEXT_CORE_PROFILE_BIT.into()),
            GL_CONTEXT_PROFILE_MASK => Ok(GL_CONTEXT_COMPATIBILITY_PROFILE_BIT.into()),
            GL_VERTEX_ARRAY_BINDING => profile.gate(Feature::VertexArrays, self.arrays.current_name()),
            GL_TRANSFORM_FEEDBACK_BINDING => profile.gate(Feature::FeedbackObjects, self.feedbacks.current_name()),
            GL_TRANSFORM_FEEDBACK_ACTIVE => profile.gate(Feature::FeedbackObjects, capture != Capture::Idle),
            GL_TRANSFORM_FEEDBACK_PAUSED => profile.gate(Feature::FeedbackObjects, capture == Capture::Paused),
            GL_PRIMITIVE_RESTART => profile.gate(Feature::Restart, restart.enabled),
            GL_PRIMITIVE_RESTART_INDEX => profile.gate(Feature::Restart, restart.index),
            GL_PRIMITIVE_RESTART_FIXED_INDEX => profile.gate(Feature::FixedRestart, restart.fixed),
            GL_CLIENT_ACTIVE_TEXTURE => fixed((GL_TEXTURE0 + self.client.texture?) as usize),
            GL_MAX_TEXTURE_COORDS => fixed((location::END - location::TEXTURE) as usize),
            GL_CLIENT_ATTRIB_STACK_DEPTH => fixed(self.client.depth()),
            GL_MAX_CLIENT_ATTRIB_STACK_DEPTH => fixed(STACK_DEPTH),
            _ => {
                if let Some(target) = Target::from_query(query) {
                    profile.gate(target.feature(), self.bound(target).name())
                } else if let Some(limit) = Limit::from_query(query) {
                    profile.gate(limit.feature(), profile.limit(limit))
                } else if let Some((direction, position)) = profile.pixel_parameter(query) {
                    Ok(self.client.pixel_store?[direction].0[position].into())
                } else {
                    self.fixed_parameter(self.arrays.current_name(), None, query)?
                }
            }
        })
    }

    /// An indexed query on `slots`, if it is one of `target`'s.
    pub fn slot_field(&self, target: Target, slots: &[Slot], query: u32, index: u32) -> Option<Verdict<i64>> {
        let ([start, size], slot) = (target.range_queries()?, slots.get(index as usize).copied().unwrap_or_default());
        let fields = [(target.query()?, slot.buffer.id.name().into()), (start, slot.offset), (size, slot.size)];
        let (_, value) = fields.into_iter().find(|&(name, _)| name == query)?;
        Some(self.profile.gate(target.feature(), value as i64).and_then(|value| {
            require_index("binding index", index, self.slot_count(target))?;
            Ok(value)
        }))
    }

    pub fn indexed_integer(&mut self, query: u32, index: u32) -> Option<Verdict<i64>> {
        match self.vertex_binding_parameter(self.arrays.current_name(), index, query) {
            Some(value) => Some(self.select(WhichArray::Current).and(value)),
            None => {
                Target::INDEXED.into_iter().find_map(|target| self.slot_field(target, self.slots(target), query, index))
            }
        }
    }

    /// `None` unless `query` is about a vertex binding.
    pub fn vertex_binding_parameter(&self, array: u32, index: u32, query: u32) -> Option<Verdict<i64>> {
        let binding = self.arrays.get(array)?.binding(index);
        let value = match query {
            GL_VERTEX_BINDING_BUFFER => binding.buffer.id.name().into(),
            GL_VERTEX_BINDING_OFFSET => binding.offset as i64,
            GL_VERTEX_BINDING_STRIDE => binding.stride.into(),
            GL_VERTEX_BINDING_DIVISOR => binding.divisor.into(),
            _ => return None,
        };
        Some(self.profile.gate(Feature::AttributeBindings, value).and_then(|value| {
            self.binding_location(index)?;
            Ok(value)
        }))
    }

    pub fn attribute_pointer(&mut self, array: u32, index: u32, query: u32) -> Verdict<i64> {
        let location = self.attribute_location(index)?;
        require(query == GL_VERTEX_ATTRIB_ARRAY_POINTER, UNKNOWN_QUERY)?;
        Ok(self.array(array).attribute(location).given_pointer as i64)
    }

    pub fn attribute_parameter(&mut self, array: u32, index: u32, query: u32) -> Verdict<i64> {
        let location = self.attribute_location(index)?;
        let array = self.array(array);
        let (attribute, enabled) = (array.attribute(location), array.enabled >> location & 1);
        let (binding, format, profile) = (array.binding(attribute.binding), attribute.format, &self.profile);
        match query {
            GL_VERTEX_ATTRIB_ARRAY_ENABLED => Ok(enabled as i64),
            GL_VERTEX_ATTRIB_ARRAY_SIZE => Ok(format.size.into()),
            GL_VERTEX_ATTRIB_ARRAY_STRIDE => Ok(attribute.given_stride.into()),
            GL_VERTEX_ATTRIB_ARRAY_TYPE => Ok(format.component.into()),
            GL_VERTEX_ATTRIB_ARRAY_NORMALIZED => Ok(format.normalized.into()),
            GL_VERTEX_ATTRIB_ARRAY_BUFFER_BINDING => Ok(binding.buffer.id.name().into()),
            GL_VERTEX_ATTRIB_ARRAY_INTEGER => {
                profile.gate(Feature::IntegerAttributes, format.kind == ArrayKind::Integer)
            }
            GL_VERTEX_ATTRIB_ARRAY_LONG => profile.gate(Feature::Desktop, format.kind == ArrayKind::Double),
            GL_VERTEX_ATTRIB_ARRAY_DIVISOR => profile.gate(Feature::Divisors, binding.divisor),
            GL_VERTEX_ATTRIB_BINDING => profile.gate(Feature::AttributeBindings, attribute.binding),
            GL_VERTEX_ATTRIB_RELATIVE_OFFSET => profile.gate(Feature::AttributeBindings, attribute.relative_offset),
            _ => Err(UNKNOWN_QUERY),
        }
    }
}
