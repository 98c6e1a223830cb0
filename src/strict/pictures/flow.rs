//! Follows where pixels go: which images are written, which are read, and which are cleared before anything reads them.

use super::sites::{self, Owner};
use super::{blank, channels, coverage, is_watching, losses, pictures, planes, readbacks, spoilt, steps, target};
use crate::config;
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pipeline::Pipeline;
use crate::driver::targets::{self, with_bound};
use crate::gl::PixelEvent;
use crate::gl::context::Model;
use crate::gl::framebuffers::{DrawTarget, Output, Plane, Surface};
use crate::gl::textures::rules::samplers::FIXED_UNITS;
use crate::registry::Role;
use crate::registry::TextureTarget;
use crate::registry::enums::*;
use crate::strict::state::StrictCall;

/// What a context's last draw was made with. While it is the same, the next reads and writes the same images.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Followed {
    units: u32,
    traces: u64,
    /// The versions of the framebuffer bindings and of textures, when the target was last marked as written.
    written: (u64, u64),
    /// The target has a draw buffer past the first, and the last such draw had no output for one of them.
    has_several_colours: bool,
    pub has_lacked_output: bool,
}

pub fn owner(model: &Model) -> Owner {
    Owner { group: model.group.address(), context: model.number }
}

#[inline]
pub fn follow_draw(call: &mut impl StrictCall, is_draw: bool) {
    let (model, strict) = call.parts();
    let (last, traces) = (&mut strict.pictures.flow, sites::traces_version());
    let has_textures = model.programs.usage().is_some_and(|usage| usage.fixed_function || !usage.uniforms.is_empty());
    let samples_anew = has_textures && (last.units, last.traces) != (model.units.epoch, traces);
    let writes_anew = is_draw && last.written != (model.framebuffers.version + 1, model.versions.textures.get());
    (last.units, last.traces) = (model.units.epoch, traces);
    if samples_anew {
        follow_samplers(call, is_draw);
    }
    if writes_anew {
        follow_target(call);
    }
    if is_draw && pictures(call).flow.has_several_colours {
        spoilt::follow_outputs(call);
        note_written(call);
    }
}

#[inline(never)]
fn follow_samplers(call: &mut impl StrictCall, is_draw: bool) {
    if config::get().why {
        channels::check(call, is_draw);
    }
    if blank::check(call, is_draw) {
        // The next frame's draw must be counted too, even if nothing is bound in between.
        pictures(call).flow.units = call.model().units.epoch.wrapping_sub(1);
    }
    let model = &*call.model();
    let Some(usage) = model.programs.usage().filter(|_| sites::has_traces()) else { return };
    let fixed = (0..if usage.fixed_function { FIXED_UNITS } else { 0 })
        .flat_map(|unit| TextureTarget::ALL.map(|target| (unit, target)));
    let places = usage.samplers().map(|sampler| (sampler.unit(), sampler.kind.target)).chain(fixed);
    let sampled =
        Vec::from_iter(places.map(|(unit, target)| Surface::Texture(model.units.texture(unit, target).value)));
    sites::read(|owner, surface| owner.group == model.group.address() && sampled.contains(&surface));
}

#[inline(never)]
fn follow_target(call: &mut impl StrictCall) {
    let target = target(call);
    mark_written(call, target.outputs().map(|output| output.surface));
    readbacks::follow_draw(call, &target);
    pictures(call).flow.has_several_colours =
        target.framebuffer != 0 && target.colours.iter().any(|&(number, _)| number > 0);
    note_written(call);
}

fn note_written(call: &mut impl StrictCall) {
    let (model, strict) = call.parts();
    strict.pictures.flow.written = (model.framebuffers.version + 1, model.versions.textures.get());
}

fn mark_written(call: &mut impl StrictCall, surfaces: impl IntoIterator<Item = Surface>) {
    for surface in surfaces {
        match surface {
            Surface::Window => readbacks::note_window_written(),
            _ => call.objects().mark_written(surface),
        }
    }
}

/// A site is settled once its pixels are sampled, and may still be the only one whose pixels get any further.
#[inline(never)]
pub fn follow_settled_draw(call: &mut impl StrictCall) {
    let target = target(call);
    let pipeline = Pipeline::ask(call.profile(), &target);
    if pipeline.writes(Plane::Colour) {
        sites::with(|sites| sites.note_settled_draw(owner(call.model()), &pipeline.written(&target)));
    }
}

