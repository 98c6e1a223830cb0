//! The rules of the calls that bind vertex arrays and set their attributes.

use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::gl::errors::{require, require_argument, require_index};
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{Format, Location, Pointed, VertexArray};
use crate::gl::{ErrorCode, Quirk, Rejection, Unknown, Verdict};
use crate::registry::enums::GL_FIXED;
use crate::registry::{Api, Feature, Limit, Target};
use crate::sys::arch;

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
    /// The name of the vertex array that a call means.
    pub fn select(&mut self, which: WhichArray) -> Verdict<u32> {
        let (current, api) = (self.arrays.current_name(), self.profile.api);
        match which {
            WhichArray::Current if current == 0 && api == Api::Core && self.profile.driverless => {
                Err(Rejection::NoVertexArray)
            }
            WhichArray::Bound if current == 0 && api == Api::Core => Err(Rejection::NoVertexArray),
            WhichArray::Separate if current == 0 && api != Api::Compatibility => Err(Rejection::NoVertexArray),
            WhichArray::Current | WhichArray::Bound | WhichArray::Separate => Ok(current),
            WhichArray::Named(0) if api == Api::Core => Err(Rejection::NoVertexArray),
            WhichArray::NamedExt(0) => Err(Rejection::NoVertexArray),
            WhichArray::Named(name) => self.arrays.existing(name),
            WhichArray::NamedExt(name) => {
                self.arrays.generated(name)?.exists = true;
                Ok(name)
            }
        }
    }

    /// The same with an attribute's location. Where both are at fault, the error is the one that Mesa gives.
    pub fn select_attribute(&mut self, which: WhichArray, index: u32) -> Verdict<(u32, u32)> {
        if which == WhichArray::Current {
            self.attribute_location(index)?;
        }
        Ok((self.select(which)?, self.attribute_location(index)?))
    }

    pub fn array(&mut self, name: u32) -> Verdict<&mut VertexArray> {
        Ok(&mut self.arrays.generated(name)?.object)
    }

    pub fn bind_array(&mut self, name: u32) -> Verdict {
        if !self.arrays.generated(name)?.exists {
            let stray = self.stray_elements().filter(|stray| stray.array == self.arrays.current_name());
            self.array(name)?.stray_elements = stray;
        }
        if name != 0 || self.arrays.current_name() != 0 {
            self.arrays.bound_by = self.origin;
        }
        self.arrays.current_mut().element = self.bound[Target::Element as usize];
        let container = self.arrays.bind(name)?;
        // The draw that follows would otherwise wait for each of these in turn.
        arch::prefetch(&container.object.draws);
        arch::prefetch(&container.object.streams.all);
        arch::prefetch(&container.object.streams.approved_for);
        self.group.facts.expect(container.object.element.name());
        self.bound[Target::Element as usize] = container.object.element;
        Ok(())
    }

    /// What a pointer call captures.
    pub fn pointed(&self) -> Pointed {
        Pointed { buffer: self.bound[Target::Array as usize], captured: self.past(Target::Array), origin: self.origin }
    }

    pub fn delete_array(&mut self, name: u32) -> Verdict {
        if name == self.arrays.current_name() {
            self.bind_array(0)?;
        }
        self.arrays.delete(name, self.number, &mut self.group.lock(), self.origin);
        Ok(())
    }

    pub fn set_element_of(&mut self, array: u32, id: BufferId) -> Verdict {
        if array == self.arrays.current_name() {
            self.bind(Target::Element, id);
            return Ok(());
        }
        let object = &mut self.arrays.generated(array)?.object;
        object.element_past.note(std::mem::replace(&mut object.element, id), id, self.origin);
        Ok(())
    }

    pub fn element_of(&mut self, array: u32) -> Verdict<BufferId> {
        if array == self.arrays.current_name() {
            return Ok(self.bound[Target::Element as usize]);
        }
        Ok(self.array(array)?.element)
    }

    fn location_under(&self, what: &'static str, index: u32, limit: Limit) -> Verdict<u32> {
        require_index(what, index, self.profile.limit(limit))?;
        require(index < location::GENERIC, Rejection::Unknown(Unknown::Attribute))?;
        Ok(index)
    }

    pub fn attribute_location(&self, index: u32) -> Verdict<u32> {
        self.location_under("attribute", index, Limit::Attributes)
    }

    pub fn binding_location(&self, index: u32) -> Verdict<u32> {
        self.location_under("vertex binding", index, Limit::AttributeBindings)
    }

    pub fn check_stride(&self, stride: i32) -> Verdict {
        require_argument(stride >= 0, ErrorCode::Value, "has a negative stride")?;
        let within = stride as u32 <= self.profile.limit(Limit::Stride) || !self.profile.has(Feature::StrideLimit);
        require(within, Rejection::LongStride { stride, limit: self.profile.limit(Limit::Stride) })
    }

    /// Validates where a pointer call's data is. Only the default vertex array can hold client memory.
    pub fn check_source(&self, array: u32, stride: i32, buffer: BufferId, pointer: u64) -> Verdict {
        self.check_stride(stride)?;
        require(buffer != BufferId::UNKNOWN, Rejection::Unknown(Unknown::Binding))?;
        let allowed = buffer != BufferId::NONE || pointer == 0 || array == 0;
        require(allowed, Rejection::ClientArray { pointer, target: Target::Array })
    }

    /// A pointer call, which captures the array binding. `format` is judged last, as drivers do.
    pub fn set_pointer(&mut self, location: u32, format: Verdict<Format>, stride: i32, pointer: u64) -> Verdict {
        let (array, buffer) = (self.select(WhichArray::Bound)?, self.bound[Target::Array as usize]);
        self.check_source(array, stride, buffer, pointer)?;
        let (format, pointed) = (format?, self.pointed());
        self.array(array)?.point(location, format, stride, pointer, pointed);
        Ok(())
    }

    pub fn enable_attribute(&mut self, which: WhichArray, index: u32, on: bool) -> Verdict {
        let (array, location) = self.select_attribute(which, index)?;
        self.arrays.generated(array)?.object.enable(location, on, self.origin);
        Ok(())
    }

    pub fn set_format(&mut self, which: WhichArray, index: u32, format: Verdict<Format>, offset: u32) -> Verdict {
        let (array, location, format) = (self.select(which)?, self.attribute_location(index)?, format?);
        if self.profile.api == Api::Es && u32::from(format.component) == GL_FIXED {
            self.profile.leave_to_driver(Quirk::FixedFormatInEs)?;
        }
        let why = "has an offset over GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET";
        require_argument(offset <= self.profile.limit(Limit::RelativeOffset), ErrorCode::Value, why)?;
        let array = &mut self.arrays.generated(array)?.object;
        let (draws, Location { attribute, past, .. }) = (array.draws, array.edit(location));
        past.formatted_at = draws;
        (attribute.format, attribute.relative_offset, past.format_by) = (format, offset, self.origin);
        Ok(())
    }

    pub fn attach_attribute(&mut self, array: u32, location: u32, binding: u32) -> Verdict {
        let Location { attribute, past, .. } = self.arrays.generated(array)?.object.edit(location);
        if attribute.binding != binding {
            (attribute.binding, past.attached_by) = (binding, self.origin);
        }
        Ok(())
    }

    pub fn set_divisor(&mut self, array: u32, location: u32, divisor: u32) -> Verdict {
        self.arrays.generated(array)?.object.divide(location, divisor, self.origin);
        Ok(())
    }

    pub fn check_vertex_buffer(&self, offset: i64, stride: i32) -> Verdict {
        require(offset >= 0, Rejection::BadRange { offset, length: 0 })?;
        self.check_stride(stride)
    }

    pub fn set_vertex_buffer(
        &mut self,
        array: u32,
        location: u32,
        buffer: BufferId,
        offset: i64,
        stride: i32,
    ) -> Verdict {
        self.arrays.generated(array)?.object.bind_buffer(location, buffer, offset, stride, self.origin);
        Ok(())
    }
}
