//! Asks the driver about texture units and framebuffers. Each unsafe block gives a query room for all that it writes.

use crate::driver::ask::{self, integer, is_enabled};
use crate::driver::gl;
use crate::gl::objects::ObjectKind;
use crate::gl::textures::{Filters, Gap, Level};
use crate::gl::textures::{Holds, UnitState};
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile, TextureTarget};
use std::ops::RangeInclusive;

/// Every target that has levels has this one, on every driver.
const HIGHEST_BASE_LEVEL: u32 = 4;

pub fn parameter(target: TextureTarget, query: u32) -> u32 {
    let mut value = 0u32;
    // SAFETY: see above.
    unsafe { gl!(glGetTexParameteriv, target.value(), query, &raw mut value) };
    value
}

/// What the base level of the bound texture holds.
fn holds(profile: &Profile, target: TextureTarget) -> Option<Holds> {
    if !profile.has(Feature::LevelQueries) {
        return None;
    }
    if matches!(target, TextureTarget::Buffer | TextureTarget::External) {
        return Some(Holds::Unknown);
    }
    let base = if target.is_filtered() && target != TextureTarget::Rectangle {
        parameter(target, GL_TEXTURE_BASE_LEVEL)
    } else {
        0
    };
    let of_level = |query| level_parameter(target, base, 0, query);
    Some(match base {
        ..=HIGHEST_BASE_LEVEL if of_level(GL_TEXTURE_WIDTH) > 0 => Holds::of(of_level(GL_TEXTURE_INTERNAL_FORMAT)),
        0 => Holds::Nothing,
        _ => Holds::Unknown,
    })
}

/// A parameter of the sampler object, or with none of the bound texture.
pub fn sampling_parameter(target: TextureTarget, sampler: u32, query: u32) -> u32 {
    if sampler == 0 {
        return parameter(target, query);
    }
    let mut value = 0u32;
    // SAFETY: see the head of the file.
    unsafe { gl!(glGetSamplerParameteriv, sampler, query, &raw mut value) };
    value
}

fn level_parameter(target: TextureTarget, level: u32, face: u32, query: u32) -> u32 {
    let image = if target == TextureTarget::Cube { GL_TEXTURE_CUBE_MAP_POSITIVE_X + face } else { target.value() };
    let mut value = 0u32;
    // SAFETY: see the head of the file.
    unsafe { gl!(glGetTexLevelParameteriv, image, level, query, &raw mut value) };
    value
}

/// `None` also for a texture with a border, or whose levels go past those that can be asked about.
pub fn gap(profile: &Profile, unit: u32, target: TextureTarget, levels: RangeInclusive<u32>) -> Option<Gap> {
    let largest = integer(match target {
        TextureTarget::Rectangle => return ask::on_unit(unit, || Gap::find(target, 0..=0, |_, _| level(target, 0, 0))),
        TextureTarget::Volume => GL_MAX_3D_TEXTURE_SIZE,
        TextureTarget::Cube | TextureTarget::Cubes => GL_MAX_CUBE_MAP_TEXTURE_SIZE,
        _ => GL_MAX_TEXTURE_SIZE,
    });
    let (base, can_ask) = (*levels.start(), |number: u32| number <= largest.max(1).ilog2());
    ask::on_unit(unit, || {
        if !can_ask(base)
            || profile.api == Api::Compatibility && level_parameter(target, base, 0, GL_TEXTURE_BORDER) != 0
        {
            return None;
        }
        let image = |number, face: Option<u32>| can_ask(number).then(|| level(target, number, face.unwrap_or(0)))?;
        Gap::find(target, levels, image).filter(|gap| can_ask(gap.level))
    })
}

pub fn level(target: TextureTarget, number: u32, face: u32) -> Option<Level> {
    let of_level = |query| level_parameter(target, number, face, query);
    let size = [GL_TEXTURE_WIDTH, GL_TEXTURE_HEIGHT, GL_TEXTURE_DEPTH].map(of_level);
    (size[0] > 0 && size[1] > 0).then(|| Level { size, format: of_level(GL_TEXTURE_INTERNAL_FORMAT) })
}

fn unit_count(profile: &Profile) -> u32 {
    integer(if profile.has(Feature::Shaders) { GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS } else { GL_MAX_TEXTURE_UNITS })
}

