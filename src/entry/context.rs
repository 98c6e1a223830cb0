//! A context as the shim keeps it: the model, what the driver has been sent, and what the mode asks for.

use crate::config::{self, Mode};
use crate::driver::ask::DisplayList;
use crate::entry::careful::is_followed;
use crate::entry::deferred::{DEFERRABLE, DriverBindings};
use crate::entry::elsewhere;
use crate::entry::group::GroupState;
use crate::entry::touched::Touched;
use crate::gl::context::Model;
use crate::gl::objects::{LostNames, ObjectKind};
use crate::gl::sync::Fence;
use crate::registry::{COUNT, CommandId, Limit, Profile, WindowSystem};
use crate::report::stacks::RecentStacks;
use crate::strict::mappings::guard;
use crate::strict::portability::{self, AssuredSlots};
use crate::strict::shaders::versions::ShaderChecks;
use crate::sys::{client, lock, script};
use crate::{driver, report};
use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// The commands with a fast path that a context must have before any fast path runs, so that these need not ask.
pub const UNIVERSAL: [CommandId; 5] = [
    CommandId::glBindBuffer,
    CommandId::glGetIntegerv,
    CommandId::glBufferSubData,
    CommandId::glDrawArrays,
    CommandId::glDrawElements,
];

/// One bit for each command.
struct CommandSet([u64; COUNT.div_ceil(64)]);

impl CommandSet {
    const NONE: Self = Self([0; _]);

    /// Of the tracked commands, those that `belongs` picks.
    fn of(belongs: impl Fn(CommandId) -> bool) -> Self {
        let mut set = Self::NONE;
        for command in CommandId::all().filter(|&command| command.family().is_some() && belongs(command)) {
            set.0[command.number() / 64] |= 1 << (command.number() % 64);
        }
        set
    }

    /// The tracked commands that a driver's context has. The fast paths take it that their functions were found.
    fn offered_by_driver(profile: &Profile) -> Self {
        Self::of(|command| !profile.driverless && profile.offers(command) && driver::function(command).is_some())
    }

    fn has(&self, command: CommandId) -> bool {
        self.0[command.number() / 64] >> (command.number() % 64) & 1 != 0
    }
}

/// What only the thread on which the context is current may touch.
pub struct ContextState {
    pub model: Model,
    pub driver: DriverBindings,
    pub guards: guard::Home,
    pub checks: bool,
    pub strict: bool,
    pub checks_shaders: bool,
    pub shaders: ShaderChecks,
    pub stacks: RecentStacks,
    pub verifies: bool,
    pub advises: bool,
    /// Even frequent calls keep their whole stack: in `strict` mode, and where the caller is always an interpreter.
    pub keeps_all_stacks: bool,
    /// The count of draws when the program last waited for results.
    pub draws_at_round: u64,
    /// Some bind may be waiting, now or later. Otherwise the driver has had every call.
    pub may_defer: bool,
    /// A command that may do anything has run.
    pub ran_anything: bool,
    /// What a call that was cut short may have changed.
    pub unread: Vec<Touched>,
    /// What the context's next commands wait for on the server.
    pub awaited: Fence,
    /// Set from `glBegin` on, when the driver cannot be asked anything. It holds what to read back afterwards.
    pub in_begin_end: Option<Vec<Touched>>,
    /// The display list being compiled.
    pub list: Option<DisplayList>,
    /// The same in a driverless context, where a list's calls run at once and are not kept.
    pub has_open_list: bool,
    /// A driverless context's error flag, or an error that verification took from the driver.
    pub error: u32,
    /// The group's count of deletes when a driverless context last looked for garbage.
    pub swept: u64,
    /// The commands whose handler needs nothing done before or after it, while the context is in its usual state.
    plain: CommandSet,
    offered: CommandSet,
    /// What is portable beyond doubt. They are empty outside `strict` mode.
    assured: CommandSet,
    pub assured_slots: AssuredSlots,
    has_fast_paths: bool,
}

impl ContextState {
    /// Whether anything depends on what the model holds of buffers' storage, mappings and bytes. Deferral does not.
    pub fn judges_buffers(&self) -> bool {
        self.checks || self.verifies || self.model.profile.driverless
    }

    pub fn is_assured(&self, command: CommandId) -> bool {
        self.assured.has(command)
    }

    pub fn driver_offers(&self, command: CommandId) -> bool {
        self.offered.has(command)
    }
}

pub struct Context {
    state: UnsafeCell<ContextState>,
    pub group: Arc<GroupState>,
    /// `None` for a driverless context.
    pub system: Option<WindowSystem>,
    /// A driverless context is current on some thread. For the others, the driver keeps track.
    claimed: AtomicBool,
}

