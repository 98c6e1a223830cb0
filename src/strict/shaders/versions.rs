//! Keeps a context's checked versions of programs, and runs them in place of the originals for one call at a time.

use crate::driver::reflect::Program;
use crate::driver::system;
use crate::gl::context::Model;
use crate::gl::feedback::Capture;
use crate::gl::programs::{Linked, Part, ProgramUsage, Selection};
use crate::glsl::{self, Obstacle, Plan, Source, Sources, Unchecked};
use crate::registry::enums::GL_COMPUTE_SHADER_BIT;
use crate::registry::{Api, Profile, Target};
use crate::report;
use crate::strict::borrowing::can_be_rebound;
use crate::strict::shaders::borrowed::{BorrowedShaders, BorrowedSlot};
use crate::strict::shaders::checked_program::{self, CheckedProgram};
use crate::strict::shaders::records::RecordRange;
use crate::strict::shaders::results::{Results, await_results, make_room};
use crate::strict::shaders::runs::{Checking, ShaderRun};
use crate::strict::shaders::uniforms::Subroutines;
use crate::strict::state::{StrictCall, StrictGroup, StrictState};
use crate::sys::cache::Cache;
use crate::sys::{NoCancellation, arch, lock};
use smallvec::SmallVec;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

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
    /// It has run. Until then it has only been an idle part of a pipeline.
    has_run: bool,
    /// `None` if the program has nothing to check, or cannot be checked.
    checked: Option<Checked>,
    subroutines: Vec<Subroutines>,
}

