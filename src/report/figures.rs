//! The report's figures over time: frames, and the largest buffers. Both take bounded memory.

use super::format::Sample;
use crate::gl::buffers::BufferKey;
use crate::gl::objects::Origin;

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
    /// Returns the size that a buffer must exceed to be listed from now on.
    pub fn offer(&mut self, buffer: Large) -> u64 {
        match self.0.iter_mut().find(|listed| listed.key == buffer.key) {
            Some(listed) => listed.bytes = listed.bytes.max(buffer.bytes),
            None => self.0.push(buffer),
        }
        self.0.sort_by_key(|listed| std::cmp::Reverse(listed.bytes));
        self.0.truncate(LARGEST);
        self.0.get(LARGEST - 1).map_or(0, |smallest| smallest.bytes)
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
