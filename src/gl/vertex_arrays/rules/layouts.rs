//! Arrays whose layout cannot be what was meant: `attribute-overlap` and `stale-divisor`.

use crate::gl::buffers::BufferId;
use crate::gl::draw::rules::vertices::sources;
use crate::gl::draw::{Draw, EnabledArray};
use crate::gl::programs::ProgramUsage;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{Stream, Streams, VertexArray};
use crate::gl::{Diagnosis, Finding, Inspection, Route, Rule, Topic};
use crate::sys::KeptErrno;
use crate::sys::bytes::{Strided, overlap};
use smallvec::SmallVec;

/// Whether arrays share bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Overlap {
    None,
    /// If they do, one is an alias or a part of another.
    Harmless,
    /// Only an inspection can tell.
    Doubtful,
}

/// What can be said of the enabled arrays, whatever is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    pub overlap: Overlap,
    /// Some array has been set up anew since a draw that had its divisor.
    pub has_old_divisor: bool,
}

impl Layout {
    pub const USUAL: Self = Self { overlap: Overlap::None, has_old_divisor: false };
}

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

    fn buffer(&self) -> BufferId {
        self.source.binding.buffer.id
    }

    fn is_per_vertex(&self) -> bool {
        self.source.binding.divisor == 0 && self.bytes.stride > 0
    }

    /// Whether each element starts within the one before.
    fn overlaps_itself(&self) -> bool {
        (1..self.bytes.width).contains(&self.bytes.stride)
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

/// Two arrays that start within one vertex of each other.
struct Neighbours<'a> {
    a: &'a Used,
    b: &'a Used,
    /// The size of a vertex that has all the arrays in their buffer.
    vertex: u64,
}

impl<'a> Neighbours<'a> {
    /// Arrays that start far apart belong to different parts of the buffer, and those that start together are aliases.
    fn among(arrays: &'a [Used]) -> impl Iterator<Item = Self> {
        let per_vertex =
            arrays.iter().enumerate().filter(|(_, b)| b.is_per_vertex() && b.buffer() != BufferId::UNKNOWN);
        per_vertex.flat_map(move |(number, b)| {
            let is_beside = move |array: &&Used| array.buffer() == b.buffer() && array.is_per_vertex();
            let vertex: u64 = arrays.iter().filter(is_beside).map(|array| array.source.bytes.width).sum();
            let pairs = arrays[..number].iter().filter(is_beside).map(move |a| Self { a, b, vertex });
            pairs.filter(move |pair| (1..vertex.max(pair.a.bytes.stride)).contains(&pair.apart()))
        })
    }

    fn apart(&self) -> u64 {
        self.a.bytes.start.abs_diff(self.b.bytes.start)
    }

    /// `fills_buffer` says that the buffer holds exactly the draw's vertices, if they are interleaved.
    fn collide(&self, fills_buffer: bool) -> bool {
        if self.a.bytes.stride != self.b.bytes.stride {
            true
        } else if self.apart().is_multiple_of(self.a.bytes.stride) {
            // One array is the other's next vertex, as in drawing thick lines, unless the buffer's size says otherwise.
            fills_buffer
        } else {
            cut_into_each_other(self.a, self.b)
        }
    }

    fn help(&self, fills_buffer: bool) -> String {
        let &Self { a, b, vertex } = self;
        let (low, high) = if a.bytes.start < b.bytes.start { (a, b) } else { (b, a) };
        let (stride, in_bytes) = (a.bytes.stride.min(b.bytes.stride), self.apart() * low.component);
        if stride >= vertex && self.apart() < low.bytes.width && (low.bytes.width..stride).contains(&in_bytes) {
            let name = location::name(high.source.location);
            format!(
                "an offset is in bytes, not in components: {name} should start {in_bytes} bytes into the vertex, not {}",
                self.apart()
            )
        } else if fills_buffer && stride != vertex {
            format!(
                "the buffer holds exactly {} vertices of {vertex} bytes: give each array {vertex} as its stride",
                a.bytes.count
            )
        } else if stride < vertex {
            format!(
                "interleaved arrays all have the size of a whole vertex as their stride, here at least {vertex} bytes"
            )
        } else {
            "give every array the same stride, and an offset that is the bytes before it in the vertex".into()
        }
    }
}

