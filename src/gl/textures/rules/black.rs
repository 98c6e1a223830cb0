//! `texture-incomplete`, `texture-unbound` and `texture-loop`: textures that GL lets a shader sample, and that read as
//! black or as anything at all.

use super::samplers::{Story, tell};
use crate::gl::finding::quoted;
use crate::gl::framebuffers::{Output, Surface};
use crate::gl::objects::ObjectKind;
use crate::gl::programs::SamplerUniform;
use crate::gl::textures::{Filters, Gap, Holds, Texture};
use crate::gl::{Call, Finding, Outcome, Rule, Topic};
use crate::glsl::{SamplerType, Samples};
use crate::registry::enums::*;
use crate::registry::{CommandId, Feature, TextureTarget, enum_name};

/// `level 2`, or `level 0 of GL_TEXTURE_CUBE_MAP_NEGATIVE_Z`.
fn place(gap: Gap) -> String {
    let face = gap.face.map(|face| format!(" of {}", enum_name(GL_TEXTURE_CUBE_MAP_POSITIVE_X + face)));
    format!("level {}{}", gap.level, face.unwrap_or_default())
}

impl Story<'_> {
    fn own(&self) -> Option<&Texture> {
        self.objects.texture_names.get(self.texture().0).map(|texture| &texture.state)
    }

    /// All that is at fault in one texture is one finding, whichever draws sample it.
    fn incomplete(&self, sampler: Option<&SamplerUniform>, help: String) -> Finding {
        let (_, title) = self.texture();
        let headline = match sampler {
            Some(sampler) => {
                format!("samples {title} through {}; it is incomplete, and reads as black", quoted(&sampler.name))
            }
            None => format!("is textured with {title}, which is incomplete, and so is not applied"),
        };
        let (_, parameters) = self.parameters();
        let made_by = self.own().and_then(|own| own.base().map_or(own.target.set_by, |base| base.by));
        Finding::new(Rule::TextureIncomplete, headline, help)
            .caused_by(format!("{made_by:?} {:?}", parameters.and_then(|own| own.min_filter.set_by)))
    }

    /// Says that `filter` is to blame, and where it was set.
    fn with_filter(&self, finding: Finding, filter: u32, which: &str) -> Finding {
        let (owner, own) = self.parameters();
        let own = own.unwrap_or_default();
        let setting = if filter == GL_TEXTURE_MIN_FILTER { own.min_filter } else { own.mag_filter };
        let Filters { min, mag } = Filters::default();
        let default =
            if setting.set_by.is_none() && [min, mag].contains(&setting.value) { ", the default" } else { "" };
        let object = self.model.units.sampler(self.unit);
        finding
            .detail(format!("{} of {owner} is {}{default}, which {which}", enum_name(filter), enum_name(setting.value)))
            .after("the filter was set by", setting.set_by)
            .after(format!("{owner} was bound to unit {} by", self.unit), object.set_by.filter(|_| object.value != 0))
    }

    fn with_image(&self, finding: Finding, level: u32, face: Option<u32>) -> Finding {
        finding.after(format!("level {level} was given by"), self.own().and_then(|own| own.image(level, face)?.by))
    }

    fn without_base(&self, sampler: Option<&SamplerUniform>, gap: Gap) -> Finding {
        let (own, (_, title)) = (self.own(), self.texture());
        let Some(given) = own.and_then(Texture::base).filter(|given| given.levels.start != gap.level) else {
            let help = "give it an image with glTexImage* or glTexStorage*, while it is bound on the active unit";
            return self.with_bind(self.incomplete(sampler, help.into()).detail(format!("{title} has no storage")));
        };
        let level = given.levels.start;
        let finding = self
            .incomplete(
                sampler,
                format!("give the image as level {}, or set GL_TEXTURE_BASE_LEVEL to {level}", gap.level),
            )
            .detail(format!("GL_TEXTURE_BASE_LEVEL is {}, and that level has no image", gap.level))
            .after("the base level was set by", own.and_then(|own| own.levels.base.set_by));
        self.with_image(finding, level, None)
    }

    fn gap(&self, sampler: Option<&SamplerUniform>, gap: Gap) -> Finding {
        let Some(expected) = gap.expected else { return self.without_base(sampler, gap) };
        let base = self.own().map_or(0, |own| own.levels.base.value);
        let help = match gap.actual {
            Some(_) if gap.is_in_base => "give all six faces one size and one internal format".into(),
            None if gap.is_in_base => "give all six faces an image".into(),
            Some(_) => format!("give {} as {expected}, or call glGenerateMipmap after each new base level", place(gap)),
            None if gap.level == base + 1 => {
                "set GL_TEXTURE_MIN_FILTER to GL_LINEAR or GL_NEAREST, or call glGenerateMipmap after the upload".into()
            }
            None => format!("set GL_TEXTURE_MAX_LEVEL to {}, or give every level down to 1 x 1", gap.level - 1),
        };
        let finding = self.incomplete(sampler, help).detail(match gap.actual {
            Some(actual) => format!("{} is {actual}, and should be {expected}", place(gap)),
            None => format!("{} is missing; it should be {expected}", place(gap)),
        });
        let finding = match gap.actual {
            Some(_) => self.with_image(self.with_image(finding, gap.level, gap.face), base, gap.face.and(Some(0))),
            None => self.with_image(finding, if gap.is_in_base { base } else { gap.level - 1 }, None),
        };
        let finding =
            if gap.is_in_base { finding } else { self.with_filter(finding, GL_TEXTURE_MIN_FILTER, "needs mipmaps") };
        let bound = self.model.units.texture(self.unit, self.target).set_by;
        finding.noting(Topic::Background, format!("it was bound to unit {} by", self.unit), bound)
    }

    fn filtered_integers(&self, sampler: Option<&SamplerUniform>, filters: Filters) -> Finding {
        let filter = if filters.min_interpolates() { GL_TEXTURE_MIN_FILTER } else { GL_TEXTURE_MAG_FILTER };
        let finding =
            self.incomplete(sampler, "set GL_TEXTURE_MIN_FILTER and GL_TEXTURE_MAG_FILTER to GL_NEAREST".into());
        let base = self.own().and_then(Texture::base);
        let format = base.map(|base| format!(", as {}", enum_name(base.format))).unwrap_or_default();
        self.with_filter(finding.detail(format!("it holds integers{format}")), filter, "integers cannot have")
            .after("it got its storage from", base.and_then(|base| base.by))
    }

    /// The last bind went to `target` of `unit`.
    pub(super) fn unbound(&self, sampler: &SamplerUniform, unit: u32, target: TextureTarget) -> Finding {
        let (name, stray, own) = (quoted(&sampler.name), self.model.units.texture(unit, target), self.unit);
        let title = self.model.title(self.objects, ObjectKind::Texture, stray.value);
        let help = if target != self.target {
            let fitting = SamplerType { target, ..sampler.kind }.name();
            format!("bind a {} to unit {own}, or declare {name} as {fitting}", enum_name(self.target.value()))
        } else {
            format!("call glActiveTexture(GL_TEXTURE{own}) before that bind, or set {name} to {unit} with glUniform1i")
        };
        let wanted = enum_name(self.target.value());
        let emptied_by = self.model.units.texture(own, self.target).set_by;
        Finding::new(
            Rule::TextureUnbound,
            format!("samples {name} on unit {own}, which has no {wanted}, and reads as black"),
            help,
        )
        .after(
            format!("{title} went to {} of unit {unit}, which no sampler reads, by", enum_name(target.value())),
            stray.set_by,
        )
        .after(format!("{name} was set to {own} by"), sampler.set_by())
        .noting(Topic::Background, format!("unit {own} was emptied by"), emptied_by)
    }

    fn feedback_loop(&self, sampler: &SamplerUniform, output: Output) -> Finding {
        let ((_, title), bound) = (self.texture(), self.model.framebuffers.draw);
        let framebuffer = self.model.title(self.objects, ObjectKind::Framebuffer, bound.value);
        let headline = format!("samples {title} through {} while it draws to it", quoted(&sampler.name));
        let help =
            format!("bind the texture that was meant to unit {}, or draw to another one and swap the two", self.unit);
        let finding = Finding::new(Rule::TextureLoop, headline, help)
            .detail(format!(
                "level {} is {} of {framebuffer}, so what is read is undefined",
                output.level,
                enum_name(output.point)
            ))
            .told_apart_by(sampler.name.clone());
        self.with_bind(finding).after(format!("{framebuffer} was bound by"), bound.set_by)
    }
}