#[derive(Default)]
pub struct ShaderChecks {
    versions: BTreeMap<u32, Version>,
    /// The group's version of programs when `versions` was last found current.
    programs_seen: u64,
    /// The stamps of usages whose draws have no checked version.
    pub unchecked: Cache<u32, u64, { 1 << 12 }>,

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

fn is_spare(model: &Model, usage: &ProgramUsage, binding: u32) -> bool {
    usage.blocks.iter().all(|block| (block.target, block.binding) != (Target::Storage, binding))
        && can_be_rebound(model, model.slot(Target::Storage, binding).buffer.id)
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
    has_arrays: bool,
) -> Result<Option<(Plan, Vec<Source>)>, Unchecked> {
    let sources = Sources::read(linked.sources.as_ref().map_err(|&obstacle| obstacle)?, profile)?;
    let plan = Plan::new(&sources, &usage.blocks, &usage.texels, has_arrays)?;
    if plan.is_empty() {
        return Ok(None);
    }
    if !checked_program::is_possible(profile) {
        return Err(Obstacle::Context.into());
    }
    if profile.limits_loops
        && let Some(stage) = glsl::stage_at_risk(&sources, &plan)
    {
        return Err(Unchecked::new(
            Obstacle::Loops,
            format!("the {} shader needs a check in a short loop within a long one", stage.name()),
        ));
    }
    let shaders = glsl::rewrite(&sources, &plan, binding?, linked.is_separable)?;
    Ok(Some((plan, shaders)))
}

/// `whole` is the usage of all the call's programs. If its arrays keep a program from being checked, its buffers still are.
fn build(model: &Model, whole: &ProgramUsage, name: u32, linked: &Linked) -> Result<Option<Checked>, Unchecked> {
    let usage = model.group.lock().shaders.usages.get(&name).cloned().ok_or(Obstacle::Deleted)?;
    if !usage.needs_checked_version() {
        return Ok(None);
    }
    let attempt = |has_arrays| build_with(model, whole, (name, linked, &usage), has_arrays);
    attempt(usage.may_overrun_arrays).or_else(|unchecked| {
        if !usage.may_overrun_arrays || !usage.reaches_buffers() {
            return Err(unchecked);
        }
        let checked = attempt(false)?;
        count(
            name,
            Some(linked),
            Err(Unchecked { detail: format!("for its arrays alone: {}", unchecked.detail), ..unchecked }),
        );
        Ok(checked)
    })
}

fn build_with(
    model: &Model,
    whole: &ProgramUsage,
    (name, linked, usage): (u32, &Linked, &ProgramUsage),
    has_arrays: bool,
) -> Result<Option<Checked>, Unchecked> {
    let profile = &model.profile;
    let (original, binding) = (Program::new(profile, name).ok_or(Obstacle::Deleted)?, spare_binding(model, whole));
    let Some((plan, shaders)) = arch::on_large_stack(|| rewritten(profile, linked, usage, binding, has_arrays))? else {
        return Ok(None);
    };
    let program = CheckedProgram::build(profile, (&original, linked, usage), &shaders, binding?)?;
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
pub struct Substitution(Arc<StrictGroup>);

impl Substitution {
    pub fn new(group: &Arc<StrictGroup>) -> Self {
        group.substitutions.fetch_add(1, SeqCst);
        Self(group.clone())
    }
}

impl Drop for Substitution {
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

/// Deletes the checked versions of programs that have been linked again or deleted.
fn drop_old_versions(call: &mut impl StrictCall) {
    let (model, StrictState { shaders, group, .. }) = call.parts();
    let programs = model.versions.programs.get();
    if std::mem::replace(&mut shaders.programs_seen, programs) == programs {
        return;
    }
    let objects = model.group.lock();
    let mut unwanted = std::mem::take(&mut *lock(&group.left_behind));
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

/// Makes sure that the context knows the program's subroutines, whose choice is lost when it is replaced.
fn add_version(call: &mut impl StrictCall, name: u32) {
    let (model, StrictState { shaders, .. }) = call.parts();
    shaders.versions.entry(name).or_insert_with(|| {
        let program = Program::new(&model.profile, name).filter(|_| checked_program::is_possible(&model.profile));
        let subroutines = program.map(|program| checked_program::subroutines(&program, &model.profile));
        let linked = model.group.lock().shaders.linked.get(&name).cloned();
        Version { linked, has_run: false, checked: None, subroutines: subroutines.unwrap_or_default() }
    });
}

/// The checked version of a program that is about to run, which is built the first time.
fn checked_version<'c>(call: &'c mut impl StrictCall, usage: &ProgramUsage, name: u32) -> Option<&'c Checked> {
    let (model, StrictState { shaders, group, .. }) = call.parts();
    let version = shaders.versions.get_mut(&name)?;
    if !std::mem::replace(&mut version.has_run, true) {
        let linked = version.linked.as_deref();
        match linked.map_or(Err(Obstacle::Deleted.into()), |linked| build(model, usage, name, linked)) {
            Ok(checked) => version.checked = checked,
            Err(unchecked) => count(name, linked, Err(unchecked)),
        }
        if version.checked.is_some() {
            lock(&group.uniform_changes).entry(name).or_default();
            group.follows_uniforms.store(true, SeqCst);
        }
    }
    version.checked.as_ref()
}

/// Makes sure that the call's programs can be replaced, and that each checked one has a binding to borrow.
fn prepare_substitution(call: &mut impl StrictCall, usage: &ProgramUsage, draws: bool) -> Result<(), Obstacle> {
    let (model, StrictState { shaders, .. }) = call.parts();
    if !matches!(model.feedbacks.current().capture, Capture::Idle | Capture::Paused) {
        return Err(Obstacle::Feedback);
    }
    if model.ran_anything || system::is_bypassed() {
        return Err(Obstacle::Unseen);
    }
    if !can_be_rebound(model, model.bound(Target::Storage)) {
        return Err(Obstacle::Binding);
    }
    for part in running_parts(usage, draws) {
        let Some(Checked { program, .. }) = shaders.versions.get_mut(&part.program).and_then(|v| v.checked.as_mut())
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

/// Which programs of this draw, or else dispatch, are to run checked. `work` is its vertices or work groups.
pub fn checking(call: &mut impl StrictCall, draws: bool, work: u64) -> Checking {
    let (model, state) = call.parts();
    let is_free = state.checks_shaders && !state.shaders.is_running && model.list.is_none();
    let Some(usage) = model.programs.usage().filter(|usage| is_free && usage.needs_checked_version()).cloned() else {
        return Checking::default();
    };
    drop_old_versions(call);
    let mut checking = Checking { invocations: work, ..Checking::default() };
    for part in &usage.parts {
        add_version(call, part.program);
    }
    for Part { program, .. } in running_parts(&usage, draws) {
        if let Some(checked) = checked_version(call, &usage, program) {
            checking.plans.push((program, checked.plan.clone()));
            checking.invocations = checking.invocations.saturating_mul(checked.group_size);
        }
    }
    if checking.plans.is_empty() {
        if draws {
            call.strict().shaders.unchecked.insert(usage.stamp as u32, usage.stamp);
        }
        return checking;
    }
    let outcome = prepare_substitution(call, &usage, draws);
    let shaders = &call.strict().shaders;
    for (program, _) in &checking.plans {
        count(*program, shaders.versions[program].linked.as_deref(), outcome.map_err(Unchecked::from));
    }
    checking.waiting_words = shaders.results.waiting_words();
    if outcome.is_ok() { checking } else { Checking::default() }
}

/// Brings the checked programs of `runs` up to date, and lends them their bindings.
fn equip(
    call: &mut impl StrictCall,
    usage: &ProgramUsage,
    runs: &[ShaderRun],
    records: RecordRange,
) -> SmallVec<[BorrowedSlot; 1]> {
    let has_multi_bind = call.strict().has_multi_bind;
    let (model, StrictState { shaders, group, .. }) = call.parts();
    let mut slots = SmallVec::new();
    for run in runs {
        let Some(checked) = shaders.versions.get_mut(&run.program).and_then(|version| version.checked.as_mut()) else {
            continue;
        };
        let stale = lock(&group.uniform_changes)
            .entry(run.program)
            .or_default()
            .since(&mut checked.uniforms_seen, model.number);
        checked.program.uniforms.copy(stale);
        if std::mem::replace(&mut checked.bindings_seen, usage.stamp) != usage.stamp {
            checked.program.copy_bindings(usage, run.program);
        }
        checked.program.set_channels(run.entries(records.first));
        slots.push(BorrowedSlot::new(model, checked.program.binding, records, has_multi_bind));
    }
    slots
}

fn substitute(call: &mut impl StrictCall, usage: &ProgramUsage, draws: bool) -> Option<BorrowedShaders> {
    let (model, StrictState { shaders: ShaderChecks { versions, pipeline, .. }, .. }) = call.parts();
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
        Selection::Program(original) => Some(BorrowedShaders::program(original, parts.next()?.program, subroutines)),
        Selection::Pipeline(original) => {
            let idle = running_parts(usage, !draws);
            Some(BorrowedShaders::pipeline(original, pipeline, parts.chain(idle), subroutines))
        }
        Selection::Nothing => None,
    }
}

/// Forwards the draw, or else dispatch, with checked versions in place of the programs of `runs`.
pub fn forward_checked(call: &mut impl StrictCall, mut runs: Vec<ShaderRun>, draws: bool) {
    call.flush_all();
    let records = make_room(call, &mut runs);
    let substitution = Substitution::new(&call.strict().group);
    let is_current = call.model().versions.programs.get() == call.strict().shaders.programs_seen;
    let (Some(usage), Some(records), true) = (runs.first().map(|run| run.usage.clone()), records, is_current) else {
        drop(substitution);
        call.forward();
        return;
    };
    // Each call to the driver does this too, but then finds it done, which is cheaper.
    let uninterrupted = NoCancellation::new();
    let slots = equip(call, &usage, &runs, records);
    let shaders = substitute(call, &usage, draws);
    drop(uninterrupted);
    await_results(call, runs);
    call.strict().shaders.is_running = true;
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| call.forward()));
    call.strict().shaders.is_running = false;
    let uninterrupted = NoCancellation::new();
    drop((shaders, slots, substitution, uninterrupted));
    if let Err(thrown) = outcome {
        std::panic::resume_unwind(thrown);
    }
    call.collect_at_exit();
}

/// A program is about to be deleted or linked. It would end at once if another thread had just taken its place.
pub fn wait_for_substitutions(call: &mut impl StrictCall) {
    let own = u32::from(call.strict().shaders.is_running);
    std::sync::atomic::fence(SeqCst);
    // The other thread may be in a debug callback that waits for this one.
    let give_up = std::time::Instant::now() + std::time::Duration::from_secs(1);
    while call.strict().group.substitutions.load(SeqCst) > own && std::time::Instant::now() < give_up {
        std::thread::yield_now();
    }
}
