//! Asks the driver for a program's uniforms, and for the units of its samplers.

use std::ops::Range;
use std::sync::Arc;

use crate::config;
use crate::driver::gl;
use crate::driver::reflect::Program;
use crate::driver::reflect::scalar;
use crate::gl::programs::Scalar;
use crate::gl::programs::{SamplerUniform, Shaders, Uniform, Uniforms};
use crate::glsl::SamplerType;
use crate::glsl::shape;
use crate::registry::Profile;
use crate::registry::Shape;
use crate::registry::enums::*;

/// The uniform at `index`: as one run if its locations follow each other, and else element by element.
fn runs(program: &Program, index: u32) -> Vec<Uniform> {
    let (listed, count, kind) = program.active_uniform(index);
    let (name, location) = (listed.strip_suffix("[0]").unwrap_or(&listed), program.uniform_location(&listed));
    if location < 0 {
        return Vec::new();
    }
    let run = |location, count_in_run| Uniform {
        name: name.into(),
        kind,
        location,
        count: count_in_run,
        is_array: count > 1 || name != listed,
        set_by: Default::default(),
        // The page shows the last call that set each.
        is_watched: config::get().shown_frame.is_some().into(),
    };
    let element = |number: u32| program.uniform_location(&format!("{name}[{number}]"));
    if count <= 1 || element(count - 1) == location.wrapping_add_unsigned(count - 1) {
        return vec![run(location, count)];
    }
    (0..count).map(element).filter(|&location| location >= 0).map(|location| run(location, 1)).collect()
}

fn reflect(program: &Program) -> Uniforms {
    let (mut all, mut samplers) = (Vec::new(), Vec::new());
    for index in 0..program.parameter(GL_ACTIVE_UNIFORMS) {
        let runs = runs(program, index);
        if let Some((first, kind)) = runs.first().and_then(|first| Some((first, SamplerType::of(first.kind)?))) {
            let locations = runs.iter().flat_map(|run| (run.location..).take(run.count as usize));
            for (number, location) in locations.enumerate() {
                let name = if first.is_array { format!("{}[{number}]", first.name) } else { first.name.clone() };
                samplers.push(Arc::new(SamplerUniform::new(program.name, name, location, kind)));
            }
        }
        all.extend(runs);
    }
    let uniforms = Uniforms::new(program.name, all, samplers);
    read_units(&uniforms, 0..usize::MAX);
    uniforms
}

/// `None` unless the program is linked, and in a context that has no driver: the stand-in keeps no values.
pub fn of(profile: &Profile, shaders: &mut Shaders, name: u32) -> Option<Arc<Uniforms>> {
    if let Some(uniforms) = shaders.uniforms.get(&name) {
        return Some(uniforms.clone());
    }
    let program =
        Program::new(profile, name).filter(|program| !profile.driverless && program.parameter(GL_LINK_STATUS) != 0)?;
    let uniforms = Arc::new(reflect(&program));
    shaders.uniforms.insert(name, uniforms.clone());
    Some(uniforms)
}

pub fn read_unit(sampler: &SamplerUniform) {
    // A sampler that has been given a handle answers with that.
    let mut value = [0u32; 2];
    // SAFETY: there is room for either.
    unsafe { gl!(glGetUniformiv, sampler.program, sampler.location, value.as_mut_ptr()) };
    sampler.set_unit(value[0]);
}

pub fn read_units(uniforms: &Uniforms, positions: Range<usize>) {
    for sampler in uniforms.samplers.iter().take(positions.end).skip(positions.start) {
        read_unit(sampler);
    }
    uniforms.units_changed();
}

/// The first element of a uniform of floats: all of a matrix, by columns. `None` for any other type.
pub fn floats(program: u32, uniform: &Uniform) -> Option<Vec<f32>> {
    let Shape { columns, rows, .. } = shape(uniform.kind);
    let mut values = [0f32; 16];
    (scalar(uniform.kind) == Some(Scalar::Float)).then(|| {
        // SAFETY: no such uniform has more values.
        unsafe { gl!(glGetUniformfv, program, uniform.location, values.as_mut_ptr()) };
        values[..usize::from(columns * rows)].into()
    })
}

/// The words of one element of any uniform, as floats if it is of floats or doubles, and else as integers.
pub fn words(program: u32, location: i32, kind: u32) -> [u32; 16] {
    let mut words = [0u32; 16];
    // SAFETY: no uniform has more values.
    unsafe {
        match (scalar(kind), kind) {
            (Some(Scalar::Float | Scalar::Double), _) => gl!(glGetUniformfv, program, location, words.as_mut_ptr()),
            (_, GL_UNSIGNED_INT | GL_UNSIGNED_INT_VEC2..=GL_UNSIGNED_INT_VEC4) => {
                gl!(glGetUniformuiv, program, location, words.as_mut_ptr())
            }
            _ => gl!(glGetUniformiv, program, location, words.as_mut_ptr()),
        }
    };
    words
}