impl Inspection<'_> {
    fn size_of(&self, array: &Used) -> Option<u64> {
        self.objects.get(array.buffer())?.size()
    }

    /// A stride under the size of an element may slide a window along the data, so it takes more than that.
    fn stride_in_components(&self, usage: &ProgramUsage, array: &Used) -> Option<Finding> {
        let (Strided { stride, count, .. }, component) = (array.bytes, array.component);
        let in_bytes = stride * component;
        let fills_buffer = count > 1 && self.size_of(array) == count.checked_mul(in_bytes);
        if !array.overlaps_itself() || in_bytes < array.bytes.width || !fills_buffer && stride.is_multiple_of(component)
        {
            return None;
        }
        let help =
            format!("a stride is in bytes, not in components: pass {in_bytes}, which is {stride} times {component}");
        let diagnosis = Diagnosis::new(help, &[Topic::Pointer]);
        let finding = Finding::diagnosed(Rule::AttributeOverlap, "reads an array whose elements overlap", diagnosis);
        Some(finding.detail(format!("the draw reads {}", array.source.describe(usage))))
    }

    fn overlapping(&self, usage: &ProgramUsage, pair: &Neighbours) -> Option<Finding> {
        let &Neighbours { a, b, vertex } = pair;
        let fills_buffer = self.size_of(a) == a.bytes.count.checked_mul(vertex) && a.bytes.count > 1;
        if overlap(&a.bytes.extent(), &b.bytes.extent()).is_none() || !pair.collide(fills_buffer) {
            return None;
        }
        let diagnosis = Diagnosis::new(pair.help(fills_buffer), &[Topic::Format, Topic::Pointer]);
        let finding =
            Finding::diagnosed(Rule::AttributeOverlap, "reads the same bytes as parts of two arrays", diagnosis)
                .detail(format!("one is {}", a.source.describe(usage)))
                .detail(format!("the other is {}", b.source.describe(usage)));
        let topic = if a.bytes.stride < vertex { Topic::Cause } else { Topic::Background };
        let told = format!("{} was set up by", location::name(a.source.location));
        Some(finding.noting(topic, told, self.model.arrays.current().past(a.source.location).format_by))
    }

    fn check_overlap(&mut self, usage: &ProgramUsage, arrays: &[Used]) {
        let in_one = arrays.iter().find_map(|array| Some((self.stride_in_components(usage, array)?, array)));
        let in_two = || Neighbours::among(arrays).find_map(|pair| Some((self.overlapping(usage, &pair)?, pair.b)));
        if let Some((finding, array)) = in_one.or_else(in_two) {
            self.route = Some(Route::Array(array.source.location));
            self.found(finding);
        }
    }

    fn elements_held(&self, array: &Used) -> Option<u64> {
        Some(array.source.bytes.fitting(self.size_of(array)?))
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
        for array in arrays.iter().filter(|array| self.model.arrays.current().has_old_divisor(array.source.location)) {
            let Some(sign) = self.sign_of_vertices(array, arrays, draw) else { continue };
            let location = array.source.location;
            let help = format!(
                "a divisor stays until it is set again: call glVertexAttribDivisor({location}, 0) before this draw"
            );
            let headline = "reads an array with a divisor left from an earlier draw";
            let finding = Finding::diagnosed(Rule::StaleDivisor, headline, Diagnosis::new(help, &[Topic::Divisor]))
                .detail(format!("the draw reads {}", array.source.describe(usage)))
                .detail(sign);
            self.route = Some(Route::Array(location));
            self.found(finding);
        }
    }

    /// `vertices` is one more than the last vertex that the draw reads.
    pub fn check_layout(&mut self, usage: &ProgramUsage, draw: &Draw, vertices: u64) {
        let current = self.model.arrays.current();
        if current.streams.layout == Some(Layout::USUAL) {
            return;
        }
        let is_read = |source: &EnabledArray| source.location < location::GENERIC || self.is_read(usage, source);
        let arrays: Vec<_> =
            sources(current, usage).filter(is_read).map(|source| Used::new(source, usage, vertices)).collect();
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
    fn has_old_divisor(&self, location: u32) -> bool {
        let number = self.attribute(location).binding;
        self.binding(number).divisor > 0 && self.past(number).divided_at < self.past(number).pointed_at
    }

    #[inline(never)]
    fn unusual_layout(&self, usage: &ProgramUsage) -> Layout {
        let _errno = KeptErrno::new();
        let has_old_divisor = sources(self, usage).any(|source| self.has_old_divisor(source.location));
        if self.streams.are_apart() {
            return Layout { overlap: Overlap::None, has_old_divisor };
        }
        let arrays: SmallVec<[_; 8]> = sources(self, usage).map(|source| Used::new(source, usage, 0)).collect();
        let may_collide =
            arrays.iter().any(Used::overlaps_itself) || Neighbours::among(&arrays).any(|pair| pair.collide(true));
        Layout { overlap: if may_collide { Overlap::Doubtful } else { Overlap::Harmless }, has_old_divisor }
    }

    /// The streams must be up to date.
    #[inline]
    pub fn update_layout(&mut self, usage: &ProgramUsage) {
        if self.streams.layout.is_some() {
            return;
        }
        let is_usual = match self.streams.all[..] {
            [only] => only.divisor == 0 && only.width <= only.stride,
            _ => self.streams.all.iter().all(|stream| stream.divisor == 0) && self.streams.are_apart(),
        };
        self.streams.layout = Some(if is_usual { Layout::USUAL } else { self.unusual_layout(usage) });
    }
}
