//! Keeps a context's checked versions of programs, and runs them in place of the originals for one call at a time.

use crate::driver::reflect::Program;
use crate::driver::system;
use crate::entry::call::Call;
use crate::entry::context::ContextState;
use crate::entry::group::GroupState;
use crate::gl::buffers::BufferId;
use crate::gl::context::Model;
use crate::gl::feedback::Capture;
use crate::gl::programs::{Linked, Part, ProgramUsage, Selection};
use crate::glsl::{self, Obstacle, Plan, Source, Sources, Unchecked};
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::registry::{Api, CommandId, Profile, Target};
use crate::report;
use crate::strict::shaders::borrowed::{BorrowedShaders, BorrowedSlot};
use crate::strict::shaders::checked_program::{self, CheckedProgram};
use crate::strict::shaders::records::RecordRange;
use crate::strict::shaders::results::Results;
use crate::strict::shaders::runs::{Checking, ShaderRun};
use crate::strict::shaders::uniforms::Subroutines;
use crate::sys::{NoCancellation, arch};
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

/// The runs of one call. They are large, and so are handed on by reference.
pub type ShaderRuns = SmallVec<[ShaderRun; 1]>;

struct Checked {
    program: CheckedProgram,
    plan: Arc<Plan>,
    /// How far it has followed the original's uniforms.
    uniforms_seen: Option<u64>,
    /// The stamp of the usage whose block bindings it has.
    bindings_seen: u64,
    /// The invocations in a work group.
    group_size: u64,
}

/// What a context knows of one link of a program.
struct Version {
    /// `None` for a deleted program.
    linked: Option<Arc<Linked>>,
    /// `None` if the program has nothing to check, or cannot be checked.
    checked: Option<Checked>,
    subroutines: Vec<Subroutines>,
}

#[derive(Default)]
pub struct ShaderChecks {
    versions: BTreeMap<u32, Version>,
    /// The group's `programs` epoch when `versions` was last found current.
    epoch: u64,

    /// A pipeline of Bindery's own, or 0.
    pipeline: u32,
    /// A checked version is running, and the program's debug callback may draw.
    pub is_running: bool,
    pub results: Results,
}

impl ShaderChecks {
    /// The programs of Bindery's own.
    pub fn programs(&self) -> impl Iterator<Item = u32> {
        self.versions.values().filter_map(|version| Some(version.checked.as_ref()?.program.name))
    }
}

/// Whether a binding can be borrowed: a deleted buffer could not be bound again.
pub fn can_be_rebound(model: &Model, id: BufferId) -> bool {
    id == BufferId::NONE || model.still_has_name(id)
}

fn is_spare(model: &Model, usage: &ProgramUsage, binding: u32) -> bool {
    usage.blocks.iter().all(|block| (block.target, block.binding) != (Target::Storage, binding))
        && can_be_rebound(model, model.slot(Target::Storage, binding).buffer)
}

fn spare_binding(model: &Model, usage: &ProgramUsage) -> Result<u32, Obstacle> {
    (0..model.slot_count(Target::Storage)).rfind(|&binding| is_spare(model, usage, binding)).ok_or(Obstacle::Binding)
}

/// The plan for a program, and its rewritten shaders; `None` if it has nothing to check.
fn rewritten(
    profile: &Profile,
    linked: &Linked,
    usage: &ProgramUsage,
    binding: Result<u32, Obstacle>,
) -> Result<Option<(Plan, Vec<Source>)>, Unchecked> {
    let sources = Sources::read(linked.sources.as_ref().map_err(|&obstacle| obstacle)?, profile)?;
    let plan = Plan::new(&sources, &usage.blocks, &usage.texels)?;
    if plan.is_empty() {
        return Ok(None);
    }
    if !checked_program::is_possible(profile) {
        return Err(Obstacle::Context.into());
    }
    let shaders = glsl::rewrite(&sources, &plan, binding?)?;
    Ok(Some((plan, shaders)))
}

/// `whole` is the usage of all the call's programs.
fn build(model: &Model, whole: &ProgramUsage, name: u32, linked: &Linked) -> Result<Option<Checked>, Unchecked> {
    let profile = &model.profile;
    let usage = model.group.lock().shaders.usages.get(&name).cloned().ok_or(Obstacle::Deleted)?;
    if !usage.reaches_buffers() {
        return Ok(None);
    }
    let (original, binding) = (Program::new(profile, name).ok_or(Obstacle::Deleted)?, spare_binding(model, whole));
    let Some((plan, shaders)) = arch::on_large_stack(|| rewritten(profile, linked, &usage, binding))? else {
        return Ok(None);
    };
    let program = CheckedProgram::build(profile, (&original, linked, &usage), &shaders, binding?)?;
    let computes = shaders.iter().any(|shader| shader.stage.bit() == GL_COMPUTE_SHADER_BIT);
    // Asking for a size that each dispatch gives is an error.
    let is_fixed = shaders.iter().all(|shader| !shader.text.contains("local_size_variable"));
    let group_size = if computes && is_fixed { original.group_size() } else { 1 };
    Ok(Some(Checked { program, plan: Arc::new(plan), uniforms_seen: None, bindings_seen: 0, group_size }))
}

