//! The uniforms and fixed-function matrices that can be why a draw leaves nothing.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::losses::{Loss, Stage};
use super::reading::reading;
use super::{is_watching, pictures};
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pipeline::floats;
use crate::driver::uniforms;
use crate::gl::context::Model;
use crate::gl::finding::quoted;
use crate::gl::objects::Origin;
use crate::gl::programs::{Uniform, Uniforms};
use crate::glsl::shape;
use crate::registry::enums::*;
use crate::registry::{Feature, enum_name};
use crate::strict::state::StrictCall;
use crate::sys::lock;

/// So many calls that change a fixed-function matrix are looked at, from the start and after each draw that has had a
/// broken one.
const WATCHED_MATRIX_CALLS: u32 = 4096;
/// No more uniforms are named as odd.
const MOST_NAMED: usize = 2;

/// Each fixed-function matrix, with its mode and the names by which a shader multiplies by it.
const MATRICES: [(u32, u32, [&str; 2]); 2] = [
    (GL_PROJECTION_MATRIX, GL_PROJECTION, ["gl_ProjectionMatrix", "gl_ModelViewProjectionMatrix"]),
    (GL_MODELVIEW_MATRIX, GL_MODELVIEW, ["gl_ModelViewMatrix", "gl_ModelViewProjectionMatrix"]),
];

#[derive(Default)]
pub struct Values {
    matrix_calls: u32,
    broken_by: [Origin; MATRICES.len()],
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Flaw {
    NotANumber,
    Infinite,
    Zeros,
}

impl Flaw {
    fn of(values: &[f32]) -> Option<Self> {
        if values.iter().any(|value| value.is_nan()) {
            Some(Self::NotANumber)
        } else if values.iter().any(|value| value.is_infinite()) {
            Some(Self::Infinite)
        } else {
            values.iter().all(|&value| value == 0.0).then_some(Self::Zeros)
        }
    }

    fn words(self) -> &'static str {
        match self {
            Self::NotANumber => "holds NaN",
            Self::Infinite => "holds an infinity",
            Self::Zeros => "holds only zeros",
        }
    }

    fn loss(self, subject: &str) -> Loss {
        let (effect, help) = match self {
            Self::Zeros => (
                "every vertex is at one point",
                "start a matrix as the identity, not as zeros, before it is multiplied",
            ),
            _ => (
                "no vertex has a position",
                "look for a division by zero: an aspect of 0 / 0, near equal to far, or a view along its up vector",
            ),
        };
        Loss::new(Stage::Matrix, format!("{subject} {}, so {effect}", self.words()), help)
    }
}

pub fn uniforms_of(model: &Model, program: u32) -> Option<Arc<Uniforms>> {
    uniforms::of(&model.profile, &mut model.group.lock().shaders, program)
}

/// From now on each call that sets the uniform is noted, so that a later frame can show the right one.
pub fn last_setter(model: &mut Model, uniform: &Uniform) -> Origin {
    if !uniform.is_watched.swap(true, Relaxed) {
        model.programs.plain_uniforms.clear();
    }
    *lock(&uniform.set_by)
}

/// A display list sets uniforms unseen.
fn was_never_set(call: &mut impl StrictCall, flaw: Flaw, set_by: Origin) -> bool {
    flaw == Flaw::Zeros && set_by.is_none() && !call.strict().group.lists_set_uniforms.load(Relaxed)
}

fn unset_matrix(model: &Model, program: u32, uniform: &Uniform) -> Loss {
    let (shaders, name) = (&model.group.lock().shaders, quoted(&uniform.name));
    let reason = format!("uniform {name} was never set, so every vertex is at one point");
    let twin = shaders
        .uniforms
        .values()
        .find_map(|other| Some((other.program, (*lock(&other.named(&uniform.name)?.set_by))?)));
    match twin {
        Some((other, site)) => Loss::new(
            Stage::Matrix,
            reason,
            format!("each program has its own uniforms; set {name} after glUseProgram({program}) too"),
        )
        .after(format!("a uniform of that name was set in {} by", shaders.title(other)), Some(site)),
        None => Loss::new(
            Stage::Matrix,
            reason,
            format!("set {name} after glUseProgram({program}), and check its name where it is looked up"),
        ),
    }
}

