//! `missing-barrier`, for textures that a shader has stored to as images. Which texels it stored to is not known, so a
//! use counts if it is of the same level and layer.

use std::collections::{BTreeMap, BTreeSet};

use crate::driver::image_units::BoundImage;
use crate::driver::targets::{self, with_bound};
use crate::gl::finding::listed;
use crate::gl::framebuffers::{DrawTarget, Output, Plane, Surface};
use crate::gl::objects::{ObjectKind, Origin};
use crate::gl::programs::ProgramUsage;
use crate::gl::textures::rules::samplers::{FIXED_UNITS, adopt_unit};
use crate::gl::{Finding, PixelEvent, Rule};
use crate::glsl::{ImageUniform, ImageUse};
use crate::registry::enums::*;
use crate::registry::{Role, TextureTarget};
use crate::strict::state::StrictCall;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Way {
    Sample,
    Image,
    /// Uploads, downloads, copies and clears.
    Update,
    Framebuffer,
}

impl Way {
    fn barrier(self) -> (u32, &'static str) {
        match self {
            Self::Sample => (GL_TEXTURE_FETCH_BARRIER_BIT, "GL_TEXTURE_FETCH_BARRIER_BIT"),
            Self::Image => (GL_SHADER_IMAGE_ACCESS_BARRIER_BIT, "GL_SHADER_IMAGE_ACCESS_BARRIER_BIT"),
            Self::Update => (GL_TEXTURE_UPDATE_BARRIER_BIT, "GL_TEXTURE_UPDATE_BARRIER_BIT"),
            Self::Framebuffer => (GL_FRAMEBUFFER_BARRIER_BIT, "GL_FRAMEBUFFER_BARRIER_BIT"),
        }
    }
}

/// A context's last store to one level of a texture.
#[derive(Clone, Copy)]
struct Store {
    by: Origin,
    /// `None` for all of them.
    layer: Option<u32>,
    /// Every invocation makes it.
    is_certain: bool,
    /// The bits of the barriers since.
    barriers: u32,
    /// Something has read it after the right barrier, so it is over, and a write needs none.
    is_awaited: bool,
}

/// By texture and level.
#[derive(Default)]
pub struct ImageStores(BTreeMap<(u32, u32), Store>);

impl ImageStores {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn place_barrier(&mut self, bits: u32) {
        let ways = [Way::Sample, Way::Image, Way::Update, Way::Framebuffer];
        self.0.retain(|_, store| {
            store.barriers |= bits;
            ways.iter().any(|way| store.barriers & way.barrier().0 == 0)
        });
    }

    /// The texture is deleted, or given new storage.
    pub fn forget(&mut self, texture: u32) {
        self.0.retain(|&(name, _), _| name != texture);
    }
}

#[derive(Clone, Copy)]
struct Use {
    texture: u32,
    level: u32,
    /// `None` for any.
    layer: Option<u32>,
    way: Way,
    reads: bool,
}

impl Use {
    fn of_output(output: Output, reads: bool) -> Option<Self> {
        let Surface::Texture(texture) = output.surface else { return None };
        Some(Self { texture, level: output.level, layer: Some(output.layer), way: Way::Framebuffer, reads })
    }
}

/// One finding for all the barriers that the call lacks.
fn judge(call: &mut impl StrictCall, uses: &[Use]) {
    let (model, strict) = call.parts();
    let mut missing = Vec::new();
    for used in uses {
        let is_of_its_layer = |store: &&mut Store| store.layer.is_none() || store.layer == used.layer;
        let Some(store) = strict.image_stores.0.get_mut(&(used.texture, used.level)).filter(is_of_its_layer) else {
            continue;
        };
        if store.barriers & used.way.barrier().0 != 0 {
            store.is_awaited |= used.reads;
        } else if used.reads || !store.is_awaited {
            missing.push((*used, *store));
        }
    }
    if missing.is_empty() {
        return;
    }
    let objects = model.group.lock();
    let textures = BTreeSet::from_iter(missing.iter().map(|(used, _)| used.texture));
    let titles = listed(textures.into_iter().map(|name| model.title(&objects, ObjectKind::Texture, name)));
    drop(objects);
    let ways = BTreeSet::from_iter(missing.iter().map(|(used, _)| used.way));
    let bits = Vec::from_iter(ways.into_iter().map(|way| way.barrier().1)).join(" | ");
    let help = if missing.iter().all(|(_, store)| store.barriers != 0) {
        format!("add {bits} to the glMemoryBarrier in between: a bit names the later use, not the write")
    } else {
        format!("call glMemoryBarrier({bits}) in between")
    };
    // A load may be of other texels than those that were stored.
    let is_uncertain = missing.iter().all(|(used, store)| !store.is_certain || used.way == Way::Image);
    let headline = format!("uses {titles}, which a shader has stored to, without the barrier for this use");
    let finding = Finding::new(Rule::MissingBarrier, headline, help).told_apart_by(bits).warning_if(is_uncertain);
    call.report_earlier(Some(
        missing.iter().fold(finding, |finding, (_, store)| finding.after("the shader was run by", store.by)),
    ));
}

