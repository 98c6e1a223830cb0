//! What advice goes by: how each buffer was lately read and written, and what each upload site wastes.

use crate::gl::buffers::Buffer;
use crate::gl::objects::{Origin, Site};
use crate::gl::sync::{Moment, Timeline};
use crate::limits;
use crate::sys::bytes::{ByteRange, overlap};
use std::collections::{BTreeMap, VecDeque};

/// Drivers let the GPU fall no further behind than this, so a ring of three buffers never waits.
const FRAMES_IN_FLIGHT: u64 = 2;

struct Read {
    bytes: ByteRange,
    at: Moment,
    frame: u64,
    origin: Origin,
}

#[derive(Default)]
pub struct Traffic {
    reads: VecDeque<Read>,
    /// Of the uploads whose bytes are still there.
    digests: VecDeque<(ByteRange, u64)>,
    /// The frame of the last upload.
    pub updated_in: Option<u64>,
}

impl Traffic {
    pub fn add_read(&mut self, mut bytes: ByteRange, at: Moment, frame: u64, origin: Origin) {
        let adjoins = |last: &mut Read| {
            last.frame == frame
                && last.at.context == at.context
                && last.bytes.start <= bytes.start
                && bytes.start <= last.bytes.end
        };
        if let Some(last) = self.reads.pop_back_if(adjoins) {
            bytes = last.bytes.start..last.bytes.end.max(bytes.end);
        }
        if limits::ADVICE_HISTORY.refuses(self.reads.len() + 1) {
            self.reads.pop_front();
        }
        self.reads.push_back(Read { bytes, at, frame, origin });
    }

    /// The origin of a command that may still be reading some of `bytes`.
    pub fn reader(&self, bytes: &ByteRange, timeline: &Timeline, frame: u64) -> Option<Origin> {
        let is_pending = |read: &&Read| frame - read.frame <= FRAMES_IN_FLIGHT && !timeline.is_finished(read.at);
        self.reads.iter().filter(is_pending).rfind(|read| overlap(&read.bytes, bytes).is_some()).map(|read| read.origin)
    }

    pub fn forget_reads(&mut self) {
        self.reads.clear();
    }

    pub fn add_digest(&mut self, bytes: ByteRange, digest: u64) {
        if limits::ADVICE_HISTORY.refuses(self.digests.len() + 1) {
            self.digests.pop_front();
        }
        self.digests.push_back((bytes, digest));
    }

    pub fn holds(&self, bytes: &ByteRange, digest: u64) -> bool {
        self.digests.contains(&(bytes.clone(), digest))
    }

    pub fn forget_digests(&mut self, changed: &ByteRange) {
        self.digests.retain(|(bytes, _)| overlap(bytes, changed).is_none());
    }
}

impl Buffer {
    pub fn traffic(&self) -> Option<&Traffic> {
        self.extras.as_ref()?.traffic.as_deref()
    }

    pub fn start_traffic(&mut self) -> &mut Traffic {
        self.extras().traffic.get_or_insert_default()
    }

    /// Call this once the buffer has the upload that `digest` is of.
    pub fn keep_digest(&mut self, bytes: ByteRange, digest: Option<u64>) {
        if let Some(digest) = digest
            && !bytes.is_empty()
        {
            self.start_traffic().add_digest(bytes, digest);
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Waste {
    Redundant,
    Static,
    Stall,
}

/// One kind of waste at one upload site.
#[derive(Default)]
pub struct WasteTally {
    /// In the current period.
    pub calls: u64,
    pub bytes: u64,
    pub frames: u64,
    pub last_frame: Option<u64>,
    /// The number of periods in a row in which most frames had some.
    pub streak: u64,
    pub reported: bool,
    /// Of the first upload in the period: its buffer, and the earlier call that makes it wasteful.
    pub title: String,
    pub related: Origin,
}

pub type WasteTallies = BTreeMap<(Site, Waste), WasteTally>;
