//! `shader-failed` and `no-program`: a program that cannot be used, and a draw that has none.

use crate::gl::context::Model;
use crate::gl::driver_errors::DriverError;
use crate::gl::objects::AnyNames;
use crate::gl::programs::{CompileFailure, Linked};
use crate::gl::{Call, Finding, Rule, Topic};
use crate::glsl::{FirstError, Obstacle, first_error};
use crate::registry::enums::*;
use crate::registry::{Property, Role};

/// `speaker` is the compiler or the linker.
fn with_log(finding: Finding, speaker: &str, log: &str, sources: &[&str]) -> Finding {
    let Some(FirstError { message, line }) = first_error(log, sources) else { return finding };
    let finding = finding.detail(format!("the {speaker} says: {}", message.trim_start_matches("error: ")));
    match line {
        Some((number, text)) => finding.detail(format!("line {number} of the shader: {text}")),
        None => finding,
    }
}

fn not_compiled(program: &str, linked: &Linked, failure: &CompileFailure) -> Finding {
    let shader = failure.stage.map_or(format!("shader {}", failure.shader), |stage| format!("{} shader", stage.name()));
    if failure.compiled_by.is_none() && failure.log.is_empty() {
        let headline = format!("uses {program}, whose {shader} was never compiled");
        return Finding::new(Rule::ShaderFailed, headline, "call glCompileShader for each shader before glLinkProgram")
            .after("the program was linked by", linked.origin);
    }
    let help = match failure.source.trim() {
        "" => "the shader's source is empty: check that its file was found and read",
        _ => "correct the shader; to see every error, check GL_COMPILE_STATUS and print glGetShaderInfoLog",
    };
    let finding = Finding::new(Rule::ShaderFailed, format!("uses {program}, whose {shader} did not compile"), help);
    with_log(finding, "compiler", &failure.log, &[&failure.source])
        .after("the shader was compiled by", failure.compiled_by)
        .noting(Topic::Background, "the program was linked by", linked.origin)
}

fn not_linked(program: &str, linked: &Linked, log: &str) -> Finding {
    let (what, help) = match linked.sources.as_deref() {
        Err(Obstacle::Binary) => (
            "whose binary the driver refused",
            "check GL_LINK_STATUS after glProgramBinary, and compile the source if it is false",
        ),
        Ok([]) => {
            ("which was linked with no shader attached", "call glAttachShader for each shader before glLinkProgram")
        }
        _ => (
            "which did not link",
            "correct the shaders; to see every error, check GL_LINK_STATUS and print glGetProgramInfoLog",
        ),
    };
    let sources = Vec::from_iter(linked.sources.iter().flatten().map(|source| source.text.as_str()));
    let finding = Finding::new(Rule::ShaderFailed, format!("uses {program}, {what}"), help);
    with_log(finding, "linker", log, &sources).after("the program was linked by", linked.origin)
}

/// The finding for a program that is not linked. Every use of it is the same one.
fn failure(call: &mut impl Call, name: u32) -> Option<Finding> {
    let log = call.driver().log_if_unlinked(call.profile(), name)?;
    let shaders = &call.objects().shaders;
    let program = shaders.title(name);
    let finding = match shaders.linked.get(&name).map(|linked| (linked, &linked.failure)) {
        Some((linked, Some(failure))) => not_compiled(&program, linked, failure),
        Some((linked, None)) => not_linked(&program, linked, &log),
        None => Finding::new(
            Rule::ShaderFailed,
            format!("uses {program}, which has not been linked"),
            "call glLinkProgram first",
        )
        .after("the program was created by", shaders.programs.created(name)),
    };
    let cause = format!("{:?} {:?}", finding.details, finding.history.calls);
    Some(finding.caused_by(cause))
}

/// Explains an error by a program that is not linked, if the call needs one that is.
pub fn explain(call: &mut impl Call, error: &DriverError) -> Option<Finding> {
    let needs_link = error.code == GL_INVALID_OPERATION && call.command().has(Property::NeedsLink);
    let name = call.argument(Role::Program).filter(|_| needs_link)?;
    failure(call, name as u32)
}

/// The finding for the last `glUseProgram`, if the driver refused that.
pub fn refusal(model: &Model) -> Option<Finding> {
    let (name, finding) = model.programs.refusal.as_ref()?;
    (*name == model.programs.requested.value).then(|| (**finding).clone())
}

/// For a draw that has no program and no pipeline.
pub fn no_program(call: &mut impl Call) -> Finding {
    let requested = call.model().programs.requested;
    if let Some(finding) = refusal(call.model()).or_else(|| failure(call, requested.value)) {
        return finding;
    }
    let (help, told) = match requested.value {
        0 if requested.set_by.is_none() => {
            ("this context has no fixed function: link a vertex and a fragment shader, and call glUseProgram", "")
        }
        0 => ("call glUseProgram before the draw", "the last program was taken out of use by"),
        _ => (
            "call glUseProgram with a program that has been linked",
            "the driver refused the program that was given to",
        ),
    };
    Finding::new(Rule::NoProgram, "draws with no program in use", help)
        .detail("GL raises no error; what is drawn is undefined, and is nothing on most drivers")
        .after(told, requested.set_by)
}
