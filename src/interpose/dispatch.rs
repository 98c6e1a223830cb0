//! The way into the careful entry, and what happens when a call is cut short.

use super::{contexts, followed, lookup, window};
use crate::driver;
use crate::entry::call::CarefulCall;
use crate::entry::coherence::{keep_coherent, needs_coherence};
use crate::entry::crashes::CallInFlight;
use crate::entry::current::CurrentContext;
use crate::entry::errors::{self, debug_calls::DebugCall};
use crate::entry::failure;
use crate::entry::quick;
use crate::entry::thread::{Interruption, Thread};
use crate::entry::unfollowed::{finish_here, forward_unseen, run_without_context};
use crate::registry::Family;
use crate::registry::{COUNT, Class, CommandId};
use crate::report;
use crate::strict::mappings::guard;
use crate::sys::arch::{Exit, Frame};
use std::panic::catch_unwind;

/// A function that the registry lacks.
#[cold]
#[inline(never)]
fn dispatch_unregistered(index: usize, thread: &Thread) -> Exit {
    if thread.driverless.get() {
        return Exit::with(0);
    }
    if !thread.is_in_call() {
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
    let Some(command) = CommandId::from_number(number as usize) else {
        return dispatch_unregistered(number as usize - COUNT, thread);
    };
    if command.class() == Class::Uniform && quick::set_uniform(command, frame, thread) {
        return Exit::to(driver::function(command));
    }
    if thread.is_in_call() {
        return bypass(command, thread);
    }
    if thread.current().is_some_and(|context| context.is_driverless) {
        return dispatch_without_driver(command, frame, thread);
    }
    if let Some(exit) = run_on_debug_output(command, frame, thread) {
        return exit;
    }
    dispatch_call(command, frame, thread)
}

/// Answers a call that sets or reads debug output, unless it is to go on as any other does.
#[inline(always)]
fn run_on_debug_output(command: CommandId, frame: Frame, thread: &Thread) -> Option<Exit> {
    let may_be_one =
        matches!(command.class(), Class::Debug | Class::Flush | Class::Tracked(Family::Query | Family::Switches));
    if may_be_one { run_if_on_debug_output(command, frame, thread) } else { None }
}

#[inline(never)]
fn run_if_on_debug_output(command: CommandId, frame: Frame, thread: &Thread) -> Option<Exit> {
    let (call, context) = (DebugCall::of(command, frame)?, thread.current()?);
    match thread.guarded(|| call.run(command, frame, context)) {
        Ok(result) => result.map(Exit::with),
        Err(Interruption::Exception(exception)) => Some(exception.exit()),
        Err(Interruption::Panic(cause)) => Some(fail(cause, command, frame, None)),
    }
}

#[inline(never)]
fn dispatch_without_driver(command: CommandId, frame: Frame, thread: &Thread) -> Exit {
    let exit = run_on_debug_output(command, frame, thread).unwrap_or_else(|| dispatch_call(command, frame, thread));
    match thread.current() {
        Some(context) => errors::without_driver::deliver(context.listener, exit),
        None => exit,
    }
}

#[inline(always)]
fn dispatch_call(command: CommandId, frame: Frame, thread: &Thread) -> Exit {
    if !thread.current().is_some_and(|context| context.names_crashes)
        || !matches!(command.class(), Class::Tracked(_) | Class::Uniform)
    {
        return run_any(command, frame, thread);
    }
    let outer = CallInFlight::begin(command, frame, thread);
    let exit = finish_here(run_any(command, frame, thread), command, frame);
    thread.call.set(outer);
    exit
}

#[inline]
fn run_any(command: CommandId, frame: Frame, thread: &Thread) -> Exit {
    if needs_coherence(command) { run_coherently(command, frame, thread) } else { run(command, frame, thread) }
}

#[inline(never)]
fn run_coherently(command: CommandId, frame: Frame, thread: &Thread) -> Exit {
    keep_coherent(command, frame, thread, || run(command, frame, thread))
}

#[inline(never)]
fn run(command: CommandId, frame: Frame, thread: &Thread) -> Exit {
    if failure::has_failed() {
        failure::give_up(command, frame, thread);
        return bypass(command, thread);
    }
    let Some(context) = thread.current().filter(|_| command.window_system().is_none()) else {
        return run_outside_context(command, frame, thread);
    };
    // SAFETY: the context is current, the thread is busy while the call is used, and the frame is this command's.
    let mut call = unsafe { CarefulCall::new(command, frame, context) };
    let outcome = thread.guarded(|| {
        report::activate();
        let exit = call.run(followed::handle);
        call.release_state();
        exit
    });
    match outcome {
        Ok(exit) => exit,
        Err(Interruption::Exception(exception)) => {
            thread.guarded(move || call.cut_short()).ok();
            exception.exit()
        }
        Err(Interruption::Panic(cause)) => {
            call.release_state();
            fail(cause, command, frame, call.forwarded)
        }
    }
}

/// A call to the window system, or one on a thread that has no context.
#[inline(never)]
fn run_outside_context(command: CommandId, frame: Frame, thread: &Thread) -> Exit {
    let mut forwarded = None;
    let outcome = thread.guarded(|| {
        report::activate();
        match command.window_system() {
            Some(system) => window::run(command, system, frame, thread, &mut forwarded),
            None => run_without_context(command, frame, thread, contexts::any_is_left),
        }
    });
    match outcome {
        Ok(exit) => exit,
        Err(Interruption::Exception(exception)) => exception.exit(),
        Err(Interruption::Panic(cause)) => fail(cause, command, frame, forwarded),
    }
}

/// Ends a call that has panicked. `forwarded` is its result, if the driver has had it.
#[cold]
fn fail(cause: String, command: CommandId, frame: Frame, forwarded: Option<usize>) -> Exit {
    let thread = Thread::get();
    failure::note(cause);
    failure::give_up(command, frame, thread);
    forwarded.map_or_else(|| bypass(command, thread), Exit::with)
}

/// Goes straight to the driver.
#[cold]
fn bypass(command: CommandId, thread: &Thread) -> Exit {
    if thread.driverless.get() && command.window_system().is_none() {
        return Exit::with(0);
    }
    catch_unwind(|| forward_unseen(command)).unwrap_or_else(|_| Exit::to(Some(driver::resolved(command))))
}
