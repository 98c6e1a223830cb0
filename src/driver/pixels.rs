//! Reads the pixels of framebuffers, and leaves all state as it was. This needs version 3, and any pack buffer must
//! still have its name. Each unsafe block has its command's arguments.

use crate::driver::ask::integer;
use crate::driver::gl;
use crate::driver::targets::{attachment_parameter, with_bound};
use crate::gl::framebuffers::{DrawTarget, Output, Surface};
use crate::limits;
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile};
use crate::sys::scarcity;

const PACKING: [(u32, u32); 4] =
    [(GL_PACK_ALIGNMENT, 4), (GL_PACK_ROW_LENGTH, 0), (GL_PACK_SKIP_ROWS, 0), (GL_PACK_SKIP_PIXELS, 0)];

/// The type in which the first colour of the bound target can be read whole: `GL_UNSIGNED_BYTE` or `GL_FLOAT`.
pub fn readable_type(profile: &Profile, target: &DrawTarget) -> Option<u32> {
    let &(_, Output { point, surface, .. }) = target.colours.first()?;
    if target.framebuffer == 0 {
        return Some(GL_UNSIGNED_BYTE);
    }
    let get = |query| attachment_parameter(GL_DRAW_FRAMEBUFFER, point, query);
    let is_texture = matches!(surface, Surface::Texture(_));
    if integer(GL_SAMPLE_BUFFERS) > 0
        || is_texture && profile.has(Feature::Geometry) && get(GL_FRAMEBUFFER_ATTACHMENT_LAYERED) != 0
    {
        return None;
    }
    match get(GL_FRAMEBUFFER_ATTACHMENT_COMPONENT_TYPE) {
        GL_UNSIGNED_NORMALIZED if get(GL_FRAMEBUFFER_ATTACHMENT_RED_SIZE) <= 8 => Some(GL_UNSIGNED_BYTE),
        GL_UNSIGNED_NORMALIZED if profile.api != Api::Es => Some(GL_FLOAT),
        GL_FLOAT => Some(GL_FLOAT),
        _ => None,
    }
}

/// Runs `fill` with room for `bytes`, into which GL packs pixels with no gaps if each has a multiple of four bytes.
pub fn packed(bytes: usize, fill: impl FnOnce(*mut u8)) -> Option<Vec<u8>> {
    let buffer = integer(GL_PIXEL_PACK_BUFFER_BINDING);
    if limits::PICTURE_BYTES.refuses(bytes) || !scarcity::can_spare(bytes) {
        return None;
    }
    // SAFETY: see the head of the file.
    let set = |buffer: u32, packing: [(u32, u32); 4]| unsafe {
        gl!(glBindBuffer, GL_PIXEL_PACK_BUFFER, buffer);
        for (name, value) in packing {
            gl!(glPixelStorei, name, value);
        }
    };
    let (mut pixels, packing) = (vec![0; bytes], PACKING.map(|(name, _)| (name, integer(name))));
    set(0, PACKING);
    fill(pixels.as_mut_ptr());
    set(buffer, packing);
    Some(pixels)
}

/// Runs `work` with a framebuffer bound for reading, and `point` as its read buffer if that is a colour's.
pub fn reading<T>(framebuffer: u32, point: Option<u32>, work: impl FnOnce() -> T) -> T {
    with_bound(GL_READ_FRAMEBUFFER, Some(framebuffer), || {
        let before = integer(GL_READ_BUFFER);
        let Some(point) = point.filter(|&point| point != before) else { return work() };
        // SAFETY: see the head of the file.
        unsafe { gl!(glReadBuffer, point) };
        let result = work();
        // SAFETY: see the head of the file.
        unsafe { gl!(glReadBuffer, before) };
        result
    })
}

fn read_area([x, y, width, height]: [i32; 4], format: u32, kind: u32) -> Option<Vec<u8>> {
    let each = if (format, kind) == (GL_RGBA, GL_FLOAT) { 16 } else { 4 };
    let bytes = usize::try_from(width).ok()?.checked_mul(usize::try_from(height).ok()?)?.checked_mul(each)?;
    // SAFETY: the pixels fill the memory exactly.
    packed(bytes, |pixels| _ = unsafe { gl!(glReadPixels, x, y, width, height, format, kind, pixels) })
}

/// RGBA, from the bottom row up. `area` is as a viewport is, and `kind` is `GL_UNSIGNED_BYTE` or `GL_FLOAT`.
pub fn colours(framebuffer: u32, point: u32, area: [i32; 4], kind: u32) -> Option<Vec<u8>> {
    reading(framebuffer, Some(point), || read_area(area, GL_RGBA, kind))
}

/// `colours`, of the target's first.
pub fn read(target: &DrawTarget, area: [i32; 4], kind: u32) -> Option<Vec<u8>> {
    colours(target.framebuffer, target.colours.first()?.1.point, area, kind)
}

pub fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&word| f32::from_ne_bytes(word)).collect()
}

/// Depths that were read as `GL_UNSIGNED_INT`.
pub fn fractions(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&word| u32::from_ne_bytes(word) as f32 / u32::MAX as f32).collect()
}

/// From the bottom row up.
pub fn depths(profile: &Profile, framebuffer: u32, [width, height]: [i32; 2]) -> Option<Vec<f32>> {
    if profile.api == Api::Es && !profile.has_extension("GL_NV_read_depth") {
        return None;
    }
    Some(fractions(&reading(framebuffer, None, || {
        read_area([0, 0, width, height], GL_DEPTH_COMPONENT, GL_UNSIGNED_INT)
    })?))
}