fn read(call: &mut impl StrictCall, surfaces: &[Surface]) {
    let group = call.model().group.address();
    sites::deliver(|owner, surface| {
        (owner.group == group || surface == Surface::Window) && surfaces.contains(&surface)
    });
}

/// Copying unwritten storage writes nothing.
fn copy(call: &mut impl StrictCall, from: &[Surface], to: &[Surface]) {
    read(call, from);
    if from.is_empty() || !from.iter().all(|&surface| call.objects().is_blank(surface)) {
        write(call, to);
    }
}

fn write(call: &mut impl StrictCall, surfaces: &[Surface]) {
    mark_written(call, surfaces.iter().copied());
    pictures(call).planes.overwrite(surfaces);
    pictures(call).readbacks.forget_clears(surfaces);
}

fn surfaces(target: &DrawTarget, planes: u32) -> Vec<Surface> {
    let chosen = Plane::ALL.into_iter().filter(|plane| planes & plane.bit() != 0);
    chosen.flat_map(|plane| target.outputs_of(plane)).map(|output| output.surface).collect()
}

fn source(call: &mut impl StrictCall, named: Option<u32>) -> DrawTarget {
    with_bound(GL_READ_FRAMEBUFFER, named, || targets::for_reads(call.profile()))
}

/// One plane of a clear.
pub struct Cleared {
    pub plane: Plane,
    pub output: Output,
    /// Its write mask lets nothing through.
    pub is_masked: bool,
    /// Nothing is left of what was there, unless it is alpha.
    pub is_whole: bool,
}

fn cleared(target: &DrawTarget, pipeline: &Pipeline, planes: u32, draw_buffer: Option<u32>) -> Vec<Cleared> {
    let is_open = !pipeline.discards && !is_enabled(GL_SCISSOR_TEST);
    let colours = target.colours.iter().zip(&pipeline.colour_masks);
    let chosen = colours.filter(|((number, _), _)| draw_buffer.is_none_or(|chosen| chosen == *number));
    let colours =
        chosen.map(|(&(_, output), mask)| (Plane::Colour, output, !mask.contains(&true), !mask[..3].contains(&false)));
    let depth = target.depth.map(|output| (Plane::Depth, output, !pipeline.depth_mask, pipeline.depth_mask));
    let stencil = target.stencil.map(|output| {
        let mask = integer(GL_STENCIL_WRITEMASK) as u8;
        (Plane::Stencil, output, mask == 0, mask == u8::MAX)
    });
    let all = colours.chain(depth).chain(stencil).filter(|(plane, ..)| planes & plane.bit() != 0);
    all.map(|(plane, output, is_masked, is_whole)| Cleared { plane, output, is_masked, is_whole: is_whole && is_open })
        .collect()
}

fn clear(call: &mut impl StrictCall, framebuffer: Option<u32>, planes: u32, draw_buffer: Option<u32>) {
    let own = target(call);
    let profile = call.profile();
    let (target, cleared) = with_bound(GL_DRAW_FRAMEBUFFER, framebuffer, || {
        let target = if framebuffer.is_some() { targets::for_draws(profile).into() } else { own.clone() };
        let cleared = cleared(&target, &Pipeline::ask(profile, &target), planes, draw_buffer);
        (target, cleared)
    });
    let whole = Vec::from_iter(cleared.iter().filter(|each| each.is_whole).map(|each| each.output));
    if target.framebuffer == 0 && planes & GL_COLOR_BUFFER_BIT != 0 && config::get().why {
        if sites::with(sites::Sites::tick) && !sites::has_swapped() {
            steps::end_frame(call, false);
        }
        coverage::follow_clear(call, &cleared);
    }
    steps::begin(call, &target, steps::Kind::Clear(planes));
    if config::get().why {
        readbacks::follow_clear(call, &cleared, draw_buffer.is_none());
        // The next draw must be followed, so that the clear no longer counts as the last thing.
        pictures(call).flow.written = Default::default();
    }
    mark_written(call, cleared.iter().map(|each| each.output.surface));
    planes::clear(call, &target, &cleared);
    if cleared.iter().any(|each| each.plane == Plane::Depth) {
        pictures(call).veils.forget();
    }
    pictures(call).planes.follow(&own);
    if sites::has_traces() {
        let (owner, origin) = (owner(call.model()), call.origin());
        sites::with(|sites| sites.erase(owner, &whole, || losses::erased(origin)));
    }
}

