//! Vertex arrays: attributes, the buffer bindings that they read through, and the element buffer.

use crate::gl::buffers::BufferId;
use crate::gl::draw::Clearance;
use crate::gl::objects::{ArrayPast, Origin, Past, StrayElements};
use crate::gl::vertex_arrays::{Format, Streams};

/// Locations in a vertex array. Generic attributes come first; each fixed-function array has a location after them.
pub mod location {
    pub const GENERIC: u32 = crate::registry::MOST_ATTRIBUTES;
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

impl Attribute {
    /// As `==`, but with the format in one step.
    fn is_same(&self, other: &Self) -> bool {
        let Self { format, relative_offset, binding, given_stride, given_pointer } = *self;
        format.word() == other.format.word()
            && (relative_offset, binding) == (other.relative_offset, other.binding)
            && (given_stride, given_pointer) == (other.given_stride, other.given_pointer)
    }
}

/// With no buffer, `offset` is an address in client memory.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct VertexBinding {
    pub buffer: BufferId,
    pub offset: u64,
    pub stride: u32,
    pub divisor: u32,
}

impl VertexBinding {
    pub const INITIAL: Self = Self { buffer: BufferId::NONE, offset: 0, stride: 16, divisor: 0 };
}

/// See `Container` for the order.
#[derive(Clone, Default)]
#[repr(C)]
pub struct VertexArray {
    /// Out of date while the array is current: see `Model::bound`.
    pub element: BufferId,
    /// One bit for each location.
    pub enabled: u64,
    pub clearance: Clearance,
    pub element_past: Past,
    /// Where the last element buffer had gone when this array was first bound.
    pub stray_elements: Option<StrayElements>,
    /// Stops at its highest value.
    pub draws: u32,
    /// Out of date until `update_streams`.
    pub streams: Streams,
    /// Up to the highest location ever set.
    pub locations: Vec<Location>,
}

/// The attribute and the vertex binding that have the same number. The attribute may read through another binding.
#[derive(Clone, Copy)]
pub struct Location {
    pub attribute: Attribute,
    pub binding: VertexBinding,
    pub past: ArrayPast,
}

impl Location {
    fn initial(location: u32) -> Self {
        Self {
            attribute: Attribute {
                format: Format::DEFAULT,
                relative_offset: 0,
                binding: location,
                given_stride: 0,
                given_pointer: 0,
            },
            binding: VertexBinding::INITIAL,
            past: ArrayPast::default(),
        }
    }
}

impl VertexArray {
    #[inline]
    pub fn attribute(&self, location: u32) -> Attribute {
        self.locations
            .get(location as usize)
            .map_or_else(|| Location::initial(location).attribute, |entry| entry.attribute)
    }

    #[inline]
    pub fn binding(&self, location: u32) -> VertexBinding {
        self.locations.get(location as usize).map_or(VertexBinding::INITIAL, |entry| entry.binding)
    }

    pub fn past(&self, location: u32) -> ArrayPast {
        self.locations.get(location as usize).map_or_else(ArrayPast::default, |entry| entry.past)
    }

    pub fn past_mut(&mut self, location: u32) -> &mut ArrayPast {
        &mut self.entry(location).past
    }

    pub fn attribute_mut(&mut self, location: u32) -> &mut Attribute {
        &mut self.edit(location).attribute
    }

    pub fn binding_mut(&mut self, location: u32) -> &mut VertexBinding {
        &mut self.edit(location).binding
    }

    pub fn edit(&mut self, location: u32) -> &mut Location {
        self.spoil();
        self.entry(location)
    }

    fn entry(&mut self, location: u32) -> &mut Location {
        if location as usize >= self.locations.len() {
            self.grow(location);
        }
        &mut self.locations[location as usize]
    }

    fn spoil(&mut self) {
        self.streams.spoil();
        self.clearance.stamp = 0;
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, location: u32) {
        self.locations.extend((self.locations.len() as u32..=location).map(Location::initial));
    }

    pub fn enable(&mut self, location: u32, on: bool, origin: Origin) {
        let was_on = self.enabled >> location & 1 != 0;
        self.enabled = self.enabled & !(1 << location) | u64::from(on) << location;
        if on {
            self.entry(location).past.enabled_by = origin;
        } else if was_on && let Some(Location { past, .. }) = self.locations.get_mut(location as usize) {
            (past.disabled_by, past.disabled_at) = (origin, self.draws);
        }
    }

    /// What every pointer call does: sets the format, and points the attribute at the binding of its own number.
    pub fn point(&mut self, location: u32, format: Format, stride: i32, pointer: u64, from: Pointed) {
        let new =
            Attribute { format, relative_offset: 0, binding: location, given_stride: stride, given_pointer: pointer };
        let stride = if stride == 0 { format.width.into() } else { stride as u32 };
        self.entry(location);
        let Self { locations, streams, clearance, draws, .. } = self;
        let Location { attribute, binding, past } = &mut locations[location as usize];
        if attribute.is_same(&new) && (binding.offset, binding.stride) == (pointer, stride) {
            streams.doubt_buffers();
        } else {
            (*attribute, binding.offset, binding.stride) = (new, pointer, stride);
            streams.spoil();
        }
        clearance.stamp = 0;
        let Pointed { buffer, captured, origin } = from;
        past.source.note_pointer(std::mem::replace(&mut binding.buffer, buffer), buffer, origin);
        (past.pointed_at, past.formatted_at, past.disabled_by) = (*draws, *draws, None);
        (past.captured, past.format_by, past.attached_by) = (captured, origin, None);
    }

    pub fn bind_buffer(&mut self, location: u32, buffer: BufferId, offset: i64, stride: i32, origin: Origin) {
        let (draws, Location { binding, past, .. }) = (self.draws, self.entry(location));
        past.pointed_at = draws;
        past.source.note_pointer(binding.buffer, buffer, origin);
        past.captured = Past::default();
        let new = VertexBinding { buffer, offset: offset as u64, stride: stride as u32, divisor: binding.divisor };
        let old = std::mem::replace(binding, new);
        self.streams.rebind(location, &old, &new);
        self.clearance.stamp = 0;
    }

    pub fn divide(&mut self, location: u32, divisor: u32, origin: Origin) {
        let (draws, Location { binding, past, .. }) = (self.draws, self.edit(location));
        (binding.divisor, past.divided_by, past.divided_at) = (divisor, origin, draws);
    }

    /// Without the element buffer.
    pub fn buffers(&self) -> impl Iterator<Item = BufferId> {
        self.locations.iter().map(|entry| entry.binding.buffer)
    }

    pub fn replace_buffers(&mut self, replacement: impl Fn(BufferId) -> BufferId) {
        self.spoil();
        for Location { binding, .. } in &mut self.locations {
            binding.buffer = replacement(binding.buffer);
        }
    }

    pub fn detach(&mut self, id: BufferId, origin: Origin) {
        for Location { binding, past, .. } in self.locations.iter_mut().filter(|entry| entry.binding.buffer == id) {
            binding.buffer = BufferId::NONE;
            past.source = Past { set_by: origin, before: id };
            self.streams.doubt_buffers();
            self.clearance.stamp = 0;
        }
    }
}

/// The buffer of a pointer call, and how the call came by it.
#[derive(Clone, Copy)]
pub struct Pointed {
    pub buffer: BufferId,
    pub captured: Past,
    pub origin: Origin,
}