/// The use of the texture on a unit, if a shader has stored to it. With `picks_level`, the shader may read any one.
fn sample(call: &mut impl StrictCall, unit: u32, target: TextureTarget, picks_level: bool) -> Option<Use> {
    let stored = |call: &mut _| {
        let (model, strict) = StrictCall::parts(call);
        let texture = model.units.texture(unit, target).value;
        strict.image_stores.0.range((texture, 0)..=(texture, u32::MAX)).next().map(|_| texture)
    };
    stored(call).filter(|_| adopt_unit(call, unit, target))?;
    let texture = stored(call)?;
    let objects = call.objects();
    let own = objects.texture_names.get(texture)?;
    let (level, max) = own.levels.range().into_inner();
    let has_several = max > level && own.image(level + 1, None).is_some();
    (!has_several || !picks_level).then_some(Use { texture, level, layer: None, way: Way::Sample, reads: true })
}

/// Holds a draw or dispatch against earlier stores, and notes its own.
pub fn follow_shaders(
    call: &mut impl StrictCall,
    usage: &ProgramUsage,
    stages: u32,
    images: &[(&ImageUniform, BoundImage)],
) {
    let mut uses = Vec::new();
    for sampled in usage.sampled.iter().filter(|sampled| sampled.samples.stages & stages != 0) {
        let picks_level = sampled.samples.at_any_level & stages == 0;
        uses.extend(sample(call, sampled.sampler.unit(), sampled.sampler.kind.target, picks_level));
    }
    for unit in 0..if usage.fixed_function { FIXED_UNITS } else { 0 } {
        uses.extend(
            sample(call, unit, TextureTarget::Plane, false)
                .filter(|_| call.driver().is_textured_in_2d(call.profile(), unit)),
        );
    }
    // Shaders may order their own accesses to coherent memory.
    for (_, bound) in
        images.iter().filter(|(uniform, _)| uniform.uses.contains_key(&ImageUse::Load) && !uniform.is_coherent)
    {
        uses.push(Use { texture: bound.texture, level: bound.level, layer: bound.layer, way: Way::Image, reads: true });
    }
    let (driver, (model, strict)) = (call.driver(), call.parts());
    let is_attached = |&(texture, _): &(u32, u32)| model.framebuffers.drawn_textures.contains(&texture);
    if stages != GL_COMPUTE_SHADER_BIT && strict.image_stores.0.keys().any(is_attached) {
        uses.extend(
            driver.written_outputs(&model.profile).into_iter().filter_map(|output| Use::of_output(output, false)),
        );
    }
    judge(call, &uses);

    for (uniform, bound) in images.iter().filter(|(uniform, bound)| uniform.writes() && bound.access != GL_READ_ONLY) {
        let target = call.model().texture_facts(bound.texture).target;
        let is_flat = matches!(
            target,
            Some(TextureTarget::Line | TextureTarget::Plane | TextureTarget::Rectangle | TextureTarget::Multisample)
        );
        let is_certain = uniform.uses.iter().any(|(&usage, &is_always)| usage != ImageUse::Load && is_always);
        let store = Store {
            by: call.origin(),
            layer: bound.layer.filter(|_| !is_flat),
            is_certain,
            barriers: 0,
            is_awaited: false,
        };
        call.strict().image_stores.0.insert((bound.texture, bound.level), store);
    }
}

/// Holds a call that moves pixels against earlier stores.
pub fn follow_transfer(call: &mut impl StrictCall, event: PixelEvent) {
    if call.strict().image_stores.is_empty() || !call.can_ask() {
        return;
    }
    let (level, is_download) = (call.argument(Role::Level).unwrap_or(0) as u32, call.argument(Role::Pixels).is_some());
    let update = |texture, reads| Use { texture, level, layer: None, way: Way::Update, reads };
    let colours = |target: DrawTarget, reads| {
        target.outputs_of(Plane::Colour).filter_map(move |output| Use::of_output(output, reads))
    };
    let (model, strict) = call.parts();
    let source = |named| colours(with_bound(GL_READ_FRAMEBUFFER, named, || targets::for_reads(&model.profile)), true);
    let destination =
        |named| colours(with_bound(GL_DRAW_FRAMEBUFFER, named, || targets::for_draws(&model.profile)), false);
    // The specification names no bit for mipmaps or copies between images, so any barrier will do for those.
    let unordered = |texture| {
        let has_no_barrier = strict.image_stores.0.get(&(texture, 0)).is_some_and(|store| store.barriers == 0);
        Vec::from_iter(has_no_barrier.then_some(update(texture, true)))
    };
    let uses = match event {
        PixelEvent::Clear { framebuffer, planes, .. } if planes & GL_COLOR_BUFFER_BIT != 0 => {
            destination(framebuffer).collect()
        }
        PixelEvent::Blit { from, to, planes } if planes & GL_COLOR_BUFFER_BIT != 0 => {
            source(from).chain(destination(to)).collect()
        }
        PixelEvent::Read => source(None).collect(),
        PixelEvent::CopyTo(texture) => source(None).chain([update(texture, false)]).collect(),
        PixelEvent::ReadTexture(texture) if is_download => vec![update(texture, true)],
        PixelEvent::ReadTexture(texture) | PixelEvent::Copy { from: Surface::Texture(texture), .. } => {
            unordered(texture)
        }
        PixelEvent::Write(texture) => vec![update(texture, false)],
        PixelEvent::Define(texture) => return strict.image_stores.forget(texture),
        // A call that is not known may be a barrier.
        PixelEvent::Anything => return strict.image_stores.0.clear(),
        _ => return,
    };
    judge(call, &uses);
}