pub fn handle(call: &mut impl StrictCall, event: PixelEvent) {
    if !is_watching(call) {
        return;
    }
    // What goes into a display list may happen whenever any list is called.
    let is_listed = call.model().list.is_some();
    steps::follow(call, event);
    match event {
        PixelEvent::Clear { .. } if is_listed => {
            pictures(call).planes.is_off = true;
            sites::go_blind();
        }
        PixelEvent::CopyTo(_) | PixelEvent::Blit { .. } | PixelEvent::Write(_) if is_listed => sites::go_blind(),
        PixelEvent::Clear { framebuffer, planes, draw_buffer } => clear(call, framebuffer, planes, draw_buffer),
        PixelEvent::Blit { from, to, planes } => {
            let destination = match to {
                Some(_) => with_bound(GL_DRAW_FRAMEBUFFER, to, || targets::for_draws(call.profile())).into(),
                None => target(call),
            };
            let source = source(call, from);
            steps::begin(call, &destination, steps::Kind::Blit(planes));
            spoilt::check_read(call, &surfaces(&source, planes & GL_COLOR_BUFFER_BIT));
            if destination.framebuffer == 0 {
                readbacks::note_window_written();
                pictures(call).follow_window_copy();
            }
            for plane in Plane::ALL.into_iter().filter(|plane| planes & plane.bit() != 0) {
                let to = surfaces(&destination, plane.bit());
                // Colour that is copied to the window is no reset of its depth.
                let to = Vec::from_iter(to.into_iter().filter(|&to| to != Surface::Window || plane != Plane::Colour));
                copy(call, &surfaces(&source, plane.bit()), &to);
            }
            if planes != GL_COLOR_BUFFER_BIT {
                sites::reach();
            }
        }
        PixelEvent::Copy { from, to } => copy(call, &[from], &[to]),
        PixelEvent::CopyTo(texture) => {
            let from = surfaces(&source(call, None), u32::MAX);
            copy(call, &from, &[Surface::Texture(texture)]);
        }
        PixelEvent::Read => {
            let source = source(call, None);
            read(call, &surfaces(&source, u32::MAX));
            if call.argument(Role::PixelFormat).is_some_and(|format| is_depth_or_stencil(format as u32)) {
                sites::reach();
            } else if !is_listed {
                spoilt::check_read(call, &surfaces(&source, GL_COLOR_BUFFER_BIT));
                readbacks::check(call, &source);
            }
        }
        PixelEvent::ReadTexture(texture) => {
            spoilt::check_read(call, &[Surface::Texture(texture)]);
            read(call, &[Surface::Texture(texture)]);
            if call.model().texture_facts(texture).holds.has_depth() {
                sites::reach();
            }
        }
        PixelEvent::Write(texture) => write(call, &[Surface::Texture(texture)]),
        PixelEvent::Expose(texture) => {
            read(call, &[Surface::Texture(texture)]);
            let mut objects = call.objects();
            if objects.texture_names.get(texture).is_some_and(|texture| !texture.is_exposed) {
                objects.change_texture(texture, None, |texture| texture.is_exposed = true);
            }
        }
        PixelEvent::Rebind => _ = sites::read(|_, surface| matches!(surface, Surface::Texture(_))),
        PixelEvent::MayResetDepth => pictures(call).planes.overwrite_all(),
        PixelEvent::Define(texture) => pictures(call).readbacks.forget_clears(&[Surface::Texture(texture)]),
        PixelEvent::Retarget => {}
        PixelEvent::Paint => {
            follow_draw(call, true);
            let target = target(call);
            steps::begin(call, &target, steps::Kind::Paint);
            // It may be drawn by any program, with any viewport.
            mark_written(call, target.outputs().map(|output| output.surface));
            pictures(call).follow_window_copy();
            sites::reach();
            sites::read(|_, _| true);
        }
        PixelEvent::Anything => sites::go_blind(),
    }
}

fn is_depth_or_stencil(format: u32) -> bool {
    matches!(format, GL_DEPTH_COMPONENT | GL_DEPTH_STENCIL | GL_STENCIL_INDEX)
}
