//! A context and a share group as the shim keeps them: the model, with its back end's side of things.

use super::call::{Call, Touched};
use super::hot::UNIVERSAL;
use crate::backend::deferred::{DEFERRABLE, Published, Sent};
use crate::backend::{driver, guard, memory::HostMemory};
use crate::checks::leaks;
use crate::config::{self, Mode};
use crate::interpose::{arch::Frame, thread::Thread};
use crate::registry::{COUNT, Class, Command, HOT};
use crate::report::{self, Occasion};
use crate::state::{Limit, Model, Objects, Profile, ShareGroup, lock};
use std::cell::UnsafeCell;
use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, AtomicU8, Ordering::*};
use std::sync::{Arc, Mutex, Weak};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum System {
    Glx,
    Egl,
    Driverless,
}

#[derive(Default)]
pub(super) struct Members {
    pub published: Vec<&'static Published>,
    /// The group has, or once had, more than one context.
    shared: bool,
    /// Deleted names that the driver must keep a while, since another thread's deferred bind needs them.
    pub withheld: Vec<u32>,
}

pub struct Group {
    pub model: Arc<ShareGroup>,
    /// The bytes of a driverless group.
    pub host: Option<Mutex<HostMemory>>,
    pub(super) members: Mutex<Members>,
    pub(super) withholds: AtomicBool,
    /// What the group's display lists may do: a mask of the `LIST_*` bits.
    pub(super) list_effects: AtomicU8,
    /// The model has lost track of some context, so every call of every one is only forwarded.
    pub(super) abandoned: AtomicBool,
}

static NEVER_DEFER: AtomicBool = AtomicBool::new(false);

impl Group {
    /// Every group alive, for the check of leaks at exit.
    pub fn all() -> &'static Mutex<Vec<Weak<Self>>> {
        static ALL: Mutex<Vec<Weak<Group>>> = Mutex::new(Vec::new());
        &ALL
    }

    pub fn new(driverless: bool) -> Arc<Self> {
        let group = Arc::new(Self {
            model: Arc::new(ShareGroup::new(&report::METER, driverless)),
            host: driverless.then(Mutex::default),
            members: Mutex::default(),
            withholds: AtomicBool::new(false),
            list_effects: AtomicU8::new(0),
            abandoned: AtomicBool::new(false),
        });
        lock(Self::all()).push(Arc::downgrade(&group));
        group
    }

    /// Another context is about to join, and could delete what a deferred bind names. No bind waits from now on.
    pub fn share(&self) {
        let mut members = lock(&self.members);
        members.shared = true;
        members.published.iter().for_each(|published| published.deferring.store(0, Relaxed));
    }

    /// Ends deferral in every context, now and to come.
    pub fn stop_deferring() {
        NEVER_DEFER.store(true, Relaxed);
        Published::all().for_each(|published| published.deferring.store(0, Relaxed));
    }

    pub fn abandon(&self) {
        self.share();
        self.abandoned.store(true, Relaxed);
    }

    pub(super) fn key(&self, serial: u32) -> guard::Key {
        (std::ptr::from_ref(self) as usize, serial)
    }

    /// Reports leaks, after letting go of the lock that `objects` holds.
    pub fn report_leaks(mut objects: std::sync::MutexGuard<Objects>, at_end: bool) {
        let leaks = leaks::find(&mut objects.census, at_end);
        drop(objects);
        for (finding, site) in leaks {
            let (function, caller) = (site.command.name(), site.stack[0]);
            report::emit(
                finding,
                &Occasion { function, subject: &|| function.into(), caller, stack: &|| site.stack.to_vec() },
            );
        }
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        let mut all = lock(Self::all());
        all.retain(|group| group.strong_count() > 0);
        all.shrink_to_fit();
        drop(all);
        guard::close_group(self.key(0).0);
        Self::report_leaks(self.model.lock(), true);
    }
}

/// The display list being compiled.
#[derive(Clone, Copy, Default)]
pub(super) struct List {
    pub executes: bool,
    pub in_primitive: bool,
}

/// What only the thread on which the context is current may touch.
pub(super) struct ContextState {
    pub model: Model,
    pub sent: Sent,
    pub checks: bool,
    pub strict: bool,
    pub verifies: bool,
    /// Binding queries are answered from the model. Unset when calls may be going round the shim.
    pub answers_queries: bool,
    /// Set from `glBegin` on, when the driver cannot be asked anything. It holds what to read again afterwards.
    pub in_begin_end: Option<Vec<Touched>>,
    pub list: Option<List>,
    /// A driverless context's error flag, or an error that verification took from the driver.
    pub error: u32,
    /// The group's count of deletes when a driverless context last looked for garbage.
    pub swept: u64,
    /// One bit for each tracked command that a driver's context has.
    offered: [u64; COUNT.div_ceil(64)],
    has_fast_paths: bool,
}

