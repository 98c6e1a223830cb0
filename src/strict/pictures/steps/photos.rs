//! Reads any target or texture as a bitmap. Floats are clamped, and depths are spread over the greys.

use crate::driver::scratch::Scratch;
use crate::driver::{ask, gl, images, pixels};
use crate::gl::context::Model;
use crate::gl::framebuffers::{Output, Plane, Surface};
use crate::gl::textures::{Holds, Level};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile, TextureTarget, enum_name};
use crate::report::bitmap::Bitmap;
use crate::strict::borrowing::can_borrow_for_pictures;
use crate::strict::state::StrictCall;

/// What is nearest is darkest. What has not been drawn to, at either end of the range, is left out of the spread.
fn greys(width: u32, depths: &[f32]) -> Bitmap {
    let drawn = || depths.iter().copied().filter(|&depth| depth > 0.0 && depth < 1.0);
    let (nearest, furthest) = (drawn().fold(1.0, f32::min), drawn().fold(0.0, f32::max));
    let grey = |&depth: &f32| {
        let level = match depth {
            ..=0.0 => 0,
            1.0.. => u8::MAX,
            _ => 32 + (191.0 * (depth - nearest) / (furthest - nearest).max(f32::MIN_POSITIVE)) as u8,
        };
        [level, level, level, u8::MAX]
    };
    Bitmap::from_bottom_up(width as usize, &Vec::from_iter(depths.iter().map(grey)))
}

/// `format` is the internal one, where that is known. ES reads a buffer of floats only as floats.
fn colours(profile: &Profile, framebuffer: u32, point: u32, [width, height]: [i32; 2], format: u32) -> Option<Bitmap> {
    let as_floats = profile.api == Api::Es && ["16F", "32F", "11F"].iter().any(|word| enum_name(format).contains(word));
    let mut bytes = pixels::colours(
        framebuffer,
        point,
        [0, 0, width, height],
        if as_floats { GL_FLOAT } else { GL_UNSIGNED_BYTE },
    )?;
    if as_floats {
        bytes = pixels::floats(&bytes).into_iter().map(|value| (255.0 * value).round() as u8).collect();
    }
    Some(Bitmap::from_bottom_up(width as usize, bytes.as_chunks().0))
}

pub fn target_title(model: &Model, framebuffer: u32, output: Output) -> String {
    let title = model.surface_title(output.surface);
    if output.surface == Surface::Window {
        return title;
    }
    let format =
        model.group.lock().storage_of(output).map(|image| format!(", {}", enum_name(image.format))).unwrap_or_default();
    let level = if output.level > 0 { format!("level {} of ", output.level) } else { String::new() };
    format!("{level}{title} ({} of {}{format})", enum_name(output.point), model.framebuffer_title(framebuffer))
}

/// `None` for one of integers, or that the driver will not give.
pub fn of_target(call: &mut impl StrictCall, framebuffer: u32, plane: Plane, output: Output) -> Option<Bitmap> {
    if !can_borrow_for_pictures(call.model()) {
        return None;
    }
    let (size, profile) = (call.model().size_of(output)?, call.profile().clone());
    let (format, samples) = call.objects().storage_of(output).map_or((0, 0), |image| (image.format, image.samples));
    let read = |framebuffer, point| match plane {
        Plane::Colour => colours(&profile, framebuffer, point, size, format),
        _ => Some(greys(size[0] as u32, &pixels::depths(&profile, framebuffer, size)?)),
    };
    call.unseen(|_| {
        if samples == 0 {
            return read(framebuffer, output.point);
        }
        let point = if plane == Plane::Colour { GL_COLOR_ATTACHMENT0 } else { GL_DEPTH_ATTACHMENT };
        let scratch = Scratch::new(size, &[(point, format)])?;
        let from = (plane == Plane::Colour).then_some(output.point);
        pixels::reading(framebuffer, from, || scratch.resolve(size, plane.bit(), profile.has(Feature::ViewportArrays)));
        read(scratch.name, point)
    })?
}

/// Of the first face or layer of one level of the texture that is bound.
fn download(
    target: TextureTarget,
    level: u32,
    Level { size: [width, height, depth], format }: Level,
) -> Option<Bitmap> {
    let image = if target == TextureTarget::Cube { GL_TEXTURE_CUBE_MAP_POSITIVE_X } else { target.value() };
    let (pixels, has_depth) = (width as usize * height as usize, Holds::of(format).has_depth());
    let (format, kind) = if has_depth { (GL_DEPTH_COMPONENT, GL_UNSIGNED_INT) } else { (GL_RGBA, GL_UNSIGNED_BYTE) };
    let has_layers = matches!(target, TextureTarget::Volume | TextureTarget::Planes | TextureTarget::Cubes);
    if has_layers && [GL_PACK_IMAGE_HEIGHT, GL_PACK_SKIP_IMAGES].map(ask::integer) != [0; 2] {
        return None;
    }
    let all = pixels::packed(4 * pixels * depth.max(1) as usize, |out| {
        // SAFETY: there is room for every layer.
        _ = unsafe { gl!(glGetTexImage, image, level, format, kind, out) }
    })?;
    let first = &all[..4 * pixels];
    Some(if has_depth {
        greys(width, &pixels::fractions(first))
    } else {
        Bitmap::from_bottom_up(width as usize, first.as_chunks().0)
    })
}

/// The texture `name` must be on the active unit, and have `base` as its level `level`. Where it has mipmaps, the first
/// with no more than `most_pixels` is read.
pub fn of_texture(
    profile: &Profile,
    name: u32,
    target: TextureTarget,
    (level, base): (u32, Level),
    most_pixels: usize,
) -> Option<Bitmap> {
    if !target.is_filtered() || target == TextureTarget::External || Holds::of(base.format).is_integers() {
        return None;
    }
    if profile.api == Api::Es {
        let image = match target {
            TextureTarget::Plane => Some(GL_TEXTURE_2D),
            TextureTarget::Cube => Some(GL_TEXTURE_CUBE_MAP_POSITIVE_X),
            _ => None,
        };
        let scratch = Scratch::of_texture(name, image, level)?;
        return colours(
            profile,
            scratch.name,
            GL_COLOR_ATTACHMENT0,
            [base.size[0] as i32, base.size[1] as i32],
            base.format,
        );
    }
    let is_small = |below: &u32| {
        base.below(target, *below).size[..2].iter().map(|&side| side as usize).product::<usize>() <= most_pixels
    };
    let uses_mipmaps = !matches!(images::parameter(target, GL_TEXTURE_MIN_FILTER), GL_NEAREST | GL_LINEAR);
    let smaller = (0..=base.levels_below(target)).find(is_small).filter(|_| uses_mipmaps);
    let own = |level: u32| Some((level, images::level(target, level, 0)?));
    let (level, image) = smaller.and_then(|below| own(level + below)).or_else(|| own(level))?;
    download(target, level, image)
}