fn broken_uniform(call: &mut impl StrictCall, factors: &BTreeSet<String>) -> Option<Loss> {
    let program = call.model().programs.usage()?.vertex_program;
    let uniforms = uniforms_of(call.model(), program)?;
    let matrices = uniforms
        .iter()
        .filter(|uniform| factors.contains(&uniform.name) && !uniform.is_array && shape(uniform.kind).columns > 1);
    let (uniform, flaw) =
        matrices.into_iter().find_map(|uniform| Some((uniform, Flaw::of(&uniforms::floats(program, uniform)?)?)))?;
    let set_by = last_setter(call.model(), uniform);
    if was_never_set(call, flaw, set_by) {
        return Some(unset_matrix(call.model(), program, uniform));
    }
    Some(flaw.loss(&format!("uniform {}", quoted(&uniform.name))).after("it was set by", set_by))
}

/// A matrix that every position is multiplied by, and that leaves none.
pub fn broken_matrix(call: &mut impl StrictCall) -> Option<Loss> {
    let (reading, model) = (reading(call), call.model());
    let has_assembly = || model.profile.has(Feature::AssemblyVertex) && is_enabled(GL_VERTEX_PROGRAM_ARB);
    let is_fixed = model.programs.usage()?.fixed_function && !has_assembly();
    let has_matrices = model.profile.has_fixed_function();
    for (position, (query, _, names)) in MATRICES.into_iter().enumerate().filter(|_| has_matrices) {
        if (is_fixed || names.iter().any(|&name| reading.factors.contains(name)))
            && let Some(flaw) = Flaw::of(&floats::<16>(query))
        {
            let values = &mut pictures(call).values;
            values.matrix_calls = 0;
            return Some(flaw.loss(&enum_name(query)).after("it was made so by", values.broken_by[position]));
        }
    }
    broken_uniform(call, &reading.factors)
}

/// Names the uniforms that hold NaN, were never set, or hold only zeros, in that order.
pub fn add_odd_uniforms(call: &mut impl StrictCall, loss: Loss) -> Loss {
    let programs = Vec::from_iter(
        call.model().programs.usage().into_iter().flat_map(|usage| &usage.parts).map(|part| part.program),
    );
    let mut odd = Vec::new();
    for uniforms in Vec::from_iter(programs.into_iter().filter_map(|program| uniforms_of(call.model(), program))) {
        for uniform in uniforms.iter() {
            let Some(values) = uniforms::floats(uniforms.program, uniform) else { continue };
            let (name, is_clear) =
                (quoted(&uniform.name), loss.stage == Stage::Blended && matches!(values[..], [_, _, _, 0.0]));
            let (rank, words, set_by) = match Flaw::of(&values) {
                Some(flaw) => {
                    let set_by = last_setter(call.model(), uniform);
                    if was_never_set(call, flaw, set_by) {
                        (2, "was never set", None)
                    } else {
                        (if flaw == Flaw::Zeros { 3 } else { 0 }, flaw.words(), set_by)
                    }
                }
                None if is_clear => (1, "has 0 as its fourth value", last_setter(call.model(), uniform)),
                None => continue,
            };
            odd.push((rank, name, words, set_by));
        }
    }
    odd.sort_by_key(|&(rank, ..)| rank);
    odd.into_iter().take(MOST_NAMED).rev().fold(loss, |loss, (_, name, words, set_by)| {
        let mut loss = loss.detail(format!("uniform {name} {words}")).after(format!("{name} was set by"), set_by);
        // It is likelier to be at fault than the state that only lets it take effect.
        loss.finding.history.calls.rotate_right(set_by.is_some().into());
        loss
    })
}

/// Notes the call if it breaks a matrix that was whole.
pub fn changing_matrix(call: &mut impl StrictCall) {
    if !is_watching(call)
        || pictures(call).values.matrix_calls >= WATCHED_MATRIX_CALLS
        || !call.profile().has_fixed_function()
    {
        return;
    }
    pictures(call).values.matrix_calls += 1;
    let Some(position) = MATRICES.iter().position(|&(_, mode, _)| mode == integer(GL_MATRIX_MODE)) else { return };
    let flaw = || Flaw::of(&floats::<16>(MATRICES[position].0));
    let was_whole = flaw().is_none();
    call.forward_once();
    if was_whole && flaw().is_some() {
        pictures(call).values.broken_by[position] = call.origin();
    }
}
