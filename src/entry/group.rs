//! A share group as the shim keeps it: the model's, with what its contexts need in common to reach the driver.

use crate::entry::deferred::Deferral;
use crate::entry::elsewhere;
use crate::gl::buffers::rules::advice;
use crate::gl::context::{Objects, ShareGroup};
use crate::gl::objects::rules::leaks;
use crate::gl::objects::{GroupLife, LostNames, ObjectKind};
use crate::gl::sync::state::waits;
use crate::registry::Target;
use crate::report::{self, Loss, describe};
use crate::strict::mappings::guard;
use crate::sys::{ProcessLock, lock};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use std::sync::atomic::{AtomicBool, AtomicU32, fence};
use std::sync::{Arc, Mutex, MutexGuard, Weak};

#[derive(Default)]
pub struct Members {
    /// One for each context.
    pub deferrals: Vec<&'static Deferral>,
    /// The group has, or once had, more than one context.
    shared: bool,
    /// Deleted names that the driver must keep a while, since another thread's deferred bind needs them.
    pub withheld: Vec<u32>,
}

impl Members {
    /// Whether some context has a deferred bind of `name`.
    pub fn is_waiting(&self, name: u32) -> bool {
        self.deferrals.iter().any(|deferral| deferral.is_waiting(name))
    }
}

pub struct GroupState {
    pub model: Arc<ShareGroup>,
    pub members: Mutex<Members>,
    pub withholds: AtomicBool,
    /// How many contexts `may_defer`.
    deferring: AtomicU32,
}

static NEVER_DEFER: AtomicBool = AtomicBool::new(false);

impl GroupState {
    /// Every group alive, for the check of leaks at exit.
    pub fn all() -> &'static ProcessLock<Vec<Weak<Self>>> {
        static ALL: ProcessLock<Vec<Weak<GroupState>>> = ProcessLock::new(Vec::new());
        &ALL
    }

    pub fn any_is_driverless() -> bool {
        let groups: Vec<_> = lock(Self::all()).iter().filter_map(Weak::upgrade).collect();
        groups.iter().any(|group| group.model.host.is_some())
    }

    pub fn on_driver() -> Arc<Self> {
        Self::new(ShareGroup::on_driver(&report::LIVE.meter))
    }

    pub fn driverless() -> Arc<Self> {
        Self::new(ShareGroup::driverless(&report::LIVE.meter))
    }

    fn new(model: ShareGroup) -> Arc<Self> {
        let group = Arc::new(Self {
            model: Arc::new(model),
            members: Mutex::default(),
            withholds: AtomicBool::new(false),
            deferring: AtomicU32::new(0),
        });
        lock(Self::all()).push(Arc::downgrade(&group));
        group
    }

    /// Adds a context, which would like to defer binds on `targets`. If it may, it must call `end_deferring` in the
    /// end.
    pub fn join(&self, deferral: &'static Deferral, targets: Option<impl Iterator<Item = Target>>) -> bool {
        let mut members = lock(&self.members);
        members.deferrals.push(deferral);
        let Some(targets) = targets else { return false };
        deferral.start(targets);
        // Either this sees the flag, or whoever sets it sees the start.
        fence(SeqCst);
        if NEVER_DEFER.load(Relaxed) {
            deferral.stop();
        } else if members.shared {
            deferral.stop_binds();
        }
        let may_defer = deferral.is_on();
        self.deferring.fetch_add(may_defer.into(), Relaxed);
        may_defer
    }

    /// One of the contexts has no deferred bind, and never will again.
    pub fn end_deferring(&self) {
        self.deferring.fetch_sub(1, Release);
    }

    /// Whether a delete may have to wait for another context's deferred bind.
    pub fn may_have_to_withhold(&self) -> bool {
        self.model.versions.is_shared() && self.deferring.load(Acquire) > 0
    }

    /// Another context is about to join, and could delete what a deferred bind names. No bind waits from now on.
    pub fn share(&self) {
        let mut members = lock(&self.members);
        members.shared = true;
        for deferral in &members.deferrals {
            deferral.stop_binds();
        }
    }

    /// Ends deferral in every context, now and to come.
    pub fn stop_deferring() {
        NEVER_DEFER.store(true, Relaxed);
        fence(SeqCst);
        Deferral::stop_all();
    }

    pub fn abandon(&self, loss: Loss) {
        self.share();
        if !self.model.is_abandoned.swap(true, Relaxed) {
            report::lose_track(loss);
        }
    }

    pub fn is_abandoned(&self) -> bool {
        self.model.is_abandoned()
    }

    /// Reports leaks, and at the end of a period of frames advice, after letting go of the lock that `objects` holds.
    pub fn report_leaks(mut objects: MutexGuard<Objects>, stage: GroupLife) {
        let mut found = leaks::find(&mut objects.counts, stage);
        if stage == GroupLife::Running {
            found.extend(advice::find(&mut objects));
        }
        drop(objects);
        for (finding, site) in found {
            describe::emit_at(site, finding);
        }
    }
}

impl Drop for GroupState {
    fn drop(&mut self) {
        let mut all = lock(Self::all());
        all.retain(|group| group.strong_count() > 0);
        all.shrink_to_fit();
        drop(all);
        guard::close_group(self.model.address());
        waits::remove_all_of(&self.model);
        let objects = self.model.lock();
        let mut lost = LostNames::new(objects.destroyed);
        for kind in ObjectKind::SHARED {
            lost.add(kind, objects.names_of(kind, 0).given_out().into_iter());
        }
        elsewhere::remember(lost);
        if !self.is_abandoned() {
            let undeleted = objects.undeleted();
            Self::report_leaks(objects, GroupLife::Ended);
            report::list_undeleted(undeleted, GroupLife::Ended);
        }
    }
}
