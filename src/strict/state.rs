//! What `strict` mode keeps for a context and for a share group, and what it needs of a call.

use crate::config::{self, Mode};
use crate::driver::ask;
use crate::gl::buffers::BufferId;
use crate::gl::context::{Changes, Model, ShareGroup};
use crate::gl::objects::ObjectKind;
use crate::gl::{Call, Finding};
use crate::registry::command_set::CommandSet;
use crate::registry::enums::GL_NO_ERROR;
use crate::report::describe::PastCall;
use crate::strict::draws::index_offsets::LastIndices;
use crate::strict::inspection::StrictRules;
use crate::strict::mappings::guard;
use crate::strict::pictures::Pictures;
use crate::strict::portability::{self, PortableSlots};
use crate::strict::programs::misspellings::Misspellings;
use crate::strict::races::batch::Batches;
use crate::strict::races::image_stores::ImageStores;
use crate::strict::races::journal::{Journal, Written};
use crate::strict::shaders::checked_program::Muted;
use crate::strict::shaders::results::Asked;
use crate::strict::shaders::uniform_changes::UniformChanges;
use crate::strict::shaders::versions::ShaderChecks;
use crate::sys::arch::Frame;
use crate::sys::lock;
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, Mutex};

/// A call in the careful entry, as `strict` mode sees it.
pub trait StrictCall: Call<Rules = StrictRules> {
    fn parts(&mut self) -> (&mut Model, &mut StrictState);
    fn frame(&self) -> Frame;
    /// Makes sure that page faults come to the guards first.
    fn watch_faults(&self);
    /// Has `collect_shader_results` called when the process exits.
    fn collect_at_exit(&self);
    /// Takes the error flag from the driver, and keeps it for the program.
    fn keep_error(&mut self);
    /// A rule has found an error in this call.
    fn has_error(&mut self) -> bool;
    /// Forwards the call, unless the driver has had it.
    fn forward_once(&mut self);

    fn strict(&mut self) -> &mut StrictState {
        self.parts().1
    }

    /// Whether there is a driver that can be asked now, and the model can be believed.
    fn can_ask(&mut self) -> bool {
        let (is_bypassed, model) = (self.driver().is_bypassed(), self.model());
        !is_bypassed
            && model.checks
            && !model.profile.driverless
            && model.list.is_none()
            && model.in_begin_end.is_none()
    }

    /// Makes calls that the program must see nothing of. `None` if the driver has refused any of them.
    fn unseen<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> Option<T> {
        self.keep_error();
        let _muted = Muted::new(self.profile());
        let result = work(self);
        (ask::take_errors() == GL_NO_ERROR).then_some(result)
    }

    /// This call, for a finding that is made later.
    fn as_past(&mut self) -> PastCall {
        let command = self.command();
        let origin = if command.window_system().is_none() { self.origin() } else { None };
        PastCall::new(command, self.frame(), origin, self.model().debug_groups.clone())
    }

    /// Reports what an earlier mistake left behind. This call is not at fault, so it is never skipped.
    fn report_earlier(&mut self, finding: Option<Finding>) {
        self.report(finding).ok();
    }
}

#[derive(Default)]
pub struct StrictGroup {
    pub journals: Mutex<Vec<Arc<Journal>>>,
    /// The buffers that have reads with snapshots.
    pub watched: Mutex<BTreeSet<BufferId>>,
    /// The frame in which each buffer was first found to be filled and attached nowhere.
    pub unattached_since: Mutex<BTreeMap<BufferId, u64>>,
    /// Some context has had `GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT`, which can take the place of a flush.
    pub has_mapping_barrier: AtomicBool,
    pub held_names: Mutex<BTreeMap<ObjectKind, VecDeque<u32>>>,
    /// Those whose answers are not in yet.
    pub questions: Mutex<Vec<Asked>>,
    /// For each program that has a checked version.
    pub uniform_changes: Mutex<BTreeMap<u32, UniformChanges>>,
    /// There is such a program.
    pub follows_uniforms: AtomicBool,
    pub lists_set_uniforms: AtomicBool,
    /// How many threads are running a checked version in place of their current program.
    pub substitutions: AtomicU32,
    /// Checked versions of contexts that have gone, for another to delete.
    pub left_behind: Mutex<Vec<u32>>,
    /// The names of Bindery's own buffers, each with the number of its context, or 0 once that has gone.
    pub own_buffers: Mutex<BTreeMap<u32, u32>>,
    /// The program has taken one of those names.
    pub has_yielded_names: AtomicBool,
    pub misspellings: Misspellings,
}

impl StrictGroup {
    pub fn of(group: &ShareGroup) -> &Arc<Self> {
        group
            .hooks
            .get_or_init(|| Box::new(Arc::<Self>::default()))
            .downcast_ref()
            .expect("nothing else sets the hooks")
    }
}

/// Every context has this. In the other modes it stays empty.
pub struct StrictState {
    pub is_on: bool,
    pub checks_shaders: bool,
    pub group: Arc<StrictGroup>,
    pub guards: guard::Home,
    pub shaders: ShaderChecks,
    pub has_multi_bind: bool,
    pub journal: Arc<Journal>,
    pub written: Written,
    /// The timeline's.
    pub tick: Arc<Changes>,
    pub batches: Batches,
    pub pictures: Pictures,
    pub image_stores: ImageStores,
    pub last_indices: Option<LastIndices>,
    /// Of the kinds that are not shared.
    pub held_names: BTreeMap<ObjectKind, VecDeque<u32>>,
    /// What `unportable` can have nothing to say of.
    pub portable_commands: CommandSet,
    pub portable_slots: PortableSlots,
}

impl StrictState {
    pub fn new(model: &Model, has_multi_bind: bool) -> Self {
        let (config, profile) = (config::get(), &model.profile);
        let is_on = config.mode == Mode::Strict;
        let (group, journal) = (StrictGroup::of(&model.group).clone(), Arc::new(Journal::new(model.number)));
        let timeline = &mut model.group.lock().timeline;
        if is_on {
            lock(&group.journals).push(journal.clone());
            timeline.has_journals = true;
        }
        Self {
            is_on,
            checks_shaders: config.shaders && !profile.driverless,
            group,
            guards: guard::Home::default(),
            shaders: ShaderChecks::default(),
            has_multi_bind,
            journal,
            written: Written::default(),
            tick: timeline.tick.clone(),
            batches: Batches::default(),
            pictures: Pictures::new(model, is_on),
            last_indices: None,
            image_stores: ImageStores::default(),
            held_names: BTreeMap::new(),
            portable_commands: CommandSet::of(|command| portability::is_portable(profile, command)),
            portable_slots: PortableSlots::new(profile),
        }
    }

    /// Whether it is known that the draws of the current program have no checked version.
    pub fn runs_unchecked(&self, model: &Model) -> bool {
        let stamp = model.programs.stamp;
        !self.checks_shaders
            || model.programs.usage().is_some_and(|usage| !usage.needs_checked_version())
            || self.shaders.unchecked.get(&(stamp as u32)) == Some(&stamp)
    }

    /// The context of this number is gone. Another takes over its objects.
    pub fn leave(&self, context: u32) {
        lock(&self.group.journals).retain(|journal| !Arc::ptr_eq(journal, &self.journal));
        lock(&self.group.left_behind).extend(self.shaders.programs());
        for owner in lock(&self.group.own_buffers).values_mut().filter(|owner| **owner == context) {
            *owner = 0;
        }
    }
}
