//! Why a picture is black or wrong: draws that leave nothing, pixels with no values, and viewports that do not fit.
//!
//! A site is a call stack and a program. `measure` looks at the draws of a site until one has been seen, with the help
//! of `dry_run`, and `losses` and `values` have the words for what it finds. `flow` follows the pixels that a draw
//! leaves, and `sites` keeps a `record` of each and gives the verdicts.
//!
//! `planes`, `blank`, `spoilt`, `readbacks`, `viewports` and `channels` have rules that need no measuring. Under `--why`,
//! `nans`, `veils` and `coverage` each look at a `replica` of some draws, within a `budget`, and `steps` keeps a frame
//! for the page.

mod blank;
mod budget;
mod channels;
mod coverage;
mod dry_run;
pub mod flow;
mod losses;
mod measure;
mod nans;
mod planes;
mod readbacks;
mod reading;
mod record;
mod replica;
pub mod sites;
mod spoilt;
mod steps;
mod values;
mod veils;
mod viewports;

use std::sync::Arc;

use crate::config;
use crate::driver::{system, targets, window};
use crate::gl::context::Model;
use crate::gl::draw::Work;
use crate::gl::framebuffers::{DrawTarget, Surface};
use crate::registry::{Feature, WindowSystem};
use crate::report::LIVE;

use crate::strict::state::StrictCall;
use crate::sys::cache::Cache;
pub use measure::finish as drawn;
use sites::Key;
pub use values::changing_matrix;

/// Why a context need not look at a site's draws.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Rest {
    Settled,
    /// Its pixels wait to be read, and nothing has changed since.
    Traced(Moment),
}

/// All that can change what a draw's pixels are waiting for.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Moment {
    frame: u64,
    framebuffers: u64,
    traces: u64,
}

impl Moment {
    fn of(model: &Model) -> Self {
        Self { frame: LIVE.frame(), framebuffers: model.framebuffers.version, traces: sites::traces_version() }
    }
}

/// One context's part.
#[derive(Default)]
pub struct Pictures {
    pub is_on: bool,
    /// With the version of the framebuffer bindings for which it holds.
    target: Option<(u64, Arc<DrawTarget>)>,
    flow: flow::Followed,
    resting: Cache<Key, Rest, { 1 << 16 }>,
    planes: planes::Planes,
    measurement: Option<Box<measure::Measurement>>,
    /// The driver has been seen to count something, so a count of 0 can be believed.
    counts: bool,
    values: values::Values,
    readings: reading::Readings,
    readbacks: readbacks::Readbacks,
    viewports: viewports::Viewports,
    /// Set under `--why`, which alone uses the rest.
    advises: bool,
    channels: channels::Channels,
    nans: nans::Nans,
    veils: veils::Veils,
    coverage: coverage::Coverage,
    steps: steps::Steps,
}

impl Pictures {
    pub fn new(model: &Model, is_strict: bool) -> Self {
        let is_on = is_strict && !model.profile.driverless && model.profile.has(Feature::Version3);
        Self { is_on, advises: is_on && config::get().why, ..Self::default() }
    }

    /// Something that is not measured may go to any part of the window.
    fn follow_window_copy(&mut self) {
        self.coverage.cover();
        self.viewports.has_unknown_reach = true;
        self.readbacks.forget_clears(&[Surface::Window]);
    }
}

fn pictures(call: &mut impl StrictCall) -> &mut Pictures {
    &mut call.strict().pictures
}

/// What draws go to now.
fn target(call: &mut impl StrictCall) -> Arc<DrawTarget> {
    let (model, strict) = call.parts();
    let pictures = &mut strict.pictures;
    match &pictures.target {
        Some((version, target)) if *version == model.framebuffers.version => target.clone(),
        _ => {
            let target = Arc::new(targets::for_draws(&model.profile));
            pictures.planes.follow(&target);
            pictures.target.insert((model.framebuffers.version, target)).1.clone()
        }
    }
}