/// Counts a program in the report, once as checked and once as not.
fn count(name: u32, linked: Option<&Linked>, outcome: Result<(), Unchecked>) {
    let is_new = |counted: &AtomicBool| !counted.load(SeqCst) && !counted.swap(true, SeqCst);
    if linked.is_none_or(|linked| is_new(&linked.is_counted[usize::from(outcome.is_ok())])) {
        report::count_program(name, linked.and_then(|linked| linked.origin), outcome);
    }
}

/// While this lives, a program of the group may be out of use only because Bindery has taken its place.
struct Substitution<'a>(&'a GroupState);

impl Drop for Substitution<'_> {
    fn drop(&mut self) {
        self.0.substitutions.fetch_sub(1, SeqCst);
    }
}

/// The parts of `usage` that a draw, or else a dispatch, runs.
fn running_parts(usage: &ProgramUsage, draws: bool) -> impl Iterator<Item = Part> {
    let stages = if draws { !GL_COMPUTE_SHADER_BIT } else { GL_COMPUTE_SHADER_BIT };
    let narrowed = usage.parts.iter().map(move |part| Part { stages: part.stages & stages, ..*part });
    narrowed.filter(|part| part.stages != 0)
}

impl Call<'_> {
    /// Deletes the checked versions of programs that have been linked again or deleted.
    fn drop_old_versions(&mut self) {
        let ContextState { model, shaders, .. } = self.state();
        let epoch = model.epochs.programs.get();
        if std::mem::replace(&mut shaders.epoch, epoch) == epoch {
            return;
        }
        let mut objects = model.group.lock();
        let mut unwanted = std::mem::take(&mut objects.shaders.left_behind);
        let is_old = |name: &u32, version: &mut Version| {
            version.linked.as_ref().map(Arc::as_ptr) != objects.shaders.linked.get(name).map(Arc::as_ptr)
                || version.linked.is_none() && model.programs.program != Some(*name)
        };
        let old = shaders.versions.extract_if(.., is_old);
        unwanted.extend(old.filter_map(|(_, version)| Some(version.checked?.program.name)));
        drop(objects);
        for program in unwanted {
            checked_program::delete(program);
        }
    }

    fn add_version(&mut self, usage: &ProgramUsage, name: u32) {
        let group = &self.context.group;
        let ContextState { model, shaders, .. } = self.state();
        let linked = model.group.lock().shaders.linked.get(&name).cloned();
        let outcome = linked.as_ref().map_or(Err(Obstacle::Deleted.into()), |linked| build(model, usage, name, linked));
        let checked = outcome.unwrap_or_else(|unchecked| {
            count(name, linked.as_deref(), Err(unchecked));
            None
        });
        if checked.is_some() {
            model.group.lock().shaders.uniform_changes.entry(name).or_default();
            group.follows_uniforms.store(true, SeqCst);
        }
        let program = Program::new(&model.profile, name).filter(|_| checked_program::is_possible(&model.profile));
        let subroutines = program.map(|program| checked_program::subroutines(&program, &model.profile));
        shaders.versions.insert(name, Version { linked, checked, subroutines: subroutines.unwrap_or_default() });
    }

    /// Makes sure that the call's programs can be replaced, and that each checked one has a binding to borrow.
    fn prepare_substitution(&mut self, usage: &ProgramUsage, draws: bool) -> Result<(), Obstacle> {
        let ContextState { model, shaders, ran_anything, .. } = self.state();
        if draws && !matches!(model.feedbacks.current().capture, Capture::Idle | Capture::Paused) {
            return Err(Obstacle::Feedback);
        }
        if *ran_anything || system::is_bypassed() {
            return Err(Obstacle::Unseen);
        }
        if !can_be_rebound(model, model.bound[Target::Storage as usize]) {
            return Err(Obstacle::Binding);
        }
        for part in running_parts(usage, draws) {
            let Some(Checked { program, .. }) =
                shaders.versions.get_mut(&part.program).and_then(|v| v.checked.as_mut())
            else {
                continue;
            };
            if !is_spare(model, usage, program.binding) {
                if model.profile.api == Api::Es {
                    return Err(Obstacle::Binding);
                }
                program.move_records(spare_binding(model, usage)?);
            }
        }
        Ok(())
    }

    /// Whether it is known that the current program has no checked version.
    #[inline]
    pub fn runs_unchecked(&mut self) -> bool {
        let ContextState { checks_shaders, model, .. } = self.state();
        !*checks_shaders || model.programs.runs_unchecked()
    }

    /// Which programs of this draw, or else dispatch, are to run checked. `work` is its vertices or work groups.
    pub fn checking(&mut self, draws: bool, work: u64) -> Checking {
        let state = self.state();
        let is_free = state.checks_shaders && !state.shaders.is_running && state.list.is_none();
        let Some(usage) = state.model.programs.usage().filter(|usage| is_free && usage.reaches_buffers()).cloned()
        else {
            return Checking::default();
        };
        self.drop_old_versions();
        let mut checking = Checking { invocations: work, ..Checking::default() };
        for Part { program, .. } in running_parts(&usage, draws) {
            if !self.state().shaders.versions.contains_key(&program) {
                self.add_version(&usage, program);
            }
            if let Some(checked) = &self.state().shaders.versions[&program].checked {
                checking.plans.push((program, checked.plan.clone()));
                checking.invocations = checking.invocations.saturating_mul(checked.group_size);
            }
        }
        if checking.plans.is_empty() {
            if draws {
                self.model().programs.note_unchecked();
            }
            return checking;
        }
        let outcome = self.prepare_substitution(&usage, draws);
        let shaders = &self.state().shaders;
        for (program, _) in &checking.plans {
            count(*program, shaders.versions[program].linked.as_deref(), outcome.map_err(Unchecked::from));
        }
        checking.waiting_words = shaders.results.waiting_words();
        if outcome.is_ok() { checking } else { Checking::default() }
    }

    /// Brings the checked programs of `runs` up to date, and lends them their bindings.
    fn equip(&mut self, usage: &ProgramUsage, runs: &[ShaderRun], records: RecordRange) -> SmallVec<[BorrowedSlot; 1]> {
        let has_multi_bind = self.state().driver_offers(CommandId::glBindBuffersRange);
        let ContextState { model, shaders, .. } = self.state();
        let mut slots = SmallVec::new();
        for run in runs {
            let Some(checked) = shaders.versions.get_mut(&run.program).and_then(|version| version.checked.as_mut())
            else {
                continue;
            };
            let mut objects = model.group.lock();
            let changes = objects.shaders.uniform_changes.entry(run.program).or_default();
            let stale = changes.since(&mut checked.uniforms_seen, model.number);
            drop(objects);
            checked.program.uniforms.copy(stale);
            if std::mem::replace(&mut checked.bindings_seen, usage.stamp) != usage.stamp {
                checked.program.copy_bindings(usage, run.program);
            }
            checked.program.set_channels(run.entries(records.first));
            slots.push(BorrowedSlot::new(model, checked.program.binding, records, has_multi_bind));
        }
        slots
    }

    fn substitute(&mut self, usage: &ProgramUsage, draws: bool) -> Option<BorrowedShaders> {
        let ContextState { model, shaders: ShaderChecks { versions, pipeline, .. }, .. } = self.state();
        let checked = |part: Part| {
            let checked = versions.get(&part.program).and_then(|version| version.checked.as_ref());
            Part { program: checked.map_or(part.program, |checked| checked.program.name), ..part }
        };
        let mut subroutines = Vec::new();
        for part in &usage.parts {
            for each in versions.get(&part.program).map_or(&[][..], |version| &version.subroutines) {
                if each.stage.bit() & part.stages != 0 {
                    subroutines.push(each.chosen());
                }
            }
        }
        let mut parts = running_parts(usage, draws).map(checked);
        match model.programs.selection()? {
            Selection::Program(original) => {
                Some(BorrowedShaders::program(original, parts.next()?.program, subroutines))
            }
            Selection::Pipeline(original) => {
                let idle = running_parts(usage, !draws);
                Some(BorrowedShaders::pipeline(original, pipeline, parts.chain(idle), subroutines))
            }
            Selection::Nothing => None,
        }
    }

    /// Forwards the draw, or else dispatch, with checked versions in place of the programs of `runs`, which it takes.
    pub fn forward_checked(&mut self, runs: &mut ShaderRuns, draws: bool) {
        self.flush_all();
        let records = self.make_room(runs);
        self.context.group.substitutions.fetch_add(1, SeqCst);
        let substitution = Substitution(&self.context.group);
        let is_current = self.model().epochs.programs.get() == self.state().shaders.epoch;
        let (Some(usage), Some(records), true) = (runs.first().map(|run| &run.usage), records, is_current) else {
            drop(substitution);
            self.forward();
            return;
        };
        // Each call to the driver does this too, but then finds it done, which is cheaper.
        let uninterrupted = NoCancellation::new();
        let slots = self.equip(usage, runs, records);
        let shaders = self.substitute(usage, draws);
        drop(uninterrupted);
        self.await_results(runs);
        self.state().shaders.is_running = true;
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.forward()));
        self.state().shaders.is_running = false;
        let uninterrupted = NoCancellation::new();
        drop((shaders, slots, substitution, uninterrupted));
        if let Err(thrown) = outcome {
            std::panic::resume_unwind(thrown);
        }
        self.collect_at_exit();
    }

    /// A program is about to be deleted or linked. It would end at once if another thread had just taken its place.
    pub fn wait_for_substitutions(&mut self) {
        let own = u32::from(self.state().shaders.is_running);
        std::sync::atomic::fence(SeqCst);
        // The other thread may be in a debug callback that waits for this one.
        let give_up = std::time::Instant::now() + std::time::Duration::from_secs(1);
        while self.context.group.substitutions.load(SeqCst) > own && std::time::Instant::now() < give_up {
            std::thread::yield_now();
        }
    }
}
