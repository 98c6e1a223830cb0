//! `missing-channel`: a shader uses only channels that its texture lacks, and so gets the same value everywhere.

use std::collections::{BTreeMap, BTreeSet};

use super::pictures;
use crate::driver::{ask, images};
use crate::gl::finding::{listed, quoted};
use crate::gl::objects::{ObjectKind, Origin};
use crate::gl::programs::SamplerUniform;
use crate::gl::textures::Holds;
use crate::gl::textures::rules::samplers::adopt_unit;
use crate::gl::{Finding, Rule};
use crate::glsl;
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::registry::{Feature, TextureTarget, enum_name};
use crate::strict::state::StrictCall;
use crate::sys::arch;

const NAMES: [&str; 4] = ["red", "green", "blue", "alpha"];
const ALL: u8 = 0b1111;
/// With more than this in either table, it is emptied, and filled again.
const MOST_KNOWN: usize = 4096;

#[derive(Default)]
pub struct Channels {
    /// By the stamp of the usage, and the sampler's program and location.
    used: BTreeMap<(u64, u32, i32), u8>,
    /// Textures, each with the call that gave it its storage, and channels that it has been held against.
    judged: BTreeSet<(u32, Origin, u8)>,
}

fn used(call: &mut impl StrictCall, sampler: &SamplerUniform) -> u8 {
    let (model, strict) = call.parts();
    let known = &mut strict.pictures.channels.used;
    if known.len() > MOST_KNOWN {
        known.clear();
    }
    *known.entry((model.programs.stamp, sampler.program, sampler.location)).or_insert_with(|| {
        let linked = model.group.lock().shaders.linked.get(&sampler.program).cloned();
        let sources = linked.as_ref().and_then(|linked| linked.sources.as_deref().ok());
        sources
            .map_or(ALL, |sources| arch::on_large_stack(|| glsl::used_channels(sources, &model.profile, &sampler.name)))
    })
}

fn names(mask: u8) -> String {
    listed((0..4).filter(|channel| mask >> channel & 1 != 0).map(|channel| NAMES[channel]))
}

fn judge(call: &mut impl StrictCall, sampler: &SamplerUniform, used: u8) -> Option<Finding> {
    let (unit, target) = (sampler.unit(), sampler.kind.target);
    let name = call.model().units.texture(unit, target).value;
    let base = call.objects().texture_names.get(name)?.image(0, None)?.clone();
    let judged = &mut pictures(call).channels.judged;
    if judged.len() > MOST_KNOWN {
        judged.clear();
    }
    // One texel is a stand-in for a texture that the material does not have.
    let is_picture = base.size.is_some_and(|size| size != [1, 1])
        && (Holds::of(base.format) == Holds::Floats || Holds::of(base.format).is_integers());
    if !judged.insert((name, base.by, used)) || !is_picture || !adopt_unit(call, unit, target) {
        return None;
    }
    let held = call.unseen(|call| ask::on_unit(unit, || images::channels(call.profile(), target)))?;
    let model = &*call.model();
    if held & used != 0 || held == 0 || model.units.texture(unit, target).value != name {
        return None;
    }
    let title = model.title(&model.group.lock(), ObjectKind::Texture, name);
    let headline =
        format!("uses only the {} of {title} through {}, and it has none", names(used), quoted(&sampler.name));
    let letter = &"rgba"[held.trailing_zeros() as usize..][..1];
    let help =
        format!("use .{letter} in the shader, or set the texture's GL_TEXTURE_SWIZZLE_*, or give it another format");
    let finding = Finding::new(Rule::MissingChannel, headline, help)
        .detail(format!(
            "{} has {}; a colour that it lacks reads as 0, and alpha as 1",
            enum_name(base.format),
            names(held)
        ))
        .after(format!("{title} got its storage from"), base.by);
    Some(finding.caused_by(format!("{:?} {}", base.by, sampler.name)))
}

pub fn check(call: &mut impl StrictCall, is_draw: bool) {
    let can_ask = call.can_ask() && call.profile().has(Feature::LevelQueries);
    let Some(usage) = call.model().programs.usage().filter(|_| can_ask).cloned() else { return };
    let stages = if is_draw { call.driver().drawing_stages(call.model()) } else { GL_COMPUTE_SHADER_BIT };
    for sampler in usage.sampled.iter().filter(|each| each.samples.stages & stages != 0).map(|each| &*each.sampler) {
        let used = used(call, sampler);
        if used != ALL && sampler.kind.target.is_filtered() && sampler.kind.target != TextureTarget::External {
            let finding = judge(call, sampler, used);
            call.report_earlier(finding);
        }
    }
}
