//! Reads the pixels that draws go to, and leaves all state as it was. This needs version 3. Each unsafe block has its
//! command's arguments.

use crate::driver::ask::integer;
use crate::driver::gl;
use crate::driver::targets::{attachment_parameter, with_bound};
use crate::gl::framebuffers::{DrawTarget, Output, Surface};
use crate::limits;
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile};
use crate::sys::scarcity;

/// What stands for a pixel outside the image, where a driver leaves those alone.
pub const OUTSIDE: [u8; 4] = [1, 254, 2, 253];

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

/// RGBA, from the bottom row up, of the target's first colour. `area` is as a viewport is.
pub fn read(target: &DrawTarget, area: [i32; 4], kind: u32) -> Option<Vec<u8>> {
    let (&(_, output), [x, y, width, height]) = (target.colours.first()?, area);
    let words = usize::try_from(width).ok()? * usize::try_from(height).ok()? * if kind == GL_FLOAT { 4 } else { 1 };
    let buffer = integer(GL_PIXEL_PACK_BUFFER_BINDING);
    // SAFETY: see the head of the file.
    let can_be_rebound = buffer == 0 || unsafe { gl!(glIsBuffer, buffer) } as u8 != 0;
    if !can_be_rebound || limits::PICTURE_BYTES.refuses(4 * words) || !scarcity::can_spare(4 * words) {
        return None;
    }
    let mut pixels = OUTSIDE.repeat(words);
    // SAFETY: see the head of the file. With this packing, the pixels fill the memory exactly.
    with_bound(GL_READ_FRAMEBUFFER, Some(target.framebuffer), || unsafe {
        let (read_buffer, packing) = (integer(GL_READ_BUFFER), PACKING.map(|(name, _)| (name, integer(name))));
        let set = |buffer: u32, read_buffer: u32, packing: [(u32, u32); 4]| {
            gl!(glBindBuffer, GL_PIXEL_PACK_BUFFER, buffer);
            if integer(GL_READ_BUFFER) != read_buffer {
                gl!(glReadBuffer, read_buffer);
            }
            for (name, value) in packing {
                gl!(glPixelStorei, name, value);
            }
        };
        set(0, output.point, PACKING);
        gl!(glReadPixels, x, y, width, height, GL_RGBA, kind, pixels.as_mut_ptr());
        set(buffer, read_buffer, packing);
    });
    Some(pixels)
}
