//! Why a draw overruns its vertices or indices, where the numbers single a cause out.

use crate::gl::context::{Model, Objects};
use crate::gl::draw::state::scan::index_range;
use crate::gl::draw::{Draw, IndexRange, IndexType, Vertices, primitive_of};
use crate::gl::vertex_arrays::Format;
use crate::gl::{Diagnosis, Topic};
use crate::registry::{Target, enum_name};
use crate::sys::bytes::Strided;

/// `sizeof` a pointer, and of a `std::vector`.
const POINTER_BYTES: u64 = 8;
const VECTOR_BYTES: u64 = 24;

/// The help for a buffer whose size is that of the variable that held its data.
pub fn sizeof_mistake(size: u64, elements: u64) -> Option<Diagnosis> {
    let (what, remedy) = match size {
        POINTER_BYTES => ("a pointer", "the number of elements times the size of one"),
        // Any more would make a triangle.
        VECTOR_BYTES if elements < 3 => ("a std::vector", "v.size() * sizeof v[0]"),
        _ => return None,
    };
    Some(Diagnosis::new(
        format!("the buffer's size, {size}, is sizeof {what}, not of its data: pass {remedy}"),
        &[Topic::Size],
    ))
}

fn narrower(kind: IndexType) -> impl Iterator<Item = IndexType> {
    [IndexType::Short, IndexType::Byte].into_iter().filter(move |&narrow| narrow < kind)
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

fn wrong_type(narrow: IndexType, suspects: &'static [Topic]) -> Diagnosis {
    Diagnosis::new(format!("the data makes good indices as {}: pass that as the type", narrow.name()), suspects)
}

/// Whether 32-bit indices are all whole numbers under `vertices`, if they are read as floats.
fn are_floats(bytes: &[u8], kind: IndexType, vertices: u64) -> bool {
    let is_index = |value: f32| (value == 0.0 || value >= 1.0) && value.fract() == 0.0 && (value as u64) < vertices;
    kind == IndexType::Int && kind.values(bytes).map(f32::from_bits).all(is_index)
}

/// The help if the vertex array has lost an element buffer that is exactly as large as the draw's indices.
pub fn replaced_elements(model: &Model, objects: &Objects, draw: &Draw) -> Option<Diagnosis> {
    let (Vertices::Indexed { kind, pointer, .. }, array @ 1..) = (draw.vertices, model.arrays.current_name()) else {
        return None;
    };
    let (before, needed) =
        (model.binding(Target::Element).before, pointer.checked_add(u64::from(draw.count) * kind.width())?);
    let fits_exactly = |id| objects.get(id).and_then(|buffer| buffer.size()) == Some(needed);
    (fits_exactly(before) && !fits_exactly(model.bound(Target::Element))).then(|| {
        let help = format!(
            "{} had {} for its indices, which fits this draw exactly; other code changed the array while it was still bound: \
             unbind it first",
            model.array_title(array),
            objects.title(before)
        );
        Diagnosis::new(help, &[Topic::IndexBinding, Topic::Binding, Topic::Pointer])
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
    /// Either the count is in bytes, or the size is in indices. A whole list names every vertex.
    fn count_equals_size(&self) -> Diagnosis {
        let &Self { kind, count, size, contents, .. } = self;
        let (holds, needed) = (size / kind.width(), count * kind.width());
        let names_all = |(bytes, vertices)| {
            index_range(bytes, kind, None).is_some_and(|range| u64::from(range.max) + 1 >= vertices)
        };
        match contents.map(names_all).or((size % kind.width() != 0).then_some(false)) {
            Some(true) => Diagnosis::new(
                format!(
                    "the count, {count}, is exactly the buffer's size in bytes: it should be in indices, so pass {holds}"
                ),
                &[Topic::Size],
            ),
            Some(false) => Diagnosis::new(
                format!("the buffer's size, {size}, is the number of indices: it should be in bytes, so pass {needed}"),
                &[Topic::Size],
            ),
            None => Diagnosis::new(
                format!(
                    "the count is exactly the buffer's size in bytes: draw {holds} indices, or give the buffer {needed} bytes"
                ),
                &[Topic::Size],
            ),
        }
    }

    pub fn diagnosis(&self) -> Diagnosis {
        let &Self { kind, count, offset, size, contents } = self;
        if let Some(narrow) = contents.and_then(|(bytes, vertices)| true_type(bytes, kind, vertices)) {
            return wrong_type(narrow, &[Topic::Size]);
        }
        if offset == 0 && count == size {
            return self.count_equals_size();
        }
        let (width, left) = (kind.width(), size.saturating_sub(offset) / kind.width());
        let neutral = || {
            let after = if offset == 0 { "" } else { " after this offset" };
            Diagnosis::new(
                format!("the buffer holds {left} indices of this type{after}, and the draw needs {count}"),
                &[Topic::Size],
            )
        };
        sizeof_mistake(size, u64::MAX)
            .filter(|_| count * width > 2 * size)
            .or_else(|| self.sizeof_vector())
            .unwrap_or_else(neutral)
    }

    /// Six or twelve indices are a common enough list, so it takes a draw of many more.
    fn sizeof_vector(&self) -> Option<Diagnosis> {
        sizeof_mistake(self.size, 0).filter(|_| self.offset == 0 && self.count * self.kind.width() > 4 * self.size)
    }
}

/// An array that is read up to element `last`, past the end of its buffer.
pub struct VertexOverrun<'a> {
    pub model: &'a Model,
    pub draw: &'a Draw,
    pub mode: u32,
    pub format: Format,
    pub bytes: Strided,
    pub divisor: u32,
    /// It has no divisor, and another column of its matrix has.
    pub is_matrix_column: bool,
    pub has_had_other_buffer: bool,
    pub size: u64,
    pub last: u64,
    /// The draw's indices, if it has any and they are known.
    pub indices: Option<&'a [u8]>,
}

impl VertexOverrun<'_> {
    fn holds(&self) -> u64 {
        self.bytes.fitting(self.size)
    }

    fn restart(&self, indices: &[u8], kind: IndexType) -> Option<Diagnosis> {
        let (restart, marker) = (self.model.client.restart?, kind.max());
        let has_marker = kind.values(indices).any(|index| index == marker) && restart.value(kind) != Some(marker);
        if !(has_marker && stays_below(indices, kind, self.holds())) {
            return None;
        }
        let lead = format!("the only index out of range is {marker}, the usual restart index");
        let help = match (restart.enabled, self.model.client.restart_index_by) {
            (true, None) => format!("{lead}, and none was set: call glPrimitiveRestartIndex({marker})"),
            (true, Some(_)) => format!("{lead}, but glPrimitiveRestartIndex set {}: pass {marker}", restart.index),
            (false, _) => format!("{lead}, and restart is off: call glEnable(GL_PRIMITIVE_RESTART_FIXED_INDEX)"),
        };
        Some(Diagnosis::new(help, &[Topic::Restart]))
    }

    fn in_indices(&self) -> Option<Diagnosis> {
        let (Vertices::Indexed { kind, base, .. }, Some(indices), 0) = (self.draw.vertices, self.indices, self.divisor)
        else {
            return None;
        };
        if let Some(diagnosis) = self.restart(indices, kind) {
            return Some(diagnosis);
        }

        let holds = self.holds();
        let IndexRange { min, max } = index_range(indices, kind, self.model.client.restart?.value(kind))?;
        if base > 0 && u64::from(max) < holds {
            let help = format!("the indices fit until the base vertex, {base}, is added to each");
            return Some(Diagnosis::new(help, &[Topic::Size]));
        }
        if (base, min, u64::from(max)) == (0, 1, holds) {
            let help = format!(
                "the indices run from 1 to {max}, for {holds} vertices, but GL counts from 0: subtract 1 from each"
            );
            return Some(Diagnosis::new(help, &[Topic::IndexData]));
        }
        if are_floats(indices, kind, holds) {
            return Some(Diagnosis::new("the indices are stored as floats: store them as GLuint", &[Topic::IndexData]));
        }
        true_type(indices, kind, holds).map(|narrow| wrong_type(narrow, &[Topic::IndexData]))
    }

    /// Whether the buffer ends where a vertex and a primitive do, as one of the right size would.
    fn seems_whole(&self) -> bool {
        let corners = primitive_of(self.mode).map_or(1, |(corners, _)| corners.into());
        let is_indexed = self.draw.index_type().is_some();
        self.size.is_multiple_of(self.bytes.stride) && (is_indexed || self.holds().is_multiple_of(corners))
    }

    /// The size that the draw needs, with a whole stride for its last element.
    fn whole_size(&self) -> u64 {
        (self.last + 1).saturating_mul(self.bytes.stride)
    }

    fn in_count(&self) -> Option<Diagnosis> {
        let (Vertices::From(first), 0) = (self.draw.vertices, self.divisor) else { return None };
        let (count, size, holds) = (u64::from(self.draw.count), self.size, self.holds());
        let stride = self.bytes.stride;
        // The same numbers can come of a size that is not in bytes.
        let other =
            self.in_size().map(|_| format!("; or, if there are {count}, give the buffer {} bytes", self.whole_size()));
        let is_likely = size.is_multiple_of(stride) && (other.is_none() || self.seems_whole());
        let remedy = format!("it should be in vertices, so pass {holds}{}", other.unwrap_or_default());
        let help = if first == 0 && count == size && is_likely {
            format!("the count, {count}, is exactly the buffer's size in bytes: {remedy}")
        } else if first == 0 && count * self.format.component_bytes() == size && is_likely {
            let component = enum_name(self.format.component.into());
            format!("the count, {count}, is the number of {component} values in the buffer: {remedy}")
        } else if stride > 0 && first >= holds.max(1) && first.is_multiple_of(stride) && first / stride + count <= holds
        {
            format!("first, {first}, fits as an offset in bytes: it should be in vertices, so pass {}", first / stride)
        } else {
            return None;
        };
        Some(Diagnosis::new(help, &[Topic::Size]))
    }

    fn in_size(&self) -> Option<Diagnosis> {
        let (Strided { start, stride, .. }, size, whole) = (self.bytes, self.size, self.whole_size());
        let unit = if start >= stride {
            return None;
        } else if size == self.last + 1 {
            if self.divisor == 0 { "vertices" } else { "instances" }
        } else if size.saturating_mul(self.format.component_bytes()) == whole {
            "values"
        } else {
            return None;
        };
        let help = format!(
            "the buffer's size, {size}, is exactly the number of {unit} that the draw needs: it should be in bytes, so pass {whole}"
        );
        Some(Diagnosis::new(help, &[Topic::Size]))
    }

    fn in_divisor(&self) -> Option<Diagnosis> {
        let help = if self.is_matrix_column {
            "each column of a matrix is an attribute of its own: give every one the divisor"
        } else if self.divisor == 0 && self.draw.instances > 1 && self.holds() == u64::from(self.draw.instances) {
            "the buffer holds one element for each instance, and the divisor is 0: set it to 1 with glVertexAttribDivisor"
        } else {
            return None;
        };
        Some(Diagnosis::new(help, &[Topic::Divisor, Topic::Pointer]))
    }

    /// How many components an array with no gaps would need, to end with its buffer.
    fn fewer_components(&self) -> Option<u64> {
        let Strided { start, stride, width, .. } = self.bytes;
        let fits =
            |components: &u64| (self.last + 1).saturating_mul(components * self.format.component_bytes()) == self.size;
        (2..self.format.size.min(4).into()).find(fits).filter(|_| start == 0 && stride == width && !self.seems_whole())
    }

    fn in_layout(&self) -> Option<Diagnosis> {
        let (Strided { start, stride, width, .. }, size, elements) = (self.bytes, self.size, self.last + 1);
        let help = if size == self.whole_size() && start > 0 {
            format!(
                "the buffer holds exactly {elements} vertices of {stride} bytes, but {width} bytes at offset {start} do not fit \
                 in one: check the offset and the number of components"
            )
        } else if stride > width && start == 0 && size == elements.saturating_mul(width) {
            format!(
                "the buffer holds {elements} elements exactly if they are {width} bytes apart: pass {width} as the stride"
            )
        } else if let Some(components) = self.fewer_components() {
            format!(
                "the buffer holds exactly {elements} elements of {components} components: pass {components} as the size"
            )
        } else {
            return None;
        };
        Some(Diagnosis::new(help, &[Topic::Pointer, Topic::Format]))
    }

    fn neutral(&self) -> Diagnosis {
        let (holds, needs) = (self.holds(), self.last + 1);
        let help = match self.divisor {
            0 => format!("the buffer holds {holds} vertices for this array, and the draw needs {needs}"),
            1 => format!("the buffer holds data for {holds} instances, and the draw needs {needs}"),
            divisor => format!(
                "the buffer holds {holds} elements, one for every {divisor} instances, and the draw needs {needs}"
            ),
        };
        let is_indexed = self.divisor == 0 && self.draw.index_type().is_some();
        let is_plain = self.bytes.start == 0 && self.bytes.stride == self.bytes.width && !self.has_had_other_buffer;
        let suspects: &[Topic] = match (is_indexed, is_plain) {
            (true, _) => &[Topic::Size, Topic::IndexData],
            (false, true) => &[Topic::Size],
            (false, false) => &[Topic::Size, Topic::Pointer],
        };
        Diagnosis::new(help, suspects)
    }

    pub fn diagnosis(&self) -> Diagnosis {
        let of_variable = sizeof_mistake(self.size, self.holds()).filter(|_| self.divisor == 0 && self.holds() < 3);
        of_variable
            .or_else(|| self.in_count())
            .or_else(|| self.in_indices())
            .or_else(|| self.in_divisor())
            .or_else(|| self.in_size())
            .or_else(|| self.in_layout())
            .unwrap_or_else(|| self.neutral())
    }
}
