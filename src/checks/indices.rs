//! Checks a draw's indices, and finds the vertices that they name.

use super::origins::Route;
use super::overrun_causes::{IndexOverrun, replaced_elements};
use super::{Finding, Inspection, Reader, Rule, pointers};
use crate::state::{
    BufferId, ByteRange, ClearedIndices, Draw, IndexRange, IndexType, Objects, ScanKey, Shadow, Strided, Target,
    Vertices, index_range,
};

pub(super) enum Fetched {
    /// The first and last vertex, with the base vertex added.
    Range(i64, i64),
    Unknown,
    /// The indices are wrong in themselves, or are all the restart index.
    Nothing,
}

/// Longer lists of indices are not searched for the cause of a finding.
const EXPLAINED_BYTES: u64 = 1 << 20;

struct Indices {
    kind: IndexType,
    bytes: ByteRange,
    base: i32,
}

impl Indices {
    fn of(draw: &Draw) -> Option<Self> {
        let Vertices::Indexed { kind, pointer, base } = draw.vertices else { return None };
        Some(Self { kind, bytes: pointer..pointer.saturating_add(u64::from(draw.count) * kind.width()), base })
    }
}

fn wraps(index: u32, base: i32) -> bool {
    i64::from(index) + i64::from(base) > u32::MAX.into()
}

/// The vertex that an index names. GL wraps the sum at 32 bits, and leaves a negative one undefined.
fn vertex(index: u32, base: i32) -> i64 {
    if wraps(index, base) { index.wrapping_add_signed(base).into() } else { i64::from(index) + i64::from(base) }
}

/// The runs that up to `count` vertices, all within `whole`, make.
fn runs_of(vertices: impl Iterator<Item = u64>, whole: &ByteRange, count: u32) -> Vec<ByteRange> {
    let sorted: Vec<u64> = if whole.end - whole.start <= 4 * u64::from(count) {
        let mut seen = vec![false; (whole.end - whole.start) as usize];
        for vertex in vertices {
            seen[(vertex - whole.start) as usize] = true;
        }
        whole.clone().filter(|vertex| seen[(vertex - whole.start) as usize]).collect()
    } else {
        let mut vertices: Vec<_> = vertices.collect();
        vertices.sort_unstable();
        vertices
    };
    let mut runs: Vec<ByteRange> = Vec::new();
    for vertex in sorted {
        match runs.last_mut() {
            Some(run) if vertex <= run.end => run.end = vertex + 1,
            _ => runs.push(vertex..vertex + 1),
        }
    }
    runs
}