impl ContextState {
    #[inline(always)]
    pub fn driver_offers(&self, command: Command) -> bool {
        self.offered[command.number() / 64] >> (command.number() % 64) & 1 != 0
    }
}

pub struct Context {
    state: UnsafeCell<ContextState>,
    pub(super) published: &'static Published,
    pub group: Arc<Group>,
    pub system: System,
    /// A driverless context is current on some thread. For the others, the driver keeps track.
    claimed: AtomicBool,
}

// SAFETY: `state` is used only by the one thread on which the context is current, and making a context current
// synchronizes with the thread that had it before.
unsafe impl Sync for Context {}

impl Context {
    /// `exclusive` says that every call comes through the shim.
    pub fn new(system: System, profile: Profile, group: Arc<Group>, exclusive: bool) -> Self {
        let (config, driverless, published) = (config::get(), profile.driverless, Published::acquire());
        let mut offered = [0; COUNT.div_ceil(64)];
        let tracked =
            Command::all().take_while(|_| !driverless).filter(|command| matches!(command.class(), Class::Tracked(_)));
        // The fast paths take it that their functions have been found.
        let found = |command| !HOT.contains(&command) || driver::function(command).is_some();
        for command in tracked.filter(|&command| profile.offers(command) && found(command)) {
            offered[command.number() / 64] |= 1 << (command.number() % 64);
        }
        let answers_queries = config.defer && exclusive && !driverless && UNIVERSAL.into_iter().all(found);
        {
            let mut members = lock(&group.members);
            members.published.push(published);
            let defers = answers_queries && !members.shared && !NEVER_DEFER.load(Relaxed);
            let targets = DEFERRABLE.into_iter().filter(|target| defers && profile.has(target.feature()));
            published.deferring.store(targets.fold(0, |mask, target| mask | 1 << target as u32), Relaxed);
        }
        let state = ContextState {
            model: Model::new(profile, group.model.clone()),
            sent: Sent::default(),
            checks: config.mode >= Mode::Check,
            strict: config.mode == Mode::Strict,
            verifies: config.verify && !driverless,
            answers_queries,
            in_begin_end: None,
            list: None,
            error: 0,
            swept: 0,
            offered,
            has_fast_paths: answers_queries
                && config.mode != Mode::Strict
                && !config.verify
                && config.panic_in.is_none(),
        };
        report::count_context(true);
        Self { state: UnsafeCell::new(state), published, group, system, claimed: AtomicBool::new(false) }
    }

    /// Takes the context for this thread, unless another has it.
    pub fn claim(&self) -> bool {
        !self.claimed.swap(true, Acquire)
    }

    pub fn release(&self) {
        self.claimed.store(false, Release);
    }

    /// # Safety
    /// The context must be current on this thread or on none, and no other such borrow may be alive.
    #[inline(always)]
    #[allow(clippy::mut_from_ref)]
    pub(super) unsafe fn state(&self) -> &mut ContextState {
        // SAFETY: passed on to the caller.
        unsafe { &mut *self.state.get() }
    }

    /// Returns false if the context's version has no such limit.
    ///
    /// # Safety
    /// As for `state`.
    pub unsafe fn set_limit(&self, limit: Limit, value: u32) -> bool {
        // SAFETY: passed on to the caller.
        let profile = unsafe { &mut self.state().model.profile };
        profile.has(limit.feature()).then(|| profile.set_limit(limit, value)).is_some()
    }

    /// Whether the fast paths may run. Called only on the context's thread, between borrows.
    #[inline(always)]
    pub fn allows_fast_paths(&self) -> bool {
        // SAFETY: see above.
        let state = unsafe { &*self.state.get() };
        state.has_fast_paths && state.in_begin_end.is_none() && !self.group.abandoned.load(Relaxed)
    }
}

/// The thread's context, for work outside any GL command: the thread is busy, and so nothing else borrows it.
pub struct CurrentContext<'a>(&'a Context);

impl<'a> CurrentContext<'a> {
    pub fn of(thread: &'a Thread) -> Option<Self> {
        thread.current().filter(|_| thread.busy.get()).map(Self)
    }

    fn call(&self) -> Call<'a> {
        // SAFETY: see `CurrentContext`. The work below reads no argument.
        unsafe { Call::new(Command::glFlush, Frame::NONE, self.0) }
    }

    pub fn flush(&self) {
        self.call().flush_all();
    }

    /// The context is about to stop being current. A driverless one lets go of deleted buffers that it has unbound.
    pub fn leave(&self) {
        self.flush();
        self.call().sweep_if_deleted();
    }

    pub fn end_frame(&self) {
        self.call().end_frame();
    }

    pub fn offers(&self, command: Command) -> bool {
        self.call().profile().offers(command)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        lock(&self.group.members).published.retain(|&other| !std::ptr::eq(other, self.published));
        self.published.release();
        if let Some(host) = &self.group.host {
            let freed = self.group.model.lock().release(self.state.get_mut().model.number, &BTreeSet::new(), true);
            lock(host).free(&freed);
        }
    }
}
