//! The program's calls on debug output. They set and read its own copy, so that it never sees the listener.

use super::listener::Listening;
use super::{Listener, Method, without_driver};
use crate::driver::{self, ask, debug_output};
use crate::entry::context::Context;
use crate::gl::Verdict;
use crate::gl::context::Value;
use crate::gl::context::state::debug_output::{Callback, Selector, is_about_debug_output};
use crate::gl::errors::count;
use crate::registry::CommandId;
use crate::registry::enums::*;
use crate::sys::arch::Frame;
use crate::sys::client::pointer::{Argument, In, Out};

/// Writes a query's answer to an address.
type Answer = unsafe fn(usize, i64);

/// # Safety
/// `address` must be null, or have room for a `T`.
unsafe fn answer<T: Value>(address: usize, value: i64) {
    // SAFETY: by the caller's promise.
    unsafe { Out::<T>::new(address, 1) }.set(0, T::of(value));
}

/// # Safety
/// As for `answer`, with room for a fixed-point number.
unsafe fn answer_fixed(address: usize, value: i64) {
    // SAFETY: by the caller's promise.
    unsafe { answer::<i32>(address, value << 16) };
}

#[derive(Clone, Copy)]
pub enum DebugCall {
    Switch(bool),
    IsEnabled,
    Get(Answer),
    GetPointer,
    SetCallback,
    Control,
    GetLog,
    Insert,
    PushGroup,
    PopGroup,
}

impl DebugCall {
    #[inline]
    pub fn of(command: CommandId, frame: Frame) -> Option<Self> {
        use CommandId as C;
        let call = match command {
            C::glEnable | C::glDisable => Self::Switch(command == C::glEnable),
            C::glIsEnabled => Self::IsEnabled,
            C::glGetBooleanv => Self::Get(answer::<u8>),
            C::glGetIntegerv => Self::Get(answer::<i32>),
            C::glGetInteger64v => Self::Get(answer::<i64>),
            C::glGetFloatv => Self::Get(answer::<f32>),
            C::glGetDoublev => Self::Get(answer::<f64>),
            C::glGetFixedv | C::glGetFixedvOES => Self::Get(answer_fixed),
            C::glGetPointerv | C::glGetPointervEXT | C::glGetPointervKHR => Self::GetPointer,
            C::glDebugMessageCallback | C::glDebugMessageCallbackARB | C::glDebugMessageCallbackKHR => {
                Self::SetCallback
            }
            C::glDebugMessageControl | C::glDebugMessageControlARB | C::glDebugMessageControlKHR => Self::Control,
            C::glGetDebugMessageLog | C::glGetDebugMessageLogARB | C::glGetDebugMessageLogKHR => Self::GetLog,
            C::glDebugMessageInsert | C::glDebugMessageInsertARB | C::glDebugMessageInsertKHR => Self::Insert,
            C::glPushDebugGroup | C::glPushDebugGroupKHR => Self::PushGroup,
            C::glPopDebugGroup | C::glPopDebugGroupKHR => Self::PopGroup,
            _ => return None,
        };
        let first = frame.word(0) as u32;
        let is_about_it = match call {
            Self::Switch(_) | Self::IsEnabled => matches!(first, GL_DEBUG_OUTPUT | GL_DEBUG_OUTPUT_SYNCHRONOUS),
            Self::Get(_) => is_about_debug_output(first) || first == GL_DEBUG_GROUP_STACK_DEPTH,
            Self::GetPointer => matches!(first, GL_DEBUG_CALLBACK_FUNCTION | GL_DEBUG_CALLBACK_USER_PARAM),
            _ => true,
        };
        is_about_it.then_some(call)
    }

    /// Returns the call's result, or `None` if it is to go on as any other does. The thread must be busy.
    pub fn run(self, command: CommandId, frame: Frame, context: &Context) -> Option<usize> {
        let listener = context.listener;
        let Listening { method, functions, .. } = *listener.lock();
        if method == Method::WithoutDriver {
            return without_driver::run(self, command, frame, context);
        }
        let is_idle = match self {
            Self::Insert | Self::PushGroup => true,
            Self::PopGroup => !listener.lock().output.has_filters_in_groups(),
            _ => functions.is_none(),
        };
        if is_idle {
            return None;
        }
        let state = context.state.try_borrow().ok()?;
        // Between glBegin and glEnd this query raises only the error that the call itself is about to.
        if state.model.in_begin_end.is_some() && ask::integer(GL_MAX_TEXTURE_SIZE) == 0 {
            return None;
        }
        if let (Some(list), Self::Switch(_)) = (state.model.list, self) {
            listener.lock().is_switched_by_list = true;
            listener.set_work(true);
            if list.executes {
                self.apply(command, frame, listener).ok();
            }
            return None;
        }
        listener.catch_up();
        // An invalid call goes on to the driver, which gives the error.
        self.apply(command, frame, listener).ok().flatten()
    }

