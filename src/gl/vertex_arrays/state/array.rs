//! Vertex arrays: attributes, the buffer bindings that they read through, and the element buffer.

use crate::gl::buffers::{Buffer, BufferId};
use crate::gl::draw::DrawLimits;
use crate::gl::objects::{Binding, Origin};
use crate::gl::vertex_arrays::{Format, Streams};
use crate::sys::KeptErrno;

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

    /// `attribute 2`, or `the normal array`.
    pub fn name(location: u32) -> String {
        const ARRAYS: [&str; 8] = [
            "position",
            "normal",
            "color",
            "secondary color",
            "fog coordinate",
            "color index",
            "edge flag",
            "point size",
        ];
        match location {
            ..GENERIC => format!("attribute {location}"),
            GENERIC..TEXTURE => format!("the {} array", ARRAYS[(location - GENERIC) as usize]),
            TEXTURE.. => format!("texture coordinate array {}", location - TEXTURE),
        }
    }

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
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct VertexBinding {
    /// Every pointer call counts as setting it, even to none.
    pub buffer: Binding<Buffer>,
    pub offset: u64,
    pub stride: u32,
    pub divisor: u32,
}

impl VertexBinding {
    pub const INITIAL: Self = Self { buffer: Binding::EMPTY, offset: 0, stride: 16, divisor: 0 };
}

/// What a bind and a draw read comes first.
#[derive(Clone, Default)]
#[repr(C)]
pub struct VertexArray {
    pub element: Binding<Buffer>,
    /// One bit for each location.
    pub enabled: u64,
    /// Not counted in `fast` mode.
    pub draws: u64,
    pub limits: DrawLimits,
    /// Up to the highest location ever set.
    pub locations: Vec<Location>,

    /// Out of date until `update_streams`.
    pub streams: Streams,
    /// Where the last element buffer had gone when this array was first bound.
    pub stray_elements: Option<StrayElements>,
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

    pub fn count_draw(&mut self) {
        self.draws += 1;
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

    #[inline]
    fn entry(&mut self, location: u32) -> &mut Location {
        if location as usize >= self.locations.len() {
            self.grow(location);
        }
        &mut self.locations[location as usize]
    }

    fn spoil(&mut self) {
        self.streams.spoil();
        self.limits.forget();
    }

    #[cold]
    #[inline(never)]
    fn grow(&mut self, location: u32) {
        let _errno = KeptErrno::new();
        self.locations.extend((self.locations.len() as u32..=location).map(Location::initial));
    }

    #[inline]
    pub fn enable(&mut self, location: u32, on: bool, origin: Origin) {
        let was_on = self.enabled >> location & 1 != 0;
        self.enabled = self.enabled & !(1 << location) | u64::from(on) << location;
        if on {
            self.entry(location).past.enabled_by = origin;
        } else if was_on && let Some(Location { past, .. }) = self.locations.get_mut(location as usize) {
            past.disabled_by = origin;
            past.disabled_at = self.draws;
        }
    }

    /// What every pointer call does: sets the format, and points the attribute at the binding of its own number.
    #[inline]
    pub fn point(
        &mut self,
        location: u32,
        format: Format,
        stride: i32,
        pointer: u64,
        captured: Binding<Buffer>,
        origin: Origin,
    ) {
        let new =
            Attribute { format, relative_offset: 0, binding: location, given_stride: stride, given_pointer: pointer };
        let stride = if stride == 0 { format.width.into() } else { stride as u32 };
        let draws = self.draws;
        let Location { attribute, binding, past } = self.entry(location);
        let has_same_layout = attribute.is_same(&new) && binding.offset == pointer && binding.stride == stride;
        *attribute = new;
        binding.offset = pointer;
        binding.stride = stride;
        binding.buffer.set_with_more(captured.id, origin);
        if origin.is_some() {
            *past = ArrayPast {
                captured,
                format_by: origin,
                attached_by: None,
                disabled_by: None,
                pointed_at: draws,
                formatted_at: draws,
                ..*past
            };
        }
        if has_same_layout {
            self.streams.doubt_buffers();
        } else {
            self.streams.spoil();
        }
        self.limits.forget();
    }

    #[inline]
    pub fn bind_buffer(&mut self, location: u32, buffer: BufferId, offset: i64, stride: i32, origin: Origin) {
        let draws = self.draws;
        let Location { binding, past, .. } = self.entry(location);
        let old_offset = binding.offset;
        past.pointed_at = draws;
        past.captured = Binding::EMPTY;
        binding.buffer.set_with_more(buffer, origin);
        binding.offset = offset as u64;
        binding.stride = stride as u32;
        let new = *binding;
        self.streams.rebind(location, old_offset, &new);
        self.limits.forget();
    }

    pub fn divide(&mut self, location: u32, divisor: u32, origin: Origin) {
        let (draws, Location { binding, past, .. }) = (self.draws, self.edit(location));
        binding.divisor = divisor;
        past.divided_by = origin;
        past.divided_at = draws;
    }

    /// Without the element buffer.
    pub fn buffers(&self) -> impl Iterator<Item = BufferId> {
        self.locations.iter().map(|entry| entry.binding.buffer.id)
    }

    pub fn replace_buffers(&mut self, replacement: impl Fn(BufferId) -> BufferId) {
        self.spoil();
        for Location { binding, .. } in &mut self.locations {
            binding.buffer.id = replacement(binding.buffer.id);
        }
    }

    pub fn detach(&mut self, id: BufferId, origin: Origin) {
        for Location { binding, .. } in self.locations.iter_mut().filter(|entry| entry.binding.buffer.id == id) {
            binding.buffer.set(BufferId::NONE, origin);
            self.streams.doubt_buffers();
            self.limits.forget();
        }
    }

    pub fn set_format(&mut self, location: u32, format: Format, offset: u32, origin: Origin) {
        let draws = self.draws;
        let Location { attribute, past, .. } = self.edit(location);
        attribute.format = format;
        attribute.relative_offset = offset;
        past.format_by = origin;
        past.formatted_at = draws;
    }

    /// Has the attribute at `location` read through the vertex binding `binding`.
    pub fn attach(&mut self, location: u32, binding: u32, origin: Origin) {
        let Location { attribute, past, .. } = self.edit(location);
        if attribute.binding != binding {
            attribute.binding = binding;
            past.attached_by = origin;
        }
    }
}

/// The calls behind an attribute and the vertex binding of the same number.
#[derive(Clone, Copy, Default)]
pub struct ArrayPast {
    /// Of the array binding, when a pointer call captured it.
    pub captured: Binding<Buffer>,
    pub format_by: Origin,
    /// The call that chose another vertex binding for the attribute to read through.
    pub attached_by: Origin,
    pub enabled_by: Origin,
    pub divided_by: Origin,
    pub disabled_by: Origin,
    /// How many draws the vertex array had had when each of these was last done.
    pub pointed_at: u64,
    pub formatted_at: u64,
    pub divided_at: u64,
    pub disabled_at: u64,
}

/// An element buffer that was bound where it can hardly have been wanted: to the default vertex array, or over
/// another array's own.
#[derive(Clone, Copy)]
pub struct StrayElements {
    pub array: u32,
    pub buffer: BufferId,
    pub bound_by: Origin,
}