impl Inspection<'_> {
    fn element_buffer(&self) -> BufferId {
        self.model.bound[Target::Element as usize]
    }

    pub(super) fn read_indices<T>(&mut self, draw: &Draw, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        self.with_indices(&Indices::of(draw)?.bytes, read)
    }

    /// The bytes of a draw's indices, to explain a finding with.
    pub(super) fn index_bytes(&mut self, draw: &Draw) -> Option<Vec<u8>> {
        let bytes =
            Indices::of(draw).filter(|indices| indices.bytes.end - indices.bytes.start <= EXPLAINED_BYTES)?.bytes;
        self.with_indices(&bytes, <[u8]>::to_vec)
    }

    fn with_indices<T>(&mut self, bytes: &ByteRange, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        match self.element_buffer() {
            BufferId::NONE => self.environment.client_bytes(bytes.start, bytes.end - bytes.start).map(read),
            _ => self.fetch(Target::Element, bytes, read),
        }
    }

    fn index_overrun(
        &mut self,
        id: BufferId,
        size: u64,
        draw: &Draw,
        Indices { kind, bytes, .. }: &Indices,
    ) -> Finding {
        let count = draw.count;
        let is_readable = (1..=EXPLAINED_BYTES).contains(&size);
        let all = if is_readable { self.with_indices(&(0..size), <[u8]>::to_vec) } else { None };
        let vertices = self
            .clearance
            .as_ref()
            .map(|limits| limits.vertices)
            .filter(|&limit| limit != u64::MAX && !self.has_client_arrays);
        let contents = all.as_deref().zip(vertices);
        let overrun = IndexOverrun { kind: *kind, count: count.into(), offset: bytes.start, size, contents };
        let help = replaced_elements(self.model, self.objects, draw).unwrap_or_else(|| overrun.help());
        Finding::new(Rule::IndexOverrun, format!("reads indices past the end of {}", self.objects.title(id)), help)
            .detail(format!(
                "{count} indices of {} bytes at offset {} need {} bytes; the buffer has {size}",
                kind.width(),
                bytes.start,
                bytes.end
            ))
            .overruns(self.objects, self.environment, id, bytes.clone())
            .warning_if(self.model.profile.robust)
    }

    fn outside(&mut self, id: BufferId, size: u64, draw: &Draw, indices: &Indices) -> Option<Finding> {
        let (width, bytes) = (indices.kind.width(), &indices.bytes);
        if bytes.end > size {
            let address = pointers::pointer_as_offset(self.objects, self.environment, Target::Element, id, bytes.start);
            return address.or_else(|| Some(self.index_overrun(id, size, draw, indices)));
        }
        (bytes.start % width != 0).then(|| {
            let headline = format!("reads indices of {width} bytes at offset {}", bytes.start);
            Finding::new(
                Rule::MisalignedOffset,
                headline,
                "the offset is in bytes: multiply the first index by the type's size",
            )
        })
    }

    /// Checks the indices themselves, and if `scan` is set looks at their values.
    pub(super) fn check_indices(&mut self, draw: &Draw, scan: bool) -> Fetched {
        let (Some(indices), id) = (Indices::of(draw), self.element_buffer()) else { return Fetched::Unknown };
        self.route = Some(Route::Bound(Target::Element));
        if id == BufferId::NONE {
            if pointers::is_offset(self.environment, indices.bytes.start) {
                self.found(pointers::offset_as_pointer(self.model, Target::Element, indices.bytes.start));
                return Fetched::Nothing;
            }
            if let Some(finding) = self.check_client_memory(|| "the list of indices".into(), &indices.bytes) {
                self.found(finding);
                return Fetched::Nothing;
            }
        } else {
            let Some(size) = self.usable(id) else { return Fetched::Unknown };
            if let Some(finding) = self.outside(id, size, draw, &indices) {
                self.found(finding);
                return Fetched::Nothing;
            }
            if !self.check_defined(id, Strided::solid(&indices.bytes), "the list of indices") {
                return Fetched::Nothing;
            }
            self.gpu_reads(id, Strided::solid(&indices.bytes), Reader::Indices);
        }
        if !scan {
            return Fetched::Unknown;
        }
        match self.scan(&indices) {
            Some(Some(IndexRange { min, max })) if wraps(min, indices.base) != wraps(max, indices.base) => {
                self.scan_wrapping(&indices).map_or(Fetched::Unknown, |(first, last)| Fetched::Range(first, last))
            }
            Some(Some(IndexRange { min, max })) => Fetched::Range(vertex(min, indices.base), vertex(max, indices.base)),
            Some(None) => Fetched::Nothing,
            None => Fetched::Unknown,
        }
    }

    /// The first and last vertex of indices that wrap when the base vertex is added, and others that do not.
    fn scan_wrapping(&mut self, Indices { kind, bytes, base }: &Indices) -> Option<(i64, i64)> {
        let restart = self.model.client.restart?.value(*kind);
        self.with_indices(bytes, |bytes| {
            let vertices =
                || kind.values(bytes).filter(|&index| Some(index) != restart).map(|index| vertex(index, *base));
            vertices().min().zip(vertices().max())
        })?
    }

    fn scan(&mut self, Indices { kind, bytes, .. }: &Indices) -> Option<Option<IndexRange>> {
        let (id, restart) = (self.element_buffer(), self.model.client.restart?.value(*kind));
        let key = ScanKey { start: bytes.start, end: bytes.end, kind: *kind, restart };
        fn shadow(objects: &mut Objects, id: BufferId) -> Option<&mut Shadow> {
            objects.get_mut(id).filter(|buffer| !buffer.is_unseen())?.shadow()
        }
        shadow(self.objects, id).and_then(|shadow| shadow.cached(&key)).or_else(|| {
            let range = self.with_indices(bytes, |bytes| index_range(bytes, *kind, restart))?;
            if let Some(shadow) = shadow(self.objects, id) {
                shadow.cache(key, range);
            }
            Some(range)
        })
    }

    /// Adds the draw's indices, which stay within the limits, to the clearance.
    pub(super) fn clear_indices(&mut self, draw: &Draw) {
        let (Some(Indices { kind, mut bytes, base }), buffer) = (Indices::of(draw), self.element_buffer()) else {
            return;
        };
        let (Some(new), old) = (&mut self.clearance, &self.model.arrays.current().clearance) else { return };
        // A write to a buffer raises the epoch only if it has a shadow, so give it one. Client memory has no epoch.
        let Some(indices) = self.objects.get_mut(buffer) else { return };
        indices.start_shadow();
        let same =
            (old.stamp, old.indices.buffer, old.indices.kind, old.indices.base) == (new.stamp, buffer, kind, base);
        if same && bytes.start <= old.indices.bytes.end && old.indices.bytes.start <= bytes.end {
            bytes = bytes.start.min(old.indices.bytes.start)..bytes.end.max(old.indices.bytes.end);
        }
        new.indices = ClearedIndices { buffer, kind, base, bytes };
    }

    /// The runs of vertices, all within `whole`, that the indices name.
    pub(super) fn vertex_runs(&mut self, draw: &Draw, whole: &ByteRange) -> Vec<ByteRange> {
        let (Some(Indices { kind, bytes, base }), Some(restart)) = (Indices::of(draw), self.model.client.restart)
        else {
            return Vec::new();
        };
        let restart = restart.value(kind);
        let vertex = |index: u32| vertex(index, base) as u64;
        let runs = self.with_indices(&bytes, |bytes| {
            let named = kind.values(bytes).filter(|&index| Some(index) != restart).map(vertex);
            runs_of(named.filter(|vertex| whole.contains(vertex)), whole, draw.count)
        });
        runs.unwrap_or_default()
    }
}
