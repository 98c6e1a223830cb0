//! The frame that the page shows, from how it is put together within its limits to how a report has it.

use std::collections::{BTreeMap, BTreeSet};

use super::bitmap::{Bitmap, Packed};
use super::format::{Frame, Patch, ShownFrame, ShownValue};
use super::stacks::Stack;
use super::symbols::Session;
use super::{frames, sources};
use crate::gl::objects::{Origin, Site};
use crate::limits;

/// The final picture may take this much, besides the limit's.
const FINAL_BYTES: usize = 3 << 20;
/// Of each stack, so many of the user's frames are kept, with so many letters of each name.
const FRAMES: usize = 3;
const LONGEST_NAME: usize = 120;
/// What a value takes in a report besides its words, and a step's reference to one.
const VALUE_BYTES: usize = 48;
const REFERENCE_BYTES: usize = 6;

#[derive(Default)]
pub struct KeptFrame {
    /// All but its pictures and places.
    pub shown: ShownFrame,
    picture: Option<Packed>,
    /// Each with where it lies, and the size that it stands for.
    patches: Vec<(Packed, [usize; 2], [usize; 2])>,
    patch_bytes: usize,
    /// Those of the last patch that had to be made smaller. A new one is no use if it has many more.
    crowded_pixels: Option<usize>,
    places: BTreeMap<Site, usize>,
    values: BTreeMap<ShownValue, usize>,
    value_bytes: usize,
    left_out: BTreeSet<String>,
}

impl KeptFrame {
    pub fn leave_out(&mut self, sentence: impl Into<String>) {
        self.left_out.insert(sentence.into());
    }

    pub fn place(&mut self, origin: Origin) -> Option<usize> {
        let next = self.places.len();
        Some(*self.places.entry(origin?).or_insert(next))
    }

    /// Whether a further step can have its values.
    pub fn has_room_for_values(&mut self) -> bool {
        let is_full = limits::SHOWN_VALUE_BYTES.refuses(self.value_bytes);
        if is_full {
            self.leave_out("The last steps have no textures, uniforms or state, to keep the page small.");
        }
        !is_full
    }

    pub fn value(&mut self, name: String, value: String, set_by: Origin, texture: Option<usize>) -> usize {
        let (next, value) = (self.values.len(), ShownValue { name, value, place: self.place(set_by), texture });
        let bytes = VALUE_BYTES + value.name.len() + value.value.len();
        let position = *self.values.entry(value).or_insert(next);
        self.value_bytes += REFERENCE_BYTES + if position == next { bytes } else { 0 };
        position
    }

    /// Adds a patch of up to `most_pixels`, and halves the largest until they all fit.
    pub fn patch(&mut self, bitmap: Bitmap, at: [usize; 2], most_pixels: usize) -> usize {
        let size = bitmap.size();
        let packed = Packed::new(bitmap, self.crowded_pixels.map_or(most_pixels, |pixels| most_pixels.min(4 * pixels)));
        self.patch_bytes += packed.png.len();
        self.patches.push((packed, at, size));
        while limits::SHOWN_PICTURE_BYTES.refuses(self.patch_bytes)
            && let Some((largest, ..)) = self.patches.iter_mut().max_by_key(|(packed, ..)| packed.png.len())
        {
            let (bytes, pixels) = (largest.png.len(), largest.pixels);
            if !largest.halve() {
                break;
            }
            self.patch_bytes = self.patch_bytes - bytes + largest.png.len();
            self.crowded_pixels = Some(pixels);
            self.leave_out("The largest pictures are coarser than their targets, to keep the page small. Each step says by how much.");
        }
        self.patches.len() - 1
    }

    pub fn set_picture(&mut self, bitmap: &Bitmap) {
        let mut packed = Packed::new(bitmap.opaque(), usize::MAX);
        while packed.png.len() > FINAL_BYTES && packed.halve() {
            self.leave_out("The final picture is coarser than its target, to keep the page small.");
        }
        self.shown.size = bitmap.size().map(|side| side as u32);
        self.picture = Some(packed);
    }

    pub(super) fn describe(self, symbols: &mut Session) -> ShownFrame {
        let mut users_frames = |site| {
            let (stack, _) = sources::with_excerpt(symbols.locate(&Stack::of_site(site)));
            Vec::from_iter(frames::users(&stack).into_iter().take(FRAMES).map(|at| brief(&stack[at])))
        };
        let narrow = |sides: [usize; 2]| sides.map(|side| side as u32);
        let patch = |(packed, at, size): (Packed, _, _)| Patch {
            at: narrow(at),
            size: narrow(size),
            scale: packed.scale as u32,
            png: packed.base64(),
        };
        ShownFrame {
            png: self.picture.map(|picture| picture.base64()).unwrap_or_default(),
            patches: self.patches.into_iter().map(patch).collect(),
            values: in_order(self.values).collect(),
            places: in_order(self.places).map(&mut users_frames).collect(),
            left_out: self.left_out.into_iter().collect(),
            ..self.shown
        }
    }
}

/// With only its own line of source.
fn brief(frame: &Frame) -> Frame {
    let own = frame.line.checked_sub(frame.excerpt_line).and_then(|at| frame.excerpt.get(at as usize));
    Frame {
        function: super::names::short(&frame.function).chars().take(LONGEST_NAME).collect(),
        excerpt: Vec::from_iter(own.map(|line| line.trim().into())),
        excerpt_line: frame.line,
        ..frame.clone()
    }
}

fn in_order<T>(positions: BTreeMap<T, usize>) -> impl Iterator<Item = T> {
    let mut all = Vec::from_iter(positions);
    all.sort_by_key(|&(_, position)| position);
    all.into_iter().map(|(item, _)| item)
}
