//! Checks a draw's indices, and finds the vertices that they name.

use crate::gl::buffers::BufferId;
use crate::gl::buffers::rules::pointers;
use crate::gl::draw::rules::overrun_causes::replaced_elements;
use crate::gl::draw::state::indices::PIECE;
use crate::gl::draw::{Draw, IndexFormat, IndexList, IndexOverrun, IndexRange, IndexType, Vertices};
use crate::gl::{Finding, Inspection, Reader, Route, Rule};
use crate::registry::Target;
use crate::sys::bytes::{ByteRange, Strided, joined, span};
use std::sync::Arc;

pub enum Fetched {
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
        let Vertices::Indexed { kind, base, .. } = draw.vertices else { return None };
        Some(Self { kind, bytes: draw.index_bytes()?, base })
    }
}

fn pieces(bytes: &ByteRange) -> impl Iterator<Item = ByteRange> + use<> {
    let end = bytes.end;
    bytes.clone().step_by(PIECE).map(move |start| start..end.min(start + PIECE as u64))
}

fn wraps(index: u32, base: i32) -> bool {
    i64::from(index) + i64::from(base) > u32::MAX.into()
}

/// The vertex that an index names. GL wraps the sum at 32 bits, and leaves a negative one undefined.
fn vertex(index: u32, base: i32) -> i64 {
    if wraps(index, base) { index.wrapping_add_signed(base).into() } else { i64::from(index) + i64::from(base) }
}

impl Inspection<'_> {
    fn element_buffer(&self) -> BufferId {
        self.model.bound(Target::Element)
    }

    /// For a draw whose indices have been scanned.
    pub fn read_indices<T>(&mut self, draw: &Draw, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        match self.indices.as_ref()?.bytes() {
            Some(bytes) => Some(read(bytes)),
            None => self.with_indices(&draw.index_bytes()?, read),
        }
    }

    /// The bytes of a draw's indices, to explain a finding with.
    pub fn index_bytes(&mut self, draw: &Draw) -> Option<Vec<u8>> {
        let bytes =
            Indices::of(draw).filter(|indices| indices.bytes.end - indices.bytes.start <= EXPLAINED_BYTES)?.bytes;
        self.with_indices(&bytes, <[u8]>::to_vec)
    }

    fn with_indices<T>(&mut self, bytes: &ByteRange, read: impl FnOnce(&[u8]) -> T) -> Option<T> {
        self.fetch(Target::Element, bytes, read)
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
        let contents = all.as_deref().zip(self.vertices_held());
        let overrun = IndexOverrun { kind: *kind, count: count.into(), offset: bytes.start, size, contents };
        let diagnosis = replaced_elements(self.model, self.objects, draw).unwrap_or_else(|| overrun.diagnosis());
        Finding::diagnosed(
            Rule::IndexOverrun,
            format!("reads indices past the end of {}", self.objects.title(id)),
            diagnosis,
        )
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
            let address = pointers::pointer_as_offset(
                self.model,
                self.objects,
                self.environment,
                Target::Element,
                id,
                bytes.start,
            );
            return address.or_else(|| Some(self.index_overrun(id, size, draw, indices)));
        }
        (bytes.start % width != 0).then(|| {
            let headline = format!("reads indices of {width} bytes at offset {}", bytes.start);
            let help =
                format!("the offset is in bytes: to start at index {}, pass {}", bytes.start, bytes.start * width);
            Finding::new(Rule::MisalignedOffset, headline, help)
        })
    }

    /// Checks the indices themselves, and if `scan` is set looks at their values.
    pub fn check_indices(&mut self, draw: &Draw, scan: bool) -> Fetched {
        let (Some(indices), id) = (Indices::of(draw), self.element_buffer()) else { return Fetched::Unknown };
        self.route = Some(Route::Bound(Target::Element));
        self.indices = None;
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

    /// Keeps the list for the rest of the draw's checks.
    fn scan(&mut self, Indices { kind, bytes, .. }: &Indices) -> Option<Option<IndexRange>> {
        let (id, format) =
            (self.element_buffer(), IndexFormat { kind: *kind, restart: self.model.client.restart?.value(*kind) });
        let kept = self.objects.seen_shadow(id).and_then(|shadow| shadow.list(bytes, format));
        let list = kept.or_else(|| {
            let Some(outline) = self.outline(bytes, format) else { return self.read_list(bytes, format, None) };
            let whole = self.follows_reads().then(|| self.read_list(bytes, format, Some(&outline)));
            Some(whole.flatten().unwrap_or_else(|| Arc::new(outline)))
        })?;
        Some(self.indices.insert(list).range())
    }

    /// The least and greatest of some indices in a buffer that has blocks and no copy. What those lack is read back.
    fn outline(&mut self, bytes: &ByteRange, format: IndexFormat) -> Option<IndexList> {
        let id = self.element_buffer();
        let size = self.objects.get(id)?.size()?;
        let blocks = &mut self.objects.seen_shadow(id).filter(|shadow| !shadow.blocks.is_empty())?.blocks;
        blocks.format = Some(format);
        blocks.tidy(size);
        for piece in blocks.scan(bytes, format).missing.iter().flat_map(pieces) {
            // What is known of the rest is still evidence.
            let Some(read) = self.with_indices(&piece, <[u8]>::to_vec) else { break };
            self.objects.seen_shadow(id)?.blocks.add(piece.start, &read);
        }
        Some(IndexList::outline(self.objects.seen_shadow(id)?.blocks.scan(bytes, format).known, format))
    }

    /// Reads indices that the shadow has no copy of. What it saw being uploaded, as an `outline`, has the last word.
    fn read_list(
        &mut self,
        bytes: &ByteRange,
        format: IndexFormat,
        outline: Option<&IndexList>,
    ) -> Option<Arc<IndexList>> {
        let id = self.element_buffer();
        if id.is_none() || outline.is_none() && span(bytes).len() <= PIECE {
            return self.with_indices(bytes, |bytes| Arc::new(IndexList::new(bytes, format)));
        }
        let mut list = IndexList::empty(format);
        for piece in pieces(bytes) {
            self.with_indices(&piece, |bytes| list.extend(bytes))?;
        }
        let list = Arc::new(Some(list).filter(|list| outline.is_none_or(|outline| outline.range() == list.range()))?);
        if let Some(shadow) = self.objects.seen_shadow(id) {
            shadow.keep_list(bytes, &list);
        }
        Some(list)
    }

    /// The runs of vertices, all within `whole`, that the indices name.
    pub fn vertex_runs(&mut self, draw: &Draw, whole: &ByteRange) -> Vec<ByteRange> {
        let (Some(Indices { base, bytes, .. }), Some(mut list)) = (Indices::of(draw), self.indices.clone()) else {
            return Vec::new();
        };
        if list.is_outline {
            list = self.read_list(&bytes, list.format, Some(&list)).unwrap_or(list);
        }
        let moved = |index: u64| vertex(index as u32, base) as u64;
        if list.range().and_then(|range| range.vertices(base)).is_some() {
            return list.runs().iter().map(|run| moved(run.start)..moved(run.end - 1) + 1).collect();
        }
        let vertices = list.runs().iter().cloned().flatten().map(moved).filter(|vertex| whole.contains(vertex));
        joined(vertices.map(|vertex| vertex..vertex + 1).collect())
    }
}
