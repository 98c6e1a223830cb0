//! `undefined-pixels`: storage that nothing has written is sampled, or pixels that have been spoilt.

use super::{sites, spoilt};
use crate::config;
use crate::gl::finding::quoted;
use crate::gl::framebuffers::Attached;
use crate::gl::objects::FrameCount;
use crate::gl::objects::ObjectKind;
use crate::gl::programs::SamplerUniform;
use crate::gl::textures::rules::samplers::{FIXED_UNITS, adopt_unit};
use crate::gl::textures::{Spoiling, Spoilt};
use crate::gl::{Finding, Rule};
use crate::registry::enums::{GL_COLOR_ATTACHMENT0, GL_COLOR_ATTACHMENT31, GL_COMPUTE_SHADER_BIT};
use crate::registry::{TextureTarget, enum_name};
use crate::report::{self, LIVE};
use crate::strict::state::StrictCall;

fn is_undefined(call: &mut impl StrictCall, unit: u32, target: TextureTarget) -> bool {
    let model = call.model();
    model.texture_facts(model.units.texture(unit, target).value).is_undefined
}

/// Counts this frame. There is a finding once that makes enough of them.
fn finding(
    call: &mut impl StrictCall,
    unit: u32,
    target: TextureTarget,
    sampler: Option<&SamplerUniform>,
) -> Option<Finding> {
    let model = &*call.model();
    let (bound, mut guard) = (model.units.texture(unit, target), model.group.lock());
    let objects = &mut *guard;
    let texture = objects.texture_names.get_mut(bound.value)?;
    let spoilt = texture.spoilt();
    // A texture that is done with may well stay on its unit.
    if let Some(Spoilt { how: Spoiling::Invalidated { context, epoch }, .. }) = spoilt
        && (texture.reads_stencil || context == model.number && !model.units.is_bound_since(unit, target, epoch))
    {
        return None;
    }
    if !texture.sampled_empty.note(LIVE.frame()) || !texture.sampled_empty.is_enough() {
        return None;
    }
    let (base, title) = (texture.base()?.clone(), model.title(objects, ObjectKind::Texture, bound.value));
    let through = sampler.map(|sampler| format!(" through {}", quoted(&sampler.name))).unwrap_or_default();
    if let Some(spoilt) = spoilt {
        drop(guard);
        return Some(spoilt::finding(model, &format!("samples {title}{through}"), spoilt));
    }
    let finding = |help| {
        Finding::new(Rule::UndefinedPixels, format!("samples {title}{through}, though nothing has written to it"), help)
            .after(format!("{title} was given {base}, with no pixels, by"), base.by)
            .caused_by(format!("{:?} {through}", base.by))
    };
    let framebuffers = objects.framebuffers.get(&model.number).into_iter().flat_map(|names| names.iter());
    let mut attachments = framebuffers.flat_map(|(name, own)| own.attachments.iter().map(move |each| (name, each)));
    let attached = attachments.find(
        |(_, (_, attachment))| matches!(attachment.object, Attached::Texture { id, .. } if id.name() == bound.value),
    );
    let Some((name, (&point, attachment))) = attached else {
        let finding = finding("upload its pixels, or clear it or draw to it, before it is sampled".into());
        return Some(finding.after(format!("it was bound to unit {unit} by"), bound.set_by));
    };
    let (framebuffer, place) = (model.title(objects, ObjectKind::Framebuffer, name), enum_name(point));
    let help = if (GL_COLOR_ATTACHMENT0 + 1..=GL_COLOR_ATTACHMENT31).contains(&point) {
        format!("list {place} in glDrawBuffers while {framebuffer} is bound; by default only the first is drawn to")
    } else {
        format!("clear or draw to {framebuffer} first, and check which framebuffers are bound for each draw and blit")
    };
    Some(finding(help).after(format!("it was made {place} of {framebuffer} by"), attachment.by))
}

/// Returns whether the model takes the texture for undefined, and it is sampled.
fn check_unit(call: &mut impl StrictCall, unit: u32, target: TextureTarget, sampler: Option<&SamplerUniform>) -> bool {
    if !is_undefined(call, unit, target) || sampler.is_none() && !call.driver().is_textured_in_2d(call.profile(), unit)
    {
        return false;
    }
    let name = call.model().units.texture(unit, target).value;
    let is_counted =
        call.objects().texture_names.get(name).is_some_and(|texture| texture.sampled_empty.has(LIVE.frame()));
    if !is_counted
        && adopt_unit(call, unit, target)
        && is_undefined(call, unit, target)
        && !call.driver().has_compute_api()
    {
        let follows_error =
            report::last_frame_with_error() + FrameCount::ENOUGH > LIVE.frame() && report::last_frame_with_error() > 0;
        let finding = finding(call, unit, target, sampler).filter(|_| config::get().why || !follows_error);
        call.report_earlier(finding.map(|finding| if follows_error { finding.into_advice() } else { finding }));
    }
    true
}

/// Returns whether the call samples any texture that seems undefined.
pub fn check(call: &mut impl StrictCall, is_draw: bool) -> bool {
    let can_ask = !sites::is_blind() && call.model().list.is_none();
    let Some(usage) = call.model().programs.usage().filter(|_| can_ask).cloned() else { return false };
    let mut has_any = false;
    for unit in 0..if usage.fixed_function { FIXED_UNITS.min(call.model().units.count()) } else { 0 } {
        has_any |= check_unit(call, unit, TextureTarget::Plane, None);
    }
    let stages = if is_draw { call.driver().drawing_stages(call.model()) } else { GL_COMPUTE_SHADER_BIT };
    for sampler in usage.sampled.iter().filter(|each| each.samples.stages & stages != 0).map(|each| &*each.sampler) {
        has_any |= check_unit(call, sampler.unit(), sampler.kind.target, Some(sampler));
    }
    has_any
}
