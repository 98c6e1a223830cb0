//! The frame that the page shows, from how it is kept to how a report has it.

use base64::Engine;

use super::format::{ShownFrame, ShownSite};
use super::sources;
use super::stacks::Stack;
use super::symbols::Session;
use crate::gl::objects::Site;

/// A larger picture is shown by every second pixel, or every third, and so on.
const LONGEST_SIDE: usize = 1280;

/// RGBA, from the top row down.
pub struct Bitmap {
    pub width: usize,
    pub pixels: Vec<u8>,
}

pub struct KeptSite {
    pub site: Site,
    pub program: String,
    pub draws: u64,
    pub verdict: &'static str,
    pub stage: &'static str,
    pub reason: String,
}

pub struct KeptFrame {
    pub number: u64,
    pub picture: Option<Bitmap>,
    pub sites: Vec<KeptSite>,
}

fn chunk(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let body = [kind, data].concat();
    [&(data.len() as u32).to_be_bytes()[..], &body, &crc32fast::hash(&body).to_be_bytes()].concat()
}

impl Bitmap {
    fn size(&self) -> [usize; 2] {
        [self.width, self.pixels.len() / 4 / self.width.max(1)]
    }

    /// Without alpha, which a window does not show.
    fn png(&self) -> Vec<u8> {
        const EIGHT_BITS_OF_RGB: [u8; 5] = [8, 2, 0, 0, 0];
        const UNFILTERED: u8 = 0;
        let step = self.size().into_iter().max().unwrap_or(0).div_ceil(LONGEST_SIDE).max(1);
        let mut rows = Vec::new();
        for row in self.pixels.chunks_exact(4 * self.width.max(1)).step_by(step) {
            rows.push(UNFILTERED);
            rows.extend(row.chunks_exact(4).step_by(step).flat_map(|pixel| &pixel[..3]));
        }
        let [width, height] = self.size().map(|side| (side.div_ceil(step) as u32).to_be_bytes());
        let head = chunk(b"IHDR", &[&width[..], &height, &EIGHT_BITS_OF_RGB].concat());
        let data = chunk(b"IDAT", &miniz_oxide::deflate::compress_to_vec_zlib(&rows, 1));
        [&b"\x89PNG\r\n\x1a\n"[..], &head, &data, &chunk(b"IEND", &[])].concat()
    }
}

impl KeptFrame {
    pub(super) fn describe(self, symbols: &mut Session) -> ShownFrame {
        let describe = |KeptSite { site, program, draws, verdict, stage, reason }| ShownSite {
            function: site.command_name().into(),
            program,
            draws,
            verdict: verdict.into(),
            stage: stage.into(),
            reason,
            backtrace: sources::with_excerpt(symbols.locate(&Stack::of_site(site))).0,
        };
        ShownFrame {
            number: self.number,
            size: self.picture.as_ref().map_or([0; 2], |picture| picture.size().map(|side| side as u32)),
            png: self.picture.map(|picture| base64::prelude::BASE64_STANDARD.encode(picture.png())).unwrap_or_default(),
            sites: self.sites.into_iter().map(describe).collect(),
        }
    }
}
