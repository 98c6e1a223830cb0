//! Pictures for the page: as pixels, and as PNG files that can be made smaller.

use std::io::Cursor;

use base64::Engine;

/// RGBA, from the top row down.
#[derive(Clone)]
pub struct Bitmap {
    pub width: usize,
    pub pixels: Vec<[u8; 4]>,
}

const CLEAR: [u8; 4] = [0; 4];

fn opaque([red, green, blue, _]: [u8; 4]) -> [u8; 4] {
    [red, green, blue, u8::MAX]
}

/// The part of a bitmap that differs from another.
pub struct Difference {
    pub at: [usize; 2],
    pub pixels: u64,
    /// It is opaque where they differ, and clear elsewhere.
    pub bitmap: Bitmap,
}

impl Bitmap {
    /// From rows as GL gives them.
    pub fn from_bottom_up(width: usize, pixels: &[[u8; 4]]) -> Self {
        Self { width, pixels: Vec::from_iter(pixels.chunks_exact(width.max(1)).rev()).concat() }
    }

    pub fn size(&self) -> [usize; 2] {
        [self.width, self.pixels.len() / self.width.max(1)]
    }

    fn rows(&self) -> impl Iterator<Item = &[[u8; 4]]> {
        self.pixels.chunks_exact(self.width.max(1))
    }

    /// A window shows no alpha.
    pub fn opaque(&self) -> Self {
        Self { width: self.width, pixels: self.pixels.iter().copied().map(opaque).collect() }
    }

    /// `None` if nothing differs. With no `before`, everything does.
    pub fn difference(&self, before: Option<&Self>) -> Option<Difference> {
        let Some(before) = before.filter(|before| before.size() == self.size()) else {
            return Some(Difference { at: [0; 2], pixels: self.pixels.len() as u64, bitmap: self.opaque() });
        };
        let (mut columns, mut rows) = (self.width..0, self.size()[1]..0);
        for (y, (new, old)) in self.rows().zip(before.rows()).enumerate().filter(|(_, (new, old))| new != old) {
            let differs = |x: &usize| new[*x] != old[*x];
            let (first, last) = ((0..self.width).find(differs)?, (0..self.width).rfind(differs)?);
            columns = columns.start.min(first)..columns.end.max(last + 1);
            rows = rows.start.min(y)..y + 1;
        }
        let mut pixels = Vec::with_capacity(columns.len() * rows.len());
        for (new, old) in self.rows().zip(before.rows()).take(rows.end).skip(rows.start) {
            let pairs = new[columns.clone()].iter().zip(&old[columns.clone()]);
            pixels.extend(pairs.map(|(&new, &old)| if new == old { CLEAR } else { opaque(new) }));
        }
        let changed = pixels.iter().filter(|&&pixel| pixel != CLEAR).count() as u64;
        let bitmap = Self { width: columns.len(), pixels };
        (changed > 0).then_some(Difference { at: [columns.start, rows.start], pixels: changed, bitmap })
    }

    /// Half as wide and as high. Of each four pixels it keeps the first that is not clear, so no change is lost.
    pub fn halved(&self) -> Self {
        let ([width, height], mut pixels) = (self.size(), Vec::with_capacity(self.pixels.len() / 3));
        for y in (0..height).step_by(2) {
            let row = |y: usize| &self.pixels[y.min(height - 1) * width..][..width];
            pixels.extend(row(y).chunks(2).zip(row(y + 1).chunks(2)).map(|(upper, lower)| {
                upper.iter().chain(lower).copied().find(|&pixel| pixel != CLEAR).unwrap_or(CLEAR)
            }));
        }
        Self { width: width.div_ceil(2), pixels }
    }
}

/// A picture as a PNG file.
#[derive(Clone)]
pub struct Packed {
    /// Each of its pixels stands for a square with this side.
    pub scale: usize,
    pub pixels: usize,
    pub png: Vec<u8>,
}

fn encode(bitmap: &Bitmap) -> Result<Vec<u8>, png::EncodingError> {
    // The quick way packs a plain area far worse, which costs most where there is little else.
    let is_small = bitmap.pixels.len() <= 1 << 16;
    let ([width, height], mut file) = (bitmap.size(), Vec::new());
    let mut encoder = png::Encoder::new(&mut file, width as u32, height as u32);
    encoder.set_color(png::ColorType::Rgba);
    encoder.set_deflate_compression(png::DeflateCompression::Level(if is_small { 4 } else { 1 }));
    encoder.set_filter(png::Filter::Up);
    encoder.write_header()?.write_image_data(bitmap.pixels.as_flattened())?;
    Ok(file)
}

fn decode(file: &[u8]) -> Option<Bitmap> {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().ok()?;
    let mut pixels = vec![CLEAR; reader.output_buffer_size()? / 4];
    let width = reader.next_frame(pixels.as_flattened_mut()).ok()?.width as usize;
    Some(Bitmap { width, pixels })
}

impl Packed {
    /// It is halved until it has no more than `most_pixels`.
    pub fn new(mut bitmap: Bitmap, most_pixels: usize) -> Self {
        let mut scale = 1;
        while bitmap.pixels.len() > most_pixels.max(1) {
            (bitmap, scale) = (bitmap.halved(), 2 * scale);
        }
        Self { scale, pixels: bitmap.pixels.len(), png: encode(&bitmap).unwrap_or_default() }
    }

    /// Returns false if it cannot be made smaller.
    pub fn halve(&mut self) -> bool {
        let Some(bitmap) = decode(&self.png).filter(|_| self.pixels > 1) else { return false };
        *self = Self { scale: 2 * self.scale, ..Self::new(bitmap.halved(), usize::MAX) };
        true
    }

    pub fn base64(&self) -> String {
        base64::prelude::BASE64_STANDARD.encode(&self.png)
    }
}

#[cfg(test)]
mod tests {
    use super::{Bitmap, CLEAR, Packed, decode};

    #[test]
    fn a_difference_has_just_the_changed_pixels_and_halving_loses_none_of_them() {
        let before = Bitmap { width: 5, pixels: vec![[9; 4]; 25] };
        let mut after = before.clone();
        assert!(after.difference(Some(&before)).is_none());
        after.pixels[5 + 3] = [9, 9, 9, 0];
        after.pixels[20 + 1] = [1, 2, 3, 4];
        let difference = after.difference(Some(&before)).unwrap();
        assert_eq!((difference.at, difference.bitmap.size(), difference.pixels), ([1, 1], [3, 4], 2));
        let mut packed = Packed::new(difference.bitmap, usize::MAX);
        assert!(packed.halve() && packed.scale == 2);
        assert_eq!(decode(&packed.png).unwrap().pixels, [CLEAR, [9, 9, 9, 255], [1, 2, 3, 255], CLEAR]);
    }
}
