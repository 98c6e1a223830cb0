//! Asks the driver which images a framebuffer draws to and reads from. Each unsafe block has its command's arguments.

use crate::driver::ask::integer;
use crate::driver::gl;
use crate::gl::framebuffers::{DrawTarget, Output, Surface};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile};

pub fn attachment_parameter(target: u32, point: u32, query: u32) -> u32 {
    let mut value = 0u32;
    // SAFETY: see the head of the file.
    unsafe { gl!(glGetFramebufferAttachmentParameteriv, target, point, query, &raw mut value) };
    value
}

fn attachment(profile: &Profile, target: u32, point: u32) -> Option<Output> {
    let get = |query| attachment_parameter(target, point, query);
    let (surface, level, layer) = match get(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) {
        GL_RENDERBUFFER => (Surface::Renderbuffer(get(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)), 0, 0),
        GL_TEXTURE => (
            Surface::Texture(get(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_NAME)),
            get(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LEVEL),
            get(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_CUBE_MAP_FACE)
                + if profile.has(Feature::Version3) { get(GL_FRAMEBUFFER_ATTACHMENT_TEXTURE_LAYER) } else { 0 },
        ),
        _ => return None,
    };
    Some(Output { point, surface, level, layer })
}

fn of_window(point: u32) -> Output {
    let point = match point {
        GL_BACK_LEFT => GL_BACK,
        GL_FRONT_LEFT => GL_FRONT,
        point => point,
    };
    Output { point, surface: Surface::Window, level: 0, layer: 0 }
}

/// Mesa draws to the one buffer of such a window as `GL_BACK`, and reads it as `GL_FRONT`.
fn is_single_buffered(profile: &Profile) -> bool {
    profile.api != Api::Es && integer(GL_DRAW_FRAMEBUFFER_BINDING) == 0 && integer(GL_DOUBLEBUFFER) == 0
}

/// `point` is a draw buffer or a read buffer.
fn colour(profile: &Profile, target: u32, framebuffer: u32, point: u32) -> Option<Output> {
    match (point, framebuffer) {
        (GL_NONE, _) => None,
        (GL_FRONT | GL_FRONT_LEFT, 0) if is_single_buffered(profile) => Some(of_window(GL_BACK)),
        (_, 0) => Some(of_window(point)),
        _ => attachment(profile, target, point),
    }
}

/// A target with its depth and stencil images alone. Those of a window can be asked about only from version 3 on.
fn without_colours(profile: &Profile, target: u32, framebuffer: u32) -> DrawTarget {
    let windows = |point, size| {
        let get = |query| attachment_parameter(target, point, query);
        (profile.has(Feature::Version3) && get(GL_FRAMEBUFFER_ATTACHMENT_OBJECT_TYPE) != GL_NONE && get(size) > 0)
            .then(|| of_window(point))
    };
    let [depth, stencil] = match framebuffer {
        0 => [
            windows(GL_DEPTH, GL_FRAMEBUFFER_ATTACHMENT_DEPTH_SIZE),
            windows(GL_STENCIL, GL_FRAMEBUFFER_ATTACHMENT_STENCIL_SIZE),
        ],
        _ => [GL_DEPTH_ATTACHMENT, GL_STENCIL_ATTACHMENT].map(|point| attachment(profile, target, point)),
    };
    DrawTarget { framebuffer, depth, stencil, ..DrawTarget::default() }
}

/// The context must have framebuffers.
pub fn for_draws(profile: &Profile) -> DrawTarget {
    let target = if profile.has(Feature::ReadFramebuffers) { GL_DRAW_FRAMEBUFFER } else { GL_FRAMEBUFFER };
    let framebuffer = integer(GL_DRAW_FRAMEBUFFER_BINDING);
    let has_several = profile.has(if profile.api == Api::Es { Feature::Version3 } else { Feature::Shaders });
    let point = |number: u32| if has_several { integer(GL_DRAW_BUFFER0 + number) } else { GL_COLOR_ATTACHMENT0 };
    let numbers = 0..if has_several { integer(GL_MAX_DRAW_BUFFERS) } else { 1 };
    let colours = numbers.filter_map(|number| Some((number, colour(profile, target, framebuffer, point(number))?)));
    DrawTarget { colours: colours.collect(), ..without_colours(profile, target, framebuffer) }
}

/// Its one colour is the read buffer. This and all that follows need version 3.
pub fn for_reads(profile: &Profile) -> DrawTarget {
    let framebuffer = integer(GL_READ_FRAMEBUFFER_BINDING);
    let colour = colour(profile, GL_READ_FRAMEBUFFER, framebuffer, integer(GL_READ_BUFFER));
    let colours = colour.map(|colour| (0, colour)).into_iter().collect();
    DrawTarget { colours, ..without_colours(profile, GL_READ_FRAMEBUFFER, framebuffer) }
}

/// Runs `work` with a framebuffer that exists on `target`, if one is named.
pub fn with_bound<T>(target: u32, framebuffer: Option<u32>, work: impl FnOnce() -> T) -> T {
    let Some(framebuffer) = framebuffer else { return work() };
    // SAFETY: see the head of the file.
    let bind = |name: u32| unsafe { gl!(glBindFramebuffer, target, name) };
    let before =
        integer(if target == GL_READ_FRAMEBUFFER { GL_READ_FRAMEBUFFER_BINDING } else { GL_DRAW_FRAMEBUFFER_BINDING });
    bind(framebuffer);
    let result = work();
    bind(before);
    result
}
