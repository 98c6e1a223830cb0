//! Uploads that are correct and slow, frame after frame: `redundant-upload`, `static-buffer-updated` and
//! `upload-stall`.

use crate::gl::buffers::{BufferId, Storage, Waste, WasteTally};
use crate::gl::context::Objects;
use crate::gl::objects::counts::PERIOD_FRAMES;
use crate::gl::objects::{Origin, Site};
use crate::gl::{Finding, Inspection, Rule};
use crate::registry::enums::*;
use crate::sys::bytes::ByteRange;

/// Waste is reported once it has been in this share of the frames of this many periods in a row.
const STEADY_FRAMES: u64 = PERIOD_FRAMES * 4 / 5;
const STEADY_PERIODS: u64 = 2;

/// A write to a buffer by the CPU, before it is made.
pub struct Upload {
    pub id: BufferId,
    pub bytes: ByteRange,
    /// Of its data, where that is at hand.
    pub digest: Option<u64>,
    /// The storage that it brings, in place of the old.
    pub storage: Option<Storage>,
    /// It cannot go ahead while the GPU reads the old bytes.
    pub may_wait: bool,
}

fn is_static(storage: Storage) -> bool {
    !storage.immutable && matches!(storage.usage.into(), GL_STATIC_DRAW | GL_STATIC_READ | GL_STATIC_COPY)
}

/// The one kind of waste that best names the cause, and the earlier call that goes with it.
fn waste_in(objects: &Objects, upload: &Upload) -> Option<(Waste, Origin)> {
    let (buffer, frame) = (objects.get(upload.id)?, objects.counts.frame);
    let (traffic, old) = (buffer.traffic()?, buffer.storage?);
    let storage = upload.storage.unwrap_or(old);
    let is_same = upload.digest.is_some_and(|digest| traffic.holds(&upload.bytes, digest));
    let is_overwrite = upload.storage.is_some() || !buffer.written.within(&upload.bytes).is_empty();
    if is_same && storage == old && !buffer.is_unseen() {
        Some((Waste::Redundant, None))
    } else if is_static(storage) && is_overwrite && traffic.updated_in.is_some_and(|last| frame - last <= 3) {
        Some((Waste::Static, buffer.sized.filter(|_| upload.storage.is_none())))
    } else if upload.may_wait {
        Some((Waste::Stall, traffic.reader(&upload.bytes, &objects.timeline, frame)?))
    } else {
        None
    }
}

/// Counts what the upload at `site` wastes.
pub fn weigh(objects: &mut Objects, upload: &Upload, site: Site) {
    let frame = objects.counts.frame;
    if let Some((waste, related)) = waste_in(objects, upload) {
        let title = objects.title(upload.id);
        let tally = objects.waste.entry((site, waste)).or_default();
        if tally.calls == 0 {
            tally.title = title;
            tally.related = related;
        }
        tally.calls += 1;
        tally.bytes = tally.bytes.saturating_add(upload.bytes.end - upload.bytes.start);
        tally.frames += u64::from(tally.last_frame.replace(frame) != Some(frame));
    }
    if let Some(buffer) = objects.get_mut(upload.id) {
        buffer.start_traffic().updated_in = Some(frame);
    }
}

fn explain(waste: Waste, tally: &WasteTally) -> Finding {
    let (title, bytes) = (&tally.title, tally.bytes.div_ceil(tally.frames));
    let finding = match waste {
        Waste::Redundant => {
            let headline = format!("uploads bytes that {title} already has, frame after frame");
            Finding::new(Rule::RedundantUpload, headline, "upload them once, and again only when they change")
        }
        Waste::Static => {
            let headline = format!("updates {title}, whose usage is static, frame after frame");
            let help = "a driver may put a static buffer where writing is slow: size it with \
                GL_DYNAMIC_DRAW or GL_STREAM_DRAW";
            Finding::new(Rule::StaticBufferUpdated, headline, help).after("the usage was given by", tally.related)
        }
        Waste::Stall => {
            let headline = format!("writes to bytes of {title} that the GPU may still be reading, frame after frame");
            let help = "the driver must wait or make a copy: call glBufferData with NULL first, for fresh memory, or write to other bytes each time";
            Finding::new(Rule::UploadStall, headline, help).after("the bytes are read by", tally.related)
        }
    };
    let calls = tally.calls.div_ceil(tally.frames);
    let detail = format!("that is {bytes} bytes a frame, in {calls} call{}", if calls == 1 { "" } else { "s" });
    Finding { wasted: bytes, ..finding.detail(detail) }
}

/// Closes a period of frames. Returns the advice that is newly due, with the most wasteful first.
pub fn find(objects: &mut Objects) -> Vec<(Finding, Site)> {
    let mut due = Vec::new();
    for (&(site, waste), tally) in &mut objects.waste {
        tally.streak = if tally.frames >= STEADY_FRAMES { tally.streak + 1 } else { 0 };
        if tally.streak >= STEADY_PERIODS && !std::mem::replace(&mut tally.reported, true) {
            due.push((explain(waste, tally), site));
        }
        tally.calls = 0;
        tally.bytes = 0;
        tally.frames = 0;
    }
    due.sort_by_key(|(finding, _)| std::cmp::Reverse(finding.wasted));
    due
}

impl Inspection<'_> {
    pub fn record_traffic(&mut self, id: BufferId, bytes: ByteRange) {
        if self.model.advises {
            let (at, frame) = (self.objects.timeline.advance(self.model.number), self.objects.counts.frame);
            if let Some(buffer) = self.objects.get_mut(id) {
                buffer.start_traffic().add_read(bytes, at, frame, self.model.origin);
            }
        }
    }
}
