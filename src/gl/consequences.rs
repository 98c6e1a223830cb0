//! Connects a finding with an earlier call that GL rejected, where that call was to set what the finding rests on.

use crate::gl::buffers::BufferId;
use crate::gl::context::{Model, Objects};
use crate::gl::history::EarlierCall;
use crate::gl::objects::{Origin, Site};
use crate::gl::{Call, Finding, Rejection, Route, Rule, Topic};
use crate::registry::{CommandId, Family, Property, Role, Target};
use std::collections::VecDeque;

const REMEMBERED: usize = 16;

/// What a rejected call was to change.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Aim {
    /// Its storage, its bytes or its mapping.
    Buffer(BufferId),
    /// What is bound to it, or a buffer that was not bound there.
    Target(Target),
    Slot(Target, u32),
    /// Some attribute of this vertex array.
    Attribute(u32),
    /// Which vertex array is bound.
    VertexArray,
    BlockBinding,
    Feedback,
}

struct RejectedCall {
    aim: Aim,
    site: Site,
    /// The call that had last set that state. Once another has, this one no longer matters.
    set_by: Origin,
}

/// A context's latest, with the last one last.
#[derive(Default)]
pub struct RejectedCalls(VecDeque<RejectedCall>);

fn is_overrun(rule: Rule) -> bool {
    use Rule::{BlockTooSmall, FeedbackOverrun, IndexOverrun, IndirectOverrun, PixelOverrun, VertexOverrun};
    matches!(rule, VertexOverrun | IndexOverrun | IndirectOverrun | PixelOverrun | BlockTooSmall | FeedbackOverrun)
}

fn target_of(route: Route) -> Target {
    match route {
        Route::Bound(target) | Route::Block { target, .. } => target,
        Route::Array(_) => Target::Array,
        Route::Feedback(_) => Target::Feedback,
    }
}

impl Aim {
    fn of(call: &mut impl Call, rejection: Rejection) -> Option<Self> {
        let argument = |role| call.argument(role).map(|word| word as u32);
        let (target, index) = (argument(Role::BufferTarget).and_then(Target::from_value), argument(Role::BindingIndex));
        let (name, array) = (argument(Role::WriteBuffer).or(argument(Role::Buffer)), argument(Role::VertexArray));
        let command = call.command();
        Some(match (command.family()?, target) {
            (Family::Data | Family::Mapping, _) if command.has(Property::OnlyReads) => return None,
            (Family::Data | Family::Mapping, Some(target)) => match call.model().bound(target) {
                id if id.is_none() => Self::Target(target),
                id => Self::Buffer(id),
            },
            (Family::Data | Family::Mapping, None) => Self::Buffer(call.objects().names.id(name?)?),
            (Family::Bind, Some(target)) => index.map_or(Self::Target(target), |index| Self::Slot(target, index)),
            // An attribute that does not exist is none that a draw reads.
            (Family::Attributes, _) if matches!(rejection, Rejection::BadIndex { .. }) => return None,
            (Family::VertexArray, _) if command.has(Property::ChangesBindings) => Self::VertexArray,
            (Family::Attributes | Family::FixedFunction | Family::VertexArray, _) => {
                Self::Attribute(array.unwrap_or(call.model().arrays.current_name()))
            }
            (Family::Program, _) => Self::BlockBinding,
            (Family::Feedback, _) => Self::Feedback,
            _ => return None,
        })
    }

    fn last_set_by(self, model: &Model, objects: &Objects) -> Origin {
        match self {
            Self::Buffer(id) => objects.get(id)?.sized,
            Self::Slot(target, index) => model.slots(target).get(index as usize)?.buffer.set_by,
            Self::VertexArray => model.arrays.binding.set_by,
            Self::Feedback => model.feedbacks.current().captured_by,
            Self::Target(_) | Self::Attribute(_) | Self::BlockBinding => None,
        }
    }

    fn explains(self, finding: &Finding, model: &Model, objects: &Objects) -> bool {
        let (rule, mut routes) = (finding.rule, finding.routes.iter().copied());
        let lacks_bytes = is_overrun(rule) || matches!(rule, Rule::UninitializedRead | Rule::UnflushedMapping);
        let lacks_buffer = matches!(rule, Rule::NoBufferBound | Rule::OffsetAsPointer | Rule::BlockUnbound);
        match self {
            Self::Buffer(id) => {
                finding.buffer == Some(id)
                    && (lacks_bytes || matches!(rule, Rule::RangeOutsideBuffer | Rule::BadMappingCall))
            }
            Self::Target(target) => {
                let is_empty =
                    finding.buffer.and_then(|id| objects.get(id)).is_some_and(|buffer| buffer.sized.is_none());
                (lacks_buffer || is_empty) && routes.any(|route| target_of(route) == target)
            }
            Self::Slot(target, index) => {
                (lacks_buffer || lacks_bytes)
                    && routes.any(|route| match route {
                        Route::Block { binding, .. } | Route::Feedback(binding) => {
                            (target_of(route), binding) == (target, index)
                        }
                        Route::Bound(_) | Route::Array(_) => false,
                    })
            }
            Self::Attribute(array) => {
                let is_unset = |location| model.arrays.current().past(location).format_by.is_none();
                [0, model.arrays.current_name()].contains(&array)
                    && routes.any(|route| matches!(route, Route::Array(location) if is_unset(location)))
            }
            Self::VertexArray => {
                let is_in_array = |route| matches!(route, Route::Array(_) | Route::Bound(Target::Element));
                rule == Rule::NoVertexArray || (lacks_buffer || lacks_bytes) && routes.any(is_in_array)
            }
            Self::BlockBinding => {
                let is_on_default = |route| matches!(route, Route::Block { binding: 0, .. });
                matches!(rule, Rule::BlockUnbound | Rule::BlockConflict | Rule::BlockTooSmall)
                    && routes.any(is_on_default)
            }
            Self::Feedback => rule == Rule::BadFeedbackCall,
        }
    }
}

/// Notes a call that GL rejects, and that has had a finding of its own.
pub fn remember(call: &mut impl Call, rejection: Rejection) {
    let (Some(aim), Some(site)) = (Aim::of(call, rejection), call.origin()) else { return };
    let model = call.model();
    let set_by = aim.last_set_by(model, &model.group.lock());
    let RejectedCalls(calls) = &mut model.rejected;
    calls.retain(|earlier| (earlier.aim, earlier.site) != (aim, site));
    if calls.len() == REMEMBERED {
        calls.pop_front();
    }
    calls.push_back(RejectedCall { aim, site, set_by });
}

/// Gives a finding at `command` the rejected call that it follows from, if there is one. All that follow from one call
/// in the same way are then one finding.
pub fn connect(mut finding: Finding, command: CommandId, model: &Model) -> Finding {
    let RejectedCalls(calls) = &model.rejected;
    if calls.is_empty() {
        return finding;
    }
    let objects = &*model.group.lock();
    let is_cause = |call: &&RejectedCall| {
        call.site.command() != Some(command)
            && call.aim.explains(&finding, model, objects)
            && call.aim.last_set_by(model, objects) == call.set_by
    };
    let Some(&RejectedCall { site, .. }) = calls.iter().rfind(is_cause) else { return finding };
    let what = "this follows from a call that GL rejected:".into();
    finding.history.calls.insert(0, EarlierCall { topic: Topic::Cause, what, site });
    let help = format!("put that {} right first; {}", site.command_name(), finding.help);
    let cause = finding.cause.take().unwrap_or_else(|| format!("{site:?}"));
    finding.with_help(help).suspecting(&[]).caused_by(cause)
}
