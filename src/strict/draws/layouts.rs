//! Arrays whose layout cannot be what was meant: `attribute-overlap` and `stale-divisor`.

use crate::gl::buffers::BufferId;
use crate::gl::draw::rules::vertices::sources;
use crate::gl::draw::{Draw, EnabledArray};
use crate::gl::programs::ProgramUsage;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{Stream, Streams, VertexArray};
use crate::gl::{Finding, Route, Rule};
use crate::strict::inspection::StrictInspection;
use crate::sys::bytes::{Strided, overlap};

/// An array, with only the bytes of each element that the shader takes.
struct Used {
    source: EnabledArray,
    bytes: Strided,
    component: u64,
}

impl Used {
    fn new(source: EnabledArray, usage: &ProgramUsage, vertices: u64) -> Self {
        let (width, component) = (source.bytes.width, source.format.component_bytes());
        let taken = usage.inputs.get(&source.location).map_or(width, |input| u64::from(input.rows) * component);
        Self { bytes: Strided { width: width.min(taken), count: vertices, ..source.bytes }, component, source }
    }
}

/// Whether two arrays with one stride share some bytes of a vertex, in a way that is not one reading part of the other.
fn cut_into_each_other(a: &Used, b: &Used) -> bool {
    let stride = a.bytes.stride;
    let cuts = |first: &Used, second: &Used| {
        let gap = (second.bytes.start % stride + stride - first.bytes.start % stride) % stride;
        let is_part = gap + second.bytes.width <= first.bytes.width && gap.is_multiple_of(second.component);
        (1..first.bytes.width).contains(&gap) && !is_part
    };
    cuts(a, b) || cuts(b, a)
}

impl StrictInspection<'_, '_> {
    /// `vertex` is the size of one that has all the buffer's arrays, and `size` the buffer's.
    fn overlapping(&self, usage: &ProgramUsage, a: &Used, b: &Used, vertex: u64) -> Option<Finding> {
        let (id, apart) = (a.source.binding.buffer.id, a.bytes.start.abs_diff(b.bytes.start));
        // Arrays that start far apart belong to different parts of the buffer, and those that start together are
        // aliases.
        if apart == 0 || apart >= vertex.max(a.bytes.stride) || overlap(&a.bytes.extent(), &b.bytes.extent()).is_none()
        {
            return None;
        }
        let size = self.objects.get(id).and_then(|buffer| buffer.size());
        let fills_buffer = size == a.bytes.count.checked_mul(vertex) && a.bytes.count > 1;
        let is_wrong = if a.bytes.stride != b.bytes.stride {
            true
        } else if apart.is_multiple_of(a.bytes.stride) {
            // One array is the other's next vertex, as in drawing thick lines, unless the buffer's size says otherwise.
            fills_buffer
        } else {
            cut_into_each_other(a, b)
        };
        let help = if fills_buffer && a.bytes.stride.min(b.bytes.stride) != vertex {
            format!(
                "the buffer holds exactly {} vertices of {vertex} bytes: that is the stride of each array",
                a.bytes.count
            )
        } else {
            "strides and offsets are in bytes, and arrays that are interleaved have the whole vertex as their stride"
                .into()
        };
        let array = self.model.arrays.current();
        is_wrong.then(|| {
            Finding::new(Rule::AttributeOverlap, "reads the same bytes as parts of two arrays", help)
                .detail(format!("one is {}", b.source.describe(usage)))
                .detail(format!("the other is {}", a.source.describe(usage)))
                .after("the other was set by", array.past(a.source.location).format_by)
        })
    }

    fn check_overlap(&mut self, usage: &ProgramUsage, arrays: &[Used]) {
        let is_per_vertex = |array: &&Used| array.source.binding.divisor == 0 && array.bytes.stride > 0;
        for (number, b) in arrays.iter().enumerate().filter(|(_, array)| is_per_vertex(array)) {
            let id = b.source.binding.buffer.id;
            let is_beside = |array: &&Used| array.source.binding.buffer.id == id && is_per_vertex(array);
            let vertex = || arrays.iter().filter(is_beside).map(|array| array.source.bytes.width).sum();
            let finding =
                arrays[..number].iter().filter(is_beside).find_map(|a| self.overlapping(usage, a, b, vertex()));
            if let Some(finding) = finding.filter(|_| id != BufferId::UNKNOWN) {
                self.route = Some(Route::Array(b.source.location));
                return self.found(finding);
            }
        }
    }