/// The first gap in the texture on a unit, which the model has just adopted. One that has an image from outside GL,
/// or of which too little can be asked, has none.
fn confirmed_gap(call: &mut impl Call, unit: u32, target: TextureTarget) -> Option<Gap> {
    let (driver, model) = (call.driver(), &*call.model());
    let name = model.units.texture(unit, target).value;
    let (believed, levels, has_images) = {
        let objects = model.group.lock();
        let texture = objects.texture_names.get(name)?;
        (texture.gap()?, texture.levels.range(), !texture.images.is_empty())
    };
    let gap = if model.profile.has(Feature::LevelQueries) {
        driver.gap(&model.profile, unit, target, levels).filter(|gap| has_images || gap.expected.is_none())
    } else {
        has_images.then_some(believed)
    };
    if gap.is_none() {
        call.objects().change_texture(name, None, |texture| texture.is_confirmed = true);
    }
    gap
}

/// A texture that has no storage may be waiting for its picture to load.
fn has_waited(call: &mut impl Call, name: u32) -> bool {
    let objects = &mut *call.objects();
    objects.texture_names.get_mut(name).is_some_and(|texture| {
        texture.sampled_empty.note(objects.counts.frame);
        !texture.images.is_empty() || texture.sampled_empty.is_enough()
    })
}