// SAFETY: `state` is used only by the one thread on which the context is current, and making a context current
// synchronizes with the thread that had it before.
unsafe impl Sync for Context {}

impl Context {
    pub fn new(system: Option<WindowSystem>, profile: Profile, group: Arc<GroupState>) -> Self {
        let (config, driverless) = (config::get(), profile.driverless);
        let is_complete = !driverless && UNIVERSAL.into_iter().all(|command| driver::function(command).is_some());
        let driver = DriverBindings::new();
        let targets = DEFERRABLE.into_iter().filter(|&target| profile.has_target(target));
        let may_defer = group.join(driver.deferral(), (config.defer && is_complete).then_some(targets));
        let keeps_all_stacks = config.mode == Mode::Strict || config.mode == Mode::Check && script::program_is_python();
        let sees_every_upload = config.advice || config.mode == Mode::Check && client::is_watched_closely();
        let offered = CommandSet::offered_by_driver(&profile);
        let (mut assured, mut assured_slots) = (CommandSet::NONE, AssuredSlots::default());
        let mut model = Model::new(profile, group.model.clone());
        if config.mode == Mode::Strict {
            assured = CommandSet::of(|command| portability::is_assured(&model.profile, command));
            assured_slots = AssuredSlots::new(&model.profile);
            model.start_journal();
        }
        let state = ContextState {
            keeps_all_stacks,
            draws_at_round: driver.calls().draws.get(),
            plain: CommandSet::of(|command| {
                !driverless
                    && !config.verify
                    && config.panic_in.is_none()
                    && offered.has(command)
                    && is_followed(command)
                    && driver::function(command).is_some()
            }),
            offered,
            assured,
            assured_slots,
            model,
            driver,
            guards: guard::Home::default(),
            checks: config.mode >= Mode::Check,
            strict: config.mode == Mode::Strict,
            checks_shaders: config.shaders && !driverless,
            shaders: ShaderChecks::default(),
            stacks: RecentStacks::default(),
            verifies: config.verify && !driverless,
            advises: config.advice,
            may_defer,
            ran_anything: false,
            unread: Vec::new(),
            awaited: Fence::default(),
            in_begin_end: None,
            list: None,
            has_open_list: false,
            error: 0,
            swept: 0,
            has_fast_paths: is_complete
                && !keeps_all_stacks
                && !sees_every_upload
                && !config.verify
                && config.panic_in.is_none(),
        };
        report::count_context();
        Self { state: UnsafeCell::new(state), group, system, claimed: AtomicBool::new(false) }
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
    #[allow(clippy::mut_from_ref)]
    pub unsafe fn state(&self) -> &mut ContextState {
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
        if !profile.has(limit.feature()) {
            return false;
        }
        profile.set_limit(limit, value);
        true
    }

    /// Whether the command's handler can be run with nothing done first, once the context `is_settled`.
    ///
    /// # Safety
    /// As for `state`.
    pub unsafe fn needs_only_handler(&self, command: CommandId) -> bool {
        // SAFETY: passed on to the caller.
        let state = unsafe { self.state() };
        let may_owe_binds = state.may_defer && !state.driver.deferral().is_on();
        state.plain.has(command) && !may_owe_binds && !self.group.withholds.load(Relaxed)
    }

    /// Whether the model is followed, and has nothing left to read back.
    ///
    /// # Safety
    /// As for `state`.
    pub unsafe fn is_settled(&self) -> bool {
        // SAFETY: passed on to the caller.
        let state = unsafe { self.state() };
        state.in_begin_end.is_none() && state.unread.is_empty() && !self.group.is_abandoned()
    }

    /// Called only on the context's thread, between borrows.
    pub fn allows_fast_paths(&self) -> bool {
        // SAFETY: see above.
        unsafe { self.state().has_fast_paths && self.is_settled() }
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        let state = self.state.get_mut();
        lock(&self.group.members).deferrals.retain(|&other| !std::ptr::eq(other, state.driver.deferral()));
        if state.may_defer {
            self.group.end_deferring();
        }
        if state.checks {
            state.model.end_journal();
            let (model, mut objects) = (&state.model, self.group.model.lock());
            objects.shaders.left_behind.extend(state.shaders.programs());
            for owner in objects.shaders.own_buffers.values_mut().filter(|owner| **owner == model.number) {
                *owner = 0;
            }
            objects.containers.retain(|&(_, _, context), _| context != model.number);
            let mut lost = LostNames::new(objects.destroyed);
            drop(objects);
            lost.add(ObjectKind::VertexArray, model.arrays.names());
            lost.add(ObjectKind::Feedback, model.feedbacks.names());
            elsewhere::remember(lost);
        }
        if let Some(host) = &self.group.host {
            let freed = self.group.model.lock().leave(state.model.number);
            lock(host).free(&freed);
        }
    }
}
