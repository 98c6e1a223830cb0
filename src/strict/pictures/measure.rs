//! Finds out what becomes of one draw of a site that has not been seen.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::dry_run::{self, Counter, DryRun};
use super::losses::{Loss, Scene, Stage};
use super::reading::reading;
use super::record::{Allowance, Introduction, Trace};
use super::sites::{self, Key, Settled};
use super::{flow, pictures, target, values};
use crate::config;
use crate::driver::ask::{integer, is_enabled};
use crate::driver::pipeline::{Pipeline, rectangle};
use crate::driver::{pixels, uniforms};
use crate::gl::context::Model;
use crate::gl::feedback::Capture;
use crate::gl::framebuffers::{DrawTarget, Plane, Surface};
use crate::gl::legacy::commands::lists::LIST_SPLIT;
use crate::gl::programs::ProgramUsage;
use crate::registry::enums::*;
use crate::registry::{Api, Family, Target};
use crate::report::LIVE;
use crate::report::describe::PastCall;
use crate::strict::borrowing::can_borrow_for_pictures;
use crate::strict::state::StrictCall;

/// A draw that is being measured.
pub struct Measurement {
    key: Key,
    target: Arc<DrawTarget>,
    pipeline: Pipeline,
    allowance: Allowance,
    /// These count a draw between `glBegin` and `glEnd`, which cannot be made twice.
    counters: Option<Counters>,
    /// The pixels before a blended draw.
    before: Option<Snapshot>,
}

struct Snapshot {
    area: [i32; 4],
    kind: u32,
    pixels: Vec<u8>,
}

struct Counters {
    samples: Counter,
    primitives: Option<Counter>,
}

impl Counters {
    fn begin(call: &mut impl StrictCall) -> Self {
        let (model, strict) = call.parts();
        let primitives = if strict.pictures.counts { None } else { Counter::of_primitives(&model.profile) };
        Self { samples: Counter::of_samples(&model.profile), primitives }
    }

    /// Whether any sample has passed. `None` while the driver has never counted anything.
    fn end(self, call: &mut impl StrictCall) -> Option<bool> {
        let (passes, pictures) = (self.samples.end(), pictures(call));
        pictures.counts |= self.primitives.is_some_and(Counter::end) | passes;
        pictures.counts.then_some(passes)
    }
}

fn has_side_effects(model: &Model, usage: &ProgramUsage) -> bool {
    let shaders = &mut model.group.lock().shaders;
    let is_image = |kind| (GL_IMAGE_1D..=GL_UNSIGNED_INT_IMAGE_2D_MULTISAMPLE_ARRAY).contains(&kind);
    shaders.has_texture_handles
        || usage.blocks.iter().any(|block| block.target == Target::Atomic || block.may_be_written())
        || usage.parts.iter().any(|part| {
            uniforms::of(&model.profile, shaders, part.program)
                .is_none_or(|all| all.iter().any(|each| is_image(each.kind)))
        })
}

/// Whether the program could notice a second draw or a query, or they would show nothing.
pub fn cannot_be_measured(call: &mut impl StrictCall, can_repeat: bool) -> bool {
    let (command, model) = (call.command(), &*call.model());
    model.list.is_some()
        || model.profile.loses_repeated_indirect_draws && command.name().contains("Indirect")
        || !model.raster.counts.is_empty()
        || model.feedbacks.current().capture != Capture::Idle
        || !can_repeat && model.group.list_effects.load(Relaxed) & LIST_SPLIT != 0
        || model.programs.usage().is_none_or(|usage| usage.lacks_program || has_side_effects(model, usage))
        || !can_borrow_for_pictures(model)
        || dry_run::is_impossible(&model.profile)
}

/// `stencil-missing` tells of the cause, at the draw that tests what this one was to write.
fn is_for_missing_stencil(target: &DrawTarget, pipeline: &Pipeline) -> bool {
    target.stencil.is_none() && !pipeline.writes(Plane::Colour) && is_enabled(GL_STENCIL_TEST)
}

fn introduction(call: &mut impl StrictCall, key: Key) -> Introduction {
    let (command, frame, model) = (call.command(), call.frame(), call.model());
    let requested = model.programs.requested;
    Introduction {
        call: PastCall::new(command, frame, Some(key.site), model.debug_groups.clone()),
        program: (key.program != 0).then(|| model.group.lock().shaders.title(key.program)),
        chosen_by: requested.set_by.filter(|_| requested.value == key.program),
    }
}

fn settle(key: Key, how: Settled) {
    sites::with(|sites| sites.settle(key, how));
}

