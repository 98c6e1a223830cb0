//! Which vertices a draw reads.

use crate::gl::Group;
use crate::gl::buffers::{BufferId, Flag, Summary};
use crate::gl::context::Model;
use crate::gl::draw::limits::summary_of;
use crate::gl::draw::{Draw, IndexFormat, IndexType, Judgement, Scanned, ShadowedIndices, Vertices};
use crate::registry::Target;
use crate::sys::bytes::ByteRange;
use crate::sys::cache::{Cache, Key, spread};
use crate::sys::client;

/// Some indices, whatever version their buffer's shadow has, so that a new version takes the old one's row.
#[derive(PartialEq)]
pub struct ScanKey {
    buffer: BufferId,
    start: u64,
    count: u32,
    format: IndexFormat,
}

/// Like draws from buffers of neighbouring names have neighbouring rows, so a large scene goes through the cache in
/// order.
impl Key for ScanKey {
    fn hash(&self) -> usize {
        spread(self.start ^ u64::from(self.count) << 32) + self.buffer.name() as usize
    }
}

/// With the version of the shadow that was scanned.
pub type Scans = Cache<ScanKey, (u64, Scanned), { 1 << 17 }>;

/// What is found in some indices. `None` if the shadow lacks them, or all are the restart index.
#[inline]
pub fn scanned(
    gl: &mut Model,
    ShadowedIndices { buffer, version, start, count, format }: ShadowedIndices,
) -> Option<Scanned> {
    let key = ScanKey { buffer, start, count, format };
    if let Some(&(scanned_version, scanned)) = gl.draw_caches.scans.get(&key)
        && scanned_version == version
    {
        return Some(scanned);
    }
    let bytes = start..start + u64::from(count) * format.kind.width();
    let scanned = gl.group.lock().seen_shadow(buffer)?.scanned(&bytes, format)?;
    gl.draw_caches.scans.insert(key, (version, scanned));
    Some(scanned)
}

#[inline]
fn is_aligned(bytes: &ByteRange, kind: IndexType) -> bool {
    bytes.start & (kind.width() - 1) == 0
}

#[inline(never)]
fn highest_in_client_memory(start: u64, end: u64, format: IndexFormat) -> Option<u32> {
    client::with_good_bytes(&(start..end), |bytes| format.highest(bytes))
}

/// Vertices that include all that the draw reads, where that needs no lock and no scan of a buffer.
#[inline]
pub fn bound_on_vertices(gl: &Model, draw: &Draw, group: &impl Group) -> Option<ByteRange> {
    let (kind, base) = match draw.vertices {
        Vertices::From(first) => return Some(first..first + u64::from(draw.count)),
        Vertices::Indexed { kind, base, .. } => (kind, u64::try_from(base).ok()?),
    };
    let (id, bytes, format) = (gl.bound(Target::Element), draw.index_bytes()?, gl.index_format(kind)?);
    let highest = if id.is_none() {
        highest_in_client_memory(bytes.start, bytes.end, format)?
    } else {
        let summary = group.summary(id)?;
        if !(summary.has(Flag::Used) && summary.covers(&bytes) && is_aligned(&bytes, kind)) {
            return None;
        }
        summary.highest_index(format)?
    };
    Some(base..base + u64::from(highest) + 1)
}

/// The summary of the element buffer, if that has values at `bytes`.
pub fn summary_with<'a>(gl: &'a Model, bytes: &ByteRange, format: IndexFormat) -> Option<&'a Summary> {
    summary_of(gl, gl.bound(Target::Element), bytes, Some(format), |summary| summary.covers(bytes))
}

/// Whether any indices that the draw has in a buffer are aligned, and have values.
pub fn are_defined(gl: &Model, draw: &Draw) -> bool {
    let (Some(kind), Some(bytes)) = (draw.index_type(), draw.index_bytes()) else { return true };
    gl.bound(Target::Element).is_none()
        || is_aligned(&bytes, kind)
            && gl.index_format(kind).is_some_and(|format| summary_with(gl, &bytes, format).is_some())
}

/// The vertices from the first that the draw reads to the last. They are not held against anything yet.
pub fn exact_vertices(gl: &mut Model, draw: &Draw) -> Judgement {
    let (kind, start, base) = match draw.vertices {
        Vertices::From(first) => return Judgement::Within(first..first + u64::from(draw.count)),
        Vertices::Indexed { kind, pointer, base } => (kind, pointer, base),
    };
    let (Some(bytes), Some(format)) = (draw.index_bytes(), gl.index_format(kind)) else { return Judgement::Refused };
    let buffer = gl.bound(Target::Element);
    let range = if buffer.is_none() {
        client::with_good_bytes(&bytes, |bytes| format.range(bytes)).flatten()
    } else {
        gl.update_streams();
        let Some(summary) = gl.summaries.get(buffer) else { return Judgement::Refused };
        if summary.has(Flag::Unseen) || gl.arrays.current().streams.all.iter().all(|stream| stream.divisor > 0) {
            return Judgement::Unknown;
        }
        let indices = ShadowedIndices { buffer, version: summary.shadow_version(), start, count: draw.count, format };
        scanned(gl, indices).map(|scanned| scanned.range)
    };
    range.and_then(|range| range.vertices(base)).map_or(Judgement::Refused, Judgement::Within)
}
