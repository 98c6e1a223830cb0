//! The quick entry: runs a frequent command's steps within its export, if the context's caches are enough for them.
//!
//! It makes no finding, takes no stack and asks the driver nothing. A call that is refused, or that it is unsure of,
//! goes to the careful entry with nothing changed but caches.

use crate::entry::context::Context;
use crate::entry::deferred::{Delivery, WaitingBind};
use crate::entry::errors::Method;
use crate::entry::failure;
use crate::entry::thread::Thread;
use crate::gl::buffers::{BufferId, Storage, Summary};
use crate::gl::context::Objects;
use crate::gl::objects::{Site, Whence};
use crate::gl::programs::commands::uniforms::SetUniform;
use crate::gl::{Bindings, Command, Group, LazyLock, Rejection, Unknown, Verdict};
use crate::registry::CommandId;
use crate::registry::enums::{GL_ARRAY_BUFFER, GL_UNIFORM_BUFFER};
use crate::sys::arch::Caller;
use crate::sys::arch::Frame;
use crate::sys::arch::KeptFrame;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicI8;
use std::sync::atomic::Ordering::Relaxed;

/// Where the export goes next.
#[derive(Clone, Copy)]
pub enum Next {
    Return,
    Driver,
    Careful,
}

/// The parameters give each export its own copy of the steps, which the compiler then inlines.
struct QuickGroup<'a, const ID: u32, const CHECKS: bool, const IS_USUAL: bool> {
    context: &'a Context,
    lock: Option<LazyLock<'a>>,
}

impl<const ID: u32, const CHECKS: bool, const IS_USUAL: bool> Group for QuickGroup<'_, ID, CHECKS, IS_USUAL> {
    #[inline(always)]
    fn lock(&mut self) -> &mut Objects {
        self.lock.get_or_insert_with(|| LazyLock::new(&self.context.group.model)).lock()
    }

    #[inline(always)]
    fn unlock(&mut self) {
        self.lock = None;
    }

    /// The careful entry starts again, whatever the rejection is.
    #[inline(always)]
    fn look_up(&mut self) -> Verdict<&mut Objects> {
        Err(Rejection::Unknown(Unknown::Binding))
    }

    #[inline(always)]
    fn summary(&self, id: BufferId) -> Option<&Summary> {
        self.context.group.model.summaries.get(id)
    }

    #[inline(always)]
    fn cached_storage(&self, id: BufferId) -> Option<Storage> {
        self.summary(id).map(Summary::storage)
    }
}

/// Returns where to go, once the driver has had any bind that comes with that.
#[inline(always)]
fn steps<const ID: u32, const CHECKS: bool, const IS_USUAL: bool, C: Command>(
    context: &Context,
    command: impl FnOnce() -> C,
    note: impl FnOnce(&mut KeptFrame),
    caller: Caller,
) -> Option<(Next, Option<WaitingBind>)> {
    let id = CommandId::from_number(ID as usize)?;
    let state = &mut *context.state.try_borrow_mut().ok()?;
    if !state.quick.has(id) {
        std::hint::cold_path();
        assert!(state.panics_in != Some(id), "BINDERY_TEST_PANIC asks for this in the quick entry");
        return None;
    }
    let (command, mut group) = (command(), QuickGroup::<ID, CHECKS, IS_USUAL> { context, lock: None });
    let valid = command.validate(&state.model, &mut group).ok()?;
    let bindings = command.bindings(&valid);
    // Binds may be waiting that only the careful entry sends.
    let is_owed_binds =
        matches!(bindings, Bindings::Asks) && state.driver.may_defer && !state.driver.deferral().answers_queries();
    if is_owed_binds || CHECKS && !command.check(&valid, &mut state.model, &mut group) {
        return None;
    }
    let first = state.driver.needed_first(bindings, &state.model);
    command.apply(valid, &mut state.model, &mut group, CHECKS.then(|| Site::new(id, Whence::Caller(caller.address()))));
    drop(group);
    state.count(id);
    if CHECKS && C::MAY_FAIL_UNSEEN {
        note(state.hearing.noted.begin(id));
    }
    if let Some(bind) = first {
        state.driver.take(bind);
    }
    let delivery = state.driver.deliver(bindings, &state.model, || command.answer(&state.model));
    if state.verifies {
        std::hint::cold_path();
        state.awaits_verification = Some(delivery);
        return Some((Next::Careful, first));
    }
    Some((if delivery == Delivery::Needed { Next::Driver } else { Next::Return }, first))
}

/// Which entry the exports go to, as `jump_by_mode!` reads it. The mode is the same for the whole process.
pub static ENTRY: AtomicI8 = AtomicI8::new(0);

/// Sends the exports to the quick entry that `checks`, or to the one that does not.
pub fn open(checks: bool) {
    ENTRY.store(if checks { 1 } else { -1 }, Relaxed);
}

/// The target that most calls of a bind name. The export has the steps compiled a second time with that as a constant,
/// which spares them a third of their work.
pub const fn usual_target(command: CommandId) -> Option<u32> {
    match command {
        CommandId::glBindBuffer => Some(GL_ARRAY_BUFFER),
        CommandId::glBindBufferBase | CommandId::glBindBufferRange => Some(GL_UNIFORM_BUFFER),
        _ => None,
    }
}

/// Runs the command numbered `ID`. `CHECKS` is false in `fast` mode, and `IS_USUAL` without its `usual_target`.
#[inline(always)]
pub fn run<const ID: u32, const CHECKS: bool, const IS_USUAL: bool, C: Command>(
    command: impl FnOnce() -> C,
    note: impl FnOnce(&mut KeptFrame),
    caller: Caller,
) -> Next {
    let Some(context) = Thread::get().quick_context() else {
        std::hint::cold_path();
        return Next::Careful;
    };
    match catch_unwind(AssertUnwindSafe(|| steps::<ID, CHECKS, IS_USUAL, C>(context, command, note, caller))) {
        Ok(Some((next, first))) => {
            if let Some(bind) = first {
                bind.send_as_the_program();
            }
            next
        }
        Ok(None) => {
            std::hint::cold_path();
            Next::Careful
        }
        Err(panic) => {
            failure::note_panic(panic);
            Next::Careful
        }
    }
}

/// The quick entry of the commands that set a uniform, whose arguments are saved first since some are floating-point.
/// Returns whether the driver can have the call at once.
#[inline(always)]
pub fn set_uniform(command: CommandId, frame: Frame, thread: &Thread) -> bool {
    let Some(Ok(mut state)) = thread.quick_context().map(|context| context.state.try_borrow_mut()) else {
        return false;
    };
    let arguments = SetUniform::new(|role| command.position(role).map(|position| frame.word(position)));
    state.hearing.noted.begin(command).copy(frame, command.words());
    state.model.checks && state.hearing.method != Method::Polling && arguments.is_plain(&state.model)
}
