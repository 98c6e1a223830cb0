//! `uniform-misdirected`: a value that does not reach the uniform that it was meant for.

use super::failures::refusal;
use crate::gl::Topic;
use crate::gl::driver_errors::DriverError;
use crate::gl::finding::quoted;
use crate::gl::programs::commands::uniforms::SetUniform;
use crate::gl::programs::state::lookups::variable;
use crate::gl::programs::{Lookup, Shaders, Uniform, Uniforms};
use crate::gl::{Call, Finding, Rule};
use crate::glsl::{Declarations, SamplerType, Source, name_and_setter};
use crate::registry::enums::*;
use crate::registry::{Class, Profile};
use crate::sys::arch::on_large_stack;

/// False only if the source is known to give the uniform no `location`.
fn may_be_placed(profile: &Profile, shaders: &Shaders, program: u32, uniform: &Uniform) -> bool {
    let Some(Ok(sources @ [_, ..])) = shaders.linked.get(&program).map(|linked| linked.sources.as_deref()) else {
        return true;
    };
    let may_place = |source: &Source| {
        Declarations::read(&source.text, profile).ok().is_none_or(|declared| {
            declared.variables.iter().any(|own| own.name == variable(&uniform.name) && own.qualifiers.has("location"))
        })
    };
    on_large_stack(|| sources.iter().any(may_place))
}

/// The lookup that a location has probably come from, other than in these uniforms: one of a name that they have too,
/// or else the latest.
fn foreign_lookup<'a>(shaders: &'a Shaders, uniforms: &Uniforms, location: i32) -> Option<(&'a str, &'a Lookup)> {
    let is_foreign = |(name, lookup): &(&str, &Lookup)| {
        lookup.program != uniforms.program
            && uniforms.at(location).is_none_or(|own| variable(&own.name) != variable(name))
    };
    shaders
        .lookups
        .at(location)
        .filter(is_foreign)
        .max_by_key(|(name, lookup)| (uniforms.named(name).is_some(), lookup.number))
}

/// The finding for a location that was looked up in another program, and means something else in this one.
pub fn misdirected(profile: &Profile, shaders: &Shaders, uniforms: &Uniforms, location: i32) -> Option<Finding> {
    let (own, program) = (uniforms.at(location), shaders.title(uniforms.program));
    if own.is_some_and(|own| shaders.lookups.may_know(uniforms.program, &own.name, location)) {
        return None;
    }
    let (name, lookup) = foreign_lookup(shaders, uniforms, location)?;
    if own.is_some_and(|own| may_be_placed(profile, shaders, uniforms.program, own)) {
        return None;
    }
    let (meant, other) = (quoted(name), shaders.title(lookup.program));
    let headline = match own {
        Some(own) => format!("sets {} of {program}, with the location that {meant} has in {other}", quoted(&own.name)),
        None => format!("sets no uniform of {program}, with the location that {meant} has in {other}"),
    };
    let help = match uniforms.named(name) {
        Some(right) => format!(
            "each program has its own locations: look {meant} up in {program} too, where it is {}",
            right.location
        ),
        None => {
            format!("{program} has no {meant}: call glUseProgram({}) first, or look up one of its own", lookup.program)
        }
    };
    Some(
        Finding::new(Rule::UniformMisdirected, headline, help)
            .after(format!("{meant} was looked up in {other} by"), lookup.by),
    )
}

fn without_program(call: &mut impl Call, location: i32) -> Finding {
    let model = &*call.model();
    if let Some(finding) = refusal(model) {
        return finding;
    }
    let shaders = &model.group.lock().shaders;
    let mut lookups = shaders.lookups.at(location);
    let only = lookups.next().filter(|_| lookups.next().is_none());
    let help = "call glUseProgram with the uniform's program first, or set it with glProgramUniform*";
    let finding = Finding::new(Rule::UniformMisdirected, "sets a uniform while no program is in use", help)
        .after("the last program was taken out of use by", model.programs.requested.set_by);
    match only {
        Some((name, _)) => finding.detail(format!("location {location} has been looked up only as {}", quoted(name))),
        None => finding,
    }
}

/// The uniform is the one that was meant, and the call does not suit it.
fn mismatch(uniform: &Uniform, program: &str, arguments: SetUniform, code: u32) -> Option<Finding> {
    let (kind, setter) = name_and_setter(uniform.kind)?;
    let title = format!("{kind} {} of {program}", quoted(&uniform.name));
    let function = format!("gl{}Uniform{setter}", if arguments.program.is_some() { "Program" } else { "" });
    let (headline, help) = match (code, arguments.value) {
        (GL_INVALID_VALUE, Some(unit)) if SamplerType::of(uniform.kind).is_some() => {
            let help = match unit.checked_sub(GL_TEXTURE0) {
                Some(number @ ..256) => {
                    format!("a sampler takes the number of a unit: pass {number}, not GL_TEXTURE{number}")
                }
                _ => "a sampler takes the number of a unit, such as 0, and not the name of a texture".into(),
            };
            (format!("gives {title} a unit that does not exist"), help)
        }
        (GL_INVALID_OPERATION, _) if arguments.count > 1 && !uniform.is_array => (
            format!("gives {} values to {title}, which is no array", arguments.count),
            format!("the count is of whole {kind} values: pass 1 to {}v", function.trim_end_matches('v')),
        ),
        (GL_INVALID_OPERATION, _) => {
            (format!("gives {title} a value of another type or size"), format!("set it with {function}"))
        }
        _ => return None,
    };
    Some(Finding::new(Rule::UniformMisdirected, headline, help).told_apart_by(uniform.name.clone()))
}

/// Explains an error in a call that sets a uniform.
pub fn explain(call: &mut impl Call, error: &DriverError) -> Option<Finding> {
    let command = call.command();
    if command.class() != Class::Uniform || !call.profile().offers(command) || call.is_driverless() {
        return None;
    }
    let (arguments, driver) = (SetUniform::new(|role| call.argument(role)), call.driver());
    let program = arguments.program.unwrap_or_else(|| driver.uniform_owner(call.model()));
    if program == 0 {
        return Some(without_program(call, arguments.location));
    }
    let model = &*call.model();
    if let Some(finding) =
        refusal(model).filter(|_| arguments.program.is_none() && model.programs.requested.value != program)
    {
        return Some(finding);
    }
    let shaders = &mut model.group.lock().shaders;
    let (uniforms, title) = (driver.uniforms(&model.profile, shaders, program)?, shaders.title(program));
    if let Some(finding) = misdirected(&model.profile, shaders, &uniforms, arguments.location) {
        return Some(finding);
    }
    let finding = match uniforms.at(arguments.location) {
        Some(uniform) => mismatch(uniform, &title, arguments, error.code)?,
        None if error.code == GL_INVALID_OPERATION => Finding::new(
            Rule::UniformMisdirected,
            format!("sets location {}, at which {title} has no uniform", arguments.location),
            "pass a location that glGetUniformLocation gave for this program, since its last link",
        ),
        None => return None,
    };
    // The same number may have come from another program, for which the call is right.
    let chosen_by = model.programs.requested.set_by.filter(|_| arguments.program.is_none());
    let topic =
        if foreign_lookup(shaders, &uniforms, arguments.location).is_some() { Topic::Cause } else { Topic::Background };
    Some(finding.noting(topic, format!("{title} was put in use by"), chosen_by))
}
