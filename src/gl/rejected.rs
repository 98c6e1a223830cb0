//! Explains the calls that GL rejects. Each subject has the words for its own errors.

use crate::gl::context::{Model, Objects};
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
            Rejection::BadArgument { why, .. } => {
                Finding::new(Rule::BadArgument, why, "the call has no effect until that is put right")
            }
            Rejection::BadTarget { target, wanted } => self.bad_target(target, wanted),
            Rejection::BadRange { offset, length } => {
                let help = if offset < 0 || length < 0 {
                    "an offset or size cannot be negative"
                } else {
                    "a bound range or immutable storage cannot be empty"
                };
                Finding::new(Rule::RangeOutsideBuffer, format!("gives {length} bytes at offset {offset}"), help)
            }
            Rejection::BadIndex { what, index, limit, .. } => {
                let help = if index == u64::from(u32::MAX) {
                    INVALID_INDEX.into()
                } else {
                    format!("use a number under {limit}")
                };
                Finding::new(
                    Rule::BadBindingIndex,
                    format!("uses {what} {index}, but this context has only {limit}"),
                    help,
                )
            }
            Rejection::Misaligned { what, value, alignment, .. } => {
                let headline = format!("has {what} {value}, which is not a multiple of {alignment}");
                Finding::new(
                    Rule::MisalignedOffset,
                    headline,
                    format!("round the {what} up to a multiple of {alignment}"),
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