/// Looks into a texture that the model holds to be incomplete. With no `sampler`, the fixed-function pipeline reads it.
pub fn incomplete(call: &mut impl Call, unit: u32, target: TextureTarget, sampler: Option<&SamplerUniform>) -> Outcome {
    let model = call.model();
    let name = model.units.texture(unit, target).value;
    let facts = model.texture_facts(name);
    let filters = model.sampling(unit, facts).filters;
    if facts.holds.is_integers() && filters.interpolate() {
        return tell(call, unit, target, |story| story.filtered_integers(sampler, filters));
    }
    match confirmed_gap(call, unit, target).filter(|gap| gap.is_in_base || filters.use_mipmaps()) {
        Some(gap) if gap.expected.is_some() || has_waited(call, name) => {
            tell(call, unit, target, |story| story.gap(sampler, gap))
        }
        _ => Ok(()),
    }
}

/// Whether the draw certainly may read the level that it draws to.
fn reaches(texture: &Texture, filters: Filters, samples: Samples, level: u32) -> bool {
    let (base, max) = texture.levels.range().into_inner();
    let has_several = max > base && texture.image(base + 1, None).is_some();
    if has_several && (filters.use_mipmaps() || samples.filtering == 0) {
        samples.at_any_level != 0 && texture.levels.range().contains(&level)
    } else {
        level == base
    }
}

/// Looks into a texture that the model has both on the sampler's unit and in the framebuffer.
pub fn drawn_to(call: &mut impl Call, sampler: &SamplerUniform, samples: Samples) -> Outcome {
    let (unit, target, driver) = (sampler.unit(), sampler.kind.target, call.driver());
    // Of a texture with layers or faces, the shader picks one.
    if !matches!(
        target,
        TextureTarget::Line | TextureTarget::Plane | TextureTarget::Rectangle | TextureTarget::Multisample
    ) {
        return Ok(());
    }
    let model = call.model();
    let name = model.units.texture(unit, target).value;
    let facts = model.texture_facts(name);
    let filters = model.sampling(unit, facts).filters;
    let is_read = |output: &Output| {
        output.surface == Surface::Texture(name)
            && (output.point == GL_STENCIL_ATTACHMENT) == (facts.holds == Holds::Stencil)
            && model
                .group
                .lock()
                .texture_names
                .get(name)
                .is_some_and(|own| reaches(own, filters, samples, output.level))
    };
    let Some(output) = driver.written_outputs(&model.profile).into_iter().find(is_read) else { return Ok(()) };
    // Where there are barriers a fragment may read its own texel, and the first draws to do so may need none.
    let has_barriers = [CommandId::glTextureBarrier, CommandId::glTextureBarrierNV]
        .into_iter()
        .any(|barrier| model.profile.offers(barrier));
    let may_read_own_texel = has_barriers && (samples.filtering == 0 || !filters.interpolate());
    let frame = model.group.lock().counts.frame;
    if may_read_own_texel && *model.units.first_loop.get_or_insert(frame) == frame {
        return Ok(());
    }
    tell(call, unit, target, |story| story.feedback_loop(sampler, output))
}