pub fn unit(profile: &Profile, unit: u32, target: TextureTarget) -> Option<UnitState> {
    if !profile.has_texture_target(target) || unit >= unit_count(profile) {
        return None;
    }
    Some(ask::on_unit(unit, || {
        let (texture, holds) = (integer(target.query()), holds(profile, target));
        let sampler = if profile.has(Feature::Samplers) { integer(GL_SAMPLER_BINDING) } else { 0 };
        // A sampler that another context has deleted can no longer be asked about.
        let has_filters = target.is_filtered()
            && target != TextureTarget::External
            && (sampler == 0 || ask::exists(profile, ObjectKind::Sampler, sampler));
        let (has_mode, of_sampler) =
            (has_filters && profile.has(Feature::Shadows), |query| sampling_parameter(target, sampler, query));
        let has_levels = has_filters && (profile.api != Api::Es || profile.has(Feature::Version3));
        let has_both = holds == Some(Holds::DepthStencil) && profile.has(Feature::StencilTexturing);
        UnitState {
            texture,
            has_name: ask::exists(profile, ObjectKind::Texture, texture),
            sampler,
            holds,
            compares: has_mode.then(|| of_sampler(GL_TEXTURE_COMPARE_MODE) != GL_NONE),
            filters: has_filters
                .then(|| Filters { min: of_sampler(GL_TEXTURE_MIN_FILTER), mag: of_sampler(GL_TEXTURE_MAG_FILTER) }),
            levels: has_levels
                .then(|| [GL_TEXTURE_BASE_LEVEL, GL_TEXTURE_MAX_LEVEL].map(|query| parameter(target, query))),
            reads_stencil: has_both.then(|| parameter(target, GL_DEPTH_STENCIL_TEXTURE_MODE) == GL_STENCIL_INDEX),
        }
    }))
}

/// A mask of the channels that a sample of the bound texture takes from its pixels, or that a swizzle gives a constant
/// on purpose. Red is the lowest bit.
pub fn channels(profile: &Profile, target: TextureTarget) -> u8 {
    let has = |query| level_parameter(target, 0, 0, query) > 0;
    let is_legacy = |query| profile.api == Api::Compatibility && has(query);
    let format = level_parameter(target, 0, 0, GL_TEXTURE_INTERNAL_FORMAT);
    let is_grey = matches!(format, GL_LUMINANCE | GL_LUMINANCE_ALPHA | GL_LUMINANCE8 | GL_LUMINANCE8_ALPHA8)
        || is_legacy(GL_TEXTURE_LUMINANCE_SIZE);
    let stored = |channel: u32| {
        has(GL_TEXTURE_RED_SIZE + channel) || is_grey && channel < 3 || is_legacy(GL_TEXTURE_INTENSITY_SIZE)
    };
    let source = |channel: u32| {
        if profile.has(Feature::Swizzles) {
            parameter(target, GL_TEXTURE_SWIZZLE_R + channel)
        } else {
            GL_RED + channel
        }
    };
    let is_given = |&channel: &u32| source(channel).checked_sub(GL_RED).is_none_or(stored);
    (0..4).filter(is_given).fold(0, |mask, channel| mask | 1 << channel)
}

pub fn is_textured_in_2d(profile: &Profile, unit: u32) -> bool {
    // These take precedence.
    let others = [TextureTarget::Cube, TextureTarget::Volume, TextureTarget::Rectangle];
    let is_overridden =
        || others.into_iter().any(|other| profile.has_texture_target(other) && is_enabled(other.value()));
    let has_assembly = profile.has(Feature::AssemblyFragment) && is_enabled(GL_FRAGMENT_PROGRAM_ARB);
    unit < integer(GL_MAX_TEXTURE_UNITS)
        && !has_assembly
        && ask::on_unit(unit, || is_enabled(GL_TEXTURE_2D) && (profile.api == Api::Es || !is_overridden()))
}

pub fn framebuffer_status(profile: &Profile, target: u32, named: Option<u32>) -> Option<(u32, u32)> {
    let (target, query) = match target {
        _ if !profile.has(Feature::Framebuffers) => return None,
        _ if !profile.has(Feature::ReadFramebuffers) => (GL_FRAMEBUFFER, GL_DRAW_FRAMEBUFFER_BINDING),
        GL_READ_FRAMEBUFFER => (target, GL_READ_FRAMEBUFFER_BINDING),
        _ => (target, GL_DRAW_FRAMEBUFFER_BINDING),
    };
    // SAFETY: neither takes a pointer.
    unsafe {
        match named {
            Some(name)
                if !profile.has(Feature::DirectAccess)
                    || name != 0 && !ask::exists(profile, ObjectKind::Framebuffer, name) =>
            {
                None
            }
            Some(name) => Some((name, gl!(glCheckNamedFramebufferStatus, name, target) as u32)),
            None => Some((integer(query), gl!(glCheckFramebufferStatus, target) as u32)),
        }
    }
}
