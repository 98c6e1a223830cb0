//! The limits that a vertex array sets on the vertices and instances of a draw.

use crate::gl::buffers::Summary;
use crate::gl::context::Model;
use crate::gl::draw::Draw;
use crate::gl::draw::limits::summary_of;
use crate::gl::vertex_arrays::{Overlap, Reach, Stream};
use crate::sys::bytes::{ByteRange, contains, overlap, span};
use crate::sys::{cache, client};

/// All that limits are worked out from, but for changes to the vertex array, which make it forget them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct LimitsKey {
    arrays_version: u64,
    inputs_number: u64,
    enabled: u64,
}

/// A vertex array that has these also suits the program's inputs.
#[derive(Clone, Default)]
pub struct DrawLimits {
    key: LimitsKey,
    /// The elements that have values in every array without a divisor, and in every one with.
    vertices: ByteRange,
    instances: ByteRange,
    /// How many instances the divisors make of those, when the base instance is 0.
    instances_from_zero: u64,
    /// With fewer than this, an old divisor may be a mistake.
    least_instances: u32,
    /// These set no limits. Their memory is looked at for each draw.
    pub has_client_arrays: bool,
    all_start_within_buffers: bool,
}

impl DrawLimits {
    pub fn forget(&mut self) {
        self.key.arrays_version = 0;
    }

    #[inline]
    fn admit_instances(&self, reach: &Reach) -> bool {
        if reach.last_base == 0 {
            (self.least_instances.into()..=self.instances_from_zero).contains(&reach.most_instances.into())
        } else {
            contains(&self.instances, &reach.instances)
        }
    }

    #[inline]
    pub fn admit(&self, reach: &Reach) -> bool {
        contains(&self.vertices, &reach.vertices) && self.admit_instances(reach)
    }

    fn narrow(&mut self, stream: &Stream, summary: &Summary) {
        let defined = stream.numbers_within(&summary.defined());
        self.all_start_within_buffers &= stream.start < summary.size();
        if stream.divisor == 0 {
            self.vertices = overlap(&self.vertices, &defined).unwrap_or_default();
            return;
        }
        let from_zero = if defined.start == 0 { defined.end.saturating_mul(stream.divisor.into()) } else { 0 };
        self.instances = overlap(&self.instances, &defined).unwrap_or_default();
        self.instances_from_zero = self.instances_from_zero.min(from_zero);
    }
}

impl Model {
    #[inline(always)]
    fn limits_key(&self) -> LimitsKey {
        LimitsKey {
            arrays_version: self.versions.arrays.get(),
            inputs_number: self.programs.inputs_number,
            enabled: self.arrays.current().enabled,
        }
    }

    /// The current vertex array's limits, if they still hold.
    #[inline(always)]
    pub fn limits(&self) -> Option<&DrawLimits> {
        Some(&self.arrays.current().limits).filter(|limits| limits.key == self.limits_key())
    }
}

/// How many instances a draw must have for `stale-divisor` to have nothing to say of it.
#[inline(never)]
fn least_instances(gl: &Model, streams: &[Stream]) -> u32 {
    let held = |stream: &Stream| Some(stream.elements(&(0..1)).fitting(gl.summaries.get(stream.buffer)?.size()));
    let per_vertex = || streams.iter().filter(|stream| stream.divisor == 0);
    let least = |divided: &Stream| {
        let is_interleaved = |other: &Stream| {
            (other.buffer, other.stride) == (divided.buffer, divided.stride)
                && other.start.abs_diff(divided.start) < divided.stride.into()
        };
        if per_vertex().any(is_interleaved) {
            u32::MAX
        } else if per_vertex().next().is_none() || per_vertex().any(|other| held(other) == held(divided)) {
            2
        } else {
            0
        }
    };
    streams.iter().filter(|stream| stream.divisor > 0).map(least).max().unwrap_or(0)
}

/// A buffer may have several runs of defined bytes. Those for `wanted` are taken, or without it any.
fn work_out(gl: &Model, key: LimitsKey, wanted: Option<&Reach>) -> Option<DrawLimits> {
    let (usage, streams) = (gl.current_usage()?, &gl.arrays.current().streams);
    let layout = streams.layout?;
    let may_overlap = layout.overlap == Overlap::Doubtful && streams.approved_for != usage.stamp;
    if !streams.suit(usage)
        || usage.has_misplaced_input
        || gl.forgotten_inputs(usage) != 0
        || may_overlap
        || !cache::are_on()
    {
        return None;
    }
    let mut limits = DrawLimits {
        key,
        vertices: 0..u64::MAX,
        instances: 0..u64::MAX,
        instances_from_zero: u64::MAX,
        least_instances: 0,
        has_client_arrays: false,
        all_start_within_buffers: true,
    };
    for stream in &streams.all {
        if stream.buffer.is_none() {
            limits.has_client_arrays = true;
            continue;
        }
        let bytes = wanted.map(|reach| stream.bytes(reach));
        let is_enough = |summary: &Summary| bytes.as_ref().is_none_or(|bytes| summary.covers(bytes));
        let summary = summary_of(gl, stream.buffer, bytes.as_ref().unwrap_or(&(0..u64::MAX)), None, is_enough)?;
        summary.rely_for_arrays();
        limits.narrow(stream, summary);
    }
    if layout.has_old_divisor {
        limits.least_instances = least_instances(gl, &streams.all);
    }
    Some(limits)
}

fn renew(gl: &mut Model, wanted: Option<&Reach>) -> bool {
    // The key is taken first, since another thread may change a buffer at any time.
    let key = gl.limits_key();
    gl.prepare_array();
    let Some(limits) = work_out(gl, key, wanted) else { return false };
    gl.arrays.current_mut().limits = limits;
    true
}

/// Returns false if the vertex array can have no limits, since something is wrong with it whatever is drawn.
#[inline]
pub fn make_current(gl: &mut Model) -> bool {
    gl.limits().is_some() || renew(gl, None)
}

/// Whether every array has all of `reach`. The limits must have been made current.
pub fn have(gl: &mut Model, reach: &Reach) -> bool {
    let is_admitted = |gl: &Model| gl.arrays.current().limits.admit(reach);
    if !(is_admitted(gl) || renew(gl, Some(reach)) && is_admitted(gl)) {
        return false;
    }
    if !gl.arrays.current().limits.has_client_arrays {
        return true;
    }
    gl.update_streams();
    let mut in_client_memory = gl.arrays.current().streams.all.iter().filter(|stream| stream.buffer.is_none());
    in_client_memory.all(|stream| client::is_good(&span(&stream.bytes(reach))))
}

/// For a draw whose vertices cannot be known, and without `draw` not its instances either. Each array must at least
/// start within its buffer. The limits must have been made current.
pub fn may_have(gl: &Model, draw: Option<&Draw>) -> bool {
    let limits = &gl.arrays.current().limits;
    !limits.has_client_arrays
        && limits.all_start_within_buffers
        && draw.is_none_or(|draw| limits.admit_instances(&Reach::new(draw, 0..1)))
}
