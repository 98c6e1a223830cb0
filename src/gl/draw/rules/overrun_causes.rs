//! Why a draw overruns its vertices or indices, where the numbers single a cause out.

use crate::gl::context::{Model, Objects};
use crate::gl::draw::state::scan::index_range;
use crate::gl::draw::{Draw, IndexRange, IndexType, Vertices};
use crate::gl::vertex_arrays::Format;
use crate::registry::{Target, enum_name};
use crate::sys::bytes::Strided;

/// `sizeof` a pointer, and of a `std::vector`.
const POINTER_BYTES: u64 = 8;
const VECTOR_BYTES: u64 = 24;

/// The help for a buffer whose size is that of the variable that held its data.
pub fn sizeof_mistake(size: u64, elements: u64) -> Option<String> {
    let what = match size {
        POINTER_BYTES => "a pointer",
        // Any more would make a triangle.
        VECTOR_BYTES if elements < 3 => "a std::vector",
        _ => return None,
    };
    Some(format!("the buffer's size, {size}, is sizeof {what}: pass the size of the data itself, in bytes"))
}

fn narrower(kind: IndexType) -> impl Iterator<Item = IndexType> {
    [IndexType::Short, IndexType::Byte].into_iter().filter(move |&narrow| narrow < kind)
}

fn type_name(kind: IndexType) -> &'static str {
    match kind {
        IndexType::Byte => "GL_UNSIGNED_BYTE",
        IndexType::Short => "GL_UNSIGNED_SHORT",
        IndexType::Int => "GL_UNSIGNED_INT",
    }
}

fn stays_below(bytes: &[u8], kind: IndexType, vertices: u64) -> bool {
    index_range(bytes, kind, Some(kind.max())).is_some_and(|range| u64::from(range.max) < vertices)
}

/// The type as which `bytes` are good indices into `vertices`, if as `kind` they look like several run together.
fn true_type(bytes: &[u8], kind: IndexType, vertices: u64) -> Option<IndexType> {
    let is_run_together = |&narrow: &IndexType| {
        let large = kind.values(bytes).filter(|&index| index > narrow.max() && u64::from(index) >= vertices);
        large.count() * 2 > kind.values(bytes).count()
    };
    narrower(kind).filter(is_run_together).find(|&narrow| stays_below(bytes, narrow, vertices))
}

fn wrong_type(narrow: IndexType, kind: IndexType) -> String {
    format!("the data makes good indices as {}, and the draw reads it as {}", type_name(narrow), type_name(kind))
}

/// The help if the vertex array has lost an element buffer that is exactly as large as the draw's indices.
pub fn replaced_elements(model: &Model, objects: &Objects, draw: &Draw) -> Option<String> {
    let (Vertices::Indexed { kind, pointer, .. }, array @ 1..) = (draw.vertices, model.arrays.current_name()) else {
        return None;
    };
    let (before, needed) =
        (model.binding(Target::Element).before, pointer.checked_add(u64::from(draw.count) * kind.width())?);
    let fits_exactly = |id| objects.get(id).and_then(|buffer| buffer.size()) == Some(needed);
    (fits_exactly(before) && !fits_exactly(model.bound(Target::Element))).then(|| {
        format!(
            "{} had {} for its indices, which fits this draw exactly, until a bind replaced it: \
             binds and pointer calls change whichever vertex array is bound",
            model.array_title(array),
            objects.title(before)
        )
    })
}

/// Says if the array at `location` has lost a buffer that ends with its last element, at `needed`. Programs often point
/// an array from one such buffer to the next, so this singles out no cause.
pub fn replaced_source(model: &Model, objects: &Objects, location: u32, needed: u64) -> Option<String> {
    let (name, array) = (model.arrays.current_name(), model.arrays.current());
    let number = array.attribute(location).binding;
    let before = array.binding(number).buffer.before;
    let spare = objects.get(before)?.size()?.checked_sub(needed)?;
    (name != 0 && spare < array.binding(number).stride.into()).then(|| {
        format!(
            "{} had {} for this array before, which fits this draw exactly",
            model.array_title(name),
            objects.title(before)
        )
    })
}

/// An index list that is longer than its buffer.
pub struct IndexOverrun<'a> {
    pub kind: IndexType,
    pub count: u64,
    pub offset: u64,
    pub size: u64,
    /// All the buffer's bytes, and how many vertices they may name, where both are known.
    pub contents: Option<(&'a [u8], u64)>,
}

impl IndexOverrun<'_> {
    pub fn help(&self) -> String {
        let &Self { kind, count, offset, size, contents } = self;
        let (width, holds) = (kind.width(), size / kind.width());
        if let Some(narrow) = contents.and_then(|(bytes, vertices)| true_type(bytes, kind, vertices)) {
            return wrong_type(narrow, kind);
        }
        if offset == 0 && count == size {
            return format!(
                "the count, {count}, is exactly the buffer's size in bytes: a count is in indices, \
                 here of {width} bytes each, and a size in bytes"
            );
        }
        let neutral = || {
            format!(
                "the buffer holds {holds} indices of this type, {} from the offset on",
                size.saturating_sub(offset) / width
            )
        };
        sizeof_mistake(size, u64::MAX).filter(|_| count * width > 2 * size).unwrap_or_else(neutral)
    }
}

