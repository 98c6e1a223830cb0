//! The rules of the calls that bind vertex arrays and set their attributes.

use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::gl::errors::{require, require_index};
use crate::gl::objects::{Binding, Origin};
use crate::gl::vertex_arrays::errors::{FAR_OFFSET, NEGATIVE_STRIDE};
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{Format, StrayElements, VertexArray, VertexArrayError};
use crate::gl::{ErrorCode, Quirk, Rejection, Unknown, Verdict};
use crate::registry::enums::GL_FIXED;
use crate::registry::{Api, Feature, Limit, Target};

/// How a call names its vertex array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WhichArray {
    /// The current one. The specification does not allow the default in core, but Mesa does.
    Current,
    /// The current one, which may not be the default in core.
    Bound,
    /// The current one, which may not be the default in core or ES.
    Separate,
    Named(u32),
    /// `EXT_direct_state_access` creates the object of a generated name.
    NamedExt(u32),
}

impl Model {
    /// The name of the vertex array that a call means. For `NamedExt`, `create_if_meant` comes first.
    #[inline]
    pub fn select(&self, which: WhichArray) -> Verdict<u32> {
        let (current, api) = (self.arrays.current_name(), self.profile.api);
        let (name, takes_default) = match which {
            WhichArray::Current => (current, api != Api::Core || !self.profile.driverless),
            WhichArray::Bound => (current, api != Api::Core),
            WhichArray::Separate => (current, api == Api::Compatibility),
            WhichArray::Named(name) => (name, api != Api::Core),
            WhichArray::NamedExt(name) => (name, false),
        };
        require(name != 0 || takes_default, VertexArrayError::NoVertexArray)?;
        if name != current {
            self.arrays.existing(name, ErrorCode::Operation)?;
        }
        Ok(name)
    }

    /// A call of `EXT_direct_state_access` gives a generated name its object, even if it then fails.
    pub fn create_if_meant(&mut self, which: WhichArray) {
        if let WhichArray::NamedExt(name) = which {
            self.arrays.create(name);
        }
    }

    pub fn select_or_create(&mut self, which: WhichArray) -> Verdict<u32> {
        self.create_if_meant(which);
        self.select(which)
    }

    /// A vertex array and an attribute's location. Where both are at fault, the error is the one that Mesa gives.
    #[inline]
    pub fn select_attribute(&self, which: WhichArray, index: u32) -> Verdict<(u32, u32)> {
        if which == WhichArray::Current {
            self.attribute_location(index)?;
        }
        Ok((self.select(which)?, self.attribute_location(index)?))
    }

    /// The vertex array of a name that `select` has given.
    #[inline(always)]
    pub fn array(&mut self, name: u32) -> &mut VertexArray {
        self.arrays.get_mut(name).expect("the name was selected")
    }

    /// Binds a name that is in use.
    #[inline]
    pub fn bind_array(&mut self, name: u32, origin: Origin) {
        if !self.arrays.bind_if_created(name, origin) {
            self.bind_new_array(name, origin);
        }
    }

    #[cold]
    fn bind_new_array(&mut self, name: u32, origin: Origin) {
        self.array(name).stray_elements =
            self.stray_elements().filter(|stray| stray.array == self.arrays.current_name());
        self.arrays.bind(name, origin);
    }

    /// The last element buffer to be bound, if it went astray.
    pub fn stray_elements(&self) -> Option<StrayElements> {
        let array = self.buffers.last_given_elements;
        let Binding { id: buffer, set_by, before } = self.arrays.get(array)?.element;
        let is_astray = !buffer.is_none() && (array == 0 || !before.is_none());
        is_astray.then_some(StrayElements { array, buffer, bound_by: set_by })
    }

    pub fn delete_array(&mut self, name: u32) {
        if name == self.arrays.current_name() {
            self.bind_array(0, self.origin);
        }
        self.arrays.delete(name, self.number, &mut self.group.lock(), self.origin);
    }

    #[inline]
    fn location_under(&self, what: &'static str, index: u32, limit: Limit) -> Verdict<u32> {
        require_index(what, index, self.profile.limit(limit))?;
        require(index < location::GENERIC, Rejection::Unknown(Unknown::Attribute))?;
        Ok(index)
    }

    #[inline]
    pub fn attribute_location(&self, index: u32) -> Verdict<u32> {
        self.location_under("attribute", index, Limit::Attributes)
    }

    #[inline]
    pub fn binding_location(&self, index: u32) -> Verdict<u32> {
        self.location_under("vertex binding", index, Limit::AttributeBindings)
    }

    #[inline]
    pub fn check_stride(&self, stride: i32) -> Verdict {
        require(stride >= 0, NEGATIVE_STRIDE)?;
        let within = stride as u32 <= self.profile.limit(Limit::Stride) || !self.profile.has(Feature::StrideLimit);
        require(within, VertexArrayError::LongStride { stride, limit: self.profile.limit(Limit::Stride) })
    }

    /// Validates where a pointer call's data is. Only the default vertex array can hold client memory.
    #[inline]
    pub fn check_source(&self, array: u32, stride: i32, buffer: BufferId, pointer: u64) -> Verdict {
        self.check_stride(stride)?;
        require(buffer != BufferId::UNKNOWN, Rejection::Unknown(Unknown::Binding))?;
        let allowed = buffer != BufferId::NONE || pointer == 0 || array == 0;
        require(allowed, VertexArrayError::ClientArray { pointer, target: Target::Array })
    }

    pub fn set_format(&mut self, which: WhichArray, index: u32, format: Verdict<Format>, offset: u32) -> Verdict {
        let (array, location, format) = (self.select_or_create(which)?, self.attribute_location(index)?, format?);
        if self.profile.api == Api::Es && u32::from(format.component) == GL_FIXED {
            self.profile.leave_to_driver(Quirk::FixedFormatInEs)?;
        }
        require(offset <= self.profile.limit(Limit::RelativeOffset), FAR_OFFSET)?;
        let origin = self.origin;
        self.array(array).set_format(location, format, offset, origin);
        Ok(())
    }

    #[inline]
    pub fn check_vertex_buffer(&self, offset: i64, stride: i32) -> Verdict {
        require(offset >= 0, Rejection::BadRange { offset, length: 0 })?;
        self.check_stride(stride)
    }
}
