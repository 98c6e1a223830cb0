//! Vertex arrays: attributes, the buffer bindings that they read through, and the element buffer.

use super::{
    Api, BufferId, Clearance, ErrorCode, Feature, Format, Limit, Model, Quirk, Rejection, Target, Unknown, Verdict,
    require, require_argument, require_index,
};

use crate::registry::enums::GL_FIXED;

/// Locations in a vertex array. Generic attributes come first; each fixed-function array has a location after them.
pub mod location {
    pub const GENERIC: u32 = 32;
    pub const VERTEX: u32 = 32;
    pub const NORMAL: u32 = 33;
    pub const COLOR: u32 = 34;
    pub const SECONDARY_COLOR: u32 = 35;
    pub const FOG: u32 = 36;
    pub const INDEX: u32 = 37;
    pub const EDGE_FLAG: u32 = 38;
    pub const POINT_SIZE: u32 = 39;
    pub const TEXTURE: u32 = 40;
    pub const END: u32 = 48;

    /// The location of the array that a capability names; for texture coordinates, that of unit 0.
    #[inline(always)]
    pub fn of_capability(capability: u32) -> Option<u32> {
        use crate::registry::enums::*;
        Some(match capability {
            GL_VERTEX_ARRAY => VERTEX,
            GL_NORMAL_ARRAY => NORMAL,
            GL_COLOR_ARRAY => COLOR,
            GL_SECONDARY_COLOR_ARRAY => SECONDARY_COLOR,
            GL_FOG_COORD_ARRAY => FOG,
            GL_INDEX_ARRAY => INDEX,
            GL_EDGE_FLAG_ARRAY => EDGE_FLAG,
            GL_POINT_SIZE_ARRAY_OES => POINT_SIZE,
            GL_TEXTURE_COORD_ARRAY => TEXTURE,
            _ => return None,
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct Attribute {
    pub format: Format,
    pub relative_offset: u32,
    pub binding: u32,
    /// As last given to a pointer call, for queries.
    pub given_stride: i32,
    pub given_pointer: u64,
}

/// With no buffer, `offset` is an address in client memory.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct VertexBinding {
    pub buffer: BufferId,
    pub offset: u64,
    pub stride: u32,
    pub divisor: u32,
}

#[derive(Clone, Default)]
pub struct VertexArray {
    /// Out of date while the array is current: see `Model::bound`.
    pub element: BufferId,
    /// One bit for each location.
    pub enabled: u64,
    pub clearance: Clearance,
    /// Up to the highest location ever set.
    locations: Vec<Entry>,
}

/// The attribute and the vertex binding that have the same number. The attribute may read through another binding.
#[derive(Clone, Copy)]
struct Entry {
    attribute: Attribute,
    binding: VertexBinding,
}

impl Entry {
    fn initial(location: u32) -> Self {
        Self {
            attribute: Attribute {
                format: Format::DEFAULT,
                relative_offset: 0,
                binding: location,
                given_stride: 0,
                given_pointer: 0,
            },
            binding: VertexBinding { buffer: BufferId::NONE, offset: 0, stride: 16, divisor: 0 },
        }
    }
}

impl VertexArray {
    #[inline]
    fn entry(&self, location: u32) -> Entry {
        self.locations.get(location as usize).copied().unwrap_or_else(|| Entry::initial(location))
    }

    #[inline]
    pub fn attribute(&self, location: u32) -> Attribute {
        self.entry(location).attribute
    }

    #[inline]
    pub fn binding(&self, location: u32) -> VertexBinding {
        self.entry(location).binding
    }

    pub fn attribute_mut(&mut self, location: u32) -> &mut Attribute {
        &mut self.edit(location).attribute
    }

    pub fn binding_mut(&mut self, location: u32) -> &mut VertexBinding {
        &mut self.edit(location).binding
    }

    #[inline(always)]
    fn edit(&mut self, location: u32) -> &mut Entry {
        self.clearance.stamp.changes = 0;
        if location as usize >= self.locations.len() {
            self.grow(location);
        }
        &mut self.locations[location as usize]
    }

    #[cold]
    fn grow(&mut self, location: u32) {
        self.locations.extend((self.locations.len() as u32..=location).map(Entry::initial));
    }

    #[inline(always)]
    pub fn enable(&mut self, location: u32, on: bool) {
        self.clearance.stamp.changes = 0;
        self.enabled = self.enabled & !(1 << location) | u64::from(on) << location;
    }

    /// What every pointer call does: sets the format, and points the attribute at the binding of its own number.
    #[inline(always)]
    pub fn point(&mut self, location: u32, format: Format, stride: i32, buffer: BufferId, pointer: u64) {
        let Entry { attribute, binding } = self.edit(location);
        *attribute =
            Attribute { format, relative_offset: 0, binding: location, given_stride: stride, given_pointer: pointer };
        let stride = if stride == 0 { format.width.into() } else { stride as u32 };
        *binding = VertexBinding { buffer, offset: pointer, stride, divisor: binding.divisor };
    }

    /// Without the element buffer.
    pub fn buffers(&self) -> impl Iterator<Item = BufferId> {
        self.locations.iter().map(|entry| entry.binding.buffer)
    }

    pub fn replace_buffers(&mut self, replacement: impl Fn(BufferId) -> BufferId) {
        self.clearance.stamp.changes = 0;
        for Entry { binding, .. } in &mut self.locations {
            binding.buffer = replacement(binding.buffer);
        }
    }

    pub(super) fn detach(&mut self, id: BufferId) {
        self.replace_buffers(|buffer| if buffer == id { BufferId::NONE } else { buffer });
    }
}

/// How a call names its vertex array.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WhichArray {
    /// The current one, whichever that is.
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
    #[inline(always)]
    pub fn select(&mut self, which: WhichArray) -> Verdict<u32> {
        let (current, api) = (self.arrays.current_name(), self.profile.api);
        match which {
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

    #[inline(always)]
    pub fn array(&mut self, name: u32) -> Verdict<&mut VertexArray> {
        Ok(&mut self.arrays.generated(name)?.object)
    }

    #[inline(always)]
    pub fn bind_array(&mut self, name: u32) -> Verdict {
        self.arrays.generated(name)?;
        self.arrays.current_mut().element = self.bound[Target::Element as usize];
        let container = self.arrays.bind(name)?;
        self.bound[Target::Element as usize] = container.object.element;
        Ok(())
    }

    /// The same for an array that exists and is not stale, calling nothing; `None` for any other.
    #[inline(always)]
    pub fn switch_array(&mut self, name: u32) -> Option<()> {
        let element = &mut self.bound[Target::Element as usize];
        let (old, current) = (*element, self.arrays.current_name());
        self.arrays.names.get_dense(current)?.object.element = old;
        let new = self.arrays.names.get_dense(name).filter(|new| new.exists && !new.stale)?.object.element;
        (*element, self.arrays.current) = (new, name);
        Some(())
    }

    /// A pointer call on a generic attribute in its commonest valid forms, calling nothing; `None` for any other.
    #[inline(always)]
    pub fn set_usual_pointer(&mut self, index: u32, format: Format, stride: i32, pointer: u64) -> Option<()> {
        const USUAL_STRIDE: u32 = 2048;
        let (array, buffer) = (self.arrays.current_name(), self.bound[Target::Array as usize]);
        let has_source = if array == 0 { self.profile.api != Api::Core } else { buffer != BufferId::NONE };
        let fits =
            index < self.profile.limit(Limit::Attributes).min(location::GENERIC) && stride as u32 <= USUAL_STRIDE;
        if !(has_source && fits && buffer != BufferId::UNKNOWN) {
            return None;
        }
        let array = &mut self.arrays.names.get_dense(array)?.object;
        if index as usize >= array.locations.len() {
            return None;
        }
        array.point(index, format, stride, buffer, pointer);
        Some(())
    }

    pub fn delete_array(&mut self, name: u32) -> Verdict {
        if name == self.arrays.current_name() {
            self.bind_array(0)?;
        }
        self.arrays.delete(name, &mut self.group.lock().census);
        Ok(())
    }

    pub fn element_of(&mut self, array: u32) -> Verdict<&mut BufferId> {
        if array == self.arrays.current_name() {
            return Ok(&mut self.bound[Target::Element as usize]);
        }
        Ok(&mut self.array(array)?.element)
    }

    #[inline(always)]
    fn location_under(&self, what: &'static str, index: u32, limit: Limit) -> Verdict<u32> {
        require_index(what, index, self.profile.limit(limit))?;
        require(index < location::GENERIC, Rejection::Unknown(Unknown::Attribute))?;
        Ok(index)
    }

    #[inline(always)]
    pub fn attribute_location(&self, index: u32) -> Verdict<u32> {
        self.location_under("attribute", index, Limit::Attributes)
    }

    pub fn binding_location(&self, index: u32) -> Verdict<u32> {
        self.location_under("vertex binding", index, Limit::AttributeBindings)
    }

    #[inline(always)]
    pub fn check_stride(&self, stride: i32) -> Verdict {
        require_argument(stride >= 0, ErrorCode::Value, "has a negative stride")?;
        let within = stride as u32 <= self.profile.limit(Limit::Stride) || !self.profile.has(Feature::StrideLimit);
        require(within, Rejection::LongStride { stride, limit: self.profile.limit(Limit::Stride) })
    }

    /// Validates where a pointer call's data is. Only the default vertex array can hold client memory.
    #[inline(always)]
    pub fn check_source(&self, array: u32, stride: i32, buffer: BufferId, pointer: u64) -> Verdict {
        self.check_stride(stride)?;
        require(buffer != BufferId::UNKNOWN, Rejection::Unknown(Unknown::Binding))?;
        let allowed = buffer != BufferId::NONE || pointer == 0 || array == 0;
        require(allowed, Rejection::ClientArray { pointer, target: Target::Array })
    }

    /// A pointer call, which captures the array binding. `format` is judged last, as drivers do.
    #[inline(always)]
    pub fn set_pointer(&mut self, location: u32, format: Verdict<Format>, stride: i32, pointer: u64) -> Verdict {
        let (array, buffer) = (self.select(WhichArray::Bound)?, self.bound[Target::Array as usize]);
        self.check_source(array, stride, buffer, pointer)?;
        let format = format?;
        self.array(array)?.point(location, format, stride, buffer, pointer);
        Ok(())
    }

    #[inline(always)]
    pub fn enable_attribute(&mut self, which: WhichArray, index: u32, on: bool) -> Verdict {
        let (array, location) = (self.select(which)?, self.attribute_location(index)?);
        self.array(array)?.enable(location, on);
        Ok(())
    }

    pub fn set_format(&mut self, which: WhichArray, index: u32, format: Verdict<Format>, offset: u32) -> Verdict {
        let (array, location, format) = (self.select(which)?, self.attribute_location(index)?, format?);
        if self.profile.api == Api::Es && u32::from(format.component) == GL_FIXED {
            self.profile.leave_to_driver(Quirk::FixedFormatInEs)?;
        }
        let why = "has an offset over GL_MAX_VERTEX_ATTRIB_RELATIVE_OFFSET";
        require_argument(offset <= self.profile.limit(Limit::RelativeOffset), ErrorCode::Value, why)?;
        let attribute = self.array(array)?.attribute_mut(location);
        (attribute.format, attribute.relative_offset) = (format, offset);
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
        let binding = self.array(array)?.binding_mut(location);
        *binding = VertexBinding { buffer, offset: offset as u64, stride: stride as u32, divisor: binding.divisor };
        Ok(())
    }
}
