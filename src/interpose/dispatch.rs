//! The way in for every call that no fast path settles, and what happens when one is cut short.

use super::{contexts, followed, lifetime, lookup, window};
use crate::driver;
use crate::entry::call::Call;
use crate::entry::careful::Handler;
use crate::entry::context::Context;
use crate::entry::current::CurrentContext;
use crate::entry::thread::{Interruption, Thread};
use crate::entry::unfollowed::{forward_unseen, run_without_context};
use crate::registry::{COUNT, CommandId};
use crate::report::Loss;
use crate::report::describe::report_panic;
use crate::strict::mappings::coherence::{keep_coherent, needs_coherence};
use crate::strict::mappings::guard;
use crate::sys::arch::{Exit, Frame};
use std::panic::catch_unwind;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The shim has panicked, and only forwards from then on.
static FAILED: AtomicBool = AtomicBool::new(false);

/// Sends the driver the binds that it is owed, and stops following the thread's context.
#[cold]
fn give_up(thread: &Thread) {
    let abandon = || {
        if let Some(context) = thread.current() {
            context.group.abandon(Loss::InternalError);
        }
    };
    thread.guarded(abandon).ok();
    thread.guarded(|| CurrentContext::of(thread).inspect(CurrentContext::flush)).ok();
}

/// A function that the registry lacks.
fn dispatch_unregistered(index: usize, thread: &Thread) -> Exit {
    if thread.driverless.get() {
        return Exit::with(0);
    }
    if !thread.busy.get() {
        let prepare = || {
            guard::save_all();
            CurrentContext::of(thread).inspect(CurrentContext::expect_anything);
        };
        thread.guarded(prepare).ok();
    }
    Exit::to(lookup::spare_target(index))
}

/// `number` is a command's, or past those a spare stub's.
pub extern "C" fn dispatch(number: u32, frame: Frame) -> Exit {
    let thread = Thread::get();
    if let (Some(context), Some(command)) = (Thread::fast_context(), CommandId::from_number(number as usize))
        // SAFETY: the context is current, and the thread is not busy.
        && unsafe { context.needs_only_handler(command) }
        && !FAILED.load(Relaxed)
    {
        return run_plainly(command, frame, thread, context, Call::run_lightly);
    }
    dispatch_without_fast_paths(number, frame, thread)
}

#[inline(never)]
fn dispatch_without_fast_paths(number: u32, frame: Frame, thread: &Thread) -> Exit {
    if let (Some(context), Some(command)) = (thread.usual_context(), CommandId::from_number(number as usize))
        // SAFETY: the context is current, and the thread is not busy.
        && unsafe { context.is_settled() && context.needs_only_handler(command) }
        && !FAILED.load(Relaxed)
    {
        let run = move || run_plainly(command, frame, thread, context, Call::run_plainly);
        return if needs_coherence(command) { keep_coherent(command, frame, thread, run) } else { run() };
    }
    dispatch_with_care(number, frame, thread)
}

fn run_plainly<'a>(
    command: CommandId,
    frame: Frame,
    thread: &Thread,
    context: &'a Context,
    run: impl FnOnce(&mut Call<'a>, Handler) -> Exit,
) -> Exit {
    // SAFETY: the context is current, the thread is busy while the call is used, and the frame is this command's.
    let mut call = unsafe { Call::new(command, frame, context) };
    let outcome = thread.guarded(|| {
        lifetime::activate();
        run(&mut call, followed::handle)
    });
    outcome.unwrap_or_else(|interruption| recover(interruption, command, frame, Some(call), None))
}

#[inline(never)]
fn dispatch_with_care(number: u32, frame: Frame, thread: &Thread) -> Exit {
    let Some(command) = CommandId::from_number(number as usize) else {
        return dispatch_unregistered(number as usize - COUNT, thread);
    };
    if thread.busy.get() {
        return bypass(command, thread);
    }
    if needs_coherence(command) {
        return keep_coherent(command, frame, thread, || run(command, frame, thread));
    }
    run(command, frame, thread)
}

fn run(command: CommandId, frame: Frame, thread: &Thread) -> Exit {
    if FAILED.load(Relaxed) {
        give_up(thread);
        return bypass(command, thread);
    }
    let (mut forwarded, mut call) = (None, None);
    let outcome = thread.guarded(|| {
        lifetime::activate();
        match (command.window_system(), thread.current()) {
            (Some(system), _) => window::run(command, system, frame, thread, &mut forwarded),
            // SAFETY: the context is current, the thread is busy, and the frame is this command's.
            (None, Some(context)) => call.insert(unsafe { Call::new(command, frame, context) }).run(followed::handle),
            (None, None) => run_without_context(command, frame, thread, contexts::any_is_left),
        }
    });
    outcome.unwrap_or_else(|interruption| recover(interruption, command, frame, call, forwarded))
}

/// `forwarded` is the result of a window system's call that the driver has had.
#[cold]
fn recover(
    interruption: Interruption,
    command: CommandId,
    frame: Frame,
    mut call: Option<Call>,
    forwarded: Option<usize>,
) -> Exit {
    let thread = Thread::get();
    match interruption {
        Interruption::Exception(exception) => {
            thread.guarded(|| call.as_mut().map(Call::cut_short)).ok();
            exception.exit()
        }
        Interruption::Panic(cause) => {
            if !FAILED.swap(true, Relaxed) {
                thread.guarded(|| report_panic(command, frame, &cause)).ok();
            }
            give_up(thread);
            forwarded.or(call.and_then(|call| call.forwarded)).map_or_else(|| bypass(command, thread), Exit::with)
        }
    }
}

/// Goes straight to the driver.
#[cold]
fn bypass(command: CommandId, thread: &Thread) -> Exit {
    if thread.driverless.get() && command.window_system().is_none() {
        return Exit::with(0);
    }
    catch_unwind(|| forward_unseen(command)).unwrap_or_else(|_| Exit::to(Some(driver::resolved(command))))
}
