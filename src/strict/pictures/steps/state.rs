//! The state of a step that differs from GL's defaults.

use super::Kind;
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pipeline::{floats, rectangle};
use crate::gl::context::Model;
use crate::gl::framebuffers::DrawTarget;
use crate::registry::enums::*;
use crate::registry::{Api, Feature, Profile, enum_name};
use crate::report::shown::KeptFrame;
use crate::strict::pictures::losses::{area, factor};

fn capabilities(profile: &Profile) -> Vec<u32> {
    let mut all = vec![GL_DEPTH_TEST, GL_STENCIL_TEST, GL_BLEND, GL_CULL_FACE, GL_SCISSOR_TEST, GL_RASTERIZER_DISCARD];
    all.extend([GL_SAMPLE_ALPHA_TO_COVERAGE, GL_POLYGON_OFFSET_FILL]);
    all.extend((profile.api != Api::Es).then_some(GL_FRAMEBUFFER_SRGB));
    all.extend(profile.has(Feature::DepthClamp).then_some(GL_DEPTH_CLAMP));
    all.extend([GL_ALPHA_TEST, GL_LIGHTING, GL_FOG].into_iter().filter(|_| profile.has_fixed_function()));
    all
}

/// One of them, or all if they differ.
fn enums(queries: &[u32]) -> String {
    let names = Vec::from_iter(queries.iter().map(|&query| factor(query)));
    let (first, second) = names.split_at(names.len() / 2);
    if first == second { first.join(", ") } else { names.join(", ") }
}

fn booleans(values: &[i32]) -> String {
    Vec::from_iter(values.iter().map(|&value| if value == 0 { "GL_FALSE" } else { "GL_TRUE" })).join(", ")
}

fn numbers(values: &[f32]) -> String {
    Vec::from_iter(values.iter().map(f32::to_string)).join(", ")
}

/// A piece of state as `Raster` knows it, its name, its value, and its default.
type Row = (u32, &'static str, String, &'static str);

/// What bears on a clear too.
fn masks() -> Vec<Row> {
    vec![
        (
            GL_COLOR_WRITEMASK,
            "colour mask",
            booleans(&rectangle(GL_COLOR_WRITEMASK)),
            "GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE",
        ),
        (GL_DEPTH_WRITEMASK, "depth mask", booleans(&rectangle(GL_DEPTH_WRITEMASK)[..1]), "GL_TRUE"),
        (GL_STENCIL_WRITEMASK, "stencil mask", format!("{:#x}", integer(GL_STENCIL_WRITEMASK) as u8), "0xff"),
    ]
}

fn of_clear() -> Vec<Row> {
    vec![
        (GL_COLOR_CLEAR_VALUE, "clear colour", numbers(&floats::<4>(GL_COLOR_CLEAR_VALUE)), "0, 0, 0, 0"),
        (GL_DEPTH_CLEAR_VALUE, "clear depth", numbers(&floats::<1>(GL_DEPTH_CLEAR_VALUE)), "1"),
    ]
}

fn of_draw(profile: &Profile) -> Vec<Row> {
    let blending = [GL_BLEND_SRC_RGB, GL_BLEND_DST_RGB, GL_BLEND_SRC_ALPHA, GL_BLEND_DST_ALPHA];
    let stencil = format!("{}, {}", enums(&[GL_STENCIL_FUNC]), integer(GL_STENCIL_REF));
    let operations = [GL_STENCIL_FAIL, GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_PASS_DEPTH_PASS];
    let mut rows = vec![
        (GL_DEPTH_FUNC, "depth function", enums(&[GL_DEPTH_FUNC]), "GL_LESS"),
        (GL_DEPTH_RANGE, "depth range", numbers(&floats::<2>(GL_DEPTH_RANGE)), "0, 1"),
        (GL_BLEND_SRC_RGB, "blend function", enums(&blending), "GL_ONE, GL_ZERO"),
        (
            GL_BLEND_EQUATION_RGB,
            "blend equation",
            enums(&[GL_BLEND_EQUATION_RGB, GL_BLEND_EQUATION_ALPHA]),
            "GL_FUNC_ADD",
        ),
        (GL_CULL_FACE_MODE, "culled face", enums(&[GL_CULL_FACE_MODE]), "GL_BACK"),
        (GL_FRONT_FACE, "front face", enums(&[GL_FRONT_FACE]), "GL_CCW"),
        (GL_STENCIL_FUNC, "stencil function", stencil, "GL_ALWAYS, 0"),
        (GL_STENCIL_FAIL, "stencil operations", enums(&operations), "GL_KEEP, GL_KEEP, GL_KEEP"),
    ];
    if profile.api != Api::Es {
        rows.push((GL_POLYGON_MODE, "polygon mode", enum_name(rectangle(GL_POLYGON_MODE)[0] as u32), "GL_FILL"));
    }
    if profile.has_fixed_function() {
        let function = format!("{}, {}", enums(&[GL_ALPHA_TEST_FUNC]), numbers(&floats::<1>(GL_ALPHA_TEST_REF)));
        rows.push((GL_ALPHA_TEST_FUNC, "alpha function", function, "GL_ALWAYS, 0"));
    }
    rows
}

/// Returns the position of a value for each piece.
pub fn describe(model: &Model, frame: &mut KeptFrame, target: &DrawTarget, kind: Kind) -> Vec<usize> {
    let (is_draw, mut positions) = (matches!(kind, Kind::Draw(_) | Kind::Paint), Vec::new());
    let mut add = |name: &str, value: String, set_by| positions.push(frame.value(name.into(), value, set_by, None));
    if let Some(bound) =
        Some(model.framebuffers.draw).filter(|bound| bound.value == target.framebuffer && bound.value != 0)
    {
        add("framebuffer", model.framebuffer_title(bound.value), bound.set_by);
    }
    // The default is the size of the window.
    let viewport = rectangle(GL_VIEWPORT);
    if is_draw && model.framebuffers.window_size.is_none_or(|[width, height]| viewport != [0, 0, width, height]) {
        add("viewport", area(viewport), model.raster.set_by(GL_VIEWPORT));
    }
    for capability in capabilities(&model.profile).into_iter().filter(|&capability| is_enabled(capability)) {
        if is_draw || capability == GL_SCISSOR_TEST {
            add(&enum_name(capability), "enabled".into(), model.raster.set_by(capability));
        }
        if capability == GL_SCISSOR_TEST {
            add("scissor box", area(rectangle(GL_SCISSOR_BOX)), model.raster.set_by(GL_SCISSOR_BOX));
        }
    }
    let rows = match kind {
        Kind::Clear(_) => [of_clear(), masks()].concat(),
        Kind::Blit(_) => Vec::new(),
        Kind::Draw(_) | Kind::Paint => [of_draw(&model.profile), masks()].concat(),
    };
    for (state, name, value, _) in rows.into_iter().filter(|(.., value, default)| value != default) {
        add(name, value, model.raster.set_by(state));
    }
    positions
}
