//! A context as the shim keeps it: the model, what the driver has been sent, and what the mode asks for.

use super::quick;
use crate::config::{self, Mode};
use crate::driver;
use crate::entry::careful::is_followed;
use crate::entry::deferred::{DEFERRABLE, Delivery, DriverBindings};
use crate::entry::elsewhere;
use crate::entry::errors::{Hearing, Listener, Method};
use crate::entry::group::GroupState;
use crate::gl::Touched;
use crate::gl::context::Model;
use crate::gl::objects::{LostNames, ObjectKind};
use crate::registry::command_set::CommandSet;
use crate::registry::{CommandId, Family, Limit, Profile, Property, WindowSystem};
use crate::report;
use crate::report::stacks::RecentStacks;
use crate::strict::state::StrictState;
use crate::sys::{client, lock, reloads, script};
use std::cell::RefCell;
use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};

/// What only the thread on which the context is current may touch.
pub struct ContextState {
    pub model: Model,
    pub driver: DriverBindings,
    pub strict: StrictState,
    pub stacks: RecentStacks,
    pub hearing: Hearing,
    pub verifies: bool,
    /// Even frequent calls keep their whole stack: in `strict` mode, and where the caller is always an interpreter.
    pub keeps_all_stacks: bool,
    /// The count of draws when the program last waited for results.
    pub draws_at_round: u64,
    /// What a call that was cut short may have changed.
    pub unread: Vec<Touched>,
    /// The group's count of deletes when a driverless context last looked for garbage.
    pub swept: u64,
    /// The followed commands that a driver's context has.
    pub offered: CommandSet,
    /// Those of them that this mode follows, and of those the ones that the quick entry may take while it is open.
    pub followed: CommandSet,
    pub quick: CommandSet,
    /// Whether the quick entry, if the context has one, runs the checks.
    quick_checks: Option<bool>,
    pub panics_in: Option<CommandId>,
    /// The quick entry has given the model the call in progress, and leaves it to the careful one to verify.
    pub awaits_verification: Option<Delivery>,
}

impl ContextState {
    /// Whether nothing has to be done round a call but its own steps.
    pub fn is_open_to_quick_entry(&self) -> bool {
        let model = &self.model;
        self.quick_checks == Some(model.checks)
            && model.list.is_none()
            && model.in_begin_end.is_none()
            && self.unread.is_empty()
            && !self.hearing.listener.has_work()
            && !model.group.is_abandoned()
    }

    /// Where errors are polled, that is done round each call whose errors a rule explains, and at every draw. None of
    /// those may take the quick entry.
    pub fn poll_draws_if_need_be(&mut self) {
        if self.hearing.method == Method::Polling {
            let is_polled = |command: CommandId| {
                command.has(Property::Submits) || matches!(command, CommandId::glUseProgram | CommandId::glBindTexture)
            };
            self.quick = CommandSet::of(|command| self.quick.has(command) && !is_polled(command));
        }
    }

    /// Counts a call of the program's.
    #[inline(always)]
    pub fn count(&self, command: CommandId) {
        match command.family() {
            Some(Family::Bind) => self.driver.calls().binds.raise(),
            Some(Family::Draw) if command.has(Property::Dispatches) => self.driver.calls().dispatches.raise(),
            Some(Family::Draw) => self.driver.calls().draws.raise(),
            _ => {}
        }
    }
}

pub struct Context {
    pub state: RefCell<ContextState>,
    pub group: Arc<GroupState>,
    pub listener: &'static Listener,
    /// `None` for a driverless context.
    pub system: Option<WindowSystem>,
    pub is_driverless: bool,
    /// A crash within one of its calls is reported.
    pub names_crashes: bool,
    /// A driverless context is current on some thread. For the others, the driver keeps track.
    claimed: AtomicBool,
}

// SAFETY: `state` is used only by the one thread on which the context is current, and making a context current
// synchronizes with the thread that had it before.
unsafe impl Sync for Context {}

