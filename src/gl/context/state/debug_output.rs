//! A context's debug output as the program has set it: its switches, callback, filters and log.

use std::collections::VecDeque;

use crate::gl::errors::require;
use crate::gl::{ErrorCode, Rejection, Verdict};
use crate::registry::enums::*;

#[derive(Clone)]
pub struct Message {
    pub source: u32,
    pub kind: u32,
    pub id: u32,
    pub severity: u32,
    /// With its NUL.
    pub text: Vec<u8>,
}

impl Message {
    pub fn is_gl_error(&self) -> bool {
        (self.source, self.kind) == (GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR)
    }
}

/// The messages that a call of `glDebugMessageControl` is about. `GL_DONT_CARE` stands for all.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Selector {
    pub source: u32,
    pub kind: u32,
    pub severity: u32,
    pub id: Option<u32>,
}

fn is_source(value: u32) -> bool {
    (GL_DEBUG_SOURCE_API..=GL_DEBUG_SOURCE_OTHER).contains(&value)
}

fn is_kind(value: u32) -> bool {
    matches!(value, GL_DEBUG_TYPE_ERROR..=GL_DEBUG_TYPE_OTHER | GL_DEBUG_TYPE_MARKER..=GL_DEBUG_TYPE_POP_GROUP)
}

fn is_severity(value: u32) -> bool {
    matches!(value, GL_DEBUG_SEVERITY_HIGH..=GL_DEBUG_SEVERITY_LOW | GL_DEBUG_SEVERITY_NOTIFICATION)
}

/// GL's rules for a message of the program's own.
pub fn check_own_message(source: u32, kind: u32, severity: u32) -> Verdict {
    let is_own = matches!(source, GL_DEBUG_SOURCE_APPLICATION | GL_DEBUG_SOURCE_THIRD_PARTY);
    require(is_own && is_kind(kind) && is_severity(severity), Rejection::Unrelated(ErrorCode::Enum))
}

impl Selector {
    pub const GL_ERRORS: Self =
        Self { source: GL_DEBUG_SOURCE_API, kind: GL_DEBUG_TYPE_ERROR, severity: GL_DONT_CARE, id: None };

    /// GL's rules for a call that also lists `ids` messages.
    pub fn check(self, ids: i32) -> Verdict {
        let is_any_or = |value, is_valid: fn(u32) -> bool| value == GL_DONT_CARE || is_valid(value);
        require(ids >= 0, Rejection::Unrelated(ErrorCode::Value))?;
        let are_enums =
            is_any_or(self.source, is_source) && is_any_or(self.kind, is_kind) && is_any_or(self.severity, is_severity);
        require(are_enums, Rejection::Unrelated(ErrorCode::Enum))?;
        let is_one_list = self.source != GL_DONT_CARE && self.kind != GL_DONT_CARE && self.severity == GL_DONT_CARE;
        require(ids == 0 || is_one_list, Rejection::Unrelated(ErrorCode::Operation))
    }

    /// Whether it has every message that `other` has.
    fn covers(self, other: Self) -> bool {
        let has = |own, others| own == GL_DONT_CARE || own == others;
        has(self.source, other.source)
            && has(self.kind, other.kind)
            && has(self.severity, other.severity)
            && (self.id.is_none() || self.id == other.id)
    }
}

struct Control {
    selector: Selector,
    is_enabled: bool,
    /// Of the debug group that it was made in, and ends with. The default group has depth 1.
    depth: u32,
}

/// The program's function and its last argument.
#[derive(Clone, Copy, Default)]
pub struct Callback {
    pub function: usize,
    pub user: usize,
}

#[derive(Default)]
pub struct DebugOutput {
    pub is_on: bool,
    pub is_synchronous: bool,
    pub callback: Callback,
    /// The latest last.
    controls: Vec<Control>,
    pub log: VecDeque<Message>,
    /// How many messages the log holds.
    pub room: usize,
}

impl DebugOutput {
    pub fn control(&mut self, selector: Selector, is_enabled: bool, depth: u32) {
        self.controls.retain(|earlier| earlier.depth < depth || !selector.covers(earlier.selector));
        self.controls.push(Control { selector, is_enabled, depth });
    }

    /// Whether leaving a debug group may change the filters.
    pub fn has_filters_in_groups(&self) -> bool {
        self.controls.last().is_some_and(|control| control.depth > 1)
    }

    pub fn leave_group(&mut self, depth: u32) {
        self.controls.retain(|control| control.depth < depth.max(2));
    }

    pub fn admits(&self, &Message { source, kind, id, severity, .. }: &Message) -> bool {
        let only = Selector { source, kind, severity, id: Some(id) };
        let last = self.controls.iter().rfind(|control| control.selector.covers(only));
        last.map_or(severity != GL_DEBUG_SEVERITY_LOW, |control| control.is_enabled)
    }

    /// The calls that give a driver the program's filters on GL errors, whatever it has had.
    pub fn error_filters(&self) -> Vec<(Selector, bool)> {
        let low = Selector { severity: GL_DEBUG_SEVERITY_LOW, ..Selector::GL_ERRORS };
        let own = self.controls.iter().filter_map(|&Control { selector, is_enabled, .. }| {
            let narrowed = Selector { severity: selector.severity, id: selector.id, ..Selector::GL_ERRORS };
            selector.covers(narrowed).then_some((narrowed, is_enabled))
        });
        [(Selector::GL_ERRORS, true), (low, false)].into_iter().chain(own).collect()
    }

    /// Takes a message that the filters admit. Returns the callback if it is for that, and not for the log.
    pub fn deliver(&mut self, message: &Message) -> Option<Callback> {
        if self.is_on && self.callback.function != 0 {
            return Some(self.callback);
        }
        if self.is_on && self.log.len() < self.room {
            self.log.push_back(message.clone());
        }
        None
    }

    /// `None` for a query of anything else.
    pub fn value(&self, query: u32) -> Option<i64> {
        Some(match query {
            GL_DEBUG_OUTPUT => self.is_on.into(),
            GL_DEBUG_OUTPUT_SYNCHRONOUS => self.is_synchronous.into(),
            GL_DEBUG_LOGGED_MESSAGES => self.log.len() as i64,
            GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH => self.log.front().map_or(0, |message| message.text.len() as i64),
            _ => return None,
        })
    }
}

/// Whether a capability or a query is about debug output, which only the careful entry shows as the program has set it.
#[inline(always)]
pub fn is_about_debug_output(value: u32) -> bool {
    matches!(
        value,
        GL_DEBUG_OUTPUT | GL_DEBUG_OUTPUT_SYNCHRONOUS | GL_DEBUG_LOGGED_MESSAGES | GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH
    )
}
