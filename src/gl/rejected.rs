//! Explains the calls that GL rejects. Each subject has the words for its own errors.

use crate::gl::context::{Model, Objects};
use crate::gl::finding::{listed, quoted};
use crate::gl::{Environment, Finding, Rejection, Route, Rule};
use crate::registry::{Target, enum_name};

pub const INVALID_INDEX: &str = "this is -1 or GL_INVALID_INDEX: the shader lacks that name, or does not use it";

/// What there is to go by.
pub struct Evidence<'a> {
    /// The buffer targets that the call names.
    pub targets: &'a [Target],
    pub model: &'a Model,
    pub objects: &'a Objects,
    pub environment: &'a dyn Environment,
}

impl Evidence<'_> {
    fn bad_target(&self, target: u32, wanted: Option<&str>) -> Finding {
        let (name, profile) = (enum_name(target), &self.model.profile);
        let (headline, help) = match (wanted, Target::from_value(target).map(Target::feature)) {
            (Some(wanted), _) => (format!("cannot take {name}"), format!("this call takes {wanted}")),
            (None, None) => {
                let help = if target != 0 && self.objects.names.get(target).is_some() {
                    format!("{target} is the name of a buffer; this argument is a target, such as GL_ARRAY_BUFFER")
                } else {
                    "pass a buffer target, such as GL_ARRAY_BUFFER".into()
                };
                (format!("is given {name}, which is not a buffer target"), help)
            }
            (None, Some(feature)) => {
                let since = feature.since(profile.api).map(|version| format!("version {version}, or with "));
                (
                    format!("uses {name}, which {profile} lacks"),
                    format!("the target comes with {}an extension", since.unwrap_or_default()),
                )
            }
        };
        Finding::new(Rule::BadTarget, headline, help)
    }

    fn bad_index(&self, what: &str, index: u64, limit: u32) -> Finding {
        if index != u64::from(u32::MAX) {
            let headline = format!("uses {what} {index}, but this context has only {limit}");
            return Finding::new(Rule::BadBindingIndex, headline, format!("use a number under {limit}"));
        }
        let finding = Finding::new(Rule::BadBindingIndex, format!("uses {what} -1"), INVALID_INDEX);
        let missing = self.objects.shaders.missing_inputs.suspects(self.model.programs.program);
        if what != "attribute" || missing.is_empty() {
            return finding;
        }
        let names = listed(missing.iter().map(|input| quoted(&input.name)));
        let help = "the shader lacks that name, or does not use it: check its spelling, and skip a location of -1";
        missing.iter().fold(finding.with_help(help).caused_by(format!("no input {names}")), |finding, input| {
            finding.after(format!("the location of {} was given as -1 by", quoted(&input.name)), input.asked_by)
        })
    }

    pub fn through(&self, target: Target, finding: Finding) -> Finding {
        finding.reached_by(Route::Bound(target), self.model, self.objects)
    }

    fn explain(&self, rejection: Rejection) -> Option<Finding> {
        Some(match rejection {
            Rejection::Unknown(_) | Rejection::Unrelated(_) => return None,
            Rejection::Name(error) => error.explain(self),
            Rejection::Buffer(error) => error.explain(self),
            Rejection::VertexArray(error) => error.explain(self),
            Rejection::Program(error) => error.explain(self),
            Rejection::Feedback(error) => error.explain(self),
            Rejection::BadArgument(fault) => Finding::new(Rule::BadArgument, fault.headline, fault.help),
            Rejection::BadTarget { target, wanted } => self.bad_target(target, wanted),
            Rejection::BadRange { offset, length } => {
                let help = if offset < 0 || length < 0 {
                    "pass 0 or more; look for a subtraction, or a product that overflows an int"
                } else {
                    "the size cannot be 0 here: skip the call while there is no data"
                };
                Finding::new(Rule::RangeOutsideBuffer, format!("gives {length} bytes at offset {offset}"), help)
            }
            Rejection::BadIndex { what, index, limit, .. } => self.bad_index(what, index, limit),
            Rejection::Misaligned { what, value, alignment, .. } => {
                let next = (value / i64::from(alignment.max(1))).saturating_add(1).saturating_mul(alignment.into());
                let headline = format!("has {what} {value}, which is not a multiple of {alignment}");
                Finding::new(
                    Rule::MisalignedOffset,
                    headline,
                    format!("make the {what} a multiple of {alignment}, such as {next}, and lay the data out to match"),
                )
            }
        })
    }
}

/// `targets` are those among the call's arguments.
pub fn explain(
    rejection: Rejection,
    targets: &[Target],
    model: &Model,
    objects: &Objects,
    environment: &dyn Environment,
) -> Option<Finding> {
    let finding = Evidence { targets, model, objects, environment }.explain(rejection)?;
    Some(finding.detail(format!("GL rejects the call with {}", enum_name(rejection.code()? as u32))))
}
