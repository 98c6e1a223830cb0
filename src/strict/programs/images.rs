//! `image-mismatch`: an image is bound in a way that its shader contradicts. This also tells `image_stores` what each
//! call loads and stores.

use crate::driver::image_units::{self, BoundImage};
use crate::gl::context::Model;
use crate::gl::finding::quoted;
use crate::gl::objects::ObjectKind;
use crate::gl::textures::Holds;
use crate::gl::{Finding, Rule};
use crate::glsl::{ImageUniform, Returns};
use crate::registry::enum_name;
use crate::registry::enums::*;
use crate::strict::races::image_stores;
use crate::strict::state::StrictCall;

/// A format as GLSL writes it.
fn qualifier(format: u32) -> String {
    enum_name(format).trim_start_matches("GL_").to_lowercase()
}

/// How the image is bound, what the shader does with it, and the help.
fn contradiction(uniform: &ImageUniform, bound: &BoundImage) -> Option<(u32, String, String)> {
    let wanted = if uniform.reads() && uniform.writes() {
        "GL_READ_WRITE"
    } else if uniform.reads() {
        "GL_READ_ONLY"
    } else {
        "GL_WRITE_ONLY"
    };
    let returns = match Holds::of(bound.format) {
        Holds::Signed => Returns::Signed,
        Holds::Unsigned => Returns::Unsigned,
        _ => Returns::Floats,
    };
    Some(match (&uniform.format, bound.access) {
        (Some(format), _) if *format != qualifier(bound.format) => (
            bound.format,
            format!("is declared as {format}"),
            format!("bind it as GL_{}, or declare it with layout({})", format.to_uppercase(), qualifier(bound.format)),
        ),
        _ if returns != uniform.returns => (
            bound.format,
            "is declared for another kind of number".into(),
            "an image takes a normalized or floating-point format, an iimage a signed one, and a uimage an unsigned one".into(),
        ),
        (_, GL_READ_ONLY) if uniform.writes() => (bound.access, "is written to".into(), format!("bind it as {wanted}")),
        (_, GL_WRITE_ONLY) if uniform.reads() => (bound.access, "is read".into(), format!("bind it as {wanted}")),
        _ => return None,
    })
}

fn mismatch(model: &Model, uniform: &ImageUniform, bound: &BoundImage) -> Option<Finding> {
    let (state, usage, help) = contradiction(uniform, bound)?;
    let (name, title) = (quoted(&uniform.name), model.title(&model.group.lock(), ObjectKind::Texture, bound.texture));
    let headline = format!("uses the image {name}, which {usage}, and is bound as {}", enum_name(state));
    let bound_by = model.units.images_by.get(&bound.unit).copied().flatten();
    let finding = Finding::new(Rule::ImageMismatch, headline, help)
        .detail("what the shader reads and writes through it is undefined")
        .after(format!("{title} was bound to image unit {} by", bound.unit), bound_by);
    Some(finding.told_apart_by(uniform.name.clone()))
}

#[inline]
pub fn check(call: &mut impl StrictCall, is_draw: bool) {
    let (model, strict) = call.parts();
    if !strict.image_stores.is_empty() || model.programs.usage().is_some_and(|usage| !usage.images.is_empty()) {
        look(call, is_draw);
    }
}

#[inline(never)]
fn look(call: &mut impl StrictCall, is_draw: bool) {
    let can_ask = call.can_ask();
    let Some(usage) = call.model().programs.usage().filter(|_| can_ask).cloned() else { return };
    let stages = if is_draw { call.driver().drawing_stages(call.model()) } else { GL_COMPUTE_SHADER_BIT };
    let running = usage.images.iter().filter(|uniform| uniform.stages & stages != 0);
    let images = Vec::from_iter(running.filter_map(|uniform| Some((uniform, image_units::bound_to(uniform)?))));
    for (uniform, bound) in &images {
        let finding = mismatch(call.model(), uniform, bound);
        call.report_earlier(finding);
    }
    image_stores::follow_shaders(call, &usage, stages, &images);
}
