//! Loading, forking and exiting. Nothing here is needed for a call to work: calls may come before and after.

use super::{contexts, imports};
use crate::driver::system;
use crate::entry::current::note_bypass;
use crate::entry::elsewhere::{self};
use crate::entry::errors;
use crate::entry::group::GroupState;
use crate::entry::thread::Thread;
use crate::gl::objects::GroupLife;
use crate::report::{self};
use crate::strict::mappings::calls::check_ended_mappings;
use crate::strict::pictures::sites::{self, Sites};
use crate::sys::arch::Exit;
use crate::sys::client::heap;
use crate::sys::modules::{self, Arrival};
use crate::sys::{KeptErrno, lock};
use once_cell::race::OnceBox;
use std::collections::VecDeque;
use std::panic::catch_unwind;
use std::sync::Weak;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// This runs before the program's own handlers, which may use GL or the heap. So it may also run before its allocator's,
/// and must not allocate.
extern "C" fn in_child() {
    heap::stop_following();
    report::note_fork();
    // SAFETY: the process has just been forked.
    unsafe {
        contexts::CONTEXTS.recover(contexts::Contexts::NONE);
        GroupState::all().recover(Vec::new());
        elsewhere::LOST.recover(VecDeque::new());
        sites::SITES.recover(Sites::NONE);
        report::restart_in_child();
    }
    sites::forget_in_child();
}

extern "C" fn in_parent() {
    report::note_fork();
}

/// A child's handlers run in the order in which they were registered, so this is done before any module's constructors.
fn watch_forks() {
    static IS_WATCHING: AtomicBool = AtomicBool::new(false);
    if !IS_WATCHING.swap(true, Relaxed) {
        // SAFETY: the library is never unloaded.
        unsafe { libc::pthread_atfork(None, Some(in_parent), Some(in_child)) };
    }
}

/// The decision of the `__gmon_start__` hook, which goes on to any function of that name that ours hides.
pub extern "C" fn module_is_starting(_: usize, _: usize, _: usize, caller: usize) -> Exit {
    static HIDDEN: OnceBox<Option<usize>> = OnceBox::new();
    let _errno = KeptErrno::new();
    watch_forks();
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
    watch_forks();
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
        errors::release_all();
        sites::report_at_exit();
        let groups: Vec<_> = lock(GroupState::all()).iter().filter_map(Weak::upgrade).collect();
        // Another thread may be in the middle of a call, and may never finish it.
        for objects in groups.iter().filter_map(|group| group.model.try_lock()) {
            let undeleted = objects.undeleted();
            GroupState::report_leaks(objects, GroupLife::Ended);
            report::list_undeleted(undeleted, GroupLife::Running);
        }
        check_ended_mappings();
        report::finish();
    };
    if !Thread::get().is_in_call() || report::COLLECTOR.try_lock().is_ok() {
        Thread::get().guarded(finish).ok();
    }
}
