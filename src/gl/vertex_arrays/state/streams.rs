//! A vertex array as draws read it: its enabled arrays, with those that lie side by side taken together.

use crate::gl::buffers::BufferId;
use crate::gl::draw::Draw;
use crate::gl::programs::ProgramUsage;
use crate::gl::vertex_arrays::state::array::location;
use crate::gl::vertex_arrays::{ArrayKind, Layout, VertexArray, VertexBinding};
use crate::sys::KeptErrno;
use crate::sys::bytes::{ByteRange, Strided, hull};
use smallvec::SmallVec;

/// The vertices and instances that some draws read, from the lowest to the highest.
#[derive(Clone, Debug)]
pub struct Reach {
    pub vertices: ByteRange,
    /// The elements that an array with a divisor of 1 gives.
    pub instances: ByteRange,
    /// The highest base instance, and the most instances of any one draw.
    pub last_base: u32,
    pub most_instances: u32,
}

impl Reach {
    /// `draw` has some instances, and `vertices` is not empty.
    pub fn new(draw: &Draw, vertices: ByteRange) -> Self {
        let (last_base, most_instances) = (draw.base_instance, draw.instances);
        let instances = last_base.into()..u64::from(last_base) + u64::from(most_instances);
        Self { vertices, instances, last_base, most_instances }
    }

    pub fn with(&self, other: &Self) -> Self {
        Self {
            vertices: hull(&self.vertices, &other.vertices),
            instances: hull(&self.instances, &other.instances),
            last_base: self.last_base.max(other.last_base),
            most_instances: self.most_instances.max(other.most_instances),
        }
    }
}

/// Arrays that follow each other within each element of one buffer, or of client memory.
#[derive(Clone, Copy, Debug)]
pub struct Stream {
    pub buffer: BufferId,
    pub start: u64,
    pub stride: u32,
    pub width: u32,
    pub divisor: u32,
    /// One bit for each vertex binding that its arrays read through.
    bindings: u64,
}

impl Stream {
    fn is_continued_by(&self, next: &Self) -> bool {
        (self.buffer, self.stride, self.divisor) == (next.buffer, next.stride, next.divisor)
            && self.start.wrapping_add(self.width.into()) == next.start
    }

    /// The numbers of the elements within `reach`.
    pub fn numbers(&self, reach: &Reach) -> ByteRange {
        match self.divisor {
            0 => reach.vertices.clone(),
            1 => reach.instances.clone(),
            divisor => {
                reach.instances.start..u64::from(reach.last_base) + u64::from(reach.most_instances.div_ceil(divisor))
            }
        }
    }

    pub fn elements(&self, numbers: &ByteRange) -> Strided {
        let (stride, width) = (u64::from(self.stride), self.width.into());
        let start = self.start.saturating_add(numbers.start.saturating_mul(stride));
        Strided { start, stride, width, count: numbers.end - numbers.start }
    }

    /// The bytes from the first element within `reach` to the last.
    pub fn bytes(&self, reach: &Reach) -> ByteRange {
        // A number is under 2^33, so only a stride far past GL's limit could make this wrap.
        let at = |number: u64| self.start.saturating_add(number.wrapping_mul(self.stride.into()));
        let numbers = self.numbers(reach);
        at(numbers.start)..at(numbers.end.wrapping_sub(1)).saturating_add(self.width.into())
    }

    /// The numbers of the elements that lie wholly in `bytes`.
    #[inline]
    pub fn numbers_within(&self, bytes: &ByteRange) -> ByteRange {
        let skipped = bytes.start.saturating_sub(self.start);
        let first = match (skipped, self.stride) {
            (0, _) => 0,
            (_, 0) => return 0..0,
            (_, stride) => skipped.div_ceil(stride.into()),
        };
        first..self.elements(&(0..1)).fitting(bytes.end)
    }
}

#[derive(Clone, Default)]
pub struct Streams {
    /// The locations that they were worked out for; `None` once the array has changed.
    pub locations: Option<u64>,
    /// Some vertex bindings have been given other buffers since, and nothing else has changed.
    has_new_buffers: bool,
    /// Those among them that give integers, and doubles.
    integers: u32,
    doubles: u32,
    pub all: SmallVec<[Stream; 2]>,
    /// `None` until `update_layout`.
    pub layout: Option<Layout>,
    /// The stamp of a usage with which an inspection has found nothing wrong in the inputs or the layout.
    pub approved_for: u64,
}

