//! What the source of the shaders in use shows. It is read when some rule first needs it.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::driver::reflect::Program;
use crate::gl::context::Model;
use crate::gl::programs::ProgramUsage;
use crate::glsl::{self, ColourOutput};
use crate::registry::enums::GL_FRAGMENT_SHADER_BIT;
use crate::strict::state::StrictCall;
use crate::sys::arch;
use crate::sys::cache::Cache;

#[derive(Default)]
pub struct Reading {
    /// The names that every position is multiplied by.
    pub factors: BTreeSet<String>,
    pub may_discard: bool,
    /// Each has its location. `None` if they are not known.
    pub outputs: Option<Vec<ColourOutput>>,
}

impl Reading {
    pub fn output(&self, draw_buffer: u32) -> Option<&ColourOutput> {
        self.outputs.as_ref()?.iter().find(|output| output.location == Some(draw_buffer))
    }
}

/// By the stamp of the usage.
pub type Readings = Cache<u32, (u64, Arc<Reading>), 1024>;

pub fn fragment_program(usage: &ProgramUsage) -> Option<u32> {
    usage.parts.iter().find(|part| part.stages & GL_FRAGMENT_SHADER_BIT != 0).map(|part| part.program)
}

fn located(outputs: Vec<ColourOutput>, program: &Program) -> Option<Vec<ColourOutput>> {
    let locate = |output: ColourOutput| {
        Some(ColourOutput {
            location: Some(output.location.or_else(|| program.output_location(&output.name))?),
            ..output
        })
    };
    outputs.into_iter().map(locate).collect()
}

fn read(model: &Model) -> Option<Reading> {
    let (usage, profile) = (model.programs.usage()?, &model.profile);
    let linked = |program| model.group.lock().shaders.linked.get(&program).cloned();
    let fragment_program = fragment_program(usage).unwrap_or(usage.vertex_program);
    let (vertex, last) = (linked(usage.vertex_program)?, linked(fragment_program)?);
    let is_direct = vertex.is_direct
        && usage.parts.iter().all(|part| part.program == usage.vertex_program || part.stages == GL_FRAGMENT_SHADER_BIT);
    let (of_vertices, of_fragments) = (vertex.sources.as_deref().ok()?, last.sources.as_deref().ok()?);
    let mut reading = arch::on_large_stack(|| Reading {
        factors: if is_direct { glsl::position_factors(of_vertices, profile) } else { BTreeSet::new() },
        may_discard: glsl::may_discard(of_fragments, profile),
        outputs: glsl::colour_outputs(of_fragments, profile),
    });
    reading.outputs = reading.outputs.and_then(|outputs| located(outputs, &Program::new(profile, fragment_program)?));
    Some(reading)
}

pub fn reading(call: &mut impl StrictCall) -> Arc<Reading> {
    let (model, strict) = call.parts();
    let (stamp, readings) = (model.programs.stamp, &mut strict.pictures.readings);
    if let Some((_, reading)) = readings.get(&(stamp as u32)).filter(|(known, _)| *known == stamp) {
        return reading.clone();
    }
    let reading = Arc::new(read(model).unwrap_or_default());
    readings.insert(stamp as u32, (stamp, reading.clone()));
    reading
}
