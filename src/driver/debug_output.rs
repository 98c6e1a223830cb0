//! Sets and reads the driver's debug output, in a context that has `KHR_debug`.

use crate::driver::{self, ask, gl};
use crate::gl::context::state::debug_output::{Callback, DebugOutput, Message, Selector};
use crate::registry::enums::*;
use crate::registry::{Api, CommandId, Profile, Version};

/// The functions of one context. Before version 3.2, ES has them only with a suffix.
#[derive(Clone, Copy)]
pub struct Functions {
    has_suffix: bool,
}

// Each call below has the arguments of its command, and room for all that it writes.
impl Functions {
    pub fn of(profile: &Profile) -> Option<Self> {
        let functions = Self { has_suffix: profile.api == Api::Es && profile.version < Version(32) };
        let callback = functions.pick(CommandId::glDebugMessageCallback, CommandId::glDebugMessageCallbackKHR);
        (profile.has_extension("GL_KHR_debug") && driver::function(callback).is_some()).then_some(functions)
    }

    fn pick(self, core: CommandId, suffixed: CommandId) -> CommandId {
        if self.has_suffix { suffixed } else { core }
    }

    pub fn set_callback(self, Callback { function, user }: Callback) {
        let command = self.pick(CommandId::glDebugMessageCallback, CommandId::glDebugMessageCallbackKHR);
        // SAFETY: see above. The function is one for debug messages.
        unsafe { driver::call(command, [function, user]) };
    }

    pub fn control(self, Selector { source, kind, severity, id }: Selector, is_enabled: bool) {
        let command = self.pick(CommandId::glDebugMessageControl, CommandId::glDebugMessageControlKHR);
        let ids = id.as_slice();
        let [source, kind, severity] = [source, kind, severity].map(|value| value as usize);
        // SAFETY: see above.
        unsafe { driver::call(command, [source, kind, severity, ids.len(), ids.as_ptr() as usize, is_enabled.into()]) };
    }

    /// Sends a message that no new context filters out.
    pub fn insert_marker(self) {
        let command = self.pick(CommandId::glDebugMessageInsert, CommandId::glDebugMessageInsertKHR);
        let [source, kind, severity] =
            [GL_DEBUG_SOURCE_THIRD_PARTY, GL_DEBUG_TYPE_MARKER, GL_DEBUG_SEVERITY_HIGH].map(|value| value as usize);
        let text = c"Bindery is listening";
        // SAFETY: see above.
        unsafe { driver::call(command, [source, kind, 0, severity, text.count_bytes(), text.as_ptr() as usize]) };
    }

    fn pointer(self, query: u32) -> usize {
        let (command, mut value) = (self.pick(CommandId::glGetPointerv, CommandId::glGetPointervKHR), 0usize);
        // SAFETY: see above.
        unsafe { driver::call(command, [query as usize, &raw mut value as usize]) };
        value
    }

    fn take_message(self) -> Option<Message> {
        let command = self.pick(CommandId::glGetDebugMessageLog, CommandId::glGetDebugMessageLogKHR);
        let (mut text, mut about) = (vec![0u8; ask::integer(GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH) as usize], [0u32; 4]);
        let [source, kind, id, severity] = about.each_mut().map(|value| std::ptr::from_mut(value) as usize);
        let arguments = [1, text.len(), source, kind, id, severity, 0, text.as_mut_ptr() as usize];
        // SAFETY: see above.
        let is_taken = !text.is_empty() && unsafe { driver::call(command, arguments) } as u32 == 1;
        let [source, kind, id, severity] = about;
        is_taken.then_some(Message { source, kind, id, severity, text })
    }

    /// The debug output of a context in which the program has made no call. Its log is left empty.
    pub fn take_over(self) -> DebugOutput {
        let mut output = DebugOutput::default();
        output.is_on = ask::is_enabled(GL_DEBUG_OUTPUT);
        output.is_synchronous = ask::is_enabled(GL_DEBUG_OUTPUT_SYNCHRONOUS);
        output.callback = Callback {
            function: self.pointer(GL_DEBUG_CALLBACK_FUNCTION),
            user: self.pointer(GL_DEBUG_CALLBACK_USER_PARAM),
        };
        output.room = ask::integer(GL_MAX_DEBUG_LOGGED_MESSAGES) as usize;
        output.log = std::iter::from_fn(|| self.take_message()).take(output.room).collect();
        output
    }
}

pub fn switch(capability: u32, is_on: bool) {
    // SAFETY: each takes one enum.
    unsafe { if is_on { gl!(glEnable, capability) } else { gl!(glDisable, capability) } };
}

/// A threaded driver must run every call so far to answer this, and so sends all their messages.
pub fn await_messages() {
    ask::integer(GL_DEBUG_LOGGED_MESSAGES);
}
