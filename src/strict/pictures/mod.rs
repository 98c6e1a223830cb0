//! Why a picture is black: draws that leave nothing, clears that do nothing, and storage that nothing has written.
//!
//! A site is a call stack and a program. `measure` looks at the draws of a site until one has been seen, with the help
//! of `dry_run`, and `losses` and `values` have the words for what it finds. `flow` follows the pixels that a draw
//! leaves, and `sites` keeps it all and gives the verdicts. `planes` and `blank` have the rules that need no measuring.

mod blank;
mod dry_run;
pub mod flow;
mod losses;
mod measure;
mod planes;
pub mod shown;
pub mod sites;
mod values;

use std::sync::Arc;

use crate::config;
use crate::driver::{ask, system, targets};
use crate::gl::context::Model;
use crate::gl::draw::Work;
use crate::gl::framebuffers::DrawTarget;
use crate::registry::Feature;
use crate::registry::enums::GL_NO_ERROR;
use crate::report::LIVE;
use crate::strict::shaders::checked_program::Muted;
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
    shown: Option<shown::Sites>,
}

impl Pictures {
    /// The context must be current.
    pub fn new(model: &Model, is_strict: bool) -> Self {
        let is_on = is_strict && !model.profile.driverless && model.profile.has(Feature::Version3);
        Self { is_on, shown: (is_on && config::get().shown_frame.is_some()).then(shown::Sites::new), ..Self::default() }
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

/// Makes calls that the program must see nothing of. `None` if the driver has refused any of them.
fn unseen<C: StrictCall, T>(call: &mut C, work: impl FnOnce(&mut C) -> T) -> Option<T> {
    call.keep_error();
    let _muted = Muted::new(call.profile());
    let result = work(call);
    (ask::take_errors() == GL_NO_ERROR).then_some(result)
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
        return sites::reach();
    }
    planes::check_draw(call);
    let (Some(site), (model, strict)) = (call.origin(), call.parts()) else { return };
    let program = model.programs.usage().and_then(|usage| usage.parts.last()).map_or(0, |part| part.program);
    let (key, pictures) = (Key { site, program, is_afresh: false }, &mut strict.pictures);
    if let Some(shown) = &mut pictures.shown {
        shown.count(key);
    }
    if pictures.resting.get(&key) != Some(&Rest::Settled) || pictures.planes.is_depth_stale {
        look(call, key, work);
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
        shown::keep_frame(call, is_swap);
        sites::advise_if_due();
    }
}

/// The context is about to stop being current, or to be given another window.
pub fn leave(call: &mut impl StrictCall) {
    if pictures(call).is_on {
        call.model().framebuffers.version += 1;
        sites::with(sites::Sites::leave_window);
    }
}