    /// Does a call that is the same with a driver and without.
    pub(super) fn apply(self, command: CommandId, frame: Frame, listener: &Listener) -> Verdict<Option<usize>> {
        let first = frame.word(0) as u32;
        match self {
            Self::Switch(is_on) => switch(listener, first, is_on),
            Self::IsEnabled => return Ok(listener.lock().output.value(first).map(|value| value as usize)),
            Self::Get(answer) => {
                let Some(value) = listener.lock().value(first) else { return Ok(None) };
                // SAFETY: the query's second argument has room for one value of its type.
                unsafe { answer(frame.word(1), value) };
            }
            Self::GetPointer => {
                let Callback { function, user } = listener.lock().output.callback;
                let value = if first == GL_DEBUG_CALLBACK_FUNCTION { function } else { user };
                // SAFETY: as above.
                unsafe { answer::<usize>(frame.word(1), value as i64) };
            }
            Self::SetCallback => {
                listener.lock().output.callback = Callback { function: frame.word(0), user: frame.word(1) }
            }
            Self::Control => control(listener, command, frame)?,
            Self::GetLog => return give_log(listener, frame).map(Some),
            Self::PopGroup => {
                let depth = depth(listener);
                listener.lock().output.leave_group(depth);
                return Ok(None);
            }
            Self::Insert | Self::PushGroup => return Ok(None),
        }
        Ok(Some(0))
    }
}

impl Listening {
    /// `None` where the driver's own answer is right.
    fn value(&self, query: u32) -> Option<i64> {
        if query == GL_DEBUG_GROUP_STACK_DEPTH && self.method == Method::WithoutDriver {
            return Some(self.groups.len() as i64 + 1);
        }
        self.output.value(query)
    }
}

fn depth(listener: &Listener) -> u32 {
    let own = listener.lock().value(GL_DEBUG_GROUP_STACK_DEPTH);
    own.map_or_else(|| ask::integer(GL_DEBUG_GROUP_STACK_DEPTH), |depth| depth as u32)
}

fn switch(listener: &Listener, capability: u32, is_on: bool) {
    let mut state = listener.lock();
    if capability == GL_DEBUG_OUTPUT {
        state.output.is_on = is_on;
        return;
    }
    state.output.is_synchronous = is_on;
    if state.method == Method::Async {
        drop(state);
        debug_output::switch(capability, is_on);
    }
}

fn control(listener: &Listener, command: CommandId, frame: Frame) -> Verdict {
    let [source, kind, severity, listed] = [0, 1, 2, 3].map(|at| frame.word(at) as u32);
    let (selector, is_enabled) = (Selector { source, kind, severity, id: None }, frame.word(5) as u8 != 0);
    selector.check(listed as i32)?;
    let (depth, mut state) = (depth(listener), listener.lock());
    if listed == 0 {
        state.output.control(selector, is_enabled, depth);
    }
    // SAFETY: the call is valid, and so has that many ids.
    for id in unsafe { In::<u32>::new(frame.word(4), listed.into()) }.iter() {
        state.output.control(Selector { id: Some(id), ..selector }, is_enabled, depth);
    }
    if let Some(functions) = state.functions {
        drop(state);
        // SAFETY: these are the program's own arguments.
        unsafe { driver::call(command, [0, 1, 2, 3, 4, 5].map(|at| frame.word(at))) };
        functions.control(Selector::GL_ERRORS, true);
    }
    Ok(())
}

/// `glGetDebugMessageLog`.
fn give_log(listener: &Listener, frame: Frame) -> Verdict<usize> {
    let (most, mut address) = (frame.word(0) as u32, frame.word(7));
    let mut room = if address == 0 { usize::MAX } else { count(frame.word(1) as i32)? as usize };
    // SAFETY: each of these arguments is null, or has room for `most` values.
    let lists = [2, 3, 4, 5, 6].map(|at| unsafe { Out::<u32>::new(frame.word(at), most.into()) });
    let (log, mut given) = (&mut listener.lock().output.log, 0);
    while given < most
        && let Some(message) = log.pop_front_if(|message| message.text.len() <= room)
    {
        let length = message.text.len();
        for (list, value) in
            lists.iter().zip([message.source, message.kind, message.id, message.severity, length as u32])
        {
            list.set(given, value);
        }
        if address != 0 {
            // SAFETY: there is that much room left.
            unsafe { Out::<u8>::new(address, length as i64) }.fill(&message.text);
            address += length;
            room -= length;
        }
        given += 1;
    }
    Ok(given as usize)
}
