//! The earlier calls that bear on a finding, and the choice of those that the evidence points to.

use crate::gl::objects::{Origin, Site};
use crate::registry::Property;

/// The terminal shows no more causes than this.
const MOST_CAUSES: usize = 3;

/// What an earlier call did. A rule suspects some of these.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Topic {
    /// Always suspected, before any other.
    Cause,
    /// Never suspected.
    Background,
    /// It gave the buffer its storage.
    Size,
    Mapping,
    /// It bound the buffer to the target or binding point that the call uses, or emptied that.
    Binding,
    /// It bound a buffer somewhere else than was meant.
    StrayBinding,
    VertexArray,
    /// It gave an array its buffer and offset.
    Pointer,
    /// It set `GL_ARRAY_BUFFER`, before the pointer call.
    ArrayBuffer,
    Format,
    Divisor,
    Enable,
    /// It chose a block's binding point.
    BlockBinding,
    /// It bound the buffer that transform feedback writes to.
    Output,
    /// It bound the element buffer of a draw whose vertices are at fault.
    IndexBinding,
    /// It gave that buffer its storage.
    IndexData,
    Restart,
}

#[derive(Clone, PartialEq, Debug)]
pub struct EarlierCall {
    pub topic: Topic,
    /// Words that the call's name completes.
    pub what: String,
    pub site: Site,
}

#[derive(Clone, Default, Debug)]
pub struct History {
    pub calls: Vec<EarlierCall>,
    /// The likeliest first.
    pub suspects: &'static [Topic],
}

impl History {
    pub fn add(&mut self, topic: Topic, what: impl Into<String>, origin: Origin) {
        let Some(site) = origin else { return };
        let call = EarlierCall { topic, what: what.into(), site };
        if !self.calls.contains(&call) {
            self.calls.push(call);
        }
    }

    /// Every call, with whether it is a cause. The causes come first, in the order of their likelihood.
    pub fn ranked(&self) -> Vec<(&EarlierCall, bool)> {
        let rank =
            |call: &EarlierCall| [Topic::Cause].iter().chain(self.suspects).position(|&topic| topic == call.topic);
        let mut calls: Vec<_> = self.calls.iter().collect();
        calls.sort_by_key(|call| rank(call).unwrap_or(usize::MAX));
        calls.into_iter().enumerate().map(|(place, call)| (call, place < MOST_CAUSES && rank(call).is_some())).collect()
    }
}

pub fn is_by(origin: Origin, property: Property) -> bool {
    origin.and_then(Site::command).is_some_and(|command| command.has(property))
}

pub fn is_delete(origin: Origin) -> bool {
    is_by(origin, Property::DeletesNames)
}