impl Streams {
    pub fn spoil(&mut self) {
        self.locations = None;
    }

    pub fn doubt_buffers(&mut self) {
        self.has_new_buffers = true;
    }

    fn forget_verdicts(&mut self) {
        self.layout = None;
        self.approved_for = 0;
    }

    /// A vertex binding has changed from `old_offset` to `new`, and no attribute has.
    pub fn rebind(&mut self, number: u32, old_offset: u64, new: &VertexBinding) {
        self.forget_verdicts();
        for stream in &mut self.all {
            match stream.bindings {
                bindings if bindings >> number & 1 == 0 => {}
                bindings if bindings == 1 << number && stream.start != u64::MAX => {
                    stream.start = new.offset.saturating_add(stream.start.wrapping_sub(old_offset));
                    stream.buffer = new.buffer.id;
                    stream.stride = new.stride;
                }
                _ => return self.spoil(),
            }
        }
    }

    /// Whether each array gives the kind of value that its input takes.
    pub fn suit(&self, usage: &ProgramUsage) -> bool {
        let kinds = &usage.input_kinds;
        let differing = (self.integers ^ kinds.integers) | (self.doubles ^ kinds.doubles);
        differing & kinds.known & self.locations.unwrap_or(0) as u32 == 0
    }
}

impl VertexArray {
    /// The enabled locations that a program reads. In compatibility contexts attribute 0 and the vertex array are one
    /// input, and attribute 0 wins.
    pub fn locations_read(&self, usage: &ProgramUsage) -> u64 {
        let position = 1 | 1 << location::VERTEX;
        let locations = self.enabled & (usage.attributes | if usage.attributes & position != 0 { position } else { 0 });
        locations & !((locations & 1) << location::VERTEX)
    }

    /// Brings `streams` up to date for a program.
    #[inline]
    pub fn update_streams(&mut self, usage: &ProgramUsage) {
        let locations = self.locations_read(usage);
        if self.streams.locations != Some(locations) || self.streams.has_new_buffers && !self.take_new_buffers() {
            self.find_streams(locations);
        }
    }

    /// Returns false if the arrays of some stream no longer have one buffer.
    #[inline(never)]
    fn take_new_buffers(&mut self) -> bool {
        let buffer =
            |bindings: u64| self.locations.get(bindings.trailing_zeros() as usize).map(|entry| entry.binding.buffer.id);
        for stream in &mut self.streams.all {
            let Some(first) = buffer(stream.bindings) else { return false };
            let mut others = stream.bindings & stream.bindings.wrapping_sub(1);
            while others != 0 {
                if buffer(others) != Some(first) {
                    return false;
                }
                others &= others - 1;
            }
            stream.buffer = first;
        }
        self.streams.forget_verdicts();
        self.streams.has_new_buffers = false;
        true
    }

    #[inline(never)]
    fn find_streams(&mut self, locations: u64) {
        let _errno = KeptErrno::new();
        let (streams, mut rest) = (&mut self.streams, locations);
        streams.forget_verdicts();
        streams.all.clear();
        streams.has_new_buffers = false;
        streams.locations = Some(locations);
        streams.integers = 0;
        streams.doubles = 0;
        // Every location that is enabled has an entry, so this ends only when they do.
        let mut next = || {
            let location = rest.trailing_zeros();
            rest &= rest.wrapping_sub(1);
            let attribute = &self.locations.get(location as usize)?.attribute;
            match attribute.format.kind {
                ArrayKind::Integer => streams.integers |= 1u32.wrapping_shl(location),
                ArrayKind::Double => streams.doubles |= 1u32.wrapping_shl(location),
                _ => {}
            }
            let VertexBinding { buffer, offset, stride, divisor } =
                *self.locations.get(attribute.binding as usize).map_or(&VertexBinding::INITIAL, |entry| &entry.binding);
            let (start, width) =
                (offset.saturating_add(attribute.relative_offset.into()), attribute.format.width.into());
            Some(Stream {
                buffer: buffer.id,
                start,
                stride,
                width,
                divisor,
                bindings: 1u64.wrapping_shl(attribute.binding),
            })
        };
        let Some(mut open) = next() else { return };
        loop {
            match next() {
                Some(array) if open.is_continued_by(&array) => {
                    open.width += array.width;
                    open.bindings |= array.bindings;
                }
                other => {
                    streams.all.push(open);
                    let Some(array) = other else { return };
                    open = array;
                }
            }
        }
    }
}