/// Comes before the driver has the draw. It returns `Some` if the draw only adds to pixels that are waiting to be read.
pub fn start(call: &mut impl StrictCall, key: Key, can_repeat: bool) -> Option<()> {
    let target = target(call);
    let pipeline = Pipeline::ask(call.profile(), &target);
    let (owner, written) = (flow::owner(call.model()), pipeline.written(&target));
    if let Some(is_old) = sites::with(|sites| sites.join_trace(key, owner, &written)) {
        if is_old {
            let loss = Scene { model: call.model(), target: &target, pipeline: &pipeline }.unread();
            sites::with(|sites| sites.lose(key, loss));
        }
        return Some(());
    }
    if cannot_be_measured(call, can_repeat) {
        settle(key, Settled::Unmeasured);
    } else if is_for_missing_stencil(&target, &pipeline)
        || pipeline.writes_stencil_on_failure()
        || key.is_afresh && !pipeline.writes(Plane::Depth)
    {
        settle(key, Settled::Seen);
    } else {
        if !sites::with(|sites| sites.is_open(key)) {
            let about = introduction(call, key);
            sites::with(|sites| sites.introduce(key, about));
        }
        let allowance = sites::with(|sites| sites.count_draw(key))?;
        Measurement { key, target, pipeline, allowance, counters: None, before: None }.begin(call, can_repeat);
    }
    None
}

/// Comes once the driver has had a `glBegin`'s primitive, and for any other draw in place of that.
#[inline]
pub fn finish(call: &mut impl StrictCall) {
    if let Some(measurement) = pictures(call).measurement.take() {
        measurement.finish(call);
    }
}

impl Measurement {
    fn scene<'a>(&'a self, model: &'a Model) -> Scene<'a> {
        Scene { model, target: &self.target, pipeline: &self.pipeline }
    }

    fn lose(&self, loss: Loss) {
        sites::with(|sites| sites.lose(self.key, loss));
    }

    fn begin(mut self, call: &mut impl StrictCall, can_repeat: bool) {
        if let Some(loss) = self.scene(call.model()).writing_nowhere() {
            return self.lose(loss);
        }
        if !self.allowance.measures {
            return match self.plain_loss(call) {
                Some(loss) => self.lose(loss),
                None => sites::with(|sites| sites.give_up(self.key)),
            };
        }
        if !can_repeat {
            self.before = self.snapshot(call).flatten();
            self.counters = call.unseen(Counters::begin);
            pictures(call).measurement = Some(Box::new(self));
            return;
        }
        match call.unseen(|call| self.dry_run(call)) {
            // The draw is invalid, which has a finding of its own.
            None => {}
            Some(Err(how)) => settle(self.key, how),
            Some(Ok(Some(loss))) => self.lose(loss),
            Some(Ok(None)) => match self.snapshot(call) {
                Some(Some(before)) => {
                    pictures(call).measurement = Some(Box::new(Self { before: Some(before), ..self }))
                }
                Some(None) => self.leave_trace(call),
                None => {}
            },
        }
    }

    /// Returns what stops the draw, if no sample passes.
    fn dry_run(&self, call: &mut impl StrictCall) -> Result<Option<Loss>, Settled> {
        let profile = call.profile().clone();
        // SAFETY: this call is the draw.
        let mut run = unsafe { DryRun::new(&profile, call.command(), call.frame(), &self.target, &self.pipeline) };
        let counters = Counters::begin(call);
        run.draw();
        if counters.end(call) == Some(true) {
            return Ok(None);
        }
        if let Some(loss) = self.plain_loss(call).or_else(|| self.earlier_loss(call)) {
            return Ok(Some(loss));
        }
        let (size, may_discard) = (self.scene(call.model()).size(), reading(call).may_discard);
        let stage = run.find_stage(size, may_discard);
        drop(run);
        // Any other stage was found by a draw that passed.
        pictures(call).counts |= stage != Stage::Clipped;
        if !pictures(call).counts {
            return Err(Settled::Unmeasured);
        }
        Ok(Some(self.explain(call, stage)))
    }

    /// What the state alone shows.
    fn plain_loss(&self, call: &mut impl StrictCall) -> Option<Loss> {
        self.scene(call.model()).empty_viewport().or_else(|| values::broken_matrix(call))
    }

    fn stale_depth(&self, call: &mut impl StrictCall) -> Option<Loss> {
        let clear =
            pictures(call).planes.clear_without_depth(&self.target).filter(|_| self.pipeline.writes(Plane::Depth));
        clear.is_some().then(|| self.scene(call.model()).stale_depth(clear))
    }

