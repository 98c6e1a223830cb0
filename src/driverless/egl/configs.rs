//! Framebuffer configurations. They only give a program something to choose from.

use super::types::*;
use super::{Objects, Status, pairs, surfaces};
use crate::driverless::prelude::require;
use crate::registry::egl_enums::*;
use crate::sys::client::pointer::{In, Out};
use std::cmp::Reverse;

const COLOURS: [[u32; 4]; 3] = [[8, 8, 8, 8], [8, 8, 8, 0], [5, 6, 5, 0]];
const COLOUR_SIZES: [EGLenum; 4] = [EGL_RED_SIZE, EGL_GREEN_SIZE, EGL_BLUE_SIZE, EGL_ALPHA_SIZE];
const DEPTH_AND_STENCIL: [(u32, u32); 5] = [(0, 0), (16, 0), (24, 0), (24, 8), (32, 0)];
const SAMPLES: [u32; 2] = [0, 4];
const COUNT: usize = COLOURS.len() * DEPTH_AND_STENCIL.len() * SAMPLES.len();
const DONT_CARE: EGLint = -1;
pub const MAX_SIDE: u32 = 16384;

/// A configuration's handle is its id, from 1 on.
pub(super) fn check(config: EGLConfig) -> Status<()> {
    require((1..=COUNT).contains(&config), EGL_BAD_CONFIG)
}

fn attribute(config: EGLConfig, name: EGLenum) -> Status<u32> {
    let (rest, samples) = ((config - 1) / SAMPLES.len(), SAMPLES[(config - 1) % SAMPLES.len()]);
    let (colour, (depth, stencil)) =
        (COLOURS[rest / DEPTH_AND_STENCIL.len()], DEPTH_AND_STENCIL[rest % DEPTH_AND_STENCIL.len()]);
    if let Some(channel) = COLOUR_SIZES.iter().position(|&size| size == name) {
        return Ok(colour[channel]);
    }
    Ok(match name {
        EGL_CONFIG_ID => config as u32,
        EGL_BUFFER_SIZE => colour.iter().sum(),
        EGL_DEPTH_SIZE => depth,
        EGL_STENCIL_SIZE => stencil,
        EGL_SAMPLES => samples,
        EGL_SAMPLE_BUFFERS => (samples > 0).into(),
        // A program that wants a window gets as far as making it, and is then told why it cannot.
        EGL_SURFACE_TYPE => EGL_PBUFFER_BIT | EGL_WINDOW_BIT,
        EGL_RENDERABLE_TYPE | EGL_CONFORMANT => {
            EGL_OPENGL_BIT | EGL_OPENGL_ES_BIT | EGL_OPENGL_ES2_BIT | EGL_OPENGL_ES3_BIT
        }
        EGL_COLOR_BUFFER_TYPE => EGL_RGB_BUFFER,
        EGL_CONFIG_CAVEAT | EGL_TRANSPARENT_TYPE | EGL_NATIVE_VISUAL_TYPE => EGL_NONE,
        EGL_MAX_PBUFFER_WIDTH | EGL_MAX_PBUFFER_HEIGHT => MAX_SIDE,
        EGL_MAX_PBUFFER_PIXELS => MAX_SIDE * MAX_SIDE,
        EGL_MAX_SWAP_INTERVAL => 1,
        EGL_LUMINANCE_SIZE | EGL_ALPHA_MASK_SIZE | EGL_LEVEL | EGL_MIN_SWAP_INTERVAL | EGL_NATIVE_RENDERABLE => 0,
        EGL_NATIVE_VISUAL_ID | EGL_BIND_TO_TEXTURE_RGB | EGL_BIND_TO_TEXTURE_RGBA => 0,
        EGL_TRANSPARENT_RED_VALUE | EGL_TRANSPARENT_GREEN_VALUE | EGL_TRANSPARENT_BLUE_VALUE => 0,
        _ => return Err(EGL_BAD_ATTRIBUTE),
    })
}

fn meets(config: EGLConfig, (name, wanted): (EGLenum, EGLint)) -> Status {
    let (value, bits) = (attribute(config, name)?, wanted.cast_unsigned());
    Ok(match name {
        _ if wanted == DONT_CARE => true,
        EGL_MAX_PBUFFER_WIDTH | EGL_MAX_PBUFFER_HEIGHT | EGL_MAX_PBUFFER_PIXELS | EGL_NATIVE_VISUAL_ID => true,
        EGL_SURFACE_TYPE | EGL_RENDERABLE_TYPE | EGL_CONFORMANT => value & bits == bits,
        EGL_BUFFER_SIZE..=EGL_STENCIL_SIZE
        | EGL_SAMPLES
        | EGL_SAMPLE_BUFFERS
        | EGL_LUMINANCE_SIZE
        | EGL_ALPHA_MASK_SIZE => value >= bits,
        _ => value == bits,
    })
}

pub fn eglChooseConfig(
    display: EGLDisplay,
    list: In<EGLint>,
    out: Out<EGLConfig>,
    room: EGLint,
    count: Out<EGLint>,
) -> Status {
    drop(Objects::on(display)?);
    require(!count.is_null(), EGL_BAD_PARAMETER)?;
    let mut wanted: Vec<_> = pairs(list).collect();
    if let Some(&by_id) = wanted.iter().find(|&&(name, id)| name == EGL_CONFIG_ID && id != DONT_CARE) {
        wanted = vec![by_id];
    }
    let mut chosen = Vec::new();
    for config in 1..=COUNT {
        let verdicts = wanted.iter().map(|&pair| meets(config, pair)).collect::<Status<Vec<_>>>()?;
        if !verdicts.contains(&false) {
            chosen.push(config);
        }
    }
    // The most bits of the colours that were asked for come first, and then the least of all else.
    chosen.sort_by_key(|&config| {
        let value = |name| attribute(config, name).unwrap_or(0);
        let colours = wanted.iter().filter(|&&(name, size)| COLOUR_SIZES.contains(&name) && size > 0);
        let bits: u32 = colours.map(|&(name, _)| value(name)).sum();
        (Reverse(bits), [EGL_BUFFER_SIZE, EGL_SAMPLES, EGL_DEPTH_SIZE, EGL_STENCIL_SIZE].map(value))
    });
    if !out.is_null() {
        chosen.truncate(room.max(0) as usize);
    }
    for (index, &config) in (0..).zip(&chosen) {
        out.set(index, config);
    }
    count.set(0, chosen.len() as EGLint);
    Ok(true)
}

pub fn eglGetConfigs(display: EGLDisplay, out: Out<EGLConfig>, room: EGLint, count: Out<EGLint>) -> Status {
    eglChooseConfig(display, In::NULL, out, room, count)
}

pub fn eglGetConfigAttrib(display: EGLDisplay, config: EGLConfig, name: EGLint, out: Out<EGLint>) -> Status {
    let is_for_windows = Objects::on(display)?.displays[&display].is_for_windows();
    check(config)?;
    // Toolkits give up here, when no configuration has a visual.
    if is_for_windows && name.cast_unsigned() == EGL_NATIVE_VISUAL_ID {
        surfaces::explain_no_windows();
    }
    out.set(0, attribute(config, name.cast_unsigned())?.cast_signed());
    Ok(true)
}