/// An array that is read up to element `last`, past the end of its buffer.
pub struct VertexOverrun<'a> {
    pub model: &'a Model,
    pub draw: &'a Draw,
    pub format: Format,
    pub bytes: Strided,
    pub divisor: u32,
    pub size: u64,
    pub last: u64,
    /// The draw's indices, if it has any and they are known.
    pub indices: Option<&'a [u8]>,
}

impl VertexOverrun<'_> {
    fn holds(&self) -> u64 {
        self.bytes.fitting(self.size)
    }

    fn restart(&self, indices: &[u8], kind: IndexType) -> Option<String> {
        let (restart, marker) = (self.model.client.restart?, kind.max());
        let has_marker = kind.values(indices).any(|index| index == marker) && restart.value(kind) != Some(marker);
        if !(has_marker && stays_below(indices, kind, self.holds())) {
            return None;
        }
        let lead = format!("the only index out of range is {marker}, the usual restart index");
        Some(match (restart.enabled, self.model.client.restart_index_by) {
            (true, None) => format!("{lead}, and none was set: call glPrimitiveRestartIndex({marker})"),
            (true, Some(_)) => format!("{lead}, but glPrimitiveRestartIndex set {}", restart.index),
            (false, _) => {
                format!("{lead}, and restart is off: enable GL_PRIMITIVE_RESTART_FIXED_INDEX, or GL_PRIMITIVE_RESTART")
            }
        })
    }

    fn in_indices(&self) -> Option<String> {
        let (Vertices::Indexed { kind, base, .. }, Some(indices), 0) = (self.draw.vertices, self.indices, self.divisor)
        else {
            return None;
        };
        if let Some(help) = self.restart(indices, kind) {
            return Some(help);
        }
        let holds = self.holds();
        let IndexRange { min, max } = index_range(indices, kind, self.model.client.restart?.value(kind))?;
        if base > 0 && u64::from(max) < holds {
            return Some(format!("the indices fit until the base vertex, {base}, is added to each"));
        }
        if (base, min, u64::from(max)) == (0, 1, holds) {
            return Some(format!("the indices run from 1 to {max}, for {holds} vertices: GL counts from 0"));
        }
        true_type(indices, kind, holds).map(|narrow| wrong_type(narrow, kind))
    }

    fn in_count(&self) -> Option<String> {
        let (Vertices::From(first), 0) = (self.draw.vertices, self.divisor) else { return None };
        let (count, size) = (u64::from(self.draw.count), self.size);
        let component = enum_name(self.format.component.into());
        if first == 0 && count == size {
            Some(format!(
                "the count, {count}, is exactly the buffer's size in bytes: a count is in vertices, and a size in bytes"
            ))
        } else if first == 0 && count * self.format.component_bytes() == size && size.is_multiple_of(self.bytes.stride)
        {
            let other = if self.is_sized_in_values() { ", or else the buffer's size should be in bytes" } else { "" };
            Some(format!(
                "the count, {count}, is exactly the number of {component} values in the buffer: it \
                    should be in vertices{other}"
            ))
        } else {
            let is_in_bytes = first > 0
                && first
                    .checked_div(self.bytes.stride)
                    .is_some_and(|vertex| vertex * self.bytes.stride == first && vertex + count <= self.holds());
            (is_in_bytes && first >= self.holds())
                .then(|| format!("first, {first}, fits as an offset in bytes: it should be in vertices"))
        }
    }

    fn is_sized_in_values(&self) -> bool {
        let Strided { start, stride, .. } = self.bytes;
        self.size.saturating_mul(self.format.component_bytes()) == (self.last + 1).saturating_mul(stride)
            && start < stride
    }

    fn in_layout(&self) -> Option<String> {
        let (Strided { start, stride, width, .. }, size, elements) = (self.bytes, self.size, self.last + 1);
        let wanted = elements.saturating_mul(stride);
        if self.divisor == 0 && self.draw.instances > 1 && self.holds() == u64::from(self.draw.instances) {
            Some("the buffer holds one element for each instance, and the divisor is 0: set it to 1".into())
        } else if self.is_sized_in_values() {
            Some(format!(
                "the buffer's size, {size}, is exactly the number of values that the draw needs: it should be in bytes"
            ))
        } else if size == wanted && start > 0 {
            Some(format!(
                "the buffer holds {elements} strides exactly, but the offset, {start}, and the \
                    element's {width} bytes do not fit in one"
            ))
        } else if stride > width && start == 0 && size == elements.saturating_mul(width) {
            Some(format!(
                "the buffer holds {elements} elements exactly if they are {width} bytes apart, and \
                    the stride is {stride}"
            ))
        } else {
            None
        }
    }

    pub fn help(&self) -> String {
        let holds = self.holds();
        let neutral = || match self.divisor {
            0 => format!("the buffer holds {holds} vertices for this array, and the draw needs {}", self.last + 1),
            divisor => format!(
                "the buffer holds {holds} elements, each for {divisor} of the instances, and the draw needs {}",
                self.last + 1
            ),
        };
        let of_variable = sizeof_mistake(self.size, holds).filter(|_| self.divisor == 0 && holds < 3);
        of_variable
            .or_else(|| self.in_count())
            .or_else(|| self.in_indices())
            .or_else(|| self.in_layout())
            .unwrap_or_else(neutral)
    }
}