    fn elements_held(&self, array: &Used) -> Option<u64> {
        Some(array.source.bytes.fitting(self.objects.get(array.source.binding.buffer.id)?.size()?))
    }

    /// Why `array`, which has a divisor, clearly holds a value for each vertex.
    fn sign_of_vertices(&self, array: &Used, arrays: &[Used], draw: &Draw) -> Option<&'static str> {
        let mut per_vertex = arrays.iter().filter(|other| other.source.binding.divisor == 0);
        let is_interleaved = |other: &Used| {
            (other.source.binding.buffer.id, other.bytes.stride) == (array.source.binding.buffer.id, array.bytes.stride)
                && other.bytes.start.abs_diff(array.bytes.start) < array.bytes.stride
        };
        if per_vertex.clone().any(is_interleaved) {
            return Some("it is interleaved with an array that has no divisor");
        }
        let held =
            self.elements_held(array).filter(|&held| held > 1 && draw.instances == 1 && draw.base_instance == 0)?;
        let matches_others = per_vertex.any(|other| self.elements_held(other) == Some(held));
        (matches_others || held == array.bytes.count)
            .then_some("it has one element for each vertex, and the draw has one instance")
    }

    fn check_divisors(&mut self, usage: &ProgramUsage, arrays: &[Used], draw: &Draw) {
        let current = self.model.arrays.current();
        for array in arrays.iter().filter(|array| array.source.binding.divisor > 0) {
            let past = current.past(current.attribute(array.source.location).binding);
            if past.divided_at < past.pointed_at
                && let Some(sign) = self.sign_of_vertices(array, arrays, draw)
            {
                let help = "a divisor stays until it is set again: set it to 0, or give each draw its own vertex array";
                let finding =
                    Finding::new(Rule::StaleDivisor, "reads an array with a divisor left from an earlier draw", help)
                        .detail(format!("the array is {}", array.source.describe(usage)))
                        .detail(sign);
                self.route = Some(Route::Array(array.source.location));
                self.found(finding);
            }
        }
    }

    /// `vertices` is one more than the last vertex that the draw reads.
    pub fn check_layout(&mut self, usage: &ProgramUsage, draw: &Draw, vertices: u64) {
        let is_read = |source: &EnabledArray| source.location < location::GENERIC || self.is_read(usage, source);
        let arrays = sources(self.model, usage).filter(is_read).map(|source| Used::new(source, usage, vertices));
        let arrays: Vec<_> = arrays.collect();
        self.check_overlap(usage, &arrays);
        self.check_divisors(usage, &arrays, draw);
    }
}

impl Streams {
    /// Whether it is certain that no two arrays share bytes of a vertex.
    fn are_apart(&self) -> bool {
        let vertex: u64 = self.all.iter().map(|stream| u64::from(stream.width)).sum();
        let is_apart = |a: &Stream, b: &Stream| {
            let (low, high) = if a.start <= b.start { (a, b) } else { (b, a) };
            let gap = high.start - low.start;
            a.buffer != b.buffer
                || gap >= 2 * vertex + u64::from(a.stride.max(b.stride))
                || a.stride == b.stride && gap >= low.width.into() && gap + u64::from(high.width) <= a.stride.into()
        };
        let mut numbered = self.all.iter().enumerate();
        numbered.all(|(number, a)| a.width <= a.stride && self.all[..number].iter().all(|b| is_apart(a, b)))
    }
}

impl VertexArray {
    /// Whether it is certain, whatever is drawn, that no arrays overlap and that no divisor is older than its array.
    /// The streams must be up to date.
    #[inline]
    pub(in crate::strict) fn has_usual_layout(&mut self) -> bool {
        if self.streams.has_usual_layout.is_none() {
            let has_old_divisor = |location: u32| {
                let number = self.attribute(location).binding;
                self.binding(number).divisor > 0 && self.past(number).divided_at < self.past(number).pointed_at
            };
            let (streams, locations) = (&self.streams, self.streams.locations.unwrap_or(0));
            let mut read = (0..u64::BITS - locations.leading_zeros()).filter(|location| locations >> location & 1 != 0);
            let are_divisors_new = streams.all.iter().all(|stream| stream.divisor == 0) || !read.any(has_old_divisor);
            self.streams.has_usual_layout = Some(are_divisors_new && streams.are_apart());
        }
        self.streams.has_usual_layout == Some(true)
    }
}