/// Whether the driver can be asked, and the model believed.
fn is_watching(call: &mut impl StrictCall) -> bool {
    let (model, strict) = call.parts();
    if strict.pictures.is_on && (system::is_bypassed() || !model.checks) {
        strict.pictures.is_on = false;
        sites::go_blind();
    }
    strict.pictures.is_on && model.in_begin_end.is_none()
}

/// With no `work`, the call is a `glBegin`.
#[inline]
pub fn drawing(call: &mut impl StrictCall, work: Option<&Work>) {
    if !is_watching(call) {
        return;
    }
    let is_draw = work.is_none_or(Work::is_draw);
    flow::follow_draw(call, is_draw);
    if !is_draw {
        steps::follow_dispatch(call);
        return sites::reach();
    }
    planes::check_draw(call);
    viewports::check_draw(call);
    let (Some(site), (model, strict)) = (call.origin(), call.parts()) else { return };
    let program = model.programs.usage().and_then(|usage| usage.parts.last()).map_or(0, |part| part.program);
    let key = Key { site, program, is_afresh: false };
    if strict.pictures.advises {
        advise(call, key, work.is_some());
    }
    let pictures = pictures(call);
    if pictures.resting.get(&key) != Some(&Rest::Settled) || pictures.planes.is_depth_stale {
        look(call, key, work);
    }
    if !sites::has_reached() && sites::with(|sites| sites.has_settled(key)) {
        flow::follow_settled_draw(call);
    }
}

/// `can_repeat` is false for a `glBegin`.
#[inline(never)]
fn advise(call: &mut impl StrictCall, key: Key, can_repeat: bool) {
    let target = target(call);
    steps::begin(call, &target, steps::Kind::Draw(key));
    if call.has_error() || !call.can_ask() {
        return;
    }
    coverage::follow_draw(call, can_repeat);
    if can_repeat {
        steps::follow_draw(call);
        nans::check_draw(call, key);
        veils::check_draw(call, key);
    }
}

#[inline(never)]
fn look(call: &mut impl StrictCall, key: Key, work: Option<&Work>) {
    if work.is_some_and(|work| matches!(work, Work::One(_) | Work::Many(_)) && work.size() == 0) || call.has_error() {
        return;
    }
    for key in [key, Key { is_afresh: true, ..key }] {
        let moment = Moment::of(call.model());
        let rest = match pictures(call).resting.get(&key) {
            Some(&rest) if [Rest::Settled, Rest::Traced(moment)].contains(&rest) => Some(rest),
            _ if sites::with(|sites| sites.is_settled(key)) => Some(Rest::Settled),
            // Under --why every draw also counts towards the time at which the answer is due.
            _ => {
                measure::start(call, key, work.is_some()).filter(|_| !config::get().why).map(|()| Rest::Traced(moment))
            }
        };
        if let Some(rest) = rest {
            pictures(call).resting.insert(key, rest);
        }
        if rest != Some(Rest::Settled) || !pictures(call).planes.is_depth_stale {
            break;
        }
    }
    sites::advise_if_due();
}

/// A frame ends, by a swap if `is_swap`, which the driver is yet to have.
pub fn end_frame(call: &mut impl StrictCall, is_swap: bool) {
    if is_watching(call) {
        steps::end_frame(call, is_swap);
        viewports::end_frame(call);
        pictures(call).veils.forget();
        if is_swap {
            coverage::end_frame(call);
            pictures(call).readbacks.forget_clears(&[Surface::Window]);
        }
        sites::advise_if_due();
    }
}

/// The context has just been made current, or its window swapped.
pub fn measure_window(call: &mut impl StrictCall, system: WindowSystem) {
    if pictures(call).is_on {
        viewports::follow_window(call, window::size(system));
    }
}

/// The context is about to stop being current, or to be given another window.
pub fn leave(call: &mut impl StrictCall) {
    if pictures(call).is_on {
        steps::close(call);
        call.model().framebuffers.version += 1;
        sites::with(sites::Sites::leave_window);
    }
}
