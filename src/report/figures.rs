//! The report's figures over time: frames, the largest buffers, uploads and undeleted objects. All take bounded memory.

use super::format::{self, Sample};
use super::sources;
use super::stacks::Stack;
use super::symbols::Session;
use crate::gl::buffers::BufferKey;
use crate::gl::objects::rules::bad_names::noun;
use crate::gl::objects::{ObjectKind, Origin, Site, Undeleted};
use std::cmp::Reverse;
use std::collections::BTreeMap;

const SAMPLES: usize = 512;
const LARGEST: usize = 10;

/// When it is full, neighbouring samples merge and each new one covers twice the frames.
pub struct Timeline {
    pub samples: Vec<Sample>,
    frames_each: u64,
}

fn merge(a: Sample, b: Sample) -> Sample {
    let (binds, binds_forwarded) = (a.binds + b.binds, a.binds_forwarded + b.binds_forwarded);
    Sample { frames: a.frames + b.frames, binds, binds_forwarded, bytes: a.bytes.max(b.bytes) }
}

impl Default for Timeline {
    fn default() -> Self {
        Self { samples: Vec::new(), frames_each: 1 }
    }
}

impl Timeline {
    pub fn add(&mut self, frame: Sample) {
        if let Some(last) = self.samples.last_mut().filter(|last| last.frames < self.frames_each) {
            *last = merge(*last, frame);
            return;
        }
        if self.samples.len() == SAMPLES {
            self.samples = self.samples.chunks(2).map(|pair| merge(pair[0], pair[1])).collect();
            self.frames_each *= 2;
        }
        self.samples.push(frame);
    }
}

pub struct Large {
    pub key: BufferKey,
    pub name: u32,
    pub label: String,
    pub bytes: u64,
    pub origin: Origin,
}

/// The largest buffers that the process has had, largest first.
#[derive(Default)]
pub struct Largest(pub Vec<Large>);

impl Largest {
    pub fn describe(&self, symbols: &mut Session) -> Vec<format::LargeBuffer> {
        let described = self.0.iter().map(|Large { name, label, bytes, origin, .. }| {
            let backtrace = origin.map(|site| symbols.frames(&Stack::of_site(site))).unwrap_or_default();
            format::LargeBuffer { name: *name, label: label.clone(), bytes: *bytes, backtrace }
        });
        described.collect()
    }

    /// Returns the size that a buffer must exceed to be listed from now on.
    pub fn offer(&mut self, buffer: Large) -> u64 {
        match self.0.iter_mut().find(|listed| listed.key == buffer.key) {
            Some(listed) => listed.bytes = listed.bytes.max(buffer.bytes),
            None => self.0.push(buffer),
        }
        self.0.sort_by_key(|listed| Reverse(listed.bytes));
        self.0.truncate(LARGEST);
        self.0.get(LARGEST - 1).map_or(0, |smallest| smallest.bytes)
    }
}

/// The calls and bytes of each site that uploads, when advice is asked for.
#[derive(Default)]
pub struct Uploads(BTreeMap<Site, (u64, u64)>);

impl Uploads {
    pub fn add(&mut self, site: Site, bytes: u64) {
        let (calls, total) = self.0.entry(site).or_default();
        *calls += 1;
        *total = total.saturating_add(bytes);
    }

    pub fn describe(&self, symbols: &mut Session) -> Vec<format::UploadSite> {
        let mut busiest: Vec<_> = self.0.iter().collect();
        busiest.sort_by_key(|(_, (_, bytes))| Reverse(*bytes));
        let described = busiest.into_iter().take(format::UPLOAD_SITES).map(|(&site, &(calls, bytes))| {
            let (function, backtrace) = (site.command_name().into(), symbols.frames(&Stack::of_site(site)));
            format::UploadSite { function, calls, bytes, backtrace }
        });
        described.collect()
    }
}

/// The count and bytes of the objects that each site has left undeleted.
#[derive(Default)]
pub struct LeftOver(BTreeMap<(ObjectKind, Site), (u64, u64)>);

impl LeftOver {
    pub fn add(&mut self, undeleted: &Undeleted) {
        let Some(site) = undeleted.made_by else { return };
        let (count, bytes) = self.0.entry((undeleted.kind, site)).or_default();
        *count += undeleted.count;
        *bytes = bytes.saturating_add(undeleted.bytes);
    }

    pub fn describe(&self, symbols: &mut Session) -> format::Undeleted {
        let mut others = BTreeMap::new();
        for (&(kind, _), (count, _)) in self.0.iter().filter(|((kind, _), _)| *kind != ObjectKind::Buffer) {
            *others.entry(noun(kind).into()).or_default() += count;
        }
        let mut most: Vec<_> = self.0.iter().collect();
        most.sort_by_key(|&(_, &left)| Reverse(left));
        let sites = most.into_iter().take(format::UNDELETED_SITES).map(|(&(kind, site), &(count, bytes))| {
            let (backtrace, _) = sources::with_excerpt(symbols.locate(&Stack::of_site(site)));
            format::UndeletedSite {
                kind: noun(kind).into(),
                count,
                bytes,
                function: site.command_name().into(),
                backtrace,
            }
        });
        format::Undeleted { others, sites: sites.collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::Timeline;
    use super::*;
    use crate::report::format::Sample;

    #[test]
    fn a_day_of_frames_fits_the_timeline_and_keeps_its_totals_and_peak() {
        let (mut timeline, frames) = (Timeline::default(), 24 * 3600 * 60);
        for frame in 0..frames {
            timeline.add(Sample { frames: 1, binds: 3, binds_forwarded: 1, bytes: if frame == 77 { 900 } else { 5 } });
        }
        assert!((SAMPLES / 2..=SAMPLES).contains(&timeline.samples.len()));
        let total = timeline.samples.into_iter().reduce(merge);
        assert_eq!(total, Some(Sample { frames, binds: 3 * frames, binds_forwarded: frames, bytes: 900 }));
    }
}