    /// After its first frames, a site is taken to be stopped as it was, unless that was for a reason that has gone.
    fn earlier_loss(&self, call: &mut impl StrictCall) -> Option<Loss> {
        match self.allowance.last_loss.clone().filter(|_| !self.allowance.diagnoses)? {
            Loss { stage: Stage::StaleDepth, .. } => self.stale_depth(call),
            loss => loss.stage.passes_no_sample().then_some(loss),
        }
    }

    fn explain(&self, call: &mut impl StrictCall, stage: Stage) -> Loss {
        if let Some(loss) = self.stale_depth(call).filter(|_| matches!(stage, Stage::Depth | Stage::Unknown)) {
            return loss;
        }
        let may_discard = stage == Stage::Clipped && reading(call).may_discard;
        let loss = self.scene(call.model()).stopped_by(stage, may_discard);
        if stage.depends_on_shaders() { values::add_odd_uniforms(call, loss) } else { loss }
    }

    /// The pixels that the draw may change, if only they can show whether it does. `None` if this draw is to be passed
    /// over, and `Some(None)` if it counts as changing some.
    fn snapshot<C: StrictCall>(&self, call: &mut C) -> Option<Option<Snapshot>> {
        let is_wanted = config::get().why || !sites::has_reached();
        let only_blends = self.target.colours.len() == 1
            && self.pipeline.writes(Plane::Colour)
            && !self.pipeline.writes(Plane::Stencil);
        if !is_wanted || !only_blends || !is_enabled(GL_BLEND) {
            return Some(None);
        }
        if !sites::with(|sites| sites.may_compare(self.key)) {
            return None;
        }
        let take = |call: &mut C| {
            let (area, kind) = (rectangle(GL_VIEWPORT), pixels::readable_type(call.profile(), &self.target)?);
            Some(Snapshot { area, kind, pixels: pixels::read(&self.target, area, kind)? })
        };
        Some(call.unseen(take).flatten())
    }

    #[inline(never)]
    fn finish(mut self, call: &mut impl StrictCall) {
        if let Some(counters) = self.counters.take() {
            match call.unseen(|call| counters.end(call)).flatten() {
                Some(true) => {}
                passes => {
                    return match self.plain_loss(call).or_else(|| passes.map(|_| self.explain(call, Stage::Unknown))) {
                        Some(loss) => self.lose(loss),
                        None => settle(self.key, Settled::Unmeasured),
                    };
                }
            }
        } else if call.command().family() == Some(Family::Draw) {
            call.forward_once();
        } else {
            return settle(self.key, Settled::Unmeasured);
        }
        let is_unchanged = |Snapshot { area, kind, pixels }: &Snapshot| {
            pixels::read(&self.target, *area, *kind).as_ref() == Some(pixels)
        };
        if self.before.as_ref().is_some_and(|before| call.unseen(|_| is_unchanged(before)) == Some(true)) {
            let loss = self.explain(call, Stage::Blended);
            self.lose(loss);
        } else {
            self.leave_trace(call);
        }
    }

    /// The draw changes something.
    fn leave_trace(&self, call: &mut impl StrictCall) {
        if !self.pipeline.writes(Plane::Colour) {
            return self.lose(self.scene(call.model()).without_colour());
        }
        let outputs = self.pipeline.written(&self.target);
        let (is_blind, model) = (sites::is_blind() || call.driver().has_compute_api(), &*call.model());
        let is_exposed = |surface| match surface {
            Surface::Texture(name) => {
                model.group.lock().texture_names.get(name).is_none_or(|texture| texture.is_exposed)
            }
            _ => false,
        };
        let is_front = self.target.framebuffer == 0 && outputs.iter().any(|output| is_front_buffer(output.point));
        let is_shown_at_once = is_front && model.profile.api != Api::Es && integer(GL_DOUBLEBUFFER) != 0;
        if is_blind || is_shown_at_once || outputs.iter().any(|output| is_exposed(output.surface)) {
            sites::reach();
            return settle(self.key, Settled::Seen);
        }
        if is_front {
            sites::note_front_buffer();
        }
        let unread = self.scene(model).unread();
        let trace = Trace { owner: flow::owner(model), outputs, frame: LIVE.frame(), can_be_erased: true, unread };
        sites::with(|sites| sites.add_trace(self.key, trace));
    }
}

fn is_front_buffer(point: u32) -> bool {
    matches!(point, GL_FRONT | GL_FRONT_RIGHT | GL_FRONT_AND_BACK | GL_LEFT | GL_RIGHT)
}
