//! The textures that a step samples: a small picture of each, with its format and its filters.

use std::collections::BTreeMap;

use super::photos;
use crate::driver::{ask, images};
use crate::gl::framebuffers::Surface;
use crate::gl::textures::rules::samplers::FIXED_UNITS;
use crate::gl::textures::{Level, UnitState};
use crate::registry::enums::*;
use crate::registry::{Feature, TextureTarget, enum_name};
use crate::report::format::ShownImage;
use crate::report::shown::KeptFrame;
use crate::strict::borrowing::can_borrow_for_pictures;
use crate::strict::state::StrictCall;

const MOST_PIXELS: usize = 256 * 256;

/// By name, the position of each texture that has been read, and has not changed since.
#[derive(Default)]
pub struct Known(BTreeMap<u32, usize>);

/// The texture's base level, with its number. It must be on the active unit.
fn base(call: &mut impl StrictCall, target: TextureTarget, state: &UnitState) -> Option<(u32, Level)> {
    let [level, _] = state.levels.unwrap_or_default();
    if call.profile().has(Feature::LevelQueries) && !matches!(target, TextureTarget::Buffer | TextureTarget::External) {
        return Some((level, images::level(target, level, 0)?));
    }
    Some((level, call.objects().texture_names.get(state.texture)?.image(level, None)?.level(target, level)?))
}

/// How the texture on the active unit is sampled, a line for each parameter.
fn sampling(target: TextureTarget, state: &UnitState) -> String {
    let Some(filters) = state.filters else { return String::new() };
    let wraps = [GL_TEXTURE_WRAP_S, GL_TEXTURE_WRAP_T]
        .map(|query| enum_name(images::sampling_parameter(target, state.sampler, query)));
    let object = if state.sampler == 0 { String::new() } else { format!("\nthrough sampler {}", state.sampler) };
    let compares = if state.compares == Some(true) { "\ncompares depths" } else { "" };
    format!(
        "\nmin {}\nmag {}\nwrap {}{compares}{object}",
        enum_name(filters.min),
        enum_name(filters.mag),
        wraps.join(", ")
    )
}

impl Known {
    pub fn forget(&mut self, surface: Surface) {
        if let Surface::Texture(name) = surface {
            self.0.remove(&name);
        }
    }

    /// The texture must be on the active unit.
    fn add(
        &mut self,
        call: &mut impl StrictCall,
        frame: &mut KeptFrame,
        target: TextureTarget,
        state: &UnitState,
    ) -> usize {
        if let Some(&position) = self.0.get(&state.texture) {
            return position;
        }
        let (name, base) = (call.model().surface_title(Surface::Texture(state.texture)), base(call, target, state));
        // What the driver has refused so far is no failure of this.
        ask::take_errors();
        let readable = base.filter(|_| can_borrow_for_pictures(call.model()));
        let bitmap =
            readable.and_then(|base| photos::of_texture(call.profile(), state.texture, target, base, MOST_PIXELS));
        let patch =
            bitmap.filter(|_| ask::take_errors() == GL_NO_ERROR).map(|bitmap| frame.patch(bitmap, [0; 2], MOST_PIXELS));
        if base.is_some() && patch.is_none() {
            frame.leave_out(
                "Some textures have no picture: they hold integers or samples, or the driver cannot give their pixels.",
            );
        }
        let has_several = base.is_some_and(|(_, base)| base.size[2] > 1) || target == TextureTarget::Cube;
        let title = match base {
            Some((_, base)) if has_several => format!("{name}: {base}, of which the first face or layer is shown"),
            Some((_, base)) => format!("{name}: {base}"),
            None => name,
        };
        let size = base.map_or([0; 2], |(_, base)| [base.size[0], base.size[1]]);
        frame.shown.textures.push(ShownImage { title, size, patch });
        self.0.insert(state.texture, frame.shown.textures.len() - 1);
        frame.shown.textures.len() - 1
    }

    fn on_unit(
        &mut self,
        call: &mut impl StrictCall,
        frame: &mut KeptFrame,
        name: String,
        unit: u32,
        target: TextureTarget,
    ) -> Option<usize> {
        let state = images::unit(call.profile(), unit, target)?;
        let place = format!("{} of unit {unit}", enum_name(target.value()));
        let bound_by = Some(call.model().units.texture(unit, target))
            .filter(|bound| bound.value == state.texture)
            .and_then(|bound| bound.set_by);
        if state.texture == 0 {
            return Some(frame.value(name, format!("{place}\nhas no texture"), bound_by, None));
        }
        let (texture, sampling) =
            ask::on_unit(unit, || (self.add(call, frame, target, &state), sampling(target, &state)));
        Some(frame.value(name, place + &sampling, bound_by, Some(texture)))
    }

    /// Returns the position of a value for each sampler.
    pub fn describe(&mut self, call: &mut impl StrictCall, frame: &mut KeptFrame) -> Vec<usize> {
        let Some(usage) = call.model().programs.usage().cloned() else { return Vec::new() };
        let mut samplers =
            Vec::from_iter(usage.samplers().map(|sampler| (sampler.name.clone(), sampler.unit(), sampler.kind.target)));
        for unit in
            (0..FIXED_UNITS).filter(|&unit| usage.fixed_function && images::is_textured_in_2d(call.profile(), unit))
        {
            samplers.push((format!("GL_TEXTURE{unit}"), unit, TextureTarget::Plane));
        }
        samplers.into_iter().filter_map(|(name, unit, target)| self.on_unit(call, frame, name, unit, target)).collect()
    }
}
