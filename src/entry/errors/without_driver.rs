//! Debug output in a context that has no driver, where Bindery is what sends the messages.

use super::Listener;
use super::debug_calls::DebugCall;
use super::listener::{Listening, call_back};
use crate::entry::call::CarefulCall;
use crate::entry::context::Context;
use crate::gl::context::state::debug_output::{DebugOutput, Message, check_own_message};
use crate::gl::errors::require;
use crate::gl::{Call, ErrorCode, Rejection, Verdict};
use crate::registry::enums::*;
use crate::registry::{CommandId, Feature, Profile, enum_name};
use crate::sys::arch::{Exit, Frame};
use crate::sys::client::pointer::{Argument, Text};
use crate::sys::exceptions;

/// The stand-in's `GL_MAX_DEBUG_MESSAGE_LENGTH`, `GL_MAX_DEBUG_GROUP_STACK_DEPTH` and `GL_MAX_DEBUG_LOGGED_MESSAGES`.
const MESSAGE_BYTES: u32 = 1024;
const GROUPS: usize = 64;
const LOGGED_MESSAGES: usize = 64;

pub(super) fn first_output(profile: &Profile) -> DebugOutput {
    let mut output = DebugOutput::default();
    output.is_on = profile.flags & GL_CONTEXT_FLAG_DEBUG_BIT != 0;
    output.room = LOGGED_MESSAGES;
    output
}

impl Listening {
    fn send(&mut self, message: Message) {
        if self.output.admits(&message)
            && let Some(callback) = self.output.deliver(&message)
        {
            self.undelivered.push((callback, message));
        }
    }
}

/// A message of the program's, whose length and text are the arguments from `position` on.
fn own_message([source, kind, id, severity]: [u32; 4], frame: Frame, position: usize) -> Verdict<Message> {
    check_own_message(source, kind, severity)?;
    let length = frame.word(position) as i32;
    require(length < MESSAGE_BYTES as i32, Rejection::Unrelated(ErrorCode::Value))?;
    // SAFETY: the call gives a text of that length, or with a negative one a C string.
    let text =
        unsafe { Text::new(frame.word(position + 1), length.into()) }.first(length.try_into().unwrap_or(MESSAGE_BYTES));
    require(text.len() < MESSAGE_BYTES as usize, Rejection::Unrelated(ErrorCode::Value))?;
    Ok(Message { source, kind, id, severity, text: [text.as_bytes(), &[0]].concat() })
}

fn apply(call: DebugCall, command: CommandId, frame: Frame, listener: &Listener) -> Verdict<Option<usize>> {
    let word = |at| frame.word(at) as u32;
    match call {
        DebugCall::Insert => {
            listener.lock().send(own_message([0, 1, 2, 3].map(word), frame, 4)?);
            Ok(Some(0))
        }
        DebugCall::PushGroup => {
            let message =
                own_message([word(0), GL_DEBUG_TYPE_PUSH_GROUP, word(1), GL_DEBUG_SEVERITY_NOTIFICATION], frame, 2)?;
            let mut state = listener.lock();
            require(state.groups.len() + 1 < GROUPS, Rejection::Unrelated(ErrorCode::StackOverflow))?;
            state.groups.push(message.clone());
            state.send(message);
            Ok(None)
        }
        DebugCall::PopGroup => {
            call.apply(command, frame, listener)?;
            let mut state = listener.lock();
            let message = state.groups.pop().ok_or(Rejection::Unrelated(ErrorCode::StackUnderflow))?;
            state.send(Message { kind: GL_DEBUG_TYPE_POP_GROUP, ..message });
            Ok(None)
        }
        _ => call.apply(command, frame, listener),
    }
}

/// `DebugCall::run`, for a context that has no driver.
pub(super) fn run(call: DebugCall, command: CommandId, frame: Frame, context: &Context) -> Option<usize> {
    // SAFETY: the context is current, the thread is busy, and the frame is the command's.
    let mut careful = unsafe { CarefulCall::new(command, frame, context) };
    if !careful.profile().has(Feature::Labels) || !careful.profile().offers(command) {
        return None;
    }
    apply(call, command, frame, context.listener).unwrap_or_else(|rejection| {
        careful.begin_hearing();
        Some(careful.refuse(rejection))
    })
}

impl CarefulCall<'_> {
    /// Raises an error for this call, as a driver would.
    pub fn raise_without_driver(&mut self, code: u32) {
        self.model().raise(code);
        if std::mem::replace(&mut self.has_failed, true) {
            return;
        }
        self.add_raised(code, true);
        let text = format!("{} in {}\0", enum_name(code), self.command.name()).into_bytes();
        let (source, kind, severity) = (GL_DEBUG_SOURCE_API, GL_DEBUG_TYPE_ERROR, GL_DEBUG_SEVERITY_HIGH);
        self.context.listener.lock().send(Message { source, kind, id: code, severity, text });
    }
}

/// Gives the program's callback the messages of the call that ends in `exit`. Nothing may be held by then.
pub fn deliver(listener: &Listener, exit: Exit) -> Exit {
    let undelivered = std::mem::take(&mut listener.lock().undelivered);
    for (callback, message) in &undelivered {
        // SAFETY: the program has set it for debug messages.
        if let Err(thrown) = exceptions::catch(|| unsafe { call_back(*callback, message) }) {
            return thrown.exit();
        }
    }
    exit
}
