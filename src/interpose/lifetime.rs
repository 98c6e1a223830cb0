//! Loading, forking and exiting. Nothing here is needed for a call to work: calls may come before and after.

use super::{contexts, imports};
use crate::driver::system;
use crate::entry::current::note_bypass;
use crate::entry::elsewhere::{self};
use crate::entry::group::GroupState;
use crate::entry::thread::Thread;
use crate::gl::objects::GroupLife;
use crate::report::{self, Collector};
use crate::sys::arch::Exit;
use crate::sys::modules::{self, Arrival};
use crate::sys::{KeptErrno, lock};
use once_cell::race::OnceBox;
use std::any::Any;
use std::cell::UnsafeCell;
use std::panic::catch_unwind;
use std::sync::{MutexGuard, Weak};

/// The process-wide locks, held across a fork so that the child finds none of them taken.
struct Held(UnsafeCell<Option<Locks>>);
type Locks = (MutexGuard<'static, Option<Collector>>, Box<dyn Any>);

// SAFETY: only the thread that holds the locks inside touches it.
unsafe impl Sync for Held {}

static HELD: Held = Held(UnsafeCell::new(None));

extern "C" fn before_fork() {
    let others = (lock(&contexts::CONTEXTS), lock(GroupState::all()), lock(&elsewhere::LOST));
    let held = (lock(&report::COLLECTOR), Box::new(others) as Box<dyn Any>);
    // SAFETY: see `Held`.
    unsafe { *HELD.0.get() = Some(held) };
}

extern "C" fn in_parent() {
    // SAFETY: see `Held`.
    drop(unsafe { (*HELD.0.get()).take() });
}

extern "C" fn in_child() {
    // SAFETY: see `Held`.
    if let Some((mut collector, _others)) = unsafe { (*HELD.0.get()).take() } {
        report::restart_in_child(&mut collector);
    }
}

/// Notes that the process uses GL. One that never does forks exactly as it would have, and writes nothing.
#[inline]
pub fn activate() {
    if !report::is_activated() {
        watch_forks();
        report::activate();
    }
}

#[cold]
fn watch_forks() {
    static ONCE: std::sync::Once = std::sync::Once::new();
    // SAFETY: the handlers stay loaded, since the library is never unloaded.
    ONCE.call_once(|| unsafe {
        libc::pthread_atfork(Some(before_fork), Some(in_parent), Some(in_child));
    });
}

/// The decision of the `__gmon_start__` hook, which goes on to any function of that name that ours hides.
pub extern "C" fn module_is_starting(_: usize, _: usize, _: usize, caller: usize) -> Exit {
    static HIDDEN: OnceBox<Option<usize>> = OnceBox::new();
    let _errno = KeptErrno::new();
    let hidden = catch_unwind(|| {
        imports::module_is_starting(caller);
        let find = || {
            let mut later = modules::from_the_start().filter(|module| module.rank > modules::own().rank);
            later.find_map(|module| module.dynamic().function(c"__gmon_start__"))
        };
        *HIDDEN.get_or_init(|| Box::new(find()))
    });
    Exit::to(hidden.unwrap_or(None))
}

#[cfg(not(test))]
#[ctor::ctor]
fn load() {
    let _errno = KeptErrno::new();
    crate::config::start();
    // A panic is reported once, as a finding. This hook is private to the library's own copy of std.
    std::panic::set_hook(Box::new(|_| ()));
    catch_unwind(|| {
        imports::module_is_starting(load as *const () as usize);
        super::allocator::start();
        if system::is_behind_a_layer() {
            note_bypass();
        } else if modules::own().arrival == Arrival::Opened {
            // The rest of the program has the C library's `dlsym`, and may find the system's GL with it.
            GroupState::stop_deferring();
        }
    })
    .ok();
}

#[cfg(not(test))]
#[ctor::dtor]
fn exit() {
    let finish = || {
        if !report::is_active() {
            return;
        }
        let groups: Vec<_> = lock(GroupState::all()).iter().filter_map(Weak::upgrade).collect();
        // Another thread may be in the middle of a call, and may never finish it.
        for objects in groups.iter().filter_map(|group| group.model.try_lock()) {
            GroupState::report_leaks(objects, GroupLife::Ended);
        }
        report::finish();
    };
    if !Thread::get().busy.get() || report::COLLECTOR.try_lock().is_ok() {
        Thread::get().guarded(finish).ok();
    }
}