impl Context {
    pub fn new(system: Option<WindowSystem>, profile: Profile, group: Arc<GroupState>) -> Self {
        let (config, driverless) = (config::get(), profile.driverless);
        let offered =
            CommandSet::of(|command| !driverless && profile.offers(command) && driver::function(command).is_some());
        let followed = CommandSet::of(|command| offered.has(command) && is_followed(command));
        let mut driver = DriverBindings::new();
        let targets = DEFERRABLE.into_iter().filter(|&target| profile.has_target(target));
        driver.may_defer =
            group.join(driver.deferral(), (config.defer && offered.has(CommandId::glBindBuffer)).then_some(targets));
        let keeps_all_stacks = config.mode == Mode::Strict || config.mode == Mode::Check && script::program_is_python();
        let sees_every_upload = config.advice || config.mode == Mode::Check && client::is_watched_closely();
        let model = Model {
            checks: config.mode >= Mode::Check,
            advises: config.advice,
            follows_contents: config.mode >= Mode::Check || config.verify || driverless,
            ..Model::new(profile, group.model.clone())
        };
        let quick_checks = (!driverless && !keeps_all_stacks && !sees_every_upload).then_some(model.checks);
        if let Some(checks) = quick_checks {
            quick::open(checks);
        }
        let listener = Listener::start(&model.profile, driver.calls());
        let mut state = ContextState {
            hearing: Hearing::new(listener),
            strict: StrictState::new(&model, offered.has(CommandId::glBindBuffersRange)),
            model,
            draws_at_round: driver.calls().work(),
            driver,
            stacks: RecentStacks::default(),
            verifies: config.verify && !driverless,
            keeps_all_stacks,
            unread: Vec::new(),
            swept: 0,
            quick: CommandSet::of(|command| followed.has(command) && config.panic_in != Some(command)),
            followed,
            offered,
            quick_checks,
            panics_in: config.panic_in,
            awaits_verification: None,
        };
        state.poll_draws_if_need_be();
        report::count_context();
        reloads::start_counting();
        Self {
            state: RefCell::new(state),
            group,
            listener,
            system,
            is_driverless: driverless,
            names_crashes: config.mode == Mode::Strict,
            claimed: AtomicBool::new(false),
        }
    }

    /// Takes the context for this thread, unless another has it.
    pub fn claim(&self) -> bool {
        !self.claimed.swap(true, Acquire)
    }

    pub fn release(&self) {
        self.claimed.store(false, Release);
    }

    /// The context must be current on this thread, or claimed by it. Returns false if its version has no such limit.
    pub fn set_limit(&self, limit: Limit, value: u32) -> bool {
        let profile = &mut self.state.borrow_mut().model.profile;
        if !profile.has(limit.feature()) {
            return false;
        }
        profile.set_limit(limit, value);
        true
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        self.listener.end();
        let ContextState { model, driver, strict, .. } = self.state.get_mut();
        lock(&self.group.members).deferrals.retain(|&other| !std::ptr::eq(other, driver.deferral()));
        if driver.may_defer {
            self.group.end_deferring();
        }
        strict.leave(model.number);
        let mut objects = model.group.lock();
        objects.containers.retain(|&(_, _, context), _| context != model.number);
        if let Some(holders) = &mut objects.holders {
            holders.leave(model.number);
        }
        let mut lost = LostNames::new(objects.destroyed);
        lost.add(
            ObjectKind::Framebuffer,
            objects.framebuffers.remove(&model.number).iter().flat_map(|names| names.names()),
        );
        drop(objects);
        model.group.free_deleted(model.number, &BTreeSet::new());
        if model.checks {
            lost.add(ObjectKind::VertexArray, model.arrays.iter().map(|(name, _)| name));
            lost.add(ObjectKind::Feedback, model.feedbacks.iter().map(|(name, _)| name));
            elsewhere::remember(lost);
        }
    }
}
